"""The memory of a running program, with its sharing classes kept up to date."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type
from derive.core.errors import Span


class SharingClass(Struct, eq=False):
    members: set[str]


class Heap:
    """Only mut references have a class: no sharing passes through an imm one."""

    def __init__(self, objects: Iterable[s.Object]) -> None:
        self.objects = {entry.reference.text: entry for entry in objects}
        self.class_of = {
            x: SharingClass({x})
            for x, o in self.objects.items()
            if o.written.type.modifier != "imm"
        }
        self._neighbours: dict[str, Counter[str]] = {x: Counter() for x in self.class_of}
        self._created = 0
        self._moved: set[str] = set()
        for x, entry in self.objects.items():
            for value in entry.values:
                self._link(x, value)

    def type_of(self, x: str) -> Type:
        return self.objects[x].written.type

    def take_moved(self) -> set[str]:
        """The references that have changed class, or lost theirs, since the last call."""
        moved, self._moved = self._moved, set()
        return moved

    def new(self, cls: str, values: tuple[s.Value, ...], span: Span) -> s.Object:
        self._created += 1
        while f"w{self._created}" in self.objects:
            self._created += 1
        x = f"w{self._created}"
        written = s.Written(Type(cls, "mut"), span)
        self.objects[x] = s.Object(s.Name(x, span), written, values, span, created=True)
        self.class_of[x], self._neighbours[x] = SharingClass({x}), Counter()
        for value in values:
            self._link(x, value)
        return self.objects[x]

    def assign(self, x: str, index: int, value: s.Value) -> s.Object:
        old = self.objects[x].values
        self.objects[x] = replace(self.objects[x], values=(*old[:index], value, *old[index + 1 :]))
        self._link(x, value)
        self._unlink(x, old[index])
        return self.objects[x]

    def freeze(self, x: str) -> list[str]:
        """Makes `x` imm with its whole sharing class, and returns those that were not yet."""
        members = sorted(self.class_of[x].members) if x in self.class_of else []
        for member in members:
            self.objects[member] = as_imm(self.objects[member])
            del self.class_of[member], self._neighbours[member]
        self._moved.update(members)
        return members

    def _other_end(self, x: str, value: s.Value) -> str | None:
        y = value.name if isinstance(value, s.Var) else None
        return y if y != x and x in self.class_of and y in self.class_of else None

    def _link(self, x: str, value: s.Value) -> None:
        if y := self._other_end(x, value):
            self._neighbours[x][y] += 1
            self._neighbours[y][x] += 1
            small, large = sorted(
                (self.class_of[x], self.class_of[y]), key=lambda c: len(c.members)
            )
            if small is not large:
                large.members |= small.members
                self._moved |= small.members
                self.class_of.update(dict.fromkeys(small.members, large))

    def _unlink(self, x: str, value: s.Value) -> None:
        if y := self._other_end(x, value):
            for one, other in ((x, y), (y, x)):
                self._neighbours[one][other] -= 1
                if not self._neighbours[one][other]:
                    del self._neighbours[one][other]
            if parted := self._parted(x, y):
                self.class_of[x].members -= parted
                self._moved |= parted
                self.class_of.update(dict.fromkeys(parted, SharingClass(parted)))

    def _parted(self, x: str, y: str) -> set[str] | None:
        """The smaller side, if `x` and `y` no longer share. Searching from both in turn costs no
        more than that side, or than the way round between them."""
        seen = ({x}, {y})
        searches = (self._search(x, seen[0]), self._search(y, seen[1]))
        while True:
            for side in (0, 1):
                found = next(searches[side], None)
                if found is None:
                    return seen[side]
                if found in seen[1 - side]:
                    return None

    def _search(self, x: str, seen: set[str]) -> Iterator[str]:
        queue = deque([x])
        while queue:
            # The newest edges first: the way round is likely to be among them.
            for y in reversed(self._neighbours[queue.popleft()]):
                if y not in seen:
                    seen.add(y)
                    queue.append(y)
                yield y


def as_imm(entry: s.Object) -> s.Object:
    return replace(entry, written=replace(entry.written, type=entry.written.type.at("imm")))
