"""Figures that leave things out: --focus, --fold and --height."""

import re
import subprocess

import pytest

import derive
from derive.api.running import after_steps, start
from derive.core.errors import DeriveError
from export import to_latex
from export.latex import STYLES
from export.latex.document import fragment
from export.latex.drawing import draw
from export.latex.medium import medium_of
from export.layout import shown
from export.layout.chain import chain_layout
from export.layout.derivation import derivation_layout
from export.layout.page import page_of
from tests import workloads
from tests.figures import samples
from tests.figures.hosts import compile_in, document, needs_tex
from tests.figures.reading import Reading, lines
from tests.figures.samples import exported, paper
from tests.support import CLASSES, accepted, example, needs

each_engine = pytest.mark.parametrize(
    "engine",
    [pytest.param("typst", marks=needs("pdfinfo")), pytest.param("tex", marks=needs_tex())],
)


def sealed():
    return after_steps(paper("seals.coe"), 1)


def buried(last):
    """A long block, with its only step that matters at the end."""
    statements = "".join(f"B b{i} = new B({i});" for i in range(200))
    return derive.check(f"{CLASSES} given B x; {statements} {last}")


def measured(report, engine, **options):
    """The height of the PDF's one page in TeX's points, and its text."""
    pdf = exported(report, "pdf", engine=engine, **options)
    info, text = (
        subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
        for command in (["pdfinfo", "-"], ["pdftotext", "-", "-"])
    )
    assert re.search(r"Pages: +1\n", info)
    return float(re.search(r"Page size: +[\d.]+ x ([\d.]+)", info)[1]) * 72.27 / 72, text.lower()


def body(report, **options):
    return " ".join(lines(to_latex(report, fragment=True, **options)))


@each_engine
def test_a_focused_promotion_is_as_short_as_the_papers(engine):
    height, text = measured(sealed(), engine, focus=True, calculations="none")
    assert height <= 110
    assert "t-prom" in text


@pytest.mark.sweep
@each_engine
@pytest.mark.parametrize(
    ("report", "options", "points", "rule"),
    [
        (lambda: paper("teams.coe"), {"method": "addPlayer"}, 250, "t-meth"),
        (lambda: accepted(workloads.chain(300)), {"width": "beamer"}, 160, "t-block"),
        (lambda: paper("promotion-refused.coe"), {"width": "ieee"}, 130, "fails"),
        (sealed, {"size": "12pt"}, 200, "t-prom"),
        (lambda: paper("counting.lam"), {"width": "sigplan"}, 140, "t-app"),
        (lambda: samples.random_reports()[1], {"run": True}, 150, "left out"),
    ],
    ids=["method", "slide", "failure", "step", "lambda", "run"],
)
def test_a_figure_fits_its_height_and_uses_it(engine, report, options, points, rule):
    height, text = measured(report(), engine, height=f"{points}pt", **options)
    assert 0.7 * points < height <= points
    assert rule in text


@pytest.mark.parametrize(
    "style",
    [pytest.param(s, marks=needs_tex(f"{s}.sty")) for s in STYLES[1:]]
    + [pytest.param("paper", marks=needs_tex())],
)
def test_tex_takes_no_more_height_than_the_layout_counts_on(tmp_path, style):
    medium = medium_of(style)
    cases = [(paper(name), 240, None) for name in ("subsumption.lam", "memory.coe", "call.coe")]
    cases += [
        (sealed(), 395, None),
        (buried("caps B c = x; c"), 300, 150),
        (paper("promotion.coe"), 395, 90),
    ]
    layouts = [derivation_layout(r, medium, page_of(w, h)) for r, w, h in cases]
    run = start(paper("seals.coe"))
    run.reach(9)
    layouts.append(chain_layout(run, medium, page_of(240)))
    say = r"\typeout{height=\the\dimexpr\ht2+\dp2\relax}"
    boxes = (rf"\setbox2\hbox{{{fragment(draw(layout, medium))}}}{say}" for layout in layouts)
    preamble = rf"\usepackage{{{style}}}" * (style != "paper")
    log = compile_in(tmp_path, document("article", "\n".join(boxes), preamble))
    for layout, height in zip(layouts, re.findall(r"height=([\d.]+)pt", log), strict=True):
        assert 0.75 * layout.height < float(height) <= layout.height


def test_focus_keeps_the_steps_that_matter_and_the_way_to_them():
    for report in (*samples.examples(), sealed()):
        selection = report.select()
        folds = shown.folds(selection, focus=True)
        kept = dict(shown.Extract(folds).walk(selection))
        for number, node in enumerate(report.main.walk(), 1):
            if node.failure or (node.marks and node.rule != "t-mem"):
                assert number in kept
                assert number not in folds
        for number, node in kept.items():
            if node.premises and number > 1 and number not in folds:
                assert any(x.marks for x in node.walk())


def test_a_routine_subtree_is_just_its_conclusion():
    text = body(sealed(), focus=True)
    assert re.findall(r"\\drvname\{(.*?)\}", text) == ["t-conf", "t-prom", "t-mem"]
    assert (text.count(r"\drvsteps"), text.count(r"\drvelided")) == (1, 1)


