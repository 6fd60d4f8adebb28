"""The type checker for expressions: infers each one's type, bottom up, and picks its rule."""

from collections.abc import Callable, Hashable, Mapping

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import BOOL, INT, NOTHING, UNKNOWN, VOID, Type, join
from derive.coe.typing import diagnostics, rules
from derive.coe.typing.calculation import Budget, Calculation
from derive.coe.typing.class_table import ClassTable, MethodInfo
from derive.coe.typing.coercion import Changes, Coercion, Reference
from derive.coe.typing.conditions import Fields
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.judgement import Node
from derive.coe.typing.signatures import Signature
from derive.core.derivation import Judgement, conclude
from derive.core.errors import Diagnostic
from derive.support.trampoline import Recursion, trampoline

_TEST = Demand("test")
_OPERAND = Demand("operand")
_BRANCH = Demand("branch")
_KEPT = Demand("kept")
_RETURNED = Demand("returned")


class TypeChecker:
    """Makes one derivation. A failure becomes a node, and the inference goes on past it."""

    def __init__(
        self,
        table: ClassTable,
        signatures: Mapping[str, Signature],
        scope: dict[str, Type | Reference],
        budget: Budget | None = None,
        class_in_memory: Callable[[str], Hashable] = str,
    ) -> None:
        self.c = Calculation(table.system, budget)
        self.callees: dict[str, None] = {}
        self._table = table
        self._signatures = signatures
        self._scope = scope
        if isinstance(table.changes, Changes):
            self._coercion = table.changes.coercion(self.c, table, scope, class_in_memory)
        else:
            self._coercion = Coercion(self.c, table.system, scope, class_in_memory)
        self._check = self._coercion.check

    def derive(self, e: s.Term, expected: Type | None, demand: Demand) -> Node:
        """The derivation of `e`, checked against `expected` where there is one."""
        if expected is None:
            return trampoline(self.infer(e))
        return trampoline(self._against(e, expected, demand))

    def _against(self, e: s.Term, expected: Type, demand: Demand) -> Recursion[Node]:
        discarded = expected == VOID and demand.place != "main"
        node: Node = yield self.infer(e, discarded)
        if discarded and node.type not in (VOID, NOTHING):
            return self._coercion.discard(node)
        return self._check(node, expected, demand)

    def infer(self, e: s.Term, discarded: bool = False) -> Recursion[Node]:
        """The derivation that gives `e` its own type."""
        node: Node
        match e:
            case s.Var():
                node = self._variable(e)
            case s.FieldAccess():
                node = self._field_access(e, (yield self.infer(e.receiver)))
            case s.New() | s.Call() | s.FieldAssign() | s.Op():
                parts = []
                for part in s.subterms(e):
                    parts.append((yield self.infer(part)))
                node = self._application(e, tuple(parts))
            case s.Block():
                node = yield from self._block(e, discarded)
            case s.If():
                node = yield from self._conditional(e, discarded)
            case s.Assign():
                node = self._assignment(e, (yield self.infer(e.value)))
            case s.Return():
                value = (yield self.infer(e.value, discarded)) if e.value else None
                node = rules.t_return(self.c, e, value)
            case s.Jump():
                node = yield from self._jump(e)
            case s.ReturnFrame():
                node = yield from self._frame(e)
            case s.Checked():
                return self._coercion.cut((yield from self._against(e.term, e.type, _KEPT)))
            case _:
                node = yield from self._by_table(rules.FIXED[type(e)], e)
        return self._coercion.finish(node)

    def _by_table(self, rule: rules.TypingRule, e: s.Term) -> Recursion[Node]:
        assert rule.premises is not None and rule.apply
        premises = []
        for part, wanted in zip(s.subterms(e), rule.premises, strict=False):
            node = yield self.infer(part, wanted == "discarded")
            if isinstance(wanted, Type):
                node = self._check(node, wanted, _TEST if wanted == BOOL else _OPERAND)
            premises.append(node)
        return rule.apply(self.c, e, *premises)

    def _application(
        self, e: s.New | s.Call | s.FieldAssign | s.Op, parts: tuple[Node, ...]
    ) -> Node:
        match e:
            case s.New():
                return self._new(e, parts)
            case s.Call():
                return self._call(e, parts)
            case s.FieldAssign():
                return self._field_assign(e, *parts)
            case s.Op():
                return self._operation(e, parts)

    def lookup(self, e: s.Var) -> Type | Reference | None:
        """What the scope says of a name."""
        return self._scope.get(e.name)

    def _variable(self, e: s.Var) -> Node:
        entry = self.lookup(e)
        if entry is None:
            return self._stuck("t-var", e, (), self._unknown_variable(e))
        return rules.t_var(self.c, e, entry.type if isinstance(entry, Reference) else entry)

    def _unknown_variable(self, e: s.Var) -> Diagnostic:
        this = self._scope.get("this")
        fields = self._table.fields.get(this.name) if isinstance(this, Type) else None
        is_field = fields is not None and e.name in fields.types
        names = (x for x in self._scope if x != s.RETURN)
        near = f"this.{e.name}" if is_field else self._table.suggest(e.name, names)
        return diagnostics.unknown_variable(e, near, e.name in self._table.classes)

    def _assignment(self, e: s.Assign, value: Node) -> Node:
        x, entry = e.target, self.lookup(e.target)
        if entry is None:
            return self._stuck("t-var-assign", e, (value,), self._unknown_variable(x))
        t = entry.type if isinstance(entry, Reference) else entry
        if fault := diagnostics.not_assignable(x, t, isinstance(entry, Reference)):
            return rules.t_var_assign(self.c, e, value, t).failed(fault)
        return rules.t_var_assign(self.c, e, self._check(value, t, Demand("variable", x.name)), t)

    def _jump(self, e: s.Jump) -> Recursion[Node]:
        result = self.lookup(e.target)
        if not isinstance(result, Type):
            values = ((yield self.infer(e.value)),) if e.value else ()
            return self._stuck("t-jump", e, values, diagnostics.no_frame(e))
        if e.value:
            value = yield self._against(e.value, result, _RETURNED)
            return rules.t_jump(self.c, e, (value,), result)
        node = rules.t_jump(self.c, e, (), result)
        return node if result in (VOID, UNKNOWN) else node.failed(diagnostics.no_value(e, result))

    def _frame(self, e: s.ReturnFrame) -> Recursion[Node]:
        result, _ = self._table.resolve(e.result)  # a fault in it is reported with the method
        outer = self._declare(s.RETURN, result)
        body = yield self._against(e.body, result, _RETURNED)
        self._declare(s.RETURN, outer)
        return rules.t_frame(self.c, e, body, result)

    def _declare(self, x: str, entry: Type | Reference | None) -> Type | Reference | None:
        """Puts `entry` in scope, or with None takes `x` out of it, and gives what it replaces."""
        if entry is None:
            return self._scope.pop(x)
        outer, self._scope[x] = self._scope.get(x), entry
        return outer

    def _field_access(self, e: s.FieldAccess, receiver: Node) -> Node:
        fields = self._fields_with(receiver, e.field)
        if not isinstance(fields, Fields):
            return self._stuck("t-field-access", e, (receiver,), fields)
        return rules.t_field_access(self.c, e, receiver, fields)

    def _field_assign(self, e: s.FieldAssign, receiver: Node, value: Node) -> Node:
        fields = self._fields_with(receiver, e.field)
        if not isinstance(fields, Fields):
            return self._stuck("t-field-assign", e, (receiver, value), fields)
        receiver = self._check(receiver, receiver.type.at("mut"), Demand("assigned", e.field.text))
        value = self._check(value, fields.types[e.field.text], Demand("field", e.field.text))
        return rules.t_field_assign(self.c, e, receiver, value, fields)

    def _fields_with(self, receiver: Node, field: s.Name) -> Fields | Diagnostic | None:
        """The receiver's fields, or else the fault, or None if the receiver has failed already."""
        fields = self._table.fields.get(receiver.type.name)
        if fields is None:
            return diagnostics.not_an_object(receiver, field, "fields")
        if field.text not in fields.types:
            is_method = f"{fields.cls}.{field.text}" in self._table.methods
            names = fields.types
            near = f"{field.text}()" if is_method else self._table.suggest(field.text, names)
            return diagnostics.unknown_member("field", fields.cls, field, near, names)
        return fields

    def _new(self, e: s.New, args: tuple[Node, ...]) -> Node:
        fields = self._table.fields.get(e.cls.text)
        if fields is None:
            return self._stuck("t-new", e, args, self._table.unknown_class(e.cls))
        if len(args) != len(fields.fields):
            wanted = [f"{t} {name}" for name, t in fields.fields]
            return self._stuck("t-new", e, args, diagnostics.arity(f"new {fields.cls}", e, wanted))
        pairs = zip(args, fields.fields, strict=True)
        args = tuple([self._check(arg, t, Demand("field", name)) for arg, (name, t) in pairs])
        return rules.t_new(self.c, e, args, fields)

    def _call(self, e: s.Call, args: tuple[Node, ...]) -> Node:
        rule = "t-invk" if e.receiver else "t-static"
        method = self._method(e, args)
        if not isinstance(method, MethodInfo):
            return self._stuck(rule, e, args, method)
        if len(args) != len(method.types):
            wanted = [f"{t} {x}" for x, t in zip(method.names, method.types, strict=True)]
            fault = diagnostics.arity(method.key, e, wanted[1:] if e.receiver else wanted)
            return self._stuck(rule, e, args, fault)
        self.callees[method.key] = None
        params = zip(args, method.types, method.names, strict=True)
        args = tuple([self._check(a, t, Demand("parameter", x, method.key)) for a, t, x in params])
        return rules.t_invk(self.c, e, args, method, self._signatures[method.key])

    def _method(self, e: s.Call, args: tuple[Node, ...]) -> MethodInfo | Diagnostic | None:
        owner = args[0].type.name if e.receiver else None
        method = self._table.methods.get(f"{owner}.{e.method.text}" if owner else e.method.text)
        if method:
            return method
        if owner and owner not in self._table.classes:
            return diagnostics.not_an_object(args[0], e.method, "methods")
        this = self._scope.get("this")
        here = this.name if isinstance(this, Type) else None
        return self._table.unknown_method(owner, e, here)

    def _block(self, e: s.Block, discarded: bool) -> Recursion[Node]:
        if e.local is None:
            init = yield self.infer(e.init, discarded=True)
            return rules.t_block(self.c, e, init, (yield self.infer(e.body, discarded)))
        x = e.local.name.text
        t, fault = self._table.resolve(e.local.written)
        demand = Demand("variable", x, span=e.local.written.span)
        init = self._check((yield self.infer(e.init)), t, demand)
        outer = self._declare(x, t)
        body = yield self.infer(e.body, discarded)
        self._declare(x, outer)
        node = rules.t_block(self.c, e, init, body)
        return node.failed(fault) if fault else node

    def _conditional(self, e: s.If, discarded: bool) -> Recursion[Node]:
        test = self._check((yield self.infer(e.test)), BOOL, _TEST)
        discarded = discarded or e.otherwise is None
        then = yield self.infer(e.then, discarded)
        if e.otherwise is None:
            return rules.t_if_void(self.c, e, test, (then,))
        otherwise = yield self.infer(e.otherwise, discarded)
        if discarded:
            return rules.t_if_void(self.c, e, test, (then, otherwise))
        t = join(then.type, otherwise.type)
        if t is None:
            fault = diagnostics.unrelated("branches of `if`", then, otherwise)
            node = rules.t_if_void(self.c, e, test, (then, otherwise))
            return _unknown(node, "t-if", node.failure or fault)
        then, otherwise = self._check(then, t, _BRANCH), self._check(otherwise, t, _BRANCH)
        return rules.t_if(self.c, e, test, then, otherwise)

    def _operation(self, e: s.Op, args: tuple[Node, ...]) -> Node:
        if e.operator not in rules.EQUALITY:
            t = BOOL if e.operator in rules.LOGIC else INT
            return rules.t_op(self.c, e, tuple([self._check(arg, t, _OPERAND) for arg in args]))
        node = rules.t_eq(self.c, e, args)
        if join(args[0].type, args[1].type) is None:
            fault = diagnostics.unrelated(f"sides of `{e.operator}`", *args)
            return node.failed(fault) if fault else node
        return node

    def _stuck(
        self, rule: str, e: s.Term, premises: tuple[Node, ...], fault: Diagnostic | None
    ) -> Node:
        """A node that has no type. It links nothing, so that it causes no further error."""
        c = self.c
        gamma = c.plus([c.times(c.fresh(), premise.context) for premise in premises])
        node = c.conclude(rule, Judgement(gamma, e, UNKNOWN), premises, e.span)
        return _unknown(node, rule, fault or node.failure)


def _unknown(node: Node, rule: str, failure: Diagnostic | None) -> Node:
    """`node` with no type, and with no calculation to show, since `rule` has none that fits."""
    judgement = Judgement(node.context, node.conclusion.subject, UNKNOWN)
    return conclude(rule, judgement, node.premises, node.span, failure=failure)
