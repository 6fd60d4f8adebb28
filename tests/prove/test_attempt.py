"""The moves of a student, with no user interface."""

import random

import pytest

import corpus
import derive
from derive.api.checking import check_bytes
from derive.api.prove import begin, resume
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.source import Source
from derive.prove import feedback
from derive.prove.backward import MoveRefused
from tests.generator import random_program

CLASSES = "class B { int f; }\nclass C { B f1; B f2; }\n"


def attempt_at(text):
    return resume(Source(text, "work.drv"), Options())


def goal(judgement, head=""):
    return attempt_at(f"{head}{CLASSES}{judgement}   by ?\n")


def verdict(attempt):
    return check_bytes(attempt.source.text.encode(), "work.drv").audit.verdict


def play(attempt, *moves):
    """Each move is what the next open step needs."""
    step = None
    for text in moves:
        step = attempt.next_after(step and attempt.step_at(step.offset))
        if step.need == "rule":
            attempt = attempt.apply_rule(step, text)
        else:
            attempt = attempt.fill(step, step.need, text)
    return attempt


def refusal(attempt, *moves):
    *right, wrong = moves
    attempt = play(attempt, *right)
    with pytest.raises(MoveRefused) as caught:
        play(attempt, wrong)
    return str(caught.value)


def follow_the_hints(attempt):
    """To the end. A context is written as the calculation that the hint shows, if it shows one."""
    for _ in range(100):
        if not (step := attempt.next_after(None)):
            return attempt
        hints = {hint.kind: hint.text for hint in feedback.hints(step, step.need)}
        if step.need == "context" and "compute" in hints:
            attempt.fill(step, "context", hints["compute"])
        attempt = attempt.answer(step)
    pytest.fail(f"the hints lead nowhere:\n{attempt.source.text[:2000]}")


@pytest.mark.parametrize(
    ("judgement", "moves", "reason"),
    [
        ("x :? B ⊢ x : B", ["t-new"], "another form of term than `x`"),
        ("x :? B ⊢ x : read B", ["t-var"], "gives the type `B` here, and the goal has `B^read`"),
        ("x :? B ⊢ x : B", ["t-imm"], "`B` is not primitive or imm"),
        ("x :? B ⊢ x : caps B", ["t-sub"], "would be this same goal"),
        ("x :? B ⊢ x : caps B", ["t-imm"], "`caps B` is not primitive or imm"),
        ("x :? B ⊢ x == x : bool", ["t-op"], "is a case for t-eq"),
        ("x :? B ⊢ x.g : int", ["t-field-access"], "there is no field `B.g`"),
        ("x :? B ⊢ x : void", ["t-discard"], "not discarded"),
        ("x :{ℓ} B ⊢ x : B", ["t-var"], "`res` was dropped from `x`"),
        ("x :? B ⊢ x : B", ["t-var", "x :{l} B"], "`res` was dropped from `x`"),
        ("x :? B ⊢ x : B", ["t-var", ""], "lacks `x`"),
        ("x :? B ⊢ x : B", ["t-var", "x :? B"], "replace each `?`"),
        ("x :? B ⊢ x : B", ["t-var", "x :{res B"], "`{`"),
        ("x :? B ⊢ x : B", ["t-var", "x :{res} B |- x : B // "], "write only the context"),
        (
            "x :? B, y :{k} B ⊢ y; x : B",
            ["t-block", "t-var", "y :{res} B", "t-var", "x :{res} B", "x :{res} B, y :{l} B"],
            "keep what is written",
        ),
        ("x :? B ⊢ x : ?", ["t-var", "C"], "the type is not `C`"),
        (
            "x :? B ⊢ x : caps B",
            ["t-prom", "t-var", "x :{res} B", "x :{res} B^sigma"],
            "the goal declares it `B`",
        ),
        (
            "c :? caps B ⊢ new C(c, c) : C",
            [
                "t-new",
                *["t-sub", "t-var", "c :{res} caps B", "c :{res} caps B"] * 2,
                "c :{res} caps B",
            ],
            "the capsule `c` is used twice",
        ),
    ],
)
def test_a_wrong_move_is_refused_with_its_reason(judgement, moves, reason):
    assert reason in refusal(goal(judgement), *moves).replace("read B", "B^read")


@pytest.mark.parametrize(
    "context",
    ["x :{res} B, y :{ℓ} B", "y :{l'} B, x :{res, k} B", "(x :{res} B) (+) {l} * (y :{res} B)"],
)
def test_a_context_may_be_spelt_in_any_way(context):
    attempt = goal("x :? B, y :? B ⊢ y; x : B")
    attempt = play(attempt, "t-block", "t-var", "y :{res} B", "t-var", "x :{res} B", context)
    assert attempt.is_complete and verdict(attempt) == "valid"


def test_a_question_mark_is_a_whole_premise_and_comments_are_kept():
    text = "x :{res} B ⊢ new C(x, x) : C   by t-new  // mine\n\t?\n\tx :{res} B ⊢ x : B\n"
    attempt = attempt_at(CLASSES + text)
    assert [step.judgement(80) for step in attempt.unfinished] == ["x :? B ⊢ x : B"]
    attempt = play(attempt, "t-var", "x :{res} B")
    assert attempt.is_complete and verdict(attempt) == "valid" and "// mine" in attempt.source.text


