"""Type-and-coeffect contexts, for any calculus."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final, Generic, Never

from msgspec import Struct

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # A calculus's types and coeffects. To a view, which leaves them out, they are opaque.
    T = TypeVar("T", covariant=True, default=object)
    C = TypeVar("C", covariant=True, default=object)
else:
    from typing import TypeVar

    T = TypeVar("T", covariant=True)
    C = TypeVar("C", covariant=True)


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


EMPTY: Final[Context[Never, Never]] = Context({}, {})
