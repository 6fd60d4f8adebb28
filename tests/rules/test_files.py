"""Reading and writing `.rules` files."""

import random

import pytest

from derive.api.rulebook import rule_named, rules_of
from derive.api.rules import audit_rule_file, editable_rules, rules_from
from derive.coe.rules.checking import changes_of
from derive.coe.rules.rule import our_rules
from derive.coe.syntax.types import SYSTEMS
from derive.core.errors import DeriveError
from derive.core.source import Source
from derive.pretty.template import line_of
from tests.rules.support import claims_on, edited


def load(text):
    return rules_from(Source(text, "mine.rules"))


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_file_that_we_write_has_our_rules(system, cli, tmp_path):
    path = tmp_path / "mine.rules"
    assert cli("rules", "--system", system, "-o", path).status == 0
    claims = claims_on(path.read_text("utf-8"))
    assert {c.text: c.status for c in claims} == dict.fromkeys(our_rules(system), "same")
    assert load(path.read_text("utf-8")).stated == {}


@pytest.mark.parametrize("system", SYSTEMS)
def test_an_authors_rule_is_displayed_as_the_rulebooks_are(system):
    def lines(rule):
        forms = (*rule.premises, rule.conclusion, *rule.conditions)
        return [" ".join(line_of(form).split()) for form in forms]

    as_changed = changes_of(system, "mine.rules", our_rules(system).values())
    for theirs, ours in zip(rules_of(system, as_changed), rules_of(system), strict=True):
        assert lines(theirs) == lines(ours)
        assert theirs.is_changed == (ours.name in as_changed.stated)


def test_a_rule_in_ascii_is_displayed_in_the_papers_notation():
    text = "t-prom:\n G_1 |- e : C^M\n ---\n {l} * G_1 |- e : C^(M[caps])\n  mut <= M, l fresh"
    rule = rule_named("modifiers", "t-prom", load(text))
    assert line_of(rule.conclusion) == "{ℓ} × G₁ ⊢ e : C^(ᴍ[caps])"


