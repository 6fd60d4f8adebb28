"""Calculates the context of one conclusion, and records how."""

from collections.abc import Callable, Sequence
from typing import Literal

from derive.coe.syntax.types import Type, has_links, has_modifiers
from derive.coe.typing import diagnostics, sharing
from derive.coe.typing.judgement import Gamma, Node, Step
from derive.core.context import EMPTY, Context
from derive.core.derivation import Condition, Fresh, Judgement, Merge, Product, Sum, conclude
from derive.core.errors import Diagnostic, LimitError, Span
from derive.core.links import Link, Links
from derive.support import limits

# Few programs make so many entries, so few pay for a forecast.
_FORECAST_AFTER = 500_000


class Budget:
    """Counts the context entries made for one program.

    A `forecast` gives a lower bound on all of them, so that a program which is sure to pass the
    limit is refused before it has taken the time and memory to get there.
    """

    def __init__(
        self, entries: float | None = None, forecast: Callable[[], int] | None = None
    ) -> None:
        self.left = self._all = limits.CONTEXT_ENTRIES if entries is None else entries
        self._forecast = forecast

    def spend(self, entries: int) -> None:
        self.left -= entries
        if self._forecast and self._all - self.left > _FORECAST_AFTER:
            forecast, self._forecast = self._forecast, None
            if forecast() > self._all:
                self.left = -1
        if self.left < 0:
            raise LimitError(
                "past a limit: too many variables are in use at once, so the contexts of this "
                f"program's derivations would have more than {limits.CONTEXT_ENTRIES:,} entries"
            )


class Calculation:
    """Does the algebra on contexts for one derivation, and supplies its fresh links and seals.

    A rule calls `fresh`, `times` and `plus`, and then `conclude`, which moves what they recorded
    into the node. Under `standard` they only gather the free variables, and record nothing.
    """

    def __init__(self, system: str, budget: Budget | None = None) -> None:
        self.has_links = has_links(system)
        self.has_modifiers = has_modifiers(system)
        self.steps: list[Step] = []
        self._budget = budget or Budget()
        self._links = 0
        self._seals = 0
        self._fresh: list[Link] = []
        self._used_twice: str | None = None
        self._mismatched: str | None = None

    def link(self) -> Link:
        """A new link that no side condition lists, for renaming a signature."""
        self._links += 1
        return self._links

    fresh_link = link  # a certificate dictates the two kinds from separate lists

    def fresh(self, reserved: Link | None = None) -> Links:
        """{ℓ}, with ℓ fresh. It may have been `reserved` earlier, with `fresh_link`."""
        link = reserved or self.fresh_link()
        if self.has_links:
            self._fresh.append(link)
        return Links(link)

    def seal(self) -> int:
        self._seals += 1
        return self._seals

    def times(self, scalar: Links, context: Gamma, also: Links | None = None) -> Gamma:
        """X × Γ, or (X ∪ `also`) × Γ."""
        if not self.has_links:
            return context
        if also is None:
            product = Product((scalar,), context, sharing.times(scalar, context))
        else:
            product = Product((scalar, also), context, sharing.times(scalar | also, context))
        self._budget.spend(len(context.types))
        self.steps.append(product)
        return product.result

    def plus(self, contexts: Sequence[Gamma], *, linear: bool = True) -> Gamma:
        """Γ₁ ⊕ … ⊕ Γₙ in a system with modifiers, if `linear`; otherwise Γ₁ + … + Γₙ."""
        if len(contexts) < 2:
            return contexts[0] if contexts else EMPTY
        linear = linear and self.has_modifiers
        inhabited = [context for context in contexts if context.types]
        merges: tuple[Merge, ...] = ()
        if len(inhabited) < 2:
            only = inhabited[0] if inhabited else EMPTY
            result = Context(only.types, only.coeffects)
        else:
            result, merges, again = sharing.plus(inhabited)
            self._budget.spend(len(result.types))
            for x, t in again:
                if t.modifier != result.types[x].modifier:
                    self._mismatched = self._mismatched or x
                elif linear and t.is_linear:
                    self._used_twice = self._used_twice or x
        if self.has_links:
            self.steps.append(Sum("⊕" if linear else "+", tuple(contexts), result, merges))
        return result

    def conclude(
        self,
        rule: str,
        judgement: Judgement[Type, Links],
        premises: tuple[Node, ...],
        span: Span,
        *conditions: Condition,
        owners: tuple[str, ...] = (),
    ) -> Node:
        failure: Diagnostic | None = None
        if self._used_twice:
            failure = diagnostics.used_twice(self._used_twice, premises)
        elif self._mismatched:
            failure = diagnostics.two_modifiers(self._mismatched, span)
        self._used_twice = self._mismatched = None
        if self._fresh:
            conditions += (Fresh(tuple(self._fresh), owners),)
            self._fresh.clear()
        steps = tuple(self.steps)
        self.steps.clear()
        return conclude(rule, judgement, premises, span, conditions, steps, failure)

    @property
    def turnstile(self) -> Literal["⊢", "⊩"]:
        """The turnstile of the judgement on objects."""
        return "⊩" if self.has_modifiers else "⊢"
