"""An author's own rules, their counterexamples, and a manuscript's claims."""

import pytest

from tests.explorer.driving import NARROW, piloted, using

PROGRAM = "class B { int f; }\nclass C { B f1; }\ngiven B y;\nnew C(y)"
CLAIMS = """class B { int f; }
x :{res} B ⊢ x : B   by t-var
{ℓ} × (x :{res} B) = x :{ℓ} B
{ℓ} × (x :{res} B) = x :{res} B
"""


@pytest.fixture
def rules(cli, tmp_path):
    """Ours, but that a new object is a capsule."""
    path = tmp_path / "mine.rules"
    assert cli("rules", "t-new", "-o", path).status == 0
    text = path.read_text("utf-8")
    assert text.count("C^mut") == 1
    path.write_text(text.replace("C^mut", "C^caps"), "utf-8")
    return path


@piloted
async def test_changed_rules_are_announced_marked_and_kept(rules, program):
    async with using(program(PROGRAM), NARROW, calculus={"rules": rules.name}) as user:
        assert "† changed rules, from mine.rules: t-new" in user.rows()[1]
        assert "t-new †" in user.screen("outline") and "C^caps" in user.heading
        await user.press("R", "*")
        assert "changed rule 1 of 1" in user.status and "changed" in user.screen("detail")
        await user.press("t")
        assert "for the system modifiers alone" in user.status
        await user.press("L")
        assert "--rules mine.rules" in user.screen()


@piloted
async def test_a_counterexample_opens_from_its_rule(rules):
    async with using(rules, NARROW) as user:
        assert "unsound rule" in user.screen("outline") and "counterexample" in user.status
        await user.press("enter")
        assert "counterexample.coe  ✓ accepted" in user.heading and user.rule == "t-new"
        assert "changed rules" in user.rows()[1]
        await user.press("b")
        assert "mine.rules" in user.heading


@piloted
async def test_claims_stand_beside_judgements_with_the_invalid_first(program):
    async with using(program(CLAIMS, "claims.drv")) as user:
        invalid, valid, judgement = user.rows("outline")[1:4]
        assert "✗ invalid equation l.4" in invalid and "✓ equation l.3" in valid
        assert "t-var ✓" in judgement and "Claim" in user.screen("detail")
