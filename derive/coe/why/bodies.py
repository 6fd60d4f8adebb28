"""Why a signature has a link: a path through the method's body that does not beg the question.

In a recursive method, the shortest path may be the recursive call itself. So the fixpoint is
replayed on the graphs, and a link is explained only by links that were known before it.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from heapq import heappop, heappush

from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.coe.why.graph import Graph, Hyperedge, Vertex, links_of
from derive.coe.why.search import Move, cheapest
from derive.support.partition import Partition


class Bodies:
    """The graphs of a program's methods, each made when it is first needed."""

    def __init__(self, methods: Mapping[str, Node], table: ClassTable) -> None:
        self._methods, self._table = methods, table
        self._graphs: dict[str, Graph] = {}
        # For each method, the classes of its ports at each time that they grew.
        self._history: dict[str, list[tuple[int, list[int]]]] = {}
        self._clock = 0

    def graph(self, key: str) -> Graph:
        if key not in self._graphs:
            graph = self._graphs[key] = Graph(self._methods[key], key)
            having: dict[str, list[Vertex]] = {"res": [graph.result]}
            for param in self._table.methods[key].declaration.params:
                for link in param.links or ():
                    having.setdefault(link, []).append(graph.variable(param.name.text))
            for link, ends in having.items():
                graph.join("annotation", graph.root, 1, ends, detail=link)
        return self._graphs[key]

    def ground(self, key: str, start: int, stop: int) -> list[Move]:
        """A path between two ports that the signature of `key` links."""
        self._replay(key)
        times = [t for t, classes in self._history[key] if classes[start] == classes[stop]]
        if not times:
            return []  # a certificate's signatures need not be the least
        ports = self.graph(key).ports()
        known = partial(self._groups_before, times[0])
        return cheapest(ports[start], ports[stop], known, annotations=True) or []

    def _groups_before(self, time: int, edge: Hyperedge) -> Sequence[Hashable]:
        if edge.kind != "call":
            return edge.groups
        earlier = (classes for t, classes in reversed(self._history[edge.detail]) if t < time)
        return list(zip(edge.groups, next(earlier, range(len(edge.ends))), strict=True))

    def _replay(self, start: str) -> None:
        """Callees come first, so that only recursion ever hides a shorter path."""
        keys, callers = self._newly_reached(start)
        rank = {key: index for index, key in enumerate(keys)}
        queue, waiting = list(range(len(keys))), set(keys)
        while queue:
            key = keys[heappop(queue)]
            waiting.remove(key)
            if self._grow(key):
                for caller in callers.get(key, set()) - waiting:
                    waiting.add(caller)
                    heappush(queue, rank[caller])

    def _newly_reached(self, start: str) -> tuple[list[str], dict[str, set[str]]]:
        """The methods not yet replayed that `start` leads to, in post-order, and their callers."""
        keys: list[str] = []
        callers: dict[str, set[str]] = {}
        todo = [(start, False)]
        while todo:
            key, leaving = todo.pop()
            if leaving:
                keys.append(key)
            elif key not in self._history:
                self._history[key] = []
                todo.append((key, True))
                for edge in self.graph(key).edges:
                    if edge.kind == "call":
                        callers.setdefault(edge.detail, set()).add(key)
                        todo.append((edge.detail, False))
        return keys, callers

    def _grow(self, key: str) -> bool:
        self._clock += 1
        graph, history = self.graph(key), self._history[key]
        partition = Partition(
            (edge.ends[i], edge.ends[j])
            for edge in graph.edges
            for i, j in links_of(self._groups_before(self._clock, edge))
        )
        numbers: dict[Vertex, int] = {}
        classes = [numbers.setdefault(partition.find(port), len(numbers)) for port in graph.ports()]
        if history and history[-1][1] == classes:
            return False
        history.append((self._clock, classes))
        return True
