"""What a node has besides, in a derivation that a person wrote."""

from collections.abc import Mapping
from typing import Final, Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.core.context import Context
from derive.core.errors import Diagnostic, Span
from derive.core.links import Link, Links
from derive.core.source import Source

Status: TypeAlias = Literal["valid", "derived", "unproved", "invalid", "unread"]
STATUSES: Final[tuple[Status, ...]] = ("valid", "derived", "unproved", "invalid", "unread")


class Authored(Struct, frozen=True, eq=False):
    """A judgement that the author wrote, and what the audit says of it."""

    status: Status
    rule: str  # that the author named, or ""
    text: str  # the judgement as we read it
    source: Source
    span: Span
    message: str  # one sentence, whatever the status
    finding: Diagnostic | None = None  # unless it is valid or derived
    name: str = ""  # the author's, for the subderivation that ends here
    has_holes: bool = False  # whether a `?` stands in it, or for it

    @property
    def line(self) -> int:
        return self.source.position(self.span.start)[0]

    def unanswered(self) -> "Authored":
        """For a view of an exercise: it does not say what fills its holes, or that nothing does."""
        if not (self.has_holes and self.finding):
            return self
        finding = Diagnostic("hole", "this has a hole to fill", self.span, file=self.source.name)
        return replace(self, status="unproved", message=finding.message, finding=finding)


class Verbatim(Struct, frozen=True, eq=False):
    """The subject of a node that has no judgement: one that we could not read, or dots."""

    text: str


class Naming(Struct, frozen=True, eq=False):
    """The author's names, as in `ℓ′`, `ℓ1`, `σ2`, `Γ`, `e0`: digits at the end are a subscript.

    `links` and `seals` have all that occur, those of the steps that we filled in too. `phrases`
    has the contexts, link sets, terms and memories that were written by name, by identity.
    `spelled` has each context that was written with a name in it, as its parts and the symbols
    between them: `, + ⊕ × ( ) [ ]`. A number there is a seal.
    """

    links: Mapping[Link, str] = {}
    seals: Mapping[int, str] = {}
    phrases: Mapping[object, str] = {}
    spelled: Mapping[Context, tuple[Context | Links | str | int, ...]] = {}
