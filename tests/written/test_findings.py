"""What a finding says, where it points, and what goes in a hole."""

import pytest

from tests.support import CLASSES
from tests.written.support import audited, only_finding, said, statuses

XY = "\n  x :{res} C ⊢ x : C by t-var\n  y :{res} B ⊢ y : B by t-var"
YX = "\n  y :{res} B ⊢ y : B by t-var\n  x :{res} C ⊢ x : C by t-var"
Y = "\n  y :{res} B ⊢ y : B by t-var"


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        (
            "x :{a} C, y :{b} B, z :{b} B ⊢ x.f1 = y; y.f = z.f : int by t-block\n"
            "  x :{res} C, y :{res} B ⊢ x.f1 = y : B\n  y :{b} B, z :{b} B ⊢ y.f = z.f : int ",
            "y :{b} B",
            "`x` and `y` share",
        ),
        (
            "x :{a} C, y :{res} B ⊢ x.f1 = y; y : B by t-block\n"
            "  x :{res} C, y :{res} B ⊢ x.f1 = y : B" + Y,
            "x :{a} C",
            "closure was skipped",
        ),
        (
            "x :{k} C, y :{k} B ⊢ x.f1 = y : B by t-field-assign" + XY,
            "x :{k} C",
            "`res` was dropped",
        ),
        (
            "x :{k} B, y :{k} B ⊢ x.f + y.f : int by t-op\n"
            "  x :{k} B ⊢ x.f : int\n  y :{k} B ⊢ y.f : int",
            "y :{k} B",
            "the link k is not fresh",
        ),
        ("x :{res} C, y :{res} B ⊢ x.f1 = y : B by t-field-assign" + YX, "x.f1 = y", "swapped"),
        ("y :{res} B ⊢ y : read B by t-prom" + Y, "t-prom", "would fit: write t-sub"),
        ("y :{res} B ⊢ y.f : int by t-new" + Y, "t-new", "would fit: write t-field-access"),
        ("y :{res} B ⊢ y : B by t-vra", "t-vra", "would fit: write t-var"),
        (
            "c :{res} caps B ⊢ new C(c, c) : C by t-new" + "\n  c :{res} caps B ⊢ c : B" * 2,
            "c :{res} caps B",
            "the capsule `c` is used twice",
        ),
        ("⊢ new B(1) : caps B by t-new\n  ⊢ 1 : int", "caps B", "t-prom is missing"),
        ("⊢ new B(1) : caps B by t-new\n  ...", "caps B", "t-prom is missing"),
        ("y :{res} B ⊢ new C(y, y) : C by t-new" + Y, "new C(y, y)", "2 premises, and not 1"),
        ("y :{res} B ⊢ y : caps B", "y :{res} B", "the promotion would seal `y`"),
        ("⊢ 1 + true : int", "1 + true", "expected `int`, found `bool`"),
        ("y :{res} Bee ⊢ y : Bee by t-var", "Bee", "no class `Bee`"),
        ("y :{res} B + y :{res} C ⊢ y : B", "+", "this sum is undefined"),
        ("c :{res} caps B ⊕ c :{l} caps B ⊢ c : B", "⊕", "on both sides of ⊕"),
        ("(r :{res} read B)[σ] ⊢ r : imm B", "[σ]", "cannot be sealed"),
        (
            "y :{res} B, z :{res} B ⊢ y; z : B by t-share\n  y :{l} B, z :{res} B ⊢ y; z : B",
            "y :{res} B",
            "t-share links only references that share in the memory",
        ),
        ("y :1 int ⊢ (λx:int. 5) y : int", "y :1 int", "0 ≼ 1 does not hold"),
        ("y :2 int ⊢ y : int", "2", "--semiring nat"),
        ("⊢ (λx:int. x) (λx:int. x) : int", "(λx:int. x) (λx:int. x)", "its argument has the type"),
    ],
)
def test_a_mistake_is_marked_and_its_cause_is_named(text, marked, words):
    report = audited(text)
    finding = next(error for error in report.errors if error.code == "invalid")
    assert (statuses(report)[0], report.source[finding.span]) == ("invalid", marked)
    assert words in said(finding)


def test_what_the_rule_gives_is_in_the_authors_link_names():
    report = audited("""
        x :{mine} C, y :{yours} B ⊢ x.f1 = y; 0 : int by t-block
          x :{res} C, y :{res} B ⊢ x.f1 = y : B
          ⊢ 0 : int
    """)
    assert "gives  x :{mine} C, y :{mine} B ⊢" in said(only_finding(report))


