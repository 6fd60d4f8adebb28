"""What is on screen."""

import pytest

from tests import workloads
from tests.explorer.driving import NARROW, WIDE, piloted, using
from tests.support import CLASSES
from tui.explorer.drawing.palette import DARK, LIGHT


def coloured(user, pane, order, palette=DARK):
    return user.styled(pane, lambda style: style.color == palette.sharing(order).color)


@piloted
async def test_with_no_path_a_promotion_is_on_screen_at_once():
    async with using(size=NARROW) as user:
        assert user.rule == "t-prom"
        assert "✓ accepted" in user.heading
        assert "t-prom ↑" in user.screen("outline")
        assert "Γ[σ] ⊢ e" in user.screen("detail")


@piloted
async def test_the_outline_has_the_main_expression_and_each_signature():
    async with using("paper/promotion.coe") as user:
        await user.press("G")
        assert "▸ A.mix : {res}, A^{res} → A" in user.screen("outline")
        assert "mycaps :{res} A^caps ⊢ mycaps : A^caps" in user.screen("outline")


@piloted
async def test_the_span_is_marked_in_the_source():
    async with using("paper/figure.coe", node="5") as user:
        assert user.marked("source", DARK.span) == "x.f1 = y"
        assert "class" in user.styled("source", lambda style: style.color == DARK.keyword.color)


@piloted
async def test_a_node_is_an_inference_beside_its_rule():
    async with using("paper/figure.coe", node="5") as user:
        premises, bar, conclusion = (row.partition("┊")[0] for row in user.rows("detail")[1:4])
        assert "x :{res} C ⊢ x : C    y :{res} B ⊢ y : B" in premises
        assert "─── t-field-assign" in bar
        assert "x :{res} C, y :{res} B ⊢ x.f1 = y : B" in conclusion
        beside = " ".join(row.partition("┊")[2] for row in user.rows("detail"))
        assert "the paper's rule" in beside and "⊢ e.fᵢ = e′ : Tᵢ" in beside
        assert "result" in beside


@piloted
async def test_the_calculation_comes_a_line_at_a_time():
    async with using("paper/promotion.coe", node="A.mix:2") as user:
        lines = [row.partition("┊")[0].strip("│ ").split(maxsplit=1) for row in user.rows("detail")]
        assert [line for line in lines if line][4:11] == [
            ["where", "ℓ fresh"],
            ["product", "(∅ ∪ {ℓ}) × (this :{res} A, a :{res} A) = this :{ℓ} A, a :{ℓ} A"],
            ["sum", "(this :{ℓ} A, a :{ℓ} A) ⊕ (a :{res} A)"],
            ["union", "this :{ℓ} A, a :{res, ℓ} A"],
            ["merge", "a joins {ℓ} and {res}"],
            ["closure", "this :{res, ℓ} A, a :{res, ℓ} A"],
            ["compact", "[res/ℓ] gives this :{res} A, a :{res} A"],
        ]


@piloted
async def test_a_class_has_one_colour_in_all_panes():
    async with using("paper/figure.coe", node="4") as user:
        assert coloured(user, "source", 1) == "xy"
        assert coloured(user, "source", 0) == "zz"
        for pane in ("outline", "detail"):
            assert "x :{ℓ} Cy :{ℓ} B" in coloured(user, pane, 1)
            assert "z :{res} B" in coloured(user, pane, 0)


@piloted
async def test_a_variable_that_shadows_a_free_one_has_no_colour(program):
    text = CLASSES + "given B x;\nnew C(x, { B x = new B(1); x })"
    async with using(program(text)) as user:
        assert coloured(user, "source", 0) == "x"


@pytest.mark.parametrize("size", [NARROW, WIDE])
@piloted
async def test_an_ill_typed_program_opens_at_its_failure(size):
    async with using("paper/promotion-refused.coe", size) as user:
        assert (user.at, user.rule) == ("6", "t-prom")
        assert "✗ refused: 1 error" in user.heading
        assert "t-prom ✗ ↑" in user.screen("outline")
        assert "cannot promote `A` to `caps A`" in user.screen("detail")
        assert "the chain from `a1` to the result" in user.screen("detail")


