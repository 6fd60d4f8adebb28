"""The operations on contexts, for any formula that a rule may have.

`derive.coe.typing.sharing` is faster, but relies on what our own rules guarantee: a scalar is never
empty, and has no link of the context that it multiplies. A changed rule guarantees neither.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Literal

from msgspec import Struct

from derive.coe.syntax.types import Type
from derive.coe.typing.judgement import Gamma, Step
from derive.core.context import EMPTY, Context
from derive.core.derivation import Merge, Product, Sealing, Sum
from derive.core.links import NO_LINKS, RES, Link, Links


class Obstacle(Struct, frozen=True):
    """Why a rule does not apply."""

    reason: Literal[
        "lookup",  # what was looked up under `name` is `found`, which has not the rule's form
        "premise",  # `premise` has the type `found`, and must have `needed`
        "condition",  # the side condition with the number `condition` fails, because of `name`
        "linearity",  # `name` is caps or sealed, and is on both sides of ⊕
        "sum",  # `name` has two types
        "seal",  # `name` is read, and would be sealed
        "undefined",  # the conclusion's type is undefined
        "goal",  # and here it is not the one that is wanted
    ]
    name: str = ""
    premise: int | None = None
    condition: int = 0
    found: Type | None = None
    needed: Type | None = None


class ContextAlgebra:
    """Calculates within one inference, and records each step and the first that is undefined.

    A sharing class of a premise counts as one link, its name. An entry `x :∅ T` is no entry.
    """

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.obstacle: Obstacle | None = None
        self._members: dict[Links, frozenset[Link]] = {NO_LINKS: frozenset()}

    def union(self, sets: Iterable[Links]) -> Links:
        return reduce(self._union, sets, NO_LINKS)

    def times(self, scalars: tuple[Links, ...], context: Gamma) -> Gamma:
        """(X₁ ∪ … ∪ Xₙ) × Γ."""
        scalar = self.union(scalars)
        result: Gamma = Context({}, {})
        if scalar is not NO_LINKS:
            replaced = {x: self._replaced(scalar, x) for x in set(context.coeffects.values())}
            entries = [(x, replaced[links]) for x, links in context.coeffects.items()]
            result = Context(context.types, self._closed(entries)[0])
        self.steps.append(Product(scalars, context, result))
        return result

    def plus(self, contexts: Sequence[Gamma], is_linear: bool) -> Gamma:
        """Γ₁ ⊕ … ⊕ Γₙ, or the same with +."""
        if len(contexts) < 2:
            return contexts[0] if contexts else EMPTY
        types: dict[str, Type] = {}
        for x, t in (entry for context in contexts for entry in context.types.items()):
            if x in types and is_linear and (t.is_linear or types[x].is_linear):
                self.obstacle = self.obstacle or Obstacle("linearity", x)
            elif x in types and (t.name, t.modifier) != (types[x].name, types[x].modifier):
                self.obstacle = self.obstacle or Obstacle("sum", x)
            types.setdefault(x, t)
        coeffects, merges = self._closed([e for c in contexts for e in c.coeffects.items()])
        result = Context(types, coeffects)
        self.steps.append(Sum("⊕" if is_linear else "+", tuple(contexts), result, merges))
        return result

    def seal(self, context: Gamma, seal: int) -> Gamma:
        """Γ[σ]."""
        types = dict(context.types)
        linked = [x for x, links in context.coeffects.items() if links.name == RES]
        sealed = tuple(x for x in linked if types[x].modifier == "mut")
        for x in linked:
            if types[x].modifier == "read":
                self.obstacle = self.obstacle or Obstacle("seal", x)
        types.update({x: types[x].at("seal", seal) for x in sealed})
        result = Context(types, context.coeffects)
        self.steps.append(Sealing(seal, context, result, sealed))
        return result

    def _of(self, links: Links) -> frozenset[Link]:
        return self._members.setdefault(links, frozenset([links.name]))

    def _union(self, left: Links, right: Links) -> Links:
        union = left | right
        self._members[union] = self._of(left) | self._of(right)
        return union

    def _replaced(self, scalar: Links, links: Links) -> Links:
        """`scalar` ◁ `links`."""
        if links.name != RES:
            return links
        members = self._of(links) - {RES} | self._of(scalar)
        replaced = Links(min(members), (scalar, links)) if links.parts else scalar
        self._members[replaced] = members
        return replaced

    def _closed(
        self, entries: list[tuple[str, Links]]
    ) -> tuple[dict[str, Links], tuple[Merge, ...]]:
        """Unites the sets that have a variable or a link in common."""
        merged_into: dict[Links, Links] = {}
        merges = []

        def find(links: Links) -> Links:
            while links in merged_into:
                links = merged_into[links]
            return links

        holders: dict[str | Link, Links] = {}
        sets = dict.fromkeys(links for _, links in entries)
        causes: list[tuple[str | Link, Links]] = [(i, x) for x in sets for i in sorted(self._of(x))]
        causes += entries
        for cause, links in causes:
            left, right = find(holders.setdefault(cause, links)), find(links)
            if left is not right:
                union = merged_into[left] = merged_into[right] = self._union(left, right)
                merges.append(Merge(cause, left, right, union))
        final = {links: find(links) for links in sets}
        return {x: final[links] for x, links in entries}, tuple(merges)
