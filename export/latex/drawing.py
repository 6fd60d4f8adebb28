"""Draws a layout in LaTeX."""

from collections.abc import Iterator

from export.latex.document import Figure, LatexLine
from export.latex.formulas import judgements, source
from export.latex.medium import Latex
from export.latex.memory import draw_memory
from export.latex.styles import TreeWriter, from_slide
from export.layout.diagram import Diagram
from export.layout.figure import Layout, Piece, Row


def draw(layout: Layout | Diagram, medium: Latex, label: str | None = None) -> Figure:
    """With a `label`, each rule of a figure of rules can be referred to as `label:name`."""
    if isinstance(layout, Diagram):
        return draw_memory(layout, medium.size)
    lines = list(_lines(layout, TreeWriter(medium.style, layout.slides), label))
    inline = judgements((layout.inline,)) if layout.inline else ""
    packages = () if inline else medium.style.packages
    return Figure(layout.title, layout.page, lines, medium.size, packages, layout.system, inline)


def _lines(layout: Layout, writer: TreeWriter, label: str | None) -> Iterator[LatexLine]:
    """A legend appears with the first step of the trees that it explains."""
    slide = None
    for row in layout.rows:
        if isinstance(row, Row):
            lines = [x for piece in row.pieces for x in (r"\qquad", *_piece(piece, layout, writer))]
            rules = (piece.tree.rule for piece in row.pieces if label)
            labels = (rf"\drvlabel{{{label}:{rule}}}{{{rule}}}" for rule in rules)
            yield LatexLine([*labels, *lines[1:]], row.height, row.skip)
            slide = min((x for piece in row.pieces for x in _slides(piece, layout)), default=None)
        else:
            tex = source(row.formula)
            tex = rf"\drvheading{{{tex}}}" if row.is_heading else from_slide(slide, tex)
            yield LatexLine([tex], row.height, row.skip, row.is_heading)


def _piece(piece: Piece, layout: Layout, writer: TreeWriter) -> list[str]:
    if not piece.name:
        return writer.lines(piece.tree)
    slide = min(_slides(piece, layout), default=None)
    return [from_slide(slide, rf"\drvnamed{{{source(piece.name)}}}"), *writer.lines(piece.tree)]


def _slides(piece: Piece, layout: Layout) -> Iterator[int]:
    trees = [piece.tree] if layout.slides else []
    for tree in trees:  # the list grows
        trees += tree.premises
        if tree.number is not None:
            yield layout.slides[tree.number].conclusion
