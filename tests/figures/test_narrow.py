"""A figure in a narrow column keeps its point."""

import re

import pytest

import derive
from derive.api.rulebook import rule_named
from derive.api.running import after_steps
from derive.pretty.plain import plain
from export.latex import STYLES
from export.latex.medium import medium_of
from export.layout.derivation import derivation_layout
from export.layout.figure import Row, TextLine
from export.layout.glyphs import AtomGlyph
from export.layout.page import page_of
from export.layout.rules import rules_layout
from tests.figures import samples
from tests.figures.samples import authors, exported
from tests.support import example


def text(lines):
    return "".join(plain(x.atom) for line in lines for x in line if isinstance(x, AtomGlyph))


def pieces(report, style="paper", width="sigplan", **options):
    rows = derivation_layout(report, medium_of(style), page_of(width), **options).rows
    return [piece for row in rows if isinstance(row, Row) for piece in row.pieces]


def steps(tree):
    yield tree
    for premise in tree.premises:
        yield from steps(premise)


@pytest.mark.parametrize("style", STYLES)
def test_a_promotion_shows_what_it_seals_and_what_it_promotes(style):
    root, *others = pieces(after_steps(authors("build.coe"), 2), style, node=2)
    (premise,) = root.tree.premises
    assert re.search("w1:{res}Ownerσ⊢.*Accountcaps", text(root.tree.conclusion))
    assert re.search("w1:{res}Owner⊢.*Accountmut", text(premise.conclusion))
    assert len(others) <= 3


def test_a_failed_step_shows_the_variable_that_it_blames():
    root, *_ = pieces(authors("leak.coe"), width=200)
    assert "ann:{res}Owner" in text(root.tree.conclusion)


@pytest.mark.parametrize(
    "style", ["paper", *(pytest.param(x, marks=pytest.mark.sweep) for x in STYLES[1:])]
)
def test_no_axiom_is_named(style):
    reports = [x for x in samples.examples() if x.main.size < 25][::3]
    for report in (*reports, samples.call(9), after_steps(samples.paper("seals.coe"), 1)):
        named = [piece.tree for piece in pieces(report, style) if piece.name]
        assert all(tree.premises for tree in named), report.source.name


def test_no_stack_of_premises_stands_in_another():
    stacks = [
        step
        for report in (authors("bank.coe"), samples.paper("figure.coe"))
        for piece in pieces(report, width=300)
        for step in steps(piece.tree)
        if step.breaks
    ]
    assert stacks
    assert all(sum(bool(x.breaks) for x in steps(stack)) == 1 for stack in stacks)


def test_no_dots_stand_under_a_row_of_premises():
    drawn = pieces(after_steps(samples.paper("seals.coe"), 1), width=395, focus=True)
    lower = [p for piece in drawn for x in steps(piece.tree) for row in x.rows[1:] for p in row]
    assert any(x.is_folded for piece in drawn for x in steps(piece.tree))
    assert not any(x.is_folded for premise in lower for x in steps(premise))


def test_axioms_may_go_without_their_bars():
    drawn = [x for p in pieces(authors("build.coe"), bare_axioms=True) for x in steps(p.tree)]
    leaves = [x for x in drawn if not x.premises and x.number]
    assert len(leaves) > 3
    assert not any(leaf.rule for leaf in leaves)
    failed = pieces(derive.check("x"), bare_axioms=True)[0].tree
    assert failed.rule


def test_a_glossary_is_added_only_if_it_is_wanted():
    groups = [("", [rule_named("modifiers", name) for name in ("t-imm", "t-prom")])]
    page = page_of("beamer")
    assert rules_layout(groups, medium_of("paper"), page, glossary=False).height < 80
    assert rules_layout(groups, medium_of("paper"), page, glossary=True).height > 200


@pytest.mark.parametrize("width", range(200, 400, 13))
def test_a_sentence_of_the_glossary_breaks_between_its_formulas(width):
    groups = [("", [rule_named("modifiers", name) for name in ("t-imm", "t-prom")])]
    rows = rules_layout(groups, medium_of("paper"), page_of(width)).rows
    starts = [text([row.formula])[:1] for row in rows if isinstance(row, TextLine)]
    assert not set(starts) & set("∈∉=≠")


def slides(**options):
    body = exported(samples.paper("figure.coe"), width=900, node=5, **options)
    return re.findall(r"\\drvbarfrom\{(\d+)\}", body.partition("% The figure.")[2])


def test_overlays_start_at_the_root_or_at_the_leaves():
    assert slides(overlays="root") == ["2", "3", "4"]
    assert slides(overlays="leaves") == ["3", "1", "2"]
    assert slides() == []


def test_a_step_by_a_changed_rule_is_marked_and_the_figure_says_why(cli, program):
    rules = cli("rules", "t-block", "--system", "sharing", "--format", "rules", "-o", "-").out
    changed = program(rules.replace("X ∪ {ℓ}", "X"), "mine.rules")
    call = (example("paper/figure.coe"), "--rules", changed)
    latex = " ".join(cli("export", *call, "-o", "-").out.split())
    assert latex.count(r"\drvname{t-block}}{\drvside{{\dagger}}}") == 2
    assert "changed rules, from" in latex
    shown = cli("show", *call, "--view", "tree").out
    assert shown.startswith("changed rules, from")
    assert shown.count("t-block †") == 2
