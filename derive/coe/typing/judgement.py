"""Derivations, with this calculus's types and coeffects."""

from typing import TypeAlias

from derive.coe.syntax.types import Type
from derive.core import derivation
from derive.core.context import Context
from derive.core.links import Links

Gamma: TypeAlias = Context[Type, Links]
Node: TypeAlias = derivation.Node[Type, Links]
Step: TypeAlias = derivation.Step[Type, Links]
MethodType: TypeAlias = derivation.MethodType[Type, Links]
