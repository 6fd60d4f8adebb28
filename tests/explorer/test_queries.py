"""Why, the other systems and links, and the run."""

import derive
from derive.api.why import why
from tests.explorer.driving import NARROW, piloted, using
from tests.support import CLASSES, example
from tui.explorer.drawing.palette import DARK

REFUSED, SEALS = "paper/promotion-refused.coe", "paper/seals.coe"


@piloted
async def test_why_a_variable_reaches_the_result():
    answer = why(derive.check_file(example(REFUSED)), "a1", "res", node="6")
    async with using(REFUSED) as user:
        await user.press("w", "enter", "enter")
        assert answer.summary in user.screen("answer")
        assert "stores `a.f`" in user.screen("answer")
        for hop in answer.hops:
            assert user.at == str(hop.address)
            await user.press("j")
        await user.click("stores `a.f`", "answer")
        assert user.at == "A.mix:3"
        await user.press("escape", "j")
        assert user.at == "A.mix:4" and answer.summary not in user.screen()


@piloted
async def test_a_refusal_is_explained_though_the_program_has_another_result():
    async with using("language/memory-blocks-promotion.coe") as user:
        await user.press("w", "enter", "enter")
        assert "`b` is linked to the result" in user.screen("answer")
        await user.press("escape", "e", "w", "enter", "down", "enter")
        assert "`b` is not linked to the result" in user.screen("answer")


@piloted
async def test_why_two_variables_share():
    async with using("paper/figure.coe") as user:
        await user.press("w")
        await user.type("y")
        await user.type("x")
        assert "`y` and `x` share" in user.screen("answer")
        assert user.text == "x.f1 = y"


@piloted
async def test_why_not_goes_to_the_break():
    async with using("paper/promotion.coe", NARROW, node="6") as user:
        await user.press("w", "enter", "enter")
        assert "`a1` is not linked to the result" in user.screen("answer")
        assert "✗ break" in user.screen("answer") and user.text == "a1.mix(a2).clone()"


@piloted
async def test_why_in_a_method_and_where_there_is_no_sharing():
    async with using("paper/promotion.coe", method="A.mix") as user:
        await user.press("w", "enter", "enter")
        assert "in `A.mix`" in user.screen("answer")
    async with using("paper/promotion.coe", calculus={"system": "standard"}) as user:
        await user.press("w")
        assert "does not track sharing" in user.status


@piloted
async def test_exact_links(cli):
    shown = cli("show", example("paper/call.coe"), "--links", "exact").out
    exact = shown.splitlines()[0].partition("t-invk")[2].strip("⋆ ")
    async with using("paper/call.coe", (220, 40)) as user:
        assert exact not in user.screen("detail")
        await user.press("x")
        assert exact in user.screen("detail") and user.at == "1"
        await user.press("x")
        assert exact not in user.screen("detail")


@piloted
async def test_one_key_shows_that_recovery_refuses_what_promotion_accepts():
    async with using("paper/es1.coe", NARROW, node="2") as user:
        assert "accepted" in user.heading
        await user.press("r")
        assert user.rule == "t-recov-iso" and "refused" in user.heading
        assert "cannot recover" in user.screen("detail")
        await user.press("r")
        assert user.rule == "t-prom" and "accepted" in user.heading


@piloted
async def test_the_place_and_the_folds_outlast_every_system():
    async with using("paper/promotion.coe", node="8") as user:
        await user.press("space", "u", "u")
        text, seen = user.text, []
        for _ in range(4):
            await user.press("t")
            seen.append((user.heading.split("·")[0].split()[-1], user.rule))
            assert user.text == text and "▸ t-new" in user.screen("outline")
        assert seen == [
            ("recovery", "t-recov-iso"),
            ("standard", "t-block"),
            ("sharing", "t-block"),
            ("modifiers", "t-prom"),
        ]


@piloted
async def test_a_refusal_elsewhere_is_told():
    async with using("paper/es1.coe", node="5") as user:
        await user.press("r")
        assert user.at == "5" and "cannot recover" in user.status


@piloted
async def test_a_lambda_term_switches_strategy_and_semiring():
    async with using("paper/unused-argument.lam") as user:
        assert "y :₀ int" in user.screen("outline") and "linear, by name" in user.heading
        await user.press("t")
        assert "y :ω int" in user.rows("outline")[1] and "by value" in user.heading
        await user.press("t")
        assert "nat, by name" in user.heading


@piloted
async def test_stepping_forward_and_back():
    async with using(SEALS) as user:
        await user.press("full_stop")
        assert "step 0" in user.heading and user.text == "new B(2)"
        assert "{B z = ⟦new B(2)⟧; x.f1 = y; new C(z, z)}" in user.screen("run")
        assert user.marked("source", DARK.redex) == "new B(2)"
        assert "σ" not in user.screen("run")
        await user.press("full_stop")
        assert "w1 ↦ B^σ(f=2) just sealed" in user.screen("run")
        assert "t-prom ↑ σ" in user.screen("outline")
        await user.press("full_stop")
        assert "w1 ↦ B^σ(f=2) sealed" in user.screen("run") and user.rule == "t-field-assign"
        await user.press("comma", "comma", "comma")
        assert "step 0" in user.heading and "w1" not in user.screen()
        await user.press("escape")
        assert "step" not in user.heading and "Run" not in user.screen()


@piloted
async def test_the_memory_is_shown_by_sharing_class():
    def together(user):
        return any("x ↦" in row and "y ↦" in row for row in user.rows("run"))

    async with using(SEALS, NARROW, step=2) as user:
        assert "y ↦" in user.screen("run") and not together(user)
        await user.press("full_stop")
        assert together(user)


@piloted
async def test_the_end_of_a_run():
    async with using(SEALS) as user:
        await user.press("greater_than_sign")
        assert "step 5 of 5" in user.screen("run") and "value  w2" in user.screen("run")
        await user.press("full_stop")
        assert "the run ends after 5 steps" in user.status
        await user.press("less_than_sign")
        assert "step 0" in user.heading
    async with using("language/null-receiver.coe") as user:
        await user.press("greater_than_sign")
        assert "of `null`" in user.screen("run")


@piloted
async def test_a_run_that_never_ends_stops_at_the_limit(program):
    async with using(program("while (true) 0")) as user:
        await user.press("full_stop", "greater_than_sign")
        assert "step 10,000" in user.heading


@piloted
async def test_the_step_outlasts_a_change_of_system():
    async with using(SEALS, step=2) as user:
        await user.press("T")
        assert "step 2 · sharing" in user.heading and user.text == "x.f1 = y"


@piloted
async def test_a_lambda_term_runs(program):
    async with using(program("(λx:int. x) ((λy:int. y) 1)", "t.lam")) as user:
        await user.press("t", "full_stop")
        assert "⟦(λy:int. y) 1⟧" in user.screen("run")
        await user.press("greater_than_sign")
        assert "value  1" in user.screen("run")


@piloted
async def test_what_cannot_run_says_why(program):
    async with using(REFUSED) as user:
        await user.press("full_stop")
        assert "not well typed" in user.status
    async with using(program(CLASSES + "given B b; b")) as user:
        await user.press("full_stop")
        assert "`b` has no value" in user.status
