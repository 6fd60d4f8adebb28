"""A semiring and a strategy, and the operations on contexts that they give."""

from collections.abc import Hashable
from typing import Any

from derive.algebra.instances import BUILT_IN
from derive.algebra.semiring import Semiring
from derive.core.context import Context
from derive.core.derivation import Product, Sum
from derive.core.errors import DeriveError, LimitError
from derive.lam.judgement import Gamma
from derive.lam.types import Grade, Type
from derive.support import limits

STRATEGIES = ("name", "value")


class Grading:
    """A context keeps a free variable whose grade is 0. One that it lacks has that grade too."""

    def __init__(self, semiring: str | Semiring[Any] = "linear", strategy: str = "name") -> None:
        if not isinstance(semiring, Semiring) and semiring not in tuple(BUILT_IN):
            raise DeriveError(f"there is no semiring `{semiring}`: choose linear or nat")
        if strategy not in STRATEGIES:
            raise DeriveError(f"there is no strategy `{strategy}`: choose name or value")
        self.semiring = BUILT_IN[semiring] if isinstance(semiring, str) else semiring
        self.strategy = strategy
        self._grades: dict[Hashable, Grade] = {}
        self.zero = self.grade(self.semiring.zero)
        self.one = self.grade(self.semiring.one)

    @property
    def system(self) -> str:
        """The system's name in a report, with the semiring and the strategy."""
        return f"λ-calculus over {self.semiring.name}, by {self.strategy}"

    @property
    def by_value(self) -> bool:
        return self.strategy == "value"

    def grade(self, value: Hashable) -> Grade:
        if value not in self._grades:
            text = self.semiring.show(value)
            if len(text) > limits.TOKEN_LENGTH:  # products of naturals grow exponentially
                raise LimitError(
                    f"past a limit: a grade would have more than {limits.TOKEN_LENGTH:,} characters"
                )
            self._grades[value] = Grade(value, text)
        return self._grades[value]

    def read(self, text: str) -> Grade:
        """Raises ValueError if the semiring has no such grade."""
        return self.grade(self.semiring.element(text))

    def usage(self, gamma: Gamma, x: str) -> Grade:
        return gamma.coeffects.get(x, self.zero)

    def leq(self, c: Grade, d: Grade) -> bool:
        return self.semiring.leq(c.value, d.value)

    def times(self, c: Grade, gamma: Gamma, *, joined: Grade | None = None) -> Product[Type, Grade]:
        """c × Γ, or (c ⋎ `joined`) × Γ."""
        r = self.semiring.join(c.value, joined.value) if joined else c.value
        times = self.semiring.times
        coeffects = {x: self.grade(times(r, d.value)) for x, d in gamma.coeffects.items()}
        return Product((c, joined) if joined else (c,), gamma, Context(gamma.types, coeffects), "⋎")

    def plus(self, gamma: Gamma, delta: Gamma) -> Sum[Type, Grade]:
        """Γ + Δ, where they agree on the types of their common variables."""
        coeffects = {**gamma.coeffects, **delta.coeffects}
        for x in gamma.coeffects.keys() & delta.coeffects.keys():
            c, d = gamma.coeffects[x], delta.coeffects[x]
            coeffects[x] = self.grade(self.semiring.plus(c.value, d.value))
        return Sum("+", (gamma, delta), Context({**gamma.types, **delta.types}, coeffects))
