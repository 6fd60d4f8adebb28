"""A table of classes for the kernel, and our checker's derivations put through it."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import derive.coe.pretty.judgements  # noqa: F401  (so that any view can write the nodes)
from derive.audit import kernel as k
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type
from derive.coe.typing.calculation import Budget
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.coercion import Reference
from derive.coe.typing.conditions import MethodName
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.fixpoint import derive_methods
from derive.coe.typing.infer import TypeChecker
from derive.coe.typing.judgement import Node
from derive.coe.written.changed import changed_system
from derive.coe.written.classes import Assembly
from derive.coe.written.search import Goal, Proof
from derive.coe.written.terms import Subjects, kernel_term, kernel_type, own_type
from derive.core.links import RES
from derive.core.rules import ChangedRules
from derive.support.trampoline import Recursion, trampoline

Step: TypeAlias = Callable[[str, Goal, Sequence[Proof], k.Type | None], Proof | None]


class Table:
    """One set of classes in one system, as the checker has it and as the kernel does."""

    def __init__(
        self,
        assembly: Assembly,
        system: str,
        terms: k.Terms,
        subjects: Subjects,
        changes: ChangedRules | None = None,
    ) -> None:
        self.assembly, self._subjects = assembly, subjects
        self.classes = ClassTable(assembly.program(), system, changes)
        self.methods, self._signatures, *_ = derive_methods(self.classes, Budget())
        fields = {
            name: {f: kernel_type(t) for f, t in known.fields}
            for name, known in self.classes.fields.items()
        }
        self.rules = k.Objects(system, terms, fields)
        for key, method in self.classes.methods.items():
            parameters = dict(zip(method.names, map(kernel_type, method.types), strict=True))
            links = [["res" if link == RES else link for link in x] for x in self._signatures[key]]
            links = [["res"]] * len(links) if system == "standard" else links
            signature = k.close(
                (x, parameters[x], own) for x, own in zip(method.names, links, strict=True)
            )
            body = trampoline(kernel_term(terms, method.declaration.body, {}, subjects.terms))
            self.rules.methods[key] = k.Method(
                parameters, signature, kernel_type(method.result), body
            )
        if changes:
            self.rules = changed_system(changes, self.rules)

    def check(self, goal: Goal) -> Node:
        """Our algorithm's derivation. What the goal has sealed, a promotion may seal."""
        scope: dict[str, Type | Reference] = {
            x: Reference(Type(t.name, "mut"), True) if t.modifier == k.SEAL else own_type(t)
            for x, t in goal.scope.items()
        }
        term = self._subjects(goal.term)
        assert isinstance(term, s.Term)
        classes = {x: link for x, (_, link) in goal.memory.items()}
        inference = TypeChecker(
            self.classes, self._signatures, scope, Budget(), lambda x: classes.get(x, x)
        )
        return inference.derive(term, goal.type and own_type(goal.type), Demand("kept"))

    def replay(
        self, node: Node, memory: k.Context, place: k.Place, step: Step
    ) -> Recursion[Proof | None]:
        """The kernel's own proof by the checker's rules and types, if it agrees with them."""
        term = self._term(node)
        if node.rule not in self.rules.table:
            return None
        keeps_term = not self.rules.table[node.rule].kinds
        places = [place] if keeps_term else self.rules.places(term, place)
        premises = []
        for premise, its_place in zip(node.premises, places, strict=False):
            is_body = not keeps_term and premise is node.premises[-1]
            inner = without(memory, term.bound) if is_body and term.bound else memory
            premises.append((yield self.replay(premise, inner, its_place, step)))
            if premises[-1] is None:
                return None
        context = None
        if node.rule == "t-share":
            links = node.context.coeffects
            context = {x: (kernel_type(t), links[x].name) for x, t in node.context.types.items()}
        t = None if node.rule == "t-meth" else kernel_type(node.type)
        goal = Goal(term, {}, context=context, memory=memory, place=place)
        return step(node.rule, goal, premises, t)

    def _term(self, node: Node) -> k.Term:
        subject = node.conclusion.subject
        if node.rule == "t-meth":
            assert isinstance(subject, MethodName)
            return self.rules.terms.make("method", [subject.key])
        return self._subjects.terms[subject]


def without(memory: Mapping[str, tuple[k.Type, int]], x: str) -> k.Context:
    """A local variable hides the reference of its name."""
    return {y: entry for y, entry in memory.items() if y != x} if x in memory else memory
