"""The sharing coeffects, literally as the paper defines them.

This is the specification. The checker calculates with `derive.links`, which is much faster, and
the tests hold it to this.
"""

import operator
from collections.abc import Hashable
from itertools import combinations, permutations
from typing import Final, TypeAlias

from derive.algebra.module import Coeffects, fixpoints, structural
from derive.algebra.semiring import Semiring

LinkSet: TypeAlias = frozenset[Hashable]

RES: Final = "res"


def replace_res(x: LinkSet, y: LinkSet) -> LinkSet:
    """X ◁ Y: the product of two sets of links, in which X takes the place of res in Y."""
    if not x:
        return frozenset()
    if RES not in y:
        return y
    return (y - {RES}) | x


def closure(context: Coeffects[LinkSet]) -> Coeffects[LinkSet]:
    """γ⋆: the least sets such that ℓ, ℓ′ ∈ Xᵢ and ℓ′ ∈ Xⱼ imply ℓ ∈ Xⱼ."""
    closed = dict(context)
    grown = True
    while grown:
        grown = False
        for i, j in permutations(closed, 2):
            if closed[i] & closed[j] and not closed[i] <= closed[j]:
                closed[j] |= closed[i]
                grown = True
    return closed


def _show(x: LinkSet) -> str:
    return f"{{{', '.join(sorted(map(str, x)))}}}" if x else "∅"


LINKS: Final = Semiring[LinkSet](
    name="links",
    zero=frozenset(),
    one=frozenset({RES}),
    plus=operator.or_,
    times=replace_res,
    leq=operator.le,
    join=operator.or_,
    elements=[frozenset(x) for size in range(4) for x in combinations((RES, "ℓ", "ℓ'"), size)],
    show=_show,
)

SHARING: Final = fixpoints(structural(LINKS), closure)
