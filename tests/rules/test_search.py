"""The search for counterexamples, and the watch on their runs."""

import json
from pathlib import Path

import pytest

import derive
from derive.api.rules import check_counterexample
from derive.coe.rules.checking import changes_of
from derive.coe.rules.minimise import minimised
from derive.coe.rules.rule import our_rules
from derive.coe.rules.search import accepted, search
from derive.coe.rules.watch import watch
from derive.support.progress import listening
from tests.generator import random_program
from tests.rules.support import changes_in, claims_on, edited

CASES = Path(__file__).with_name("cases")
UNSOUND = [p for p in sorted(CASES.glob("*.rules")) if not p.stem.startswith("block-res")]
LINKED = ("sharing", "modifiers", "recovery")
CLASSES = "class B { int n; } class A { B f; } "


def assert_confirmed(claim):
    assert claim.status == "unsound"
    program = claim.details["program"]
    assert len(program) < 400
    assert watch(check_counterexample(claim)).breaks == claim.details["breaks"]
    ours = derive.check(program)
    assert not ours.ok or watch(ours) is None
    assert any("the original rule does not allow node" in note for note in claim.finding.notes)


@pytest.mark.parametrize("path", UNSOUND, ids=lambda path: path.stem)
def test_a_known_fault_is_found_with_only_the_papers_constructs(path):
    (claim,) = claims_on(path.read_text("utf-8"))
    assert_confirmed(claim)
    assert not {"if", "while", "null", "static", "return"} & set(claim.details["program"].split())


@pytest.mark.parametrize(
    "change",
    [
        ("t-field-assign", "⊕", "+"),
        ("t-op", "⊕ … ⊕", "+ … +"),
        ("t-new", "C^mut", "C^imm"),
        ("t-new", " ⊕ … ⊕ Γₙ", ""),
        ("t-imm", "C^imm", "C^read"),
        ("t-prom", "ᴍ[caps]", "caps"),
        ("t-var-assign", "⊕ Γ", "⊕ ∅ × Γ"),
        ("t-prim", "{ℓ} ×", "∅ ×", "sharing"),
        ("t-recov-imm", "IsoOrImm(Γ)", "", "recovery"),
        *(
            pytest.param(change, marks=pytest.mark.sweep)
            for change in (
                ("t-block", "X ∪", "{res} ∪"),
                ("t-imm", "C^imm", "C^caps"),
                ("t-while", "no caps or σ in Γ, Δ", ""),
                ("t-jump", "{res}", "∅"),
                ("t-frame", "{res}", "∅"),
            )
        ),
    ],
    ids=" ".join,
)
def test_other_faults_are_found(change):
    assert_confirmed(*claims_on(edited(*change)))


def test_only_the_rule_that_a_counterexample_needs_is_blamed():
    harmless = edited("t-block", "{ℓ}", "{res}").partition(";")[2]
    claims = claims_on(edited("t-prom", "Γ[σ]", "Γ") + harmless, budget=150)
    assert {c.text: c.status for c in claims} == {"t-prom": "unsound", "t-block": "different"}


def test_a_change_that_another_makes_up_for_has_no_counterexample():
    alone = edited("t-new", "C^mut", "C^caps").replace("Γ₁ ⊕ … ⊕ Γₙ", "(Γ₁ ⊕ … ⊕ Γₙ)[σ]")
    (claim,) = claims_on(alone, budget=300)
    assert claim.status == "different"


def test_one_input_has_one_answer_and_the_search_shows_its_progress():
    text, tasks = (CASES / "new-plus.rules").read_text("utf-8"), set()
    with listening(lambda task, done, total: tasks.add((task, total))):
        (first,), (second,) = claims_on(text, budget=500), claims_on(text, budget=500)
    assert first.details == second.details
    assert ("searching for a counterexample to t-new", 500) in tasks


def test_a_counterexample_is_saved_with_its_rules(cli, tmp_path):
    status, out, _ = cli("audit", CASES / "new-caps.rules", "--save", tmp_path, "--json")
    (claim,) = json.loads(out)["claims"]
    program, rules = tmp_path / "t-new.coe", tmp_path / "t-new.rules"
    assert (status, claim["line"], claim["breaks"]) == (1, 3, "capsule")
    assert claim["program"] in program.read_text("utf-8")
    assert (cli("check", program, "--rules", rules).status, cli("check", program).status) == (0, 1)


@pytest.mark.parametrize("budget", [25, pytest.param(400, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("system", LINKED)
def test_nothing_is_found_for_our_own_rules(system, budget):
    for name in our_rules(system):
        result = search(name, changes_of(system, "the rulebook", ()), budget)
        assert result.counterexample is None, result.counterexample.report.source.text
        assert result.runs, name


def test_the_watch_raises_no_alarm_on_well_typed_programs():
    for seed in range(8):
        assert watch(derive.check(random_program(seed, imperative=seed % 2 == 0))) is None


@pytest.mark.parametrize(
    ("main", "breaks"),
    [
        ("B x = new B(0); imm A j = new A(x); x.n = 1", "immutability"),
        ("B x = new B(0); A a = new A(x); imm B i = x; a.f = new B(1)", None),
        ("B x = new B(0); caps A c = new A(x); x", "capsule"),
        ("B x = new B(0); x = x; caps B c = x; x", "capsule"),
        ("caps B c = {B x = new B(0); x}; c", None),
    ],
)
def test_the_watch_keeps_to_the_definitions(main, breaks):
    damage = watch(accepted(CLASSES + main, changes_in(edited("t-prom", "Γ[σ]", "Γ"))))
    assert (damage and damage.breaks) == breaks


def test_minimising_removes_all_that_is_not_needed():
    changes = changes_in(edited("t-prom", "Γ[σ]", "Γ"))
    text = (
        "static int f(B p, int q) { p.n = 1 } B x = new B(0); A a = new A(x); imm B i = x; f(x, 2)"
    )
    small = minimised(CLASSES + text, lambda t: bool((r := accepted(t, changes)) and watch(r)))
    assert small == (
        "class B { int n; }\nstatic int f(B p) { p.n = 1 }\nB x = new B(0);\nimm B i = x;\nf(x)\n"
    )
