"""The tables of constructs and of rules, against the derivations that the checker makes."""

import pytest

import derive
from derive.api.running import start
from derive.coe.certificate.terms import read_term, shape
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import SYSTEMS
from derive.coe.typing import calculation
from derive.coe.typing.calculation import Budget
from derive.coe.typing.forecast import least_entries
from derive.coe.typing.rules import RULES
from derive.core.derivation import Fresh
from derive.core.errors import LimitError, Span
from derive.support import limits
from tests import workloads
from tests.generator import random_program
from tests.support import CLASSES, accepted

EVERYTHING = """
memory { b = B(0); c = C(b, null); imm i = B(1); d = D(i); }
class D { imm B g; imm B get[read]() { return this.g } }
static int m(int n) { while (true) for (int k = 0; k != n; k = k + 1) if (k < 1) return k }
static void drop(B b) { while (false) b; b }
static imm B frozen(imm B i) { read B r = i; imm B j = { read B q = i; q }; j }
caps B e = { B x = new B(m(2)); C y = new C(x, x); y.f1.f = 3; x };
if (true) d.get() else i
"""


@pytest.fixture(scope="module")
def nodes():
    found = []
    for system in SYSTEMS:
        report = accepted(CLASSES + EVERYTHING, system=system)
        run = start(report)
        reports = [report, *(run.report(step.number) for step in run.go())]
        roots = {root for each in reports for _, root in each.derivations()}
        found += [(system, node) for root in roots for node in root.walk()]
    return found


def test_each_row_says_what_its_rule_does(nodes):
    assert {node.rule for _, node in nodes} == set(RULES)
    for system, node in nodes:
        rule, subject = RULES[node.rule], node.conclusion.subject
        if not rule.kinds:
            assert subject is node.premises[0].conclusion.subject
        elif node.rule != "t-meth":
            assert shape(subject)[0][0] in rule.kinds
        if system != "standard" and node.premises:
            assert any(isinstance(c, Fresh) for c in node.conditions) == rule.fresh, node.rule


def test_each_construct_is_rebuilt_from_its_shape(nodes):
    terms = [n.conclusion.subject for _, n in nodes if isinstance(n.conclusion.subject, s.Term)]
    assert {s.construct_of(e).kind for e in terms} == set(s.KINDS) - {"checked"}
    for e in terms:
        (kind, *labels), parts = shape(e)
        assert shape(read_term(kind, labels, parts)) == shape(e)


def test_an_unknown_kind_raises():
    class Unknown(s.Term):
        pass

    with pytest.raises(KeyError):
        s.subterms(Unknown(Span(0, 0)))
    with pytest.raises(KeyError):
        read_term("unknown", [], ())


@pytest.mark.parametrize("system", ["standard", "modifiers"])
@pytest.mark.parametrize("seed", range(10))
def test_the_forecast_is_never_more_than_is_spent(monkeypatch, seed, system):
    text = random_program(seed, runnable=seed % 2 == 0, imperative=True)
    text = text.replace("p0", "unknown", seed % 3)
    spent = []
    monkeypatch.setattr(Budget, "spend", lambda _, entries: spent.append(entries))
    report = derive.check(text, system=system)
    assert 0 < least_entries(report.program.syntax) <= sum(spent)


def test_a_program_that_is_sure_to_pass_the_limit_is_refused_early(monkeypatch):
    spent, spend = [], Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda self, n: (spent.append(n), spend(self, n)))
    monkeypatch.setattr(limits, "CONTEXT_ENTRIES", 50_000)
    monkeypatch.setattr(calculation, "_FORECAST_AFTER", 1_000)
    with pytest.raises(LimitError, match="too many variables"):
        derive.check(workloads.wide(400))
    assert sum(spent) < 2_000
    accepted(workloads.wide(300))
