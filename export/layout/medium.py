"""All that the layout knows of LaTeX, Typst or a terminal: how much room things take there."""

from collections.abc import Sequence
from typing import Literal, Protocol, TypeAlias

from msgspec import Struct

from derive.pretty.doc import Atom

# How far a tree sticks out to the left of its conclusion, the conclusion's width, and to the right.
Shape: TypeAlias = tuple[float, float, float]
Stacking: TypeAlias = Literal["trees", "leaves", "nothing"]


class Heights(Struct, frozen=True):
    line: float  # of a formula
    bar: float  # what a bar adds to the lines above and below it
    axiom: float  # what stands above a bar that has no premises
    dots: float  # of ⋮
    apart: float  # above a row of trees
    close: float  # between a tree and the first line under it
    tall: float = 0  # what an arrow's grade adds to a line; a script's script adds half of it
    slack: float = 0  # what a row of trees adds to its highest
    stacked: float = 0  # between two rows of premises
    frame: float = 0  # what the frame of a highlighted step adds to its conclusion, each way


class Medium(Protocol):
    """Lengths are in the medium's own unit, and may be too large but never too small.

    A `level` is 0 in text, 1 in a script, and more in a script's script.
    """

    @property
    def heights(self) -> Heights: ...

    @property
    def has_scripts(self) -> bool:
        """If not, they are written along the line, and no formula has an `Open` or a `Close`."""

    @property
    def most_levels(self) -> int:
        """Of one tree."""

    @property
    def most_premises(self) -> int | None:
        """Above one bar, unless they are stacked."""

    @property
    def stacks(self) -> Stacking:
        """What may stand in several rows above one bar: leaves are axioms and names."""

    def points(self, points: float) -> float:
        """The width that looks as so many points do beside 9pt type."""

    def atom(self, atom: Atom, level: int) -> float: ...

    def gap(self, size: str, level: int) -> float:
        """`size` is that of a `Gap` but "none", or "em", or "premises" for the gap between two."""

    def implied(self, symbol: str) -> str | None:
        """The size of the gap that the medium itself puts beside a symbol, but not in a script."""

    def label(self, rule: str, marks: Sequence[str] = ()) -> float:
        """The width of a rule's name beside its bar."""

    def shape(self, above: Shape, conclusion: float, label: float, side: float) -> Shape:
        """Of an inference, where `above` is that of its premises in a row."""


def margin(medium: Medium, label: float, side: float) -> float:
    """What an inference needs beyond the width of its conclusion."""
    return sum(medium.shape((0, 0, 0), 0, label, side))


def beside(row: Shape | None, gap: float, shape: Shape) -> Shape:
    """The shape of a row of premises, with one more."""
    if row is None:
        return shape
    return row[0], row[1] + row[2] + gap + shape[0] + shape[1], shape[2]
