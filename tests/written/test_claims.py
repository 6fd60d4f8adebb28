"""Equations, side conditions and reductions, in `.drv` files."""

import pytest

from tests.written.support import audited, only_finding, said, statuses

MEMORY = "{x ↦ [y, y]^C, y ↦ [0]^B, z ↦ [1]^B}"


def claims(report):
    return [(claim.kind, claim.status) for claim in report.audit.claims]


@pytest.mark.parametrize(
    "text",
    [
        "{ℓ} ◁ {res, ℓ1} = {ℓ, ℓ1}",
        "∅ × {res} = ∅ = {ℓ} × ∅",
        "{res} + {l} = {l} U {res}",
        "(p :{ℓ}, q :{ℓ}) + (q :{ℓ′}, r :{ℓ′}) = p :{ℓ, ℓ′}, q :{ℓ′, ℓ}, r :{ℓ, ℓ′}",
        "{ℓ2} × (x :{ℓ, res}, y :{ℓ2}) = x :{ℓ, ℓ2}, y :{ℓ, ℓ2}",
        "(x :{ℓ}, y :{ℓ, ℓ′})⋆ = x :{ℓ, ℓ′}, y :{ℓ, ℓ′}",
        "(x :{ℓ}) ∪ (x :{ℓ1}, y :{ℓ1}) = x :{ℓ, ℓ1}, y :{ℓ1}",
        "(x :{res} B, y :{ℓ} B)[σ] = x :{res} B^σ, y :{ℓ} B",
        "(x :{res} B + x :{ℓ} B)[res/ℓ] = x :{res}",
        "∅ × (x :{res} B) ⊕ y :{ℓ} B = y :{ℓ} B, x :∅ B",
        "let X = {res}\nlet Γ = x :X B\n{ℓ} × Γ\n  = x :{ℓ} B",
        "let Γ = {ℓ} × (x :{res} B) = x :{ℓ} B",
        "x :1 int + x :1 int = x :ω int",
        "semiring nat;\n2 × (x :3 int) = x :6 int",
        "fields(C) = B f1; B f2;",
        "B^caps ≤ B^read",
        "dom(x :{ℓ} B) ⊆ dom(x :{res} B, y :{ℓ} B)",
    ],
)
def test_a_true_equation(text):
    report = audited(text)
    assert report.ok and claims(report) == [("equation", "valid")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{ℓ} ◁ {res} = {res}", "the left is   {ℓ}\nthe right is  {res}"),
        ("p :{ℓ} + p :{ℓ′} = p :{ℓ}", "differ on `p`: the left has `p :{ℓ, ℓ′}`"),
        ("p :{ℓ} + p :{ℓ′} = p :{ℓ}", "the same sharing classes"),
        ("x :{ℓ} B + ∅ = x :{ℓ} B = x :{ℓ} C", "sides 2 and 3 differ"),
        ("x :{ℓ} B + y :{ℓ} B = x :{ℓ} B", "the right nothing"),
        ("x :{ℓ} caps B ⊕ x :{ℓ} caps B = x :{ℓ} caps B", "this sum is undefined"),
        ("(x :{res} B)[σ] = x :{res} B", "`x :{res} B^σ`"),
        ("x :1 int + x :1 int = x :1 int", "`x :ω int`"),
        ("fields(C) = B f2; B f1;", "are `B f1; B f2;`"),
        ("B ≤ caps B", "no subtype"),
    ],
)
def test_a_false_equation_shows_both_values(text, words):
    report = audited(text)
    assert claims(report) == [("equation", "invalid")] and words in said(only_finding(report))


