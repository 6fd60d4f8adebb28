"""A derivation as a graph, whose paths are the chains of sharing.

A vertex is a variable or the value of an expression. A hyperedge is a use of a rule that brings
some vertices together: it links them, or it *cuts*, which is to keep them apart. Rules that only
hand a value on, such as t-sub and t-field-access, make neither.

The checker goes on after a refused promotion as if it had held, so that one fault gives one error.
The graph does not: an object that is imm only by a failed step is `unfrozen`, and still links.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import UNKNOWN
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.conditions import Fields, MType, SharedInMemory
from derive.coe.typing.judgement import Node
from derive.coe.typing.rules import RULES
from derive.coe.typing.sharing import result_class
from derive.core.derivation import PROMOTIONS
from derive.core.links import NO_LINK, RES, Links
from derive.support.trampoline import Recursion, trampoline

Kind: TypeAlias = Literal[
    "assign", "new", "call", "bind", "branch", "operator", "field", "memory", "result",
    "set", "return", "annotation", "unfrozen", "immutable", "compare", "discard", "stuck",
]  # fmt: skip

_CUTS: Final = ("immutable", "compare", "discard", "stuck")
_JOINS: Final[dict[str, Kind]] = {
    "t-field-assign": "assign", "t-new": "new", "t-if": "branch", "t-op": "operator",
    "t-eq": "compare", "t-imm": "immutable", "t-prim": "immutable", "t-discard": "discard",
}  # fmt: skip
_HAND_ON: Final = ("t-sub", "t-imm", "t-field-access", "t-if", "t-return", "t-var-assign")


class Vertex(Struct, eq=False):
    """The variable `name`, or else the value of `node`. The `node` of a local is its t-block."""

    name: str | None
    node: Node | None
    number: int
    live: bool  # some variable shares with it
    edges: "list[tuple[Hyperedge, int]]" = []  # each with this vertex's place among its ends


class Hyperedge(Struct, frozen=True, eq=False):
    """Two `ends` share if they have the same of `groups`. Between any others, the rule cuts."""

    kind: Kind
    node: Node
    number: int
    ends: tuple[Vertex, ...]
    groups: tuple[Hashable, ...]
    detail: str = ""  # a field, a callee, or a link of an annotation
    about: Node | None = None  # the premise that it concerns, where the node has several edges


class Graph:
    """Of the derivation `root`, which is numbered `number` in that of `method`."""

    def __init__(self, root: Node, method: str | None, number: int = 1) -> None:
        self.root, self.method = root, method
        self.free: dict[str, Vertex] = {}
        self.locals: list[Vertex] = []
        self.edges: list[Hyperedge] = []
        self.failed: list[tuple[Node, Vertex]] = []  # each failed node, with what it is about
        self._scope: dict[str, Vertex] = {}
        self._unearned: set[Node | Vertex] = set()  # whose modifier rests on a failed step
        if root.rule == "t-meth":
            for name in root.signature.names:
                self.variable(name)
            root, number = root.premises[0], number + 1
        self.result: Vertex = trampoline(self._value(root, number))
        if self.result.name is not None:
            number, tail = _tail(root, number)
            variable, self.result = self.result, Vertex(None, tail, number, True)
            self.join("result", tail, number, (variable, self.result))

    def variable(self, name: str) -> Vertex:
        """The variable that `name` means here; once the graph is made, a free one."""
        if name in self._scope:
            return self._scope[name]
        if name not in self.free:
            self.free[name] = Vertex(name, None, 0, True)
        return self.free[name]

    def ports(self) -> list[Vertex]:
        """A method's parameters and its result, in the order of the ends of a call."""
        return [*(self.free[name] for name in self.root.signature.names), self.result]

    def join(
        self,
        kind: Kind,
        node: Node,
        number: int,
        ends: Sequence[Vertex],
        groups: Sequence[Hashable] | None = None,
        detail: str = "",
        about: Node | None = None,
    ) -> None:
        if groups is None:
            groups = range(len(ends)) if kind in _CUTS else [RES] * len(ends)
        edge = Hyperedge(kind, node, number, tuple(ends), tuple(groups), detail, about)
        self.edges.append(edge)
        for place, end in enumerate(ends):
            end.edges.append((edge, place))

    def _value(self, node: Node, number: int) -> Recursion[Vertex]:
        """The vertex that stands for res in the context of `node`."""
        if node.failure:
            types = node.conclusion.context.types if node.conclusion.context else {}
            linear = (x for x, t in types.items() if t.is_linear)
            self.failed += [(node, self.variable(x)) for x in linear]
        if node.rule == "t-block":
            return (yield from self._block(node, number))
        if node.rule == "t-frame":
            return self._cut(node, number, (yield from self._frame(node, number)))
        parts = []
        for at, premise in node.numbered_premises(number):
            parts.append((yield self._value(premise, at)))
        if (node.failure or self._unearned) and self._is_unearned(node):
            self._unearned.add(node)
        value = self._conclude(node, number, parts)
        if node.failure:
            self.failed.append((node, value))
        return self._cut(node, number, value)

    def _is_unearned(self, node: Node) -> bool:
        if node.type is None or node.type.modifier not in ("imm", "caps"):
            return False
        if node.failure and (node.rule in PROMOTIONS or node.rule == "t-sub"):
            return True
        if node.rule == "t-var":
            return self._scope.get(node.subject(s.Var).name) in self._unearned
        if node.rule == "t-field-access":
            fields = next(c for c in node.conditions if isinstance(c, Fields))
            if fields.types[node.subject(s.FieldAccess).field.text].modifier == "imm":
                return False
        return node.rule in _HAND_ON and not self._unearned.isdisjoint(node.premises)

    def _cut(self, node: Node, number: int, value: Vertex) -> Vertex:
        """t-imm is recorded only where it changes the context, but it cuts off inner locals too."""
        unrecorded = node.type and node.type.is_immutable and not result_class(node.context)
        if value.live and unrecorded and node.rule != "t-conf" and node not in self._unearned:
            return self._combine("immutable", node, number, [value])
        return value

    def _block(self, node: Node, number: int) -> Recursion[Vertex]:
        (init_at, init), (body_at, body) = node.numbered_premises(number)
        first = yield self._value(init, init_at)
        declared = node.subject(s.Block).local
        if declared is None:
            after: Vertex = yield self._value(body, body_at)
            self.join("discard", node, number, (first, after), about=init)
            self._inherit(node, body)
            return after
        name = declared.name.text
        local = Vertex(name, node, number, True)
        self.locals.append(local)
        self.join("bind", node, number, (first, local))
        self._inherit(local, init)
        rest = yield from self._in_scope(name, local, body, body_at)
        self._inherit(node, body)
        return rest

    def _frame(self, node: Node, number: int) -> Recursion[Vertex]:
        """The variable `return` is the frame's value."""
        value = Vertex(None, node, number, True)
        last = yield from self._in_scope(s.RETURN, value, node.premises[0], number + 1)
        at, tail = _tail(node.premises[0], number + 1)
        self.join("result", tail, at, (last, value))
        return value

    def _in_scope(self, name: str, variable: Vertex, node: Node, number: int) -> Recursion[Vertex]:
        outer, self._scope[name] = self._scope.get(name), variable
        value: Vertex = yield self._value(node, number)
        if outer is None:
            del self._scope[name]
        else:
            self._scope[name] = outer
        return value

    def _inherit(self, heir: Node | Vertex, node: Node) -> None:
        if node in self._unearned:
            self._unearned.add(heir)

    def _conclude(self, node: Node, number: int, parts: list[Vertex]) -> Vertex:
        if _is_stuck(node):
            return self._combine("stuck", node, number, parts)
        if node.rule == "t-imm" and node in self._unearned:
            return self._combine("unfrozen", node, number, parts)
        if node.rule in _JOINS:
            return self._combine(_JOINS[node.rule], node, number, parts)
        match node.rule:
            case "t-var" | "t-ref" | "t-imm-ref" if node.context.types:
                return self.variable(node.subject(s.Var).name)
            case "t-invk" | "t-static":
                return self._call(node, number, parts)
            case "t-var-assign":
                variable = self.variable(node.subject(s.Assign).target.name)
                self.join("set", node, number, (parts[0], variable))
                self._inherit(variable, node.premises[0])
                return variable
            case "t-jump":
                for part in parts:
                    self.join("return", node, number, (part, self.variable(s.RETURN)))
            case "t-if-void":
                return self._with_discards(node, number, parts, [False, True, True])
            case "t-obj":
                self._object(node, number, node.subject(s.Object), parts)
            case "t-share" if self.root.rule != "t-conf":  # else the memory itself is at hand
                shared = next(c for c in node.conditions if isinstance(c, SharedInMemory))
                for group in shared.groups:
                    self.join("memory", node, number, [self.variable(x) for x in group])
                return parts[0]
            case "t-share" | "t-conf" | "t-field-access" | "t-return" if parts:
                return parts[0]
            case _:
                rule = RULES[node.rule]
                if rule.premises:
                    dropped = [premise == "discarded" for premise in rule.premises]
                    return self._with_discards(node, number, parts, dropped)
                if not rule.kinds:
                    return parts[0]
                if parts and node.rule != "t-mem":
                    raise NotImplementedError(node.rule)
        return Vertex(None, node, number, False)

    def _with_discards(
        self, node: Node, number: int, parts: list[Vertex], dropped: list[bool]
    ) -> Vertex:
        """A rule that sums its premises, and multiplies the `dropped` ones by fresh links."""
        premises = list(zip(parts, node.premises, dropped, strict=False))
        kept = [part for part, _, is_dropped in premises if not is_dropped]
        value = self._combine("branch" if any(dropped) else "operator", node, number, kept)
        for part, premise, is_dropped in premises:
            if is_dropped:
                self.join("discard", node, number, (part, value), about=premise)
        return value

    def _combine(self, kind: Kind, node: Node, number: int, parts: list[Vertex]) -> Vertex:
        value = Vertex(None, node, number, kind not in _CUTS and any(p.live for p in parts))
        self.join(kind, node, number, (*parts, value))
        return value

    def _call(self, node: Node, number: int, args: list[Vertex]) -> Vertex:
        mtype = next(c for c in node.conditions if isinstance(c, MType))
        groups = signature_groups(mtype.type.coeffects)
        live = any(arg.live and group == RES for arg, group in zip(args, groups, strict=False))
        value = Vertex(None, node, number, live)
        self.join("call", node, number, (*args, value), groups, mtype.key)
        return value

    def _object(self, node: Node, number: int, entry: s.Object, values: list[Vertex]) -> None:
        owner = self.variable(entry.reference.text)
        for index, value in enumerate(values):
            field = field_name(node, index)
            self.join("field", node, number, (value, owner), None, field, node.premises[index])


