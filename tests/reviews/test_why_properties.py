"""`why` against the contexts of random derivations, well typed or not."""

import random
import re
from collections import deque
from contextlib import suppress
from functools import cache
from itertools import combinations, pairwise

import pytest

import derive
from derive.api.running import after_steps
from derive.api.why import variables, why
from derive.coe.why.graph import Graph
from derive.coe.why.search import cheapest
from derive.core.errors import DeriveError
from derive.core.links import NO_LINK, RES
from tests.generator import random_program
from tests.support import each_example

SEEDS = range(24)


def spoiled(text, rng):
    """`text` with some names and modifiers changed, which seldom leaves it well typed."""
    swaps = {"f1": "f2", "f2": "v", "caps": "imm", "imm": "read", "b": "c", "e": "b", "p0": "p1"}
    start = text.index("class N")

    def swap(found):
        return swaps.get(found[0], found[0]) if rng.random() < 0.15 else found[0]

    return text[:start] + re.sub(r"\w+", swap, text[start:])


def recursive_program(rng):
    """Methods that call each other at random, some with annotations, right or wrong."""

    def expression(depth):
        kind = rng.randrange(6) if depth else 0
        if kind < 2:
            return rng.choice(["a", "b", "c", "d", "new N(null)"])
        if kind == 2:
            return f"({expression(0)}.next = {expression(depth - 1)})"
        return f"m{rng.randrange(4)}({', '.join(expression(depth - 1) for _ in range(4))})"

    def method(index):
        links = rng.choice([[""], [""], ["", "", "^{l}", "^{l, m}", "^{m}", "^{res}"]])
        params = ", ".join(f"N{rng.choice(links)} {x}" for x in "abcd")
        return f"static N m{index}({params}) {{ {expression(1)}; {expression(2)} }}"

    head = "\n".join(["class N { N next; }", *map(method, range(4))])
    return f"{head}\ngiven N a, N b, N c, N d;\n{expression(2)}; m0(a, b, c, d)"


@cache
def reports(seed):
    rng = random.Random(seed)
    text = random_program(seed, runnable=seed % 2 == 0, imperative=seed % 4 < 2)
    found = [derive.check(text), derive.check(text, system="sharing")]
    found += [derive.check(spoiled(text, rng)), derive.check(text, system="recovery")]
    found += [derive.check(recursive_program(rng)) for _ in range(3)]
    if seed % 2 == 0:
        with suppress(DeriveError):  # the run may be shorter
            found.append(after_steps(found[0], 2 + seed % 7))
    return [report for report in found if report.main]


def classes_of(context):
    return {x: links.name for x, links in context.coeffects.items()} | {"res": RES}


def assert_agrees(report):
    for method, root in report.derivations():
        classes = classes_of((root.premises[0] if method else root).context)
        signature = dict(zip(root.type.names, root.type.coeffects, strict=True)) if method else {}
        signed = {x: links.name for x, links in signature.items() if links.name != NO_LINK}
        signed["res"] = RES
        for a, b in list(combinations(sorted(classes.keys() | signed.keys()), 2))[:30]:
            expected = any(a in c and c[a] == c.get(b) for c in (classes, signed))
            answer = why(report, a, b, method=method)
            unfrozen = any("a step that failed" in hop.text for hop in answer.hops)
            assert answer.shares == (expected or unfrozen), (report.source.text, method, a, b)
            assert bool(answer.hops) == answer.shares
            assert not report.ok or (answer.is_certain and not unfrozen)
            assert_is_chain(report, answer)


def assert_is_chain(report, answer):
    top = [hop for hop in answer.hops if hop.depth == 0]
    if top:
        assert (top[0].start, top[-1].stop) == (answer.a, answer.b)
        assert all(one.stop == other.start for one, other in pairwise(top))
    for hop, after in pairwise([*answer.hops, None]):
        node = report.select(node=str(hop.address)).node
        assert hop.rule == node.rule
        assert not hop.is_cut
        assert not (node.rule == "t-imm" and node.ok and report.ok), "a cut is no link"
        if hop.text.startswith("the signature") and not hop.text.endswith("as above"):
            assert (after.depth, after.address.method) == (hop.depth + 1, node.callee)
    if answer.cut:
        # A block discards its first statement whatever becomes of the rest.
        node = report.select(node=str(answer.cut.address)).node
        assert node.type.name != "?" or node.rule == "t-block"
    assert sum(hop.is_cut and hop.depth == 0 for hop in answer.broken) == bool(answer.cut)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", SEEDS)
