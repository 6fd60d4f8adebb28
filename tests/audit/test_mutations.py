"""Every field of a certificate is altered in turn, and only a change of no meaning may pass."""

import re
from pathlib import Path

import pytest

from derive.auditor import SUBJECTS, Refusal
from tests.audit import support
from tests.audit.support import certificate, passed

WORDS = ["int", "void", "B", "C", "imm B", "read B", "caps B", "σ1 B", "null", "?", "x", "res"]
WORDS += ["0", "1", "ω", "mut", "imm", "sharing", "recovery", "lambda-value", "nat"]


def places(value, path=()):
    """Each container with each of its keys, and the kind of field that this is."""
    keys = value if isinstance(value, dict) else range(len(value))
    for key in list(keys):
        kind = (*path, key) if isinstance(key, str) else path
        yield value, key, kind
        if isinstance(value[key], (dict, list)):
            yield from places(value[key], kind)


def replacements(value, kind, turn):
    if isinstance(value, bool) or value is None:
        return [0, "B", [], ["res"]]
    if isinstance(value, int):
        return [value + 1, value - 1, 0, None, float(value), bool(value)]
    if isinstance(value, str):
        pool = list(SUBJECTS) if kind[-1] == "rule" else WORDS
        return [f"{value}x", f"imm {value}", None, *(pool[(turn + i) % len(pool)] for i in (0, 5))]
    if isinstance(value, list):
        return [value[1:], value[:-1], value + value[-1:], value[::-1], None]
    return [{k: v for k, v in value.items() if k != key} for key in value] + [value | {"note": 1}]


def meaning(c):
    """What is left without the orders and the numbers that mean nothing."""

    def classes(links):
        return [link if link in (0, None) or isinstance(link, str) else links.index(link) + 1
                for link in links]  # fmt: skip

    def unsealed(t):
        return re.sub(r"σ\d+", "σ", str(t))

    def node(n):
        context = sorted(entry for entry in n["context"] if entry[2] != "0")
        variables = [(x, unsealed(t)) for x, t, _ in context]
        judgement = variables, classes([link for *_, link in context]), n["term"]
        groups = sorted(map(sorted, n.get("groups", [])))
        return n["rule"], sorted(n["premises"]), judgement, unsealed(n["type"]), groups

    def method(m):
        parameters = [(x, t, links and sorted(set(links))) for x, t, links in m["parameters"]]
        return m["name"], m["returns"], m["root"], parameters, classes(m["signature"])

    return c | {
        "nodes": [node(n) for n in c["nodes"]],
        "methods": sorted(map(method, c.get("methods", []))),
        "classes": sorted((k["name"], k["fields"]) for k in c.get("classes", [])),
        "given": sorted(c["given"]),
        # The same derivation may be one of another system too. The report says which it checked.
        "system": None,
        "semiring": None,
    }


CASES = [
    ("paper/figure.coe", None, {"system": "sharing"}),
    ("paper/call.coe", None, {"system": "standard"}),
    ("paper/call.coe", None, {}),
    ("paper/e1.coe", None, {}),
    ("paper/increment.coe", None, {"system": "recovery"}),
    ("language/annotation-spreads.coe", None, {}),
    ("language/branches-join.coe", None, {}),
    ("language/loop.coe", 3, {}),
    ("language/memory-imm.coe", None, {}),
    ("language/seal-whole-class.coe", 4, {}),
    ("version2/early-return.coe", None, {}),
    ("version2/held.coe", 9, {}),
    ("paper/subsumption.lam", None, {}),
    ("paper/counting.lam", None, {"semiring": "nat", "strategy": "value"}),
    ("language/keeps-grade.lam", 1, {}),
]


def text_of(name):
    stored = Path(__file__).parent / name
    return stored.read_text(encoding="utf-8") if stored.exists() else support.text_of(name)


@pytest.mark.parametrize(
    ("name", "step", "options"),
    [
        pytest.param(*case, marks=() if i % 4 == 0 else pytest.mark.sweep)
        for i, case in enumerate(CASES)
    ],
)
def test_each_change_of_meaning_is_refused(name, step, options):
    text = text_of(name)
    c = certificate(text, step, name=name, **options)
    meant, refusals = meaning(c), set()
    for turn, (holder, key, kind) in enumerate(list(places(c))):
        original = holder[key]
        for holder[key] in replacements(original, kind, turn):
            try:
                result = passed(c, text)
            except Refusal:
                refusals.add(kind)
            else:
                assert meaning(c) == meant, (kind, original, holder[key])
                assert c["system"] in result.lines()[0]
        holder[key] = original
    assert refusals == {kind for _, _, kind in places(c)}


def test_the_cases_have_every_kind_of_field():
    found = set()
    for name, step, options in CASES:
        c = certificate(text_of(name), step, name=name, **options)
        found |= {kind[-1] for holder, key, kind in places(c) if holder[key]}
    assert found >= {"fresh", "renaming", "groups", "seal", "signature", "parameters", "fields"}
    assert found >= {"memory", "expect", "given", "step", "semiring"}