@pytest.mark.parametrize(
    "text",
    [
        "x :? B ⊢ x.f : int by ? /* a comment\nthat goes on */\n",
        "x :? B ⊢ x.f : int\n    by ?",
        "x :? B ⊢ x.f : int by t-nothing",
        "x :? B ⊢ x.f : int by t-field-access",
        "let e0 = x.f\nx :? B ⊢ new B(e0) : B by t-new\n  D\nlet D = x :? B ⊢ e0 : ?",
    ],
)
def test_a_file_may_be_laid_out_in_any_way(text):
    assert verdict(follow_the_hints(attempt_at(CLASSES + text))) == "valid"


def test_a_rule_is_checked_against_the_premises_that_are_written():
    attempt = attempt_at(
        f"{CLASSES}x :{{res}} C ⊢ x.f1 : B   by ?\n  x :{{res}} C ⊢ x : C by t-var\n"
    )
    assert "t-new" in refusal(attempt, "t-new")
    assert play(attempt, "t-field-access").is_complete


def test_taking_a_rule_back_removes_what_is_above_it():
    start = goal("x :? C ⊢ new C(x.f1, x.f2) : C")
    opened = play(start, "t-new")
    first = opened.roots[0].premises[0]
    finished = opened.finish(first)
    assert len(finished.unfinished) == 2
    assert finished.clear(finished.step_at(first.offset)).source.text == opened.source.text
    assert finished.clear(finished.roots[0]).source.text == start.source.text


def test_a_wrong_step_in_a_file_is_shown_without_its_answer_and_can_be_corrected():
    attempt = attempt_at(f"{CLASSES}x :{{ℓ}} B ⊢ x : B   by t-var\n")
    (error,) = attempt.report.errors
    assert "res" in error.message and not error.notes and not attempt.is_complete
    assert play(attempt, "x :{res} B").is_complete
    assert attempt.answer(attempt.roots[0]).is_complete


def test_only_a_goal_with_no_derivation_can_be_refuted():
    attempt = goal("x :? B ⊢ x : B")
    with pytest.raises(MoveRefused, match="does have a derivation"):
        attempt.refute(attempt.roots[0])
    assert not attempt_at(f"{CLASSES}x :? B ⊢ x : B  by ?  // no derivation").is_complete
    attempt = goal("x :? B ⊢ x : caps B")
    assert not attempt.report.errors  # which would give the answer away
    resumed = attempt_at(attempt.refute(attempt.roots[0]).source.text)
    assert resumed.is_complete and "`x`" in resumed.refutations[resumed.roots[0]]


def test_a_call_of_an_ill_typed_method_is_not_complete():
    attempt = goal("x :? B ⊢ bad(x) : int", "static int bad(read B b) { b.f = 1 }\n")
    attempt = attempt.finish(attempt.roots[0])
    assert not attempt.unfinished and not attempt.is_complete


def test_a_program_with_an_unknown_name_has_no_goal():
    with pytest.raises(DeriveError, match="no goal until that is fixed"):
        begin(derive.check("x"))


def test_a_method_is_proved_by_its_body():
    report = derive.check(CLASSES + "static B first(C c) { return c.f1; }")
    attempt = follow_the_hints(begin(report, "first"))
    assert "c :{res} C ⊢ return c.f1 : B" in attempt.source.text and verdict(attempt) == "valid"


def some(values, every):
    """A sample in the default run, and the rest in the sweeps."""
    marks = [() if index % every == 0 else pytest.mark.sweep for index in range(len(values))]
    return [
        pytest.param(v, marks=m, id=getattr(v, "name", None))
        for v, m in zip(values, marks, strict=True)
    ]


def small(report):
    return report.main is not None and report.main.size <= 14


@pytest.mark.parametrize("path", some(corpus.programs(), 12))
def test_each_example_can_be_finished_or_has_a_refusal(path):
    report = derive.check_file(path)
    if any(error.code in ("syntax", "name") for error in report.errors):
        with pytest.raises(DeriveError, match="no goal"):
            begin(report)
        return
    attempt = begin(report)
    assert len(attempt.unfinished) == 1
    if report.ok:
        assert verdict(attempt.finish(attempt.roots[0])) == "valid"
        assert not small(report) or verdict(follow_the_hints(attempt)) == "valid"
    elif not attempt.roots[0].holds:
        with pytest.raises(MoveRefused):
            follow_the_hints(attempt)


@pytest.mark.parametrize("seed", some(range(10), 10))
def test_random_moves_are_refused_or_leave_a_file_that_resumes(seed):
    """And whatever is called complete passes the audit."""
    rng = random.Random(seed)
    report = derive.check(random_program(seed, imperative=True))
    nodes = [n for n, node in enumerate(report.main.walk(), 1) if 3 <= node.size <= 10]
    attempt = begin(report, node=rng.choice(nodes or [1]))
    for _ in range(40):
        step = rng.choice(attempt.workable or attempt.roots)
        written = step.written_context.replace(
            "?", rng.choice(["{res}", "{l}", "{}", "(", "by x"]), 1
        )
        moves = [
            lambda a, s: (
                a.apply_rule(s, rng.choice(list(s.logic.rules.table))) if s.need == "rule" else a
            ),
            lambda a, s, text=written: a.fill(s, s.need, text) if s.need == "context" else a,
            type(attempt).answer,
            type(attempt).answer,
            rng.choice([type(attempt).clear, type(attempt).finish, type(attempt).refute]),
        ]
        try:
            attempt = rng.choice(moves)(attempt, step)
        except MoveRefused:
            continue
        assert all(each.is_read for each in attempt.roots[0].walk()) and len(attempt.roots) == 1
        if attempt.is_complete and not attempt.refutations:
            assert verdict(attempt) == "valid"
