"""The module of closed sharing contexts: X × Γ and Γ + Δ.

Every link but res is fresh where it enters a derivation, so two classes can have a link in common
only by way of one scalar, and then they have the same name. Closure is thus a union-find on names.
"""

from collections.abc import Sequence

from derive.coe.syntax.types import Type
from derive.coe.typing.judgement import Gamma
from derive.core.context import Context
from derive.core.derivation import Merge
from derive.core.links import RES, Link, Links


def result_class(context: Gamma) -> Links | None:
    """The coeffect of the variables that are linked to the result."""
    for links in context.coeffects.values():
        if links.name == RES:
            return links
    return None


def linked_to_result(context: Gamma) -> list[str]:
    return [x for x, links in context.coeffects.items() if links.name == RES]


def classes(context: Gamma) -> dict[Link, list[str]]:
    """The sharing classes, by name."""
    found: dict[Link, list[str]] = {}
    for x, links in context.coeffects.items():
        found.setdefault(links.name, []).append(x)
    return found


def times(scalar: Links, context: Gamma) -> Gamma:
    """X × Γ, where X is not empty and has no link of Γ but res, so the product is closed."""
    old = result_class(context)
    if old is None:
        return Context(context.types, context.coeffects)
    new = old.replace_res(scalar)
    return Context(
        context.types, {x: new if links is old else links for x, links in context.coeffects.items()}
    )


def plus(contexts: Sequence[Gamma]) -> tuple[Gamma, tuple[Merge, ...], list[tuple[str, Type]]]:
    """Γ₁ + … + Γₙ, the merges that closed it, and each variable met again, with its type there."""
    types: dict[str, Type] = {}
    coeffects: dict[str, Links] = {}
    named: dict[Link, Links] = {}
    closure = _Closure()
    again = []
    for context in contexts:
        for links in dict.fromkeys(context.coeffects.values()):
            namesake = named.setdefault(links.name, links)
            if namesake is not links:
                closure.merge(links.name, namesake, links)
        common = types.keys() & context.types.keys()
        # In the order of use, so that the first clash found is the first in the source.
        for x in filter(common.__contains__, context.types) if common else ():
            again.append((x, context.types[x]))
            if coeffects:
                closure.merge(x, coeffects[x], context.coeffects[x])
        kept = {x: types[x] for x in common}
        types.update(context.types)
        types.update(kept)
        coeffects.update(context.coeffects)
    if closure.merges:
        final = {links: closure.find(links) for links in dict.fromkeys(coeffects.values())}
        coeffects = {x: final[links] for x, links in coeffects.items()}
    return Context(types, coeffects), tuple(closure.merges), again


class _Closure:
    __slots__ = ("merged_into", "merges")

    def __init__(self) -> None:
        self.merged_into: dict[Links, Links] = {}
        self.merges: list[Merge] = []

    def find(self, links: Links) -> Links:
        root = links
        while root in self.merged_into:
            root = self.merged_into[root]
        while links is not root:
            self.merged_into[links], links = root, self.merged_into[links]
        return root

    def merge(self, cause: str | Link, left: Links, right: Links) -> None:
        left, right = self.find(left), self.find(right)
        if left is not right:
            union = self.merged_into[left] = self.merged_into[right] = left | right
            self.merges.append(Merge(cause, left, right, union))
