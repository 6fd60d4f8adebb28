"""The shortest path between two vertices of a derivation's graph."""

from collections.abc import Callable, Hashable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from msgspec import Struct

from derive.coe.why.graph import Hyperedge, Vertex

Grouping: TypeAlias = Callable[[Hyperedge], Sequence[Hashable]]

# Each dwarfs any number of the one before. Nearly any two statements are a discarded value apart,
# so that is the least informative cut.
_STEP, _ANNOTATION, _CUT, _DISCARD = 1, 1 << 32, 2 << 64, 5 << 64


class Move(Struct, frozen=True):
    """Across `edge`, from its end number `start` to its end number `stop`."""

    edge: Hyperedge
    start: int
    stop: int
    is_cut: bool


def as_typed(edge: Hyperedge) -> Sequence[Hashable]:
    return edge.groups


def cheapest(
    start: Vertex,
    goal: Vertex,
    grouping: Grouping = as_typed,
    *,
    cuts: bool = False,
    annotations: bool = False,
) -> list[Move] | None:
    """Dijkstra's search. The path has as few cuts, then annotations, then moves, as can be."""
    order = count()
    queue: list[tuple[int, int, Vertex, Move | None]] = [(0, next(order), start, None)]
    reached: dict[Vertex, Move | None] = {}
    uncrossed: dict[Hyperedge, tuple[Sequence[Hashable], dict[Hashable, list[int]]]] = {}
    while queue:
        cost, _, vertex, move = heappop(queue)
        if vertex in reached:
            continue
        reached[vertex] = move
        if vertex is goal:
            return _way_back(reached, goal)
        for edge, place in vertex.edges:
            if edge.kind == "annotation" and not annotations:
                continue
            # The first to arrive is the cheapest, so an edge with many ends is crossed only once.
            may_cut = cuts and edge not in uncrossed
            if edge not in uncrossed:
                uncrossed[edge] = _grouped(grouping(edge))
            groups, members = uncrossed[edge]
            linked = members.pop(groups[place], [])
            for stop in range(len(groups)) if may_cut else linked:
                if edge.ends[stop] not in reached:
                    step = Move(edge, place, stop, groups[stop] != groups[place])
                    heappush(queue, (cost + _price(step), next(order), edge.ends[stop], step))
    return None


def _grouped(groups: Sequence[Hashable]) -> tuple[Sequence[Hashable], dict[Hashable, list[int]]]:
    members: dict[Hashable, list[int]] = {}
    for place, group in enumerate(groups):
        members.setdefault(group, []).append(place)
    return groups, members


def _price(move: Move) -> int:
    if move.is_cut:
        return _DISCARD if move.edge.kind == "discard" else _CUT
    return _ANNOTATION if move.edge.kind in ("annotation", "unfrozen") else _STEP


def _way_back(reached: dict[Vertex, Move | None], vertex: Vertex) -> list[Move]:
    path = []
    while move := reached[vertex]:
        path.append(move)
        vertex = move.edge.ends[move.start]
    return path[::-1]
