"""--at and --highlight choose steps by what they are."""

import pytest

import derive
from derive.core.errors import DeriveError
from derive.core.selectors import resolve, stable_selector
from export import to_latex
from tests.figures.samples import authors, exported, paper
from tests.support import example

BANK = example("authors/programs/bank.coe")


def selected(report, selector, **within):
    selection = report.select(node=resolve(report, selector, **within))
    return selection.address.method, selection.node.rule, report.source[selection.node.span]


@pytest.mark.parametrize(
    ("selector", "method", "rule", "start"),
    [
        ("bld.build(cfg)", None, "t-invk", "bld.build(cfg)"),
        (" bld . build ( cfg ) ;", None, "t-invk", "bld.build(cfg)"),
        ("t-prom", None, "t-prom", "new Config"),
        ("new Config(new Rate(3), 1)", None, "t-new", "new Config"),
        ("t-sub new Config(new Rate(3), 1)", None, "t-sub", "new Config"),
        ("line:48", None, "t-block", "b.charge();"),
        ("line:49 b", None, "t-var", "b"),
        ("Bank b = bank;", None, "t-block", "Bank b = bank;"),
        ("this.owner.copy()", "Builder.build", "t-invk", "this.owner.copy()"),
        ("line:31", "Bank.charge", "t-invk", "this.head.charge"),
    ],
)
def test_a_selector_finds_its_node(selector, method, rule, start):
    found = selected(authors("bank.coe"), selector)
    assert found[:2] == (method, rule)
    assert start in found[2][: len(start) + 8]


def test_a_selector_is_looked_for_within_a_method():
    assert selected(authors("bank.coe"), "t-prom", method="Builder.build")[0] == "Builder.build"


def test_a_selector_outlasts_an_edit_that_moves_the_address():
    before = authors("bank.coe")
    after = derive.check(before.source.text.replace("new Owner(7)", "new Owner(3 + 4)"))
    assert resolve(before, "bld.build(cfg)") != resolve(after, "bld.build(cfg)")
    assert selected(before, "bld.build(cfg)") == selected(after, "bld.build(cfg)")


@pytest.mark.parametrize("command", [("show",), ("export", "-o", "-")])
@pytest.mark.parametrize(
    ("selector", "message", "candidate"),
    [
        ("b", "matches 2 nodes", "t-var line:48 b"),
        ("t-porm", "matches no node", "t-prom line:43"),
        ("nothing", "matches no node", "t-prom line:43"),
    ],
)
def test_a_selector_without_one_match_lists_candidates(cli, command, selector, message, candidate):
    status, out, err = cli(*command, BANK, "--at", selector)
    assert (status, out) == (2, "")
    assert message in err
    assert candidate in err


def test_an_empty_selector_is_refused():
    with pytest.raises(DeriveError, match="a selector is"):
        resolve(authors("bank.coe"), " ")


@pytest.mark.parametrize("report", ["bank.coe", "build.coe", "twice.lam"])
def test_the_stable_form_of_a_node_selects_that_node(report):
    report, found = authors(report), []
    for method, root in report.derivations():
        for number in range(1, root.size + 1):
            selection = report.select(method, number)
            found.append(selector := stable_selector(report, selection))
            assert selector is None or resolve(report, selector, method) == str(selection.address)
    assert found.count(None) <= len(found) / 3


def test_show_and_export_take_a_selector_for_an_address(cli):
    assert cli("show", BANK, "--at", "bld.build(cfg)").out == cli("show", BANK, "--node", 16).out
    report = authors("bank.coe")
    assert to_latex(report, at="bld.build(cfg)") == to_latex(report, node=16)


def test_every_step_that_matches_is_highlighted():
    body = to_latex(paper("figure.coe"), highlight=["t-var", "2"]).partition("% The figure.")[2]
    assert body.count(r"\drvhighlight") == 5
    assert (
        exported(paper("figure.coe"), "typ", highlight=("t-new",)).count("highlighted: true") == 2
    )


@pytest.mark.parametrize("options", [{"focus": True}, {"height": "90pt"}])
def test_a_highlighted_step_is_not_left_out(options):
    assert r"\drvhighlight" in to_latex(authors("bank.coe"), highlight="b.head", **options)


def test_a_highlight_that_would_not_be_seen_is_refused():
    with pytest.raises(DeriveError, match="leaves out every step"):
        to_latex(paper("figure.coe"), highlight="t-var", depth=1)