def test_a_line_that_only_echoes_a_slip_has_no_finding_of_its_own():
    report = audited("""
        y :{res} B ⊢ y.f : int by t-field-access
          y :{l} B ⊢ y : B by t-var
    """)
    assert statuses(report) == ["invalid", "invalid"]
    assert report.source.position(only_finding(report).span.start)[0] == 2
    assert "line 2" in report.audit.judgements[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("? ⊢ x.f1 = y : B by t-field-assign" + XY, "the context is `x :{res} C, y :{res} B`"),
        ("y :{res} B ⊢ y.f : ? by t-field-access" + Y, "the type is `int`"),
        ("y :{res} B ⊢ y : read B by ?" + Y, "the rule is t-sub"),
        ("? ⊢ y : B by t-var", "the context is `y :{res} B`"),
        ("y :{res} ? ⊢ y : B by t-var", "the context is `y :{res} B`"),
        ("x :? C, y :? B ⊢ x.f1 = y; 3 : int", "the context is `x :{ℓ} C, y :{ℓ} B`"),
        ("? ⊢ y : caps B by t-prom" + Y, "the context is `y :{res} B^σ`"),
        ("? ⊢ {a ↦ [b, b]^C, b ↦ [0]^B}", "the context is `a :{ℓ} C, b :{ℓ} B`"),
        ("⊢ λx:int. 5 : ? by ?", "the type is `int -{0}-> int` and the rule is t-abs"),
        ("? ⊢ y.f : int", "we cannot fill this hole: nothing gives the type of `y`"),
    ],
)
def test_a_hole_is_filled_and_leaves_the_file_incomplete(text, message):
    report = audited(text)
    assert (only_finding(report).message, report.audit.verdict) == (message, "incomplete")


def test_a_hole_takes_what_the_line_below_needs():
    report = audited("x :{res} C ⊢ x.f1 : read B by t-field-access\n  ? ⊢ x : ?")
    assert only_finding(report).message == "the context is `x :{res} C` and the type is `read C`"


def test_a_hole_does_not_excuse_what_stands_round_it():
    assert statuses(audited("? ⊢ y.f : B by t-field-access" + Y))[0] == "invalid"
    assert statuses(audited("y :{l} B, ? ⊢ y : ? by t-var"))[0] == "invalid"


@pytest.mark.parametrize("system", ["standard", "modifiers"])
@pytest.mark.parametrize(("t", "status"), [("B", "valid"), ("read B", "valid"), ("C", "invalid")])
def test_a_premise_may_leave_out_a_declaration_only_if_that_is_right(system, t, status):
    text = f"y :{{l}} B ⊢ new B({{{t} w = y; 1}}) : B by t-new\n  y :{{l}} B ⊢ y; 1 : int"
    assert statuses(audited(text, system=system)) == [status, "derived"]


def test_a_call_is_not_valid_on_a_signature_that_its_body_breaks():
    head = "class B { int f; } class C { B f1; B get[^{l}]() { this.f1 } B via() { this.get() } }"
    report = audited("x :{l} C ⊢ x.via() : B", head)
    assert report.audit.verdict == "incomplete"
    assert "relies on the signature of `C.get`" in said(only_finding(report))
    assert audited("x :{res} C ⊢ x.f1 : B", head).ok


def test_two_capsules_that_share_in_memory_are_refused():
    head = CLASSES + "static int two(caps C c, caps B b) { 0 }"
    names = "let μ = {x ↦ [a, a]^C, a ↦ [0]^B}\nlet G = x :{l} C^σ, a :{l} B^σ"
    assert statuses(audited(f"G ⊢ two(x, a) | μ : int\n{names}", head)) == ["invalid"]
    report = audited(
        """
        G ⊢ two(x, a) | μ : int by t-conf
          x :{l} C^σ, a :{k} B^σ ⊢ two(x, a) : int by t-static
            x :{res} C^σ ⊢ x : caps C
            a :{res} B^σ ⊢ a : caps B
          G ⊢ μ
        """,
        f"{names}\n{head}",
    )
    assert statuses(report) == ["valid", "invalid", "derived", "derived", "derived"]
    assert "shares with it in memory" in only_finding(report).message


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x : C, w : B ⊢ x.f1 : B by t-field-access\n  x : C ⊢ x : C", {"system": "standard"}),
        ("y :{l} read B ⊢ y.f : int by t-prim\n  y :{res} B ⊢ y.f : int", {"system": "sharing"}),
        ("⊢ new B(1) : caps B by t-recov-iso\n  ⊢ new B(1) : B", {"system": "recovery"}),
        ("{l} × (y :{res} B) ⊕ z :{res} B ⊢ y; z : B", {}),
        ("G[σ2] ⊢ y : caps B by t-prom\n  G ⊢ y : B\nlet G = y :{res} B", {}),
        ("a :{l} B, b :{k} B ⊢ μ ∪ {b ↦ [-1]^B}\nlet μ = {a ↦ [0]^B}", {}),
        ("⊢ (λa:int. λx:int. x) 3 : int -{ω}-> int", {}),
        ("y :3 int ⊢ (λf:int -{2}-> int. f y) (λx:int. x) : int", {"semiring": "nat"}),
        ("y :1 int ⊢ (λx:int. 5) y : int", {"strategy": "value", "semiring": "nat"}),
        ("f :1 T + ω × y :1 int |- (\\g:T. g y) f : int\nlet T = int -{1}-> int", {}),
    ],
)
def test_what_is_right_passes_in_every_system(text, options):
    report = audited(text, **options)
    assert report.ok, [error.message for error in report.errors]
