import json
import random

import pytest

import derive
from derive.algebra import LINEAR, NAT
from derive.api.running import after_steps, start
from derive.core.source import Source
from derive.lam import machine, pretty
from derive.lam.grades import Grading
from derive.lam.parser import parse
from derive.pretty import Notation
from derive.pretty.plain import plain
from tests.support import accepted, example
from tests.theory import terms


def finished(text, **options):
    run = start(accepted(text, name="term.lam", **options))
    run.reach(10**6)
    return run


@pytest.mark.parametrize("strategy", ["name", pytest.param("value", marks=pytest.mark.sweep)])
@pytest.mark.parametrize(("ring", "grades"), [(LINEAR, "1ωωω"), (NAT, (1, 2, 9))], ids=str)
def test_random_runs_agree_with_naive_reduction_and_keep_their_type(ring, grades, strategy):
    rng, steps = random.Random(2), 0
    for _ in range(2500):
        e = terms.random_term(rng, grades, terms.random_type(rng, grades), {}, 3)
        first = derive.check(terms.text(e), semiring=ring, strategy=strategy)
        if not first.ok:
            continue
        run = start(first)
        for step in run.go():
            e, steps = terms.step(e, strategy == "value"), steps + 1
            later = run.report(step.number)
            assert later.ok and later.main.type == first.main.type
            assert plain(Notation(later.main).subject(later.main)) == terms.text(e)
        assert run.outcome == "value" and terms.kind(e) != "@"
    assert steps > 500


def test_a_raised_abstraction_keeps_its_grade_inside_an_argument():
    run = finished("(λf:int -{ω}-> int. (λg:int -{ω}-> int. g) ((λz:int. f) 0)) (λx:int. x)")
    for n in range(len(run.steps) + 1):
        assert run.report(n).ok and str(run.report(n).main.type) == "int -{ω}-> int"


def test_a_shadowed_variable_is_not_replaced():
    assert finished("(λx:int. λx:int. x) 1 2").to_json()["value"] == 2


def test_the_hole_is_where_the_redex_is():
    run = finished("(λx:int. x) ((λy:int. y) 3)", strategy="value")
    n = Notation(run.first.main)
    assert plain(n.write(run.term(0, hole=True)[0])) == "(λx:int. x) [ ]"
    assert plain(n.write(run.redex(0))) == "(λy:int. y) 3"
    assert run.term(0, depth=0) == (run.redex(0), False)


def test_a_term_may_grow_exponentially():
    body = "(λx:int. 7) x"
    for _ in range(100):
        body = f"(λx:int. {body}) ((λa:int. λb:int. a) x x)"
    run = finished(f"(λx:int. {body}) 0")
    assert run.to_json()["value"] == 7
    assert len(plain(Notation(run.first.main).write(run.configuration(100)), 100)) < 200
    with pytest.raises(derive.LimitError, match="too large"):
        run.report(100)


def test_what_a_run_keeps_is_limited(monkeypatch):
    monkeypatch.setattr(machine, "PARTS", 3)
    with pytest.raises(derive.LimitError, match="subterms"):
        finished(example("language/church.lam").read_text("utf-8"))


@pytest.mark.sweep
@pytest.mark.parametrize("strategy", ["name", "value"])
def test_deep_runs(strategy):
    n = 4000
    run = finished(
        "(λf:int -{1}-> int. " + "f (" * n + "7" + ")" * n + ") (λx:int. x)", strategy=strategy
    )
    assert (len(run.steps), run.to_json()["value"]) == (n + 1, 7)
    assert run.report(2).ok


def test_the_command(cli):
    church = example("language/church.lam")
    status, out, _ = cli("run", "--json", "--verify", church)
    result = json.loads(out)
    assert (status, result["value"], result["theorems"][0]["holds"]) == (0, 7, True)
    assert json.loads(cli("run", "--json", "--max-steps", 2, church).out)["outcome"] == "limit"
    assert "t-sub" in cli("show", "--step", 1, example("language/keeps-grade.lam")).out


def test_what_cannot_be_run():
    with pytest.raises(derive.DeriveError, match=r"`y` has no value.*λy:int"):
        start(derive.check_file(example("paper/twice.lam")))
    with pytest.raises(derive.DeriveError, match="ends after 1 step"):
        after_steps(derive.check_file(example("language/by-value.lam")), 2)


@pytest.mark.parametrize(
    ("text", "by_name", "by_value"),
    [
        ("(λx:int. 7) ((λy:int. y) z)", ["7"], ["(λx:int. 7) z", "7"]),
        ("(λx:int. λy:int. x y) y", ["λy':int. y y'"], ["λy':int. y y'"]),
        ("f ((λx:int. x) 1)", [], ["f 1"]),
        ("1 2", [], []),
    ],
)
def test_an_open_or_ill_typed_term_is_reduced_without_capture(text, by_name, by_value):
    first = parse(Source(text), Grading("linear", "name")).term
    for strategy, expected in ((False, by_name), (True, by_value)):
        assert [plain(pretty.term(e)) for e in machine.reductions(first, strategy)] == expected
