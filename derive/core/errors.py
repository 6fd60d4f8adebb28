"""What can go wrong: diagnostics about a program, and exceptions about a request."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Literal, TypeAlias

from msgspec import Struct

Code: TypeAlias = Literal[
    "syntax", "name", "type", "arity", "modifier",
    "promotion", "linearity", "annotation", "memory", "usage", "null",
    "invalid", "unproved", "unread", "hole", "note", "warning", "unsound", "different",
]  # fmt: skip


class Span(Struct, frozen=True, gc=False):
    """The characters `start` to `end`, exclusive, of a source text."""

    start: int
    end: int


class Label(Struct, frozen=True):
    """A remark on a place other than that of the error."""

    span: Span
    text: str


class Edit(Struct, frozen=True):
    """`text` in place of `span`."""

    span: Span
    text: str


class Fix(Struct, frozen=True):
    """Edits that remove an error. One that is not `safe` guesses what the author meant, or changes
    what a declaration promises, so `derive fix` leaves it to a person."""

    title: str
    edits: tuple[Edit, ...]
    safe: bool = True


class Diagnostic(Struct, frozen=True):
    """Why a program is refused."""

    code: Code
    message: str
    span: Span
    label: str = ""
    related: tuple[Label, ...] = ()
    notes: tuple[str, ...] = ()
    help: str = ""
    culprit: str | None = None  # the variable that blocks a promotion
    fix: Fix | None = None  # it has been tried; `help` is then its title
    file: str = ""  # in an audit, which may read several: see `Report.source_of`
    where: str = ""  # in a manuscript, the section or the figure


class DeriveError(Exception):
    """A request that cannot be met. The message is written for the user."""

    status = 2  # of the command line; 1 in a subclass that means "the answer is no"


class LimitError(DeriveError):
    """An input passes one of the limits in `derive.support.limits`."""


class AuditError(DeriveError):
    """The auditor refuses a certificate."""

    status = 1


class ParseError(Exception):
    """Ends parsing. Front ends turn it into a report, so callers of `check` never see it."""

    def __init__(self, message: str, span: Span, help: str = "", label: str = "") -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic("syntax", message, span, label, help=help)


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a misspelling of."""
    folded: dict[str, str] = {}
    for candidate in candidates:
        folded.setdefault(candidate.casefold(), candidate)
    # One wrong letter in a name of two is a ratio of one half.
    cutoff = 0.5 if len(name) <= 2 else 0.6
    matches = get_close_matches(name.casefold(), folded, n=3, cutoff=cutoff)
    if not matches:
        return None
    best = [m for m in matches if len(m) == len(matches[0]) and m[:-1] == matches[0][:-1]]
    return folded[name.casefold() if name.casefold() in best else min(best)]


def count(n: int, noun: str) -> str:
    """`1 field`, `2 fields`."""
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def declared_twice(what: str, name: str, again: Span, first: Span) -> Diagnostic:
    return Diagnostic(
        "name",
        f"the {what} `{name}` is declared twice",
        again,
        "declared again",
        (Label(first, "first declared here"),),
        help="rename one of the two" + (": there is no overloading" if what == "method" else ""),
    )
