"""Union-find."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


class Partition(Generic[T]):
    """The least equivalence in which the members of each of `groups` are equivalent."""

    def __init__(self, groups: Iterable[Iterable[T]] = ()) -> None:
        self._parent: dict[T, T] = {}
        for group in groups:
            self.join(group)

    def find(self, item: T) -> T:
        parent = self._parent
        root = parent.setdefault(item, item)
        while parent[root] != root:
            root = parent[root]
        while item != root:
            parent[item], item = root, parent[item]
        return root

    def join(self, items: Iterable[T]) -> None:
        roots = [self.find(item) for item in items]
        for root in roots:
            self._parent[root] = roots[0]

    def groups(self) -> list[list[T]]:
        """The classes of all items met so far, in the order of meeting."""
        found: dict[T, list[T]] = {}
        for item in list(self._parent):
            found.setdefault(self.find(item), []).append(item)
        return list(found.values())
