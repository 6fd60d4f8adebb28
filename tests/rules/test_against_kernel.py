"""Each displayed rule for expressions, interpreted, gives what the kernel's rule gives."""

import random

import pytest

from derive.api.rulebook import rules_of
from derive.audit import kernel as k
from derive.coe.rules.checking import changes_of
from derive.coe.rules.rule import our_rules
from derive.coe.syntax.types import SYSTEMS
from derive.coe.typing.rules import RULES
from derive.coe.written.changed import changed_system
from tests.rules.support import changes_in, edited

EACH_RULE = [(system, name) for system in SYSTEMS for name in our_rules(system)]
DECLARED = ["B", "imm B", "read B", "caps B", "int"]
# For each kind of term: the labels that it may have, each with its numbers of parts.
SHAPES = {
    "var": [(["x"], 0)],
    "const": [(["1"], 0), (["true"], 0), (["{}"], 0)],
    "null": [([], 0)],
    "field": [([f], 1) for f in "fgn"],
    "assign": [([f], 2) for f in "fgn"],
    "new": [(["B"], 3), (["U"], 0), (["W"], 1)],
    "call": [([f"m{n}"], n + 1) for n in range(3)],
    "static": [([f"m{n}"], n) for n in range(3)],
    "let": [([t, "x"], 2) for t in DECLARED],
    "seq": [([], 2)],
    "op": [(["+"], 2), (["<"], 2), (["&&"], 2), (["!"], 1), (["=="], 2), (["!="], 2)],
    "if": [([], 2), ([], 3)],
    "while": [([], 2)],
    "return": [([], 0), ([], 1)],
    "set": [(["x"], 1)],
    "jump": [([], 0), ([], 1)],
    "frame": [([t], 1) for t in DECLARED],
}
SHAPES["for"] = SHAPES["held"] = SHAPES["let"]


class Inferences:
    """Random inferences, written for the kernel, over random method signatures."""

    def __init__(self, system, rng):
        self.rng, terms = rng, k.Terms()
        self.kernel = kernel = k.Objects(system, terms, {"B": {}, "U": {}, "W": {}})
        kernel.fields["B"] = dict(
            zip("fgn", map(kernel.declared, ("B", "imm B", "int")), strict=True)
        )
        kernel.fields["W"] = {"f": kernel.declared("B")}
        self.declared = list(map(kernel.declared, DECLARED))
        self.references = self.declared[:4] + [k.Type("B", k.SEAL)] * (system == "modifiers")
        self.types = [*self.references, k.INT, k.BOOL, k.VOID, k.NULL, k.BOTTOM, k.Type("W", "mut")]
        for n in range(3):
            self._method(f"m{n}", {})
            self._method(f"B.m{n}", {"this": rng.choice(self.declared[:4])})

    def _method(self, name, receiver):
        parameters = receiver | {
            f"p{i}": self.rng.choice(self.declared) for i in range(int(name[-1]))
        }
        body = self.kernel.terms.make("null")
        returns = self.rng.choice(self.declared)
        self.kernel.methods[name] = k.Method(parameters, self._context(parameters), returns, body)

    def _context(self, scope):
        chosen = [(x, t) for x, t in scope.items() if self.rng.random() < 0.6]
        return k.close((x, t, [self.rng.choice(["res", "res", 1, 2])]) for x, t in chosen)

    def one(self, name):
        rng, kernel, row = self.rng, self.kernel, self.kernel.table[name]
        make = kernel.terms.make
        term = make("var", ["e"])
        while row.kinds and not (row.types(term) and term.labels != ("e",)):
            kind = rng.choice(row.kinds)
            labels, count = rng.choice(SHAPES[kind])
            parts = [make("const", [text]) for text in ("true", "1", "2")[:count]]
            term = make(kind, labels, parts)
        parts = kernel.about(name, term)
        types = [rng.choice(rng.choice([self.references, self.types])) for _ in parts]
        if row.premise_types and rng.random() < 0.8:
            types = self._wanted(name, term, types)
        # Some scopes have only imm and caps variables, or recovery would hardly ever apply.
        usual = self.references + self.references[:1] * 4
        pool = self.references[1:4:2] if rng.random() < 0.25 else usual
        scope = {x: rng.choice(pool) for x in "xyz"}
        if term.bound and rng.random() < 0.9:
            scope[term.bound] = kernel.declared(term.labels[0])
        elif term.kind in ("set", "jump"):
            scope[term.mentioned[0]] = types[0] if types else k.VOID
        if term.kind in ("set", "jump") and types and types[0] in (k.NULL, k.BOTTOM):
            return self.one(name)  # no variable has such a type
        pairs = zip(parts, types, strict=True)
        premises = [k.Judgement(self._context(scope), part, t) for part, t in pairs]
        claimed = rng.choice(self.types) if name == "t-sub" else k.NO_TYPE
        context = {"x": (scope["x"], k.RES)} if name == "t-var" else {}
        return k.Judgement(context, term, claimed), premises

    def _wanted(self, name, term, types):
        try:
            wanted = self.kernel.premise_types(name, term, types)
        except k.Unmet:
            return types
        return [t if u in (k.ANY, k.DROPPED) else u for t, u in zip(types, wanted, strict=True)]


