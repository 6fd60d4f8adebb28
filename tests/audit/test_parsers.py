"""The auditor's parser and the checker's read every text alike, or both refuse it."""

import random
from collections import Counter

import pytest

import derive
from derive.api.certificates import to_certificate
from derive.audit.kernel import Terms, subterms
from derive.audit.parser import LambdaParser, ObjectParser
from derive.audit.refusal import Refusal, Wrong
from derive.audit.schema import Certificate
from derive.audit.source import confirm_source
from derive.audit.trampoline import unwound
from tests.audit.support import certificate, passed, refused
from tests.support import CLASSES

# A capital word stands for one of its lines, and a word in square brackets may be left out.
OBJECTS = {
    "PROGRAM": ["[HEADING] [HEADING] [;] [STATEMENTS]", "METHOD", "HEADING", "STATEMENTS"],
    "HEADING": [
        "class CLASS { [MEMBER] [;] [MEMBER] } [;]", "METHOD [;]", "system sharing ;",
        "given TYPE NAME ;", "given TYPE x , TYPE y ;", "expect TYPE ;",
        "memory { [OBJECT] }", "memory { OBJECT ; [;] [OBJECT] [;] }",
    ],
    "OBJECT": ["[MODIFIER] NAME = CLASS ( [VALUE] )", "NAME = CLASS ( VALUE , VALUE )"],
    "VALUE": ["ATOM", "1", "- VALUE", "( VALUE )", "{ [VALUE] [;] }"],
    "MEMBER": ["TYPE NAME ;", "TYPE NAME [RECEIVER] ( [PARAMETER] ) BODY", "METHOD"],
    "METHOD": ["static TYPE NAME ( [PARAMETER] ) BODY", "static int NAME [RECEIVER] ( ) BODY"],
    "BODY": ["BLOCK", "{ GUARD [;] [GUARD] [;] [STATEMENTS] }", "{ GUARD ; RETURN }"],
    "GUARD": ["if ( x ) RETURN", "if ( x ) RETURN [;] else GUARD", "{ GUARD }", "( GUARD )"],
    "RETURN": ["return [ATOM]", "{ return [E] [;] }", "{ x ; RETURN }", "{ GUARD ; RETURN }"],
    "RECEIVER": ["[ ]", "[ [MODIFIER] [LINKS] ]"],
    "PARAMETER": ["TYPE [LINKS] NAME", "TYPE x , TYPE [LINKS] y"],
    "LINKS": ["^{ [NAME] }", "^ { res , NAME }"],
    "TYPE": ["CLASS", "CLASS", "int", "boolean", "void", "MODIFIER CLASS", "CLASS ^ MODIFIER"],
    "MODIFIER": ["mut", "read", "imm", "caps"],
    "CLASS": ["A", "B", "A", "B", "given", "memory"],
    "NAME": ["x", "y", "f", "g'", "é", "imm", "res", "system", "memory", "expect", "for"],
    "BLOCK": ["{ [;] [STATEMENTS] }"],
    "STATEMENTS": ["STATEMENT [;]", "STATEMENT ; [;] STATEMENTS", "BLOCK STATEMENTS"],
    "STATEMENT": ["E", "E", "TYPE NAME = E", "--x.f", "--x.f;", "- - x.f"],
    "E": [
        "P", "P", "P", "P OPERATOR E", "P OPERATOR P OPERATOR P", "- P", "! E", "P . NAME = E",
        "if ( E ) E", "if ( x ) E [;] else E", "while ( x ) E", "NAME = E", "( NAME ) = E",
        "for ( TYPE NAME = E ; E ; E ) E", "for ( E )", "return [E]",
    ],
    "P": ["ATOM", "ATOM", "ATOM", "( E )", "BLOCK", "P . NAME", "P . NAME ( [E] )", "NAME ( [E] )",
          "new CLASS ( E , E )"],
    "ATOM": ["NAME", "0", "007", "9223372036854775808", "true", "null", "this"],
    "OPERATOR": ["+", "-", "*", "<", ">=", "==", "!=", "&&", "||"],
}  # fmt: skip
LAMBDAS = {
    "PROGRAM": ["[GIVEN] [GIVEN] E [;]"],
    "GIVEN": ["given NAME : TYPE ;", "given x : TYPE , y : TYPE ;"],
    "TYPE": ["int", "int", "( TYPE )", "TYPE ARROW TYPE"],
    "ARROW": ["-{1}->", "- { ω } →", "-{w}->", "-{00}->", "-{ 1 }→", "-{ /**/ 1 }->"],
    "E": ["NAME", "NAME", "07", "( E )", "E E", "λ NAME : TYPE . E", "\\ NAME : TYPE . E"],
    "NAME": ["x", "y", "w", "ω", "if", "aλ", "x'"],
}


