"""Where the language's algorithm puts its steps.

The rules let t-sub, t-imm and promotion stand anywhere. The language has one place for each, so a
term has one derivation, and a certificate must have that one.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from derive.audit.kernel import (
    ANY,
    DROPPED,
    NO_TYPE,
    NULL,
    OBJECT_RULES,
    PRIMITIVES,
    RES,
    USED,
    VOID,
    Context,
    J,
    Objects,
    Place,
    Term,
    Type,
    Unmet,
    places,
    subtype,
)
from derive.audit.pretty import show
from derive.audit.refusal import Wrong, require
from derive.audit.schema import Certificate, CertificateNode

Coercion = tuple[str, Type]  # a rule that changes an expression's type, and the type that it gives
# The types that a run has checked each term against, the innermost first.
KeptChecks = Mapping[CertificateNode, Sequence[Type]]
# The kinds of term whose rule depends on where they stand.
PLACED_KINDS = {kind for row in OBJECT_RULES.values() if row.check_place for kind in row.kinds}


def effect(n: CertificateNode) -> str:
    """What the node's rule does, if it keeps the expression. A λ-term's t-sub does the same."""
    return OBJECT_RULES[n.rule].effect if n.rule in OBJECT_RULES else ""


def uncoerced(n: CertificateNode) -> CertificateNode:
    """The node that gives an expression its own type, before it is checked against another."""
    while effect(n):
        n = n.premises[0]
    return n


def unlinking_rule(rules: Objects, j: J) -> str | None:
    """t-prim or t-imm, if the system has one and it would change the judgement."""
    is_immutable = j.type.name in PRIMITIVES or j.type.modifier == "imm"
    if is_immutable and any(link == RES for _, link in j.context.values()):
        return next((name for name, row in rules.table.items() if row.effect == "unlinks"), None)
    return None


def coercions(rules: Objects, t: Type, expected: Type, may_discard: bool) -> list[Coercion]:
    """Checking against a type: t-sub if that is enough, and otherwise promotion first."""
    if t == expected:
        return []
    if subtype(t, expected):
        return [("t-sub", expected)]
    if expected == VOID and may_discard:
        return [("t-discard", VOID)]
    promoted = Type(t.name, "caps" if t.modifier == "mut" else "imm")
    if t.modifier not in ("mut", "read") or not subtype(promoted, expected):
        return [("t-sub", expected)]  # which the kernel will refuse
    recovery = "t-recov-iso" if t.modifier == "mut" else "t-recov-imm"
    rule = recovery if recovery in rules.table else "t-prom"
    return [(rule, promoted), *coercions(rules, promoted, expected, False)]


def expected_types(
    rules: Objects, rule: str, e: Term, types: Sequence[Type], target: Type
) -> list[Type]:
    """The types that the parts of `e` are checked against, given those that they have.

    `target` is the type of the variable that `e` assigns, if it assigns one.
    """
    if e.kind in ("call", "assign"):
        require(types[0] != NULL, "`null` is no receiver")
    needed = rules.premise_types(rule, e, types, target)
    return [own if t in (ANY, DROPPED) else t for own, t in zip(types, needed, strict=True)]


def rule_in_place(rules: Objects, e: Term, place: Place) -> str:
    """The rule that the language uses for an expression: the last that may stand there."""
    rows = [row for row in rules.rules_for(e) if not row.stored]
    require(rows, "no rule types this term")
    for row in reversed(rows[1:]):
        with suppress(Unmet):
            rules.check_place(row.name, e, place)
            return row.name
    rules.check_place(rows[0].name, e, place)
    return rows[0].name


class Placement:
    """Confirms the algorithm's choices in derivations that the kernel has accepted."""

    def __init__(
        self,
        certificate: Certificate,
        rules: Objects,
        kept: KeptChecks,
        promoted: Mapping[CertificateNode, Sequence[str]],
    ) -> None:
        """`promoted` has the references that are in scope and in the context of each t-prom."""
        self.promoted = promoted
        self.certificate, self.rules, self.kept = certificate, rules, kept
        self.memory: Context = {}
        self.in_run = False

    def methods(self) -> None:
        for m, root in self.certificate.methods:
            (place,) = self.rules.places(self.rules.terms.make("method", [m["name"]]), USED)
            self.expression(root.premises[0], self.rules.methods[m["name"]].returns, place)

    def main(self, expected: Type | None) -> None:
        root, self.in_run = self.certificate.main, self.certificate.step > 0
        if root.rule == "t-conf":
            root, memory = root.premises
            self.memory = memory.judgement.context
            for o in () if self.rules.has_modifiers else memory.premises:
                self.expression(o, None, USED)
        self.expression(root, expected, USED)

    def expression(self, root: CertificateNode, expected: Type | None, place: Place) -> None:
        self.coerced(root, expected or self.type_of(root), place)
        todo = [(root, place)]
        while todo:
            top, place = todo.pop()
            n = uncoerced(top)
            if top in self.kept:  # a term keeps the place of what it replaced
                is_void = self.kept[top][0] == VOID
                place = Place("discarded" if is_void else "used", False, place.frame)
            of_parts = places(n.judgement.term, place) if n.premises else []
            try:
                if n is top:
                    self.is_unlinked(n)
                self.has_its_rule(n, place)
                if n.premises:
                    self.parts_are_coerced(n, of_parts)
            except (Unmet, Wrong) as fault:
                raise self.certificate.blame(n, fault) from None
            todo += zip(n.premises[::-1], of_parts[::-1], strict=True)

    def has_its_rule(self, n: CertificateNode, place: Place) -> None:
        e = n.judgement.term
        # In a run a loop keeps its rule, whatever frame it has gone into. The replay confirms it.
        if e.kind in PLACED_KINDS and not (self.in_run and e.kind == "while"):
            self.rules.check_place(n.rule, e, place)
            due = rule_in_place(self.rules, e, place)
            require(n.rule == due, f"in this place the term is typed by {due}")
        is_null = e.kind == "null"
        require(not is_null or n.judgement.type == NULL, "`null` has the type `null` at first")

    def parts_are_coerced(self, n: CertificateNode, of_parts: Sequence[Place]) -> None:
        # Where no premise changes its type, the kernel has seen that none had to.
        if changed := [i for i, p in enumerate(n.premises) if effect(p) or p in self.kept]:
            types = [self.type_of(premise) for premise in n.premises]
            e, context = n.judgement.term, n.judgement.context
            target = context[e.target][0] if e.target else NO_TYPE
            due = expected_types(self.rules, n.rule, e, types, target)
            for i in changed:
                self.coerced(n.premises[i], due[i], of_parts[i])

    def type_of(self, top: CertificateNode) -> Type:
        """The type of an expression before its place checks it."""
        t: Type = self.kept[top][-1] if top in self.kept else uncoerced(top).judgement.type
        return t

    def coerced(self, top: CertificateNode, expected: Type, place: Place) -> None:
        """The steps from the expression's own type down to `top` are those of its checks."""
        steps = self.type_changes(top)
        own = t = uncoerced(top).judgement.type
        due, checks = list[Coercion](), self.kept.get(top, ())
        for u in checks:
            due += coercions(self.rules, t, u, True)
            t = u
        due += coercions(self.rules, t, expected, place.value == "discarded")
        stated = [(n.rule, n.judgement.type) for n in steps]
        if stated != due:
            odd = (n for i, n in enumerate(steps) if due[i : i + 1] != [stated[i]])
            raise self.certificate.blame(next(odd, top), misplaced(own, due, checks))

    def type_changes(self, top: CertificateNode) -> list[CertificateNode]:
        """The coercions that end in `top`, the first first. It checks the steps between them."""
        found: list[CertificateNode] = []
        n, below = top, ""
        try:
            while True:
                if below != "unlinks":
                    self.is_unlinked(n)
                if not (does := effect(n)):
                    return found[::-1]
                require(does != "shares" or below == "promotes", "it must add sharing for t-prom")
                if n.rule == "t-prom" and self.memory:
                    self.seals_by_memory(n)
                if does not in ("unlinks", "shares"):
                    found.append(n)
                n, below = n.premises[0], does
        except Wrong as wrong:
            raise self.certificate.blame(n, wrong) from None

    def is_unlinked(self, n: CertificateNode) -> None:
        if unlinking_rule(self.rules, n.judgement):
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


