"""Draws a layout in LaTeX."""

from export.latex.document import Figure, LatexLine
from export.latex.formulas import source
from export.latex.medium import Latex
from export.latex.memory import draw_memory
from export.latex.metrics import scaled
from export.latex.styles import Style
from export.layout.diagram import Diagram
from export.layout.figure import Layout, Piece, Row, TextLine


def draw(layout: Layout | Diagram, medium: Latex) -> Figure:
    if isinstance(layout, Diagram):
        return draw_memory(layout, medium.size)
    style = medium.style
    lines = [_line(row, style) for row in layout.rows]
    return Figure(
        layout.title,
        layout.page,
        lines,
        medium.size,
        style.packages,
        scaled(style.settings, medium.size),
        layout.system,
    )


def _line(row: Row | TextLine, style: Style) -> LatexLine:
    if isinstance(row, Row):
        lines = [line for piece in row.pieces for line in (r"\qquad", *_piece(piece, style))]
        return LatexLine(lines[1:], row.height, row.skip)
    tex = source(row.formula)
    tex = rf"\drvheading{{{tex}}}" if row.is_heading else tex
    return LatexLine([tex], row.height, row.skip, row.is_heading)


def _piece(piece: Piece, style: Style) -> list[str]:
    name = [rf"\drvnamed{{{source(piece.name)}}}"] if piece.name else []
    return [*name, *style.lines(piece.tree)]
