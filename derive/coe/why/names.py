"""How the user names a variable: `x`, or `x@LINE` or `x@LINE:COLUMN` by its declaration."""

from collections import Counter
from collections.abc import Mapping

from derive.coe.syntax import ast as s
from derive.coe.typing.program import main_of, program_of
from derive.coe.why.graph import Graph, Vertex
from derive.core.errors import DeriveError, Span
from derive.core.report import Report
from derive.core.source import Source

RESULT = "res"
_MOST_LISTED = 8


class VariableNames:
    """Of one graph. A bare name means the free variable, if there is one, and `res` the result."""

    def __init__(self, graph: Graph, source: Source, declared: Mapping[str, Span]) -> None:
        self.graph, self._source, self._declared = graph, source, declared
        self._called: dict[str, list[Vertex]] = {}
        for vertex in (*graph.free.values(), *sorted(graph.locals, key=lambda v: v.number)):
            self._called.setdefault(str(vertex.name), []).append(vertex)
        self._labels: dict[Vertex, str] = {graph.result: RESULT}
        for name, namesakes in self._called.items():
            self._label(name, namesakes)

    def labels(self) -> list[str]:
        """The shortest name that picks out each variable."""
        return [label for vertex, label in self._labels.items() if vertex.name is not None]

    def label(self, vertex: Vertex) -> str | None:
        return self._labels.get(vertex)

    def knows(self, written: str) -> bool:
        return written == RESULT or bool(self._matching(written))

    def find(self, written: str) -> Vertex:
        if written == RESULT:
            return self.graph.result
        found = self._matching(written)
        if len(found) > 1 and written not in self.graph.free:
            raise DeriveError(f"`{written}` is ambiguous: write {self._either(found)}")
        return found[0]

    def others(self, written: str) -> str | None:
        """The variables of the same name that `written` might have been meant for."""
        name = written.partition("@")[0].partition("#")[0]
        meant = self.find(written) if self.knows(written) else None
        rest = [vertex for vertex in self._called.get(name, []) if vertex is not meant]
        return self._either(rest) if rest else None

    def _matching(self, written: str) -> list[Vertex]:
        namesakes = self._called.get(written.partition("@")[0].partition("#")[0], [])
        return [vertex for vertex in namesakes if written in self._spellings(vertex)]

    def _spellings(self, vertex: Vertex) -> list[str]:
        """A run may copy a declaration, and then only its node's number tells the copies apart."""
        name = str(vertex.name)
        local = vertex.node.subject(s.Block).local if vertex.node else None
        span = local.name.span if local else self._declared.get(name)
        if span is None:
            return [name, f"{name}#{vertex.number}"]
        line, column = self._source.position(span.start)
        return [name, f"{name}@{line}", f"{name}@{line}:{column}", f"{name}#{vertex.number}"]

    def _label(self, name: str, namesakes: list[Vertex]) -> None:
        if name != RESULT and len(namesakes) == 1:
            self._labels[namesakes[0]] = name
            return
        spellings = [self._spellings(vertex) for vertex in namesakes]
        uses = Counter([RESULT, *(spelling for each in spellings for spelling in each)])
        for vertex, each in zip(namesakes, spellings, strict=True):
            is_bare = vertex.node is None and name != RESULT
            self._labels[vertex] = name if is_bare else next(x for x in each if uses[x] == 1)

    def _either(self, vertices: list[Vertex]) -> str:
        return either([self._labels[vertex] for vertex in vertices])


def names_of(report: Report, method: str | None = None) -> VariableNames:
    """With a new graph of a whole derivation, which has its unused free variables too."""
    graph, program = Graph(main_of(report, method), method), program_of(report)
    free = program.table.methods[method].declaration.params if method else program.syntax.given
    declared = [variable.name for variable in free]
    if graph.root.rule == "t-conf":
        declared += [
            entry.reference for entry in graph.root.subject(s.Configuration).memory.objects
        ]
    for name in declared:
        graph.variable(name.text)
    return VariableNames(graph, report.source, {name.text: name.span for name in declared})


def either(choices: list[str]) -> str:
    quoted = [f"`{choice}`" for choice in choices[: _MOST_LISTED + 1]]
    if len(choices) > _MOST_LISTED + 1:
        quoted.pop()
        quoted.append(f"one of {len(choices) - _MOST_LISTED:,} more")
    return f"{', '.join(quoted[:-1])} or {quoted[-1]}" if quoted[1:] else quoted[0]
