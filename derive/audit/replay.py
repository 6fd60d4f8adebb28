"""Runs the program, for a certificate of a later step. The run decides all that such a certificate
takes for granted: its term and memory, which references are imm, and the checks that terms keep."""

from __future__ import annotations

import operator
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from derive.audit.kernel import VOID, Objects, Term, Type, through
from derive.audit.placement import uncoerced
from derive.audit.refusal import REDUCTION_WORK, limit, require
from derive.audit.schema import Certificate, CertificateNode
from derive.audit.spelling import wrap

FUNCTIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


@dataclass(slots=True)
class Live:
    """A term in a run. A part is a Live, or a node of a derivation with the substitution that is
    pending on it. A substitution is None or (variable, replacement, substitution), and a reference
    has a kind of its own, so nothing is ever captured."""

    kind: str
    labels: tuple[str, ...] = ()
    parts: Any = ()
    type: Any = None  # what a `check` checks its part against, or what an abstraction had at first
    done: int = 0  # so many of its parts are values already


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
                passed = 0
                while pending and pending[0] != e.labels[0]:
                    pending, passed = pending[2], passed + 1
                self.spend(passed / 50)
                part = pending[1] if pending else Live("ref", e.labels)
            elif e.kind == "return":
                part = (node.premises[0], pending) if e.parts else NOTHING
            else:
                part = Live(e.kind, e.labels, [(p, pending) for p in node.premises], t)
                part = Live("check", (), [part], t) if e.kind == "if" else part
        return part

    def strict(self, e: Live) -> int:
        """How many of its parts are reduced before a term is."""
        if e.kind in ("let", "seq", "if") or (e.kind == "op" and e.labels[0] in ("&&", "||")):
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
        self.refocus(self.contract(self.focus))

    def contract(self, e: Live) -> Any:
        """One computational rule."""
        kind, labels, parts, take = e.kind, e.labels, e.parts, self.memory.take
        if kind == "app":
            return substitute(parts[0].parts[0], parts[0].labels[0], parts[1])
        if kind == "seq":
            return parts[1]
        if kind == "let":
            t = self.rules.declared(labels[0])
            return substitute(parts[1], labels[1], keeping(t, take(parts[0], t)))
        if kind == "if":
            return parts[1] if bare(parts[0]).labels == ("true",) else [*parts, NOTHING][2]
        if kind == "while":
            again = Live("seq", (), [parts[1], Live("while", (), parts)])
            return keeping(VOID, Live("if", (), [parts[0], again]))
        if kind == "op":
            return self.operate(labels[0], [bare(v) for v in parts[: e.done]], parts)
        if kind == "new":
            while (x := f"w{self.created + 1}") in self.memory.objects:
                self.created += 1
            fields = self.rules.fields[labels[0]].values()
            self.memory.add(x, labels[0], list(map(take, parts, fields)))
            return Live("ref", (x,))
        if kind == "static":
            return self.invoke(labels[0], parts)
        require(bare(parts[0]).kind == "ref", "the run has met a receiver that is no object")
        (x,) = bare(parts[0]).labels
        o = self.memory.objects[x]
        if kind == "call":
            return self.invoke(f"{o.labels[0]}.{labels[0]}", parts)
        types = self.rules.fields[o.labels[0]]
        t, i = types[labels[0]], list(types).index(labels[0])
        self.spend(len(types) / 200)
        if kind == "assign":
            old, o.parts[i] = o.parts[i], take(parts[1], t)
            self.memory.link(x, old, -1)
            self.memory.link(x, o.parts[i], 1)
            return keeping(t, o.parts[i])
        m = "imm" if x in self.memory.imm else "mut"
        return keeping(
            through(t, parts[0].type.modifier if parts[0].kind == "check" else m), o.parts[i]
        )

    def invoke(self, name: str, values: list[Live]) -> Any:
        m, body = self.rules.methods[name], (self.bodies[name], None)
        for (x, t), value in zip(m.parameters.items(), values, strict=True):
            body = substitute(body, x, keeping(t, self.memory.take(value, t)))
        return keeping(m.returns, body)

    def operate(self, op: str, values: list[Live], parts: list[Any]) -> Any:
        if op in ("==", "!="):
            equal = (values[0].kind, values[0].labels) == (values[1].kind, values[1].labels)
            return constant(equal == (op == "=="))
        is_true = values[0].labels == ("true",)
        if op in ("&&", "||"):
            return parts[1] if is_true == (op == "&&") else values[0]
        if op == "!":
            return constant(not is_true)
        return constant(FUNCTIONS[op](*[0, *(int(v.labels[0]) for v in values)][-2:]))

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
        e = self.focus
        for frame in reversed(self.frames):
            parts = [*frame.parts[: frame.done], e, *frame.parts[frame.done + 1 :]]
            e = Live(frame.kind, frame.labels, parts, frame.type)
        kept: dict[CertificateNode, list[Any]] = {}
        todo: list[tuple[Any, CertificateNode, Any]] = [
            (e, root, None)
        ]  # with the binders around the node
        while todo:
            part, top, binders = todo.pop()
            e, n = self.open(part), uncoerced(top)
            while e.kind == "check":
                kept.setdefault(top, []).insert(0, e.type)
                e = self.open(e.parts[0])
            stated, labels, parts = n.judgement.term, e.labels, list(e.parts)
            if stated.kind == "var":
                if (e.kind, e.type or e.labels) != self.meaning(stated.labels[0], binders):
                    return None
                continue
            inner = [binders] * len(parts)
            if e.kind == stated.kind and e.kind in ("let", "abs"):
                x, y = labels[-1], stated.labels[-1]
                if e.kind == "let" and y.startswith(x) and not y[len(x) :].strip("'"):
                    labels = (labels[0], y)
                parts[-1], inner[-1] = (
                    substitute(parts[-1], x, Live("bound", type=n)),
                    (y, n, binders),
                )
            if (e.kind, labels, len(parts)) != (stated.kind, stated.labels, len(n.premises)):
                return None
            if e.kind == "abs":
                kept[n] = [e.type]
            todo += zip(parts, n.premises, inner, strict=True)
        return kept

    def meaning(self, x: str, binders: Any) -> tuple[str, object]:
        passed = 0
        while binders and binders[0] != x:
            binders, passed = binders[2], passed + 1
        self.spend(passed / 50)
        return ("bound", binders[1]) if binders else ("ref", (x,))
