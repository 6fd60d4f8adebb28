"""What is printed holds as it is printed."""

import re
from functools import cache

import pytest

import corpus
import derive
from derive.api.running import after_steps, start
from derive.pretty import Notation, calculation
from derive.pretty.plain import plain
from export.layout.derivation import derivation_layout
from export.layout.figure import Row
from export.layout.glyphs import AtomGlyph
from export.layout.page import Page
from export.summary import conclusion
from export.terminal.medium import Terminal
from tests import workloads
from tests.figures import samples
from tests.figures.evaluating import Grades, Links, evaluate
from tests.figures.samples import paper
from tests.support import CLASSES, accepted

each_mode = pytest.mark.parametrize("links", ["compact", "exact"])


@cache
def derivations():
    """Each is a report and a method."""
    reports = [*samples.examples(), *samples.random_reports(6)]
    for path in corpus.programs():
        if path.suffix == ".lam":
            reports += [derive.check_file(path, semiring="nat", strategy="value")]
            reports += [derive.check_file(path, strategy="value")]
    for report in samples.examples():
        if "seal" in report.source.name or "nested-promotion" in report.source.name:
            run = start(report)
            reports += (run.report(step.number) for step in list(run.go(6)))
    reports += (accepted(workloads.wide(5)), accepted(workloads.chain(4), system="sharing"))
    found = {
        (report.system, method, root.size, method or plain(Notation(root).judgement(root))): (
            report,
            method,
        )
        for report in reports
        for method, root in report.derivations()
    }
    return list(found.values())


def scalars_of(report):
    if "λ" not in report.system:
        return Links()
    return Grades(None if "nat" in report.system else 2)


def text_of(formula):
    return "".join(
        g.atom.text if isinstance(g, AtomGlyph) else " " * round(g.width) for g in formula
    )


def printed(report, width=20_000, **options):
    """The judgements of a figure, and the formulas under its trees."""
    judgements, legend = [], []

    def read(tree):
        if tree.number is None:
            return
        judgements.append(" ".join(map(text_of, (*tree.conclusion, *tree.side))))
        for premise in tree.premises:
            read(premise)

    for row in derivation_layout(report, Terminal(width), Page(width, 99), **options).rows:
        if isinstance(row, Row):
            for piece in row.pieces:
                read(piece.tree)
        elif row.formula[0].width > 1:
            legend[-1] += " " * (not legend[-1].endswith("[")) + text_of(row.formula).strip()
        else:
            legend += text_of(row.formula).strip().split("    ")
    return judgements, legend


def equations_checked(report, **options):
    _, legend = printed(report, **options)
    chains = [x.split(" = ") for x in legend if re.match(r"[ΓΔXYZ][₀-₉]*\b|∅ =|[\w']+ :", x)]
    definitions = {}
    for name, *sides in chains:
        if re.fullmatch(r"[ΓΔXYZ][₀-₉]*", name):
            definitions.setdefault(name, sides[-1])
    contexts = [sides for sides in chains if not re.fullmatch("[XYZ][₀-₉]*", sides[0])]
    for sides in contexts:
        values = [evaluate(side, scalars_of(report), definitions) for side in sides]
        assert all(value == values[0] for value in values), " = ".join(sides)
    return len(contexts)


@each_mode
def test_every_equation_under_a_tree_holds(links, monkeypatch):
    monkeypatch.setattr("export.layout.fitting._SYMBOLS", 0.001)  # no search for names
    checked = sum(
        equations_checked(report, method=method, links=links, calculations="all")
        for report, method in derivations()
    )
    assert checked > 700


@each_mode
def test_equations_hold_with_their_names_and_line_breaks(links):
    reports = (after_steps(paper("seals.coe"), 1), paper("call-closure.coe"), paper("call.coe"))
    assert all(equations_checked(report, width=70, links=links) for report in reports)
    assert equations_checked(paper("teams.coe"), width=70, links=links, method="addPlayer")


def test_an_equation_without_its_substitution_is_caught():
    product = "({res} ∪ {ℓ}) × (x :{res} C)"
    assert evaluate(product, Links()) != evaluate("x :{res} C", Links())
    assert evaluate(f"({product})[res/ℓ]", Links()) == evaluate("x :{res} C", Links())


@each_mode
def test_every_line_of_a_calculation_holds(links):
    seen = set()
    for report, method in derivations():
        root, scalars = report.select(method).root, scalars_of(report)
        n = Notation(root, links)
        for node in (node for node in root.walk() if not node.failure):
            last = None
            for line in calculation.lines(n, node):
                text = plain(line.form)
                seen.add(line.kind)
                if line.kind in ("product", "sum", "seal"):
                    last, *rest = (evaluate(side, scalars) for side in text.split(" = "))
                    assert rest in ([], [last]), text
                elif line.kind == "union":
                    assert scalars.close(evaluate(text, scalars)) == last, text
                elif line.kind == "closure":
                    assert evaluate(closed := text, scalars) == last, text
                elif line.kind == "compact":
                    substitution, result = text.split(" gives ")
                    assert evaluate(f"({closed}){substitution}", scalars) == evaluate(
                        result, scalars
                    )
    assert seen >= {"product", "sum", "union", "closure", "seal"}
    assert ("compact" in seen) == (links == "compact")


@each_mode
@pytest.mark.parametrize(
    "options", [{}, {"calculations": "none"}, {"focus": True}, {"depth": 3}, {"node": 2}], ids=str
)
def test_links_and_seals_are_numbered_consecutively(links, options, monkeypatch):
    monkeypatch.setattr("export.layout.fitting._SYMBOLS", 0.001)
    numbered = 0
    for report, method in derivations():
        if not 20 < report.select(method).root.size < 120:
            continue
        judgements, legend = printed(report, method=method, links=links, **options)
        for letter in "ℓσ":
            marks = set(re.findall(rf"{letter}(?!_)([′″]|[₀-₉]*)", " ".join(judgements + legend)))
            primes = marks & {"", "′", "″"}
            assert primes == set(("", "′", "″")[: len(primes)])
            numbers = sorted(Grades().read(x) for x in marks - primes)
            assert numbers == list(range(1, len(numbers) + 1)), (report, method)
            numbered += len(numbers)
    assert numbered


def test_a_link_has_one_name_in_a_summary_and_in_its_tree():
    for report, method in derivations():
        root = report.select(method).root
        n, summary = Notation(root), conclusion(method, root)
        assert summary.endswith(plain(n.type_of(root), 400))
        assert method or summary.startswith(plain(n.context(root.context), 400))
    (first, *_), _ = printed(paper("teams.coe"), method="addPlayer")
    assert first == f"⊢ {conclusion('addPlayer', paper('teams.coe').methods['addPlayer'])}"


def test_a_side_condition_that_says_nothing_is_dropped():
    def conditions(text, **options):
        root = accepted(f"{CLASSES} {text}", **options).main
        return [plain(x.form) for node in root.walk() for x in Notation(root).conditions(node)]

    assert not [x for x in conditions("expect caps B; new B(1)") if "≤" in x]
    assert not [x for x in conditions("expect caps B; new B(1)", system="recovery") if "Iso" in x]
    assert "mut ≤ read" in conditions("expect imm B; read B r = new B(1); r")