def generated(rng, grammar):
    """A text of the grammar, with a token or two out of place in half of them."""
    tokens, todo = [], ["PROGRAM"]
    while todo and len(tokens) < 150:
        word = todo.pop()
        if word[0] == "[" and len(word) > 1:
            todo += [word[1:-1]] * (rng.random() < 0.5)
        elif word in grammar:
            todo += reversed(rng.choice(grammar[word]).split())
        else:
            tokens.append(word)
    for _ in range(rng.choice([0, 0, 1, 2]) if tokens else 0):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randrange(2)] = rng.choice([[rng.choice(tokens)], [";"], ["", ""]])
    return "".join(token + rng.choice([" "] * 12 + ["", "\n", "/**/"]) for token in tokens)


def auditor_reads(text, name):
    is_lambda = name.endswith(".lam")
    try:
        parser = LambdaParser(text, Terms()) if is_lambda else ObjectParser(text, Terms(), False)
        program = unwound(parser.program())
    except Wrong:
        return False
    # The auditor leaves this to the placement of t-return, which no certificate gets past.
    return all(e.kind != "return" for e in subterms(program["expression"]))


def compare(text, name):
    report = derive.check(text, name=name, **({"system": "sharing"} if name == "p.coe" else {}))
    if any("grade" in error.message for error in report.errors) and not auditor_reads(text, name):
        return "refused"  # what is no grade is a fault of typing to the checker
    assert auditor_reads(text, name) == (report.main is not None), text
    if report.main is None:
        return "refused"
    try:
        c = Certificate(to_certificate(report).encode())
    except (Refusal, Wrong):  # such as a name that is declared twice
        assert not report.ok, text
        return "read"
    try:
        confirm_source(c, text.encode())
    except Refusal as refusal:
        assert not report.ok and "twice" in str(refusal), text
    return "read alike"


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("grammar", "name", "texts"), [(OBJECTS, "p.coe", 2500), (LAMBDAS, "p.lam", 600)]
)
def test_generated_text(grammar, name, texts):
    rng = random.Random(11)
    outcomes = Counter(compare(generated(rng, grammar), name) for _ in range(texts))
    assert min(outcomes["refused"], outcomes["read alike"]) > texts / 10, outcomes


@pytest.mark.parametrize(
    "text",
    [
        "static int g[]() { 1 } static int h[mut]() { 2 }",
        "memory { b = B((-1)); c = B({1}); d = B(-{(2);}); }",
        "static int f(int n) { if (n < 0) return 0; else if (n < 5) { return 1 } f(n - 5) } f(7)",
        "given B x; - -x.f; 1 + --x.f; (--x.f);",
    ],
)
def test_an_odd_way_to_write_a_program(text):
    assert passed(certificate(CLASSES + text), CLASSES + text).has_source


@pytest.mark.parametrize(
    ("text", "other"),
    [("1", ";1"), (CLASSES + "given B x; - -x.f;", CLASSES + "given B x; --x.f;")],
)
def test_what_is_no_program_is_no_source(text, other):
    assert derive.check(other).main is None
    assert "syntax error" in refused(certificate(text), other)
