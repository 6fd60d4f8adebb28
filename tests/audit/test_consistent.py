"""A forger changes one modifier, seal, check or sharing class, and recomputes all that follows."""

import json
import random
import re
from collections import Counter
from pathlib import Path

import pytest
from msgspec.structs import replace

import derive
from derive.api.certificates import to_certificate
from derive.audit.kernel import RES
from derive.coe.eval.machine import Machine
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import VOID, Type
from derive.coe.type_checker import make_report
from derive.coe.typing.configuration import derive_configuration
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.program import methods_of, program_of
from tests.audit.forging import Forger, insert, remove, tidy
from tests.audit.support import certificate, lambda_certificate, nodes, passed, refused
from tests.generator import random_program
from tests.support import CLASSES

FORGED = Path(__file__).parent / "forged"


@pytest.mark.parametrize(
    ("name", "node", "condition"),
    [
        ("discard", "node 2, t-discard", "its own type `B` must stay as it is here"),
        ("frozen", "node 6, t-obj", "`x` is mut in the run"),
        ("two-seals", "node 2, t-block", "`w1` is sealed in one operand of ⊕, and another has"),
    ],
)
def test_what_the_first_release_passed(name, node, condition):
    for source in (None, (FORGED / f"{name}.coe").read_bytes()):
        message = refused((FORGED / f"{name}.json").read_bytes(), source)
        assert message.startswith(node) and condition in message


def parts_of(e):
    found, todo = [], [e]
    while todo:
        found.append(todo.pop())
        todo += s.subterms(found[-1])
    return found


def with_part(e, old, new):
    if e is old:
        return new
    return s.with_subterms(e, tuple(with_part(part, old, new) for part in s.subterms(e)))


def other_modifier(rng, t):
    return t.at(rng.choice(["mut", "read", "imm", "caps"])) if t.modifier else VOID


def a_check(rng, configuration, t):
    """One is dropped, or is against another type, or drops its value."""
    checks = [e for e in parts_of(configuration.term) if isinstance(e, s.Checked)]
    old = rng.choice(checks or [s.Checked(configuration.term.span, configuration.term, t)])
    other = replace(old, type=other_modifier(rng, old.type))
    new = rng.choice([old.term, other, replace(other, term=old), replace(old, type=VOID)])
    return replace(configuration, term=with_part(configuration.term, old, new)), t


def a_discard(rng, configuration, t):
    old = rng.choice(parts_of(configuration.term))
    term = with_part(configuration.term, old, s.Checked(old.span, old, VOID))
    return replace(configuration, term=term), VOID if old is configuration.term else t


def a_seal(rng, configuration, t):
    """A reference is promoted where it is used, which seals its whole class."""
    classes = {
        o.reference.text: o.written.type.name for o in configuration.memory.objects if o.created
    }
    uses = [e for e in parts_of(configuration.term) if isinstance(e, s.Var) and e.name in classes]
    if not uses:
        return configuration, t
    old = rng.choice(uses)
    new = s.Checked(old.span, old, Type(classes[old.name], "caps"))
    return replace(configuration, term=with_part(configuration.term, old, new)), t


def the_type(rng, configuration, t):
    return configuration, other_modifier(rng, t)


def a_reference(rng, configuration, t):
    """It is frozen with all that it reaches, or thawed."""
    objects = {o.reference.text: o for o in configuration.memory.objects}
    todo = [rng.choice(list(objects))]
    m = "mut" if objects[todo[0]].written.type.modifier == "imm" else "imm"
    while todo:
        o = objects[x := todo.pop()]
        if o.written.type.modifier != m:
            objects[x] = replace(o, written=replace(o.written, type=o.written.type.at(m)))
            todo += [v.name for v in o.values if isinstance(v, s.Var) and m == "imm"]
    memory = replace(configuration.memory, objects=tuple(objects.values()))
    return replace(configuration, memory=memory), t


def derived(first, step, configuration, t):
    program = program_of(first)
    main = derive_configuration(program.table, program.signatures, configuration, t, Demand("main"))
    return make_report(first.source, program, main, methods_of(first), step)


def test_the_checker_as_the_forger_of_a_step():
    """It derives an altered configuration, so every rule holds, and only the run can tell."""
    caught = Counter()
    for seed in range(12):
        rng, text = random.Random(seed), random_program(seed, statements=3)
        first = derive.check(text)
        run = Machine(first)
        run.reach(25)
        for n in rng.sample(range(1, len(run.steps) + 1), min(4, len(run.steps))):
            # A run numbers its links otherwise, so this is derived as the forgeries are.
            honest = to_certificate(derived(first, n, run.configuration(n), first.main.type))
            passed(honest, text)
            for alter in (a_check, a_seal, a_discard, the_type, a_reference):
                report = derived(first, n, *alter(rng, run.configuration(n), first.main.type))
                if report.ok and (forged := to_certificate(report)) != honest:
                    assert refused(forged, text).startswith("node "), (seed, n)
                    caught[alter.__name__] += 1
    assert len(caught) == 5 and min(caught.values()) >= 3, caught


