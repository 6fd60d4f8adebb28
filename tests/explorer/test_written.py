"""Derivations that a person wrote: `.drv` files and manuscripts."""

import shutil
from pathlib import Path

import pytest

from derive.core.errors import DeriveError
from tests.explorer.driving import NARROW, piloted, using
from tests.explorer.test_export import made_by
from tests.support import CLASSES
from tui.explorer.drawing.palette import DARK
from tui.explorer.model.figure import ExportChoices, ExportTarget
from tui.explorer.model.files import OpenFile
from tui.explorer.model.launch import LaunchOptions

PROOF = """class B { int f; }
class C { B f1; B f2; }
x :{res} B, y :{res} B ⊢ x : B
y :{res} B ⊢ new C(y, y) : read C   by t-new
  y :{res} B ⊢ y : B   by t-var
  y :{res} B ⊢ y : B   by t-var
y :{ℓ} B ⊢ new C(y, new B(1)) : C   by t-new
  y :{res} B ⊢ y : B   by t-var
  ⊢ new B(1) : B
"""
PAPER = r"""\documentclass{article}
\usepackage{proof}
\newcommand{\has}[2]{\texttt{#1} :_{\{#2\}} \texttt{B}}
\begin{document}
We have $\has{y}{\mathsf{res}} \vdash \texttt{y} : \texttt{B}$. % of course
\input{more}
\end{document}
"""
MORE = r"""
\[\infer[\textsc{t-var}]{\has{z}{\ell} \vdash \texttt{z} : \texttt{B}}{}\]
"""


@pytest.fixture
def paper(program, tmp_path):
    (tmp_path / "sub").mkdir()
    program(MORE, "sub/more.tex")
    program(CLASSES, "classes.coe")
    return program(PAPER, "sub/paper.tex")


@piloted
async def test_it_opens_at_the_first_mistake_and_marks_each_status(program):
    async with using(program(PROOF, "proof.drv")) as user:
        assert "✗ invalid: 7 judgements" in user.heading and user.text.startswith("y :{ℓ} B")
        assert "t-new does not give this" in user.screen("detail")
        outline = user.screen("outline")
        for shown in ("line 3 unproved", "line 7 t-new ✗ invalid", "t-var ✓", "derived", "filled"):
            assert shown in outline
        await user.press("e")
        assert "finding 1 of 2" in user.status and "✗ t-new" in user.screen("detail")
        await user.press("e")
        assert "finding 2 of 2" in user.status and "? " in user.screen("detail")
        await user.press("colon")
        await user.type("line 6")
        assert user.rule == "t-var" and "of line 4" in user.screen("detail")
        await user.click("by t-new", "source")
        assert user.text.startswith("y :{res} B ⊢ new C") and user.at == "1"
        for key in ("w", "full_stop"):
            await user.press(key)
            assert "has written derivations" in user.status


@piloted
async def test_filled_steps_are_shown_or_hidden_and_stay_so(program):
    path = program(PROOF, "proof.drv")
    async with using(path, shown="tree", line="5") as user:
        assert "╌ t-new filled" in user.screen("proof")
        await user.press("f")
        assert "filled" not in user.screen("proof") and "as written" in user.heading
        assert (user.at, user.rule) == ("2", "t-var")
        path.write_text(f"// mended\n{PROOF.replace('y :{ℓ}', 'y :{res}')}", "utf-8")
        await user.until("judged again, incomplete")
        assert "Derivation at line 5" in user.screen() and user.at == "2"
        assert "filled" not in user.screen("proof")


@piloted
async def test_a_manuscript_shows_its_latex_and_follows_its_other_files(paper):
    async with using(paper, calculus={"with_program": "classes.coe"}) as user:
        assert "line 5" in user.screen("outline") and "more.tex:2" in user.screen("outline")
        assert "─ more.tex" in user.screen("source")
        assert r"\has{z}{\ell}" in user.marked("source", DARK.span)
        view = user.main.view
        assert view.session.editable(view.document.source(view.cursor)).samefile("sub/more.tex")
        Path("sub/more.tex").write_text(MORE.replace(r"\ell", r"\mathsf{res}"))
        await user.until("✓ valid")
        await user.press("k")
        assert "% of course" in user.screen("source")
        Path("classes.coe").write_text("class Other {}")
        await user.until("judged again, in")


@piloted
async def test_a_folder_lists_them(paper, program, tmp_path):
    program(f"// My homework.\n{PROOF}", "proof.drv")
    async with using(tmp_path, NARROW) as user:
        assert "My homework." in user.screen()
        await user.type("sub/paper")
        assert "more.tex:2" in user.screen("outline")


@pytest.mark.parametrize("name", ["empty.drv", "empty.tex"])
@piloted
async def test_a_file_with_no_judgement_says_so(program, name):
    path = program("", name)
    async with using(path, NARROW) as user:
        await user.press(*"jefVjL")
        assert "incomplete" in user.heading and "no judgement" in user.screen("detail")


def test_the_export_command_picks_the_same_derivation(cli, paper, program):
    proof = OpenFile.read(program(PROOF, "proof.drv"), "proof.drv", {})
    manuscript = OpenFile.read(paper, "sub/paper.tex", {"with_program": "classes.coe"})
    for launch, flags in (
        (
            LaunchOptions(proof, line="5", filled="hide"),
            "--line 4 --filled hide --at 't-var line:5'",
        ),
        (LaunchOptions(manuscript), "--with classes.coe --line sub/more.tex:2"),
    ):
        subject = ExportTarget(launch.view())
        for choices in (ExportChoices(), ExportChoices("drv")):
            command = subject.command(choices, f"a.{choices.format}")
            assert flags in command
            assert made_by(cli, command).decode() == subject.make(choices).data


def test_a_line_with_no_derivation_is_refused(program):
    with pytest.raises(DeriveError, match="no derivation at line 1"):
        LaunchOptions(OpenFile.read(program(PROOF, "proof.drv"), "proof.drv", {}), line="1").view()


@piloted
async def test_a_manuscript_may_be_an_archive(paper):
    archive = Path(shutil.make_archive("paper", "zip", paper.parent))
    async with using(archive, calculus={"with_program": "classes.coe"}) as user:
        assert "✗ invalid" in user.heading and "more.tex" in user.screen("source")
        await user.press("v")
        assert "archive" in user.status
