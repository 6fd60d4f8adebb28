"""The computational rules, one method each."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from msgspec.structs import replace

from derive.coe.eval.elaboration import runnable
from derive.coe.eval.frames import Focus, Frame, holder_of, innermost, is_value, refocus, with_value
from derive.coe.eval.heap import Heap
from derive.coe.eval.substitution import Substitution
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import VOID, Type
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.core.errors import Span
from derive.core.run import Step

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
_CREATED = re.compile(r"w[0-9]+")  # the names that new references get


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
    """Takes the steps of one run, and changes its heap. It reads no types but those in the term."""

    def __init__(self, table: ClassTable, methods: Mapping[str, Node], heap: Heap) -> None:
        self._table = table
        self._methods = methods
        self._heap = heap
        self._bodies: dict[str, s.Term] = {}
        self._substitute = Substitution()
        self._context: Frame | None = None
        self._written: s.Object | None = None
        self._frozen: list[str] = []
        self._taken: dict[str | None, list[str]] = {}

    def step(self, number: int, redex: s.Term, context: Frame | None) -> tuple[Step, Focus]:
        """The step, whose `sealed` is left for the caller, and the next redex in its context."""
        self._context, self._written, self._frozen, self._taken = context, None, [], {}
        rule, reduce = self.RULES[type(redex)]
        contractum = reduce(self, redex)
        if rule == "block" and isinstance(redex, s.Block) and self._is_assigned(redex):
            rule = "hold"
        elif isinstance(redex, s.ReturnFrame) and not is_value(redex.body):
            rule = "return"
        step = Step(
            number,
            rule,
            redex,
            contractum,
            self._written,
            frozen=tuple(self._frozen),
            capsules=tuple(self._taken.get("caps", ())),
            immutables=tuple(self._taken.get("imm", ())),
            reference=self._written.reference.text if self._written else None,
        )
        return step, refocus(contractum, self._context)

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
        params = zip(method.declaration.params, method.types, s.subterms(e), strict=True)
        values = [(param, t, self._take(arg, t)) for param, t, arg in params]
        return _kept(self._bind(values, self._bodies[method.key], e.span), method.result)

    def _block(self, e: s.Block) -> s.Term:
        """{T x = v; e} | μ → e[v/x] | μ, or {T x := v; e} | μ if e assigns x"""
        if e.local is None:
            return e.body
        t, _ = self._table.resolve(e.local.written)
        return self._bind([(e.local, t, self._take(e.init, t))], e.body, e.span)

    def _release(self, e: s.Held) -> s.Term:
        """{T x := v; v′} → v′"""
        return e.body

    def _var(self, x: s.Var) -> s.Term:
        """{T x := v; ℰ[x]} → {T x := v; ℰ[v]}"""
        assert x.held
        return _kept(replace(bare(holder_of(x, self._context).init), span=x.span), x.held)

    def _var_assign(self, e: s.Assign) -> s.Term:
        """{T x := v; ℰ[x = v′]} → {T x := v′; ℰ[v′]}"""
        assert e.target.held
        value = self._take(e.value, e.target.held)
        self._context = with_value(e.target, value, self._context)
        return _kept(replace(value, span=e.span), e.target.held)

    def _return(self, e: s.ReturnFrame) -> s.Term:
        """{R return; ℰ[return v]} → v, and {R return; v} → v"""
        last, _ = innermost(e.body, None)
        value = last.value if isinstance(last, s.Jump) else last
        t, _ = self._table.resolve(e.result)
        return _kept(s.Const(e.span, None) if value is None or t == VOID else bare(value), t)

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

    def _loop(self, e: s.Loop) -> s.Term:
        """while (true) e → {e; while (true) e}"""
        return s.Block(e.span, None, e.body, e)

    RULES: ClassVar[dict[type, tuple[str, Callable[[Any, Any], s.Term]]]] = {
        s.FieldAccess: ("field-access", _field_access),
        s.FieldAssign: ("field-assign", _field_assign),
        s.New: ("new", _new),
        s.Call: ("invk", _invk),
        s.Block: ("block", _block),
        s.Op: ("op", _op),
        s.If: ("if", _if),
        s.While: ("while", _while),
        s.Loop: ("while", _loop),
        s.For: ("block", _block),
        s.Held: ("release", _release),
        s.Var: ("var", _var),
        s.Assign: ("var-assign", _var_assign),
        s.ReturnFrame: ("frame", _return),
    }

    def _field(self, receiver: s.Term, field: s.Name) -> tuple[str, int, Type]:
        x = str(datum(receiver))
        fields = self._table.fields[self._heap.type_of(x).name].fields
        return next((x, i, t) for i, (name, t) in enumerate(fields) if name == field.text)

    def _is_assigned(self, e: s.Block) -> bool:
        return (
            e.local is not None and e.local.name.text in self._substitute.variables(e.body).assigned
        )

    def _bind(
        self, values: Sequence[tuple[s.Variable, Type, s.Value]], body: s.Term, span: Span
    ) -> s.Term:
        """`body` with each variable replaced by its value, or held in a block if it is assigned."""
        free, assigned = self._substitute.variables(body)
        replacements: dict[str, s.Term] = {}
        held: dict[str, tuple[s.Variable, s.Value]] = {}
        for variable, t, value in values:
            x = renamed = variable.name.text
            if x not in assigned:
                replacements[x] = _kept(value, t)
                continue
            while (
                self._may_capture(renamed) or renamed in held or (renamed != x and renamed in free)
            ):
                renamed += "'"
            name = s.Name(renamed, variable.name.span)
            held[renamed] = s.Variable(variable.written, name), value
            replacements[x] = s.Var(name.span, renamed, t)
        body = self._substitute(body, replacements)
        for variable, value in reversed(held.values()):
            body = s.Held(span, variable, value, body)
        return body

    def _may_capture(self, x: str) -> bool:
        """Whether a reference with this name could come into the scope of a holding block."""
        return x in self._heap.objects or bool(_CREATED.fullmatch(x))

    def _take(self, value: s.Term, t: Type) -> s.Value:
        """A value that is bound, passed or stored at the type `t`."""
        value = bare(value)
        if isinstance(value, s.Var):
            self._taken.setdefault(t.modifier, []).append(value.name)
            if t.modifier == "imm":
                self._frozen += self._heap.freeze(value.name)
        return value


# The names that a step may have. `hold` and `return` share a kind of redex with another rule.
STEP_RULES = frozenset({"hold", "return", *(name for name, _ in Reduction.RULES.values())})


def _kept(e: s.Term, t: Type) -> s.Term:
    """`e`, checked against the type of what it replaces. An int or a bool needs no check."""
    return s.Checked(e.span, e, t) if t.modifier or t == VOID else e
