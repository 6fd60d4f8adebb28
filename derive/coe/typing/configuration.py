"""The algorithm for memories and configurations."""

from collections.abc import Mapping

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NULL, UNKNOWN, Type
from derive.coe.typing import diagnostics, memory_rules, rules
from derive.coe.typing.calculation import Budget, Calculation
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.coercion import Reference
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.infer import TypeChecker
from derive.coe.typing.judgement import Node
from derive.coe.typing.signatures import Signature
from derive.core.context import EMPTY
from derive.core.derivation import Judgement, conclude
from derive.core.errors import Diagnostic
from derive.core.links import Links
from derive.support.partition import Partition


def derive_configuration(
    table: ClassTable,
    signatures: Mapping[str, Signature],
    configuration: s.Configuration,
    expected: Type | None,
    demand: Demand,
    budget: Budget | None = None,
    stable_links: bool = False,
) -> Node:
    """The expression first, since its promotions decide which references are sealed.

    With `stable_links`, a reference's link has the same name in each configuration of a run.
    """
    memory = configuration.memory
    types = {o.reference.text: _declared(table, o) for o in reversed(memory.objects)}
    shared = _sharing(memory, types)
    scope: dict[str, Type | Reference] = {
        o.reference.text: Reference(types[o.reference.text], o.created) for o in memory.objects
    }
    inference = TypeChecker(table, signatures, scope, budget, shared.find)
    c = inference.c
    # The oldest link names a sharing class, so the memory's links are stable if they come first.
    links = [c.fresh_link() for _ in memory.objects] if stable_links else None
    expression = inference.derive(configuration.term, expected, demand)

    sealed = [(x, t.seal) for x, t in expression.context.types.items() if t.modifier == "seal"]
    seals = {shared.find(x): seal for x, seal in reversed(sealed)}
    for x, t in types.items():
        if shared.find(x) in seals:
            types[x] = t.at("seal", seals[shared.find(x)])

    objects = tuple(_object(c, table, entry, types) for entry in memory.objects)
    return memory_rules.t_conf(c, expression, memory_rules.t_mem(c, memory, objects, links))


def _declared(table: ClassTable, entry: s.Object) -> Type:
    t, _ = table.resolve(entry.written)
    return t.at("mut") if t.modifier in ("read", "caps") else t


def _sharing(memory: s.Memory, types: Mapping[str, Type]) -> Partition[str]:
    """The sharing relation, which does not pass through imm references."""
    mutable = {x for x, t in types.items() if t.modifier == "mut"}
    return Partition(
        (entry.reference.text, value.name)
        for entry in memory.objects
        for value in entry.values
        if isinstance(value, s.Var) and {entry.reference.text, value.name} <= mutable
    )


def _object(c: Calculation, table: ClassTable, entry: s.Object, types: Mapping[str, Type]) -> Node:
    t = types[entry.reference.text]
    declared, fault = table.resolve(entry.written)
    fields = table.fields.get(declared.name)
    if fields is None or len(fields.fields) != len(entry.values):
        fault = fault if fields is None else diagnostics.object_arity(entry, fields)
        return _failed("t-obj", Judgement(EMPTY, entry, t, c.turnstile), fault)
    values = tuple(
        _value(c, table, value, field_type.through(t), f"{entry.reference.text}.{name}", types)
        for value, (name, field_type) in zip(entry.values, fields.fields, strict=True)
    )
    node = memory_rules.t_obj(c, entry, t, values, fields)
    return (
        node.failed(diagnostics.object_modifier(entry))
        if declared.modifier in ("read", "caps")
        else node
    )


def _value(
    c: Calculation,
    table: ClassTable,
    value: s.Value,
    wanted: Type,
    place: str,
    types: Mapping[str, Type],
) -> Node:
    node = _own_type(c, table, value, wanted, types)
    found = node.type
    if (found.name, found.modifier) == (wanted.name, wanted.modifier) or UNKNOWN in (found, wanted):
        return node
    return node.failed(diagnostics.field_value(value, found, wanted, place))


def _own_type(
    c: Calculation, table: ClassTable, value: s.Value, wanted: Type, types: Mapping[str, Type]
) -> Node:
    """Without modifiers, the rules for expressions type the values in memory too."""
    if isinstance(value, s.Const):
        return (memory_rules.t_mem_const if c.has_modifiers else rules.t_const)(c, value)
    if isinstance(value, s.Null):
        t = wanted if wanted.modifier else NULL
        if c.has_modifiers:
            return memory_rules.t_mem_null(c, value, t)
        return rules.t_sub(c, rules.t_null(c, value), t)
    if value.name not in types:
        fault = diagnostics.unknown_reference(value, table.suggest(value.name, types))
        rule = "t-ref" if c.has_modifiers else "t-var"
        return _failed(rule, Judgement(EMPTY, value, UNKNOWN, c.turnstile), fault)
    t = types[value.name]
    if not c.has_modifiers:
        return rules.t_var(c, value, t)
    return (memory_rules.t_imm_ref if t.modifier == "imm" else memory_rules.t_ref)(c, value, t)


def _failed(rule: str, judgement: Judgement[Type, Links], fault: Diagnostic | None) -> Node:
    assert isinstance(judgement.subject, s.Object | s.Term)
    return conclude(rule, judgement, (), judgement.subject.span, failure=fault)
