"""Draws a layout in LaTeX."""

from export.latex import styles
from export.latex.figure import Figure, LatexLine
from export.latex.formulas import source, stacked
from export.latex.medium import Latex
from export.latex.memory import draw_memory
from export.latex.sizes import scaled
from export.latex.styles import Style
from export.layout.diagram import Diagram
from export.layout.figure import Inference, Layout, Piece, Row, TextLine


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
    tree = _inference(piece.tree)
    return [*name, *([tree] if isinstance(tree, str) else style.write(tree))]


def _inference(tree: Inference) -> styles.Inference | str:
    """With no bar and nothing above it, a judgement is just a formula in every style."""
    premises = [stacked(p) if isinstance(p, tuple) else _inference(p) for p in tree.premises]
    side = stacked(tree.side, "drvbeside") if tree.side else ""
    conclusion = stacked(tree.conclusion)
    if not (tree.rule or premises):
        return styles.after_steps(conclusion) if tree.is_folded else conclusion
    above = [r"\drvelided"] if tree.is_folded and tree.rule else premises
    return styles.Inference(tree.rule, above, conclusion, side)
