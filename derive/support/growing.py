"""A set that is kept at every step of a run, without a copy for each."""

from collections.abc import Collection, Iterable, Iterator, Set
from typing import Any

_SMALL = 64


class Changed(Set[str]):
    """An earlier set, with some members added and some removed."""

    def __init__(self, before: Set[str], added: Collection[str], removed: Collection[str]) -> None:
        self._before, self._added, self._removed = before, added, removed
        self._size = len(before) + len(added) - len(removed)

    def _members(self) -> set[str]:
        changes = []
        base: Set[str] = self
        while isinstance(base, Changed):
            changes.append(base)
            base = base._before
        members = set(base)
        for change in reversed(changes):
            members.difference_update(change._removed)
            members.update(change._added)
        return members

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[str]:
        return iter(self._members())

    def __contains__(self, member: object) -> bool:
        return member in self._members()

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> frozenset[Any]:
        return frozenset(members)


def changed(before: Set[str], added: Collection[str], removed: Collection[str]) -> Set[str]:
    if not added and not removed:
        return before
    after = Changed(before, added, removed)
    return frozenset(after) if len(after) <= _SMALL else after
