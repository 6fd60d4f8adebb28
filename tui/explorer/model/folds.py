"""Which items of a document are in view, and in which row."""

from bisect import bisect_right
from collections.abc import Iterable

from tui.explorer.model.node_list import NodeList


class Folds:
    """The visible items are kept as runs, so a change costs the folds and not the nodes."""

    def __init__(self, document: NodeList, folded: Iterable[int] = ()) -> None:
        self._document = document
        self._ends: dict[int, int] = {}
        self.changes = 0
        self.fold(folded)

    def __contains__(self, item: int) -> bool:
        return item in self._ends

    @property
    def folded(self) -> list[int]:
        return sorted(self._ends)

    def fold(self, items: Iterable[int]) -> None:
        ends = ((item, self._document.end(item)) for item in items)
        self._ends.update((item, end) for item, end in ends if end > item + 1)
        self._measure()

    def unfold(self, items: Iterable[int]) -> None:
        for item in items:
            self._ends.pop(item, None)
        self._measure()

    def toggle(self, item: int) -> None:
        (self.unfold if item in self else self.fold)([item])

    def reveal(self, item: int) -> None:
        """Unfolds whatever hides an item."""
        if self.item(self.row(item)) != item:
            self.unfold([fold for fold, end in self._ends.items() if fold < item < end])

    def _measure(self) -> None:
        self.changes += 1
        self._items, self._rows = [0], [0]  # where each run begins
        for fold in self.folded:
            if fold >= self._items[-1]:
                self._rows.append(self._rows[-1] + fold + 1 - self._items[-1])
                self._items.append(self._ends[fold])
        self.height = self._rows[-1] + self._document.size - self._items[-1]

    def item(self, row: int) -> int:
        run = bisect_right(self._rows, row) - 1
        return self._items[run] + row - self._rows[run]

    def row(self, item: int) -> int:
        """For a hidden item, the row of the fold that hides it."""
        run = bisect_right(self._items, item) - 1
        end = self._rows[run + 1] if run + 1 < len(self._rows) else self.height
        return min(self._rows[run] + item - self._items[run], end - 1)