def test_the_type_of_a_method_is_looked_up():
    head = "class B { int f; B me() { this } int get(B other) { this.f } }"
    lines = ["me) = {res} → B", "get) ≡^fr {ℓ3}, B^∅ → int", "me) = {ℓ} → B", "me) = {res} → int"]
    report = audited("\n".join(f"mtype(B, {line}" for line in lines), head)
    assert [status for _, status in claims(report)] == ["valid", "valid", "invalid", "invalid"]


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        (f"x.f1 | {MEMORY} → y | {MEMORY}", 1),
        (f"let μ = {MEMORY}\nx.f2 = z; 1 | μ -> z; 1 | μ^{{x.f2 = z}}\n  -> 1 | μ^{{x.2 = z}}", 2),
        ("new B(1) | ∅ → fresh | {fresh ↦ [1]^B}", 1),
        ("new C(new B(1), new B(2)) | ∅ →* c | {b ↦ [1]^B, c ↦ [b, a]^C, a ↦ [2]^B}", 1),
        ("new B(1); new B(2); 0 | ∅ ->* 0 | {p ↦ [2]^B, q ↦ [1]^B}", 1),
        ("1 | ∅ →* 1 | ∅", 1),
        ("1 + -2 | ∅ → -1 | ∅", 1),
        ("(λx:int. λy:int. x) 1 2 → (λz:int. 1) 2 → 1", 2),
    ],
)
def test_a_true_reduction(text, steps):
    report = audited(text)
    assert report.ok and claims(report) == [("reduction", "valid")] * steps


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"x.f1 | {MEMORY} → z | {MEMORY}", "after 1 step we reach  y | {x ↦"),
        (f"x.f1 = z | {MEMORY} → z | {MEMORY}", "x ↦ [z, y]^C"),
        (f"x.f1.f | {MEMORY} → 0 | {MEMORY}", "takes 2 steps"),
        (f"x.f1.f | {MEMORY} →* 1 | {MEMORY}", "after 2 steps we reach  0 |"),
        ("new B(0) | {y ↦ [0]^B} → y | {y ↦ [0]^B}", "w1 ↦ [0]^B"),
        ("new C(new B(1), new B(1)) | ∅ →* c | {a ↦ [1]^B, b ↦ [1]^B, c ↦ [a, a]^C}", "never"),
        ("null.f | ∅ → 0 | ∅", "takes no step"),
        ("(λx:int. x) 1 → 2", "we reach  1"),
    ],
)
def test_a_false_reduction_shows_what_we_reach(text, words):
    report = audited(text)
    assert claims(report) == [("reduction", "invalid")] and words in said(only_finding(report))


@pytest.mark.parametrize(
    "text", ["while (true) 1 | ∅ →* 2 | ∅", "1 | μ → 1 | μ", "Γ + x :{ℓ} B = x :{ℓ} B", "a = b"]
)
def test_a_claim_that_cannot_be_settled_is_unread(text):
    report = audited(text)
    assert [status for _, status in claims(report)] == ["unread"] and not report.ok


def test_a_comment_skips_a_claim_or_a_tree():
    report = audited("""
        // derive: skip
        {ℓ} ∪ {res} = {res}
        // derive: skip
        ⊢ new B(true) : B   by t-new
          ⊢ true : int
        ⊢ 1 : int
    """)
    assert report.ok and report.audit.skipped == 2 and statuses(report) == ["derived"]


def test_side_conditions_may_stand_among_the_premises():
    tree = "y :{ℓ} B ⊢ y.f : int   (t-imm)\n  %s\n  y :{res} B ⊢ y.f : int\n  int = int"
    assert statuses(audited(tree % "ℓ fresh")) == ["valid", "derived"]
    assert audited(tree % "ℓ fresh").ok and audited(tree % "ℓ ∉ {res}").ok
    assert "never fresh" in only_finding(audited(tree % "res fresh")).message


def test_the_json_has_each_claim():
    found = audited("⊢ 1 : int\n{ℓ} ∪ ∅ = {res}").to_json()
    (claim,) = found["claims"]
    assert (claim["kind"], claim["line"], claim["status"]) == ("equation", 2, "invalid")
    assert found["summary"].startswith("invalid: 1 judgement (1 derived), 1 equation (1 invalid)")
