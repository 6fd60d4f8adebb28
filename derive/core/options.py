"""What the user may choose about a check. Each calculus reads the choices that are its own."""

from typing import TYPE_CHECKING, Any

from msgspec import Struct

from derive.core.rules import ChangedRules

if TYPE_CHECKING:
    from derive.algebra import Semiring


class Options(Struct, frozen=True):
    system: str | None = None
    semiring: "str | Semiring[Any] | None" = None
    strategy: str | None = None
    rules: ChangedRules | None = None
    budget: int | None = None  # programs to try, in the search against each changed rule
