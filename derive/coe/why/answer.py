"""Answers `derive why`: finds the two variables, and the chain of sharing between them."""

from typing import cast

from derive.coe.syntax.types import has_links
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import CheckedProgram, main_of, methods_of, program_of
from derive.coe.why.chains import Explainer, broken_path
from derive.coe.why.graph import Graph, Vertex, changed_rules, signature_groups
from derive.coe.why.names import RESULT, VariableNames, either, names_of
from derive.coe.why.search import Move, cheapest
from derive.coe.why.uncertainty import Uncertainty, failures_by_method
from derive.core.answer import Answer, ChainStep
from derive.core.errors import DeriveError, count, nearest
from derive.core.report import Report, Selection
from derive.core.source import Source

_WHATEVER = "no chain joins them, whatever the failed steps would link"


def why(
    report: Report, a: str, b: str, *, method: str | None = None, node: str | None = None
) -> Answer:
    """Whether `a` and `b` share, and why. Each is `res`, `x`, or `x@LINE` for one of several `x`.

    With no `method`, they are looked for in the main expression, and then in every method. With
    a `node`, only its subderivation counts, and `res` is its result.
    """
    explainer = _explainer(report, method)
    written = [Source(name).text for name in (a, b)]
    if node is None:
        names = _scope(report, explainer, written, method)
        where = f"in `{names.graph.method}`, " if names.graph.method else ""
    else:
        selection = report.select(method, node)
        names, where = _names_in(report, selection, written), f"in node {selection.address}, "
    graph = names.graph
    start, goal = map(names.find, written)
    a, b = str(names.label(start)), str(names.label(goal))
    notes = _ambiguities(names, written)
    path = cheapest(start, goal)
    if path is None and (path := _by_annotation(graph, start, goal)):
        notes += ("the body does not link them, but callers see the annotation",)
    if path is not None:
        verb = f"`{a}` and `{b}` share" if RESULT not in (a, b) else _linked(a, b, "is")
        summary = f"{verb}, in {count(len(path), 'step')}" if path else f"`{a}` is `{b}` itself"
        steps = tuple(explainer.steps(names, path))
        return Answer(a, b, graph.method, True, where + summary, steps, notes=notes)
    blocked = node is None and graph.result in (start, goal)
    uncertainty = Uncertainty(graph, failures_by_method(methods_of(report)))
    if failed := uncertainty.between(start, goal):
        assert failed.failure
        line, _ = report.source.position(failed.failure.span.start)
        verb = f"`{a}` and `{b}` may share" if RESULT not in (a, b) else _linked(a, b, "may be")
        summary = (
            f"{where}{verb}: {failed.rule} fails on line {line}, so the derivation cannot tell"
        )
        notes += (f"the failure: {failed.failure.message}",)
        if blocked:
            notes += _blocked_promotions(report, graph.method, start.name or goal.name)
        return Answer(a, b, graph.method, False, summary, notes=notes, is_certain=False)
    if start is graph.result:
        start, goal = goal, start
    nearest_path = broken_path(graph, start, goal)
    is_doubtful = any(map(uncertainty.affects, nearest_path))
    broken = () if is_doubtful else tuple(explainer.steps(names, nearest_path))
    cut = next((step for step in broken if step.is_cut), None)
    verb = f"`{a}` and `{b}` do not share" if RESULT not in (a, b) else _linked(a, b, "is not")
    reason = _WHATEVER if is_doubtful else _reason(report, names, cut, (start, goal))
    summary = f"{where}{verb}: {reason}"
    if blocked:
        notes += _blocked_promotions(report, graph.method, start.name)
    return Answer(a, b, graph.method, False, summary, (), cut, broken, notes)


def variables(report: Report, method: str | None = None) -> list[str]:
    """A name for each variable of a derivation, as `why` takes it. `res` is not among them."""
    if report.main is None or not _has_sharing(report) or _changed(report):
        return []
    explainer = _explainer(report, method)
    return (explainer.names(method) if method else names_of(report)).labels()


def _has_sharing(report: Report) -> bool:
    return isinstance(report.program, CheckedProgram) and has_links(report.system)