def outcome(system, name, claim, premises):
    try:
        gives = system.apply(name, claim, premises)
    except k.Unmet:
        return None
    classes = {k.RES: {"res"}}
    for x, (t, link) in gives.context.items():
        classes.setdefault(link if system.has_links else k.RES, set()).add((x, t))
    return gives.type, frozenset(map(frozenset, classes.values()))


def disagreements(changes, name, rounds):
    """The inferences on which an interpreted rule is not the kernel's, and how many it passes."""
    rng, found, passed = random.Random(name), [], 0
    for _ in range(rounds):
        inferences = Inferences(changes.system, rng)
        interpreted = changed_system(changes, inferences.kernel)
        for _ in range(15):
            claim, premises = inferences.one(name)
            expected = outcome(inferences.kernel, name, claim, premises)
            passed += expected is not None
            if outcome(interpreted, name, claim, premises) != expected:
                found.append((claim, premises, expected))
    return found, passed


@pytest.mark.parametrize("rounds", [8, pytest.param(100, marks=pytest.mark.sweep)])
@pytest.mark.parametrize(("system", "name"), EACH_RULE)
def test_a_displayed_rule_is_the_kernels(system, name, rounds):
    changes = changes_of(system, "the rulebook", [our_rules(system)[name]])
    found, passed = disagreements(changes, name, rounds)
    assert not found[:1]
    assert passed >= rounds / 2


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("t-while", "void", "bool"),
        ("t-while", "caps or σ", "caps"),
        ("t-if", "Γ₁ + Γ₂", "Γ₁ ⊕ Γ₂"),
        ("t-block", "X ∪ {ℓ}", "{ℓ}"),
        ("t-prom", "mut ≤", "read ≤"),
        ("t-frame", "{res}", "∅"),
    ],
)
def test_a_mistake_in_the_rulebook_would_show(name, old, new):
    found, _ = disagreements(changes_in(edited(name, old, new)), name, 8)
    assert found


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_rulebook_has_the_rules_of_the_kernel_and_of_the_checker(system):
    rows = {name: row for name, row in k.OBJECT_RULES.items() if system in row.systems}
    assert {rule.name for rule in rules_of(system)} == rows.keys() <= RULES.keys()
    for_expressions = {
        name
        for name, row in rows.items()
        if not row.stored and name != "t-share" and set(row.kinds) <= SHAPES.keys()
    }
    assert our_rules(system).keys() == for_expressions
    for rule in rules_of("modifiers"):
        assert rule.is_ours == (k.OBJECT_RULES[rule.name].origin == "ours")
