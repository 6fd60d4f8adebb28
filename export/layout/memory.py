"""A configuration's memory: objects in their sharing classes, and an arrow for each field."""

from collections.abc import Iterator

from msgspec.structs import replace

from derive.api.running import store_of
from derive.core.errors import DeriveError, count
from derive.core.links import RES
from derive.core.report import Report
from derive.core.store import Cell, Store
from derive.pretty import Notation
from derive.pretty import doc as f
from derive.pretty.doc import Form
from export.layout import placing
from export.layout.breaking import paragraph
from export.layout.diagram import Diagram, Look, Mark, Rectangle, Sheet, Stroke, Writing
from export.layout.formula import width_of
from export.layout.glyphs import Lines
from export.layout.medium import Medium
from export.layout.page import ROW, Page, fits, height_of, largest, require_fit, too_tall
from export.layout.placing import PADDING, GraphBox, Group, Point, Row
from export.layout.typesetter import Typesetter

_IMAGE_ROWS = 150
_INSET = 4.0
_DOT = 8.0  # for the tail of an arrow
_POINTER = 15.0  # for the arrow from `res`
_EDGE = 1.0  # for half of the thickest line
_SKIP = 6.0

_KEY: dict[Look, str] = {
    "class": "sharing class",
    "result class": "shares with the result",
    "imm": "immutable",
    "sealed": "sealed",
}


def memory_layout(report: Report, medium: Medium, page: Page, *, is_paged: bool = True) -> Diagram:
    """No arrow leads from one sheet to the next, so they are tall unless it `is_paged`."""
    root, store = report.select().root, store_of(report)
    if store is None:
        raise DeriveError(
            f"{report.source.name} has no memory to draw: a .coe program has one if it has a "
            "`memory` block, or after some steps of its run (--step N)"
        )
    room = page if is_paged else replace(page, rows=_IMAGE_ROWS)
    sheets = _Drawing(store, Notation(root), medium, room).sheets()
    title = f"The memory after step {report.step}" if report.step else "The memory"
    return Diagram(title, page, sheets)


