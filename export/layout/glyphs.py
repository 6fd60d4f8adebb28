"""What a medium draws a line from. Glyphs recur as one object, so a medium may cache by them."""

from collections.abc import Callable, Sequence
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from derive.pretty.doc import Atom

FAILS: Final = Atom("symbol", "✗")  # beside the bar of a step that fails, and before its reason
TREE: Final = Atom("meta", "𝒟")
TREES: Final = Atom("meta", "𝒟\u0305")  # a list of premises
NUCLEUS: Final = Atom("symbol", "")  # nothing, for a script or an operator to follow


class AtomGlyph(Struct, frozen=True, eq=False):
    """`sharing` is its sharing class. If it `is_spaced`, the gaps beside it are `implied`.

    An ellipsis can give the text that it `omits`, for a medium that can carry it unseen.
    """

    atom: Atom
    width: float
    is_spaced: bool = False
    sharing: int | None = None
    omits: "Callable[[], Formula] | None" = None


class Space(Struct, frozen=True, eq=False):
    """`size` is one that `Medium.gap` takes, or "none", "wide" (two ems), or "kern" for `width`.

    A line may break here if there is a `rank`. If it `leads`, it starts the next line.
    """

    size: str
    width: float
    rank: int | None = None
    leads: bool = False
    is_implied: bool = False


class Open(Struct, frozen=True, eq=False):
    """Starts a script of what stands before it, the grade above an arrow, or a redex, which is
    underlined. `Close` ends it."""

    place: Literal["sub", "sup", "arrow", "redex"]
    width: float = 0
    is_spaced: bool = False


class Close(Struct, frozen=True, eq=False):
    width: float


class Tag(Struct, frozen=True, eq=False):
    """Takes no room. It tells where an entry of a context or a link set starts or ends."""

    role: Literal["binding", "links"]
    is_end: bool
    width: float = 0


class RuleLabel(Struct, frozen=True, eq=False):
    """A rule's name in a line, at the right of a box of this `width`."""

    rule: str
    width: float


Glyph: TypeAlias = AtomGlyph | Space | Open | Close | RuleLabel | Tag
Formula: TypeAlias = tuple[Glyph, ...]
Lines: TypeAlias = Sequence[Formula]  # flush left, one under the other
