"""Checks theorems at every step of a run, whichever calculus states them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from msgspec import Struct

from derive.core.run import Run, Step


class Verdict(Struct):
    """`step` is the first at which the theorem failed, if it did. `applied` is false if the run
    never met its hypothesis."""

    name: str
    statement: str
    applied: bool = False
    step: int | None = None
    reason: str = ""

    @property
    def holds(self) -> bool:
        return self.step is None


class State:
    """A configuration, with its derivation."""

    def __init__(self, run: Run, n: int) -> None:
        self.report = run.report(n)
        self.step: Step | None = run.steps[n - 1] if n else None


S = TypeVar("S", bound=State)

# Given the first, the previous and the current configuration, a theorem yields "" for an instance
# that holds, and a reason for one that does not.
Instances: TypeAlias = Callable[[S, S, S], Iterator[str]]


class Theorem(NamedTuple, Generic[S]):
    name: str
    statement: str
    instances: Instances[S]


class Verifying(Protocol):
    """Make it before the first step, and call `check` after each."""

    @property
    def verdicts(self) -> list[Verdict]: ...

    def check(self, step: Step) -> None: ...


class Verifier(Generic[S]):
    def __init__(self, run: Run, state: type[S], theorems: Iterable[Theorem[S]]) -> None:
        self._run, self._state = run, state
        self._first = self._before = state(run, 0)
        self._theorems = [(Verdict(t.name, t.statement), t.instances) for t in theorems]
        self._check(self._first, 0)

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for verdict, _ in self._theorems]

    def check(self, step: Step) -> None:
        self._check(self._state(self._run, step.number), step.number)

    def _check(self, now: S, n: int) -> None:
        for verdict, instances in self._theorems:
            for reason in instances(self._first, self._before, now) if verdict.holds else ():
                verdict.applied = True
                if reason:
                    verdict.step, verdict.reason = n, reason
                    break
        self._before = now


TYPES = ("types", "types are preserved")


def keeps_its_type(first: State, before: State, now: State) -> Iterator[str]:
    yield from (error.message for error in now.report.errors)
    same = now.report.select().node.type == first.report.select().node.type
    yield unless(same, "the type has changed")


def unless(holds: bool, reason: str) -> str:
    return "" if holds else reason
