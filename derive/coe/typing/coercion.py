"""Checking against a type: when t-sub, t-prom and t-imm are used."""

from collections.abc import Callable, Hashable, Mapping

from msgspec import Struct

from derive.coe.syntax.types import UNKNOWN, Type, is_subtype, promoted
from derive.coe.typing import diagnostics, rules
from derive.coe.typing.calculation import Calculation
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.judgement import Gamma, Node
from derive.coe.typing.sharing import classes, linked_to_result, result_class
from derive.core.links import RES
from derive.core.rules import ChangedRules
from derive.support.partition import Partition


class Reference(Struct, frozen=True):
    """A reference in scope. Unlike a variable, it may be sealed, and may share in memory."""

    type: Type
    created: bool


class Coercion:
    """Takes an expression from its own type to the one that its place demands."""

    def __init__(
        self,
        c: Calculation,
        system: str,
        scope: Mapping[str, Type | Reference],
        class_in_memory: Callable[[str], Hashable],
    ) -> None:
        self._c = c
        self._recovery = system == "recovery"
        self._scope = scope
        self._class_in_memory = class_in_memory

    def cut(self, node: Node) -> Node:
        """t-prim or t-imm, where it changes the context."""
        if node.type.is_immutable and result_class(node.context):
            return rules.t_imm(self._c, node)
        return node

    def finish(self, node: Node) -> Node:
        """What follows each rule that is directed by syntax."""
        return self.cut(node)

    def discard(self, node: Node) -> Node:
        return rules.t_discard(self._c, node)

    def check(self, node: Node, expected: Type, demand: Demand) -> Node:
        """t-sub if that is enough, else promotion, else a failure."""
        found = node.type
        if found == expected or UNKNOWN in (found, expected):
            return node
        if not is_subtype(found, expected):
            better = promoted(found)
            if better is None or not is_subtype(better, expected):
                failure = diagnostics.mismatch(node, expected, demand)
                return self.cut(rules.t_sub(self._c, node, expected).failed(failure))
            promote = self._recover if self._recovery else self._promote
            node = promote(node, expected, demand)
        if node.type != expected:
            node = rules.t_sub(self._c, node, expected)
        return self.cut(node)

    def _promote(self, node: Node, expected: Type, demand: Demand) -> Node:
        blockers = self._blockers(node.context, demand)
        if not blockers and (groups := self._shared_in_memory(node.context)):
            node = rules.t_share(self._c, node, groups)
            blockers = self._blockers(node.context, demand)
        if not blockers:
            return rules.t_prom(self._c, node)
        in_memory = isinstance(self._scope.get(blockers[0]), Reference)
        failure = diagnostics.promotion_blocked(node, expected, demand, blockers, in_memory)
        return rules.t_prom(self._c, node, refused=True).failed(failure)

    def _blockers(self, gamma: Gamma, demand: Demand) -> list[str]:
        def sealable(x: str) -> bool:
            entry = self._scope.get(x)
            return isinstance(entry, Reference) and (entry.created or demand.place == "main")

        linked = linked_to_result(gamma)
        return [x for x in linked if promoted(gamma.types[x]) and not sealable(x)]

    def _shared_in_memory(self, gamma: Gamma) -> list[list[str]]:
        """The groups of references that, by sharing in memory, link more of Γ to the result."""
        groups: dict[Hashable, list[str]] = {}
        for x, t in gamma.types.items():
            if isinstance(self._scope.get(x), Reference) and t.modifier != "imm":
                groups.setdefault(self._class_in_memory(x), []).append(x)
        news = [g for g in groups.values() if len({gamma.coeffects[x].name for x in g}) > 1]
        if not news or not (linked := classes(gamma).get(RES)):
            return []
        joined = Partition([*classes(gamma).values(), *news])
        return [group for group in news if joined.find(group[0]) == joined.find(linked[0])]

    def _recover(self, node: Node, expected: Type, demand: Demand) -> Node:
        rule = rules.t_recov_iso if node.type.modifier == "mut" else rules.t_recov_imm
        recovered = rule(self._c, node)
        blockers = [x for x, t in node.context.types.items() if promoted(t)]
        if blockers:
            return recovered.failed(diagnostics.recovery_blocked(node, expected, demand, blockers))
        return recovered


class Changes(ChangedRules, frozen=True):
    """Changed rules that the type checker can apply: their `Coercion` sees every node it makes."""

    def coercion(
        self,
        c: Calculation,
        table: ClassTable,
        scope: Mapping[str, Type | Reference],
        class_in_memory: Callable[[str], Hashable],
    ) -> Coercion:
        raise NotImplementedError
