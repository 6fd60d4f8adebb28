"""Which node stands at each place of one source."""

from bisect import bisect_right
from collections.abc import Callable, Iterable

from derive.core.derivation import Node
from derive.core.source import Source


class SpanIndex:
    """Cuts the source into stretches, each with the innermost node that covers it."""

    def __init__(self, source: Source, items: Iterable[int], node: Callable[[int], Node]) -> None:
        self.starting: dict[int, list[int]] = {}  # the nodes that begin at each offset
        for item in items:
            self.starting.setdefault(node(item).span.start, []).append(item)
        self._edges: list[int] = [0]
        self._owners: list[int | None] = [None]
        around: list[tuple[int, int]] = []
        for start in [*sorted(self.starting), len(source.text) + 1]:
            while around and around[-1][0] <= start:
                self._edges.append(max(around.pop()[0], self._edges[-1]))
                self._owners.append(around[-1][1] if around else None)
            # A step that we filled in has no text of its own.
            here = [
                (-node(i).span.end, i) for i in self.starting.get(start, ()) if not node(i).filled
            ]
            if here:
                around += ((-end, item) for end, item in sorted(here))
                self._edges.append(start)
                self._owners.append(around[-1][1])

    def owner(self, offset: int) -> int | None:
        return self._owners[bisect_right(self._edges, offset) - 1]
