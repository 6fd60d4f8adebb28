"""A run as text, a step at a time."""

from collections.abc import Collection, Iterator
from heapq import nsmallest

from derive.core.run import Run, Step
from derive.core.theorems import Verdict
from derive.pretty import Notation
from derive.pretty.plain import plain
from export.text import WIDTH

_DEPTH = 20  # levels shown around the redex: a deep recursion would take quadratic time
_LISTED = 12
_INDENT = " " * 20


class StepWriter:
    def __init__(self, run: Run, *, details: bool = False, most: int = WIDTH) -> None:
        self._run = run
        self._notation = Notation(run.first.select().root, whole=False)
        self._details = details
        self._most = most

    def start(self) -> str:
        return f"{0:>5}  {'':<13}{self._text(self._run.configuration(0))}"

    def step(self, step: Step) -> Iterator[str]:
        """The rule with the term that it leads to, and under that what the step did."""
        yield f"{step.number:>5}  {step.rule:<13}{self._term(step.number)}"
        if self._details:
            yield f"{_INDENT}by {self._text(step.redex)} → {self._text(step.contractum)}"
            yield f"{_INDENT}in {self._term(step.number - 1, hole=True)}"
        changes = []
        if step.written:
            changes.append(f"{step.reference} ↦ {self._text(step.written)}")
        if len(step.sealed) > _LISTED:
            new = f", of which new: {_listed(step.newly_sealed)}" if step.newly_sealed else ""
            changes.append(f"sealed: {len(step.sealed):,} references{new}")
        elif step.sealed:
            changes.append(f"sealed: {_listed(step.sealed)}")
        if step.frozen:
            changes.append(f"now imm: {_listed(step.frozen)}")
        if changes:
            yield _INDENT + "    ".join(changes)

    def end(self) -> str:
        return self._text(self._run.configuration(len(self._run.steps)), 8)

    def _term(self, n: int, hole: bool = False) -> str:
        e, is_whole = self._run.term(n, hole=hole, depth=_DEPTH * self._most // WIDTH)
        return self._text(e) if is_whole else f"… {self._text(e)} …"

    def _text(self, subject: object, lines: int = 1) -> str:
        return plain(self._notation.write(subject), self._most * lines)


def verdict_line(verdict: Verdict) -> str:
    if not verdict.holds:
        return f"✗ FAILS   {verdict.statement}: at step {verdict.step}, {verdict.reason}"
    return f"✓ held    {verdict.statement}{'' if verdict.applied else ' (no instance in this run)'}"


def _listed(references: Collection[str]) -> str:
    first = nsmallest(_LISTED, references, key=lambda x: (len(x), x))
    more = len(references) - len(first)
    return ", ".join(first) + (f" and {more:,} more" if more else "")
