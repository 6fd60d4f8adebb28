"""The fixes that `check` offers."""

import pytest

import derive
from derive.coe.fixes import incremental
from tests import workloads
from tests.advice.support import after_fix, said

C = "class C { int n; }\n"


@pytest.mark.parametrize(
    ("text", "fixed", "safe"),
    [
        ("public class A { }", "class A { }", True),
        ("class A { private int a; private int b; }", "class A { int a; private int b; }", True),
        ("class A { int n; A(int n) { this.n = n; } }", "class A { int n; }", True),
        ("class A { int n; int m() { n = 1 } }", "class A { int n; int m() { this.n = 1 } }", True),
        ("class A { int m[{l}]() { 1 } }", "class A { int m[^{l}]() { 1 } }", True),
        ("class A { int n;\nclass B { }", "class A { int n; }\nclass B { }", True),
        ("class A {\n  int n;\n", "class A {\n  int n;\n}\n", True),
        ("class A { static int m() { 1 } } A.m()", "class A { static int m() { 1 } } m()", True),
        ("given iso C c;", "given caps C c;", True),
        ("(C) new C(1)", "new C(1)", True),
        ("for (int i = 0; i < 3; i++) {}", "for (int i = 0; i < 3; i = i + 1) {}", True),
        ("C c; c = null", "C c = null; c = null", True),
        (
            "static int m() { 1 } new C(1).m() - 1",
            "static int m() { 1 } ({ new C(1); m() }) - 1",
            True,
        ),
        ("1 ≤ 2", "1 <= 2", True),
        ("class A { long n; }", "class A { int n; }", True),
        ("var c = new C(1)", "C c = new C(1)", True),
        ("int total = 1; totl", "int total = 1; total", False),
        ("class Cell { imm Cel c; }", "class Cell { imm Cell c; }", False),
        ("C a = new C(1); imm C b = a", "caps C a = new C(1); imm C b = a", False),
        ("given imm C a; C b = a; b.n", "given imm C a; read C b = a; b.n", False),
        ("static C m(C^{l} c) { c }", "static C m(C^{l, res} c) { c }", False),
        ("static int m(C^{} c, C^{l} d) { c.n }", "static int m(C^{l1} c, C^{l} d) { c.n }", False),
        ("C^{imm} c = null", "C^imm c = null", True),
        ("given Cⁱᵐᵐ c;", "given C^imm c;", True),
        ("class A { int m[readℓ]() { 1 } }", "class A { int m[read^{ℓ}]() { 1 } }", True),
        ("class A { A m[res]() { this } }", "class A { A m[^{res}]() { this } }", True),
        ("class A { A m[^res]() { this } }", "class A { A m[^{res}]() { this } }", True),
        ("class A { A m[{𝑟𝑒𝑠}]() { this } }", "class A { A m[^{res}]() { this } }", True),
        ("static C m(Cʳᵉˢ c) { c }", "static C m(C^{res} c) { c }", True),
        ("static C m(C^res c) { c }", "static C m(C^{res} c) { c }", True),
        ("static int m(Cℓ1 c) { 1 }", "static int m(C^{ℓ1} c) { 1 }", True),
        ("static int m(C{ℓ 1, ℓ′} c) { 1 }", "static int m(C^{ℓ1, ℓ'} c) { 1 }", True),
        ("given Cimm c;", "given C^imm c;", True),
        ("class A { imm A m() { this } }", "class A { imm A m[imm]() { this } }", False),
        ("imm int x = 1", "int x = 1", False),
    ],
)  # fmt: skip
def test_a_fix(text, fixed, safe):
    report = derive.check(C + text)
    error = report.errors[0]
    assert (after_fix(report, error), error.fix.safe) == (C + fixed, safe)
    assert error.help == error.fix.title


@pytest.mark.parametrize(
    ("text", "cause", "misleading"),
    [
        ("int x; x + 1", "write `T x = e`", "add"),
        ("class A { int n; A(int n) { this.n = 2 * n; } }", "something other", "remove"),
        ("class A { int n; void m() { this.n = 1 } } given imm A a; a.m()", "cannot assign", "ask"),
        ("bool total = true; totl + 1", "expected `int`", "did you mean"),
        ("if (true) return 1; 2", "`if (c) a else b`", "remove"),
        ("given Cimm c; c.n = 1", "cannot assign", "did you mean"),
        (
            "static int m() { 1 } class A { int m() { 2 } class B { public int k() { m() } } }",
            "enclosing object",
            "remove",
        ),
        ("class A { caps C c; }", "no field can promise", "remove"),
        ("class D { } (D) new C(1)", "one type", "remove"),
        # A caller that has no error yet would get one.
        (
            "class D { C c; C get() { this.c } } static void w(D d) { d.get().n = 1 }"
            "given imm D d; d.get()",
            "cannot assign",
            "ask",
        ),
    ],
)
def test_a_cause_is_named_and_no_fix_offered(text, cause, misleading):
    (error,) = derive.check(C + text).errors
    assert error.fix is None
    assert cause in said(error)
    assert misleading not in error.help


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("lambda x:int. x", "\\ x:int. x"),
        ("given total : int; totl", "given total : int; total"),
        ("(λf:int -{1}-> int. 0) (λx:int. 0)", "(λf:int -{ω}-> int. 0) (λx:int. 0)"),
        (
            "given g : int -{1}-> int; (λf:int -{ω}-> int. 0) g",
            "given g : int -{1}-> int; (λf:int -{ω}-> int. 0) (\\x:int. g x)",
        ),
    ],
)
def test_a_fix_of_a_lambda_term(text, fixed):
    report = derive.check(text, name="t.lam")
    assert after_fix(report, report.errors[0]) == fixed


def test_a_grade_is_not_offered_where_it_only_moves_the_error():
    text = "given h : (int -{1}-> int) -{1}-> int; (λf:int -{1}-> int. h f) (λx:int. 0)"
    (error,) = derive.check(text, name="t.lam").errors
    assert (error.fix, error.help) == (None, "")
    assert "does not help" in said(error)


def test_a_trial_derives_only_what_the_edit_can_touch(monkeypatch):
    derived, settle = [], incremental.settle

    def counting(*args):
        derived.extend(roots := settle(*args))
        return roots

    monkeypatch.setattr(incremental, "settle", counting)
    extra = "class G { int n; int get() { this.n } int use[read]() { this.get() } }\n"
    (error,) = derive.check(extra + workloads.classes(30)).errors
    assert error.fix
    assert sorted(derived) == ["G.get", "G.use"]
