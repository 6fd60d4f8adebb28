"""`derive prove` through the real app, at 80×24."""

import re
from pathlib import Path

import pytest
from textual import events

import corpus
import derive
from tests.explorer.driving import NARROW, piloted, settle, using
from tests.prove.solutions import SOLUTIONS
from tests.support import example
from tui.explorer.dialogs.moves import MovePrompt

HOLES = corpus.FOLDER / "exercises" / "holes.drv"


def exercise(name):
    return next((corpus.FOLDER / "prove").glob(f"{name}*.drv"))


def words(user):
    """The screen as running text."""
    return " ".join(re.sub("[│▁-█]", " ", user.screen()).split())


async def answer(user, text):
    """Opens the prompt if it is not open, and types over whatever is in it."""
    is_open = isinstance(user.app.screen, MovePrompt)
    await user.press("ctrl+u" if is_open else "enter")
    for character in text:  # Pilot would wait for the screen after each
        user.app.post_message(events.Key("space" if character == " " else character, character))
    await user.press("enter")
    await settle(user.pilot)


def test_each_exercise_has_a_solution():
    assert sorted(path.stem for path in (corpus.FOLDER / "prove").iterdir()) == list(SOLUTIONS)


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=() if n[:2] in ("01", "07") else pytest.mark.sweep) for n in SOLUTIONS],
)
@piloted
async def test_an_exercise_is_completed_with_wrong_turns(name):
    async with using(exercise(name), NARROW, proves=True) as user:
        await user.press("a", "u")
        assert "1 open step" in user.heading and "not saved" not in user.heading
        for move in SOLUTIONS[name]:
            assert "✓" not in user.heading
            text, reply = (move, None) if isinstance(move, str) else move
            await answer(user, text)
            assert isinstance(user.app.screen, MovePrompt) == bool(reply), user.screen()
            assert not reply or reply in words(user)
        has_derivation = not name.startswith("11")
        if not has_derivation:
            await user.press("escape", "n")
        assert ("✓ complete" if has_derivation else "✓ no derivation") in user.heading
        await user.press("s", "enter")
    assert derive.audit_file(f"{name}.drv").ok == has_derivation


@piloted
async def test_hints_come_in_stages_and_only_when_asked():
    async with using(exercise("04"), NARROW) as user:
        await user.press("h")
        assert "outermost form" in words(user) and "Γ" not in user.screen()
        await user.press("h", "a", "f", "f")
        assert "? ⊢ b.item = c; d" in user.screen() and "{ℓ" not in user.screen()
        stages = ["(X ∪ {ℓ}) × Γ + Γ′", "{ℓ1} × (b :{res} Box, c :{res} Cell) +", "b :{ℓ} Box, c"]
        for index, shown in enumerate(stages):
            await user.press("h")
            assert shown in words(user)
            assert not any(later in words(user) for later in stages[index + 1 :])


@piloted
async def test_tab_writes_the_variables_and_a_lone_question_mark_asks():
    async with using(exercise("02"), NARROW) as user:
        await user.press("a", "f", "a", "enter")
        await user.type("?")
        await user.press("enter", "tab", *"{res}", "tab", *"{res}", "enter")
        assert "✓ complete" in user.heading


@piloted
async def test_undo_redo_and_taking_a_rule_back():
    async with using(exercise("02"), NARROW) as user:
        await user.press("a", "down", "enter")
        assert "fill in the premises first" in user.status
        await user.press("f", "u")
        assert "3 open steps" in user.heading
        await user.press("U")
        assert "✓ complete" in user.heading
        await user.press("x", "n")
        assert "1 open step" in user.heading and "it does have a derivation" in words(user)


@pytest.mark.parametrize("keys", [(), ("V",), ("z",), ("e",), ("y",)])
@piloted
async def test_a_file_with_holes_opens_with_no_answer_in_sight(keys):
    async with using(HOLES) as user:
        await user.press(*keys)
        seen = user.screen() + user.app.clipboard
        assert "3 open steps" in user.heading and "x.f1 : B" not in seen
        assert seen.count("t-block") <= 2 and not re.search(r"x :\{ℓ|the (rule|type) is", seen)


@piloted
async def test_the_start_screen_offers_the_exercises():
    async with using(None, NARROW) as user:
        assert "`X` exercises" in user.status
        await user.press("j")
        assert "X exercises" in user.rows()[-1]
        await user.press("X")
        await user.type("closure")
        assert "05-closure" in user.heading and "? ⊢" in user.screen()
        await user.press("]")
        assert "06-calls" in user.heading
    async with using(None, NARROW, proves=True) as user:
        assert "Exercises" in user.screen() and "11-capsule-or-not" in user.screen()


@pytest.mark.parametrize("key", ["q", "ctrl+q", "]"])
@piloted
async def test_unsaved_work_is_never_dropped_silently(key):
    async with using(exercise("01"), NARROW) as user:
        await user.press("a", key)
        assert "not saved." in user.screen()
        await user.press("n")
        assert user.app.is_running and "t-var" in user.screen()
        await user.press(key, "y", "enter")
    assert "by t-var" in Path("01-variable.drv").read_text("utf-8")


@piloted
async def test_work_on_a_program_is_saved_resumed_audited_and_exported(cli, program):
    path = program(example("paper/figure.coe").read_bytes(), "figure.coe")
    before = path.read_bytes()
    async with using(path, NARROW, proves=True) as user:
        await user.press("a", "f", "s")
        await user.type("figure.coe")
        assert "derive prove figure.coe.drv" in user.status and path.read_bytes() == before
    work = Path("figure.coe.drv")
    assert cli("audit", work).status == 1
    async with using(work.absolute(), NARROW, proves=True) as user:
        await user.press("G", "f", "s", "enter", "y")
        assert "✓ complete" in user.heading and "not saved" not in user.heading
    assert cli("audit", work).status == 0 == cli("export", work, "-o", "f.tex").status


@piloted
async def test_a_save_made_meanwhile_is_not_overwritten_unasked(program):
    path = program(exercise("01").read_bytes(), "mine.drv")
    async with using(path, NARROW) as user:
        await user.press("a", "s", "enter", "y", "a")
        path.write_text("theirs")
        await user.press("s")
        assert "Overwrite it?" in words(user)
        await user.press("n")
        assert path.read_text() == "theirs" and "not saved" in user.heading
