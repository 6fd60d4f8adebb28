"""Simultaneous substitution of values, which captures nothing."""

from collections.abc import Mapping

from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.support.trampoline import Recursion, trampoline

_REMEMBERED = 200_000


class Substitution:
    """Remembers free variables, so that it rebuilds only the paths to those that it replaces."""

    def __init__(self) -> None:
        self._free: dict[s.Term, frozenset[str]] = {}

    def __call__(self, e: s.Term, values: Mapping[str, s.Term]) -> s.Term:
        if len(self._free) > _REMEMBERED:
            self._free.clear()
        trampoline(self._free_in(e))
        return trampoline(self._substitute(e, values))

    def _free_in(self, e: s.Term) -> Recursion[frozenset[str]]:
        if e not in self._free:
            parts = []
            for part in s.subterms(e):
                parts.append((yield self._free_in(part)))
            if isinstance(e, s.Block) and e.local:
                parts[1] -= {e.local.name.text}
            self._free[e] = frozenset([e.name] if isinstance(e, s.Var) else ()).union(*parts)
        return self._free[e]

    def _substitute(self, e: s.Term, values: Mapping[str, s.Term]) -> Recursion[s.Term]:
        if self._free[e].isdisjoint(values):
            return e
        if isinstance(e, s.Var):
            return _placed(values[e.name], e)
        if isinstance(e, s.Block) and e.local:
            init = yield self._substitute(e.init, values)
            local, inside = self._enter(e.local, e.body, values)
            return s.Block(e.span, local, init, (yield self._substitute(e.body, inside)))
        parts = []
        for part in s.subterms(e):
            parts.append((yield self._substitute(part, values)))
        return s.with_subterms(e, tuple(parts))

    def _enter(
        self, local: s.Variable, body: s.Term, values: Mapping[str, s.Term]
    ) -> tuple[s.Variable, Mapping[str, s.Term]]:
        """The local, primed if it would capture a value, and the substitution in its scope."""
        x, free = local.name.text, self._free[body]
        inside = {y: value for y, value in values.items() if y != x and y in free}
        arriving = {v.name for v in map(s.unchecked, inside.values()) if isinstance(v, s.Var)}
        if x not in arriving:
            return local, inside
        renamed = x
        while renamed in arriving or renamed in free:
            renamed += "'"
        inside[x] = s.Var(local.name.span, renamed)
        return replace(local, name=s.Name(renamed, local.name.span)), inside


def _placed(value: s.Term, at: s.Term) -> s.Term:
    """`value` with the span of the variable that it replaces, so that messages point there."""
    if isinstance(value, s.Checked):
        return s.Checked(at.span, replace(value.term, span=at.span), value.type)
    return replace(value, span=at.span)
