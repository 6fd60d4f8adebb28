"""A fragment in other people's documents: their languages, boxes, engines and colours."""

import re
import subprocess
from functools import cache
from pathlib import Path

import pytest

import derive
from derive.pretty.doc import code
from export.latex import macros
from export.latex.formulas import source
from export.latex.medium import medium_of
from export.latex.metrics import SIZES
from export.layout.typesetter import Typesetter
from tests import workloads
from tests.figures import samples
from tests.figures.hosts import (
    assert_fit,
    compile_in,
    document,
    needs_tex,
    overfull,
    pages_of,
    text_of,
)
from tests.figures.samples import exported
from tests.support import accepted, needs

DOCUMENTS = Path(__file__).with_name("documents")
LANGUAGES = ("spanish", "turkish", "czech", "french", "ngerman", "greek")
SWEEP = pytest.mark.sweep
PACKAGES = r"\usepackage{tikz,ebproof,mathpartir}\pagestyle{empty}"

pytestmark = needs_tex(
    "tikz.sty",
    "ebproof.sty",
    "beamerthememetropolis.sty",
    *(f"{language}.ldf" for language in LANGUAGES),
)


@cache
def fragment(**options):
    return exported(derive.check_file(DOCUMENTS / "p.coe"), width=200, **options)


def each_kind(*styles):
    trees = (fragment(style=style, depth=3) for style in ("paper", *styles))
    return [*trees, fragment(run=True), fragment(memory=True)]


def inputs(folder, fragments):
    for index, text in enumerate(fragments):
        (folder / f"f{index}.tex").write_text(text, encoding="utf-8")
    return [rf"\input{{f{index}}}" for index in range(len(fragments))]


@pytest.mark.sweep
@pytest.mark.parametrize("host", sorted(DOCUMENTS.glob("*.tex")), ids=lambda path: path.stem)
def test_each_host_takes_a_tree_a_run_and_a_memory(tmp_path, host):
    head, body, tail = re.split(r"(?<=\\begin\{document\})|(?=\\end\{document\})", host.read_text())
    files = inputs(tmp_path, [fragment(), fragment(run=True), fragment(memory=True)])
    pages = r"\clearpage".join(body.replace(r"\input{frag}", file) for file in files)
    log = compile_in(tmp_path, head + pages + tail)
    assert not [box for box in overfull(log) if "hbox" in box]
    text = "".join(text_of(tmp_path / "main.pdf").lower().split())
    assert all(x in text for x in ("(t-conf)", "!(y.f>0)||y.f<3", "(op)", "sharingclass"))


@pytest.mark.parametrize(
    ("engine", "styles"),
    [
        ("pdflatex", ("ebproof", "mathpartir")),
        pytest.param("xelatex", ("bussproofs",), marks=(needs_tex(engine="xelatex"), SWEEP)),
        pytest.param("lualatex", (), marks=(needs_tex(engine="lualatex"), SWEEP)),
    ],
)
def test_a_figure_looks_the_same_in_every_language(tmp_path, engine, styles):
    figures = "".join(inputs(tmp_path, each_kind(*styles)))
    preamble = "".join(rf"\usepackage{{{name}}}" for name in ("tikz", "listings", *styles))
    preamble += rf"\usepackage[{','.join(LANGUAGES)},english]{{babel}}\pagestyle{{empty}}"
    preamble += r"\usepackage[paperwidth=220pt,paperheight=1800pt,margin=9pt]{geometry}"
    settings = [rf"\selectlanguage{{{name}}}" for name in (*LANGUAGES, "english")]
    settings.append("".join(rf"\lstMakeShortInline{char}" for char in '|!"+$'))
    body = "\n".join(rf"{setting}{figures}\clearpage" for setting in settings)
    compile_in(tmp_path, document("article", body, preamble), engine)
    pages = pages_of(tmp_path / "main.pdf")
    assert len(pages) == len(settings)
    assert [s for s, page in zip(settings, pages, strict=True) if page != pages[-2]] == []


_BOXES = (
    "%s",
    r"\noindent\mbox{%s}",
    r"\noindent\scalebox{1}{%s}",
    r"{\fboxrule=0pt \fbox{%s}}",
    r"\begin{minipage}{210pt}\raggedleft%s\end{minipage}",
    r"\begin{figure}\begin{subfigure}{210pt}\centering%s\end{subfigure}\end{figure}",
    r"\begin{tabular}{c}%s\\\end{tabular}",
    r"\begin{tabular}{p{210pt}}%s\end{tabular}",
    r"\[%s\]",
    r"\begin{align*}%s\end{align*}",
    r"\begin{description}\item[\phantom{A label}]%s\end{description}",
    r"\paragraph{\phantom{A heading}}%s",
    r"\tikz\node{%s};",
)


