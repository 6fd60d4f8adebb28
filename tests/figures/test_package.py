"""derive.sty under LaTeX, and the example paper and talk."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import corpus
import derive
from tests.figures.hosts import compile_in, document, needs_tex, overfull, pages_of, text_of
from tests.support import CLASSES, needs

pytestmark = needs_tex("acmart.cls", "llncs.cls", "beamer.cls", "tikz.sty", "ebproof.sty")

AUTHORS = corpus.FOLDER / "authors"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(AUTHORS, tmp_path, dirs_exist_ok=True)
    (tmp_path / "a.coe").write_text(f"{CLASSES} given B my_é'; new C(my_é', new B(7 * 2))", "utf-8")
    return tmp_path


def build(cli, folder, text):
    (folder / "main.tex").write_text(text, encoding="utf-8")
    status, _, err = cli("build", folder / "main.tex")
    assert status == 0, err


def built(cli, folder, text, engine="pdflatex"):
    """The log of the second run of LaTeX, with a build before each."""
    build(cli, folder, text)
    compile_in(folder, text, engine)
    assert cli("build", folder / "main.tex").status == 0
    log = compile_in(folder, text, engine)
    assert "Package derive Warning" not in log
    return log


def squeezed(folder):
    return "".join(text_of(folder / "main.pdf").split())


@pytest.mark.parametrize(
    "host",
    [
        r"[sigplan,nonacm]{acmart}",
        pytest.param(r"[acmsmall,nonacm]{acmart}", marks=pytest.mark.sweep),
        pytest.param(r"{llncs}", marks=pytest.mark.sweep),
    ],
)
def test_the_example_paper_fits_its_class_and_passes_the_audit(cli, folder, host):
    text = (folder / "paper.tex").read_text("utf-8").replace("[sigplan,nonacm]{acmart}", host)
    if "llncs" in host:
        text = text.replace(r"\title", r"\author{}\institute{}\title")
    log = built(cli, folder, text)
    assert not overfull(log)
    assert "undefined" not in log
    assert "Rule(t-imm)" in squeezed(folder).replace("T-IMM", "t-imm")
    assert cli("build", folder / "main.tex", "--check").status == 0
    assert derive.audit_file(folder / "main.tex").audit.verdict == "valid"


def test_nothing_moves_between_the_slides_of_the_example_talk(cli, folder):
    assert not overfull(built(cli, folder, (folder / "talk.tex").read_text("utf-8")))
    pages = [{i for i, x in enumerate(p.pixels) if x < 100} for p in pages_of(folder / "main.pdf")]
    assert len(pages) == 10
    for first, last in ((1, 3), (4, 8)):
        assert all(pages[n] < pages[n + 1] for n in range(first, last))


@needs("latexmk")
@pytest.mark.sweep
def test_latexmk_keeps_the_figures_up_to_date_by_the_lines_of_the_manual(folder):
    manual = (Path(__file__).parents[2] / "docs" / "package.md").read_text("utf-8")
    (lines,) = re.findall(r"```perl\n(.*?)```", manual, re.DOTALL)
    assert lines in (folder / "latexmkrc").read_text("utf-8")
    body = r"\begin{minipage}{200pt}\derivation{a.coe}\end{minipage}"
    (folder / "main.tex").write_text(document("article", body, r"\usepackage{derive}"))
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    for program, printed in (("1 + 23456", "23456"), ("1 + 65432", "65432")):
        (folder / "a.coe").write_text(program)
        call = ["latexmk", "-interaction=batchmode", "main"]
        subprocess.run(call, cwd=folder, env=os.environ | {"PATH": path}, check=True)
        assert printed in squeezed(folder)
        assert "derive Warning" not in (folder / "main.log").read_text("utf-8", "replace")


def test_a_figure_that_is_missing_or_out_of_date_is_no_error(cli, folder):
    calls = r"\derivation{a.coe}\begin{minipage}{200pt}\derivation{programs/leak.coe}\end{minipage}"
    build(cli, folder, document("article", calls, r"\usepackage{derive}"))
    (folder / "a.coe").write_text("1")
    text = document("article", calls + r"\derivation[depth=1]{a.coe}", r"\usepackage{derive}")
    log = compile_in(folder, text)
    for warning in ("is out of date", "made for a line of 345pt, not 200.0pt", "is not built"):
        assert log.count(warning) == 1
    assert "??runderivebuild" in squeezed(folder)


def test_an_author_restyles_each_thing_once(cli, folder):
    macros = {
        "drvjudge": (3, r"\text{J(}{#3};{{#2}};#1\text{)}"),
        "drventry": (3, r"\text{E(}{#1}/{#2}/#3^{}\text{)}"),
        "drvlinks": (1, r"\text{L}#1"),
        "drvvar": (1, r"\text{V}\mathit{#1}"),
        "drvclass": (1, r"\textsf{K#1}"),
        "drvfield": (1, r"\text{F#1}"),
        "drvmethod": (1, r"\text{M#1}"),
        "drvmod": (1, r"\text{Q#1}"),
        "drvop": (1, r"\mathbin{\text{O}#1}"),
        "drvname": (1, r"\mbox{R#1}"),
    }
    preamble = r"\usepackage[T1]{fontenc}\usepackage{lmodern,derive}"
    preamble += "".join(rf"\renewcommand{{\{x}}}[{n}]{{{body}}}" for x, (n, body) in macros.items())
    body = r"\derivation[width=900pt]{a.coe}"
    body += r"\derivation[method=Builder.build, at=t-prom, width=200pt]{programs/bank.coe}"
    build(cli, folder, text := document("article", body, preamble))
    compile_in(folder, text)
    printed = squeezed(folder)
    for part in ("J(KB;Vmy_", "E(Vthis/", "/Lres/KB)", "Fowner", "Mcopy", "Qcaps", "7O", "Rt-new"):
        assert part in printed


def test_a_judgement_breaks_inside_the_braces_of_an_authors_macro(cli, folder):
    preamble = r"\usepackage{derive}\renewcommand{\drvjudge}[3]{{{#1}}\vdash{#2}:{#3}}"
    body = r"\begin{minipage}{200pt}\derivation[rule=t-invk, width=200pt]{}\end{minipage}"
    build(cli, folder, text := document("article", body, preamble))
    (figure,) = (folder / "derive-figures").glob("rules-*")
    assert r"\drvbreak" in figure.read_text("utf-8")
    assert not overfull(compile_in(folder, text))


@pytest.mark.parametrize(
    "engine",
    [
        "pdflatex",
        pytest.param("lualatex", marks=(pytest.mark.sweep, needs_tex(engine="lualatex"))),
        pytest.param("xelatex", marks=(pytest.mark.sweep, needs_tex(engine="xelatex"))),
    ],
)
def test_a_call_works_in_a_loop_a_caption_and_another_language(cli, folder, engine):
    body = r"""\def\programs{programs}
        \foreach\n in {1,2} {\derivation[step=\n, depth=1, size=\small]{\programs/build.coe}}
        \derivation[at={t-new new C(my\_é', new B(7 * 2))}, style=ebproof]{a.coe}
        \begin{figure}\caption{So (\derivation[judgement, at=t-var my_é']{a.coe}).}\end{figure}
        \derivation[rule=t-var, label=ours]{} Rule \ref{ours:t-var}."""
    preamble = r"\usepackage[french]{babel}\usepackage{pgffor,derive}"
    text = document("article", body, preamble)
    built(cli, folder, text, engine)
    compile_in(folder, text, engine)
    printed = squeezed(folder).lower()
    assert "??" not in printed
    assert printed.count("t-conf") == 2
    assert all(part in printed for part in ("7*2", "so(my", "rule(t-var)"))
