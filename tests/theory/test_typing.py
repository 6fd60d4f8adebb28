import random
import subprocess
import sys
from collections import Counter

import pytest

import derive
from derive.algebra import LINEAR, LINKS, NAT
from derive.api.checking import check_bytes
from derive.pretty import Notation, calculation
from derive.pretty.plain import plain
from derive.support import limits
from export.diagnostics import format_error
from export.text import tree_lines
from tests.support import accepted, example
from tests.theory import terms

ADD = "given add : int -{1}-> int -{1}-> int, g : int -{1}-> int, y : int;\n"


def check(text, **options):
    return derive.check(text, name="term.lam", **options)


def judgements(report):
    n = Notation(report.main)
    return [f"{node.rule} {plain(n.judgement(node))}" for node in report.main.walk()]


@pytest.mark.parametrize("strategy", ["name", "value"])
@pytest.mark.parametrize(("ring", "grades"), [(LINEAR, "01ωωω"), (NAT, (0, 1, 2, 9))], ids=str)
def test_random_terms_agree_with_a_naive_checker(ring, grades, strategy):
    rng, seen = random.Random(0), Counter()
    for _ in range(400):
        scope = {x: terms.random_type(rng, grades) for x in "fgx"}
        e = terms.random_term(rng, grades, terms.random_type(rng, grades), scope)
        given = ", ".join(f"{x} : {terms.type_text(t)}" for x, t in scope.items())
        report = check(f"given {given}; {terms.text(e)}", semiring=ring, strategy=strategy)
        try:
            t, usage = terms.typing(e, scope, ring, strategy == "value")
        except terms.RefusedError as refusal:
            assert str(refusal) in {error.code for error in report.errors}, report.source.text
            seen[str(refusal)] += 1
            continue
        usage = {x: str(r) for x, r in usage.items()}
        assert report.to_json()["main"] == {"type": terms.type_text(t), "usage": usage}
        assert plain(Notation(report.main).subject(report.main)) == terms.text(e)
        seen["ok"] += 1
    assert min(seen[outcome] for outcome in ("ok", "type", "usage")) >= 5, seen


def test_t_sub_stands_on_the_body_and_adds_an_unused_variable():
    report = derive.check_file(example("language/nested-raise.lam"))
    assert judgements(report)[-5:] == [
        "t-abs ∅ ⊢ λx:int. λy:int. x : int -{ω}-> int -{ω}-> int",
        "t-sub x :ω int ⊢ λy:int. x : int -{ω}-> int",
        "t-abs x :₁ int ⊢ λy:int. x : int -{ω}-> int",
        "t-sub x :₁ int, y :ω int ⊢ x : int",
        "t-var x :₁ int ⊢ x : int",
    ]


@pytest.mark.parametrize("argument", ["1}-> int. 0) (λx:int. x)", "0}-> int. 0) (λx:int. 0)"])
def test_t_sub_is_left_out_where_it_changes_nothing(argument):
    report = accepted("(λf:int -{" + argument, strategy="name")
    assert "t-sub" not in {node.rule for node in report.main.walk()}


def test_the_calculation_shows_the_join_and_a_sum_that_adds():
    report = accepted(ADD + "add y y", strategy="value")
    n = Notation(report.main)
    assert plain(calculation.equation(n, report.main)).endswith("+ (1 ⋎ 1) × (y :₁ int)")
    assert calculation.changes_context(report.main)
    assert not calculation.changes_context(report.main.premises[0])


def test_the_product_takes_its_scalar_on_the_left():
    term = "given f : int -{{res, ℓ}}-> int, g : int -{{ℓ'}}-> int, y : int; f (g y)"
    usage = accepted(term, semiring=LINKS).to_json()["main"]["usage"]
    assert usage == {"f": "{res}", "g": "{res, ℓ}", "y": "{ℓ'}"}


@pytest.mark.parametrize(
    ("term", "code", "place", "words"),
    [
        ("ad y", "name", "ad", "did you mean `add`?"),
        ("(λx:int. x) x", "name", "x", "unknown variable `x`"),
        ("given y : int; y", "name", "y", "declared twice"),
        ("add g y", "type", "g", "the function takes `int`"),
        ("y 1", "type", "y", "not a function"),
        ("(λf:int -{ω}-> int. 0) g", "type", "g", "`λx:T. g x`"),
        ("(λf:int -{ω}-> int. 0) ((λz:int. λx:int. x) 1)", "type", "(λz:int. λx:int. x) 1", "a λ"),
        ("(λf:int -{ω}-> int. 0) (λx:int. g)", "type", "λx:int. g", "the argument has type"),
        ("(λf:int -{2}-> int. f 1) g", "type", "2", "--semiring nat"),
        ("given h : int -{ -1 }-> int; h 1", "type", "-1", "no grade `-1`"),
        ("(λf:int -{1}-> int. 0) (λx:int. add x x)", "usage", "x", "ω ⪯ 1"),
        ("(λf:int -{0}-> int. 0) (λx:int. x)", "usage", "x", "1 ⪯ 0"),
        ("(λf:int -{1}-> int -{1}-> int. 0) (λa:int. λb:int. a)", "usage", "b", "is not used"),
        ("(λf:int -{0}-> int. 0) (λx:int. h x)", "name", "h", "unknown variable"),
        ("λx. x", "syntax", ".", "`x : int`"),
        ("λx:int -> int. x", "syntax", "->", "-{1}->"),
        ("λx:int→int. x", "syntax", "→", "needs a grade"),
        ("λx:int -{}-> int. x", "syntax", "-{}->", "no grade"),
        ("λx:bool. x", "syntax", "bool", "expected a type"),
        ("(λx:int. x", "syntax", "", "close the `(` on line 2"),
        ("y)", "syntax", ")", "no `(` is open"),
        ("y + 1", "syntax", "+", "no operators"),
        ("fun x:int. x", "syntax", ":", "in place of `fun`"),
        ("", "syntax", "", "expected a term"),
        ("y /* y", "syntax", "/*", "never closed"),
    ],
)
def test_each_mistake_is_one_error(term, code, place, words):
    report = check(ADD + term)
    (error,) = report.errors
    assert (error.code, report.source[error.span]) == (code, place)
    assert words in format_error(report.source, error)
    assert (report.main is None) == (code == "syntax")


