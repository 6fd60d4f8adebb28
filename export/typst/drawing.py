"""Draws a layout in Typst: as a fragment to include, or on pages that are cropped to it."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from derive.support.progress import advance
from export.layout.diagram import Diagram, Mark, Point, Rectangle, Sheet, Stroke, Writing
from export.layout.figure import Layout, Piece, Row, TextLine, header
from export.layout.glyphs import Open
from export.layout.inference import Inference
from export.layout.medium import Medium
from export.layout.page import MARGIN, paginated
from export.paint import Paint
from export.typst.formulas import lines, source, string

_HEIGHTS = ("line", "bar", "dots", "stacked", "frame", "tall")


def fragment(figure: Layout | Diagram, medium: Medium, origin: Sequence[str] = ()) -> str:
    """One block, which takes the colour of the text round it, and may break across pages."""
    return _heading(figure, origin) + _scoped(figure, medium, _block(figure.rows))


def document(
    figure: Layout | Diagram,
    medium: Medium,
    paint: Paint,
    height: float,
    origin: Sequence[str] = (),
) -> str:
    """No page is much taller than `height`."""
    rows: Sequence[Row | TextLine | Sheet] = figure.rows
    pages = (line for page in paginated(rows, height) for line in ("pagebreak()", *_block(page)))
    next(pages)
    fill = f'rgb("#{paint.background}")' if paint.background else "none"
    return (
        _heading(figure, origin)
        + f"#set page(width: auto, height: auto, margin: {MARGIN}pt * 72 / 72.27, fill: {fill})\n"
        + f'#set text(fill: rgb("#{paint.colour}"))\n'
        + "#set document(date: none)\n"
        + _scoped(figure, medium, pages)
    )


def _heading(figure: Layout | Diagram, origin: Sequence[str]) -> str:
    return "".join(f"// {line}\n" for line in header(figure.title, figure.page, origin))


def _scoped(figure: Layout | Diagram, medium: Medium, body: Iterable[str]) -> str:
    """Nothing that a figure defines or sets outlasts it."""
    heights = ", ".join(f"{x}: {getattr(medium.heights, x):.4g}" for x in _HEIGHTS)
    files = ("prelude.typ", "memory.typ" if isinstance(figure, Diagram) else "trees.typ")
    inner = (
        "let pt = 1in / 72.27  // TeX's, as in the layout",
        f"let size = {medium.points(9):g}",
        f"let heights = ({heights})",
        *(Path(__file__).with_name(name).read_text("utf-8") for name in files),
        "// The figure.",
        *body,
    )
    return "#{\n" + "\n".join(inner) + "\n}\n"


def _block(rows: Sequence[Row | TextLine | Sheet]) -> Iterator[str]:
    yield "whole({"
    for index, row in enumerate(rows):
        advance("writing the figure, row", index, len(rows))
        yield from _indented(_row(row, f"{row.skip if index else 0:.3g}"))
    yield "})"


def _row(row: Row | TextLine | Sheet, skip: str) -> list[str]:
    height = f"{row.height:.2f}".rstrip("0").rstrip(".")
    if isinstance(row, Sheet):
        marks = (f"{_mark(mark)}," for mark in row.marks)
        return [f"sheet({skip}, {row.width:.1f}, {height},", *_indented(marks), ")"]
    if isinstance(row, Row):
        trees = (line for piece in row.pieces for line in _piece(piece))
        return [f"row({skip}, {height},", *_indented(trees), ")"]
    if row.is_heading:
        return [f"row({skip}, {height}, sticky: true, heading({source(row.formula)}))"]
    is_underlined = any(isinstance(x, Open) and x.place == "redex" for x in row.formula)
    return [f"row({skip}, {height}, {'underlined: true, ' * is_underlined}{source(row.formula)})"]


def _piece(piece: Piece) -> list[str]:
    tree = _tree(piece.tree)
    return [f"named({source(piece.name)},", *_indented(tree), "),"] if piece.name else tree


def _tree(tree: Inference) -> list[str]:
    """The layout keeps a tree low enough for this recursion."""
    if tree.number is None and not tree.rule:
        return [f"{lines(tree.conclusion)},"]
    head = f"infer({string(tree.rule)}, {lines(tree.conclusion)}"
    head += (f", side: {lines(tree.side)}" if tree.side else "") + ", folded: true" * tree.is_folded
    head += ", highlighted: true" * tree.is_highlighted
    head += f", breaks: ({''.join(f'{at},' for at in tree.breaks)})" if tree.breaks else ""
    above = [line for premise in tree.premises for line in _tree(premise)]
    return [f"{head},", *_indented(above), "),"] if above else [f"{head}),"]


def _mark(mark: Mark) -> str:
    match mark:
        case Rectangle():
            square = ", radius: 0pt" * mark.is_sample
            return f'frame("{mark.look}", {_at(mark.corner)}, {_at(mark.opposite)}{square})'
        case Writing():
            return f"writing({_at(mark.at)}, {', '.join(map(source, mark.lines))})"
        case Stroke():
            return f"{mark.role}({', '.join(map(_at, mark.points))})"


def _at(point: Point) -> str:
    return f"({round(point[0], 1):g}, {round(point[1], 1):g})"


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
