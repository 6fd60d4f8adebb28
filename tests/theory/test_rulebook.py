import re
import unicodedata

import pytest

import derive
from derive.api.calculus import BOOKS
from derive.api.rulebook import reductions_of, rule_named, rules_of
from derive.api.running import start
from derive.coe.syntax.types import SYSTEMS
from derive.pretty import doc as f
from derive.pretty.doc import Arrow, Gap, Script
from derive.pretty.plain import plain
from derive.pretty.template import operators_of, read_form
from export.rules import rule_lines, rules_lines
from export.safe import cells
from tests.support import each_example

COMMON = "t-var t-const t-field-access t-field-assign t-new t-invk t-block t-conf t-obj t-mem"
MODIFIERS = f"{COMMON} t-sub t-imm t-ref t-imm-ref t-mem-const"
PAPER = {
    "standard": COMMON,
    "sharing": f"{COMMON} t-prim",
    "modifiers": f"{MODIFIERS} t-prom",
    "recovery": f"{MODIFIERS} t-recov-iso t-recov-imm",
    "lambda-name": "t-const t-var t-sub t-abs t-app",
    "lambda-value": "t-const t-var t-sub t-abs t-app",
}


def names(rules):
    return {rule.name for rule in rules}


def reports(path):
    if path.suffix == ".lam":
        return [derive.check_file(path, strategy=strategy) for strategy in ("name", "value")]
    return [derive.check_file(path, system=system) for system in SYSTEMS]


@each_example()
def test_every_rule_that_an_example_uses_is_in_its_book(path):
    for report in reports(path):
        stages = [report]
        if report.ok and not report.program.syntax.given:
            run = start(report)
            assert {step.rule for step in run.go(12)} <= names(reductions_of(report.system))
            stages += map(run.report, range(len(run.steps) + 1))
        for stage in stages:
            used = {node.rule for _, root in stage.derivations() for node in root.walk()}
            assert used <= names(rules_of(stage.system))


@pytest.mark.parametrize("book", BOOKS)
def test_exactly_the_rules_that_the_paper_lacks_are_ours(book):
    assert {rule.name for rule in rules_of(book) if not rule.is_ours} == set(PAPER[book].split())


@pytest.mark.parametrize("book", BOOKS)
def test_the_text_has_every_rule_and_fits(book):
    lines = list(rules_lines(book))
    rules = (*rules_of(book), *reductions_of(book))
    assert max(map(cells, lines)) <= 80
    assert sum("──" in line for line in lines) == len(rules)
    for rule in rules:
        assert rule.summary.endswith(".") and ". " not in rule.summary
        assert any(line.startswith(rule.name + " (ours)" * rule.is_ours + ": ") for line in lines)
        for form in (*rule.premises, rule.conclusion, *rule.conditions):
            text = plain(form)
            assert not set(text) & set('`"⟨⟩')
            assert all(text.count(left) == text.count(right) for left, right in ("()", "[]", "{}"))


@pytest.mark.parametrize(
    ("book", "name", "conclusion"),
    [
        ("standard", "t-block", "Γ ⊢ {T x = e; e′} : T′"),
        ("sharing", "t-block", "(X ∪ {ℓ}) × Γ + Γ′ ⊢ {T x = e; e′} : T′"),
        ("modifiers", "t-block", "(X ∪ {ℓ}) × Γ ⊕ Γ′ ⊢ {T x = e; e′} : T′"),
        ("lambda-name", "t-app", "Γ₁ + (c × Γ₂) ⊢ t₁ t₂ : T₁"),
        ("λ-calculus over odd, by name, by value", "t-app", "Γ₁ + ((c ⋎ 1) × Γ₂) ⊢ t₁ t₂ : T₁"),
        ("lambda-name", "AppAbs", "(λx:T.t) t′ → t[t′/x]"),
    ],
)
def test_conclusions(book, name, conclusion):
    assert plain(rule_named(book, name).conclusion) == conclusion


def test_premises_stand_over_a_bar():
    assert rule_lines(rule_named("sharing", "t-prim")) == [
        "   Γ ⊢ e : P",
        "───────────────  ℓ fresh",
        "{ℓ} × Γ ⊢ e : P",
    ]


def test_templates():
    assert read_form("Cᵢ^mut") == Script(f.meta("C"), f.meta("i"), f.modifier("mut"))
    gap = Gap("relation")
    assert read_form("T →^c T") == (
        f.meta("T"), Gap("relation", 0), Arrow(f.meta("c")), gap, f.meta("T"),
    )  # fmt: skip


def test_unknown_names_are_errors():
    with pytest.raises(derive.DeriveError, match="no system `linear`"):
        rules_of("linear")
    with pytest.raises(derive.DeriveError, match="no rule `t-prom`"):
        rule_named("recovery", "t-prom")


@pytest.mark.parametrize("book", BOOKS)
def test_every_operator_that_a_rule_uses_is_defined(book):
    """The signs that are left are those of judgements, terms and plain set theory."""
    for rule in (*rules_of(book), *reductions_of(book)):
        operators = operators_of([rule])
        defined = {sign for operator in operators for sign in operator.signs}
        text = plain((rule.premises, rule.conclusion, rule.conditions))
        text += "".join(plain(operator.lines) for operator in operators)
        signs = {c for c in text if unicodedata.category(c) == "Sm"}
        assert signs - defined <= set("⊢⊩=≠∈∉⊆∪∖∅∀→>|⋯⊥"), rule.name
        assert set(re.findall(r"(fields|mtype|mbody|dom|IsoOrImm)\(", text)) <= defined


def test_a_chosen_rule_brings_just_its_operators():
    def signs(book, name):
        return [operator.signs[0] for operator in operators_of([rule_named(book, name)])]

    assert signs("sharing", "t-prim") == ["◁", "⋆", "×"]
    assert signs("modifiers", "t-prom") == ["≤", "[ᴍ]", "Γ[σ]"]
    assert signs("lambda-value", "t-app") == ["+", "×", "⋎"]
    assert "    X ◁ Y = (Y ∖ {res}) ∪ X  if X ≠ ∅ and res ∈ Y" in rules_lines("sharing")
    assert not any("⊕" in line or "caps" in line for line in rules_lines("sharing"))
