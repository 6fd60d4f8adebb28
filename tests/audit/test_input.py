"""Sources that are and are not the program, bad files, limits and fuzzing."""

import random

import pytest

from derive import auditor
from derive.auditor import Refusal
from derive.support import limits
from tests.audit.support import (
    as_bytes,
    certificate,
    lambda_certificate,
    passed,
    refused,
    text_of,
)

PROGRAM = """\
class B { int f; imm B é; }
class A { B field; B get[read^{l}](B^{res} b') { b' } }
static int unused(B b) { 2 - 1 }
given A a, B b, int spare;
expect read B;
a.get(b)
"""


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("a.get(b)", "a.get((a.field))", "the main expression differs"),
        ("2 - 1", "1 - 2", "the body of `unused` differs"),
        ("int f", "mut int f", "a primitive type takes no modifier"),
        ("imm B é", "B é", "the class `B` differs"),
        ("[read^{l}]", "[read]", "the method `A.get` differs"),
        ("^{l}", "^{res}", "the method `A.get` differs"),
        ("[read", "[imm", "the method `A.get` differs"),
        ("int unused", "void unused", "the method `unused` differs"),
        ("int spare", "bool spare", "the `given` variable `spare` differs"),
        (", int spare", "", "the certificate adds the `given` variable `spare`"),
        ("expect read B;", "", "`expect` differs"),
        ("given", "memory {} given", "`memory` differs"),
        ("given", "class D {} given", "the certificate lacks the class `D`"),
        ("given", "class B { int f; imm B é; } given", "it has the class `B` twice"),
        ("2 - 1", "{2} - 1", "syntax error in line 3, at `-`"),
        ("a.get(b)", "a.get(b) /* open", "syntax error in line 6"),
        ("a.get(b)", "a.get(b", "syntax error in line 7, at its end"),
        ("a.get(b)", "a.get(\x1b[31m)", "at `\\x1b`"),
    ],
)
def test_another_program_is_not_the_source(old, new, reason):
    assert old in PROGRAM
    assert reason in refused(certificate(PROGRAM), PROGRAM.replace(old, new))


@pytest.mark.parametrize("brackets", ["{}", "()"])
def test_an_if_in_brackets_is_a_guard_clause_too(brackets):
    text = "static int m(bool c) { if (c) return 1; 2 }"
    other = text.replace("if (c) return 1", "if (c) return 1".join(brackets))
    assert passed(certificate(text), text).has_source
    assert passed(certificate(text), other).has_source


def test_memory_and_lambda_terms_are_compared():
    text = "class B { int f; } memory { b = B(1); } 1 + 1"
    for other in (text.replace("B(1)", "B(2)"), text.replace("b =", "imm b =")):
        assert "`memory` differs" in refused(certificate(text, 1), other)
    assert "the main expression differs" in refused(certificate(text, 1), text[:-5] + "2")
    c = lambda_certificate("given y : int; (λx:int. x) y")
    assert "the main expression differs" in refused(c, "given y : int; (λz:int. z) y")
    assert "`y` differs" in refused(c, "given y : int -{1}-> int; (λx:int. x) y")
    assert "syntax error" in refused(c, text)


