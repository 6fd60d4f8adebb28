"""The paper's theorems hold on runs, and the checks for them catch rules that are broken."""

import pytest
from hypothesis import given, settings

import derive
from derive.api.running import start, verifier_of
from derive.coe.eval.store import store_of
from derive.coe.syntax.types import SYSTEMS, Type
from derive.coe.typing import rules, sharing
from derive.coe.typing.coercion import Coercion
from derive.core.context import Context
from tests.generator import aliasing_program, programs, random_program
from tests.support import CLASSES, accepted, each_example


def sweep(seeds):
    return [pytest.param(seed, marks=pytest.mark.sweep) for seed in seeds]


def some_program(seed):
    """One of each of the three kinds, in turn."""
    return random_program(seed, imperative=seed % 3 == 1) if seed % 3 else aliasing_program(seed)


def verified(report, steps=300):
    run = start(report)
    verifier = verifier_of(run)
    for step in run.go(steps):
        verifier.check(step)
    return run, verifier.verdicts


def failed(report):
    return {verdict.name for verdict in verified(report)[1] if not verdict.holds}


@each_example(".coe")
def test_theorems_hold_on_the_corpus(path):
    reports = (derive.check_file(path, system=system) for system in SYSTEMS)
    runnable = [report for report in reports if report.ok and not report.program.syntax.given]
    assert [failed(report) for report in runnable] == [set()] * len(runnable)


@pytest.mark.parametrize("seed", [*range(12), *sweep(range(12, 100))])
def test_theorems_hold_on_random_programs(seed):
    assert failed(accepted(some_program(seed))) == set()


@settings(max_examples=10)
@given(programs(imperative=True))
def test_theorems_hold_without_modifiers(text):
    report = derive.check(text, system="sharing")
    # An annotation that an imm parameter met may hide a link, once imm is ignored.
    assert {error.code for error in report.errors} <= {"annotation"}
    assert not report.ok or failed(report) == set()


@pytest.mark.parametrize("seed", [*range(12), *sweep(range(12, 70))])
def test_a_steps_seals_are_those_of_its_full_derivation(seed):
    run = start(accepted(some_program(seed)))
    for step in run.go(200):
        cells = store_of(run.report(step.number).main).cells
        assert step.sealed == {cell.reference for cell in cells if cell.seal}


def test_random_programs_exercise_every_theorem_and_runtime_rule():
    applied, rules = set(), set()
    for seed in range(20):
        run, verdicts = verified(accepted(random_program(seed)))
        applied |= {verdict.name for verdict in verdicts if verdict.applied}
        rules |= {node.rule for n in range(len(run.steps)) for node in run.report(n).main.walk()}
    assert len(applied) == 7
    assert {"t-prom", "t-share", "t-invk", "t-static", "t-imm-ref", "t-while"} <= rules


@pytest.fixture
def no_closure(monkeypatch):
    """A variable on both sides of a sum no longer joins their classes."""
    whole = sharing.plus

    def plus(contexts):
        result, merges, again = whole(contexts)
        coeffects = {}
        for context in contexts:
            for x, links in context.coeffects.items():
                coeffects[x] = links | coeffects[x] if x in coeffects else links
        named = {links.name: links for links in coeffects.values()}
        coeffects = {x: named[links.name] for x, links in coeffects.items()}
        return Context(result.types, coeffects), merges, again

    monkeypatch.setattr(sharing, "plus", plus)


@pytest.fixture
def no_side_condition(monkeypatch):
    """t-prom applies whatever is linked to the result, and seals nothing."""
    monkeypatch.setattr(
        Coercion, "_promote", lambda self, node, *_: rules.t_prom(self._c, node, refused=True)
    )


@pytest.fixture
def assignment_links_nothing(monkeypatch):
    """t-var-assign forgets to link the variable to its new value."""
    whole = rules.t_var_assign

    def t_var_assign(c, e, value, t):
        return whole(c, e, rules.t_imm(c, value), t)

    monkeypatch.setattr(rules, "t_var_assign", t_var_assign)


@pytest.fixture
def return_links_nothing(monkeypatch):
    """t-jump forgets to link its operand to the method's result."""
    whole = rules.t_jump

    def t_jump(c, e, values, result):
        return whole(c, e, tuple(rules.t_imm(c, value) for value in values), result)

    monkeypatch.setattr(rules, "t_jump", t_jump)


@pytest.fixture
def no_linearity(monkeypatch):
    monkeypatch.setattr(Type, "is_linear", property(lambda self: False))


@pytest.mark.parametrize(
    ("fault", "text", "theorems"),
    [
        (
            "no_closure",
            "memory { b = B(0); c = C(null, null); } c.f1 = b; c.f1",
            {"sharing", "lent"},
        ),
        (
            "no_side_condition",
            "B b = new B(0); imm B i = b; b.f = 1; i",
            {"types", "modifiers", "immutable"},
        ),
        ("no_side_condition", "memory { b = B(0); } expect caps B; b", {"capsule"}),
        ("no_linearity", "caps B c = new B(0); imm B i = c; c.f = 1; i", {"immutable"}),
        ("no_linearity", "caps B c = new B(0); caps B d = c; c", {"capsule"}),
    ],
)
def test_a_broken_rule_is_caught(request, fault, text, theorems):
    request.getfixturevalue(fault)
    assert failed(accepted(CLASSES + text)) >= theorems


@pytest.mark.parametrize(
    "fault",
    [
        "no_closure",
        "no_side_condition",
        "no_linearity",
        "assignment_links_nothing",
        "return_links_nothing",
    ],
)
def test_random_programs_catch_a_broken_rule(request, fault):
    request.getfixturevalue(fault)
    # Without closure even t-mem goes wrong, so ask for a fault that shows in the run itself.
    texts = map(aliasing_program if "links" in fault else random_program, range(200))
    assert any(failed(accepted(text)) - {"memory"} for text in texts)


def test_verify_names_the_step_that_fails(cli, program, no_linearity):
    path = program(CLASSES + "caps B c = new B(0); imm B i = c; c.f = 1; i")
    status, out, _ = cli("run", "--verify", "--quiet", path)
    assert status == 1
    assert "nothing reachable from an imm reference changes: at step 4, `w1` has changed" in out
