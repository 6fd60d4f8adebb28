"""Derivations as people type them. Each expected status follows from the rules."""

import pytest

from tests.support import CLASSES
from tests.written.support import audited, only_finding, statuses

PLAIN = "class B { int f; void set(int n) { this.f = n } } class C { B f1; B f2; }"
STANDARD = f"system standard; {PLAIN}"


@pytest.mark.parametrize(
    "text",
    [
        "y : B, z : B ⊢ {y ↦ [0]^B}",
        "y : B, z : B ⊢ y | {y ↦ [0]^B} : B",
        "x : C, z : B ⊢ {x ↦ [z, z]^C}",
        "x : C, z : B ⊢ z | {x ↦ [z, z]^C} : B",
        "y : B, z : B ⊢ {y ↦ [0]^B} by t-mem\n  y : B, z : B ⊢ [0]^B : B",
        "y : B, z : B ⊢ y | {y ↦ [0]^B} : B by t-conf\n  y : B ⊢ y : B\n  y : B ⊢ {y ↦ [0]^B}",
    ],
)
def test_a_standard_memory_has_the_domain_of_its_context(text):
    report = audited(text, STANDARD)
    assert statuses(report)[0] == "invalid"
    assert "`z` is not in the memory" in only_finding(report).message


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("y :{l} B ⊢ y : void", "invalid"),
        ("y :{l} B ⊢ y.f = 1 : void", "invalid"),
        ("y :{l} B ⊢ {void v = y; 1} : int", "invalid"),
        ("y :{l} B ⊢ y; y.f = 2 : void by t-block\n  ...", "invalid"),
        ("y :{l} B ⊢ y : void by t-discard\n  y :{res} B ⊢ y : B", "unproved"),
        ("y :{l} B ⊢ if (true) y.f = 1 else y : void", "derived"),
        ("this :{l} B, n :{k} int ⊢ this.f = n : void", "derived"),
        ("y :{l} B ⊢ y.f = 1 | {y ↦ [0]^B} : void", "derived"),
        ("⊢ 1; new B(1) | {} : void by t-conf\n  ⊢ 1; new B(1) : void\n  ⊢ {}", "valid"),
        ("⊢ null.f1.f : int", "invalid"),
        ("⊢ null.f1.f | {} : int", "derived"),
        ("⊢ null.set(1); null.f = 1 | {} : int", "derived"),
        ("⊢ null.g | {} : int", "invalid"),
    ],
)
def test_what_only_a_void_body_or_a_run_may_do(text, status):
    found = statuses(audited(text, PLAIN))
    assert found[0] == status and set(found[1:]) <= {"derived"}


@pytest.mark.parametrize(
    "context",
    ["c :∅ caps B ⊕ Γ", "Γ ⊕ c :∅ caps B", "∅ × Γ ⊕ Γ", "c :∅ C + Γ", "Γ + ∅ × c :{l} C"],
)
def test_an_empty_coeffect_is_no_entry_in_a_sum(context):
    report = audited(f"{context} ⊢ c : caps B by t-var\nlet Γ = c :{{res}} caps B")
    assert statuses(report) == ["valid"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y :{res} B^σ ⊢ {caps C c = new C(y, y); y} : B", "is sealed, and is used twice"),
        (
            "x :{l} C^σ, y :{l} B^σ ⊢ {imm C i = x; y.f = 1} | {x ↦ [y, y]^C, y ↦ [0]^B} : int",
            "another has `y`, which shares with it in memory",
        ),
        ("x :{res} B, y :{l} imm B ⊢ if (true) x else y : B", "the type `read B`, and not `B`"),
    ],
)
def test_a_finding_names_the_real_obstacle(text, words):
    assert words in only_finding(audited(text, CLASSES)).message


def test_a_circle_among_names_that_nothing_uses():
    report = audited("⊢ 1 : int by t-const\nlet Γ = Δ, x :{l} B\nlet Δ = Γ\nlet f = x.f")
    finding = only_finding(report)
    assert finding.message == "`Γ` is defined in a circle: Γ uses Δ uses Γ"
    assert report.source.position(finding.span.start)[0] == 2 and not report.ok
    assert audited("⊢ 1 : int by t-const\nlet f = x.f\nlet e = f").ok


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("y :{l} B^σ ⊢ y : imm B by ?\n  y :{res} B ⊢ y : B", "unproved", "the rule is t-prom"),
        ("? ⊢ y | {y ↦ [0]^B} : caps B", "unproved", "nothing gives the modifier of `y`"),
        ("y :? B ⊢ y | {y ↦ [0]^B} : caps B", "invalid", "`y`"),
        (
            "x :{l} C, ? ⊢ x.f1 = y : B by t-field-assign\n"
            "  x :{res} C ⊢ x : C\n  y :{res} B ⊢ y : B",
            "invalid",
            "`res` was dropped from `x`",
        ),
        ("⊢ 1 : int by t-const, t-imm", "invalid", "there is no rule `t-const, t-imm`"),
    ],
)
def test_holes_and_names_of_rules(text, status, words):
    report = audited(text)
    assert statuses(report)[0] == status and words in only_finding(report).message


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("y :{res} B^σ ⊢ y : caps B", {"t-prom": ("promotion", "seal")}),
        ("⊢ new B(1) : caps B", {"t-prom": ("promotion",)}),
        ("x :{res} C, y :{res} B ⊢ x.f1 = y; y : B by t-block\n  ...", {"t-block": ("closure",)}),
        ("y :{res} B ⊢ y; y : B", {}),
        ("x :{res} C, y :{res} B ⊢ x | {x ↦ [y, y]^C, y ↦ [0]^B} : C", {"t-conf": ("closure",)}),
    ],
)
def test_seals_and_closures_are_marked(text, marked):
    assert {node.rule: node.marks for node in audited(text).main.walk() if node.marks} == marked
