"""Runs a program without typing its steps, and watches for a broken guarantee.

A value counts as imm or caps when it is bound, passed or stored at such a type, and a variable is
in scope while the run may still use it. The search can always bind a value and use a variable, and
the program that it reports then shows the damage in its own text.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, dropwhile
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from derive.coe.eval.machine import Machine
from derive.coe.eval.reduction import datum
from derive.coe.pretty.terms import term
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import has_links
from derive.coe.typing.program import main_of, program_of
from derive.core.errors import count
from derive.core.links import RES
from derive.core.report import Report
from derive.core.run import Step
from derive.pretty.plain import plain
from derive.support.partition import Partition

Guarantee: TypeAlias = Literal["sharing", "immutability", "capsule"]
Fields: TypeAlias = dict[str, list[str]]  # the references that each object holds

_STEPS: Final = 200
_HOLE: Final = "[ ]"


class Damage(Struct, frozen=True):
    """The guarantee that a run breaks, and a clause that says at which step and how."""

    breaks: Guarantee
    how: str


def watch(report: Report) -> Damage | None:
    """The first damage that the run of an accepted program does, if the run is short."""
    machine = Machine(report, seals=False)
    damage = _Watch(report, machine).run()
    return None if machine.reach(_STEPS + 1) else damage


class _Watch:
    def __init__(self, report: Report, machine: Machine) -> None:
        self._report, self._machine = report, machine
        program = program_of(report)
        objects = program.syntax.memory.objects if program.syntax.memory else ()
        self._first: Fields = {o.reference.text: _held(o) for o in objects}
        self._fields = dict(self._first)
        self._immutable: dict[str, int] = {}  # since which step
        imm = (o for o in objects if program.table.resolve(o.written)[0].modifier == "imm")
        self._freeze((o.reference.text for o in imm), 0)

    def run(self) -> Damage | None:
        for step in self._machine.go(_STEPS):
            if damage := self._assigned(step) or self._aliased(step):
                return damage
            if isinstance(step.written, s.Object):
                self._fields[step.written.reference.text] = _held(step.written)
            self._freeze(step.immutables, step.number)
        has_ended = self._machine.outcome == "value" and has_links(self._report.system)
        return self._shared() if has_ended and self._first else None

    def _reach(self, roots: Iterable[str]) -> set[str]:
        """The mutable objects that can be reached from `roots`."""
        found, todo = set[str](), list(roots)
        while todo:
            if (x := todo.pop()) not in found and x not in self._immutable:
                found.add(x)
                todo += self._fields[x]
        return found

    def _freeze(self, roots: Iterable[str], number: int) -> None:
        self._immutable |= dict.fromkeys(self._reach(roots), number)

    def _step(self, number: int) -> str:
        step = self._machine.steps[number - 1]
        assert isinstance(step.redex, s.Term)
        if step.rule in ("block", "hold") and s.declared(step.redex):
            return f"step {number} (which binds `{s.declared(step.redex)}`)"
        return f"step {number} (`{plain(term(step.redex), 60)}`)"

    def _assigned(self, step: Step) -> Damage | None:
        if step.rule != "field-assign" or step.reference not in self._immutable:
            return None
        since = self._immutable[step.reference or ""]
        when = self._step(since) if since else "the first memory"
        how = f"{self._step(step.number)} changes an object that has been immutable since {when}"
        return Damage("immutability", how)

    def _aliased(self, step: Step) -> Damage | None:
        for capsule in step.capsules:
            owned = self._reach([capsule])
            for name, reference in self._variables(step):
                if not owned.isdisjoint(reached := self._reach([reference])):
                    part = "it" if capsule in reached else "a part of it"
                    how = f"takes a value as a capsule, though `{name}` reaches {part}"
                    return Damage("capsule", f"{self._step(step.number)} {how}")
        return None

    def _variables(self, step: Step) -> Iterator[tuple[str, str]]:
        """The mut and read variables that the run may use after this step, with their values."""
        yield from ((x, x) for x in self._first)
        context = list(s.walk(self._machine.term(step.number - 1, hole=True)[0]))
        later = list(dropwhile(lambda e: not (isinstance(e, s.Var) and e.name == _HOLE), context))
        before = context[: len(context) - len(later)]
        held = {s.declared(e): datum(e.init) for e in before if isinstance(e, s.Held)}
        later += s.walk(step.redex.body) if isinstance(step.redex, s.Block) else ()
        for e in later:
            # In what is still to run, a checked reference is a variable that has been replaced.
            if isinstance(e, s.Checked) and isinstance(e.term, s.Var) and not e.term.held:
                name, t, value = self._report.source[e.span], e.type, datum(e)
            elif isinstance(e, s.Var) and e.held:
                name, t, value = e.name, e.held, held.get(e.name)
            else:
                continue
            if t.modifier in ("mut", "read") and isinstance(value, str) and value in self._fields:
                yield name, value

    def _shared(self) -> Damage | None:
        main, steps = main_of(self._report), self._machine.steps
        result = datum(self._machine.term(len(steps))[0]) if main.type.modifier else None
        if isinstance(result, str) and main.type.modifier == "imm":
            self._freeze([result], len(steps))
        sharing = self._sharing(self._fields)
        links = {x: main.context.coeffects[x].name for x in self._first if x not in self._immutable}
        for x, y in combinations(links, 2):
            if links[x] != links[y] and sharing.find(x) == sharing.find(y):
                how = f"makes `{x}` and `{y}` share, though the context does not link them"
                return Damage("sharing", f"{self._step(self._joining(x, y))} {how}")
        for x, link in links.items() if isinstance(result, str) else ():
            if link != RES and sharing.find(x) == sharing.find(str(result)):
                shares = "is" if result == x else f"`{result}` shares with"
                how = f"the result {shares} `{x}`, though the context does not link `{x}` to it"
                return Damage("sharing", f"which ends after {count(len(steps), 'step')}, {how}")
        return None

    def _sharing(self, fields: Fields) -> Partition[str]:
        edges = ((x, y) for x, held in fields.items() for y in held)
        return Partition(edge for edge in edges if self._immutable.keys().isdisjoint(edge))

    def _joining(self, x: str, y: str) -> int:
        """The step after which `x` and `y` share until the end."""
        fields, last = dict(self._first), 1
        for step in self._machine.steps:
            sharing = self._sharing(fields)
            last = last if sharing.find(x) == sharing.find(y) else step.number
            if isinstance(step.written, s.Object):
                fields[step.written.reference.text] = _held(step.written)
        return last


def _held(entry: s.Object) -> list[str]:
    return [value.name for value in entry.values if isinstance(value, s.Var)]
