"""Moving, folding, jumping and searching."""

import pytest

from tests import workloads
from tests.explorer.driving import NARROW, piloted, using

FIGURE, PROMOTION = "paper/figure.coe", "paper/promotion.coe"


async def visited(user, *keys):
    places = []
    for key in keys:
        await user.press(key)
        places.append(user.at)
    return " ".join(places)


@pytest.mark.parametrize("keys", ["h j k l", "left down up right"])
@piloted
async def test_arrows_and_hjkl(keys):
    left, down, up, right = keys.split()
    async with using(FIGURE) as user:
        assert await visited(user, up, down, down, left) == "1 2 3 2"
        assert await visited(user, left, down, up) == "2 4 2"
        assert await visited(user, right, right, right) == "2 3 3"


@piloted
async def test_the_ends_and_pages(program):
    async with using(program(workloads.chain(50)), NARROW) as user:
        assert await visited(user, "G", "j", "g", "pagedown", "pageup") == "251 251 1 8 1"


@piloted
async def test_siblings_and_the_parent():
    async with using(PROMOTION, node="8") as user:
        assert await visited(user, "J", "J", "K", "u", "u", "u") == "11 11 8 7 6 5"
        assert await visited(user, "K", "J", "J", "J", "K") == "1 5 B.clone:1 A.mix:1 B.clone:1"


@piloted
async def test_folding():
    async with using(FIGURE, node="5") as user:
        await user.press("space")
        assert "▸ t-field-assign" in user.screen("outline")
        assert await visited(user, "j", "k", "space", "j") == "8 5 5 6"
        await user.press("g", "minus")
        assert await visited(user, "j", "j", "j", "j", "j") == "2 4 5 8 8"
        await user.press("g", "plus")
        assert "▸" not in user.screen("outline")


@piloted
async def test_jumping_to_marks():
    async with using("paper/promotion-refused.coe", node="1") as user:
        assert await visited(user, "p", "c", "c", "c", "C", "e") == "6 11 A.mix:2 11 A.mix:2 6"
        await user.press("s")
        assert "there is no seal" in user.status and user.at == "6"
    async with using("paper/e1.coe") as user:
        await user.press("s")
        assert user.rule == "t-prom" and "σ seals w" in user.screen("detail")


@piloted
async def test_from_a_call_to_the_body_and_back():
    async with using(PROMOTION, node="11") as user:
        assert "the body of A.clone" in user.status
        assert await visited(user, "enter", "j", "enter") == "A.clone:2 A.clone:3 B.clone:2"
        assert await visited(user, "b", "backspace", "b") == "A.clone:3 11 11"


@piloted
async def test_searching_finds_what_is_folded():
    async with using(PROMOTION) as user:
        await user.press("slash")
        await user.type("field-assign")
        assert user.at == "A.mix:3" and "match 1 of 2" in user.status
        assert "this.f = a.f" in user.screen("outline")
        assert await visited(user, "n", "n", "N") == "A.nonMix:4 A.mix:3 A.nonMix:4"


@piloted
async def test_searching_for_a_term_finds_the_smallest():
    async with using(PROMOTION) as user:
        await user.press("slash")
        await user.type("new b(1)")
        assert user.text == "new B(1)" and "match 1 of 1" in user.status
        await user.press("slash")
        await user.type("[q")
        assert "no node matches `[q`" in user.status and user.text == "new B(1)"


@piloted
async def test_going_to_an_address():
    async with using(PROMOTION) as user:
        for typed, address in (("A.mix:5", "A.mix:5"), ("B.clone", "B.clone:1"), ("7", "7")):
            await user.press("colon")
            await user.type(typed)
            assert user.at == address
        await user.press("colon")
        await user.type("99")
        assert "there is no node 99" in user.status


@piloted
async def test_the_caret_in_the_source_selects_nodes():
    async with using(FIGURE, node="5") as user:
        await user.press("shift+tab", "l")
        assert user.text == "x.f1 = y"
        await user.press("l", "l", "l")
        assert user.text == "y"
        await user.press("h", "h", "h", "h")
        assert user.text == "x"
    async with using(PROMOTION) as user:
        await user.press("shift+tab", "up", "up")
        assert user.at.startswith("A.clone:")


@piloted
async def test_the_mouse():
    async with using(PROMOTION) as user:
        await user.click("a.f; a", "source", after=2)
        assert (user.at, user.text) == ("A.mix:5", "a.f")
        await user.click("a.f; a", "source", after=2)
        assert user.text == "this.f = a.f"
        await user.click("⊢ this : A", "detail")
        assert user.at == "A.mix:4"
        await user.click("▾ A.mix", "outline")
        assert user.at == "A.mix:1" and "▸ A.mix" in user.screen("outline")
        await user.click("A.nonMix", "outline")
        assert user.at == "A.nonMix:1"
        await user.click("x links")
        assert "exact links" in user.heading


@piloted
async def test_the_command_palette(tmp_path):
    async with using(PROMOTION) as user:
        await user.press("ctrl+p")
        await user.pilot.press(*"next promo")
        await user.until("key: p")
        await user.press("enter")
        assert "promotion 1 of 1" in user.status and user.rule == "t-prom"
        await user.press("ctrl+p")
        await user.type("theme")
        await user.type("nord")
        assert user.app.theme == "nord"
        await user.press("ctrl+p")
        await user.type("screenshot")
        await user.until("wrote screenshot.svg")
    picture = (tmp_path / "screenshot.svg").read_text("utf-8")
    assert "t-prom" in picture and "Commands" not in picture


@piloted
async def test_help_and_quit():
    async with using(FIGURE, NARROW) as user:
        await user.press("question_mark")
        assert "Next/previous promotion" in user.screen() and "seals a reference" in user.screen()
        await user.press("q")
        assert "Derivation" in user.screen() and user.app.return_code is None
        await user.pilot.press("q")
    assert user.app.return_code == 0
