"""Assignment, `for` and early `return` in derivations that people write."""

import random

import pytest

import derive
from derive.coe.syntax.declarations import declarations
from tests.audit.support import each_step, sample
from tests.generator import random_program
from tests.written.support import Draft, audited, only_finding, statuses

HEAD = "class B { int f; } class C { B f1; B f2; }"
C = "c :{k} bool"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("x :{res} B, y :{res} B ⊢ x = y : B", "derived"),
        ("x :{l} B, y :{res} B ⊢ x = y : B", "invalid"),
        ("x :{res} read B, y :{res} B ⊢ x = y : read B", "derived"),
        ("x :{res} B, y :{res} read B ⊢ x = y : B", "invalid"),
        ("x :{l} imm B ⊢ x = new B(1) : imm B", "derived"),
        ("x :{res} caps B ⊢ x = new B(1) : caps B", "invalid"),
        ("this :{res} B ⊢ this = new B(1) : B", "invalid"),
        ("x :{res} B ⊢ x = new B(1) | {x ↦ [0]^B} : B", "invalid"),
        ("x :{res} B ⊢ {B y = new B(1); x = y; y} : caps B", "invalid"),
        ("x :{res} B ⊢ {B y := x; y = new B(1)} | {x ↦ [0]^B} : B", "derived"),
        ("n :{l} int ⊢ for (int i = 0; i < n; i = i + 1) n = n - 1 : void", "derived"),
        ("return :{l} B, x :{l} B ⊢ return x : ⊥", "derived"),
        ("return :{l} B, x :{l} B ⊢ return x : caps C", "derived"),
        ("return :{l} B, x :{k} B ⊢ return x : ⊥", "invalid"),
        ("return :{l} B ⊢ return : ⊥", "invalid"),
        ("return :{l} void, x :{k} B ⊢ return x : ⊥", "derived"),
        ("return :{l} caps B ⊢ return null : ⊥", "invalid"),
        ("x :{res} B ⊢ {B return; while (true) return x} : B", "derived"),
        ("x :{l} B ⊢ {B return; while (true) return x} : caps B", "invalid"),
        ("⊢ {B return; while (true) return new B(1)} : caps B", "derived"),
        ("⊢ {caps B return; return null} : caps B", "invalid"),
        ("⊢ while (true) {} : int", "invalid"),
        ("⊢ return 1 | {} : int", "invalid"),
        (f"x :{{l}} B, {C} ⊢ while (c) return x; new B(0) : caps B", "invalid"),
        ("x :{res} B ⊢ return x : B", "derived"),
    ],
)
def test_a_judgement_with_no_proof(text, status):
    assert statuses(audited(text, HEAD)) == [status]


@pytest.mark.parametrize(
    ("context", "t", "status"),
    [("x :{l} B", "caps B", "invalid"), ("x :{res} B", "B", "derived")],
)
@pytest.mark.parametrize("guard", ["e1", "if (c) return x"])
def test_a_name_does_not_change_what_a_return_means(guard, context, t, status):
    text = f"{context}, {C} ⊢ {guard}; return new B(0) : {t}\nlet e1 = if (c) return x"
    assert statuses(audited(text, HEAD)) == [status]


def test_t_return_is_not_for_a_return_before_the_end():
    text = f"""
        x :{{l}} B, {C} ⊢ while (c) return x : void by t-while
          c :{{k}} bool ⊢ c : bool
          x :{{res}} B ⊢ return x : B by t-return
            x :{{res}} B ⊢ x : B
        """
    assert "invalid" in statuses(audited(text, HEAD))


def test_a_jump_needs_the_variable_return():
    finding = only_finding(audited(f"x :{{l}} B, {C} ⊢ while (c) return x : void", HEAD))
    assert finding.message == "the context lacks `return`"
    assert "not in tail position" in finding.notes[-1]


def test_the_holes_of_a_premise_in_a_frame_are_filled():
    text = """
        x :{res} B ⊢ {B return; return x} : B by t-frame
          ? ⊢ return x : ? by ?
        """
    message = only_finding(audited(text, HEAD)).message
    assert "return :{ℓ} B" in message and "t-jump" in message


def test_a_for_is_the_block_that_it_means():
    text = """
        ⊢ for (int i = 0; false; i = 1) 2; 3 : int by t-block
          ⊢ int i = 0; while (false) {2; i = 1} : void
          ⊢ 3 : int
        """
    assert statuses(audited(text, HEAD)) == ["valid", "derived", "derived"]


@pytest.mark.parametrize("seed", sample(range(30), 3))
def test_our_derivations_pass_when_they_are_written_down(seed):
    rng = random.Random(seed)
    text = random_program(seed, statements=3, imperative=True)
    report = derive.check(text, system=rng.choice(["modifiers", "modifiers", "sharing"]))
    head = "\n".join((f"system {report.system};", *declarations(report.source)))
    steps = [step for step, _ in zip(each_step(report), range(30), strict=False)]
    roots = [method.premises[0] for method in report.methods.values()]
    roots += [each.main for each in (report, *rng.sample(steps, min(2, len(steps))))]
    for root in roots:
        draft = Draft.of(root)
        assert set(statuses(audited(draft.text(rng), head))) == {"valid"}, draft.term
        assert statuses(audited(draft.judgement(rng), head)) == ["derived"], draft.term


def test_a_jump_is_blamed_for_its_context_and_not_for_its_type():
    text = "return :{l} B, x :{k} B ⊢ return x : int by t-jump\n  x :{res} B ⊢ x : B"
    assert "`return` and `x` share" in only_finding(audited(text, HEAD)).message
