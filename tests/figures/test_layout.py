"""What a figure shows, and what it names."""

import operator
import os
import subprocess
import sys

import pytest

import derive
from derive.api.checking import check_bytes
from derive.api.running import after_steps
from derive.core.errors import DeriveError, LimitError
from export import to_latex
from export.latex import STYLES
from export.latex.medium import medium_of
from export.layout import naming, typesetter
from export.layout.derivation import derivation_layout
from export.layout.figure import Row
from export.layout.formula import width_of
from export.layout.page import page_of
from tests import workloads
from tests.figures import samples
from tests.figures.reading import Reading, lines
from tests.figures.samples import paper
from tests.support import CLASSES, accepted, example
from tui import exporting


def body(report, **options):
    return " ".join(lines(to_latex(report, fragment=True, **options)))


def size(tree):
    return 1 + sum(map(size, tree[2]))


@pytest.mark.sweep
@pytest.mark.parametrize("width", [395, 160])
@pytest.mark.parametrize("links", ["compact", "exact"])
def test_following_the_names_gives_the_whole_derivation_back(width, links):
    reports = [paper(name) for name in ("figure.coe", "teams.coe", "call.coe", "subsumption.lam")]
    reports += (after_steps(paper("seals.coe"), 1), samples.call(30), samples.store(12))
    reports += (accepted(workloads.wide(9)), *samples.random_reports(3))
    for report in reports:
        options = {"links": links, "calculations": "none", "fragment": True}
        whole = Reading(to_latex(report, width=15_000, **options)).tree()
        assert size(whole) == report.main.size
        assert Reading(to_latex(report, width=width, **options)).tree() == whole


@pytest.mark.parametrize("style", STYLES)
def test_a_tree_that_fits_is_left_whole(style):
    text = body(paper("figure.coe"), style=style, width="800pt", node=4)
    assert text.count(r"\drvname{") == 7
    assert not any(name in text for name in (r"\drvtree", r"\Gamma", "e_{"))


def test_the_papers_figure_needs_no_more_names_than_the_three_that_it_has_there():
    assert len(Reading(to_latex(paper("figure.coe"), calculations="none")).definitions) <= 3


def test_the_notation_is_the_papers():
    text = body(after_steps(paper("seals.coe"), 1), width="900pt")
    sealed = r"\drventry{\drvvar{w1}}{\drvlinks{\drvres}}{\drvmodified{\drvclass{B}}{\sigma}}"
    assert sealed in text
    assert r"\drvmodified{\drvclass{C}}{\drvmod{caps}}" in text
    assert r"\drvjudgevalue" in text
    assert r"\drvrule{\drvname{t-prom}}{}" in text


def test_an_arrow_has_its_grade_above_it():
    assert r"\drvsans{int} \xrightarrow{\omega} \drvsans{int}" in body(paper("subsumption.lam"))


def test_equal_subtrees_get_one_name():
    twice = "new B(1 + 2 * 3 + 4 * 5)"
    text = body(accepted(f"{CLASSES} new C({twice}, {twice})"), width="300pt")
    assert r"\drvtree_{1} \drvand \drvtree_{1}" in text
    assert text.count(r"\drvname{t-const}") == 5


@pytest.mark.parametrize("name", ["figure.coe", "promotion.coe", "promotion-refused.coe"])
def test_a_single_step_is_not_named_just_to_save_height(name):
    rows = derivation_layout(paper(name), medium_of("paper"), page_of(395)).rows
    named = [p.tree for row in rows if isinstance(row, Row) for p in row.pieces if p.name]
    assert all(tree.premises for tree in named)


def test_a_note_says_which_derivation_is_drawn_if_another_may_be_meant():
    def notes(report, **options):
        return exporting.make(report, "tex", exporting.Request(**options)).notes

    report = derive.check(f"{CLASSES} static int m() {{ true }} 1")
    assert notes(report)[0].endswith("for the failure, add --method m")
    assert notes(report, method="m") == notes(derive.check("1 + true")) == ()
    written = check_bytes(b"|- 1 : int\n|- 1 : bool", "two.drv")
    assert "at line 2, one of 2" in notes(written)[0]
    assert notes(written.at_line(1)) == ()


def test_a_long_context_is_written_as_a_shorter_one_and_more():
    assert r"= \Gamma_{" in body(accepted(workloads.wide(12)), width="ieee", calculations="none")


def test_long_link_sets_are_named():
    text = body(paper("call-closure.coe"), links="exact", width="sigplan", calculations="none")
    assert r"}{X}{" in text
    assert r"X = \drvlinks{\drvres, " in text


def test_calculations_are_the_telling_ones_or_all_or_none():
    texts = {c: body(paper("figure.coe"), calculations=c) for c in ("none", "telling", "all")}
    assert [text.count(r"\drvtimes") for text in texts.values()] == [0, 1, 2]
    assert r"\drvlink~\text{fresh}" in texts["none"]
    assert r"\drvsans{fields}" in texts["all"]
    assert r"\drvsans{fields}" not in texts["telling"]


def test_closure_and_sealing_are_spelt_out():
    text = body(after_steps(paper("seals.coe"), 1))
    assert r"\text{closure:}~\drvvar{x}~\text{joins}" in text
    assert r"\sigma~\text{seals}~\drvvar{w1}" in text


def test_a_failed_node_has_its_reason():
    text = body(paper("promotion-refused.coe"))
    assert text.count(r"\drvfailed") == 2
    assert r"\text{: the mut variable}~\drvcode{a1}" in text


