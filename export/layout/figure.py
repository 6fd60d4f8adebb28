"""The result of the layout, which each medium draws: rows of trees, and lines of text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec import Struct

from export.layout.glyphs import Close, Formula, Open
from export.layout.inference import Inference
from export.layout.medium import Heights, Medium
from export.layout.page import Page, height_of
from export.safe import printable


class Piece(Struct, frozen=True, eq=False):
    """A tree that stands on its own, after `name =` if it has a name."""

    name: Formula
    tree: Inference
    width: float
    height: float


class Row(Struct, frozen=True, eq=False):
    """Pieces side by side, two ems apart, on their last lines. `skip` is the space above."""

    pieces: tuple[Piece, ...]
    height: float
    skip: float


class TextLine(Struct, frozen=True, eq=False):
    formula: Formula
    height: float
    skip: float = 0
    is_heading: bool = False  # and so may not end a page


class Slides(Struct, frozen=True):
    """The first slides that show an inference's bar with its rule, and its conclusion."""

    bar: int
    conclusion: int


class Layout(Struct, frozen=True, eq=False):
    """A page may end between any two `rows`. The first one's `skip` is not drawn."""

    title: str
    page: Page
    rows: Sequence[Row | TextLine]
    system: str = ""  # of a derivation, where an audit would not assume it
    slides: Mapping[int, Slides] = {}  # by the numbers of the nodes, if they appear one by one
    inline: Formula = ()  # of a lone judgement: all of it, for a line of the author's text

    @property
    def height(self) -> float:
        return height_of(self.rows)


def in_rows(pieces: Iterable[Piece], medium: Medium, width: float) -> Iterator[Row]:
    """As many to a row as fit."""
    gap, used = 2 * medium.gap("em", 0), 0.0
    row: list[Piece] = []
    for piece in pieces:
        if row and used + piece.width > width:
            yield row_of(row, medium.heights)
            row, used = [], 0
        row.append(piece)
        used += piece.width + gap
    if row:
        yield row_of(row, medium.heights)


def row_of(pieces: Sequence[Piece], heights: Heights) -> Row:
    """The top of a stack must be nearer to its own bar than to the row above."""
    skip = heights.apart + heights.stacked * any(_has_stack(piece.tree) for piece in pieces)
    return Row(tuple(pieces), max(piece.height for piece in pieces) + heights.slack, skip)


def _has_stack(tree: Inference) -> bool:
    return bool(tree.breaks) or any(map(_has_stack, tree.premises))


def text_of(lines: Iterable[Formula], heights: Heights, skip: float) -> Iterator[TextLine]:
    for index, line in enumerate(lines):
        yield TextLine(line, height_of_line(line, heights), 0 if index else skip)


def height_of_line(line: Formula, heights: Heights) -> float:
    level, extra = 0, 0.0
    for glyph in line if heights.tall else ():
        if isinstance(glyph, Open):
            if glyph.place == "arrow":
                return heights.line + heights.tall
            extra = max(
                extra, heights.tall if glyph.place == "redex" else heights.tall / 2 * bool(level)
            )
            level += 1
        elif isinstance(glyph, Close):
            level -= 1
    return heights.line + extra


def height_of_lines(lines: Iterable[Formula], heights: Heights) -> float:
    return sum(height_of_line(line, heights) for line in lines)


def height_of_tree(tree: Inference, heights: Heights) -> float:
    above = sum(max(height_of_tree(premise, heights) for premise in row) for row in tree.rows)
    above += heights.stacked * len(tree.breaks)
    above = height_above(above, bool(tree.rule), tree.is_folded, heights)
    below = height_of_lines(tree.conclusion, heights) + heights.frame * tree.is_highlighted
    side = (
        height_of_lines(tree.side, heights) / 2 if len(tree.side) > 1 else 0
    )  # centred on the bar
    return max(above, side) + max(below, side)


def height_above(premises: float, has_bar: bool, is_folded: bool, heights: Heights) -> float:
    """Of all that stands above a conclusion."""
    above = premises + heights.dots * is_folded
    return heights.bar + (above or heights.axiom) if has_bar else above


def header(title: str, page: Page, origin: Sequence[str]) -> list[str]:
    """The comments that a figure's file starts with."""
    lines = (f"{title}, laid out by derive for a width of {page.width:g}pt.", *origin)
    return list(map(comment, lines))


def comment(text: str) -> str:
    """No name of a file may end the comment that it stands in."""
    return " ".join(printable(text).splitlines())
