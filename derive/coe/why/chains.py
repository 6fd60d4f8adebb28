"""From a path to its steps, going into the body of each method whose signature made a link."""

from collections.abc import Iterator, Mapping

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import has_modifiers
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.coe.why.bodies import Bodies
from derive.coe.why.graph import Graph, Vertex
from derive.coe.why.names import RESULT, VariableNames
from derive.coe.why.search import Move, cheapest
from derive.coe.why.sentences import sentence
from derive.core.answer import ChainStep
from derive.core.errors import Span
from derive.core.report import Address
from derive.core.source import Source
from derive.pretty.quoting import term_of


class Explainer:
    """For one program. `work` counts the nodes of the bodies that it has searched."""

    def __init__(self, source: Source, methods: Mapping[str, Node], table: ClassTable) -> None:
        self.bodies = Bodies(methods, table)
        self.work = 0
        self._source, self._table = source, table
        self._names: dict[str, VariableNames] = {}
        self._grounds: dict[tuple[str, int, int], list[Move]] = {}

    def names(self, key: str) -> VariableNames:
        if key not in self._names:
            params = self._table.methods[key].declaration.params
            declared = {param.name.text: param.name.span for param in params}
            self._names[key] = VariableNames(self.bodies.graph(key), self._source, declared)
        return self._names[key]

    def steps(
        self, names: VariableNames, path: list[Move], room: float = float("inf")
    ) -> Iterator[ChainStep]:
        """Each link of a signature is explained once, while there is `room` for steps in bodies."""
        explained: set[tuple[str, int, int]] = set()
        todo = [(names, move, 0) for move in reversed(path)]
        while todo:
            names, move, depth = todo.pop()
            text, key = sentence(move), move.edge.detail
            link = (key, min(move.start, move.stop), max(move.start, move.stop))
            if move.edge.kind == "call" and link in explained:
                text += ", as above"
            elif move.edge.kind == "call" and room > 0:
                inside = self._cut_in_body(move) if move.is_cut else self._ground(move)
                if not (inside or move.is_cut):
                    text += ", though nothing in its body calls for that"
                elif len(inside) <= room:
                    explained.add(link)
                    room -= len(inside)
                    todo += [(self.names(key), each, depth + 1) for each in reversed(inside)]
            yield _chain_step(names, move, depth, text, self._table.system)

    def _ground(self, call: Move) -> list[Move]:
        link = (call.edge.detail, call.start, call.stop)
        if link not in self._grounds:
            self.work += self.bodies.graph(link[0]).root.size
            self._grounds[link] = self.bodies.ground(*link)
        return self._grounds[link]

    def _cut_in_body(self, call: Move) -> list[Move]:
        graph = self.bodies.graph(call.edge.detail)
        start, stop = (graph.ports()[port] for port in sorted((call.start, call.stop)))
        return [move for move in broken_path(graph, start, stop) if move.is_cut]


def broken_path(graph: Graph, start: Vertex, goal: Vertex) -> list[Move]:
    """What comes nearest to a chain between two that do not share, with exactly one cut, or []."""
    path = cheapest(start, goal, cuts=True) or []
    cuts = [index for index, move in enumerate(path) if move.is_cut]
    if len(cuts) < 2:
        return path
    # Two variables that meet only by way of discarded statements were never about to share.
    if goal is not graph.result and any(move.edge.kind == "discard" for move in path):
        return []
    return path[: cuts[0] + 1]


def _chain_step(names: VariableNames, move: Move, depth: int, text: str, system: str) -> ChainStep:
    edge = move.edge
    node, span = edge.node, (edge.about or edge.node).span
    if edge.kind == "bind" and (local := node.subject(s.Block).local):
        # A block runs on to its end, and only its declaration is meant.
        span = Span(local.written.span.start, node.premises[0].span.end)
    rule = node.rule
    if edge.kind == "immutable" and rule != "t-imm-ref":  # also where the step has no node
        rule = "t-imm" if has_modifiers(system) else "t-prim"
    start, stop = (_label(names, edge.ends[place]) for place in (move.start, move.stop))
    address = Address(names.graph.method, edge.number)
    return ChainStep(address, rule, span, depth, text, start, stop, move.is_cut)


def _label(names: VariableNames, vertex: Vertex) -> str:
    label, node = names.label(vertex), vertex.node
    if label or node is None:
        return label or RESULT
    is_unfrozen = vertex.live and node.rule == "t-imm"
    return f"{term_of(node)} as {node.type}" if is_unfrozen else term_of(node)
