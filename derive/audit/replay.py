"""Runs the program, for a certificate of a later step. The run decides all that such a certificate
takes for granted: its term and memory, which references are imm, and the checks that terms keep."""

from __future__ import annotations

import operator
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from derive.audit.kernel import BOTTOM, KINDS, VOID, Objects, Term, Type, through
from derive.audit.placement import uncoerced
from derive.audit.refusal import REDUCTION_WORK, limit, require
from derive.audit.schema import Certificate, CertificateNode
from derive.audit.spelling import wrap

FUNCTIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


@dataclass(slots=True, eq=False, repr=False)
class Live:
    """A term in a run. A part is a Live, or a node of a derivation with the substitution that is
    pending on it. A substitution is None or (variable, replacement, substitution), and a reference
    has a kind of its own, so nothing is ever captured."""

    kind: str
    labels: tuple[str, ...] = ()
    parts: Any = ()
    type: Any = None  # what a `check` checks its part against, or what an abstraction had at first
    done: int = 0  # so many of its parts are values already
    # For an assigned variable, an assignment and a holding block: that block. Before the block
    # is entered, the variable is `bound`, and this is the node that declares it.
    binder: Any = None


NOTHING = Live("const", ("{}",))
VALUE_KINDS = ("ref", "const", "null", "abs")


def keeping(t: Type, part: Any) -> Any:
    """A term that keeps the type of what it replaces. An int or a bool needs no check."""
    return Live("check", (), [part], t) if t.modifier or t == VOID else part


def bare(value: Live) -> Live:
    """A value without its checks. One that was discarded is the void value."""
    while value.kind == "check":
        value = NOTHING if value.type == VOID else value.parts[0]
    return value


def holding(labels: tuple[str, ...], value: Live, body: Any) -> Live:
    """A block that holds the value of its variable, which the body reads and assigns."""
    block = Live("held", labels, done=1)
    block.binder = block
    block.parts = [value, substitute(body, labels[1], Live("local", binder=block))]
    return block


def substitute(part: Any, x: str, replacement: Any) -> Any:
    node, pending = part
    return node, (x, replacement, pending)


def constant(value: int) -> Live:
    return Live("const", (str(value).lower() if isinstance(value, bool) else wrap(value),))


class ReplayMemory:
    def __init__(self) -> None:
        self.objects: dict[str, Live] = {}
        self.imm: set[str] = set()
        self.neighbours: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, x: str, name: str, values: list[Live]) -> None:
        self.objects[x] = Live("object", (name,), values)
        for value in values:
            self.link(x, value, 1)

    def link(self, x: str, value: Live, times: int) -> None:
        if value.kind == "ref":
            self.neighbours[x][value.labels[0]] += times
            self.neighbours[value.labels[0]][x] += times

    def take(self, value: Live, t: Type) -> Live:
        """A value that is bound, passed or stored at an imm type is imm, with its sharing class."""
        value = bare(value)
        todo = [value.labels[0]] if value.kind == "ref" and t.modifier == "imm" else []
        while todo:
            if (x := todo.pop()) not in self.imm:
                self.imm.add(x)
                todo += +self.neighbours[x]
        return value