def test_a_fold_is_an_address_in_the_figure():
    report = paper("promotion.coe")
    assert body(report, method="A.mix", folded=["A.mix:3"]) == body(
        report, method="A.mix", folded=[3]
    )
    assert body(paper("figure.coe"), folded=["2", "5"]).count(r"\drvelided") == 2
    for address in ("99", "A.mix:2"):
        with pytest.raises(DeriveError, match=f"no node {address} to fold"):
            to_latex(report, folded=[address])


@pytest.mark.parametrize("last", ["caps B c = new B(0); c", "caps B c = x; c"])
def test_the_root_and_the_promotion_or_the_failure_go_last(last):
    report = buried(last)
    with pytest.raises(DeriveError, match=r"20pt.*would do is \d+pt") as refusal:
        to_latex(report, height=20)
    least = int(re.search(r"is (\d+)pt", str(refusal.value))[1])
    assert least < 90
    with pytest.raises(DeriveError):
        to_latex(report, height=least - 1)
    text = body(report, height=least)
    assert text.startswith(r"\drvsteps{")
    assert re.findall(r"\\drvname\{(.*?)\}", text) == ["t-prom"]
    assert (r"\drvfailed" in text) != report.ok


def test_the_least_height_is_that_of_the_way_to_a_failure_if_dots_are_taller():
    report = derive.check(f"{CLASSES} static int m(caps B c) {{ int i = c.f; i + c.f }} 1")
    with pytest.raises(DeriveError) as refusal:
        to_latex(report, method="m", height=20)
    least = int(re.search(r"is (\d+)pt", str(refusal.value))[1])
    text = body(report, method="m", height=least)
    assert re.findall(r"\\drvname\{(.*?)\}", text)[:2] == ["t-meth", "t-block"]
    lowest = derivation_layout(report, medium_of("paper"), page_of(395, least), method="m").height
    assert least - 5 < lowest


def test_more_height_shows_more_and_at_last_all():
    report = paper("promotion.coe")
    texts = [body(report, height=points) for points in (90, 180, 360, 2000)]
    rules = [text.count(r"\drvname") for text in texts]
    assert rules[0] < rules[1] < rules[2] <= rules[3]
    assert texts[-1] == body(report)


def test_whatever_is_left_out_is_marked():
    reports = (*samples.random_reports(2), sealed(), paper("call-closure.coe"))
    for report in reports:
        text = body(report, height=100)
        assert text != body(report)
        assert any(mark in text for mark in (r"\drvsteps", r"\drvelided", "left out"))


@pytest.mark.parametrize(
    "report",
    [
        lambda: accepted(workloads.chain(300)),
        lambda: accepted(workloads.wide(100)),
        lambda: accepted(workloads.nested(100)),
        lambda: accepted("class N { N n; } given N x; x" + ".n" * 500),
        lambda: samples.store(200),
        lambda: samples.call(400),
    ],
    ids=["block", "context", "nest", "receiver", "memory", "arguments"],
)
def test_an_ellipsis_carries_the_text_that_it_stands_for(report):
    short = to_latex(report(), height=100, calculations="none", fragment=True)
    whole = to_latex(report(), depth=1, calculations="none", fragment=True)
    assert r"\drvomit{" in short
    assert Reading(short).conclusion() == Reading(whole).conclusion()


def test_a_run_keeps_its_ends_and_the_steps_that_seal():
    text = " ".join(lines(exported(paper("seals.coe"), run=True, focus=True)))
    assert re.findall(r"e_\{(\d)\}", text) == ["0", "1", "5"]
    assert "3 steps left out" in text
    assert r"\drvvar{w2} \mapsto" in text  # the memory that the steps left out have made
    with pytest.raises(DeriveError, match="first and the last configuration"):
        exported(paper("seals.coe"), run=True, height="20pt")


def test_a_memory_and_rules_are_whole_or_refused():
    assert exported(sealed(), memory=True, height="300pt")
    with pytest.raises(DeriveError, match=r"memory.*would do is \d+pt"):
        exported(sealed(), memory=True, height="30pt")
    with pytest.raises(DeriveError, match=r"rules.*would do is \d+pt"):
        samples.rules("sharing", height="100pt")


@pytest.mark.parametrize(
    ("text", "step", "options"),
    [
        (example("paper/seals.coe").read_text("utf-8"), 1, {"focus": True}),
        (example("paper/teams.coe").read_text("utf-8"), 0, {"method": "addPlayer", "height": 250}),
        (example("paper/promotion.coe").read_text("utf-8"), 0, {"height": 80}),
        (example("paper/figure.coe").read_text("utf-8"), 0, {"folded": ["5"]}),
        (workloads.chain(300), 0, {"height": 160, "width": "beamer"}),
    ],
    ids=["focus", "method", "steps", "fold", "ellipsis"],
)
def test_a_figure_that_leaves_things_out_passes_the_audit(tmp_path, text, step, options):
    program, figure = tmp_path / "program.coe", tmp_path / "figure.tex"
    program.write_text(text, encoding="utf-8")
    report = after_steps(accepted(text), step) if step else accepted(text)
    figure.write_text(to_latex(report, fragment=True, **options), encoding="utf-8")
    audit = derive.audit_file(figure, with_program=program).audit
    assert audit.verdict == "valid"
    assert "derived" in {claim.status for claim in audit.judgements}