def test_no_wrapper_is_suggested_where_it_would_not_help():
    term = "given g : (int -{1}-> int) -{1}-> int; (λf:(int -{ω}-> int) -{1}-> int. 0) g"
    (error,) = check(term).errors
    assert error.code == "type" and not error.help


def test_a_refused_raise_is_a_failed_t_sub():
    ((_, node),) = derive.check_file(example("paper/not-linear.lam")).failures()
    assert node.rule == "t-sub"


def test_any_string_of_tokens_gets_a_verdict():
    rng = random.Random(1)
    tokens = [*"\\λ():;,.xy1-{}→", "int", "given", "-{1}->", "-{7}->", "λx:int.", "x:int", "\0"]
    for _ in range(3000):
        report = check(" ".join(rng.choices(tokens, k=rng.randrange(9))))
        assert report.ok or all(format_error(report.source, error) for error in report.errors)


@pytest.mark.parametrize("term", ["\\x:int -{w}-> int.x", "λ x : (int) - { ω } → int . (x) ;"])
def test_spellings(term):
    assert (
        str(accepted(term, strategy="name").main.type) == "(int -{ω}-> int) -{1}-> int -{ω}-> int"
    )


@pytest.mark.parametrize(
    ("name", "options", "system"),
    [
        ("a.lam", {}, "λ-calculus over linear, by name"),
        ("A.LAM", {"system": "sharing", "strategy": "value"}, "λ-calculus over linear, by value"),
        ("<stdin>", {"semiring": "nat"}, "λ-calculus over nat, by name"),
        ("a.txt", {"strategy": "name"}, "λ-calculus over linear, by name"),
        ("a.Coe", {"semiring": "nat", "system": "sharing"}, "sharing"),
        ("<stdin>", {}, "modifiers"),
    ],
)
def test_which_language_a_file_is_in(name, options, system):
    assert check_bytes(b"7", name, **options).system == system


@pytest.mark.parametrize("options", [{"semiring": "real"}, {"semiring": []}, {"strategy": "need"}])
def test_a_wrong_option_is_an_error(options):
    with pytest.raises(derive.DeriveError, match="choose"):
        check("7", **options)


def test_a_program_loads_no_lambda_code():
    script = (
        "import sys; from tui.cli import run; run(['check', sys.argv[1]]);"
        "print([m for m in sys.modules if m.endswith(('.lam.syntax', '.algebra'))])"
    )
    command = [sys.executable, "-c", script, example("paper/figure.coe")]
    assert subprocess.check_output(command, encoding="utf-8").endswith("\n[]\n")


N = 5000
RIGHT = "int -{1}-> " * N + "int"
LEFT = "(" * N + "int" + " -{1}-> int)" * N
DEEP = {
    "arguments": ADD + "g (" * N + "y" + ")" * N,
    "spine": f"given f : {RIGHT}; f" + " 1" * N,
    "raised": f"(λf:{'int -{ω}-> ' * N}int. f) ({'λx:int. ' * N}x)",
    "left type": f"given g : {LEFT}; (λf:{LEFT}. f) g",
}


@pytest.mark.sweep
@pytest.mark.parametrize("term", DEEP.values(), ids=DEEP)
def test_deep_terms_and_types(term):
    first, second = (accepted(term, strategy="name") for _ in range(2))
    assert first.main.type == second.main.type
    assert hash(first.main.type) == hash(second.main.type)
    assert max(map(len, tree_lines(first.select(), depth=5, details=True))) < 1000


def test_deep_types_that_differ_at_the_end():
    (error,) = check(f"given g : {RIGHT} -{{1}}-> int; (λf:{RIGHT}. 0) g").errors
    assert error.code == "type" and len(error.message) < 400


def test_limits(monkeypatch):
    with pytest.raises(derive.LimitError, match="a grade"):
        check("given f : int -{99}-> int, y : int;" + "f (" * N + "y" + ")" * N, semiring="nat")
    monkeypatch.setattr(limits, "CONTEXT_ENTRIES", 5)
    with pytest.raises(derive.LimitError, match="too many variables"):
        check(ADD + "add y (g y)")
    monkeypatch.setattr(limits, "TOKENS", 3)
    with pytest.raises(derive.LimitError, match="past a limit"):
        check("(( 1 ))")


@pytest.mark.parametrize(
    ("suffix", "arrow"), [("txt", "int -{ω}-> int"), ("md", "ω"), ("html", "ω"), ("tex", "omega")]
)
def test_a_term_goes_through_export(cli, tmp_path, suffix, arrow):
    out = tmp_path / f"term.{suffix}"
    assert cli("export", example("language/keeps-grade.lam"), "--step", 1, "-o", out).status == 0
    assert all(part in out.read_text("utf-8") for part in ("t-sub", arrow))
