"""Checks that one written configuration reduces to another, up to the names of new references."""

from collections.abc import Callable, Iterator, Set
from typing import Any

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.coe.eval.reduction import STEP_RULES
from derive.coe.eval.substitution import Substitution
from derive.coe.eval.written import reductions
from derive.coe.syntax import ast as s
from derive.coe.written.table import Table
from derive.coe.written.terms import Subjects, kernel_term
from derive.support.trampoline import trampoline
from derive.written.document import WrittenStep
from derive.written.logic import subject_text
from derive.written.reductions import SHOWN, Reached, follow
from derive.written.rulings import Ruling


class Reducer:
    """Runs configurations that are terms of the kernel, with our evaluator."""

    def __init__(self, terms: k.Terms, subjects: Subjects) -> None:
        self._terms, self._subjects = terms, subjects
        self._has_negated = False

    def check(self, table: Table, left: k.Term, right: k.Term, arrow: WrittenStep) -> Ruling:
        old, size = set(left.parts[1].labels), len(right.parts[1].labels)
        wanted = self._canonical(right, old)

        def is_wanted(reached: k.Term) -> bool:
            is_as_large = len(reached.parts[1].labels) == size
            return is_as_large and self._terms.alike(self._canonical(reached, old), wanted)

        self._has_negated = False
        ruling = follow(left, self._steps(table, left), is_wanted, self._text, arrow, STEP_RULES)
        if (
            ruling.status == "invalid"
            and self._has_negated
            and (arrow.steps != 1 or is_wanted(left))
        ):
            arrow = replace(arrow, steps=None)
            return follow(left, self._steps(table, left), is_wanted, self._text, arrow, ())
        return ruling

    def _steps(self, table: Table, left: k.Term) -> Iterator[Reached[k.Term]]:
        """`-2` may be an operation or the constant that it gives, so that step may be counted or
        not. It is left out here, and `_has_negated` says that there was one."""
        start = self._subjects(left)
        assert isinstance(start, s.Configuration)
        term = start.term
        for rule, reached in reductions(table.classes, table.methods, start):
            before, term = term, reached().term
            if rule == "op" and self._terms.alike(*map(self._kernel_term, (before, term))):
                self._has_negated = True
            else:
                yield rule, self._lazily(reached)

    def _lazily(self, reached: Callable[[], s.Configuration]) -> Callable[[], k.Term]:
        return lambda: self._kernel_term(reached())

    def _kernel_term(self, e: Any) -> k.Term:
        return trampoline(kernel_term(self._terms, e, {}))

    def _text(self, configuration: k.Term) -> str:
        return " | ".join(subject_text(self._subjects(e), SHOWN) for e in configuration.parts)

    def _canonical(self, configuration: k.Term, old: Set[str]) -> k.Term:
        """With its new references named in an order that does not depend on their names."""
        term, memory = configuration.parts
        cells = dict(zip(memory.labels, memory.parts, strict=True))
        new = cells.keys() - old
        if not new:
            return configuration
        names: dict[str, str] = {}

        def visit(roots: list[k.Term]) -> None:
            todo = roots[::-1]
            while todo:
                e = todo.pop()
                if e.kind == "var" and (x := e.labels[0]) in new and x not in names:
                    names[x] = f"#{len(names)}"
                    todo.append(cells[x])
                elif not self._terms.free(e).isdisjoint(new):
                    todo += reversed(e.parts)

        def outline(x: str, depth: int = 3) -> tuple[object, ...]:
            if x not in new or x in names or not depth:
                return (names.get(x, "#" if x in new else x),)
            values = (e.labels[0] if e.labels else e.kind for e in cells[x].parts)
            return (cells[x].labels[0], *(outline(value, depth - 1) for value in values))

        visit([term, *(cells[x] for x in sorted(old) if x in cells)])
        garbage = [x for x in cells if x in new and x not in names]
        held = {y for x in garbage for y in self._terms.free(cells[x])}
        garbage.sort(key=lambda x: (x in held, repr(outline(x))))
        visit([self._terms.make("var", [x]) for x in garbage])
        return self._renamed(term, cells, names)

    def _renamed(self, term: k.Term, cells: dict[str, k.Term], names: dict[str, str]) -> k.Term:
        make, e = self._terms.make, self._subjects(term)
        assert isinstance(e, s.Term)
        e = Substitution()(e, {x: s.Var(e.span, name) for x, name in names.items()})

        def value(v: k.Term) -> k.Term:
            return make("var", [names.get(v.labels[0], v.labels[0])]) if v.kind == "var" else v

        objects = (make("object", cell.labels, map(value, cell.parts)) for cell in cells.values())
        memory = make("memory", (names.get(x, x) for x in cells), objects)
        return make("conf", (), (self._kernel_term(e), memory))