def test_a_failed_node_asserts_no_side_condition_and_no_calculation():
    assert r"\drvname{t-prom}}{\drvside{\drvfailed{}}}" in body(paper("promotion-refused.coe"))
    assert r"\leq" not in body(derive.check("class B { int f; } new B(true)"), width=140)
    twice = derive.check(f"{CLASSES} given caps B b; new C(b, b)")
    assert r"\drvoplus" not in body(twice, calculations="all")


def test_a_defined_name_is_not_left_alone_on_its_line():
    name = "aNameThatTakesUpMostOfTheLine"
    report = accepted(f"class A{name} {{ int f; }} given A{name} {name}; {name}")
    assert any(r"\Gamma = \drvvar{aName" in x for x in lines(to_latex(report, width=200)))


@pytest.mark.sweep
@pytest.mark.parametrize("width", [395, 240])
def test_no_phrase_has_a_name_that_is_not_worth_its_definition(monkeypatch, width):
    """Without it the figure would be higher, or a judgement would no longer fit its line."""
    choose, needed = naming.choose, []

    def checked(trees, parts, room, height, trials):
        def cost():
            for part in parts:
                part.measure()
            return height(), sum(width_of(t.judgement) // room.for_conclusion(t) for t in trees)

        choose(trees, parts, room, height, trials)
        before = cost()
        for part in [part for part in parts if part.named]:
            part.named = False
            needed.append(any(map(operator.gt, cost(), before)))
            part.named = True
        cost()

    monkeypatch.setattr(naming, "choose", checked)
    for report in samples.examples():
        if report.main.size < 30:
            to_latex(report, width=width)
    assert len(needed) > 20
    assert all(needed)


def test_a_long_judgement_has_a_line_of_source_for_its_type():
    source = [line.strip() for line in to_latex(paper("figure.coe")).splitlines()]
    assert r"{\drvclass{C}}}" in source


def test_a_part_can_be_chosen():
    report = paper("figure.coe")
    assert body(report, node=5).count(r"\drvname{") == 3
    assert body(report, depth=2).count(r"\drvelided") == 2
    assert body(report, node=4, folded=[5], width=600).count(r"\drvname{") == 5
    assert r"\drvname{t-meth}" in body(paper("promotion.coe"), method="A.mix")


def test_the_same_input_gives_the_same_bytes():
    command = [sys.executable, "-m", "tui", "export", example("paper/seals.coe"), "--step", "3"]
    command += ["--width", "ieee", "--links", "exact", "-o", "-"]
    outputs = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1


def test_the_source_has_short_lines():
    latex = to_latex(samples.random_reports()[1])
    assert max(map(len, latex.splitlines())) <= 110


@pytest.mark.sweep
@pytest.mark.parametrize("shape", [workloads.chain, workloads.nested, workloads.wide])
def test_the_figure_grows_in_step_with_the_program(shape):
    sizes = (20, 200) if shape is workloads.wide else (120, 1200)
    small, large = (len(to_latex(accepted(shape(n)))) for n in sizes)
    assert large < 13 * small


def test_a_deep_term_under_a_depth_limit_is_broken_over_lines():
    report = accepted("class N { N n; } given N x; x" + ".n" * 3000)
    assert body(report, depth=1).count(r"\drvfield{n}") == 3000


@pytest.mark.parametrize("what", ["symbols", "links"])
def test_a_figure_that_is_too_large_is_refused(monkeypatch, what):
    monkeypatch.setattr(typesetter, f"MOST_{what.upper()}", 500)
    with pytest.raises(LimitError, match=f"500 {what}.*--depth"):
        to_latex(accepted(workloads.chain(50)), links="exact")


def test_a_side_condition_goes_underneath_only_if_it_has_no_room():
    assert r"\ast" not in body(paper("subsumption.lam"), width="beamer")
    assert body(paper("subsumption.lam"), width="160pt").count(r"({\ast})") == 2


@pytest.mark.parametrize(
    ("width", "points"),
    [("acmsmall", 395), ("LLNCS", 347), ("347pt", 347), ("5in", 361.35), ("12 cm", 341.43)],
)
def test_a_width_is_a_name_or_a_length(width, points):
    assert page_of(width).width == points


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": "wide"}, "not a width"),
        ({"width": "300"}, "not a width"),
        ({"width": r"\linewidth"}, "runs no TeX"),
        ({"width": "1cm"}, "cannot be 28pt"),
        ({"width": float("nan")}, "cannot be"),
        ({"style": "prftree"}, "ebproof"),
        ({"calculations": "some"}, "telling"),
        ({"links": "all"}, "compact"),
        ({"depth": 0}, "at least one"),
        ({"node": 99}, "no node 99"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(DeriveError, match=message):
        to_latex(paper("figure.coe"), **options)


def test_a_syntax_error_has_no_figure():
    with pytest.raises(DeriveError, match="syntax error"):
        to_latex(derive.check("new"))


@pytest.mark.parametrize("width", [240, 180])
def test_no_piece_is_wider_than_the_page_with_its_name(width):
    for report in (accepted(workloads.chain(12)), paper("call-closure.coe")):
        page = page_of(width)
        layout = derivation_layout(report, medium_of("paper"), page, links="exact", depth=3)
        assert all(
            p.width < width + 0.01 for row in layout.rows for p in getattr(row, "pieces", ())
        )
