"""Checks the remarks `x now sealed` and `x now imm` of a run's figure.

They depend on types that the figure does not print. So they can be checked only against the typed
run of the figure's own program, when the audit was given that.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any

from msgspec import Struct

from derive.audit import kernel as k
from derive.coe.eval.machine import Machine
from derive.coe.syntax import ast as s
from derive.coe.type_checker import check_source
from derive.coe.written.terms import kernel_term
from derive.core.errors import DeriveError
from derive.core.source import Source
from derive.support.trampoline import trampoline
from derive.written.findings import listed
from derive.written.rulings import UNCHECKED, Ruling

_MOST_STEPS = 2_000


class _Change(Struct, frozen=True):
    """The references that a step seals or makes imm, under the word that a remark uses."""

    step: int
    memory_size: int  # after the step; it rules most configurations out cheaply
    references: Mapping[str, Set[str]]


class TypedRuns:
    def __init__(self, terms: k.Terms) -> None:
        self._terms = terms
        self._runs: dict[Source, tuple[Machine, list[_Change]] | None] = {}

    def check(
        self, programs: Sequence[Source], reached: k.Term, word: str, names: Set[str]
    ) -> Ruling:
        """Whether the step that leads to the configuration `reached` makes `names` so."""
        for program in programs:
            wrong = None
            for change in self._steps_to(program, reached):
                if names <= (actual := change.references[word]):
                    return Ruling("valid", f"it holds in the run of {program.name}")
                wrong = wrong or (change.step, actual)
            if wrong:
                step, actual = wrong
                which = listed(f"`{x}`" for x in sorted(actual)) if actual else "no reference"
                where = f"in the run of {program.name}, step {step}"
                return Ruling("invalid", f"{where} makes {which} {word}")
        return UNCHECKED

    def _steps_to(self, program: Source, reached: k.Term) -> Iterator[_Change]:
        if program not in self._runs:
            self._runs[program] = _typed_run(program)
        if (found := self._runs[program]) is None:
            return
        run, changes = found
        for change in changes:
            if change.memory_size == len(reached.parts[1].labels) and self._terms.alike(
                self._configuration(run, change.step), reached
            ):
                yield change

    def _configuration(self, run: Machine, step: int) -> k.Term:
        configuration: Any = run.configuration(step)  # `kernel_term` takes it as it does a term
        return trampoline(kernel_term(self._terms, configuration, {}))


def _typed_run(program: Source) -> tuple[Machine, list[_Change]] | None:
    """None if the program is refused, or cannot be run."""
    try:
        report = check_source(program, "modifiers")
        if not report.ok:
            return None
        run = Machine(report)
        steps = list(run.go(_MOST_STEPS))
    except DeriveError:
        return None
    first = run.configuration(0)
    assert isinstance(first, s.Configuration)
    size, changes = len(first.memory.objects), []
    sealed: Set[str] = frozenset()
    for step in steps:
        size += step.rule == "new"
        references = {"sealed": step.sealed - sealed, "imm": set(step.frozen)}
        changes.append(_Change(step.number, size, references))
        sealed = step.sealed
    return run, changes
