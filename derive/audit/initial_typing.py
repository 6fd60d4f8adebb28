"""Types the program that a run starts from, which a certificate of a later step leaves out.

Nothing is searched for: the placement says which rule comes next, and the kernel applies it. The
replay needs the result, since a value keeps the type of what it replaces.
"""

from collections.abc import Generator, Sequence
from typing import Any

from derive.audit.kernel import (
    NO_TYPE,
    SEAL,
    USED,
    Judgement,
    Objects,
    Place,
    Rules,
    Term,
    Type,
    Unmet,
    places,
    through,
)
from derive.audit.placement import coercions, expected_types, rule_in_place, unlinking_rule
from derive.audit.pretty import show, show_term
from derive.audit.refusal import NAME_LENGTH, TYPING_WORK, Refusal, Wrong, limit, require
from derive.audit.schema import Certificate, CertificateNode
from derive.audit.trampoline import unwound

Typing = Generator[Any, CertificateNode, CertificateNode]  # yields a Typing in place of calling it


class InitialTyping:
    def __init__(self, certificate: Certificate, rules: Rules[Any, Any]) -> None:
        self.certificate, self.rules = certificate, rules
        self.scope: dict[str, list[Any]] = {}
        self.work = 0
        self.at = certificate.expression

    def derive(self) -> CertificateNode:
        try:
            return unwound(self.program())
        except (Unmet, Wrong) as fault:
            why = fault.describe(show) if isinstance(fault, Unmet) else fault
            where = f"at `{show_term(self.at, 60)}`"
            raise Refusal(f"the run starts from an ill-typed program, {where}: {why}") from None

    def program(self) -> Typing:
        raise NotImplementedError

    def infer(
        self,
        rule: str,
        e: Term,
        premises: Sequence[CertificateNode],
        t: Any = NO_TYPE,
        context: Any = None,
    ) -> CertificateNode:
        """Only a rule that leaves them open is given a type or a context."""
        self.at = e
        claim = Judgement(context or {}, e, t, self.rules.table[rule].stored)
        gives = self.rules.apply(rule, claim, [premise.judgement for premise in premises])
        self.work += 25 + len(gives.context)
        limit(self.work, TYPING_WORK, "moves in typing what a certificate leaves out")
        for premise in premises:
            j = premise.judgement  # whose context nothing needs again
            premise.judgement = Judgement({}, j.term, j.type, j.stored)
        return CertificateNode(rule, gives, premises)

    def declared(self, e: Term) -> Any:
        self.at = e
        (x,) = e.mentioned
        require(self.scope.get(x), "there is no such variable")
        return self.scope[x][-1]


class InitialLambdaTyping(InitialTyping):
    def program(self) -> Typing:
        return self.term(self.certificate.expression, None)

    def term(self, e: Term, expected: Term | None) -> Typing:
        if e.kind == "app":
            function = yield self.term(e.parts[0], None)
            t = function.judgement.type
            argument = yield self.term(e.parts[1], t.parts[0] if t.parts else None)
            n = self.infer("t-app", e, [function, argument])
            for _, r in n.judgement.context.values():
                limit(len(r), NAME_LENGTH, "digits in a grade")
            return n
        if e.kind != "abs":
            return self.infer(f"t-{e.kind}", e, [], self.declared(e) if e.kind == "var" else None)
        (x,), arrow = e.labels, expected if expected and expected.kind == "arrow" else None
        self.scope.setdefault(x, []).append(e.parts[0])
        body = yield self.term(e.parts[1], arrow.parts[1] if arrow else None)
        self.scope[x].pop()
        if arrow:
            body = self.infer("t-sub", e.parts[1], [body], None, {x: (e.parts[0], arrow.labels[0])})
        return self.infer("t-abs", e, [body])


class InitialObjectTyping(InitialTyping):
    rules: Objects

    def __init__(self, certificate: Certificate, rules: Objects, expected: Type | None) -> None:
        super().__init__(certificate, rules)
        self.expected = expected

    def program(self) -> Typing:
        c, rules = self.certificate, self.rules
        for x, m, o in c.memory:
            self.at = o
            self.scope[x] = [rules.declared(f"{m} {o.labels[0]}")]
        for x, _, o in c.memory:
            self.object(o, self.scope[x][0])
        self.at = c.expression
        if assigned := c.syntax.assigned(c.expression) & self.scope.keys():
            raise Wrong(f"`{min(assigned)}` is a reference, and cannot be assigned")
        n = yield self.term(c.expression, USED)
        return self.checked(n, self.expected or n.judgement.type, USED, may_seal=True)

    def object(self, o: Term, t: Type) -> None:
        has_modifiers, values = self.rules.has_modifiers, []
        fields = [*self.rules.fields[t.name].values(), *[t] * len(o.parts)]
        for v, field in zip(o.parts, fields, strict=False):
            u = self.declared(v) if v.kind == "var" else through(field, t.modifier)
            stored = "t-imm-ref" if u.modifier == "imm" else "t-ref"
            stored = stored if v.kind == "var" else f"t-mem-{v.kind}"
            values.append(self.infer(stored if has_modifiers else f"t-{v.kind}", v, [], u))
        self.infer("t-obj", o, values, t)

    def term(self, e: Term, place: Place) -> Typing:
        self.at = e
        rule = rule_in_place(self.rules, e, place)
        parts: list[CertificateNode] = []
        of_parts = places(e, place)
        for part, its_place in zip(e.parts, of_parts, strict=True):
            if e.bound and len(parts) == len(e.parts) - 1:
                self.at = e
                self.scope.setdefault(e.bound, []).append(self.rules.declared(e.labels[0]))
            parts.append((yield self.term(part, its_place)))
        if e.bound:
            self.scope[e.bound].pop()
        self.at = e
        t = self.declared(e) if e.mentioned else NO_TYPE
        due = expected_types(self.rules, rule, e, [part.judgement.type for part in parts], t)
        premises = [self.checked(*each) for each in zip(parts, due, of_parts, strict=True)]
        return self.unlinked(self.infer(rule, e, premises, t))

    def checked(
        self, n: CertificateNode, expected: Type, place: Place, may_seal: bool = False
    ) -> CertificateNode:
        for rule, t in coercions(self.rules, n.judgement.type, expected, place.value != "used"):
            n = self.unlinked(self.infer(rule, n.judgement.term, [n], t))
            for x, (u, _) in n.judgement.context.items():
                require(may_seal or u.modifier != SEAL, f"`{x}` is mut and linked to the result")
        return n

    def unlinked(self, n: CertificateNode) -> CertificateNode:
        rule = unlinking_rule(self.rules, n.judgement)
        return self.infer(rule, n.judgement.term, [n]) if rule else n