@pytest.mark.parametrize("styles", [("ebproof", "mathpartir"), ("bussproofs",)], ids="+".join)
def test_a_figure_keeps_its_shape_in_every_box(tmp_path, styles):
    files = inputs(tmp_path, each_kind(*styles)[1:-2] if len(styles) < 2 else each_kind(*styles))
    preamble = rf"\usepackage{{array,tikz,subcaption,{','.join(styles)}}}\pagestyle{{empty}}"
    body = "\n".join(box % file + r"\clearpage" for file in files for box in _BOXES)
    assert not overfull(compile_in(tmp_path, document("article", body, preamble)))
    inks = [page.ink() for page in pages_of(tmp_path / "main.pdf")]
    sizes = [(right - left, bottom - top) for left, top, right, bottom in inks]
    assert len(sizes) == len(files) * len(_BOXES)
    for index, size in enumerate(sizes):
        plain = sizes[index - index % len(_BOXES)]
        assert size == pytest.approx(plain, abs=2), _BOXES[index % len(_BOXES)]


def test_a_long_figure_is_centred_as_one_block_and_breaks_across_pages(tmp_path):
    (file,) = inputs(tmp_path, [exported(accepted(workloads.chain(20)), width=200)])
    preamble = r"\usepackage[paperwidth=400pt,margin=20pt]{geometry}\pagestyle{empty}"
    body = rf"{file}\clearpage{{\centering{file}}}"
    assert not overfull(compile_in(tmp_path, document("article", body, preamble)))
    inks = [page.ink() for page in pages_of(tmp_path / "main.pdf")]
    flush, centred = inks[: len(inks) // 2], inks[len(inks) // 2 :]
    assert len(flush) > 1
    shift = (380 - max(right for _, _, right, _ in flush)) / 2
    for (left, top, right, bottom), moved in zip(flush, centred, strict=True):
        assert moved == pytest.approx((left + shift, top, right + shift, bottom), abs=1.5)


def test_a_memory_takes_a_colon_that_is_active_in_formulas(tmp_path):
    preamble = PACKAGES + r"\usepackage{mathtools}\mathtoolsset{centercolon}"
    compile_in(tmp_path, document("article", fragment(memory=True), preamble))
    assert "y:B" in text_of(tmp_path / "main.pdf").replace(" ", "")


def test_a_memory_can_be_read_on_a_dark_page(tmp_path):
    report = accepted("class B { int f; } memory { imm i = B(4); b = B(5); c = B(6); } b")
    (file,) = inputs(tmp_path, [exported(report, memory=True)])
    body = rf"{file}\clearpage\pagecolor{{black}}\color{{white}}{file}"
    compile_in(tmp_path, document("article", body, PACKAGES))
    light, dark = pages_of(tmp_path / "main.pdf", 4)
    inked = sum(x < 128 for x in light.pixels)
    assert sum(x > 128 for x in dark.pixels) == pytest.approx(inked, rel=0.3)


@pytest.mark.parametrize(
    "styles",
    [
        pytest.param(("paper",), marks=SWEEP),
        ("ebproof", "mathpartir"),
        pytest.param(("bussproofs",), marks=SWEEP),
    ],
)
def test_every_size_fits_its_width(tmp_path, styles):
    sealed = derive.after_steps(samples.paper("seals.coe"), 1)
    reports = (sealed, samples.paper("subsumption.lam"))
    figures = []
    for size in SIZES if "paper" in styles else (7, 12):
        options = {"size": str(size), "width": 330}
        figures += (exported(r, style=x, depth=3, **options) for r in reports for x in styles)
        if "paper" in styles:
            figures.append(exported(sealed, memory=True, **options))
            figures.append(exported(samples.paper("seals.coe"), run=True, step=3, **options))
    assert_fit(tmp_path, figures, 330, ["tikz", *(x for x in styles if x != "paper")])


def test_a_typewriter_font_makes_no_ligatures(tmp_path):
    formula = source(Typesetter(medium_of("paper")).formula(code("-- << >>")))
    figure = "\n".join((*macros.prelude(formula), f"${formula}$"))
    compile_in(
        tmp_path, document("article", figure, r"\usepackage[T1]{fontenc}\usepackage{lmodern}")
    )
    assert "-- << >>" in text_of(tmp_path / "main.pdf")


@SWEEP
@needs("latexmlc")
def test_latexml_makes_mathml_of_a_fragment(tmp_path):
    tree, run = inputs(tmp_path, [fragment(depth=3), fragment(run=True, step=1)])
    (tmp_path / "main.tex").write_text(document("article", rf"{tree}\[{run}\]"))
    call = ["latexmlc", "main.tex", "--dest=main.html"]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not re.findall("^Error.*", done.stderr, re.MULTILINE)
    page = (tmp_path / "main.html").read_text("utf-8")
    assert page.count("<mfrac") == fragment(depth=3).count(r"\drvrule{\drvname")
    assert "⊩" in page
    assert "(field-access)" in page
