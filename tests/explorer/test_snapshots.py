"""The main screens. After a change that is meant, run pytest with --snapshot-update."""

import asyncio
from xml.etree import ElementTree

import pytest

import corpus
from tests.explorer.driving import NARROW, WIDE, User, explorer, piloted, settle, using
from tests.explorer.screenshot import screenshot
from tests.explorer.test_written import PROOF
from tests.support import example

REFUSED, SEALS = "paper/promotion-refused.coe", "paper/seals.coe"

SCREENS = {
    "welcome": (None, NARROW, ""),
    "refused": (REFUSED, NARROW, ""),
    "closure": (REFUSED, WIDE, "c"),
    "light": ("paper/figure.coe", NARROW, "d j j j"),
    "in-full": (REFUSED, NARROW, "z"),
    "why": (REFUSED, NARROW, "w enter enter j"),
    "run": (SEALS, NARROW, "full_stop full_stop"),
    "run-wide": (SEALS, WIDE, "full_stop full_stop s"),
    "lambda": ("paper/twice.lam", NARROW, "j j j"),
    "help": (SEALS, NARROW, "question_mark"),
    "picker": (SEALS, NARROW, "o"),
    "export": (SEALS, NARROW, "L"),
    "tree": ("paper/figure.coe", NARROW, "V up right"),
    "tree-wide": (REFUSED, WIDE, "V c"),
    "tree-run": (SEALS, NARROW, "V full_stop full_stop"),
}


@pytest.fixture(autouse=True)
def few_examples(monkeypatch):
    """So that a new example changes no picture."""
    names = ("paper/promotion.coe", REFUSED, SEALS)
    monkeypatch.setattr(corpus, "every_file", lambda: [example(name) for name in names])


def pressing(keys):
    async def press(pilot):
        await settle(pilot)
        await User(pilot).press(*keys.split())

    return press


@pytest.mark.parametrize("name", SCREENS)
def test_screen(name, snap_compare, program):
    path, size, keys = SCREENS[name]
    if name == "export":  # which shows the file's path
        path = program(example(path).read_bytes(), "seals.coe")
    assert snap_compare(explorer(path), terminal_size=size, run_before=pressing(keys))


@pytest.mark.parametrize("shown", ["outline", "tree"])
def test_a_written_derivation(shown, snap_compare, program):
    app = explorer(program(PROOF, "proof.drv"), shown=shown)
    assert snap_compare(app, terminal_size=(100, 28), run_before=pressing(""))


@pytest.mark.parametrize("shown", ["outline", "tree"])
def test_no_colour(shown, snap_compare, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    assert snap_compare(
        explorer(REFUSED, shown=shown), terminal_size=NARROW, run_before=pressing("")
    )


@piloted
async def test_a_screenshot_fetches_no_font():
    async with using(SEALS, NARROW) as user:
        picture = user.app.export_screenshot()
    assert (
        "t-prom" in picture
        and "font-face" not in picture
        and "url(http" not in picture.replace('"', "")
    )


def test_the_readmes_picture_is_of_the_real_app_and_loads_nothing():
    picture = ElementTree.fromstring(asyncio.run(screenshot()))
    words = "".join(picture.itertext()).replace("\n", "")
    assert "a2joins" in words and "━t-prom✗↑" in words
    assert {element.tag.partition("}")[2] for element in picture} == {"title", "rect", "text"}


PROVING = {
    "goal": ("05-closure", ""),
    "rule": ("05-closure", "enter n e w enter"),
    "context": ("06-calls", "a f f f enter tab enter"),
    "hints": ("04-blocks", "a f f h h"),
    "complete": ("09-seals", "f"),
    "no-derivation": ("11-capsule-or-not", "a f n"),
}


@pytest.mark.parametrize("name", PROVING)
def test_proving(name, snap_compare):
    stem, keys = PROVING[name]
    app = explorer(corpus.FOLDER / "prove" / f"{stem}.drv")
    assert snap_compare(app, terminal_size=NARROW, run_before=pressing(keys))
