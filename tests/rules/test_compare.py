"""A rule is ours however it is spelt, and one that differs is shown on an inference."""

import pytest

from tests.rules.support import claims_on, edited

RESPELT = [
    """t-block:
      D2, y :Y S |- b : U      // the premises in another order
      D1 |- a : S
      ---
      D2 (+) ({l'} \\/ Y) * D1 |- {S y = a; b} : U
      l' fresh""",
    """T-Block:
      Gamma_1 ⊢ e_1 : T_1
      Gamma_2, x :_X T_1 ⊢ e_2 : T_2
      ℓ is fresh
      ─────
      (X + {ℓ}) × Gamma_1 ⊕
        Gamma_2 ⊕ ∅ ⊢ T_1 x = e_1; e_2 : T_2""",
    """t-field-assign:
      Γ ⊢ e : mut C
      Δ ⊢ e′ : T
      ---
      {res} × (Δ ⊕ Γ) ⊢ e.f = e′ : T""",
    """t-field-access:
      Γ ⊢ e : D^M
      --- T f ∈ fields(D)
      Γ ⊢ e.f : T[M]""",
    """t-new:
      Γ₁ ⊢ e₁ : T₁
      …
      Γₖ ⊢ eₖ : Tₖ
      ---
      Γ₁ ⊕ Γ₂ ⊕ ... ⊕ Γₖ ⊢ new C(e₁, …, eₖ) : C""",
    """t-invk:
      Γⱼ ⊢ eⱼ : Tⱼ  ∀j ∈ 0..n
      ---
      (Y₀ ∪ {k₀}) × Γ₀ ⊕ … ⊕ (Yₙ ∪ {kₙ}) × Γₙ ⊢ e₀.m(e₁, …, eₙ) : R
      k₀, …, kₙ fresh""",
    """t-prom:
      Γ ⊢ e : C^M
      ---
      Γ[sigma] ⊢ e : C^M[caps]
      M = mut or M = read""",
    """t-imm:
      Γ ⊢ e : T
      ---
      {ℓ} × {ℓ′} × Γ ⊢ e : T
      T = imm C or T = P, fresh(ℓ, ℓ′)""",
    """t-sub:
      Γ ⊢ e : S
      S <: T
      ---
      Γ ⊢ e : T""",
    """t-if:
      Γ₀ ⊢ c : bool
      Γ₁ ⊢ a : T
      Γ₂ ⊢ b : T
      ---
      (Γ₀ ⊕ Γ₁) + (Γ₀ ⊕ Γ₂) ⊢ if c then a else b : T""",
    """t-invk:
      G_0 |- e_0 : C^M
      G_i |- e_i : T_i   forall i in 1..n
      ---
      (X_0 \\/ {l_0}) * G_0 (+) ... (+) (X_n \\/ {l_n}) * G_n |- e_0.m(e_1, ..., e_n) : T
      mtype(C, m) = M^X_0, T_1^X_1, ..., T_n^X_n -> T
      l_0, ..., l_n fresh""",
    """t-frame:
      G |- e : R
      ---
      (G (+) return :{res} R) \\ return |- {R return; e} : R
      R != C^caps and R != C^imm""",
    """t-new:
      Γᵢ ⊢ eᵢ : Tᵢ  (1 ≤ i ≤ n)
      ---
      ⊕ᵢ Γᵢ ⊢ new C(ē) : C
      fields(C) = T̄ f̄""",
    """system sharing;
    t-invk:
      Γ₀ ⊢ e₀ : C
      ∀i ∈ {1, …, n}. Γᵢ ⊢ eᵢ : Tᵢ
      ---
      ∑_i_0^n (Xᵢ ∪ {ℓᵢ}) × Γᵢ ⊢ e₀.m(ē) : T
      ℓᵢ fresh""",
    "t-field-access:\n Γ ⊢ e : C^μ\n ftype(C, f) = U\n ---\n Γ ⊢ e.f : U[μ]",
    "t-prom:\n Γ ⊢ e : C^m\n ---\n Γ[σ] ⊢ e : C^(m[caps])\n m ∈ {mut, read}",
    "system standard;\nt-var:\n ---\n Γ, x : T ⊢ x : T",
    "system standard;\nt-var:\n ---\n Γ ⊢ x : Γ(x)",
    "t-var:\n ---\n x :{res} T ⊢ x : T",
    "t-const:\n ---\n ⊢ n : int",
    """system recovery;
    t-recov-iso:
      Γ ⊢ e : C
      ---
      Γ ⊢ e : C^caps
      no mut or read in Γ""",
]


@pytest.mark.parametrize("text", RESPELT)
def test_a_respelt_rule_is_the_same(text):
    (claim,) = claims_on(text)
    assert claim.status == "same", claim.finding


@pytest.mark.parametrize(
    ("name", "old", "new", "theirs", "ours"),
    [
        ("t-block", "{ℓ}", "{res}", "x :{res} B ⊢ {B t = e₁; e₂}", "x :{ℓ} B ⊢ {B t = e₁; e₂}"),
        ("t-block", "ℓ fresh", "", "this rule allows", "the original gives"),
        ("t-while", "void", "bool", "while (e₁) e₂ : bool", "while (e₁) e₂ : void"),
        ("t-while", "caps or σ", "caps", "this rule gives", "`no caps or σ in Γ, Δ` fails"),
        ("t-if", "Γ₁ + Γ₂", "Γ₁ ⊕ Γ₂", "is on both sides of ⊕", "the original gives"),
        ("t-new", "C^mut", "C^read", "^read", "the original gives"),
        ("t-prom", "mut ≤", "read ≤", "`read ≤ M` fails", "^caps"),
        ("t-var-assign", "T ≠ C^caps and ", "", "t = e : B^caps", "the original refuses"),
        ("t-const", "∅ × Γ", "Γ", "this rule allows", "the original gives"),
    ],
)
def test_a_difference_is_shown_with_both_results(name, old, new, theirs, ours):
    (claim,) = claims_on(edited(name, old, new), budget=20)
    inference, searched = claim.finding.notes
    own, original = (line for line in inference.splitlines() if line.startswith("  th"))
    assert claim.status == "different"
    assert theirs in own and ours in original
    assert "no counterexample was found" in searched
    assert "sound" not in claim.message + inference + searched


def test_a_system_without_links_is_compared_but_not_searched():
    (claim,) = claims_on(edited("t-while", "void", "int", "standard"))
    assert claim.status == "different"
    assert "there was no search" in claim.finding.notes[-1]
