"""Derivations, with this calculus's types and coeffects."""

from typing import TypeAlias

from derive.core import derivation
from derive.core.context import Context
from derive.lam.types import Grade, Type

Gamma: TypeAlias = Context[Type, Grade]
Node: TypeAlias = derivation.Node[Type, Grade]