def misplaced(t: Type, due: Sequence[Coercion], checks: Sequence[Type]) -> str:
    steps = ", then ".join(f"{rule} to `{show(u)}`" for rule, u in due)
    why = f"its own type `{show(t)}` must " + (f"go by {steps}" if due else "stay as it is here")
    if not checks:
        return why
    return f"{why}: the run checks it against {' and then '.join(f'`{show(u)}`' for u in checks)}"


def check_raises(c: Certificate) -> None:
    """In a λ-term, t-sub raises only the variable of an abstraction, and that only in an argument.
    After a step it does so wherever the abstraction went, which the replay confirms."""
    todo: list[tuple[CertificateNode, str | None, bool]] = [(c.main, None, False)]
    while todo:
        n, x, in_argument = todo.pop()
        if n.rule == "t-sub":
            if not (x and (in_argument or c.step)):
                raise c.blame(n, "it stands only on the body of an abstraction that is an argument")
            before = n.premises[0].judgement.context
            for y, (_, r) in n.judgement.context.items():
                if y != x and r != (before[y][1] if y in before else "0"):
                    raise c.blame(n, f"it raises `{y}`, which is not the abstraction's variable")
        x = n.judgement.term.bound if n.rule == "t-abs" else None
        for i, premise in enumerate(n.premises):
            todo.append((premise, x, i == 1 if n.rule == "t-app" else in_argument))
