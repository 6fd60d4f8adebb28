"""Derivations, with this calculus's types, coeffects and side condition."""

from typing import TypeAlias

from derive.core import derivation
from derive.core.context import Context
from derive.lam.types import Grade, Type

Gamma: TypeAlias = Context[Type, Grade]
Node: TypeAlias = derivation.Node[Type, Grade]


class Below(derivation.Condition, frozen=True):
    """Γ′ ⪯ Γ, where they differ only in the grade of `variable`."""

    lower: Gamma
    upper: Gamma
    variable: str