def _changed(report: Report) -> list[str]:
    return changed_rules(program_of(report).table, (main_of(report), *methods_of(report).values()))


def _explainer(report: Report, method: str | None) -> Explainer:
    report.select(method)
    if not _has_sharing(report):
        hint = ": try --system sharing" if report.system == "standard" else ""
        raise DeriveError(f"the system `{report.system}` does not track sharing{hint}")
    if changed := _changed(report):
        raise DeriveError(
            f"`why` can follow only the original rules, and this program depends on the changed "
            f"{', '.join(changed)}: `derive show --details` gives the calculation at each step"
        )
    return Explainer(report.source, methods_of(report), program_of(report).table)


def _scope(
    report: Report, explainer: Explainer, written: list[str], method: str | None
) -> VariableNames:
    """The names of the derivation that has both variables."""
    first = explainer.names(method) if method else names_of(report)
    missing = [name for name in written if not first.knows(name)]
    if not missing:
        return first
    methods = [explainer.names(key) for key in report.methods]
    having = [names for names in methods if all(map(names.knows, written))]
    if len(having) == 1 and method is None:
        return having[0]
    owner = f"`{method}`" if method else "the main expression"
    head = f"{owner} has no variable `{missing[0]}`"
    if having:
        options = [f"--method {names.graph.method}" for names in having]
        raise DeriveError(f"{head}: write {either(options)}")
    if namesakes := first.others(missing[0]):
        raise DeriveError(f"{head}: write {namesakes}")
    if elsewhere := [str(names.graph.method) for names in methods if names.knows(missing[0])]:
        raise DeriveError(f"{head}; {either(elsewhere)} has, but both must be in one derivation")
    near = nearest(missing[0], [RESULT, *first.labels()])
    choices = either([*first.labels(), RESULT])
    raise DeriveError(f"{head}; did you mean `{near}`?" if near else f"{head}: write {choices}")


def _names_in(report: Report, selection: Selection, written: list[str]) -> VariableNames:
    address = selection.address
    names = VariableNames(
        Graph(cast(Node, selection.node), address.method, address.number), report.source, {}
    )
    for name in written:
        if not names.knows(name):
            choices = either([*names.labels(), RESULT])
            raise DeriveError(f"node {address} has no variable `{name}`: write {choices}")
    return names


def _blocked_promotions(report: Report, method: str | None, x: str | None) -> tuple[str, ...]:
    """The error for a promotion says "the result" too, but means that of the promoted term."""
    for address, node in report.failures():
        if address.method == method and node.failure and node.failure.culprit == x:
            return (
                f"`{x}` does reach the result of a refused promotion: ask with --node {address}",
            )
    return ()


def _ambiguities(names: VariableNames, written: list[str]) -> tuple[str, ...]:
    bare = (name for name in dict.fromkeys(written) if name == RESULT or name in names.graph.free)
    return tuple(
        f"`{name}` means the {'result' if name == RESULT else 'outermost one'}; "
        f"for {'the variable' if name == RESULT else 'a local'} of that name, write {others}"
        for name in bare
        if (others := names.others(name))
    )


def _by_annotation(graph: Graph, start: Vertex, goal: Vertex) -> list[Move] | None:
    """A method's own signature may say more than its body does."""
    if graph.root.rule != "t-meth":
        return None
    group = dict(zip(graph.ports(), signature_groups(graph.root.signature.coeffects), strict=True))
    if start in group and group[start] == group.get(goal):
        return cheapest(start, goal, annotations=True)
    return None


def _linked(a: str, b: str, verb: str) -> str:
    return f"`{b if a == RESULT else a}` {verb} linked to the result"


def _reason(
    report: Report, names: VariableNames, cut: ChainStep | None, ends: tuple[Vertex, Vertex]
) -> str:
    if cut:
        return f"{cut.rule} breaks the chain, on line {report.source.position(cut.span.start)[0]}"
    for end in ends:
        if end.name and all(edge.kind == "annotation" for edge, _ in end.edges):
            return f"`{names.label(end)}` is never used"
    return "no step brings them together"
