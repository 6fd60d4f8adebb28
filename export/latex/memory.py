"""Draws a diagram of a memory with TikZ."""

from collections.abc import Iterator

from export.latex.document import Figure, LatexLine
from export.latex.formulas import stacked
from export.latex.metrics import scale
from export.layout.diagram import Diagram, Look, Mark, Point, Rectangle, Sheet, Stroke, Writing

_LOOKS: dict[Look, str] = {
    "class": "drv class",
    "result class": "drv class, drv result class",
    "object": "drv object",
    "imm": "drv object, drv imm",
    "sealed": "drv object, drv sealed",
}
_STROKES = {"field": "[drv field]", "result": "[->, thick]", "rule": ""}


def draw_memory(diagram: Diagram, size: int) -> Figure:
    apart = scale(size)  # TeX's own \lineskip
    lines = [LatexLine(list(_picture(x)), x.height + apart, x.skip - apart) for x in diagram.rows]
    return Figure(diagram.title, diagram.page, lines, size, ("tikz",))


def _picture(sheet: Sheet) -> Iterator[str]:
    yield r"\begin{tikzpicture}[drv default, drv memory]"
    yield rf"  \useasboundingbox (0,0) rectangle {_at((sheet.width, sheet.height))};"
    yield from (f"  {command}" for mark in sheet.marks for command in _commands(mark))
    yield r"\end{tikzpicture}"


def _commands(mark: Mark) -> Iterator[str]:
    match mark:
        case Rectangle():
            style = _LOOKS[mark.look] + ", rounded corners=0pt" * mark.is_sample
            yield rf"\path[{style}] {_at(mark.corner)} rectangle {_at(mark.opposite)};"
        case Writing():
            yield rf"\node at {_at(mark.at)} {{\strut${stacked(mark.lines)}$}};"
        case Stroke():
            if mark.role == "field":
                yield rf"\fill {_at(mark.points[0])} circle[radius=1.3pt];"
            yield rf"\draw{_STROKES[mark.role]} {' -- '.join(map(_at, mark.points))};"


def _at(point: Point) -> str:
    return f"({round(point[0], 1):g},{round(point[1], 1):g})"
