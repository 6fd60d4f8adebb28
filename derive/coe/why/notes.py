"""The chain that blocks a promotion, as a note on its error."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.coe.why.chains import Explainer
from derive.coe.why.graph import Graph, changed_rules
from derive.coe.why.names import VariableNames
from derive.coe.why.search import cheapest
from derive.core.answer import ChainStep
from derive.core.derivation import failures
from derive.core.errors import Diagnostic, count
from derive.core.source import Source

_MOST_STEPS = 8
# Refused promotions may nest, so all their chains together may read the program only so many times.
_READINGS, _SPARE_NODES = 4, 20_000


def errors_with_chains(
    source: Source, table: ClassTable, main: Node, methods: Mapping[str, Node]
) -> Iterator[Diagnostic]:
    """The failures of all the derivations."""
    roots: dict[str | None, Node] = {None: main}
    roots.update(methods.items())
    explainer = Explainer(source, methods, table)
    is_original = not changed_rules(table, roots.values())
    allowance = _SPARE_NODES + _READINGS * sum(root.size for root in roots.values())
    found = [(key, *failed) for key, root in roots.items() for failed in failures(root)]
    # The first errors are the ones that get read.
    for method, number, node in sorted(found, key=lambda failed: failed[2].span.start):
        assert node.failure is not None
        error = node.failure
        if error.culprit is not None and is_original:
            note = f"`derive why` gives the chain from `{error.culprit}`"
            if explainer.work + node.size <= allowance:
                explainer.work += node.size
                graph = Graph(node.premises[0], method, number + 1)
                note = _chain(source, explainer, graph, error.culprit)
            error = replace(error, notes=(note, *error.notes))
        yield error


def _chain(source: Source, explainer: Explainer, graph: Graph, culprit: str) -> str:
    path = cheapest(graph.variable(culprit), graph.result) or []
    names, half = VariableNames(graph, source, {}), _MOST_STEPS // 2
    left_out = len(path) - _MOST_STEPS
    shown = path[:half] + path[-half:] if left_out > 1 else path
    lines = [
        _line(source, step) for step in explainer.steps(names, shown, _MOST_STEPS - len(shown))
    ]
    if left_out > 1:
        lines.insert(half, f"  … {count(left_out, 'more step')}")
    return "\n".join([f"the chain from `{culprit}` to the result:", *lines])


def _line(source: Source, step: ChainStep) -> str:
    line, _ = source.position(step.span.start)
    return f"{'  ' * (step.depth + 1)}line {line}, {step.rule}: {step.text}"
