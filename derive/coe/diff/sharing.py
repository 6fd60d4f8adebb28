"""Sharing gained and lost, among parameters, locals and the result.

What shares in both versions is taken as given, and the links of one are added to that, those in
unchanged code first. A link that joins two classes is where the derivations part, and each variable
on one side of it shares with each on the other in that version only.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import cast

from derive.coe.typing.judgement import Node
from derive.coe.typing.program import methods_of
from derive.coe.why.graph import Graph, Hyperedge, Vertex, links_of
from derive.coe.why.names import RESULT, VariableNames, names_of
from derive.coe.why.search import Move
from derive.coe.why.sentences import sentence
from derive.coe.why.uncertainty import Uncertainty, failures_by_method
from derive.core.report import Report
from derive.diff.changes import Change, How
from derive.diff.pair import Pair
from derive.support.partition import Partition

_MOST_NAMES = 4


def sharing_changes(pair: Pair) -> Iterator[Change]:
    old, new = (names_of(report, pair.method) for report in (pair.old, pair.new))
    twins = _twins(pair, old.graph, new.graph)
    yield from _one_way(pair, new, old.graph, {b: a for a, b in twins}, is_new=True)
    yield from _one_way(pair, old, new.graph, dict(twins), is_new=False)


def _twins(pair: Pair, old: Graph, new: Graph) -> list[tuple[Vertex, Vertex]]:
    """The variables that both versions have. A renamed parameter or local is still itself."""
    twins = [(old.result, new.result)]
    if pair.method:
        twins += [(old.variable(x), new.variable(y)) for x, y in _parameters(pair)]
    else:
        twins += [(old.variable(x), new.variable(x)) for x in sorted(old.free | new.free)]
    item_of, partner = pair.alignment.item_of, pair.alignment.partner
    declared = {item_of[local.node]: local for local in new.locals if local.node}
    for local in old.locals:
        if local.node and (item := partner.get(item_of[local.node])) in declared:
            twins.append((local, declared[item]))
    return twins


def _parameters(pair: Pair) -> list[tuple[str, str]]:
    """By name, and the rest in their order among those of their type; or else by position."""
    old, new = (dict(zip(r.signature.names, r.signature.types, strict=True)) for r in pair.roots)
    if pair.is_renaming and len(old) == len(new):
        return list(zip(old, new, strict=True))
    pairs = [(x, x) for x in old if x in new]
    gone = [x for x in old if x not in new]
    come = [y for y in new if y not in old]
    if len(gone) == len(come):
        return [*pairs, *zip(gone, come, strict=True)]
    waiting: dict[object, list[str]] = {}
    for x in reversed(gone):
        waiting.setdefault(old[x], []).append(x)
    return pairs + [(waiting[new[y]].pop(), y) for y in come if waiting.get(new[y])]


class _Classes:
    """A partition of vertices that can name a few of the variables of each class."""

    def __init__(self, named: dict[Vertex, str]) -> None:
        self._partition: Partition[Vertex] = Partition()
        self._some = {vertex: [name] for vertex, name in named.items()}
        self._nearest = dict(named)

    def join(self, one: Vertex, other: Vertex) -> tuple[list[str], list[str]] | None:
        """Names from the two classes, the nearest first, if both had some and were not one."""
        roots = self._partition.find(one), self._partition.find(other)
        if roots[0] is roots[1]:
            return None
        left, right = self._names(one, roots[0]), self._names(other, roots[1])
        self._partition.join(roots)
        both = sorted(dict.fromkeys(left + right), key=lambda name: name != RESULT)
        self._some[self._partition.find(one)] = both[: _MOST_NAMES + 1]
        for vertex, names in ((one, right), (other, left)):
            if names:
                self._nearest.setdefault(vertex, names[0])
        return (left, right) if left and right else None

    def is_named(self, vertex: Vertex) -> bool:
        return bool(self._some.get(self._partition.find(vertex)))

    def _names(self, vertex: Vertex, root: Vertex) -> list[str]:
        nearest = [self._nearest[vertex]] if vertex in self._nearest else []
        return list(dict.fromkeys(nearest + self._some.get(root, [])))


def _one_way(
    pair: Pair, names: VariableNames, other: Graph, twin: dict[Vertex, Vertex], *, is_new: bool
) -> Iterator[Change]:
    """What shares in the graph of `names`, and not in the `other`."""
    labels = {vertex: names.label(vertex) or str(vertex.name) for vertex in twin}
    classes, named = _Classes(labels), {label: vertex for vertex, label in labels.items()}
    uncertainty = Uncertainty(other, _failed_methods(pair.old if is_new else pair.new))
    ours, theirs = _partition(names.graph), _partition(other)
    first: dict[tuple[Vertex, Vertex], Vertex] = {}
    for vertex in twin:
        in_both = ours.find(vertex), theirs.find(twin[vertex])
        classes.join(first.setdefault(in_both, vertex), vertex)
    calls = {edge.node: edge for edge in other.edges if edge.kind == "call"}
    # An `if` only hands on what its branch has linked, so among equals it is the last to blame.
    edges = sorted(names.graph.edges, key=lambda edge: edge.kind != "branch")
    for edge in sorted(edges, key=lambda edge: _novelty(pair, edge, calls)):
        # An end that leads to no variable, such as an int or a test, is on no chain.
        order = sorted(range(len(edge.ends)), key=lambda i: not classes.is_named(edge.ends[i]))
        for first_end, other_end in links_of([edge.groups[i] for i in order]):
            i, j = order[first_end], order[other_end]
            sides = classes.join(edge.ends[i], edge.ends[j])
            if sides and not uncertainty.between(*(twin[named[side[0]]] for side in sides)):
                yield _change(pair, Move(edge, i, j, False), sides, is_new=is_new)


@lru_cache(maxsize=2)
def _failed_methods(report: Report) -> dict[str, Node]:
    """`failures_by_method`, cached since the comparison of every method needs it."""
    return failures_by_method(methods_of(report))


def _partition(graph: Graph) -> Partition[Vertex]:
    return Partition(
        (edge.ends[i], edge.ends[j]) for edge in graph.edges for i, j in links_of(edge.groups)
    )


def _novelty(pair: Pair, edge: Hyperedge, calls: dict[Node, Hyperedge]) -> int:
    """0 for an edge that both versions have, 1 if its operands differ, 2 if it does itself."""
    item = pair.alignment.item_of[edge.node]
    other = pair.alignment.partner.get(item)
    if other is None or other.label != item.label:
        return 2
    call = calls.get(cast(Node, other.nodes[-1][1]))
    if edge.kind == "call" and (not call or links_of(call.groups) != links_of(edge.groups)):
        return 2
    return int(item.digest != other.digest)


def _change(pair: Pair, move: Move, sides: tuple[list[str], list[str]], *, is_new: bool) -> Change:
    left, right = sorted(sides, key=lambda names: RESULT in names)
    if right[0] == RESULT:
        verb = "is now linked to" if is_new else "is no longer linked to"
    else:
        verb = "now shares with" if is_new else "no longer shares with"
    text = f"{_group(left)} {verb} {_group(right)}"
    cause = f"{'now' if is_new else 'before'}, {sentence(move)}"
    places = pair.around(move.edge.number, move.edge.node, is_new=is_new)
    how: How = "added" if is_new else "removed"
    return Change("sharing", how, pair.method, text, *places, cause, (left[0], right[0]))


def _group(names: list[str]) -> str:
    first, *rest = ("the result" if name == RESULT else f"`{name}`" for name in names)
    if len(rest) >= _MOST_NAMES:
        rest[_MOST_NAMES - 1 :] = ["…"]
    return f"{first} (and so {', '.join(rest)})" if rest else first
