"""The auditor and the checker agree, though they share no code."""

import random
import re
from itertools import islice

import pytest

import corpus
import derive
from derive.api.certificates import to_certificate
from derive.auditor import Refusal
from tests import workloads
from tests.audit.support import (
    SYSTEMS,
    calculi,
    certificate,
    each_step,
    lambda_certificate,
    passed,
    refused,
    sample,
    unmarked,
)
from tests.generator import random_program
from tests.support import CLASSES, each_example


def agree(text, most_steps=None, **options):
    report = derive.check(text, **options)
    if report.main is None:
        return
    if not report.ok:
        message = refused(to_certificate(report))
        places = [f"node {address}," for address, _ in report.failures()]
        assert message.startswith((*places, "the declarations")) or "grade" in str(report.errors)
        refused(unmarked(certificate(text, **options)))
        return
    for each in (report, *islice(each_step(report), most_steps)):
        written = to_certificate(each)
        assert passed(written).judgements == passed(written, text).judgements


@each_example()
def test_the_corpus(path):
    agree(path.read_text(encoding="utf-8"), 3, name=path.name)


@pytest.mark.sweep
@each_example()
def test_the_corpus_in_every_system_and_at_every_step(path):
    for options in calculi(path.name):
        agree(path.read_text(encoding="utf-8"), 300, **options)


@pytest.mark.parametrize("imperative", [False, True])
@pytest.mark.parametrize("seed", sample(range(20), 2))
def test_random_programs(seed, imperative):
    for runnable in (True, False):
        text = random_program(seed, runnable=runnable, imperative=imperative)
        for system in SYSTEMS:
            agree(text, 40 if system == "modifiers" else 8, system=system)


@pytest.mark.parametrize(
    "text",
    [
        "static void f() { 1 } void v = f(); f() == f()",
        "static void f() { if (true) 1 else false } f(); f()",
        "class V { void v; } static void f() { new B(1) } V x = new V(f()); x.v = if (true) 2; x",
        "memory { x = B(1); } B z = x; { B x = null; B x' = z; x }",
        "memory { w1 = B(-1); w3 = B(2) } new C(new B(w1.f * -w3.f), new B(0))",
        "B b = new B(1); while (b.f < 3 && !(b == null) || false) b.f = b.f + 1; b.f != 3",
        "9223372036854775807 + 1 <= 9223372036854775808 - 007",
        "static int f(int n) { if (n <= 0) return 0; int m = n - 1; return f(m) } f(2)",
        "static void f(boolean b) { if (b) { return; } if (!b) return else return } f(false)",
        "class A { A^imm m[read ^{l}](A^imm^{res, l} a) { a } static int m() { 1 } }; m()",
        "given B imm, B given; imm B read = null; {imm}.f + {given.f} {1} (2)",
        "if (true) if (false) 1; else 2",
        "C c = null; c.f1 = new B(1)",
        "memory {}",
        "-1",
        "",
    ],
)
def test_corners_of_the_language(text):
    assert derive.check(CLASSES + text).ok
    for system in SYSTEMS:
        agree(CLASSES + text, system=system)


def test_random_recursive_methods_have_the_least_signatures():
    rng, accepted = random.Random(3), 0

    def expression(depth):
        kinds = ["a", "b", "c", "new N(null)"]
        kinds += ["m0(#, #, #)", "m1(#, #, #)", "m2(#, #, #)", "{#.n = #; #}", "{#; #}"] * (
            depth > 0
        )
        return re.sub("#", lambda _: expression(depth - 1), rng.choice(kinds))

    for _ in range(150):
        text = "class N { N n; }"
        for name in ("m0", "m1", "m2"):
            links = rng.choices(["", "^{res}", "^{l}"], [12, 1, 1], k=3)
            body = f"if (true) {expression(1)} else {expression(2)}"
            text += "static N {}(N{} a, N{} b, N{} c) {{ {} }}".format(name, *links, body)
        if derive.check(text).ok:
            accepted += passed(certificate(text), text).has_source
    assert accepted > 50


def random_term(rng, t, scope, depth):
    """A term of the type `t`, which is "int" or (T, grade, T), if the grades happen to fit."""

    def show(u):
        return u if u == "int" else f"({show(u[0])} -{{{u[1]}}}-> {show(u[2])})"

    fitting = [x for x, u in scope.items() if u == t]
    if fitting and rng.random() < 0.6:
        return rng.choice(fitting)
    if depth > 0 and rng.random() < 0.6:
        u = rng.choice(["int", ("int", rng.choice("01ww2"), "int")])
        function = random_term(rng, (u, "1", t), scope, depth - 1)
        return f"({function}) ({random_term(rng, u, scope, depth - 1)})"
    if t == "int":
        return str(rng.randrange(3))
    x = rng.choice("xyf")
    return f"λ{x}:{show(t[0])}. {random_term(rng, t[2], scope | {x: t[0]}, depth)}"


def test_random_lambda_terms():
    rng, verdicts = random.Random(1), set()
    for _ in range(120):
        given = rng.choice([{}, {}, {"y": "int"}])
        text = "given y : int; " * len(given) + random_term(rng, "int", given, 3)
        for options in calculi("term.lam"):
            report = derive.check(text, **options)
            verdicts.add(report.ok)
            agree(text, **options)
    assert verdicts == {True, False}


def test_corners_of_lambda_terms():
    text = "given aλb : int; given if : int - {01} → int; (λω:int. \\w:int. if ω) aλb 007;"
    assert passed(lambda_certificate(text, semiring="nat"), text).judgements[0].endswith(": int")


@pytest.mark.parametrize("programs", sample([200, 1200], 1))
def test_the_verdicts_agree_on_programs_with_a_word_changed(programs):
    rng, verdicts = random.Random(2), []
    texts = [p.read_text(encoding="utf-8") for p in corpus.programs() if p.name.endswith(".coe")]
    words = [re.findall(r"[\w']+|[<>=!]=|&&|\|\||\S", re.sub("//.*", "", t)) for t in texts]
    while len(verdicts) < programs:
        tokens = list(rng.choice(words))
        at = rng.choice([i for i, token in enumerate(tokens) if token[0].isalnum()])
        if rng.random() < 0.3:
            tokens.insert(at, rng.choice(["imm", "caps", "read", "mut", "return"]))
        else:
            tokens[at] = rng.choice([*filter(str.isalnum, tokens), "null", "void", "true"])
        text, system = " ".join(tokens), rng.choice([None, *SYSTEMS])
        report = derive.check(text, system=system)
        if report.main is not None:
            try:
                verdicts.append(bool(passed(unmarked(certificate(text, system=system)), text)))
            except Refusal:
                verdicts.append(False)
            assert verdicts[-1] == report.ok, text
    assert programs / 12 < sum(verdicts) < programs * 11 / 12


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("shape", "size"), [("chain", 3000), ("nested", 3000), ("ring", 1500), ("wide", 100)]
)
def test_large_programs_need_no_call_stack(shape, size):
    text = getattr(workloads, shape)(size)
    assert sum(passed(certificate(text), text).rules.values()) > size


@pytest.mark.sweep
def test_deep_runs_need_no_call_stack():
    text = "class N { N next; }" + "new N(" * 3000 + "null" + ")" * 3000
    assert passed(certificate(text, 1500), text).rules["t-obj"] == 1500
    term = "(λx:int. x) (" * 3000 + "1" + ")" * 3000
    assert passed(lambda_certificate(term, 1000, strategy="value"), term).rules["t-app"] == 2000
