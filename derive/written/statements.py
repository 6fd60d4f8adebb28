"""A judgement as its author wrote it: with their names, their literal sets and their holes."""

from collections.abc import Mapping
from typing import Final, Generic, Literal, TypeAlias, TypeVar

from msgspec import Struct

from derive.audit.kernel import Term
from derive.core.errors import Span
from derive.written.document import Problem, Text

T = TypeVar("T")  # a calculus's types, as the kernel has them
C = TypeVar("C")  # and its coeffects


class TextPosition(Struct, frozen=True, eq=False):
    text: Text
    start: int
    end: int

    @property
    def span(self) -> Span:
        return self.text.locate(self.start, self.end)

    def __str__(self) -> str:
        return self.text.text[self.start : self.end]


def whole(text: Text) -> TextPosition:
    return TextPosition(text, 0, len(text.text))


class Unusable(Exception):
    """Why a judgement cannot be put to the kernel.

    It is `unread` if we cannot tell what it says, `undefined` if that is because a name stands for
    nothing, and `invalid` if it says what cannot be. A `hole` is a `?` for a whole judgement, and
    a `foreign` step is by an author's rule that we have no counterpart for.
    """

    def __init__(
        self,
        kind: Literal["unread", "invalid", "undefined", "hole", "foreign"],
        message: str,
        place: TextPosition,
        help: str = "",
    ) -> None:
        super().__init__(message)
        self.kind, self.message, self.place, self.help = kind, message, place, help


def unread(problem: Problem, text: Text) -> Unusable:
    return Unusable("unread", problem.message, whole(text), problem.help)


class Scalar(Struct, frozen=True, eq=False):
    """A set of links, or one grade."""

    members: tuple[str, ...]
    name: str = ""


UNSTATED: Final = Scalar(("res",))  # in `x : T`


class Typed(Struct, Generic[T], frozen=True):
    type: T
    seal: str = ""  # the author's name for it, which the kernel does not ask


class Entry(Struct, Generic[T], frozen=True, eq=False):
    """`x :X T`. None is a hole."""

    scalar: Scalar | None
    typed: Typed[T] | None
    place: TextPosition | None = None


class Gamma(Struct, Generic[T], frozen=True, eq=False):
    """A context, evaluated but not closed. If it `is_open`, a hole stands for other entries."""

    entries: Mapping[str, Entry[T]]
    is_open: bool = False
    name: str = ""
    spelled: "tuple[Gamma[T] | Scalar | Seal | str, ...]" = ()  # if there is a name in it
    weight: int = 0  # the entries of `spelled`, with every name written out

    @property
    def has_holes(self) -> bool:
        return self.is_open or any(not (e.scalar and e.typed) for e in self.entries.values())


class Seal(Struct, frozen=True):
    name: str


Part: TypeAlias = Literal["context", "turnstile", "term", "type"]


class Statement(Struct, Generic[T], frozen=True, eq=False):
    """Γ ⊢ e : T. A method's signature stands for Γ, and a type of None is a hole."""

    context: Gamma[T]
    term: Term
    typed: Typed[T] | None
    stored: bool = False  # ⊩
    places: Mapping[Part, TextPosition] = {}

    @property
    def has_holes(self) -> bool:
        return self.typed is None or self.context.has_holes
