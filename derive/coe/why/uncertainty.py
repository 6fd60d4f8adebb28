"""Where a derivation with a failure cannot show that two things are apart.

A cut by imm or by a signature is sound only if all that flows into it was well typed. So whatever
a failed step could reach across such cuts may share, for all that the derivation shows.
"""

from collections.abc import Mapping

from derive.coe.typing.judgement import Node
from derive.coe.why.graph import Graph, Hyperedge, Vertex, links_of
from derive.coe.why.search import Move
from derive.core.derivation import failures
from derive.support.partition import Partition


class Uncertainty:
    def __init__(self, graph: Graph, failed_methods: Mapping[str, Node]) -> None:
        """`failed_methods` is from `failures_by_method`."""
        sources = list(graph.failed)
        for edge in graph.edges:
            if edge.kind == "call" and edge.detail in failed_methods:
                sources.append((failed_methods[edge.detail], edge.ends[-1]))
        self._reach: Partition[Vertex] = Partition(
            (edge.ends[i], edge.ends[j])
            for edge in (graph.edges if sources else ())
            for i, j in _might_link(edge)
        )
        self._failure = {self._reach.find(vertex): node for node, vertex in reversed(sources)}

    def between(self, one: Vertex, other: Vertex) -> Node | None:
        """The failed node that leaves open whether two unlinked vertices share."""
        root = self._reach.find(one)
        return self._failure.get(root) if root is self._reach.find(other) else None

    def affects(self, move: Move) -> bool:
        """Whether a failure leaves it open that this cut is none."""
        ends = move.edge.ends
        return move.is_cut and self.between(ends[move.start], ends[move.stop]) is not None


def _might_link(edge: Hyperedge) -> list[tuple[int, int]]:
    if edge.kind == "annotation":
        return []
    if edge.kind in ("call", "stuck") or (edge.kind == "immutable" and _is_object(edge.node)):
        return [(0, end) for end in range(1, len(edge.ends))]
    return links_of(edge.groups)


def _is_object(node: Node) -> bool:
    """Or may be one, being of a primitive type only by a step that failed."""
    while node.rule in ("t-imm", "t-prim") and not node.failure:
        node = node.premises[0]
    return bool(node.type.modifier) or (node.rule == "t-sub" and node.failure is not None)


def failures_by_method(methods: Mapping[str, Node]) -> dict[str, Node]:
    """For each method whose signature rests on a failure, its own or a callee's, that failure."""
    found = {key: next(failures(root))[1] for key, root in methods.items() if not root.ok}
    callers: dict[str | None, set[str]] = {}
    for key, root in methods.items() if found else ():
        for node in root.walk():
            callers.setdefault(node.callee, set()).add(key)
    todo = list(found)
    while todo:
        key = todo.pop()
        for caller in sorted(callers.get(key, set()) - found.keys()):
            found[caller] = found[key]
            todo.append(caller)
    return found