class _Drawing:
    def __init__(self, store: Store, notation: Notation, medium: Medium, page: Page) -> None:
        self._store = store
        self._n = notation
        self._page = page
        self._typeset = Typesetter(medium)
        self._line = medium.points(12)
        self._res = (self._typeset.formula(f.sans("res")),)
        self._texts: dict[GraphBox, list[Lines]] = {}
        self._boxes: dict[str, GraphBox] = {}  # the first of each object
        self._cells: dict[GraphBox, Cell] = {}
        for cell in store.cells:
            # An object with more fields than a page has lines goes on in further boxes.
            most = max(1, int(page.rows * ROW / (self._line + 1)) - 4)
            for start in range(0, len(cell.slots) or 1, most):
                part = replace(cell, slots=cell.slots[start : start + most])
                vertex = self._vertex(part, is_first=not start)
                self._cells[vertex] = part
                self._boxes.setdefault(cell.reference, vertex)
        self._captions: dict[Group, Lines] = {}
        self._used: set[Look] = set()

    def sheets(self) -> list[Sheet]:
        """If the page has too little height, the last rows of objects are left out."""
        if not self._cells:
            sheets = [self._remark((f.meta("μ"), f.relation("="), f.NOTHING))]
            require_fit(sheets, self._page, "this memory")
            return sheets
        self._connect()
        width = self._page.width - 2 * _EDGE
        placed = list(placing.sheets(self._groups(), width, self._page.rows * ROW))
        total = sum(map(len, placed))
        if fits(height_of(whole := self._first(placed, total)), self._page):
            return whole
        if not fits(least := height_of(self._first(placed, 1)), self._page):
            least = min(least, height_of(whole))
            raise too_tall(self._page, least, "even the first objects of this memory")
        more = largest(lambda n: fits(height_of(self._first(placed, n + 1)), self._page), total - 2)
        return self._first(placed, more + 1)

    def _first(self, placed: list[list[Row]], rows: int) -> list[Sheet]:
        self._used.clear()
        sheets: list[Sheet] = []
        hidden: set[str] = set()
        for sheet in placed:
            sheets += [self._sheet(sheet[:rows])] if rows else []
            hidden |= {self._cells[v].reference for r in sheet[rows:] for _, vs in r for v in vs}
            rows = max(0, rows - len(sheet))
        if hidden:
            rest = f.words(f"and {count(len(hidden), 'more object')}")
            sheets.append(self._remark((f.symbol("…"), f.SPACE, rest)))
        return [*sheets, *self._key()]

    def _vertex(self, cell: Cell, is_first: bool) -> GraphBox:
        is_result = is_first and cell.reference == self._store.result
        lead = _width(self._res) + _POINTER if is_result else 0
        typed = (f.relation(":"), self._n.type(cell.type))
        head = (f.variable(cell.reference), typed if is_first else (f.COMMA, f.words("continued")))
        slots = (
            (f.field_name(s.field), f.relation("="), self._n.write(s.value)) for s in cell.slots
        )
        texts = [self._text(form, lead) for form in (head, *slots)]
        dot = _DOT if any(slot.target for slot in cell.slots) else 0
        width = max(map(_width, texts)) + 2 * _INSET + dot
        vertex = GraphBox(width, sum(map(self._height, texts)), lead)
        self._texts[vertex] = texts
        return vertex

    def _text(self, form: Form, lead: float = 0) -> Lines:
        room = self._page.width - placing.MARGINS - 2 * _INSET - _DOT - lead
        medium = self._typeset.medium
        return paragraph(self._typeset(form), medium, max(room, medium.points(26)))

    def _height(self, lines: Lines) -> float:
        return 1 + self._line * len(lines)

    def _connect(self) -> None:
        for vertex, cell in self._cells.items():
            down, *heights = map(self._height, self._texts[vertex])
            for slot, height in zip(cell.slots, heights, strict=True):
                if slot.target in self._boxes:
                    vertex.ports.append((down + height / 2, self._boxes[slot.target]))
                down += height

    def _groups(self) -> list[Group]:
        classes: dict[int | None, list[GraphBox]] = {}
        for vertex, cell in self._cells.items():
            classes.setdefault(cell.sharing, []).append(vertex)
        groups = []
        for link, vertices in classes.items():
            groups.append(group := Group(vertices))
            if link is not None and link >= RES:
                caption = self._captions[group] = self._text(f.braced(self._n.names.link(link)))
                group.label, group.caption = _width(caption), self._height(caption)
        return groups

    def _sheet(self, rows: list[Row]) -> Sheet:
        paths = placing.arrows(rows, self._page.width - 2 * _EDGE)
        members: dict[Group, list[GraphBox]] = {}
        for group, layer in (entry for row in rows for entry in row):
            members.setdefault(group, []).extend(layer)
        marks = [mark for g, vs in members.items() for mark in self._outline(g, vs, paths)]
        marks += (mark for vs in members.values() for v in vs for mark in self._object(v))
        marks += (Stroke("field", path) for path in paths)
        return self._cropped(marks)

    def _outline(
        self, group: Group, vertices: list[GraphBox], paths: list[list[Point]]
    ) -> Iterator[Mark]:
        if caption := self._captions.get(group):
            look: Look = "result class" if self._cells[vertices[0]].reaches_result else "class"
            bottom = max(v.y + v.height for v in vertices) + 2 + group.caption
            self._used.add(look)
            top = placing.top_of(vertices, paths)
            yield Rectangle(look, (group.x, top), (group.x + group.width, bottom + 1))
            yield Writing((group.x + PADDING, bottom - group.caption / 2), caption)

    def _object(self, vertex: GraphBox) -> Iterator[Mark]:
        cell, x, y = self._cells[vertex], vertex.x, vertex.y
        look: Look = "imm" if cell.is_imm else "sealed" if cell.seal else "object"
        self._used.add(look)
        yield Rectangle(look, (x, y), (x + vertex.width, y + vertex.height))
        if vertex.lead:
            middle = y + self._height(self._res) / 2
            yield Writing((x - vertex.lead, middle), self._res)
            yield Stroke("result", ((x - _POINTER + 2, middle), (x - 1, middle)))
        for index, text in enumerate(self._texts[vertex]):
            if index == 1:
                yield Stroke("rule", ((x, y), (x + vertex.width, y)))
            yield Writing((x + _INSET, y + self._height(text) / 2), text)
            y += self._height(text)

    def _key(self) -> Iterator[Sheet]:
        """As many entries to a line as fit."""
        marks: list[Mark] = []
        x, half = 0.0, self._line / 3
        for look in (look for look in _KEY if look in self._used):
            words = (self._typeset.formula(f.words(_KEY[look])),)
            width = 4 * half + _width(words)
            if marks and x + width > self._page.width - 2 * _EDGE:
                yield self._cropped(marks)
                marks, x = [], 0
            marks.append(Rectangle(look, (x, -half), (x + 3 * half, half), is_sample=True))
            marks.append(Writing((x + 4 * half, 0), words))
            x += width + 5 * half
        if marks:
            yield self._cropped(marks)

    def _remark(self, form: Form) -> Sheet:
        lines = paragraph(self._typeset(form), self._typeset.medium, self._page.width - 2 * _EDGE)
        return self._cropped([Writing((0, 0), lines)])

    def _cropped(self, marks: list[Mark]) -> Sheet:
        xs, ys = zip(*(point for mark in marks for point in self._extremes(mark)), strict=True)
        moved = [_moved(mark, _EDGE, _EDGE - min(ys)) for mark in marks]
        return Sheet(moved, max(xs) + 2 * _EDGE, max(ys) - min(ys) + 2 * _EDGE, _SKIP)

    def _extremes(self, mark: Mark) -> tuple[Point, ...]:
        if isinstance(mark, Writing):
            (x, y), half = mark.at, self._line * len(mark.lines) / 2
            return (x, y - half), (x + _width(mark.lines), y + half)
        return (mark.corner, mark.opposite) if isinstance(mark, Rectangle) else tuple(mark.points)


def _width(lines: Lines) -> float:
    return max(map(width_of, lines))


def _moved(mark: Mark, right: float, down: float) -> Mark:
    def to(point: Point) -> Point:
        return point[0] + right, point[1] + down

    if isinstance(mark, Rectangle):
        return replace(mark, corner=to(mark.corner), opposite=to(mark.opposite))
    if isinstance(mark, Stroke):
        return replace(mark, points=[to(point) for point in mark.points])
    return replace(mark, at=to(mark.at))
