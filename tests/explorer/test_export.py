"""The export dialog, and the command line that it shows."""

import os
import shlex
from pathlib import Path

import pytest

import derive
from export.latex import to_latex
from tests.explorer.driving import NARROW, piloted, using
from tests.support import example
from tui.explorer.model.figure import ExportChoices, ExportTarget
from tui.explorer.model.files import OpenFile
from tui.explorer.model.launch import LaunchOptions

FIGURE = "paper/figure.coe"


def figure(**options):
    return body(to_latex(derive.check_file(example(FIGURE)), **options))


def body(latex):
    """Without the comments, which name the command that made it."""
    return [line for line in latex.splitlines() if not line.startswith("%")]


def made_by(cli, command):
    *words, out = shlex.split(command)[1:]
    assert cli(*words, f"again-{out}").status < 2
    return Path(f"again-{out}").read_bytes()


def shown_command(user):
    """It is wrapped at its spaces."""
    x, y, width, height = user.app.screen.query_one("#outcome").region
    rows = [row[x : x + width] for row in user.rows()[y : y + height]]
    return " ".join(" ".join(rows).split()).removeprefix("$ ")


@piloted
async def test_exporting_the_selected_subtree(tmp_path):
    async with using(FIGURE, NARROW, node="4") as user:
        await user.press("L", "enter")
        assert "wrote figure-4.tex" in user.status
    assert body((tmp_path / "figure-4.tex").read_text("utf-8")) == figure(node=4)


@piloted
async def test_the_command_names_the_step_in_a_form_that_survives_edits(program):
    path = program(example(FIGURE).read_bytes(), "figure.coe")
    async with using(path, NARROW, at="t-field-assign") as user:
        await user.press("L")
        assert "--at t-field-assign" in shown_command(user) and "Save" in user.screen()
        await user.click("Name the step")
        assert "--node 5" in shown_command(user)


@piloted
async def test_exporting_in_another_style_and_width_without_what_is_folded(tmp_path):
    async with using(FIGURE, NARROW, node="5") as user:
        await user.press("space", "g", "L")
        await user.click("A fragment")
        await user.click("ebproof")
        await user.press("tab")
        await user.type("9cm")
        folded = figure(style="ebproof", width="9cm", fragment=True, folded=[5])
        assert body((tmp_path / "figure.tex").read_text("utf-8")) == folded
        await user.press("L")
        await user.click("Leave out")
        await user.click("Copy")
        assert (
            body(user.app.clipboard)
            == figure(style="ebproof", width="9cm", fragment=True)
            != folded
        )


@piloted
async def test_the_command_on_screen_makes_the_same_picture(cli, program):
    path = program(example("paper/seals.coe").read_bytes(), "seals.coe")
    async with using(path, NARROW, step=1, node="1") as user:
        await user.press("L")
        await user.click("svg")
        await user.click("Focus")
        await user.press("shift+tab", *"200pt")
        command = shown_command(user)
        await user.press("enter", "L")
        await user.click("Copy the command")
        assert user.app.clipboard == command
    assert {"--step", "--focus", "--height", "200pt"} < set(command.split())
    assert made_by(cli, command) == Path("seals-step1.svg").read_bytes()


@pytest.mark.parametrize(
    ("name", "launch", "folded"),
    [
        ("paper/promotion.coe", {"node": "A.mix:2", "links": "exact"}, [1]),
        ("paper/es1.coe", {"calculus": {"system": "recovery"}}, [2, 3, 5]),
        ("paper/seals.coe", {"step": 0, "node": "2"}, []),
        ("paper/twice.lam", {"calculus": {"semiring": "nat", "strategy": "value"}}, [1]),
    ],
)
def test_the_command_has_all_that_the_view_has(cli, name, launch, folded):
    file = OpenFile.read(example(name), name, launch.get("calculus", {}))
    view = LaunchOptions(file, **launch).view()
    view.folds.fold(view.cursor + at for at in folded)
    subject, choices = ExportTarget(view), ExportChoices(width="ieee", fragment=True)
    command = subject.command(choices, "a.tex")
    assert made_by(cli, command).decode() == subject.make(choices).data
    assert ("--fold" in command) == bool(folded)


@piloted
async def test_the_tree_on_screen_is_exported_as_it_stands():
    async with using(FIGURE, NARROW, shown="tree") as user:
        dots = user.screen("proof").count("⋮")
        await user.press("up", "L")
        await user.click("Just the tree")
        await user.click("Copy")
        assert dots == 2 and body(user.app.clipboard) == figure(folded=[5, 8])


@piloted
async def test_copying_a_methods_subtree():
    async with using("paper/promotion.coe", node="A.mix:3", links="exact") as user:
        await user.press("j", "j", "space", "u", "y")
        report = user.main.view.document.report
        options = {"node": "A.mix:3", "links": "exact", "fragment": True}
        assert body(user.app.clipboard) == body(to_latex(report, folded=[5], **options))
        assert body(user.app.clipboard) != body(to_latex(report, **options))


@piloted
async def test_it_asks_before_overwriting(program):
    old = program("mine", "figure.tex")
    async with using(FIGURE, NARROW) as user:
        for refusal in ("n", "escape", "enter"):
            await user.press("L", "enter")
            assert "figure.tex exists" in user.screen()
            await user.press(refusal)
            assert old.read_text() == "mine"
        await user.press("L", "enter", "y")
    assert body(old.read_text("utf-8")) == figure()


@piloted
async def test_a_wrong_export_is_explained(tmp_path):
    async with using(FIGURE) as user:
        await user.press("L")
        await user.type("out.gif")
        assert "end the name in one of .tex" in user.screen()
        await user.press("backspace", "backspace", "backspace", *"png")
        assert "(•) png" in user.screen()
        await user.click("Copy")
        assert "takes only text" in user.screen()
        await user.click("any")
        await user.type("tall")
        assert "`tall` is not a height" in user.screen()
        await user.press("escape", "L")
        await user.type("no/such.tex")
        assert "cannot write no/such.tex" in user.status
    assert os.listdir(tmp_path) == []  # noqa: PTH208
