"""What the author's names stand for. A definition is read when it is used, once for each role."""

from bisect import bisect_left
from collections import ChainMap
from collections.abc import Callable, Hashable
from itertools import islice
from typing import TypeAlias, TypeVar, cast

from derive.core.errors import nearest
from derive.support.trampoline import Recursion
from derive.written.document import Definition, Scope, Text, Tree
from derive.written.lexer import Cursor, canonical, flattened
from derive.written.statements import TextPosition, Unusable, unread, whole

V = TypeVar("V")
Key: TypeAlias = tuple[Definition, Hashable]

_ASIDE = 300  # characters, or about a paragraph
_SUGGESTIONS, _CANDIDATES = 50, 200  # comparing names takes long


def name_of(text: Text) -> str:
    return canonical(flattened(text.text).strip())


class Definitions:
    """With `compares_sides`, each side of `Γ = a = b` must be read, and all must mean the same."""

    def __init__(self, is_manuscript: bool, compares_sides: bool = True) -> None:
        self.is_manuscript, self._compares_sides = is_manuscript, compares_sides
        self.used: set[Definition] = set()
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
            first, second = (definition.name.line for definition in found[:2])
            message = f"`{name}` is defined twice, on lines {first} and {second}"
            raise Unusable("unread", message, place, "rename one of the two")
        order = place.text.order
        at = bisect_left(found, order, key=lambda d: d.name.order)
        near = found[max(0, at - 2) : at + 2]
        return min(near, key=lambda d: (d in self._open, distance(d, place.text)))

    def undefined(self, name: str, role: str, place: TextPosition, scope: Scope) -> Unusable:
        self._suggestions -= 1
        known = islice(self.defined(scope), _CANDIDATES if self._suggestions >= 0 else 0)
        near = nearest(canonical(name), known)
        hint = f"add a line `let {name} = …`"
        if self.is_manuscript:
            hint = f"define it in this section, as `{name} = …`"
        hint = f"did you mean `{near}`?" if near else hint
        return Unusable("undefined", f"nothing defines the {role} `{name}`", place, hint)

    def value(
        self,
        cursor: Cursor,
        role: str,
        read: Callable[[Cursor, str], Recursion[V]],
        meaning: Callable[[V], object] = lambda value: value,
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
        meaning: Callable[[V], object] = lambda value: value,
    ) -> Recursion[V]:
        name, key = name_of(definition.name), (definition, (role, variant))
        if isinstance(definition.body, Tree):
            raise Unusable("unread", f"`{name}` is a derivation, and not a {role}", place)
        if definition in self._open:
            raise self._circle(definition, place)
        if definition.body.problem:
            raise unread(definition.body.problem, definition.body)
        if key not in self._values:
            self.used.add(definition)
            self._open[definition] = None
            sides = _Sides(definition.body, self.homes[definition], role)
            try:
                last = self._values[key] = yield sides.last(name, read)
                if sides.left and self._compares_sides:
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
    """The sides of a definition, as in `Γ = a = b`. A term has one, since it may hold `=`."""

    def __init__(self, body: Text, scope: Scope, role: str) -> None:
        self._cursor, self._role = Cursor(body, scope), role
        self._cursor.drop_punctuation()
        self.left = self._cursor.sides() if role != "term" else [(0, self._cursor.end)]

    def last(self, name: str, read: Callable[[Cursor, str], Recursion[V]]) -> Recursion[V]:
        """Reads the last side that is left."""
        cursor = self._cursor
        cursor.at, cursor.end = self.left.pop()
        cursor.check_brackets()
        value: V = yield read(cursor, name)
        cursor.finish(f"the end of the {self._role} `{name}`")
        return value

    def agree(
        self,
        name: str,
        read: Callable[[Cursor, str], Recursion[V]],
        meaning: Callable[[V], object],
        value: V,
    ) -> Recursion[Unusable | None]:
        """What is wrong with the sides that are left, if the last has that `value`."""
        try:
            while self.left:
                if meaning((yield self.last(name, read))) != meaning(value):
                    message = f"the sides of the definition of `{name}` differ"
                    return Unusable("invalid", message, whole(self._cursor.text))
        except Unusable as fault:
            return fault
        return None


def circle(names: list[str], place: TextPosition) -> Unusable:
    shown = [*names[:5], *["…"] * (len(names) > 5), names[0]]
    message = f"`{names[0]}` is defined in a circle: {' uses '.join(shown)}"
    return Unusable("unread", message, place, "write one of them out")


def distance(definition: Definition, use: Text) -> int:
    """The characters between the two. A `where` above and a `let` below count as further."""
    last = definition.body if isinstance(definition.body, Text) else definition.name
    if definition.name.order < use.order:
        return use.order - _end(last) + _ASIDE * (definition.side == "before")
    return definition.name.order - _end(use) + _ASIDE * (definition.side == "after")


def _end(text: Text) -> int:
    return text.order + text.span.end - text.span.start