def test_only_rules_for_expressions_can_be_written(cli, tmp_path):
    status, _, err = cli("rules", "t-mem", "-o", tmp_path / "mine.rules")
    assert status == 2 and "t-mem is not a rule for expressions" in err
    status, _, err = cli("rules", "--system", "lambda", "-o", tmp_path / "mine.rules")
    assert status == 2 and "only the rules of the systems" in err


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "message"),
    [
        ("t-block", "⊕ Γ′", "⊕ Θ", 7, "`Θ` is not the context of a premise"),
        ("t-block", "(X ∪", "(Y ∪", 7, "`Y` is not a coeffect"),
        ("t-block", "{ℓ})", "{ℓ}", 7, "a `(` is never closed"),
        ("t-block", "× Γ", "× × Γ", 7, "expected a context, found `×`"),
        ("t-block", "{T x = e; e′}", "let x = e in e′", 7, "about a term like `{T x = e; e′}`"),
        ("t-block", "  Γ ⊢ e : T\n", "", 6, "there is no premise about `e`"),
        ("t-block", "Γ′, x :X T", "Γ′", 5, "must be a name and the block's variable"),
        ("t-block", "Γ′, x :X T ⊢", "Γ, x :X T ⊢", 5, "`Γ` is the context of two premises"),
        ("t-block", "ℓ fresh", "ℓ is nice", 8, "not a side condition that we can interpret"),
        ("t-block", "} : T′", "} : U", 7, "no premise or look-up says what `U` is"),
        ("t-block", "t-block", "t-blok", 3, "did you mean t-block?"),
        ("t-block", "Γ ⊢ e : T", "Γ ⊢ e", 4, "expected a term and its type"),
        ("t-new", "⊕ Γₙ", "+ Γₙ", 6, "`…` must stand between two `+` or two `⊕`"),
        ("t-new", "1..n", "2..n", 4, "ranges over `1..n`"),
        ("t-new", "C^mut", "C^mutable", 6, "expected a modifier, found `mutable`"),
        ("t-field-access", "fields(C)", "fields(D)", 6, "`D` is not the class of the object"),
        ("t-field-access", "Tᵢ[ᴍ]\n    fields(C) = T₁ f₁; … Tₙ fₙ;", "Tⱼ[ᴍ]", 6, "what `Tj` is"),
        ("t-field-assign", "e : C^mut\n  Δ ⊢ e′", "e′ : C^mut\n  Δ ⊢ e", 7, "not the class of"),
        ("t-prom", "Γ[σ]", "Γ[imm]", 6, "expected a seal"),
        ("t-prom", "mut ≤ ᴍ", "C ≤ ᴍ", 7, "a type cannot be compared with a modifier"),
        ("t-loop", "(true)", "(e0)", 7, "about a term like `while (true) e`"),
        ("t-sub", "----------", "", 3, "it needs one bar"),
    ],
)
def test_a_malformed_rule_is_reported_with_its_line(name, old, new, line, message):
    text = edited(name, old, new)
    with pytest.raises(DeriveError) as raised:
        load(text)
    assert str(raised.value).startswith(f"mine.rules:{line}: in t-")
    assert message in str(raised.value)
    report = audit_rule_file(Source(text, "mine.rules"))
    (claim,) = report.audit.claims
    assert (claim.status, report.audit.verdict) == ("unread", "incomplete")
    assert report.source.position(claim.finding.span.start)[0] == line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "mine.rules states no rule"),
        ("system linear;", "mine.rules:1: `linear` is not one of the systems"),
        ("\nΓ ⊢ e : T", "mine.rules:2: expected `system modifiers;`, or a rule's name"),
        ("t-null:\n---\n∅ ⊢ null : null\nsystem sharing;", "mine.rules:4: a file has one `system`"),
        ("t-null:\n---\n∅ ⊢ null : null\n" * 2, "mine.rules:4: t-null is stated on line 1 too"),
        ("\n/* t-null:", "mine.rules:2: this comment is never closed"),
        ("t-mem:\n---\nΓ ⊢ μ", "mine.rules:1: in t-mem: the system modifiers has no such rule"),
        (edited("t-new", ": C", ": C^caps", "sharing"), "the system sharing has no `caps`"),
    ],
)
def test_a_fault_in_the_file_is_an_error(text, message):
    with pytest.raises(DeriveError) as raised:
        load(text)
    assert message in str(raised.value)


def test_a_file_of_rules_that_we_do_not_compare_is_not_valid():
    report = audit_rule_file(Source("t-cast:\nΓ ⊢ e : T\n---\nΓ ⊢ (C) e : C", "mine.rules"))
    assert [claim.status for claim in report.audit.claims] == ["foreign"]
    assert (report.ok, report.audit.verdict) == (False, "incomplete")


@pytest.mark.parametrize("count", [150, pytest.param(2500, marks=pytest.mark.sweep)])
def test_a_damaged_file_gets_an_answer_or_an_error(count):
    rng, outcomes = random.Random(count), set()
    pieces = [*"()[]{}…,;:^⊢⊕+×∪∅=≤.∖\n σ", "Γ", "T", "ᵢ", "mut", "res", "or", "fresh", "1", "e"]
    for _ in range(count):
        system = rng.choice(SYSTEMS)
        name = rng.choice(list(our_rules(system)))
        head, body = editable_rules(system, (name,), None).split(f"\n{name}:")
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(body))
            body = body[:at] + rng.choice(["", *pieces]) + body[at + rng.randrange(3) :]
        try:
            (claim, *_) = claims_on(f"{head}\n{name}:{body}", budget=6)
            outcomes.add(claim.status)
        except DeriveError:
            outcomes.add("error")
    assert outcomes >= {"same", "unread"}
