"""A configuration's memory, drawn with TikZ."""

from collections.abc import Iterator

from msgspec.structs import replace

from derive.core.errors import DeriveError
from derive.core.links import RES
from derive.core.report import Report
from derive.core.store import Cell, Store
from derive.front.running import store_of
from derive.notation import Notation
from derive.notation import forms as f
from derive.notation.forms import Form
from export.latex.figure import Box, Figure, Line, in_rows
from export.latex.formulas import Set, source, stacked
from export.latex.medium import medium_of
from export.layout import placing
from export.layout.breaking import paragraph
from export.layout.page import ROW, Page, page_of
from export.layout.placing import CAPTION, PADDING, Group, Row, Vertex
from export.layout.typesetter import Typesetter

_IMAGE_ROWS = 150
_INSET = 4.0
_DOT = 8.0  # for the tail of an arrow
_RESULT = 28.0  # for `res` and its arrow

# The author's own styles, if there are any, come after these.
_STYLES = r"""\tikzset{
  drv default/.style={x=1pt, y=-1pt, >=stealth, every node/.style={inner sep=0pt, anchor=west},
    drv object/.style={draw, fill=white},
    drv imm/.style={fill=black!15},
    drv sealed/.style={line width=1.4pt},
    drv field/.style={->, rounded corners=2pt},
    drv class/.style={draw=black!60, dashed, rounded corners=5pt},
    drv result class/.style={draw=blue!60!black, solid, fill=blue!5}},
  drv memory/.append style={}}%"""
_BEGIN = r"\begin{tikzpicture}[drv default, drv memory%s]"

_KEY = {
    "drv class": "sharing class",
    "drv class, drv result class": "shares with the result",
    "drv object, drv imm": "immutable",
    "drv object, drv sealed": "sealed",
}


def memory_figure(
    report: Report, *, width: str | float = "acmsmall", is_paged: bool = True
) -> Figure:
    """No arrow leads from one picture to the next, so they are tall unless it `is_paged`."""
    page, root = page_of(width), report.select().root
    if not is_paged:
        page = replace(page, rows=_IMAGE_ROWS)
    store = store_of(report)
    if store is None:
        raise DeriveError(
            f"{report.source.name} has no memory to draw: a .coe program has one if it has a "
            "`memory` block, or after some steps of its run (--step N)"
        )
    lines = list(_Drawing(store, Notation(root), page).lines())
    title = f"The memory after step {report.step}" if report.step else "The memory"
    return Figure(title, page, lines, ("tikz",), _STYLES)


