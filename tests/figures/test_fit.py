"""Every figure compiles, and stays in its column."""

import re

import pytest

from derive.api.calculus import BOOKS
from derive.api.running import after_steps, start
from export import to_latex
from export.latex import STYLES, WIDTHS
from tests.figures import samples
from tests.figures.hosts import (
    CLASSES,
    ENGINES,
    assert_fit,
    compile_in,
    document,
    needs_tex,
    overfull,
)
from tests.figures.samples import exported, rules

PACKAGES = ("ebproof.sty", "bussproofs.sty", "mathpartir.sty", "tikz.sty", "geometry.sty")

pytestmark = needs_tex(*PACKAGES)

each_style = pytest.mark.parametrize("style", STYLES)
each_width = pytest.mark.parametrize("width", [395, 240])


def sweep(value):
    return pytest.param(value, marks=pytest.mark.sweep)


def packages(style):
    return [] if style == "paper" else [style]


def fragments(cases, **layout):
    return [to_latex(report, fragment=True, **options, **layout) for report, options in cases]


def chain(report, width):
    return exported(report, run=True, max_steps=40, width=width)


@each_style
def test_a_sample_fits_a_narrow_column(tmp_path, style):
    reports = [after_steps(samples.paper("seals.coe"), 1), *samples.random_reports(1)]
    figures = fragments([(report, {}) for report in reports], style=style, width=240)
    assert_fit(tmp_path, [*figures, rules("sharing", style=style, width=240)], 240, packages(style))


@pytest.mark.sweep
@each_style
@each_width
def test_the_corpus_and_random_programs_fit(tmp_path, style, width):
    cases = [(report, {}) for report in samples.examples() + samples.random_reports()]
    assert_fit(tmp_path, fragments(cases, style=style, width=width), width, packages(style))


@pytest.mark.sweep
@each_width
def test_the_methods_of_the_corpus_fit(tmp_path, width):
    methods = {
        (name, root.size): (report, {"method": name})
        for report in samples.examples()
        for name, root in report.methods.items()
    }
    assert_fit(tmp_path, fragments(methods.values(), width=width), width)


@pytest.mark.sweep
@each_style
@pytest.mark.parametrize("width", [140, 1500])
def test_awkward_derivations_and_the_rules_fit(tmp_path, style, width):
    figures = fragments(samples.awkward(), style=style, width=width)
    figures += (rules(book, style=style, width=width) for book in BOOKS)
    assert_fit(tmp_path, figures, width, packages(style))


@pytest.mark.parametrize("width", [sweep(395), 240, sweep(140)])
def test_runs_and_memories_fit(tmp_path, width):
    runnable = [samples.store(30), samples.call(120), *samples.random_reports(4)]
    if width > 140:
        runnable.append(samples.awkward()[0][0])
    figures = [chain(report, width) for report in runnable]
    for report in runnable:
        run = start(report)
        run.reach(200)
        figures.append(exported(run.report(len(run.steps)), memory=True, width=width))
    assert_fit(tmp_path, figures, width, ["tikz"])


def test_a_figure_that_is_too_wide_is_noticed(tmp_path):
    wide = to_latex(samples.paper("figure.coe"), fragment=True)
    with pytest.raises(AssertionError, match="Overfull"):
        assert_fit(tmp_path, [wide], 240)
    with pytest.raises(AssertionError, match="ink at the right"):
        assert_fit(tmp_path, [rf"\hfuzz=1000pt {wide}"], 240)


def test_a_fragment_stands_apart_from_the_text_around_it(tmp_path):
    figure = to_latex(samples.paper("figure.coe"), fragment=True, width=300)
    boxed = rf"\setbox2\vbox{{Before. {figure} After.}}\typeout{{height=\the\ht2}}"
    log = compile_in(tmp_path, document("article", rf"{boxed}\def\drvskip{{}}{boxed}"))
    apart, close = map(float, re.findall(r"height=([\d.]+)pt", log))
    assert apart - close == pytest.approx(12)


_COLUMNS = {"article": 345, "acmart": "acmsmall", "llncs": "llncs", "IEEEtran": "ieee"}


@pytest.mark.sweep
@pytest.mark.parametrize("host", [pytest.param(h, marks=needs_tex(f"{h}.cls")) for h in CLASSES])
@pytest.mark.parametrize("engine", [pytest.param(e, marks=needs_tex(engine=e)) for e in ENGINES])
@pytest.mark.parametrize(
    "styles", [("paper", "ebproof", "mathpartir"), ("bussproofs",)], ids="+".join
)
def test_fragments_stand_together_in_each_class(tmp_path, host, engine, styles):
    width = _COLUMNS.get(host, WIDTHS["beamer"])
    sealed = after_steps(samples.paper("seals.coe"), 1)
    names = next(r for r in samples.examples() if r.source.name.endswith("unicode-names.coe"))
    reports = [sealed, names, samples.random_reports()[0], samples.paper("subsumption.lam")]
    cases = [(report, {}) for report in (*reports, samples.paper("promotion-refused.coe"))]
    figures = [x for style in styles for x in fragments(cases, style=style, width=width)]
    if "paper" in styles:
        figures += (rules("modifiers", width=width), rules("lambda-value", width=width))
        figures += (chain(samples.paper("seals.coe"), width),)
        figures += (exported(sealed, memory=True, width=width),)
    figures.append(
        to_latex(samples.paper("figure.coe"), fragment=True, style=styles[0], width=width)
    )
    inputs = []
    for index, figure in enumerate(figures):
        (tmp_path / f"f{index}.tex").write_text(figure, encoding="utf-8")
        inputs.append(rf"\input{{f{index}}}")
    inputs[-1] = rf"\begin{{figure}}\centering{inputs[-1]}\caption{{A figure.}}\end{{figure}}"
    if host == "beamer":
        inputs = [rf"\begin{{frame}}[allowframebreaks]{{A}}{x}\end{{frame}}" for x in inputs]
    used = [name for style in styles for name in packages(style)] + ["tikz"] * ("paper" in styles)
    preamble = "".join(rf"\usepackage{{{name}}}" for name in used)
    assert not overfull(compile_in(tmp_path, document(host, "\n".join(inputs), preamble), engine))