@pytest.mark.parametrize(
    "source",
    [
        *(PROGRAM.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        PROGRAM.encode("cp1252"),
        PROGRAM.encode() + b"// a stray byte: \xe9",
        PROGRAM.encode("cp1252") + b"// not in Windows-1252: \x81",
        PROGRAM.replace("\n", " // note\r\n") + "\x1a",
        PROGRAM.replace("\n", " // note\r").replace(" ", "\t\u00a0"),
        PROGRAM.replace("é", "e\u0301").replace("get", "g\u200bet"),
        PROGRAM.replace("fi", "ﬁ").replace("-", "−").replace("'", "′").replace("^", "ˆ"),
        PROGRAM.replace("imm B", "B^imm").replace("B field", "mut /* a */ B field"),
        PROGRAM.replace("a.get(b)", "{ (a).get({b;}); };"),
        "expect read B;" + PROGRAM.replace("expect read B;", ""),
    ],
    ids=lambda _: "",
)
def test_the_same_program_saved_otherwise_is_the_source(source):
    assert passed(certificate(PROGRAM), source).has_source


def test_a_lambda_term_in_unmarked_utf_16():
    assert passed(lambda_certificate("λx:int. x"), "λx:int. x".encode("utf-16-le")).has_source


def test_another_system_than_the_sources_is_pointed_out():
    text = text_of("paper/promotion-refused.coe")
    last = passed(certificate(text, system="standard"), text).lines()[-1]
    assert last.startswith("warning: the source asks for the system modifiers")
    assert "a certificate for standard" in last
    text = f"system standard;\n{text}"
    assert "warning" not in "".join(passed(certificate(text), text).lines())


def test_a_certificate_cut_anywhere_is_refused():
    data = as_bytes(certificate(PROGRAM)).replace(b"\\u00e9", "é".encode())
    messages = {refused(data[:length]) for length in range(1, len(data))}
    assert messages == {"the certificate is malformed: it is cut short"}


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "it is no JSON object"),
        (b"[]", "it is no JSON object"),
        (PROGRAM, "`derive export FILE -o X.json` makes one"),
        (bytes(range(256)), "it is no JSON object"),
        (b"{}", 'it lacks "format": "derive-certificate"'),
        (b'{"a": 1,\n oops, "b": 2}', "it is not JSON, at line 2, column 2"),
        (b'{"a": 1, "a": 1}', "an object has a key twice"),
        (b'{"a": ' + b"[" * 100_000, "nests too deep"),
        (b'{"a": ' + b"9" * 100_000 + b"}", "a number that is too long"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_file_that_is_no_certificate(data, reason):
    assert reason in refused(data)


def test_a_newer_version_is_refused_by_name():
    c = {"format": "derive-certificate", "version": 3, "proofs": []}
    assert "format version 3, and this auditor reads versions up to 2" in refused(c, status=2)


def test_the_tables_are_trees_with_nothing_left_over():
    c = certificate("1 + 2")
    one, two, plus = c["nodes"]

    def with_nodes(*nodes):
        return refused(c | {"nodes": list(nodes), "main": len(nodes) - 1})

    assert "nodes[2] needs an earlier node" in with_nodes(one, two, plus | {"premises": [0, 2]})
    assert "nodes[0] is used twice" in with_nodes(one, two, plus | {"premises": [0, 0]})
    assert "nodes[2] is in no derivation" in with_nodes(one, two, two, plus)
    assert "unknown key `span`" in with_nodes(one, two, plus | {"span": [0, 5]})
    assert "the rule has no `fresh` here" in with_nodes(one, two, plus | {"fresh": [1]})
    assert "a term that nothing uses" in refused(c | {"terms": [*c["terms"], ["null"]]})
    assert "a term is listed twice" in refused(c | {"terms": [*c["terms"], ["const", "1"]]})
    assert "needs earlier parts" in refused(c | {"terms": [*c["terms"], ["op", "-", 3]]})


@pytest.mark.parametrize(
    "name", ["if", "a b", "e\u0301", "ﬁ", "\x1b[2J", "\ud800", "1a", "a" * 9999]
)
def test_a_name_that_no_program_can_have(name):
    message = refused(certificate("1") | {"given": [[name, "int"]]})
    assert "given[0][0] cannot be" in message
    assert message.isprintable() and len(message) < 200


def test_the_limits_on_files_are_those_of_the_checker():
    ours = auditor.CERTIFICATE_BYTES, auditor.SOURCE_BYTES, auditor.SOURCE_TOKENS
    assert ours == (limits.CERTIFICATE_BYTES, limits.FILE_BYTES, limits.TOKENS)


def test_past_a_limit():
    c = certificate("1")
    assert "bytes in a certificate" in refused(b" " * (auditor.CERTIFICATE_BYTES + 1), status=2)
    assert "objects in a certificate" in refused(b"{}" * (auditor.JSON_OBJECTS + 1), status=2)
    assert "items in a certificate" in refused(b"[" * (auditor.JSON_ITEMS + 1), status=2)
    assert "bytes in a program" in refused(c, b" " * (auditor.SOURCE_BYTES + 1), status=2)
    assert "tokens in a program" in refused(c, b";" * (auditor.SOURCE_TOKENS + 1), status=2)
    assert "items in one list" in refused(c | {"terms": [0] * (auditor.LIST_LENGTH + 1)}, status=2)
    assert "accents on one letter" in refused(c, "a" + "\u0301\u0316" * 500_000, status=2)
    assert "binary" in refused(c, bytes(range(256)), status=2)
    doubling = [["const", "1"], *(["op", "+", i, i] for i in range(60))]
    assert "symbols in a term" in refused(c | {"terms": doubling}, status=2)


def test_an_endless_run_is_given_up(monkeypatch):
    monkeypatch.setattr("derive.audit.replay.REDUCTION_WORK", 10_000)
    c = certificate("while (true) {}", 3)
    assert passed(c | {"step": 303}).certificate["step"] == 303
    assert "moves in replaying a run" in refused(c | {"step": 3 * 10**17}, status=2)


FUZZED = [
    ("paper/e1.coe", 2),
    ("paper/promotion.coe", None),
    ("language/loop.coe", 5),
    ("language/seal-whole-class.coe", 4),
    ("language/recursion-copy.coe", 6),
    ("language/church.lam", 2),
    ("paper/subsumption.lam", None),
]


def survives(c, source):
    """Whether it passes. Any exception but a refusal, or a message unfit to print, is a fault."""
    try:
        lines = passed(c, source).lines()
    except Refusal as refusal:
        assert all(line.isprintable() for line in str(refusal).split("\n"))
        return False
    assert all(line.isprintable() for line in lines)
    return True


def scrambled(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, start = rng.randrange(len(data)), rng.randrange(len(data))
        piece = rng.choice([b"", bytes([rng.randrange(256)]), data[start : start + 9]])
        data[at : at + rng.choice([0, 1, 1, 6])] = piece
    return bytes(data)


@pytest.mark.parametrize(("name", "step"), FUZZED)
def test_fuzzed_bytes(name, step):
    rng, source = random.Random(name), text_of(name).encode()
    data = as_bytes(certificate(source.decode(), step, name=name))
    assert sum(survives(scrambled(rng, data), source) for _ in range(300)) < 100
    assert sum(survives(data, scrambled(rng, source)) for _ in range(150)) < 140


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], (dict, list)):
            yield from slots(value[key])


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "step"), FUZZED)
def test_fuzzed_values(name, step):
    """Values go where others were, mostly of their own kind so that they reach the rules."""
    rng, c = random.Random(name), certificate(text_of(name), step, name=name)
    everywhere = list(slots(c))
    values = [holder[key] for holder, key in everywhere]
    scalars = [v for v in values if not isinstance(v, (dict, list))]
    odd = [None, True, -1, 2**70, 1.5, "", "\x1b[2J", "σ0 B", "this", [], {}, [[]], [None] * 3]
    passes = 0
    for _ in range(800):
        changed = [(holder, key, holder[key]) for holder, key in rng.sample(everywhere, 2)]
        for holder, key, old in changed[: rng.randint(1, 2)]:
            alike = [v for v in scalars if type(v) is type(old)]
            holder[key] = rng.choice(alike if alike and rng.random() < 0.8 else odd)
        passes += survives(c, None)
        for holder, key, old in changed:
            holder[key] = old
    assert 0 < passes < 400
