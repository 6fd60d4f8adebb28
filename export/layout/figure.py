"""The result of the layout, which each medium draws: rows of trees, and lines of text."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from export.layout.glyphs import Formula, Lines
from export.layout.medium import Heights, Medium
from export.layout.page import Page


class Inference(Struct, frozen=True, eq=False):
    """One use of a rule. A premise is an inference of its own, or just a formula, such as a name.

    If it `is_folded`, ⋮ stands above the bar for its premises. If it has no `rule`, ⋮ stands in
    place of the bar for steps that are left out, and any `premises` are from further up.
    `number` is that of its node. No more than `Medium.most_levels` stand on one another.
    """

    rule: str
    premises: "tuple[Inference | Lines, ...]"
    conclusion: Lines
    side: Lines = ()
    is_folded: bool = False
    marks: tuple[str, ...] = ()
    number: int = 0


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


class Text(Struct, frozen=True, eq=False):
    formula: Formula
    height: float
    skip: float = 0
    is_heading: bool = False  # and so may not end a page


class Layout(Struct, frozen=True, eq=False):
    """A page may end between any two `rows`. The first one's `skip` is not drawn."""

    title: str
    page: Page
    rows: Sequence[Row | Text]

    @property
    def height(self) -> float:
        return height_of(self.rows)


def height_of(rows: Sequence[Row | Text]) -> float:
    return sum(row.skip + row.height for row in rows) - rows[0].skip if rows else 0


def in_rows(pieces: Iterable[Piece], medium: Medium, width: float) -> Iterator[Row]:
    """As many to a row as fit."""
    gap = 2 * medium.gap("em", 0)
    row: list[Piece] = []
    for piece in pieces:
        if row and sum(p.width + gap for p in row) + piece.width > width:
            yield Row(tuple(row), max(p.height for p in row), medium.heights.apart)
            row = []
        row.append(piece)
    if row:
        yield Row(tuple(row), max(p.height for p in row), medium.heights.apart)


def height_of_tree(tree: Inference | Lines, heights: Heights) -> float:
    if isinstance(tree, tuple):
        return len(tree) * heights.line
    above = max((height_of_tree(premise, heights) for premise in tree.premises), default=0)
    if not tree.rule:
        above += heights.dots
    else:
        above = heights.bar + (heights.dots if tree.is_folded else above or heights.axiom)
    below = len(tree.conclusion) * heights.line
    side = len(tree.side) * heights.line / 2 if len(tree.side) > 1 else 0  # centred on the bar
    return max(above, side) + max(below, side)
