"""Simultaneous substitution of values, which captures nothing."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.support.trampoline import Recursion, trampoline

_REMEMBERED = 200_000


class Variables(NamedTuple):
    """The free variables of a term, and those of them that it assigns."""

    free: frozenset[str]
    assigned: frozenset[str]


_NONE: frozenset[str] = frozenset()


class Substitution:
    """Remembers free variables, so that it rebuilds only the paths to those that it replaces."""

    def __init__(self) -> None:
        self._known: dict[s.Term, Variables] = {}

    def __call__(self, e: s.Term, values: Mapping[str, s.Term]) -> s.Term:
        """A variable that `e` assigns may be replaced only by a variable."""
        self.variables(e)
        return trampoline(self._substitute(e, values))

    def variables(self, e: s.Term) -> Variables:
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        return self._known.get(e) or trampoline(self._variables(e))

    def _variables(self, e: s.Term) -> Recursion[Variables]:
        parts: list[Variables] = []
        for part in s.subterms(e):
            parts.append(self._known.get(part) or (yield self._variables(part)))
        if x := s.declared(e):
            parts[-1] = Variables(parts[-1].free - {x}, parts[-1].assigned - {x})
        if own := s.mentioned(e):
            names = frozenset((own.name,))
            parts.append(Variables(names, _NONE if own is e else names))
        if len(parts) != 1:
            free = _NONE.union(*(part.free for part in parts))
            parts = [Variables(free, _NONE.union(*(part.assigned for part in parts)) or _NONE)]
        self._known[e] = parts[0]
        return parts[0]

    def _substitute(self, e: s.Term, values: Mapping[str, s.Term]) -> Recursion[s.Term]:
        if self._known[e].free.isdisjoint(values):
            return e
        if isinstance(e, s.Var):
            return _placed(values[e.name], e)
        if isinstance(e, s.Block) and e.local:
            init = yield self._substitute(e.init, values)
            local, inside = self._enter(e.local, e.body, values)
            return type(e)(e.span, local, init, (yield self._substitute(e.body, inside)))
        parts = []
        for part in s.subterms(e):
            parts.append((yield self._substitute(part, values)))
        if isinstance(e, s.Assign) and e.target.name in values:
            e = replace(e, target=_placed(values[e.target.name], e.target))
        return s.with_subterms(e, parts)

    def _enter(
        self, local: s.Variable, body: s.Term, values: Mapping[str, s.Term]
    ) -> tuple[s.Variable, Mapping[str, s.Term]]:
        """The local, primed if it would capture a value, and the substitution in its scope."""
        x, free = local.name.text, self._known[body].free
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
