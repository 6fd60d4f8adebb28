"""Where the algorithm puts its steps. The rules let t-sub, promotion and t-discard stand anywhere,
and the language does not: there is one place for each, so a term has one derivation."""

from collections.abc import Mapping, Sequence

from derive.audit.kernel import (
    BOOL,
    NULL,
    PRIMITIVES,
    RES,
    VOID,
    Context,
    Objects,
    Term,
    Type,
    subtype,
    upper_bound,
)
from derive.audit.pretty import show
from derive.audit.refusal import Wrong, require
from derive.audit.schema import Certificate, CertificateNode

CUTS = ("t-prim", "t-imm")
CHANGES = ("t-sub", "t-prom", "t-recov-iso", "t-recov-imm", "t-discard")  # of a type
ADJUSTING = frozenset((*CUTS, *CHANGES, "t-share"))

Change = tuple[str, Type]  # a rule, and the type that it gives
Kept = Mapping[
    CertificateNode, Sequence[Type]
]  # the checks that a run keeps on a term, the innermost first


def own(n: CertificateNode) -> CertificateNode:
    """The node that gives an expression its own type, before it is checked against another."""
    while n.rule in ADJUSTING:
        n = n.premises[0]
    return n


def is_cut(t: Type) -> bool:
    """Whether t-prim or t-imm applies to the type."""
    return t.name in PRIMITIVES or t.modifier == "imm"


def changes(system: str, t: Type, expected: Type, may_discard: bool) -> list[Change]:
    """Checking against a type: t-sub if that is enough, and otherwise promotion first."""
    if t == expected:
        return []
    if expected == VOID and may_discard:
        return [("t-discard", VOID)]
    promoted = Type(t.name, "caps" if t.modifier == "mut" else "imm")
    if subtype(t, expected) or t.modifier not in ("mut", "read") or not subtype(promoted, expected):
        return [("t-sub", expected)]
    recovery = "t-recov-iso" if t.modifier == "mut" else "t-recov-imm"
    rule = recovery if system == "recovery" else "t-prom"
    return [(rule, promoted), *changes(system, promoted, expected, False)]


def demands(rules: Objects, rule: str, e: Term, types: Sequence[Type]) -> Sequence[Type]:
    """The types that the parts of `e` are checked against, given those that they have."""
    if rule in ("t-invk", "t-field-assign"):
        require(types[0] != NULL, "`null` is no receiver")
    if rule in ("t-invk", "t-static"):
        name = f"{types[0].name}.{e.labels[0]}" if rule == "t-invk" else e.labels[0]
        due = list(rules.method(name).parameters.values())
    elif rule in ("t-new", "t-obj"):
        due = list(rules.fields_of(Type(e.labels[0], "mut")).values())
    elif rule == "t-field-assign":
        due = [Type(types[0].name, "mut"), rules.field(types[0], e.labels[0])]
    elif rule == "t-if":
        due = [BOOL, *[upper_bound(types[1], types[2]) or types[1]] * 2]
    else:
        due = [rules.declared(e.labels[0])] if rule == "t-block" and e.kind == "let" else []
    return [*due, *types[len(due) :]][: len(types)]


def is_void_if(e: Term, discarded: bool) -> bool:
    return discarded or len(e.parts) == 2


def places(rule: str, e: Term, discarded: bool, tail: bool) -> list[tuple[bool, bool]]:
    """For each part of `e`, whether it is discarded, and whether it may be a `return`."""
    if rule == "t-block":
        return [(e.kind == "seq", False), (discarded, tail)]
    if rule in ("t-if", "t-if-void", "t-while"):
        return [(False, False), *[(rule != "t-if", tail and rule != "t-while")] * len(e.parts[1:])]
    return [(discarded, tail) if rule == "t-return" else (False, False)] * len(e.parts)