def test_a_program_that_is_typable_only_after_some_steps():
    """A modifier of the program is changed, and it is run though the checker refuses it."""
    caught = 0
    for seed in range(24):
        rng, text = random.Random(seed), random_program(seed % 8, statements=3)
        start = text.index("memory")
        at = rng.choice([m.start() for m in re.finditer(r"(?m)^[BCDN] ", text[start:])] or [None])
        if at is not None:
            text = f"{text[: start + at]}{rng.choice(['caps', 'imm'])} {text[start + at :]}"
        first = derive.check(text)
        if {error.code for error in first.errors} - {"promotion", "linearity"} or first.ok:
            continue
        run = Machine(first)
        run.reach(40)
        for n in range(1, len(run.steps) + 1, 4):
            if (report := run.report(n)).ok:
                refused(to_certificate(report), text)
                caught += 1
    assert caught > 10


class Liar(Forger):
    """At one node, it moves a variable to another sharing class."""

    def __init__(self, c, rng):
        super().__init__(c)
        self.rng = rng
        self.at = rng.choice([a for n, a in self.addresses.items() if n.judgement.context])

    def lie(self, n, context):
        x = self.rng.choice(list(context))
        t, link = context[x]
        links = [other for _, other in context.values()]
        alone = [] if link != RES and links.count(link) == 1 else [max(links) + 1]
        return context | {x: (t, self.rng.choice([*({RES, *links} - {link}), *alone]))}


def test_the_kernel_as_the_forger():
    caught = 0
    for seed in range(6):
        rng, text = random.Random(seed), random_program(seed, statements=3)
        run = Machine(derive.check(text))
        run.reach(12)
        for n in {0, len(run.steps) // 2, len(run.steps)}:
            honest = to_certificate(run.report(n))
            assert passed(Forger(honest).forge(), text).has_source
            for _ in range(5):
                liar = Liar(honest, rng)
                if forged := liar.forge():
                    assert refused(forged, text).startswith(f"node {liar.at},")
                    caught += 1
    assert caught > 30


def test_a_promotion_that_the_run_does_not_keep():
    text = CLASSES + "B b = new B(1); b.f"
    c = certificate(text, 1)
    (use, *_) = nodes(c, "t-var")
    insert(c, use, "t-prom", "caps B", seal=1)
    insert(c, use, "t-sub", "B")
    nodes(c, "t-obj")[0]["type"] = "σ1 B"
    assert "t-prom on `w1`: its own type `B` must stay" in refused(Forger(tidy(c)).forge(), text)


def test_a_promotion_seals_all_that_shares_with_its_result():
    """The inner promotion leaves a reference for the outer one to seal, so the memory agrees."""
    inner = "{ C d = new C(new B(1), null); B b = d.f1; d.f2 = null; b }"
    text = CLASSES + f"caps C c = new C({{ caps B k = {inner}; k }}, null); c"
    c = next(c for n in range(9) if nodes(c := certificate(text, n), "t-share"))
    (share,), (_, outer) = nodes(c, "t-share"), nodes(c, "t-prom")
    moved = {key: share[key] for key in ("groups", "fresh", "context")}
    remove(c, share)
    insert(c, below := c["nodes"][outer["premises"][0]], "t-share", "C")
    below |= moved
    assert "so t-share must join them first" in refused(Forger(tidy(c)).forge(), text)


def test_a_seal_that_no_promotion_makes():
    c = certificate(CLASSES + "caps B b = new B(1); b", 1)
    nodes(c, "t-obj")[0]["type"] = "σ9 B"
    assert "no promotion makes σ9" in refused(c)


def test_an_abstraction_keeps_its_grade_and_gains_none():
    raised = lambda_certificate("(λf:int -{ω}-> int. f) (λx:int. x)", 1)
    plain = lambda_certificate("(λf:int -{1}-> int. f) (λx:int. x)", 1)
    for c, other, grade in ((raised, plain, "1"), (plain, raised, "ω")):
        terms, indices = c["terms"], []
        for term in other["terms"]:
            moved = [indices[p] if isinstance(p, int) else p for p in term]
            terms += [] if moved in terms else [moved]
            indices.append(terms.index(moved))
        forged = json.dumps(c | {"expression": indices[other["expression"]]})
        assert f"keeps the type `int -{{{grade}}}-> int` in the run" in refused(forged)
