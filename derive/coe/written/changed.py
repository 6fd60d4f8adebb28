"""Gives the kernel's system an author's rules, so that written steps are judged by them."""

import dataclasses
from collections.abc import Sequence
from functools import partial

from derive.audit import kernel as k
from derive.coe.rules.checking import InterpretedChanges, padded
from derive.coe.rules.interpreter import Conclusion, Instance, conclusions
from derive.coe.rules.rule import InterpretedRule
from derive.coe.syntax.types import Type
from derive.coe.typing.judgement import Gamma
from derive.coe.written.terms import kernel_type, own_type
from derive.core.context import Context
from derive.core.derivation import Judgement
from derive.core.links import NO_LINKS, RES, RESULT, Links
from derive.core.rules import ChangedRules


def changed_system(changes: ChangedRules, system: k.Objects) -> k.Objects:
    assert isinstance(changes, InterpretedChanges)
    return system.with_changed(
        dataclasses.replace(system.table[name], premise_types=None, conclude=partial(_apply, rule))
        for name, rule in changes.rules.items()
    )


def _apply(
    rule: InterpretedRule, d: k.Declarations, claim: k.J, *premises: k.J
) -> tuple[k.Context, k.Type]:
    """Of the conclusions that the rule allows, the one that is nearest to the claim."""
    links = _Links()
    judgements = [Judgement(links.context(p.context), p.term, own_type(p.type)) for p in premises]
    x = claim.term.bound or next(iter(claim.term.mentioned), "")
    lookups, method = ({}, None) if rule.is_structural else _lookups(d, claim, premises, x)
    signature = links.context(method.signature).coeffects if method else {}
    instance = Instance(
        padded(judgements, rule),
        {key: own_type(t) for key, t in lookups.items()},
        [signature.get(name, NO_LINKS) for name in (method.parameters if method else ())],
        x or None,
        None if claim.type == k.NO_TYPE else own_type(claim.type),
        links.context({} if premises else claim.context),
    )
    found = list(conclusions(rule.schema(len(instance.premises)), instance))
    gives = [_given(c) for c in found if c.obstacle is None]
    if not gives:
        obstacle = next((c.obstacle for c in found if c.type == instance.goal), found[0].obstacle)
        assert obstacle
        because = rule.explain(obstacle, len(instance.premises))
        raise k.errors.SideCondition(f"as {rule.stated.source.name} states the rule, {because}")
    context, t = next((g for g in gives if _is_alike(g[0], claim.context)), gives[0])
    return context, d.known(t) if t.modifier else t


class _Links:
    """Keeps apart the links of different judgements."""

    def __init__(self) -> None:
        self._made = 0

    def context(self, context: k.Context) -> Gamma:
        classes = {k.RES: RESULT}
        for _, number in context.values():
            if number not in classes:
                self._made += 1
                classes[number] = Links(self._made)
        types = {x: own_type(t) for x, (t, _) in context.items()}
        return Context(types, {x: classes[number] for x, (_, number) in context.items()})


def _lookups(
    d: k.Declarations, claim: k.J, premises: Sequence[k.J], x: str
) -> tuple[dict[str, k.Type], k.Method | None]:
    """What the term and the class table give, with the checks on them that no rule states."""
    term, label = claim.term, next(iter(claim.term.labels), "")
    own = premises[0].type if premises else claim.type if term.kind == "var" else k.VOID
    found = {"declared": d.declared(label) if term.bound else own}
    entries = [j.context[x][0] for j in (claim, *premises) if x in j.context]
    found["variable"] = found["declared"] if term.bound or not entries else entries[0]
    if term.bound and x in premises[-1].context and premises[-1].context[x][0] != found["declared"]:
        raise k.errors.WrongBinder(x, premises[-1].context[x][0], found["declared"])
    if term.kind == "set" and x == "this":
        raise k.errors.NotAssignable(x, "the receiver")
    arguments, method = None, None
    match term.kind:
        case "var" | "set":
            d.known(found["variable"])
        case "const":
            found["constant"] = k.OBJECT_RULES["t-const"].conclude(d, claim)[1]
        case "op" if (label, len(premises)) in k.OPERATORS:
            found["operand"], found["result"] = k.OPERATORS[label, len(premises)]
        case "field" | "assign":
            found["field"] = d.field(own, label)
        case "new":
            found["class"] = k.Type(label, "mut")
            arguments = list(d.fields_of(found["class"]).values())
        case "call" | "static":
            method = d.method(f"{own.name}.{label}" if term.kind == "call" else label)
            found["result"], arguments = method.returns, list(method.parameters.values())
            found["receiver"] = k.Type("", arguments[0].modifier if arguments else "")
    if arguments is not None and len(arguments) != len(premises):
        raise k.errors.WrongArity(label, len(premises), len(arguments))
    numbered = enumerate(arguments or (), term.kind != "call")
    return found | {f"argument {i}": t for i, t in numbered}, method


def _given(conclusion: Conclusion) -> tuple[k.Context, k.Type]:
    context = conclusion.context
    assert isinstance(conclusion.type, Type)
    links = {x: "res" if s.name == RES else s.name for x, s in context.coeffects.items()}
    closed = k.close((x, kernel_type(t), [links[x]]) for x, t in context.types.items())
    return closed, kernel_type(conclusion.type)


def _is_alike(one: k.Context, other: k.Context) -> bool:
    return not (k.oversharing(one, other) or k.oversharing(other, one))
