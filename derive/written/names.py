"""What the author's names stand for. A definition is read when it is used, once for each role."""

from bisect import bisect_left
from collections import ChainMap
from collections.abc import Callable, Hashable
from itertools import islice
from typing import TypeVar, cast

from derive.core.errors import nearest
from derive.support.trampoline import Recursion
from derive.written.cursor import DOTS, Cursor, canonical, flattened
from derive.written.document import Definition, Scope, Text, Tree
from derive.written.statements import Place, Unusable, whole

V = TypeVar("V")

_SUGGESTIONS, _CANDIDATES = 50, 200  # comparing names takes long


def name_of(text: Text) -> str:
    return canonical(flattened(text.text).strip())


class Names:
    def __init__(self, is_manuscript: bool) -> None:
        self.is_manuscript = is_manuscript
        self._scopes: dict[Scope, ChainMap[str, list[Definition]]] = {}
        self.homes: dict[Definition, Scope] = {}
        self._values: dict[tuple[Definition, Hashable], object] = {}
        self._open: dict[Definition, None] = {}
        self._suggestions = _SUGGESTIONS

    def defined(self, scope: Scope) -> ChainMap[str, list[Definition]]:
        if scope not in self._scopes:
            found = (self.defined(scope.outer) if scope.outer else ChainMap()).new_child()
            self._scopes[scope] = found
            for definition in sorted(scope.definitions, key=lambda d: d.name.order):
                found.maps[0].setdefault(name_of(definition.name), []).append(definition)
                self.homes[definition] = scope
        return self._scopes[scope]

    def find(self, name: str, place: Place, scope: Scope) -> Definition | None:
        """The definition that is nearest to `place`. A `.drv` file may have only one."""
        found = self.defined(scope).get(canonical(name))
        if not found or len(found) == 1:
            return found[0] if found else None
        if not self.is_manuscript:
            first, second = (_line(definition) for definition in found[:2])
            message = f"`{name}` is defined twice, on lines {first} and {second}"
            raise Unusable("unread", message, place, "rename one of the two")
        order = place.text.order
        at = bisect_left(found, order, key=lambda d: d.name.order)
        near = found[max(0, at - 2) : at + 2]
        return min(near, key=lambda d: (d in self._open, abs(d.name.order - order)))

    def undefined(self, name: str, role: str, place: Place, scope: Scope) -> Unusable:
        self._suggestions -= 1
        known = islice(self.defined(scope), _CANDIDATES if self._suggestions >= 0 else 0)
        near = nearest(canonical(name), known)
        hint = f"did you mean `{near}`?" if near else f"add a line `let {name} = …`"
        return Unusable("undefined", f"nothing defines the {role} `{name}`", place, hint)

    def value(
        self,
        cursor: Cursor,
        role: str,
        read: Callable[[Cursor, str], Recursion[V]],
        meaning: Callable[[V], object] | None = None,
    ) -> Recursion[V]:
        """Takes a name, and gives what `read` makes of its definition and of the name.

        Where the definition is `Γ = a = b`, the sides must have one `meaning`.
        """
        name = cursor.name(f"a {role}")
        place = cursor.place(cursor.at - 1)
        definition = self.find(name, place, cursor.scope)
        if definition is None:
            raise self.undefined(name, role, place, cursor.scope)
        return (yield from self.read(definition, role, read, place, meaning=meaning))

    def read(
        self,
        definition: Definition,
        role: str,
        read: Callable[[Cursor, str], Recursion[V]],
        place: Place,
        variant: Hashable = (),
        meaning: Callable[[V], object] | None = None,
    ) -> Recursion[V]:
        name, key = name_of(definition.name), (definition, (role, variant))
        if isinstance(definition.body, Tree):
            raise Unusable("unread", f"`{name}` is a derivation, and not a {role}", place)
        if definition in self._open:
            raise self._circle(definition, place)
        if key not in self._values:
            self._open[definition] = None
            try:
                scope = self.homes[definition]
                *others, last = yield self._sides(definition.body, scope, name, role, read)
                if meaning and any(meaning(other) != meaning(last) for other in others):
                    message = f"the sides of the definition of `{name}` differ"
                    raise Unusable("invalid", message, whole(definition.body))
                self._values[key] = last
            except Unusable as fault:
                self._values[key] = fault
            del self._open[definition]
        value = self._values[key]
        if isinstance(value, Unusable):
            raise value.with_traceback(None)
        return cast(V, value)

    def _sides(
        self,
        body: Text,
        scope: Scope,
        name: str,
        role: str,
        read: Callable[[Cursor, str], Recursion[V]],
    ) -> Recursion[list[V]]:
        """Those that can be read. Only a manuscript has more than one."""
        cursor = Cursor(body, scope)
        while cursor.end and cursor.tokens[cursor.end - 1] in (",", ".", ";"):
            cursor.end -= 1
        signs = cursor.outermost("=") if self.is_manuscript and role != "term" else []
        values, faults = [], []
        for start, end in zip([-1, *signs], [*signs, cursor.end], strict=True):
            cursor.at, cursor.end = start + 1, end
            try:
                cursor.check_brackets()
                value: V = yield read(cursor, name)
                cursor.finish(f"the end of the {role} `{name}`")
                values.append(value)
            except Unusable as fault:
                faults.append(fault)
        if values:
            return values
        if self.is_manuscript and DOTS.search(body.text):
            faults[0].kind = "undefined"
        raise faults[0]

    def _circle(self, definition: Definition, place: Place) -> Unusable:
        opened = list(self._open)
        return circle([name_of(d.name) for d in opened[opened.index(definition) :]], place)


def circle(names: list[str], place: Place) -> Unusable:
    shown = [*names[:5], *["…"] * (len(names) > 5), names[0]]
    message = f"`{names[0]}` is defined in a circle: {' uses '.join(shown)}"
    return Unusable("unread", message, place, "write one of them out")


def _line(definition: Definition) -> int:
    return definition.name.source.position(definition.name.span.start)[0]
