"""A judgement with no proof, against all that the rules derive, found by brute force."""

from itertools import product

import pytest

from derive.audit import kernel as k
from derive.coe.written.parser import ObjectJudgementParser
from derive.core.errors import Span
from derive.core.source import Source
from derive.written.document import Scope, Setting, Text
from tests.written.support import audited, statuses

HEAD = "class B { int f; } class C { B f1; B f2; } class D { imm B g; B h; }"
B, IMM = k.Type("B", "mut"), k.Type("B", "imm")
FIELDS = {"B": {"f": k.INT}, "C": {"f1": B, "f2": B}, "D": {"g": IMM, "h": B}}
MODIFIERS = ("mut", "read", "imm", "caps", k.SEAL)
LINKS = ("{res}", "{l1}", "{l2}")
TERMS = [
    ("new C(x, y)", "C"),
    ("new C(new C(x, x).f1, y).f2", "B"),
    ("new D(x, y).g", "B"),
    ("new D(x, y).h", "B"),
    ("x.f = y.f", "int"),
    ("{read B z = x; y.f = z.f; y}", "B"),
    ("{caps C z = new C(x, x); y}", "B"),
    ("if (x.f < 0) x else y", "B"),
]


def key(context, t):
    numbers = {k.RES: 0}
    entries = sorted(context.items())
    return t, tuple((x, u, numbers.setdefault(link, len(numbers))) for x, (u, link) in entries)


def everything(rules, term, scope):
    """Every judgement about the term, by trying every rule with every premise and type."""
    types = [k.INT, k.BOOL, *(k.Type(c, m) for c in FIELDS for m in MODIFIERS)]
    scopes = [scope] * len(term.parts)
    if term.kind == "let":
        scopes[1] = scope | {term.labels[1]: [rules.declared(term.labels[0])]}
    parts = [everything(rules, e, inner) for e, inner in zip(term.parts, scopes, strict=True)]
    own = [row.name for row in rules.rules_for(term)]
    asked = scope[term.labels[0]] if term.kind == "var" else [k.NO_TYPE]
    todo = list(product(own, asked, product(*parts)))
    found = {}
    for rule, t, premises in todo:
        gives, _ = rules.judge(rule, k.Judgement({}, term, t), premises)
        if gives and found.setdefault(key(gives.context, gives.type), gives) is gives:
            todo += [("t-sub", u, [gives]) for u in types]
            others = ("t-imm", "t-prom", "t-recov-iso", "t-recov-imm")
            todo += [(other, k.NO_TYPE, [gives]) for other in others]
    return list(found.values())


def written(t):
    return f"{t.name}^{t.modifier}" if t.modifier else t.name


def is_within(proved, claim):
    if k.oversharing(proved, claim):
        return False
    return all(claim[x][0] == t for x, (t, _) in proved.items())


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("system", "text", "result"),
    [*(("modifiers", *term) for term in TERMS), *(("recovery", *term) for term in TERMS[2:4])],
)
def test_every_claim_gets_the_status_that_it_deserves(system, text, result):
    grammar, line = ObjectJudgementParser(False), f"⊢ {text} : {result}"
    term = grammar.statement(Text(line, Source(line), Span(0, len(line))), Scope(), Setting()).term
    rules = k.Objects(system, grammar.terms, FIELDS)
    modifiers = MODIFIERS if system == "modifiers" else MODIFIERS[:3]
    variables = [k.Type("B", m) for m in modifiers]
    derivable = everything(rules, term, {"x": variables, "y": variables})
    keys = {key(j.context, j.type) for j in derivable}
    results = [k.INT] if result == "int" else [k.Type(result, m) for m in MODIFIERS[:4]]
    lines, deserved = [], []
    classes = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)]
    for t, x, y, links in product(results, variables, variables, classes):
        claim = {"x": (x, links[0]), "y": (y, links[1])}
        entries = (f"{v} :{LINKS[n]} {written(u)}" for v, (u, n) in claim.items())
        lines.append(f"{', '.join(entries)} ⊢ {text} : {written(t)}")
        hides_nothing = any(j.type == t and is_within(j.context, claim) for j in derivable)
        is_derivable = key(claim, t) in keys
        deserved.append("derived" if is_derivable else "unproved" if hides_nothing else "invalid")
    got = statuses(audited("\n".join(lines), HEAD, system=system))
    assert [(line, a, b) for line, a, b in zip(lines, got, deserved, strict=True) if a != b] == []