@piloted
async def test_a_linearity_error_shows_both_uses_even_far_apart(program):
    text = CLASSES + "given caps B c;\nB first = c;\n" + "0;\n" * 40 + "c.f = 1"
    async with using(program(text)) as user:
        assert "c.f = 1" in user.screen("source")
        assert "4:11 " in user.screen("detail") and "45:1 " in user.screen("detail")


@piloted
async def test_a_failure_in_a_method_is_unfolded_and_shows_when_folded(program):
    async with using(program(CLASSES + "static B m(B b) { b.g } 0")) as user:
        assert user.at.startswith("m:")
        await user.press("g", "J", "space")
        assert "▸ ✗ m : " in user.screen("outline")


@piloted
async def test_an_error_with_no_node_has_a_row():
    async with using("language/duplicate-field.coe", NARROW) as user:
        assert "✗ the field `f` is declared twice" in user.screen("outline")
        assert "^ declared again" in user.screen("detail")
        await user.press("j")
        assert user.rule == "t-const"
        await user.press("e")
        assert "first declared here" in user.screen("detail")


@piloted
async def test_a_long_block_does_not_drift(program):
    async with using(program(workloads.chain(300)), NARROW) as user:
        await user.press("G")
        columns = {row.index("t-block") for row in user.rows("outline") if "t-block" in row}
        await user.press("g")
        assert columns == {user.rows("outline")[1].index("t-block")}


@piloted
async def test_a_deep_derivation_keeps_its_shape_in_view(program):
    async with using(program(workloads.nested(2000)), NARROW, node="4000") as user:
        rows = [row for row in user.rows("outline") if "t-" in row]
        assert len(rows) == 8 and len({row.index("t-") for row in rows}) > 2


@piloted
async def test_the_node_in_full_is_not_cut(program):
    async with using(program(workloads.wide(60)), WIDE) as user:
        assert "x59 :" not in user.screen("detail")
        await user.press("z")
        assert "x59 :" in user.screen("detail") and "Source" not in user.screen()
        await user.press("escape", "Z")
        assert "Derivation" in user.screen() and "Node 1" not in user.screen()
        await user.press("Z", "j")
        assert "Node 2" in user.screen()


@piloted
async def test_a_users_text_stays_text(program):
    text = "// [red]x[/] \x1b[2J\t漢字\nclass B { B m[imm]() { null } }\n/*\t*/ given B 漢; 漢"
    async with using(program(text, "[bold]a.coe"), NARROW) as user:
        assert "[bold]a.coe" in user.heading
        assert "[red]x[/] \ufffd[2J    漢字" in user.screen("source")
        assert "m[imm]" in user.screen("source")
        assert user.marked("source", DARK.span) == "漢"


@piloted
async def test_the_light_theme_has_its_own_colours():
    async with using("paper/figure.coe", node="4") as user:
        await user.press("d")
        assert coloured(user, "source", 1, LIGHT) == "xy"
        assert coloured(user, "outline", 1, DARK) == ""


@piloted
async def test_with_no_colour_the_selection_and_the_marks_still_read(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with using("paper/figure.coe", NARROW, node="5") as user:
        assert "t-field-assign" in user.styled("outline", lambda style: style.reverse)
        assert user.styled("source", lambda style: style.underline) == "x.f1 = y"
        assert not user.styled(None, lambda style: style.color and not style.color.is_default)


@pytest.mark.sweep
@pytest.mark.parametrize("size", [(20, 6), (40, 12), (300, 80)])
@piloted
async def test_any_size_will_do(size):
    async with using("paper/seals.coe", NARROW, step=1) as user:
        await user.pilot.resize_terminal(*size)
        await user.press("j", "w", "enter", "enter", "question_mark", "escape")
        await user.pilot.resize_terminal(*NARROW)
        await user.press("escape")
        assert "just sealed" in user.screen()
