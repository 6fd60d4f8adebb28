"""What the author's names stand for. A definition is read when it is used, once for each role."""

from bisect import bisect_left
from collections import ChainMap
from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import islice
from typing import TypeAlias, TypeVar, cast

from derive.core.errors import nearest
from derive.support.trampoline import Recursion
from derive.written.document import Definition, Scope, Text, Tree
from derive.written.lexer import DOTS, Cursor, canonical, flattened
from derive.written.statements import TextPosition, Unusable, whole

V = TypeVar("V")
Key: TypeAlias = tuple[Definition, Hashable]

_ASIDE = 300  # characters, or about a paragraph
_SUGGESTIONS, _CANDIDATES = 50, 200  # comparing names takes long


def name_of(text: Text) -> str:
    return canonical(flattened(text.text).strip())


class Definitions:
    def __init__(self, is_manuscript: bool) -> None:
        self.is_manuscript = is_manuscript
        self._scopes: dict[Scope, ChainMap[str, list[Definition]]] = {}
        self.homes: dict[Definition, Scope] = {}
        self._values: dict[Key, object] = {}
        self._open: dict[Definition, None] = {}
        self._unchecked: list[tuple[Key, Recursion[Unusable | None]]] = []
        self._is_checking = False
        self._suggestions = _SUGGESTIONS

    def defined(self, scope: Scope) -> ChainMap[str, list[Definition]]:
        if scope not in self._scopes:
            found = (self.defined(scope.outer) if scope.outer else ChainMap()).new_child()
            self._scopes[scope] = found
            for definition in sorted(scope.definitions, key=lambda d: d.name.order):
                found.maps[0].setdefault(name_of(definition.name), []).append(definition)
                self.homes[definition] = scope
        return self._scopes[scope]

    def find(self, name: str, place: TextPosition, scope: Scope) -> Definition | None:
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
        return min(near, key=lambda d: (d in self._open, _distance(d, place.text)))

    def undefined(self, name: str, role: str, place: TextPosition, scope: Scope) -> Unusable:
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
        place: TextPosition,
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
            sides = _Sides(definition.body, self.homes[definition], self.is_manuscript, role)
            try:
                last = self._values[key] = yield sides.last(name, read)
                if meaning and sides.left:
                    self._unchecked.append((key, sides.agree(name, read, meaning, last)))
            except Unusable as fault:
                self._values[key] = fault
            del self._open[definition]
            yield from self._check(key)
        value = self._values[key]
        if isinstance(value, Unusable):
            raise value.with_traceback(None)
        return cast(V, value)

    def _check(self, asked: Key) -> Recursion[None]:
        """An earlier side may use names that are defined by the last, so it waits for those."""
        if self._open or self._is_checking:
            return
        self._is_checking = True
        while self._unchecked:
            key, check = self._unchecked.pop()
            if fault := (yield check):
                self._values[key] = self._values[asked] = fault
        self._is_checking = False

    def _circle(self, definition: Definition, place: TextPosition) -> Unusable:
        opened = list(self._open)
        return circle([name_of(d.name) for d in opened[opened.index(definition) :]], place)


class _Sides:
    """Of a definition. Only a manuscript has more than one, as in `Γ = a = b`."""

    def __init__(self, body: Text, scope: Scope, is_manuscript: bool, role: str) -> None:
        cursor = self._cursor = Cursor(body, scope)
        self._role, self._may_be_schematic = role, is_manuscript and DOTS.search(body.text)
        while cursor.end and cursor.tokens[cursor.end - 1] in (",", ".", ";"):
            cursor.end -= 1
        signs = cursor.outermost("=") if is_manuscript and role != "term" else []
        self.left = list(zip([-1, *signs], [*signs, cursor.end], strict=True))

    def last(self, name: str, read: Callable[[Cursor, str], Recursion[V]]) -> Recursion[V]:
        """Takes the last that can be read."""
        cursor = self._cursor
        while True:
            start, cursor.end = self.left.pop()
            cursor.at = start + 1
            try:
                cursor.check_brackets()
                value: V = yield read(cursor, name)
                cursor.finish(f"the end of the {self._role} `{name}`")
                return value
            except Unusable as fault:
                if not self.left:
                    fault.kind = "undefined" if self._may_be_schematic else fault.kind
                    raise

    def agree(
        self,
        name: str,
        read: Callable[[Cursor, str], Recursion[V]],
        meaning: Callable[[V], object],
        value: V,
    ) -> Recursion[Unusable | None]:
        with suppress(Unusable):
            while self.left:
                if meaning((yield self.last(name, read))) != meaning(value):
                    message = f"the sides of the definition of `{name}` differ"
                    return Unusable("invalid", message, whole(self._cursor.text))
        return None


def circle(names: list[str], place: TextPosition) -> Unusable:
    shown = [*names[:5], *["…"] * (len(names) > 5), names[0]]
    message = f"`{names[0]}` is defined in a circle: {' uses '.join(shown)}"
    return Unusable("unread", message, place, "write one of them out")


def _distance(definition: Definition, use: Text) -> int:
    """The characters between the two. A `where` above and a `let` below count as further."""
    last = definition.body if isinstance(definition.body, Text) else definition.name
    if definition.name.order < use.order:
        return use.order - _end(last) + _ASIDE * (definition.side == "before")
    return definition.name.order - _end(use) + _ASIDE * (definition.side == "after")


def _end(text: Text) -> int:
    return text.order + text.span.end - text.span.start


def _line(definition: Definition) -> int:
    return definition.name.source.position(definition.name.span.start)[0]
