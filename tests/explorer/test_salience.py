"""What a small screen keeps in sight: the cause of an error, and the seals of a run."""

from pathlib import Path

import pytest

from tests.explorer.driving import NARROW, piloted, using

BANK = Path(__file__).parent / "programs" / "bank.coe"
REFUSED = BANK.with_name("bank-refused.coe")
WIDE_CALL = """\
class B { int f; }
class C { B f1; B f2; }
given B first, B second, B third, B fourth, C target, B kept;
first.f = second.f + third.f + fourth.f; target.f1 = kept
"""


@pytest.mark.parametrize(("shown", "pane"), [("tree", "proof"), ("outline", "outline")])
@piloted
async def test_a_shortened_context_keeps_the_culprit(shown, pane):
    async with using(REFUSED, NARROW, shown=shown, node="Builder.build:2") as user:
        rows = [row for row in user.rows(pane) if "this :{res}" in row and "⊢ {Ba" in row]
        assert len(rows) == 2  # the promotion's premise and its conclusion


@piloted
async def test_it_keeps_what_is_linked_to_the_result(program):
    async with using(program(WIDE_CALL), NARROW, shown="tree") as user:
        root = next(row for row in reversed(user.rows("proof")) if "⊢" in row)
        assert "target :{res}" in root and "kept :{res}" in root and "fourth :" not in root


@piloted
async def test_errors_are_visited_in_the_order_of_the_source():
    async with using(REFUSED, NARROW) as user:
        visited = []
        for number in (1, 2, 3, 4, 5, 1):
            await user.press("e")
            assert f"error {number} of 5" in user.status
            visited.append(user.main.view.document.failure(user.main.view.cursor).span.start)
        assert visited[:5] == sorted(visited[:5])


@piloted
async def test_a_key_goes_to_the_next_seal_or_freeze():
    async with using(BANK, NARROW) as user:
        await user.press(")", ")")
        assert "step 2 seals w2" in user.status
        await user.press(")")
        assert "freezes w1, w2" in user.status
        await user.press("(")
        assert "step 2 seals w2" in user.status
        await user.press(">", ")")
        assert "no later step seals" in user.status


@piloted
async def test_the_last_step_does_not_advise_another():
    async with using(BANK, NARROW, step=46) as user:
        await user.press("s")
        assert user.status.strip() == "there is no seal here"
        assert "forward" not in user.screen() and ". run" not in user.screen()


@piloted
async def test_it_opens_at_a_selector():
    async with using(REFUSED, NARROW, at="bld.build(cfg)") as user:
        assert (user.rule, user.text) == ("t-invk", "bld.build(cfg)")


@pytest.mark.parametrize("step", [3, 13, 23, 46])
@piloted
async def test_an_unchanged_reference_keeps_its_link_along_a_run(step):
    async with using(BANK, step=step, node="1") as user:
        assert "w1 :{ℓ_w1} Rate^imm" in user.screen("detail")
