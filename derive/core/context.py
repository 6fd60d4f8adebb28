"""Type-and-coeffect contexts, for any calculus."""

from collections.abc import Mapping
from typing import Any, Final, Generic, TypeVar

from msgspec import Struct

T = TypeVar("T")
C = TypeVar("C")


class Context(Struct, Generic[T, C], frozen=True, eq=False):
    """The free variables of an expression. `coeffects` is empty in a system that has none."""

    types: Mapping[str, T]
    coeffects: Mapping[str, C]

    def without(self, variable: str | None) -> "Context[T, C]":
        if variable is None or variable not in self.types:
            return self
        types, coeffects = dict(self.types), dict(self.coeffects)
        del types[variable]
        coeffects.pop(variable, None)
        return Context(types, coeffects)


EMPTY: Final[Context[Any, Any]] = Context({}, {})
