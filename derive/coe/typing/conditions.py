"""The side conditions of the Java-like calculus."""

from collections.abc import Mapping

from msgspec import Struct

from derive.coe.syntax.types import Type
from derive.coe.typing.judgement import Gamma, MethodType
from derive.core.derivation import Condition


class Fields(Condition, frozen=True):
    """fields(C) = T₁ f₁; … Tₙ fₙ;"""

    cls: str
    fields: tuple[tuple[str, Type], ...]
    types: Mapping[str, Type]  # the same, by name


class MethodName(Struct, frozen=True):
    """The subject of t-meth."""

    key: str


class MType(Condition, frozen=True):
    """mtype(C, m) ≡fr `type`."""

    key: str
    type: MethodType

    @property
    def callee(self) -> str:
        return self.key


class Subtype(Condition, frozen=True):
    """T′ ≤ T."""

    lower: Type
    upper: Type


class Promotable(Condition, frozen=True):
    """mut ≤ m."""

    type: Type


class FreshSeal(Condition, frozen=True):
    seal: int


class IsoOrImm(Condition, frozen=True):
    """Every variable of a class type is caps or imm."""

    context: Gamma


class NoCapsules(Condition, frozen=True):
    """No variable is caps or sealed."""


class SharedInMemory(Condition, frozen=True):
    """The references of each group are in one sharing class of the memory."""

    groups: tuple[tuple[str, ...], ...]


class InMemory(Condition, frozen=True):
    """dom(Δ) ⊆ dom(Γ)."""

    inner: Gamma
    outer: Gamma


class Coherent(Condition, frozen=True):
    """The body shares no more than the signature says."""