class _Drawing:
    def __init__(self, store: Store, notation: Notation, page: Page) -> None:
        self._store = store
        self._n = notation
        self._page = page
        self._typeset = Typesetter(medium_of("paper"))
        self._texts: dict[Vertex, list[tuple[Set, float]]] = {}
        self._boxes: dict[str, Vertex] = {}  # the first of each object
        self._cells: dict[Vertex, Cell] = {}
        for cell in store.cells:
            # An object with more fields than a page has lines goes on in further boxes.
            most = page.rows - 4
            for start in range(0, len(cell.slots) or 1, most):
                part = replace(cell, slots=cell.slots[start : start + most])
                vertex = self._vertex(part, is_first=not start)
                self._cells[vertex] = part
                self._boxes.setdefault(cell.reference, vertex)
        self._captions: dict[Group, tuple[Set, float]] = {}
        self._used: set[str] = set()

    def lines(self) -> Iterator[Line]:
        if not self._cells:
            yield Line([source(self._typeset.formula((f.meta("μ"), f.relation("="), f.NOTHING)))])
            return
        self._connect()
        for sheet in placing.sheets(self._groups(), self._page.width - 2, self._page.rows * ROW):
            yield self._picture(sheet)
        keys = (self._key(style, text) for style, text in _KEY.items() if style in self._used)
        yield from in_rows(keys, self._page.width)

    def _vertex(self, cell: Cell, is_first: bool) -> Vertex:
        lead = _RESULT if is_first and cell.reference == self._store.result else 0
        typed = (f.relation(":"), self._n.type(cell.type))
        head = (f.code(cell.reference), typed if is_first else (f.COMMA, f.words("continued")))
        slots = ((f.code(s.field), f.relation("="), self._n.write(s.value)) for s in cell.slots)
        texts = [self._text(form, lead) for form in (head, *slots)]
        dot = _DOT if any(slot.target for slot in cell.slots) else 0
        width = max(ink.width for ink, _ in texts) + 2 * _INSET + dot
        vertex = Vertex(width, sum(height for _, height in texts), lead)
        self._texts[vertex] = texts
        return vertex

    def _text(self, form: Form, lead: float = 0) -> tuple[Set, float]:
        """With its height."""
        room = self._page.width - placing.MARGINS - 2 * _INSET - _DOT - lead
        lines = paragraph(self._typeset(form), self._typeset.medium, max(room, 26))
        return stacked(lines), 1 + 12 * len(lines)

    def _connect(self) -> None:
        for vertex, cell in self._cells.items():
            (_, down), *texts = self._texts[vertex]
            for slot, (_, height) in zip(cell.slots, texts, strict=True):
                if slot.target in self._boxes:
                    vertex.ports.append((down + height / 2, self._boxes[slot.target]))
                down += height

    def _groups(self) -> list[Group]:
        classes: dict[int | None, list[Vertex]] = {}
        for vertex, cell in self._cells.items():
            classes.setdefault(cell.sharing, []).append(vertex)
        groups = []
        for link, vertices in classes.items():
            groups.append(Group(vertices))
            if link is not None and link >= RES:
                caption = self._text(f.braced(self._n.names.link(link)))
                self._captions[groups[-1]] = caption
                groups[-1].label, groups[-1].caption = caption[0].width, caption[1]
        return groups

    def _picture(self, sheet: list[Row]) -> Line:
        paths = placing.arrows(sheet, self._page.width - 2)
        members: dict[Group, list[Vertex]] = {}
        for group, layer in (entry for row in sheet for entry in row):
            members.setdefault(group, []).extend(layer)
        vertices = [vertex for group in members.values() for vertex in group]
        commands = [c for g, vs in members.items() for c in self._outline(g, vs, paths)]
        commands += (command for vertex in vertices for command in self._object(vertex))
        for path in paths:
            commands.append(rf"\fill {_at(*path[0])} circle[radius=1.3pt];")
            commands.append(rf"\draw[drv field] {' -- '.join(_at(*point) for point in path)};")
        height = max(v.y + v.height for v in vertices) + PADDING + CAPTION
        return Line([_BEGIN % "", *(f"  {c}" for c in commands), r"\end{tikzpicture}"], height, 6)

    def _outline(
        self, group: Group, vertices: list[Vertex], paths: list[list[placing.Point]]
    ) -> Iterator[str]:
        if group not in self._captions:
            return
        style = self._use("drv class", "drv result class" * self._cells[vertices[0]].reaches_result)
        caption, height = self._captions[group]
        bottom = max(v.y + v.height for v in vertices) + 2 + height
        corner = _at(group.x, placing.top_of(vertices, paths))
        yield rf"\path[{style}] {corner} rectangle {_at(group.x + group.width, bottom + 1)};"
        yield rf"\node at {_at(group.x + PADDING, bottom - height / 2)} {{${caption.tex}$}};"

    def _object(self, vertex: Vertex) -> Iterator[str]:
        cell, x, y = self._cells[vertex], vertex.x, vertex.y
        style = self._use("drv object", "drv imm" * cell.is_imm + "drv sealed" * bool(cell.seal))
        yield rf"\path[{style}] {_at(x, y)} rectangle {_at(x + vertex.width, y + vertex.height)};"
        if vertex.lead:
            yield rf"\node at {_at(x - _RESULT, y + 6.5)} {{$\drvsans{{res}}$}};"
            yield rf"\draw[->, thick] {_at(x - 13, y + 6.5)} -- {_at(x - 1, y + 6.5)};"
        for index, (text, height) in enumerate(self._texts[vertex]):
            if index == 1:
                yield rf"\draw {_at(x, y)} -- {_at(x + vertex.width, y)};"
            yield rf"\node at {_at(x + _INSET, y + height / 2)} {{\strut${text.tex}$}};"
            y += height

    def _use(self, style: str, variant: str) -> str:
        style = f"{style}, {variant}" if variant else style
        self._used.add(style)
        return style

    def _key(self, style: str, text: str) -> Box:
        words = stacked([self._typeset.formula(f.words(text))])
        sample = rf"  \path[{style}, rounded corners=0pt] (0,1) rectangle (12,-7);"
        lines = [_BEGIN % ", baseline=0pt", sample, rf"\end{{tikzpicture}}\kern4pt {words.tex}"]
        return Box(lines, words.width + 19, ROW)


def _at(x: float, y: float) -> str:
    return f"({round(x, 1):g},{round(y, 1):g})"