def _is_stuck(node: Node) -> bool:
    """Whether no rule fitted, so that the node has neither a type nor a calculation."""
    has_nothing = node.type == UNKNOWN and not (node.steps or node.conditions)
    return has_nothing and bool(node.premises) and node.rule != "t-return"


def changed_rules(table: ClassTable, roots: Iterable[Node]) -> list[str]:
    """The changed rules that these derivations depend on. A graph knows only the original ones."""
    stated = table.changes.stated if table.changes else {}
    used = {node.rule for root in roots for node in root.walk()} if stated else set()
    # These two matter also where they are not used.
    return [name for name in stated if name in used or name in ("t-imm", "t-prim")]


def signature_groups(coeffects: Sequence[Links]) -> list[int]:
    """A number for each parameter and for the result, the same for those that are linked."""
    return [*(-1 - i if x.name == NO_LINK else x.name for i, x in enumerate(coeffects)), RES]


def links_of(groups: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Pairs of ends that span the `groups`: each end with the first of its group."""
    first: dict[Hashable, int] = {}
    return [(first[g], i) for i, g in enumerate(groups) if first.setdefault(g, i) != i]


def field_name(node: Node, index: int) -> str:
    """The field that the premise `index` of a t-new or t-obj node is about."""
    return next(c for c in node.conditions if isinstance(c, Fields)).fields[index][0]


def _tail(node: Node, number: int) -> tuple[int, Node]:
    """The expression that gives `node` its value."""
    while node.premises and (
        node.rule in ("t-block", "t-return", "t-conf") or not RULES[node.rule].kinds
    ):
        premises = list(node.numbered_premises(number))
        number, node = premises[-1 if node.rule == "t-block" else 0]
    return number, node
