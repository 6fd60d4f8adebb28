"""The result of checking one written judgement."""

from collections.abc import Sequence
from typing import Generic, Literal, TypeAlias

from msgspec import Struct

from derive.audit.kernel import Proof
from derive.core.authored import Status
from derive.written.document import Tree
from derive.written.logic import Goal, Mistake, Options
from derive.written.statements import C, Statement, T, Unusable

Reason: TypeAlias = Literal[
    "follows",  # from its premises as written
    "filled",  # with steps of ours
    "repeats",  # it names no rule, and is its one premise
    "unusable",
    "mistake",  # its rule does not give it
    "echo",  # nor here, but only since a premise has a mistake
    "misdeclared",  # a premise leaves out a declaration, and with that it does not hold
    "underivable",  # it has no written proof, and there is none
    "generous",  # it shows more sharing than we derive
    "undecided",  # the search gave up
    "untyped",  # a hole hides the type of a variable
    "unsupported",  # a premise cannot be used
    "unplaced",  # its rule depends on its surroundings, which are not shown
]
_STATUSES: dict[Reason, Status] = {
    "follows": "valid", "filled": "derived", "repeats": "derived",
    "mistake": "invalid", "echo": "invalid",
    "underivable": "invalid", "misdeclared": "invalid",
    "generous": "unproved", "undecided": "unproved", "untyped": "unproved",
    "unsupported": "unproved", "unplaced": "unproved", "unusable": "unproved",
}  # fmt: skip
_OF_UNUSABLE: dict[str, Status] = {
    "invalid": "invalid", "unread": "unread", "undefined": "unread", "hole": "unproved",
    "foreign": "unproved",
}  # fmt: skip
HOLE = "?"


class Read(Struct, Generic[T], frozen=True, eq=False):
    statement: Statement[T] | Unusable
    rule: str  # as the kernel has it if it does, `HOLE`, or "" if none is named


class Outcome(Struct, Generic[T, C], eq=False):
    """A written judgement, with its status and the proofs or the mistake that decided it."""

    line: Tree
    read: Read[T]
    outcome: Reason = "unusable"
    goal: Goal[T, C] | None = None
    premises: "Sequence[Outcome[T, C] | None]" = ()
    # What it offers to the line below, with the proof if it has one. Only holes make it several.
    offers: dict[Proof[T, C], Proof[T, C] | None] = {}
    mistake: Mistake[T, C] | None = None
    found: Options[T, C] = ()  # in place of what it claims
    # A line above it that is wrong, or has no proof. What follows from that is not a fact.
    doubted: "Outcome[T, C] | None" = None

    @property
    def statement(self) -> Statement[T]:
        assert isinstance(self.read.statement, Statement)
        return self.read.statement

    @property
    def has_holes(self) -> bool:
        statement = self.read.statement
        return isinstance(statement, Statement) and (statement.has_holes or self.read.rule == HOLE)

    @property
    def status(self) -> Status:
        if isinstance(self.read.statement, Unusable):
            return _OF_UNUSABLE[self.read.statement.kind]
        status = _STATUSES[self.outcome]
        if status != "invalid" and self.has_holes:
            return "unproved"
        return "derived" if status == "valid" and not self.read.rule else status
