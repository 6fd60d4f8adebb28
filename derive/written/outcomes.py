"""What judging makes of a line."""

from collections.abc import Sequence
from typing import Generic, Literal, TypeAlias

from msgspec import Struct

from derive.core.authored import Status
from derive.written.logic import Goal, Mistake, Options, Proof
from derive.written.outline import PendingJudgement
from derive.written.statements import C, Statement, T, Unusable

Reason: TypeAlias = Literal[
    "follows",  # from its premises as written
    "filled",  # with steps of ours
    "repeats",  # it names no rule, and is its one premise
    "unusable",
    "slip",  # its rule does not give it
    "echo",  # nor here, but only since a premise has a slip
    "misdeclared",  # a premise leaves out a declaration, and with that it does not hold
    "underivable",  # it has no written proof, and there is none
    "generous",  # it shows more sharing than we derive
    "undecided",  # the search gave up
    "untyped",  # a hole hides the type of a variable
    "unsupported",  # a premise cannot be used
    "unplaced",  # it needs a memory, and a manuscript shows it apart from its configuration
]
_STATUSES: dict[Reason, Status] = {
    "follows": "valid", "filled": "derived", "repeats": "derived",
    "slip": "invalid", "echo": "invalid", "underivable": "invalid", "misdeclared": "invalid",
}  # fmt: skip
HOLE = "?"


class Read(Struct, Generic[T], frozen=True, eq=False):
    statement: Statement[T] | Unusable
    rule: str  # as the kernel has it if it does, `HOLE`, or "" if none is named


class Outcome(Struct, Generic[T, C], eq=False):
    """A line, and what we make of it."""

    line: PendingJudgement
    read: Read[T]
    outcome: Reason = "unusable"
    goal: Goal[T, C] | None = None
    premises: "Sequence[Outcome[T, C] | None]" = ()
    # What it offers to the line below, with the proof if it has one. Only holes make it several.
    offers: dict[Proof[T, C], Proof[T, C] | None] = {}
    slip: Mistake[T, C] | None = None
    found: Options[T, C] = ()  # in place of what it claims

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
            return "invalid" if self.read.statement.kind == "invalid" else "unread"
        status = _STATUSES.get(self.outcome, "unproved")
        if status != "invalid" and self.has_holes:
            return "unproved"
        return "derived" if status == "valid" and not self.read.rule else status
