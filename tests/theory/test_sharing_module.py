"""Holds the checker's contexts to the paper's module, at every node and link for link.

Each conclusion is calculated again from the premises by the rule's formula. Of the node itself,
only the side conditions are read: its fresh links, and the signature that it looks up.
"""

from functools import reduce

import pytest

import derive
from derive.algebra import SHARING, closure
from derive.api.running import start
from derive.coe.typing import sharing
from derive.coe.typing.conditions import MType, SharedInMemory
from derive.core.context import Context
from derive.core.derivation import Fresh
from derive.core.links import RES
from tests.generator import random_program
from tests.support import each_example, example

times = SHARING.times


def plus(*contexts):
    return reduce(SHARING.plus, contexts, SHARING.zero)


def links(x):
    return frozenset("res" if link == RES else link for link in x.exact())


def literal(node):
    return {x: links(coeffect) for x, coeffect in node.context.coeffects.items()}


def condition(node, kind):
    return next((c for c in node.conditions if isinstance(c, kind)), None)


def fresh_links(node):
    fresh = condition(node, Fresh)
    return fresh.links if fresh else ()


def by_the_rule(node):
    e = node.conclusion.subject
    gammas = [literal(premise) for premise in node.premises]
    fresh = [frozenset({link}) for link in fresh_links(node)]
    match node.rule, gammas, fresh:
        case "t-var" | "t-ref", [], []:
            return {e.name: frozenset({"res"})}
        case "t-imm-ref", [], [ell]:
            return {e.name: ell}
        case "t-const" | "t-null" | "t-mem-const" | "t-mem-null" | "t-return", [], []:
            return SHARING.zero
        case "t-field-access" | "t-sub" | "t-return", [gamma], []:
            return gamma
        case "t-prom" | "t-recov-iso" | "t-recov-imm", [gamma], []:
            return gamma
        case "t-field-assign" | "t-new" | "t-op" | "t-if" | "t-obj" | "t-conf", _, []:
            return plus(*gammas)
        case "t-invk" | "t-static", _, _:
            xs = map(links, condition(node, MType).type.coeffects)
            return plus(*(times(x | ell, g) for x, ell, g in zip(xs, fresh, gammas, strict=True)))
        case "t-block", [gamma, body], [ell]:
            x = body.pop(e.local and e.local.name.text, frozenset())
            return plus(times(x | ell, gamma), body)
        case "t-prim" | "t-imm" | "t-discard" | "t-eq", _, _:
            return plus(*(times(ell, g) for ell, g in zip(fresh, gammas, strict=True)))
        case "t-var-assign", [gamma], []:
            return plus({e.target.name: frozenset({"res"})}, gamma)
        case "t-jump", _, [ell]:
            return times(ell, plus({"return": frozenset({"res"})}, *gammas))
        case "t-frame", [gamma], []:
            whole = plus({"return": frozenset({"res"})}, gamma)
            return {x: coeffect for x, coeffect in whole.items() if x != "return"}
        case "t-if-void" | "t-while" | "t-loop", [test, *rest], _:
            return plus(test, *(times(ell, g) for ell, g in zip(fresh, rest, strict=True)))
        case "t-share", [gamma], _:
            groups = zip(condition(node, SharedInMemory).groups, fresh, strict=True)
            return plus(gamma, {x: ell for group, ell in groups for x in group})
        case "t-mem", _, _:
            own = {o.reference.text: ell for o, ell in zip(e.objects, fresh, strict=True)}
            return plus(own, *(times(ell, g) for ell, g in zip(fresh, gammas, strict=True)))
    raise AssertionError(f"no formula for this {node.rule}")


def hold(report):
    for _, root in report.derivations():
        made = [link for node in root.walk() for link in fresh_links(node)]
        assert len(made) == len(set(made))
        for node in root.walk() if root.ok else ():
            if node.rule == "t-meth":
                continue
            found = literal(node)
            assert found == by_the_rule(node) == closure(found), node.rule
            above = {link for p in node.premises for x in literal(p).values() for link in x}
            assert above.isdisjoint(fresh_links(node))
            # Compact notation names each set by one of its own links, and res comes first.
            for x, coeffect in node.context.coeffects.items():
                assert coeffect.name == RES if "res" in found[x] else coeffect.name in found[x]
            assert len({c.name for c in node.context.coeffects.values()}) == len({*found.values()})


def hold_with_run(report, steps):
    hold(report)
    if report.ok and not report.program.syntax.given:
        run = start(report)
        run.reach(steps[-1])
        for n in steps:
            if n <= len(run.steps):
                hold(run.report(n))


@pytest.mark.parametrize("system", ["sharing", "modifiers", "recovery"])
@each_example(".coe")
def test_the_corpus(path, system):
    hold_with_run(derive.check_file(path, system=system), range(8))


@pytest.mark.parametrize("seed", range(60))
def test_random_programs(seed):
    text = random_program(seed, runnable=seed % 3 > 0, imperative=seed % 2 == 0)
    for system in ("sharing", "modifiers"):
        report = derive.check(text, system=system)
        assert report.ok or system == "sharing"
        hold_with_run(report, range(1, 30, 4))


def test_a_sum_that_is_not_closed_is_caught(monkeypatch):
    monkeypatch.setattr(sharing._Closure, "merge", lambda *_: None)
    with pytest.raises(AssertionError):
        hold(derive.check_file(example("paper/call-closure.coe")))


def test_a_product_that_keeps_res_is_caught(monkeypatch):
    monkeypatch.setattr(sharing, "times", lambda _, gamma: Context(gamma.types, gamma.coeffects))
    with pytest.raises(AssertionError):
        hold(derive.check_file(example("paper/figure.coe")))
