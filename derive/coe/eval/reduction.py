"""The computational rules, one method each."""

import operator
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from msgspec.structs import replace

from derive.coe.eval.elaboration import runnable
from derive.coe.eval.heap import Heap
from derive.coe.eval.substitution import Substitution
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import VOID, Type
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.core.run import Step

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip


def bare(value: s.Term) -> s.Value:
    """A value without its checks. One that was discarded is the void value."""
    while isinstance(value, s.Checked):
        value = s.Const(value.span, None) if value.type == VOID else value.term
    assert isinstance(value, s.Value)
    return value


def datum(value: s.Term) -> int | bool | str | None:
    """A constant, a reference's name, or None for null and for the void value."""
    value = bare(value)
    return value.name if isinstance(value, s.Var) else getattr(value, "value", None)


class Reduction:
    def __init__(self, table: ClassTable, methods: Mapping[str, Node], heap: Heap) -> None:
        self._table = table
        self._methods = methods
        self._heap = heap
        self._bodies: dict[str, s.Term] = {}
        self._substitute = Substitution()
        self._written: s.Object | None = None
        self._frozen: list[str] = []
        self._capsules: list[str] = []

    def contract(self, number: int, redex: s.Term) -> Step:
        """Reduces `redex`, changing the heap. The step's `sealed` is left for the caller."""
        self._written, self._frozen, self._capsules = None, [], []
        rule, reduce = self._RULES[type(redex)]
        contractum = reduce(self, redex)
        frozen, capsules = tuple(self._frozen), tuple(self._capsules)
        written = self._written
        reference = written.reference.text if written else None
        return Step(
            number, rule, redex, contractum, written, frozenset(), frozen, capsules, (), reference
        )

    def _field_access(self, e: s.FieldAccess) -> s.Term:
        """x.fᵢ | μ → vᵢ | μ"""
        x, index, declared = self._field(e.receiver, e.field)
        holder = e.receiver.type if isinstance(e.receiver, s.Checked) else self._heap.type_of(x)
        value = replace(self._heap.objects[x].values[index], span=e.span)
        return _kept(value, declared.through(holder))

    def _field_assign(self, e: s.FieldAssign) -> s.Term:
        """x.fᵢ = v | μ → v | μ^(x.i = v)"""
        x, index, declared = self._field(e.receiver, e.field)
        value = self._take(e.value, declared)
        self._written = self._heap.assign(x, index, value)
        return _kept(replace(value, span=e.span), declared)

    def _new(self, e: s.New) -> s.Term:
        """new C(vs) | μ → x | μ[[vs]^C / x],  x ∉ dom(μ)"""
        fields = self._table.fields[e.cls.text].fields
        values = tuple(self._take(arg, t) for arg, (_, t) in zip(e.args, fields, strict=True))
        self._written = self._heap.new(e.cls.text, values, e.span)
        return s.Var(e.span, self._written.reference.text)

    def _invk(self, e: s.Call) -> s.Term:
        """x.m(v₁, …, vₙ) | μ → e[x/this][v₁/x₁]…[vₙ/xₙ] | μ"""
        owner = f"{self._heap.type_of(str(datum(e.receiver))).name}." if e.receiver else ""
        method = self._table.methods[owner + e.method.text]
        if method.key not in self._bodies:
            self._bodies[method.key] = runnable(self._methods[method.key].premises[0])
        params = zip(method.names, method.types, s.subterms(e), strict=True)
        values = {x: _kept(self._take(arg, t), t) for x, t, arg in params}
        return _kept(self._substitute(self._bodies[method.key], values), method.result)

    def _block(self, e: s.Block) -> s.Term:
        """{T x = v; e} | μ → e[v/x] | μ"""
        if e.local is None:
            return e.body
        t, _ = self._table.resolve(e.local.written)
        return self._substitute(e.body, {e.local.name.text: _kept(self._take(e.init, t), t)})

    def _op(self, e: s.Op) -> s.Term:
        first = datum(e.args[0])
        if e.operator in ("&&", "||"):
            return e.args[1] if first == (e.operator == "&&") else s.Const(e.span, bool(first))
        if e.operator == "!":
            return s.Const(e.span, not first)
        operands = (0, first) if len(e.args) == 1 else (first, datum(e.args[1]))
        result = _OPERATORS[e.operator](*operands)
        return s.Const(e.span, result if isinstance(result, bool) else s.wrap(result))

    def _if(self, e: s.If) -> s.Term:
        return e.then if datum(e.test) else e.otherwise or s.Const(e.span, None)

    def _while(self, e: s.While) -> s.Term:
        """while (e) e′ → if (e) {e′; while (e) e′}"""
        return _kept(s.If(e.span, e.test, s.Block(e.span, None, e.body, e), None), VOID)

    _RULES: ClassVar[dict[type, tuple[str, Callable[[Any, Any], s.Term]]]] = {
        s.FieldAccess: ("field-access", _field_access),
        s.FieldAssign: ("field-assign", _field_assign),
        s.New: ("new", _new),
        s.Call: ("invk", _invk),
        s.Block: ("block", _block),
        s.Op: ("op", _op),
        s.If: ("if", _if),
        s.While: ("while", _while),
    }

    def _field(self, receiver: s.Term, field: s.Name) -> tuple[str, int, Type]:
        x = str(datum(receiver))
        fields = self._table.fields[self._heap.type_of(x).name].fields
        return next((x, i, t) for i, (name, t) in enumerate(fields) if name == field.text)

    def _take(self, value: s.Term, t: Type) -> s.Value:
        """A value that is bound, passed or stored at the type `t`."""
        value = bare(value)
        if isinstance(value, s.Var) and t.modifier == "imm":
            self._frozen += self._heap.freeze(value.name)
        elif isinstance(value, s.Var) and t.modifier == "caps":
            self._capsules.append(value.name)
        return value


def _kept(e: s.Term, t: Type) -> s.Term:
    """`e`, checked against the type of what it replaces. An int or a bool needs no check."""
    return s.Checked(e.span, e, t) if t.modifier or t == VOID else e
