"""Assigned variables, `for` and early `return`: their typing, their runs and their explanations."""

import pytest

import derive
from derive.api.running import start, verifier_of
from derive.api.why import why
from derive.coe.eval.reduction import STEP_RULES
from derive.coe.eval.store import store_of
from derive.coe.eval.written import reductions
from derive.coe.pretty.terms import term
from derive.coe.syntax import ast as s
from derive.coe.syntax.parser import parse_term
from derive.coe.syntax.types import SYSTEMS
from derive.core.source import Source
from derive.pretty.plain import plain
from tests.generator import random_program
from tests.support import CLASSES, accepted

LOOP = "for (int i = 0; i < 9; i = i + 1)"


def verified_run(text, system="modifiers"):
    """Checks the theorems, and the seals against the full derivation, at every step."""
    run = start(accepted(CLASSES + text, system=system))
    verifier = verifier_of(run)
    for step in run.go(500):
        verifier.check(step)
        cells = store_of(run.report(step.number).main).cells
        assert step.sealed == {cell.reference for cell in cells if cell.seal}
    assert [verdict for verdict in verifier.verdicts if not verdict.holds] == []
    return run


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("int x = 1; (x = 2) + x * (x = 3) + x", 11),
        ("int x = 1; { int x = 2; x = 3 }; x", 1),
        ("int x = 1; { int x = (x = 5) + 1; x = 0 }; x", 5),
        (f"int n = 0; {LOOP} {{ int i = 100; n = n + i }} n", 900),
        ("static int m(int a, int b) { a = a + b; b = 0; a } int a = 1; m(a, 2) * 10 + a", 31),
        (f"static int m() {{ {LOOP} {LOOP} if (i == 2) return i; 7 }} m() + m()", 4),
        ("static int m(int n) { while (true) { if (n > 3) return n; n = n + 1 } } m(0)", 4),
        ("static int m() { 1 + (return 5) } m()", 5),
        ("static int m() { return (return 5) + 1; 3 } m()", 5),
        ("static bool m(bool b) { b && (return false); true } m(true) == m(false)", False),
        ("static int m(int n) { { if (n == 0) return 0; 1 }; 1 + m(n - 1) } m(3)", 3),
        ("static void m(B b) { while (true) return b.f = 4 } B b = new B(0); m(b); b.f", 4),
        ("static void m() { while (true) return } void v = m(); v = m(); v", None),
        # A holding block captures no reference, whenever that turns up.
        ("B w1 = null; w1 = new B(1); B w2 = new B(2); w1.f * 10 + w2.f", 12),
        ("memory { b = B(1); c = C(b, b); } B b = new B(2); b = b; c.f1.f * 10 + b.f", 12),
        (
            "memory { x = B(1); } static int m(B x, B x') { x = x; x' = x'; x.f * 10 + x'.f }"
            "m(new B(2), x)",
            21,
        ),
    ],
)
def test_values(text, value, system):
    result = verified_run(text, system).to_json()
    assert (result["outcome"], result["value"]) == ("value", value)


@pytest.mark.parametrize(
    ("text", "sealed", "frozen"),
    [
        # The block's reference is linked to the promoted result only through the variable.
        ("caps B c = { B x = new B(1); x = x; x }; c.f", {"w1"}, set()),
        ("caps B c = { B x = new B(1); x = new B(2); x }; c.f", {"w1", "w2"}, set()),
        # A variable outside a promotion is assigned inside it, apart from the result.
        ("B x = new B(1); caps B c = { x = new B(2); new B(x.f) }; x.f + c.f", {"w3"}, set()),
        # Two variables of one name are two variables.
        (
            "caps B c = { B x = new B(1); x = x; { B x = new B(2); x = x; x.f }; x }; c.f",
            {"w1"},
            set(),
        ),
        ("imm B x = new B(1); x = new B(2); x.f", {"w1", "w2"}, {"w1", "w2"}),
        ("imm B i = new B(1); read B r = new B(2); r = i; r.f", {"w1"}, {"w1"}),
        ("caps B c = new B(1); B x = null; x = c; x.f = 2; x.f", {"w1"}, set()),
        (
            "static imm B m(B a) { while (true) { B b = new B(a.f); return b } } "
            "imm B i = m(new B(1)); i.f",
            {"w2"},
            {"w2"},
        ),
        # The return abandons a promotion.
        (
            "static B m(B a) { caps B c = { B n = new B(2); if (true) return a; n }; c } "
            "m(new B(1)).f",
            {"w2"},
            set(),
        ),
    ],
)
def test_seals_and_freezing(text, sealed, frozen):
    steps = verified_run(text).steps
    assert {x for step in steps for x in step.sealed} == sealed
    assert {x for step in steps for x in step.frozen} == frozen


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("caps B c = new B(0); c = c", "modifier", "cannot assign the capsule `c`"),
        ("class A { A m() { this = null } }", "modifier", "cannot assign `this`"),
        ("memory { b = B(0); } b = b", "modifier", "cannot assign the reference `b`"),
        ("x = 1", "name", "there is no variable `x`"),
        ("int x = 1; x = true", "type", "expected `int`, found `bool`"),
        ("given read B r, B x; x = r", "modifier", "a read reference cannot become mut"),
        ("given imm B i, B x; i = x", "promotion", "the mut variable `x` is linked"),
        ("given read B r; imm B i = { B y = new B(1); r = y; y }", "promotion", "variable `r`"),
        ("given B x; B y = new B(0); caps B c = { y = x; y }", "promotion", "is linked"),
        ("given caps B c, B x; x = c; x = c", "linearity", "`c` is used twice"),
        (f"given caps B c; {LOOP} c", "linearity", "`c` is used in a loop"),
        ("static int m() { while (true) return }", "type", "this `return` has no value"),
        ("static int m() { while (true) return false }", "type", "expected `int`, found `bool`"),
        ("static int m(bool b) { while (b) return 1 }", "type", "expected `int`, found `void`"),
        ("static int m() { while (true) 1 }", "type", "expected `int`, found `void`"),
        ("static int m() { (return 1).f }", "type", "`.f` is never reached"),
        ("static caps B m(B a) { while (true) return a }", "promotion", "variable `a` is linked"),
        ("static imm B m(B a) { while (true) return a }", "promotion", "variable `a` is linked"),
        ("static B m(imm B a) { while (true) return a }", "modifier", "cannot become mut"),
        ("static B m(B^{l} a) { while (true) return a }", "annotation", "links `a` to the result"),
        ("static D m() { while (true) return null }", "name", "there is no class `D`"),
        (
            "static B m() { caps B c = { B y = new B(0); if (true) return y; y }; c }",
            "promotion",
            "a value that the method returns early",
        ),
    ],
)
def test_refusals(text, code, message):
    (error,) = derive.check(CLASSES + text).errors
    assert error.code == code
    assert message in error.message


