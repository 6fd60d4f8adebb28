"""What a run is to the views, whichever calculus reduces it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Set
from typing import Literal, Protocol, TypeAlias

from msgspec import Struct

from derive.core.errors import DeriveError, Diagnostic, Span, count
from derive.core.json import Json
from derive.core.report import Report
from derive.support import limits
from derive.support.progress import advance

Outcome: TypeAlias = Literal["value", "null", "limit"]


class Step(Struct, frozen=True, eq=False):
    """One reduction. `redex`, `contractum` and `written` are subjects, for `Notation.write`."""

    number: int
    rule: str
    redex: object
    contractum: object
    written: object = None  # the object that was created or changed
    sealed: Set[str] = frozenset()  # all references that are sealed afterwards
    frozen: tuple[str, ...] = ()  # the references that have just become imm
    capsules: tuple[str, ...] = ()  # the references just bound or passed at a caps type
    newly_sealed: tuple[str, ...] = ()
    reference: str | None = None  # that of `written`
    immutables: tuple[str, ...] = ()  # the references just bound, passed or stored at an imm type


class Placed(Protocol):
    """A subject that has a place in the source."""

    @property
    def span(self) -> Span: ...


class Run(ABC):
    """Steps are taken on demand and kept. Configuration n is the one after n steps."""

    def __init__(self, first: Report) -> None:
        self.first = first
        self.steps: list[Step] = []

    def go(self, max_steps: int = limits.STEPS) -> Iterator[Step]:
        """Takes steps until there is none left, or there are `max_steps` in all."""
        while len(self.steps) < max_steps and self.redex(len(self.steps)) is not None:
            self.steps.append(self._reduce())
            advance("running, step", len(self.steps))
            yield self.steps[-1]

    def reach(self, n: int) -> bool:
        """Runs to configuration `n`, and tells whether there is one."""
        for _ in self.go(n):
            pass
        return n <= len(self.steps)

    def require(self, n: int) -> None:
        """Runs to configuration `n`, which the user has asked for."""
        if n < 0 or not self.reach(n):
            ended = "" if n < 0 else f": the run ends after {count(len(self.steps), 'step')}"
            raise DeriveError(f"there is no step {n}{ended}")

    @property
    def outcome(self) -> Outcome:
        """`limit` for as long as another step could be taken."""
        if self.redex(len(self.steps)) is not None:
            return "limit"
        return "null" if self.stuck else "value"

    @property
    def stuck(self) -> Diagnostic | None:
        """Why the last configuration is no value, yet has no redex."""
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        """What may surprise whoever started the run."""
        return ()

    def to_json(self) -> Json:
        """The object that `derive run --json` prints."""
        steps = [
            {"rule": step.rule, "sealed": sorted(step.sealed), "imm": list(step.frozen)}
            for step in self.steps
        ]
        return {"outcome": self.outcome, **self._result_json(), "steps": steps}

    @abstractmethod
    def redex(self, n: int) -> Placed | None:
        """The subterm of configuration `n` that the next step reduces, or None."""

    @abstractmethod
    def configuration(self, n: int) -> object:
        """Configuration `n`, as a subject."""

    @abstractmethod
    def term(self, n: int, *, hole: bool = False, depth: int | None = None) -> tuple[object, bool]:
        """The term of configuration `n`, or with `hole` the evaluation context of its redex.

        `depth` bounds the levels around the redex. The flag tells whether none was left out.
        """

    @abstractmethod
    def report(self, n: int) -> Report:
        """Configuration `n` with its full derivation as `main`."""

    @abstractmethod
    def _reduce(self) -> Step: ...

    @abstractmethod
    def _result_json(self) -> Json:
        """The keys `value` and `memory` of the run's JSON."""