class Replay:
    """The paper's reduction, of a well-typed program. The `frames` are the evaluation context
    around the `focus`, which is the next redex or the final value."""

    def __init__(self, c: Certificate, first: CertificateNode, rules: Any) -> None:
        self.rules: Objects = rules  # a λ-term needs none
        self.by_value = c.system == "lambda-value"
        self.bodies = {m["name"]: root.premises[0] for m, root in c.methods}
        self.parameters = {m["name"]: m["parameters"] for m, _ in c.methods}  # as they are spelled
        self.work, self.created = 0.0, 0
        self.memory = ReplayMemory()
        for x, m, o in c.memory:
            values = [Live("ref" if v.kind == "var" else v.kind, v.labels) for v in o.parts]
            self.memory.add(x, o.labels[0], values)
            if m == "imm" and self.rules.has_modifiers:
                self.memory.imm.add(x)
        self.frames: list[Live] = []
        start = (first, None)
        self.refocus(start if c.is_lambda else Live("check", (), [start], first.judgement.type))

    def spend(self, work: float) -> None:
        self.work += work
        limit(self.work, REDUCTION_WORK, "moves in replaying a run")

    def open(self, part: Any) -> Live:
        """Takes a pending substitution one level down. A run drops each `return`, and the branch
        that replaces an `if` keeps its type."""
        while not isinstance(part, Live):
            node, pending = uncoerced(part[0]), part[1]
            e, t = node.judgement.term, node.judgement.type
            self.spend(1 + len(e.parts) / 2)
            if e.kind == "var":
                part = self.replacement(e.labels[0], pending)
            elif e.kind == "return":
                part = (node.premises[0], pending) if e.parts else NOTHING
            else:
                part = Live(e.kind, e.labels, [(p, pending) for p in node.premises], t)
                if e.kind == "set":
                    part.binder = self.replacement(e.labels[0], pending).binder
                elif e.kind == "if" and t != BOTTOM:
                    part = Live("check", (), [part], t)
        return part

    def replacement(self, x: str, pending: Any) -> Any:
        """What the substitution puts for a variable. One that it does not have is a reference."""
        passed = 0
        while pending and pending[0] != x:
            pending, passed = pending[2], passed + 1
        self.spend(passed / 50)
        return pending[1] if pending else Live("ref", (x,))

    def strict(self, e: Live) -> int:
        """How many of its parts are reduced before a term is."""
        if e.kind in ("let", "for", "seq", "if") or e.labels in (("&&",), ("||",)):
            return 1
        if e.kind == "app":
            return 2 if self.by_value else 1
        return 0 if e.kind == "while" else len(e.parts)

    def refocus(self, part: Any) -> None:
        frames, e = self.frames, self.open(part)
        while True:
            while e.kind == "check":
                if not self.is_checked(e.type):
                    frames.append(e)
                e = self.open(e.parts[0])
            if e.kind in VALUE_KINDS:
                while frames and frames[-1].kind == "check":
                    e = Live("check", (), [e], frames.pop().type)
                if not frames:
                    break
                value, e = e, frames.pop()
                e.parts[e.done] = value
                e.done += 1
            if e.done == self.strict(e):
                break
            frames.append(e)
            e = self.open(e.parts[e.done])
        self.focus = e

    def is_checked(self, t: Type) -> bool:
        """A check is dropped if the same one is among those directly around it."""
        for frame in reversed(self.frames):
            if frame.kind != "check" or frame.type == t:
                return frame.kind == "check"
        return False

    def step(self) -> None:
        require(self.focus.kind not in (*VALUE_KINDS, "check"), "the run has ended")
        self.spend(1)
        contract = getattr(self, f"contract_{self.focus.kind}")  # a kind with no rule raises
        self.refocus(contract(self.focus))

    # The computational rules: each takes a redex of its kind, and gives the contractum.

    def contract_app(self, e: Live) -> Any:
        function, argument = e.parts
        return substitute(function.parts[0], function.labels[0], argument)

    def contract_seq(self, e: Live) -> Any:
        return e.parts[1]

    def contract_let(self, e: Live) -> Any:
        t, x = self.rules.declared(e.labels[0]), e.labels[1]
        value, body = self.memory.take(e.parts[0], t), e.parts[1]
        if x in self.assigned(body):
            return holding(e.labels, value, body)
        return substitute(body, x, keeping(t, value))

    contract_for = contract_let

    def assigned(self, body: Any) -> frozenset[str]:
        node, _ = body
        return self.rules.terms.assigned(node.judgement.term)

    def contract_local(self, e: Live) -> Any:
        return keeping(self.rules.declared(e.binder.labels[0]), e.binder.parts[0])

    def contract_set(self, e: Live) -> Any:
        t = self.rules.declared(e.binder.labels[0])
        e.binder.parts[0] = self.memory.take(e.parts[0], t)
        return keeping(t, e.binder.parts[0])

    def contract_held(self, e: Live) -> Any:
        return e.parts[1]

    def contract_jump(self, e: Live) -> Any:
        while (frame := self.frames.pop()).kind != "frame":
            pass
        return self.contract_frame(Live("frame", frame.labels, e.parts or [NOTHING]))

    def contract_frame(self, e: Live) -> Any:
        t = self.rules.declared(e.labels[0])
        return NOTHING if t == VOID else keeping(t, bare(e.parts[0]))

    def contract_if(self, e: Live) -> Any:
        if bare(e.parts[0]).labels == ("true",):
            return e.parts[1]
        return e.parts[2] if len(e.parts) == 3 else NOTHING

    def contract_while(self, e: Live) -> Any:
        test, body = e.parts
        again = Live("seq", (), [body, Live("while", (), e.parts, e.type)])
        return again if e.type == BOTTOM else keeping(VOID, Live("if", (), [test, again]))

    def contract_op(self, e: Live) -> Any:
        (op,), values = e.labels, [bare(v) for v in e.parts[: e.done]]
        if op in ("==", "!="):
            equal = (values[0].kind, values[0].labels) == (values[1].kind, values[1].labels)
            return constant(equal == (op == "=="))
        is_true = values[0].labels == ("true",)
        if op in ("&&", "||"):
            return e.parts[1] if is_true == (op == "&&") else values[0]
        if op == "!":
            return constant(not is_true)
        numbers = [int(v.labels[0]) for v in values]
        return constant(FUNCTIONS[op](*numbers) if len(numbers) == 2 else -numbers[0])

    def contract_new(self, e: Live) -> Any:
        while (x := f"w{self.created + 1}") in self.memory.objects:
            self.created += 1
        fields = self.rules.fields[e.labels[0]].values()
        self.memory.add(x, e.labels[0], list(map(self.memory.take, e.parts, fields)))
        return Live("ref", (x,))

    def contract_field(self, e: Live) -> Any:
        x, o = self.receiver(e)
        i, t = self.field(o, e.labels[0])
        modifier = "imm" if x in self.memory.imm else "mut"
        if e.parts[0].kind == "check":
            modifier = e.parts[0].type.modifier
        return keeping(through(t, modifier), o.parts[i])

    def contract_assign(self, e: Live) -> Any:
        x, o = self.receiver(e)
        i, t = self.field(o, e.labels[0])
        old, o.parts[i] = o.parts[i], self.memory.take(e.parts[1], t)
        self.memory.link(x, old, -1)
        self.memory.link(x, o.parts[i], 1)
        return keeping(t, o.parts[i])

    def contract_call(self, e: Live) -> Any:
        _, o = self.receiver(e)
        return self.invoke(f"{o.labels[0]}.{e.labels[0]}", e.parts)

    def contract_static(self, e: Live) -> Any:
        return self.invoke(e.labels[0], e.parts)

    def receiver(self, e: Live) -> tuple[str, Live]:
        """The reference that is the first part of `e`, and its object."""
        value = bare(e.parts[0])
        require(value.kind == "ref", "the run has met a receiver that is no object")
        return value.labels[0], self.memory.objects[value.labels[0]]

    def field(self, o: Live, name: str) -> tuple[int, Type]:
        """The position and the type of a field of an object."""
        types = self.rules.fields[o.labels[0]]
        self.spend(len(types) / 200)
        return list(types).index(name), types[name]

    def invoke(self, name: str, values: list[Live]) -> Any:
        """Substitutes the parameters, but for those that are assigned, which blocks hold."""
        m, body = self.rules.methods[name], (self.bodies[name], None)
        assigned, blocks = self.assigned(body), []
        for (x, spelled, _), argument in zip(self.parameters[name], values, strict=True):
            value = self.memory.take(argument, m.parameters[x])
            if x in assigned:
                blocks.append(holding((spelled, x), value, body))
                body = blocks[-1].parts[1]
            else:
                body = substitute(body, x, keeping(m.parameters[x], value))
        inner: Any = body
        for block in reversed(blocks):
            block.parts[1], inner = inner, block
        return keeping(m.returns, inner)

    def has_memory(self, stated: Term) -> bool:
        ours = [
            (x, o.labels, [("var" if v.kind == "ref" else v.kind, v.labels) for v in o.parts])
            for x, o in self.memory.objects.items()
        ]
        each = zip(stated.labels, stated.parts, strict=True)
        return ours == [(x, o.labels, [(v.kind, v.labels) for v in o.parts]) for x, o in each]

    def checks_in(self, root: CertificateNode) -> dict[CertificateNode, list[Any]] | None:
        """Ends the run. If `root` types what it has reached, but for primes added to locals, this
        is what each term there is checked against, the innermost first, or keeps if it is a λ."""
        kept: dict[CertificateNode, list[Any]] = {}
        # Each node has the variables that are in scope at it, as (name, binder, the others).
        todo: list[tuple[Any, CertificateNode, Any]] = [(self.whole_term(), root, None)]
        while todo:
            part, top, scope = todo.pop()
            e, n = self.open(part), uncoerced(top)
            while e.kind == "check":
                kept.setdefault(top, []).insert(0, e.type)
                e = self.open(e.parts[0])
            if not self.has_head(e, n, scope):
                return None
            stated, parts, scopes = n.judgement.term, list(e.parts), [scope] * len(e.parts)
            if stated.bound and stated.kind != "frame":
                scopes[-1] = (stated.bound, e.binder or n, scope)
                if not e.binder:
                    parts[-1] = substitute(parts[-1], e.labels[-1], Live("bound", binder=n))
            if e.kind == "abs":
                kept[n] = [e.type]
            todo += zip(parts, n.premises, scopes, strict=True)
        return kept

    def whole_term(self) -> Live:
        """The focus in its evaluation context."""
        e = self.focus
        for frame in reversed(self.frames):
            parts = [*frame.parts[: frame.done], e, *frame.parts[frame.done + 1 :]]
            e = Live(frame.kind, frame.labels, parts, frame.type, binder=frame.binder)
        return e

    def has_head(self, e: Live, n: CertificateNode, scope: Any) -> bool:
        """Whether the node is about `e`, as far as its outermost construct goes."""
        stated = n.judgement.term
        if stated.kind in ("var", "set"):
            binder = self.binder_of(stated.labels[0], scope)
            if e.kind == "ref":
                return stated.kind == "var" and binder is None and e.labels == stated.labels
            kind = "var" if e.kind in ("bound", "local") else e.kind
            return kind == stated.kind and binder is e.binder
        if (e.kind, len(e.parts)) != (stated.kind, len(n.premises)):
            return False
        if e.kind == "while":
            return bool(e.type == n.judgement.type)  # which tells t-loop from t-while
        if KINDS[e.kind].labels == ("type", "name"):  # a block, whose variable may gain primes
            (t, x), (u, y) = e.labels, stated.labels
            return t == u and y.startswith(x) and not y[len(x) :].strip("'")
        return e.labels == stated.labels

    def binder_of(self, x: str, scope: Any) -> object:
        passed = 0
        while scope and scope[0] != x:
            scope, passed = scope[2], passed + 1
        self.spend(passed / 50)
        return scope[1] if scope else None
