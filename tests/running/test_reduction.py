import json

import pytest

import derive
from derive.api.running import after_steps, start
from derive.coe.eval.store import store_of
from derive.pretty import Notation
from derive.pretty.plain import plain
from tests.support import CLASSES, accepted, example


def finished(text, steps=10_000):
    run = start(accepted(CLASSES + text))
    run.reach(steps)
    return run


def written(run, subject):
    return plain(Notation(run.first.main).write(subject))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("9223372036854775807 + 1", -(2**63)),
        ("4294967296 * 4294967296 - 1", -1),
        ("1 - 2 - 3", -4),
        ("!(1 < 2) || 2 >= 2 && 1 != 1", False),
        ("B x = new B(1); B y = new B(1); x == y", False),
        ("B x = new B(1); B y = x; x == y && x != null", True),
        ("B x = new B(1); (x.f = 2) + (x.f = 3) * x.f", 11),
        ("static void m(B x) { x } m(new B(1))", None),
        ("if (true) new B(1)", None),
        ("static void m() { 1 } static void n() { 2 } m() == n()", True),
        ("static int m(int n) { if (n == 0) return 1; return n * m(n - 1); } m(5)", 120),
        ("static int m(int a, int b) { a - b } int a = 1; int b = 5; m(b, a)", 4),
        ("B x = new B(1); B w1 = new B(2); x.f", 1),
        ("memory { w1 = B(0); w3 = B(0); } new B(1); new B(2)", "w4"),
    ],
)
def test_values(text, value):
    result = finished(text).to_json()
    assert json.dumps([result["outcome"], result["value"]]) == json.dumps(["value", value])


def test_the_papers_walk_from_e0():
    run = start(derive.check_file(example("paper/seals.coe")))
    run.reach(2)
    assert [written(run, run.term(n)[0]) for n in range(3)] == [
        "{B z = new B(2); x.f1 = y; new C(z, z)}",
        "{B z = w1; x.f1 = y; new C(z, z)}",
        "x.f1 = y; new C(w1, w1)",
    ]
    assert written(run, run.term(0, hole=True)[0]) == "{B z = [ ]; x.f1 = y; new C(z, z)}"
    root = run.report(1).main
    promotion, memory = root.premises
    assert [node.rule for node in (root, promotion, memory)] == ["t-conf", "t-prom", "t-mem"]
    sealed = [
        node.context.types["w1"].modifier for node in (promotion.premises[0], promotion, memory)
    ]
    assert sealed == ["mut", "seal", "seal"]


def test_a_local_is_renamed_rather_than_capture():
    run = finished("B x = new B(1); B w1 = x; new C(x, w1)", 2)
    assert written(run, run.term(2)[0]) == "{B w1' = w1; new C(w1, w1')}"


def test_nested_promotions_have_distinct_seals_until_they_collapse():
    run = finished("expect caps C; B a = new B(1); caps B b = new B(2); new C(a, b)")
    seals = [{cell.seal for cell in store_of(run.report(n).main).cells} for n in (3, 5)]
    assert [len(found - {None}) for found in seals] == [2, 1]


def test_binding_at_imm_freezes_the_whole_class():
    run = finished("imm B i = { B b = new B(1); C c = new C(b, b); b }; i")
    assert [step.frozen for step in run.steps if step.frozen] == [("w1", "w2")]
    assert run.steps[-1].sealed == frozenset()


def test_recovery_runs_are_typed_by_promotion_after_the_first_configuration():
    report = accepted(CLASSES + "caps B b = new B(1); b", system="recovery")
    assert [after_steps(report, n).system for n in (0, 1)] == ["recovery", "modifiers"]


@pytest.mark.parametrize(
    "text",
    [
        "static caps B a(int n) { b(n) } static B b(int n) { if (n < 0) null else a(n + 1) } a(0)",
        "static void m(B x) { x.f = x.f + 1; m(x) } m(new B(0))",
        "B x = new B(0); while (true) { caps B y = new B(x.f); x.f = y.f + 1 }",
    ],
)
def test_loops_and_tail_calls_pile_nothing_up(text):
    run = finished(text, 2000)
    sizes = [run.report(n).main.premises[0].size for n in range(0, 2000, 7)]
    assert run.outcome == "limit"
    assert max(sizes[-100:]) <= max(sizes[:100])


def test_a_deep_recursion_under_a_promotion_reaches_the_limit():
    text = "static B m(B x) { new C(x, m(new B(0))).f1 } caps B c = m(new B(1)); c"
    run = finished(text, 1200)
    assert run.outcome == "limit"
    assert len(run.steps[-1].sealed) == 600


def test_many_seals_come_and_go():
    grow = "H h = new H(null); B n = new B(0); while ((n.f = n.f + 1) < 80) h.top = new H(h.top); h"
    run = finished(f"class H {{ H top; }} imm H i = {{ {grow} }}; 0")
    for n in (100, 700, len(run.steps) - 1, len(run.steps)):
        cells = store_of(run.report(n).main).cells
        assert set(run.steps[n - 1].sealed) == {cell.reference for cell in cells if cell.seal}
    assert [len(step.sealed) for step in run.steps[-2:]] == [80, 0]


def test_run_prints_seals_and_the_value(cli):
    status, out, _ = cli("run", example("paper/seals.coe"))
    assert status == 0
    assert "w1 ↦ [2]^B    sealed: w1" in out
    assert out.splitlines()[-1].startswith("value after 5 steps: w2|")


def test_a_null_receiver_is_reported_at_its_place(cli, program):
    status, _, err = cli("run", program(CLASSES + "static int m(B x) {\n  x.f }\nm(null)"))
    assert status == 1
    assert "program.coe:4:3" in err


def test_the_step_limit(cli, program):
    status, _, err = cli("run", "--max-steps", 50, program("while (true) {}"))
    assert (status, "no value after 50 steps" in err) == (1, True)
    assert cli("run", "--max-steps", 1, program("1 + 1")).status == 0


def test_given_variables_are_refused_with_a_hint(cli):
    status, _, err = cli("run", example("paper/figure.coe"))
    assert (status, "memory { x = C(…); }" in err) == (2, True)


def test_a_step_past_the_end(cli):
    status, _, err = cli("show", "--step", 6, example("paper/seals.coe"))
    assert (status, "ends after 5 steps" in err) == (2, True)
