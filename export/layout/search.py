"""Looks for the cheapest set of things to name, by trying one change at a time."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeAlias, TypeVar

T = TypeVar("T")
# For a set, what might be taken back from it, and what added in its place.
Changes: TypeAlias = Callable[[frozenset[T]], Iterable[tuple[Iterable[T], Iterable[T]]]]


class LocalSearch(Generic[T]):
    """It finds the `cost` of no more than about so many `trials`."""

    def __init__(self, cost: Callable[[frozenset[T]], float], trials: int) -> None:
        self._cost = cost
        self._trials = trials
        self._known: dict[frozenset[T], float] = {}

    def best(
        self,
        starts: Iterable[frozenset[T]],
        changes: Changes[T],
    ) -> frozenset[T]:
        ranked = sorted(dict.fromkeys(starts), key=self._cached)
        return min((self._descend(start, changes) for start in ranked), key=self._cached)

    def _descend(
        self,
        named: frozenset[T],
        changes: Changes[T],
    ) -> frozenset[T]:
        while True:
            before = named
            for dropped, added in changes(before):
                other = named.difference(dropped).union(added)
                if other not in self._known and len(self._known) >= self._trials:
                    return named
                if self._cached(other) < self._cached(named) - 1e-6:
                    named = other
            if named == before:
                return named

    def _cached(self, named: frozenset[T]) -> float:
        if named not in self._known:
            self._known[named] = self._cost(named)
        return self._known[named]