def test_a_chain_exists_exactly_when_the_context_has_one_class(seed):
    for report in reports(seed):
        assert_agrees(report)


@each_example(".coe")
def test_the_corpus_agrees(path):
    report = derive.check_file(path)
    if report.main is None or report.system == "standard":
        assert variables(report) == []
    else:
        assert_agrees(report)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_graph_of_every_subderivation_agrees_with_its_context(seed):
    """This covers locals, each of which is free in some node."""
    for report in reports(seed)[:3]:
        for node in report.main.walk():
            if node.conclusion.turnstile == "⊩" or node.rule in ("t-obj", "t-mem", "t-conf"):
                continue
            graph = Graph(node, None)
            ends = graph.free | {"res": graph.result}
            for (a, x), (b, y) in combinations(classes_of(node.context).items(), 2):
                is_linked = cheapest(ends[a], ends[b]) is not None
                assert is_linked == (x == y) or (is_linked and not node.ok), report.source.text


def carries_a_link(node):
    """Whether the value of `node` could share with a variable, by its type and its term."""
    return node.type.modifier not in (None, "imm") and any(n.rule == "t-var" for n in node.walk())


@pytest.mark.parametrize("seed", SEEDS)
def test_every_hop_is_borne_out_by_the_contexts_of_its_node(seed):
    """What reaches the result of one end shares, in the conclusion, with what reaches the other."""
    for report in (report for report in reports(seed) if report.ok):
        graph = Graph(report.main, None)
        for start, goal in combinations([*graph.free.values(), *graph.locals, graph.result], 2):
            for move in cheapest(start, goal) or ():
                node = move.edge.node
                if move.edge.kind not in ("assign", "new", "call", "branch"):
                    continue
                ends = [node.premises[i] for i in (move.start, move.stop) if i < len(node.premises)]
                assert all(map(carries_a_link, ends))
                linked = [x for e in ends for x, c in e.context.coeffects.items() if c.name == RES]
                names = {node.context.coeffects[x].name for x in linked}
                assert len(names | ({RES} if len(ends) == 1 else set())) <= 1


def distances(start):
    far, todo = {start: 0}, deque([start])
    while todo:
        vertex = todo.popleft()
        for edge, place in vertex.edges:
            for end, group in zip(edge.ends, edge.groups, strict=True):
                if group == edge.groups[place] and end not in far:
                    far[end] = far[vertex] + 1
                    todo.append(end)
    return far


@pytest.mark.parametrize("seed", SEEDS)
def test_the_path_is_as_short_as_breadth_first_search_finds(seed):
    for report in reports(seed):
        graph = Graph(report.main, None)
        ends = [*graph.free.values(), *graph.locals, graph.result]
        for start in ends[:8]:
            far = distances(start)
            for goal in ends:
                path = cheapest(start, goal)
                assert (None if path is None else len(path)) == far.get(goal)


@pytest.mark.parametrize("seed", SEEDS)
def test_hops_count_the_assignments_of_a_shortest_route(seed):
    """The distances here come from the program's text alone."""
    rng = random.Random(seed)
    edges = [rng.sample(range(12), 2) for _ in range(14)]
    given = ", ".join(f"N x{i}" for i in range(12))
    body = " ".join(f"x{i}.next = x{j};" for i, j in edges)
    report = derive.check(f"class N {{ N next; }} given {given}; {body} 0")
    far = {0: 0}
    for length in range(12):
        for i, j in [*edges, *map(reversed, edges)]:
            if far.get(i) == length:
                far.setdefault(j, length + 1)
    for i in range(1, 12):
        assert len(why(report, "x0", f"x{i}").hops) == far.get(i, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_link_of_a_signature_is_explained_by_itself(seed):
    for report in reports(seed)[4:7]:
        for a, b in combinations(["a", "b", "c", "d", "res"], 2):
            open_calls = []
            for hop in why(report, a, b).hops:
                link = re.sub(r" \(here `[^`]*`\)|, as above", "", hop.text)
                del open_calls[hop.depth :]
                assert link not in open_calls, report.source.text
                open_calls.append(link)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_listed_variable_can_be_asked_about(seed):
    for report in reports(seed):
        names = variables(report)
        assert len(set(names)) == len(names)
        for name in names[-6:]:
            answer = why(report, name, "res")
            assert answer.a == name
            assert_is_chain(report, answer)
