"""Terms. They are compared by identity, since they may be deep, and a run shares their parts."""

from collections.abc import Hashable
from typing import TypeAlias

from msgspec import Struct

from derive.core.errors import Diagnostic, Span
from derive.lam.types import Grade, Type


class Binder(Struct, frozen=True, eq=False):
    """`name : type`, after λ or `given`. The `fault` is a grade that the semiring lacks."""

    span: Span  # of the name
    name: str
    type: Type
    fault: Diagnostic | None = None


class Term(Struct, frozen=True, eq=False, kw_only=True):
    # Set for a run: how many λs out the farthest binder of a free variable is. 0 if it is closed.
    reach: int = 0

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class Const(Term, frozen=True):
    span: Span
    value: int


class Var(Term, frozen=True):
    span: Span
    name: str


class Abs(Term, frozen=True):
    """In a run, `grade` is the one that the first derivation gave this abstraction's arrow."""

    span: Span
    binder: Binder
    body: "AnyTerm"
    grade: Grade | None = None


class App(Term, frozen=True):
    span: Span
    function: "AnyTerm"
    argument: "AnyTerm"


AnyTerm: TypeAlias = Const | Var | Abs | App


class Program(Struct, frozen=True, eq=False):
    given: tuple[Binder, ...]
    term: AnyTerm


def describe(subject: object) -> Hashable:
    """What a term has besides its subterms."""
    match subject:
        case Var(name=text):
            return text
        case Const(value=value):
            return repr(value)
        case Abs(binder=binder):
            return binder.name, str(binder.type)
    return None
