"""The proof tree that every medium draws."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Generic

from msgspec import Struct

from export.layout.glyphs import Formula

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # A line of a formula and a rule's name, as the layout has them unless a medium has its own.
    L = TypeVar("L", covariant=True, default=Formula)
    R = TypeVar("R", covariant=True, default=str)
else:
    from typing import TypeVar

    L = TypeVar("L", covariant=True)
    R = TypeVar("R", covariant=True)


class Inference(Struct, Generic[L, R], frozen=True, eq=False):
    """The lines of a conclusion, under a bar with a `rule`'s name, under the `premises`.

    With no rule there is no bar, so a name or any other formula is an inference too. If it
    `is_folded`, ⋮ stands for the premises, or with no rule for the steps between it and them.
    `number` is that of its node. The premises at the `breaks` each start a new row.
    """

    conclusion: Sequence[L]
    rule: R
    premises: "Sequence[Inference[L, R]]" = ()
    side: Sequence[L] = ()
    is_folded: bool = False
    marks: tuple[str, ...] = ()
    number: int | None = None
    breaks: tuple[int, ...] = ()
    is_highlighted: bool = False

    @property
    def rows(self) -> "list[Sequence[Inference[L, R]]]":
        """Of the premises, from the top down."""
        ends = pairwise((0, *self.breaks, len(self.premises)))
        return [self.premises[start:end] for start, end in ends if start < end]