def test_a_capsule_is_assigned_where_modifiers_are_ignored():
    accepted(CLASSES + "caps B c = new B(0); c = new B(1)", system="sharing")


def test_every_name_of_a_step_is_listed():
    run = verified_run(
        "static int m(B b) { while (true) return b.f = b.f + 1 } "
        "static int n(int k) { while (k > 0) return k; k } int x = 0; x = m(new B(1)); n(0); x"
    )
    assert {step.rule for step in run.steps} == STEP_RULES


def test_the_steps_of_a_run():
    run = verified_run("static int m(int n) { while (true) return n = n + 1 } int k = 1; k = m(k)")
    assert [(step.rule, plain(term(run.term(step.number)[0]))) for step in run.steps] == [
        ("hold", "{int k := 1; k = m(k)}"),
        ("var", "{int k := 1; k = m(1)}"),
        ("invk", "{int k := 1; k = {int n := 1; {int return; while (true) return n = n + 1}}}"),
        (
            "while",
            "{int k := 1; k = {int n := 1; "
            "{int return; return n = n + 1; while (true) return n = n + 1}}}",
        ),
        (
            "var",
            "{int k := 1; k = {int n := 1; "
            "{int return; return n = 1 + 1; while (true) return n = n + 1}}}",
        ),
        (
            "op",
            "{int k := 1; k = {int n := 1; "
            "{int return; return n = 2; while (true) return n = n + 1}}}",
        ),
        (
            "var-assign",
            "{int k := 1; k = {int n := 2; {int return; return 2; while (true) return n = n + 1}}}",
        ),
        ("return", "{int k := 1; k = {int n := 2; 2}}"),
        ("release", "{int k := 1; k = 2}"),
        ("var-assign", "{int k := 2; 2}"),
        ("release", "2"),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_printed_configuration_reads_back_and_takes_the_same_step(seed):
    report = accepted(random_program(seed, imperative=True))
    run = start(report)
    for step in run.go(120):
        before = run.configuration(step.number - 1)
        text = plain(term(before.term))
        read = parse_term(Source(text))
        assert plain(term(read)) == text
        if "-" not in text:  # a negative number reads back as an operation
            start_ = s.Configuration(read, before.memory)
            rule, reached = next(reductions(report.program.table, report.methods, start_))
            assert rule == step.rule
            assert plain(term(reached().term)) == plain(term(run.term(step.number)[0]))


@pytest.mark.parametrize(
    "text", ["x.f", "b.g", "b.m()", "m()", "new B()", "1 + true", "if (1) 2", "y = 1", "return 1"]
)
def test_a_written_configuration_that_is_stuck_takes_no_step(text):
    report = accepted(CLASSES + "memory { b = B(0); }")
    term_ = parse_term(Source(text))
    configuration = s.Configuration(term_, report.program.syntax.memory)
    assert list(reductions(report.program.table, report.methods, configuration)) == []


def test_why_follows_assignments_and_returns():
    report = accepted(
        CLASSES + "static B m(C c) { B x = null; while (true) { x = c.f1; return x } } "
        "given C c, B y; y = m(c); 0"
    )
    assert [step.text for step in why(report, "c", "y").hops] == [
        "the signature of `m` links `c` to the result",
        "`x` is assigned `c.f1`",
        "`x` is returned",
        "`y` is assigned `m(c)`",
    ]


def test_two_minus_signs_keep_their_meaning_with_a_warning():
    report = accepted("int k = 3; --k")
    assert [warning.message for warning in report.warnings] == [
        "`--` is two minus signs, and decrements nothing"
    ]
    run = start(report)
    run.reach(10)
    assert run.to_json()["value"] == 3