class Placement:
    """For derivations that the kernel has accepted."""

    def __init__(
        self,
        certificate: Certificate,
        rules: Objects,
        kept: Kept,
        promoted: Mapping[CertificateNode, Sequence[str]],
    ) -> None:
        """`promoted` has the references that are in scope and in the context of each t-prom."""
        self.promoted = promoted
        self.certificate, self.rules, self.kept = certificate, rules, kept
        self.memory: Context = {}

    def methods(self) -> None:
        for m, root in self.certificate.methods:
            returns = self.rules.methods[m["name"]].returns
            self.expression(root.premises[0], returns, in_method=True)

    def main(self, expected: Type | None) -> None:
        root = self.certificate.main
        if root.rule == "t-conf":
            root, memory = root.premises
            self.memory = memory.judgement.context
            for o in () if self.rules.has_modifiers else memory.premises:
                self.expression(o, None, in_method=False)
        self.expression(root, expected, in_method=False)

    def expression(self, root: CertificateNode, expected: Type | None, in_method: bool) -> None:
        kept = self.kept
        self.adjusted(root, expected or self.type_of(root), in_method)
        todo = [(root, (in_method and expected == VOID, in_method))]
        while todo:
            top, (discarded, tail) = todo.pop()
            n = own(top) if top.rule in ADJUSTING else top
            rule, j = n.rule, n.judgement
            if top in kept:
                discarded = kept[top][0] == VOID
            try:
                if n is top:
                    self.is_cut_loose(n)
                if j.term.kind == "if" and is_void_if(j.term, discarded) != (rule == "t-if-void"):
                    require(discarded, "this `if` is not discarded")
                    raise Wrong("an `if` that is discarded is typed by t-if-void")
                require(tail or rule != "t-return", "`return` is not at the end of a method")
                require(rule != "t-null" or j.type == NULL, "`null` has the type `null` at first")
                if not n.premises:
                    continue
                # Where no premise changes its type, the kernel has seen that none had to.
                if moved := [
                    i for i, p in enumerate(n.premises) if p.rule in ADJUSTING or p in kept
                ]:
                    due = demands(self.rules, rule, j.term, list(map(self.type_of, n.premises)))
                    for i in moved:
                        self.adjusted(n.premises[i], due[i], False)
            except Wrong as wrong:
                raise self.certificate.blame(n, wrong) from None
            todo += zip(n.premises[::-1], places(rule, j.term, discarded, tail)[::-1], strict=True)

    def type_of(self, top: CertificateNode) -> Type:
        """The type of an expression before its place checks it."""
        t: Type = self.kept[top][-1] if top in self.kept else own(top).judgement.type
        return t

    def adjusted(self, top: CertificateNode, expected: Type, may_discard: bool) -> None:
        """The steps from the expression's own type down to `top` are those of its checks."""
        found, n, below = [], top, ""
        try:
            while True:
                if below not in CUTS:
                    self.is_cut_loose(n)
                if n.rule not in ADJUSTING:
                    break
                require(n.rule != "t-share" or below == "t-prom", "it must add sharing for t-prom")
                if n.rule == "t-prom" and self.memory:
                    self.seals_by_memory(n)
                if n.rule in CHANGES:
                    found.append(n)
                n, below = n.premises[0], n.rule
        except Wrong as wrong:
            raise self.certificate.blame(n, wrong) from None
        t, due, checks = n.judgement.type, list[Change](), self.kept.get(top, ())
        for u in checks:
            due += changes(self.rules.system, t, u, True)
            t = u
        due += changes(self.rules.system, t, expected, may_discard)
        stated = [(m.rule, m.judgement.type) for m in reversed(found)]
        if stated != due:
            odd = (m for i, m in enumerate(reversed(found)) if due[i : i + 1] != [stated[i]])
            raise self.certificate.blame(next(odd, top), misplaced(n.judgement.type, due, checks))

    def is_cut_loose(self, n: CertificateNode) -> None:
        j = n.judgement
        if is_cut(j.type) and self.rules.system != "standard":
            for _, link in j.context.values():
                if link == RES:
                    raise Wrong("t-prim or t-imm must follow, for this type")

    def seals_by_memory(self, n: CertificateNode) -> None:
        """What shares in memory with a reference that is linked to the result is linked too."""
        context, memory = n.judgement.context, self.memory
        references = [x for x in self.promoted[n] if context[x][0].modifier != "imm"]
        linked = {memory[x][1]: x for x in references if context[x][1] == RES}
        for x in references:
            if context[x][1] != RES and memory[x][1] in linked:
                other = linked[memory[x][1]]
                raise Wrong(
                    f"`{x}` shares with `{other}` in memory, so t-share must join them first"
                )


def misplaced(t: Type, due: Sequence[Change], checks: Sequence[Type]) -> str:
    steps = ", then ".join(f"{rule} to `{show(u)}`" for rule, u in due)
    why = f"its own type `{show(t)}` must " + (f"go by {steps}" if due else "stay as it is here")
    if not checks:
        return why
    return f"{why}: the run checks it against {' and then '.join(f'`{show(u)}`' for u in checks)}"


def check_raises(c: Certificate) -> None:
    """In a λ-term, t-sub raises only the variable of an abstraction, and that only in an argument.
    After a step it does so wherever the abstraction went, which the replay confirms."""
    todo = [(c.main, "", False)]
    while todo:
        n, x, in_argument = todo.pop()
        if n.rule == "t-sub":
            if not (x and (in_argument or c.step)):
                raise c.blame(n, "it stands only on the body of an abstraction that is an argument")
            before = n.premises[0].judgement.context
            for y, (_, r) in n.judgement.context.items():
                if y != x and r != (before[y][1] if y in before else "0"):
                    raise c.blame(n, f"it raises `{y}`, which is not the abstraction's variable")
        x = n.judgement.term.labels[0] if n.rule == "t-abs" else ""
        for i, premise in enumerate(n.premises):
            todo.append((premise, x, i == 1 if n.rule == "t-app" else in_argument))
