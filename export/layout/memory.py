"""A configuration's memory: objects in their sharing classes, and an arrow for each field."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil

from msgspec.structs import replace

from derive.api.running import store_of
from derive.core.errors import DeriveError, count
from derive.core.links import RES
from derive.core.report import Report
from derive.core.store import Cell, Store
from derive.pretty import Notation
from derive.pretty import doc as f
from derive.pretty.doc import Form
from derive.support.progress import advance
from export.layout import graph
from export.layout.breaking import paragraph
from export.layout.diagram import Diagram, Look, Mark, Point, Rectangle, Sheet, Stroke, Writing
from export.layout.formula import width_of
from export.layout.glyphs import Lines
from export.layout.graph import Area, GraphBox, Group, Router
from export.layout.medium import Medium
from export.layout.page import ROW, Page, fits, height_of, largest, require_fit, too_tall
from export.layout.typesetter import Typesetter

_IMAGE_ROWS = 150
_INSET = 4.0
_DOT = 8.0  # for the tail of an arrow
_POINTER = 15.0  # for the arrow from `res`
_EDGE = 1.0  # for half of the thickest line
_SKIP = 6.0
_CELLS = 3  # of the grid, in a line of a box

_KEY: dict[Look, str] = {
    "class": "sharing class",
    "result class": "shares with the result",
    "imm": "immutable",
    "sealed": "sealed",
}


def memory_layout(
    report: Report, medium: Medium, page: Page, *, is_paged: bool = True, focus: bool = False
) -> Diagram:
    """No arrow leads from one sheet to the next, so they are tall unless it `is_paged`.

    With `focus` there are only the result, the sealed objects and those that share with the
    result, if there are any. Those are also the last to go if the page has too little height.
    """
    root, store = report.select().root, store_of(report)
    if store is None:
        raise DeriveError(
            f"{report.source.name} has no memory to draw: a .coe program has one if it has a "
            "`memory` block, or after some steps of its run (--step N)"
        )
    room = page if is_paged else replace(page, rows=_IMAGE_ROWS)
    sheets = _Drawing(store, Notation(root), medium, room).sheets(focus)
    title = f"The memory after step {report.step}" if report.step else "The memory"
    return Diagram(title, page, sheets)


class _Drawing:
    def __init__(self, store: Store, notation: Notation, medium: Medium, page: Page) -> None:
        self._store = store
        self._n = notation
        self._page = page
        self._typeset = Typesetter(medium)
        self._line = medium.points(12)
        self._cell = (self._line + 1) / _CELLS
        self._columns = int((page.width - 2 * _EDGE) / self._cell)
        self._res = (self._typeset.formula(f.sans("res")),)
        self._texts: dict[GraphBox, list[Lines]] = {}
        self._boxes: dict[str, GraphBox] = {}  # the first of each object
        self._cells: dict[GraphBox, Cell] = {}
        for cell in store.cells:
            # An object with more fields than a page has lines goes on in further boxes.
            most = max(1, int(page.rows * ROW / (self._line + 1)) - 4)
            for start in range(0, len(cell.slots) or 1, most):
                part = replace(cell, slots=cell.slots[start : start + most])
                box = self._box(part, is_first=not start)
                self._cells[box] = part
                self._boxes.setdefault(cell.reference, box)
        self._used: set[Look] = set()

    def sheets(self, focus: bool) -> list[Sheet]:
        if not self._cells:
            sheets = [self._remark((f.meta("μ"), f.relation("="), f.NOTHING))]
            require_fit(sheets, self._page, "this memory")
            return sheets
        self._connect()
        boxes = sorted(graph.depth_first(list(self._cells)), key=self._rank)
        if focus:
            boxes = [box for box in boxes if not all(self._rank(box))] or boxes
        if fits(height_of(whole := self._drawn(boxes)), self._page):
            return whole
        if not fits(least := height_of(self._drawn(boxes[:1])), self._page):
            least = min(least, height_of(whole))
            raise too_tall(self._page, least, "even the first object of this memory")

        def holds(more: int) -> bool:
            return fits(height_of(self._drawn(boxes[: more + 1])), self._page)

        return self._drawn(boxes[: largest(holds, len(boxes) - 2) + 1])

    def _rank(self, box: GraphBox) -> tuple[bool, ...]:
        """The most important object has the least."""
        cell = self._cells[box]
        return cell.reference != self._store.result, not cell.seal, not cell.reaches_result

    def _drawn(self, boxes: list[GraphBox]) -> list[Sheet]:
        self._used.clear()
        shown = set(boxes)
        hidden = {cell.reference for box, cell in self._cells.items() if box not in shown}
        boxes = [box for group in self._groups(boxes) for box in group.boxes]
        sheets: list[Sheet] = []
        while boxes:
            more = largest(partial(self._share_a_sheet, boxes), len(boxes) - 1)
            sheets.append(self._sheet(boxes[: more + 1]))
            boxes = boxes[more + 1 :]
            advance("drawing the memory, object", len(shown) - len(boxes), len(shown))
        if hidden:
            rest = f.words(f"and {count(len(hidden), 'more object')}")
            sheets.append(self._remark((f.symbol("…"), f.SPACE, rest)))
        return [*sheets, *self._key()]

    def _share_a_sheet(self, boxes: list[GraphBox], more: int) -> bool:
        """Whether the first box and so many more do."""
        height = graph.place(self._groups(boxes[: more + 1]), self._columns)
        return height * self._cell <= self._page.rows * ROW

    def _box(self, cell: Cell, is_first: bool) -> GraphBox:
        is_result = is_first and cell.reference == self._store.result
        lead = ceil((_width(self._res) + _POINTER) / self._cell) if is_result else 0
        typed = (f.relation(":"), self._n.type(cell.type))
        head = (f.variable(cell.reference), typed if is_first else (f.COMMA, f.words("continued")))
        slots = (
            (f.field_name(s.field), f.relation("="), self._n.write(s.value)) for s in cell.slots
        )
        texts = [self._text(form, lead) for form in (head, *slots)]
        dot = _DOT if any(slot.target for slot in cell.slots) else 0
        width = max(_width(texts[0]), *(_width(text) + dot for text in texts[1:]), 0) + 2 * _INSET
        box = GraphBox(ceil(width / self._cell), _CELLS * sum(map(len, texts)), lead=lead)
        self._texts[box] = texts
        return box

    def _text(self, form: Form, lead: int = 0) -> Lines:
        room = (self._columns - graph.MARGINS - lead) * self._cell - 2 * _INSET - _DOT
        medium = self._typeset.medium
        return paragraph(self._typeset(form), medium, max(room, medium.points(26)))

    def _connect(self) -> None:
        for box, cell in self._cells.items():
            down, *heights = (_CELLS * len(text) for text in self._texts[box])
            for slot, height in zip(cell.slots, heights, strict=True):
                if slot.target in self._boxes:
                    box.ports.append((down + height // 2, self._boxes[slot.target]))
                down += height

    def _groups(self, boxes: Sequence[GraphBox]) -> list[Group]:
        """One for each sharing class."""
        members: dict[int | None, list[GraphBox]] = {}
        for box in boxes:
            members.setdefault(self._cells[box].sharing, []).append(box)
        groups = [Group(0, 0, boxes=own) for own in members.values()]
        for group in groups:
            if caption := self._caption(group):
                group.caption = Area(ceil(_width(caption) / self._cell), _CELLS * len(caption) + 1)
        return groups

    def _caption(self, group: Group) -> Lines:
        link = self._cells[group.boxes[0]].sharing
        if link is None or link < RES:
            return ()
        return self._text(f.Phrase("links", object(), lambda: self._n.link_set([link])))

    def _sheet(self, boxes: list[GraphBox]) -> Sheet:
        groups = self._groups(boxes)
        graph.place(groups, self._columns)
        marks = [mark for group in groups for mark in self._outline(group)]
        marks += (mark for box in boxes for mark in self._object(box))
        marks += map(self._arrow, Router(groups, self._columns).arrows())
        return self._cropped(marks)

    def _at(self, x: float, y: float) -> Point:
        return x * self._cell, y * self._cell

    def _frame(self, look: Look, area: Area) -> Rectangle:
        self._used.add(look)
        opposite = self._at(area.x + area.width, area.y + area.height)
        return Rectangle(look, self._at(area.x, area.y), opposite)

    def _outline(self, group: Group) -> Iterator[Mark]:
        if text := self._caption(group):
            is_result = self._cells[group.boxes[0]].reaches_result
            yield self._frame("result class" if is_result else "class", group)
            yield Writing(
                self._at(group.caption.x, group.caption.y + group.caption.height / 2), text
            )

    def _object(self, box: GraphBox) -> Iterator[Mark]:
        cell, (x, y) = self._cells[box], self._at(box.x, box.y)
        yield self._frame("imm" if cell.is_imm else "sealed" if cell.seal else "object", box)
        line = _CELLS * self._cell
        if box.lead:
            yield Writing((x - _POINTER - _width(self._res), y + line / 2), self._res)
            yield Stroke("result", ((x - _POINTER + 2, y + line / 2), (x - 1, y + line / 2)))
        for index, text in enumerate(self._texts[box]):
            if index == 1:
                yield Stroke("rule", ((x, y), (x + box.width * self._cell, y)))
            yield Writing((x + _INSET, y + line * len(text) / 2), text)
            y += line * len(text)

    def _arrow(self, path: list[graph.Cell]) -> Stroke:
        """It starts inside its box, and ends on the edge of its target."""
        (x, y), (before_x, before_y) = path[-1], path[-2]
        end = (x + _sign(before_x - x) / 2, y + _sign(before_y - y) / 2)
        cells = ((path[0][0] - 0.6, path[0][1]), *path[1:-1], end)
        return Stroke("field", [self._at(x + 0.5, y + 0.5) for x, y in cells])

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


def _sign(n: int) -> int:
    return (n > 0) - (n < 0)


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
