"""Drives the LALR tables of any grammar in this package, faster than Lark's own loop does."""

from collections.abc import Callable
from typing import Any, TypeAlias

from derive.core.errors import ParseError
from derive.parsing.lexing import Token
from derive.parsing.tables import Production, Tables

# What a builder's method is given. Only the grammar says which types those have.
Parts: TypeAlias = list[Any]
_Build: TypeAlias = Callable[[Parts], object]

_END = "$END"


class Parser:
    """Calls `builder`'s method for a rule as it reduces, so it makes no tree and never recurses."""

    def __init__(self, tables: Tables, builder: object) -> None:
        self._actions, self._end = tables.actions, tables.end
        self._reductions = [(p.size, p.origin, _build(p, builder)) for p in tables.productions]

    def parse(self, tokens: list[Token], explain: Callable[[int, set[str]], ParseError]) -> Any:
        """The builder's result. `explain` gets a bad token's index, and what could stand there."""
        actions, reductions = self._actions, self._reductions
        state, below, values = 0, list[int](), list[object]()
        for index, kind in enumerate([*(token.type for token in tokens), _END]):
            while (action := actions[state].get(kind, 0)) < 0:
                size, origin, build = reductions[~action]
                if size == 1:
                    if build:
                        values[-1] = build([values[-1]])
                else:
                    first = len(values) - size
                    values[first:] = (build(values[first:]),)  # type: ignore[misc]
                    below.append(state)
                    del below[first + 1 :]
                state = actions[below[-1]][origin]
                if kind is _END and state == self._end:
                    return values[-1]
            if not action:  # nothing leads back to the first state
                break
            below.append(state)
            state = action
            values.append(tokens[index])
        raise explain(index, self._acceptable(tokens[:index]))

    def _acceptable(self, tokens: list[Token]) -> set[str]:
        """The kinds of token that may follow these.

        An LALR parser may reduce before it meets an error, and so forget some of what it would have
        taken. Replaying the good tokens, with no builder, finds it all.
        """
        states = [0]
        for token in tokens:
            self._takes(states, token.type)
        kinds = filter(str.isupper, self._actions[states[-1]])
        return {kind for kind in kinds if self._takes(states.copy(), kind)}

    def _takes(self, states: list[int], kind: str) -> bool:
        while (action := self._actions[states[-1]].get(kind, 0)) < 0:
            size, origin, _ = self._reductions[~action]
            del states[len(states) - size :]
            states.append(self._actions[states[-1]][origin])
            if kind == _END and states[-1] == self._end:
                return True
        states.append(action)
        return action > 0


def _build(p: Production, builder: object) -> _Build | None:
    """What makes a production's value of its symbols' values. None leaves a sole one as it is."""
    keeps_all = p.kept == tuple(range(p.size)) and not p.spliced
    if p.is_inline and keeps_all and p.size == 1:
        return None
    method: _Build | None = getattr(builder, p.method) if p.method else None
    if keeps_all and not p.is_inline:
        return method or list
    kept, spliced, is_inline = p.kept, p.spliced, p.is_inline

    def build(values: Parts) -> object:
        parts: Parts = []
        for at in kept:
            if at is None:
                parts.append(None)
            elif at not in spliced:
                parts.append(values[at])
            elif parts:
                parts += values[at]
            else:
                parts = values[at]  # a copy would make a long list quadratic
        if is_inline and len(parts) == 1:
            return parts[0]
        return method(parts) if method else parts

    return build
