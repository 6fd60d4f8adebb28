"""The cheapest path between two vertices."""

from collections.abc import Callable, Hashable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from msgspec import Struct

from derive.coe.why.graph import Joint, Vertex

Grouping: TypeAlias = Callable[[Joint], Sequence[Hashable]]

# Each dwarfs any number of the one before. Nearly any two statements are a discarded value apart,
# so that is the least telling cut.
_HOP, _ANNOTATION, _CUT, _DISCARD = 1, 1 << 32, 2 << 64, 5 << 64


class Move(Struct, frozen=True):
    """Across `joint`, from its end number `start` to its end number `stop`."""

    joint: Joint
    start: int
    stop: int
    is_cut: bool


def as_typed(joint: Joint) -> Sequence[Hashable]:
    return joint.groups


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
    uncrossed: dict[Joint, tuple[Sequence[Hashable], dict[Hashable, list[int]]]] = {}
    while queue:
        cost, _, vertex, move = heappop(queue)
        if vertex in reached:
            continue
        reached[vertex] = move
        if vertex is goal:
            return _way_back(reached, goal)
        for joint, place in vertex.joints:
            if joint.kind == "annotation" and not annotations:
                continue
            # The first to arrive is the cheapest, so a joint with many ends is crossed only once.
            may_cut = cuts and joint not in uncrossed
            if joint not in uncrossed:
                uncrossed[joint] = _grouped(grouping(joint))
            groups, members = uncrossed[joint]
            linked = members.pop(groups[place], [])
            for stop in range(len(groups)) if may_cut else linked:
                if joint.ends[stop] not in reached:
                    step = Move(joint, place, stop, groups[stop] != groups[place])
                    heappush(queue, (cost + _price(step), next(order), joint.ends[stop], step))
    return None


def _grouped(groups: Sequence[Hashable]) -> tuple[Sequence[Hashable], dict[Hashable, list[int]]]:
    members: dict[Hashable, list[int]] = {}
    for place, group in enumerate(groups):
        members.setdefault(group, []).append(place)
    return groups, members


def _price(move: Move) -> int:
    if move.is_cut:
        return _DISCARD if move.joint.kind == "discard" else _CUT
    return _ANNOTATION if move.joint.kind in ("annotation", "unfrozen") else _HOP


def _way_back(reached: dict[Vertex, Move | None], vertex: Vertex) -> list[Move]:
    path = []
    while move := reached[vertex]:
        path.append(move)
        vertex = move.joint.ends[move.start]
    return path[::-1]
