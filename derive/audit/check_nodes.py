"""Puts each node of a certificate through the kernel. It adds what one inference cannot know: the
declarations, the variables in scope, and that no two nodes create the same link or seal."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, ClassVar

from derive.audit.kernel import (
    NO_TYPE,
    OBJECT_RULES,
    RES,
    SEAL,
    Closure,
    Context,
    Judgement,
    Lambda,
    Method,
    Objects,
    Proof,
    Rules,
    Type,
    Unmet,
    against_memory,
)
from derive.audit.kernel.errors import ExtraEntry, MissingEntry, NotSharedInMemory, WrongContext
from derive.audit.pretty import show, show_context, show_link
from derive.audit.refusal import (
    TYPING_WORK,
    Wrong,
    blaming,
    counted,
    limit,
    quote,
    require,
    shortened,
)
from derive.audit.schema import Certificate, CertificateNode, by_name
from derive.audit.signatures import confirm_least, false_at, signature_for
from derive.audit.spelling import MODIFIERS


class NodeChecker:
    """What the two calculi share: the walk, the scope, and the wording of a refusal."""

    rules: Rules[Any, Any]

    def __init__(self, certificate: Certificate) -> None:
        self.certificate = certificate
        self.used: Counter[str] = Counter()
        self.scope: dict[str, list[Any]] = {}  # the declared types of a name, the innermost last

    def walk(self, root: CertificateNode, variables: Iterable[tuple[str, Any]]) -> None:
        """Judges each node after its premises. A binder is pushed and popped around its body."""
        self.scope = {x: [t] for x, t in variables}
        todo = [(self.enter, root)]
        while todo:
            action, n = todo.pop()
            try:
                todo += reversed(action(n))
            except (Unmet, Wrong) as fault:
                raise self.certificate.blame(n, fault) from None

    def enter(self, n: CertificateNode) -> list[Any]:
        """The actions that the node needs, in order, each with the node that it is for."""
        if not n.premises:
            return self.leave(n)
        actions = [(self.enter, premise) for premise in n.premises]
        row, term = self.rules.table.get(n.rule), n.judgement.term
        if row and term.kind in row.kinds and term.bound:
            actions[-1:] = [(self.bind, n), actions[-1], (self.unbind, n)]
        return [*actions, (self.leave, n)]

    def bind(self, n: CertificateNode) -> list[Any]:
        self.scope.setdefault(str(n.judgement.term.bound), []).append(self.bound(n))
        return []

    def unbind(self, n: CertificateNode) -> list[Any]:
        self.scope[str(n.judgement.term.bound)].pop()
        return []

    def leave(self, n: CertificateNode) -> list[Any]:
        if n.rule not in self.rules.table:
            raise Wrong(f"the system {self.certificate.system} has no such rule")
        if (since := self.rules.table[n.rule].since) > self.certificate.version:
            raise Wrong(f"the rule needs a certificate of version {since}")
        is_untyped = n.rule in ("t-mem", "t-meth")
        require((n.judgement.type is NO_TYPE) == is_untyped, "a type is missing, or is extra")
        self.judge(n)
        if n.extras:
            require("failed" not in n.extras, "the checker marked this node as failed")
            raise Wrong(f"the rule has no `{min(n.extras)}` here")
        self.used[n.rule] += 1
        return []

    def bound(self, n: CertificateNode) -> object:
        """The type of the variable that `n` declares."""
        raise NotImplementedError

    def judge(self, n: CertificateNode) -> None:
        raise NotImplementedError

    def infer(self, n: CertificateNode, claim: Judgement[Any, Any]) -> Proof[Any, Any]:
        """What the node's rule gives, from the proofs of its premises."""
        return self.rules.infer(n.rule, claim, [p.proof for p in n.premises if p.proof])

    def conclude(
        self, n: CertificateNode, step: Proof[Any, Any], claim: Judgement[Any, Any]
    ) -> None:
        try:
            n.proof = self.rules.restate(step, claim)
        except WrongContext as unmet:
            raise self.wrong_context(n, step.judgement, unmet) from None

    def wrong_context(
        self, n: CertificateNode, gives: Judgement[Any, Any], unmet: WrongContext
    ) -> Wrong:
        """Says what the rule gives, with the node's own links where it can."""
        if not unmet.variable.isprintable():
            unmet.variable = quote(unmet.variable)[1:-1]
        why = unmet.describe(show)
        stated, due = n.judgement.context, gives.context
        if not self.certificate.is_lambda:
            due = in_links_of(stated, due)
        has_links = self.certificate.system != "standard"

        def shown(context: Context) -> str:
            entries = ((x, t, c if has_links else None) for x, (t, c) in context.items())
            return shortened(show_context(entries, 40), 200)

        return Wrong(f"{why}\n  stated:         {shown(stated)}\n  the rule gives: {shown(due)}")

    def is_declared(self, x: str, t: object) -> None:
        if not self.scope.get(x):
            raise Wrong(f"there is no variable {quote(x)} here")
        if t != self.scope[x][-1]:
            raise Wrong(f"`{x}` is declared `{show(self.scope[x][-1])}`, and not `{show(t)}`")


def in_links_of(stated: Context, due: Context) -> Context:
    """`due`, with the numbers that `stated` has for its classes as far as they can be kept."""
    names, taken = {RES: RES}, {RES}
    spare = max((link for _, link in stated.values()), default=RES)
    for x, (_, link) in due.items():
        if link not in names:
            is_free = x in stated and stated[x][1] not in taken
            spare += not is_free
            names[link] = stated[x][1] if is_free else spare
            taken.add(names[link])
    return {x: (t, names[link]) for x, (t, link) in due.items()}


class LambdaNodeChecker(NodeChecker):
    rules: Lambda

    def check(self) -> None:
        c = self.certificate
        self.rules = Lambda(c.syntax, c.json["semiring"], c.system == "lambda-value")
        self.left_out = 0
        self.walk(c.main, c.given)

    def bound(self, n: CertificateNode) -> object:
        return n.judgement.term.parts[0]

    def judge(self, n: CertificateNode) -> None:
        step = self.infer(n, n.judgement)
        try:
            n.proof = self.rules.restate(step, n.judgement)
        except WrongContext as unmet:
            if isinstance(unmet, MissingEntry):  # the format lets a grade 0 be left out
                unused = {x: e for x, e in step.judgement.context.items() if e[1] == "0"}
                n.judgement = replace(n.judgement, context=unused | dict(n.judgement.context))
                self.left_out += len(n.judgement.context)
                limit(self.left_out, TYPING_WORK, "moves in typing what a certificate leaves out")
            self.conclude(n, step, n.judgement)
        for x, (t, _) in n.judgement.context.items():
            self.is_declared(x, t)


def keeps_term(n: CertificateNode) -> bool:
    return n.rule in OBJECT_RULES and not OBJECT_RULES[n.rule].kinds


class ObjectNodeChecker(NodeChecker):
    rules: Objects

    def check(self) -> None:
        c = self.certificate
        self.has_links = c.system != "standard"
        with blaming("the declarations"):
            try:
                self.declarations(c.json)
            except Unmet as unmet:
                raise Wrong(unmet.describe(show)) from None
        self.references: dict[str, str] = {}  # the class of each, in the typed memory
        self.groups: list[tuple[CertificateNode, list[list[str]]]] = []  # what each t-share claims
        self.promoted: dict[CertificateNode, list[str]] = {}  # the references at each t-prom
        self.calls: set[tuple[str, str]] = set()  # a method, and one that it calls
        self.may_seal_written: set[CertificateNode] = set()
        for m, root in c.methods:
            self.derivation(root, m, self.rules.methods[m["name"]].parameters.items())
        confirm_least(c, self.rules, self.calls)
        if c.main.judgement.term.kind == "conf":
            self.enter_configuration(c.main)
        self.derivation(c.main, None, [(x, self.rules.declared(t)) for x, t in c.json["given"]])
        if self.references and self.seals:  # or else nothing is sealed
            self.forbidden_by_memory()

    def forbidden_by_memory(self) -> None:
        main = self.certificate.main
        assert main.proof
        for step, unmet in against_memory(main.proof):
            raise self.certificate.blame(next(n for n in main.walk() if n.proof is step), unmet)

    def declarations(self, c: dict[str, Any]) -> None:
        classes = by_name(((k["name"], k["fields"]) for k in c["classes"]), "class")
        fields: dict[str, dict[str, Type]] = {name: {} for name in classes}
        self.rules = rules = Objects(c["system"], self.certificate.syntax, fields)
        for name, declared in classes.items():
            require(name not in MODIFIERS, f"`{name}` cannot name a class")
            fields[name] = by_name(((f, rules.declared(t)) for f, t in declared), "field")
            for f, t in fields[name].items():
                require(t.modifier not in ("read", "caps"), f"`{name}.{f}` is neither mut nor imm")
        self.signatures = {m["name"]: set(m["signature"]) - {RES, None} for m in c["methods"]}
        for m, root in self.certificate.methods:
            name = m["name"]
            types = by_name(((x, rules.declared(t)) for x, t, _ in m["parameters"]), "parameter")
            owner, receiver = name.rpartition(".")[0], types.get("this", NO_TYPE).name
            is_first = not owner or (owner in classes and next(iter(types), "") == "this")
            require(owner == receiver and is_first, f"`{name}` has the wrong `this`")
            require(
                len(m["signature"]) == len(types), f"`{name}` needs a coeffect for each parameter"
            )
            each = zip(types.items(), m["signature"], strict=True)
            signature = {x: (t, link) for (x, t), link in each if link is not None}
            rules.methods[name] = Method(
                types, signature, rules.declared(m["returns"]), root.judgement.term
            )
        for _, t in c["given"]:
            rules.declared(t)
        self.expected = None if c["expect"] is None else rules.declared(c["expect"])
        self.written = by_name(c["memory"] or [], "reference")  # with the modifier of each
        for x, mark in self.written.items():
            require(
                mark in ("mut", "imm") or not rules.has_modifiers, f"`{x}` is neither mut nor imm"
            )

    def enter_configuration(self, root: CertificateNode) -> None:
        memory = root.judgement.term.parts[1]
        each = zip(memory.labels, (o.labels[0] for o in memory.parts), strict=True)
        try:
            self.references = by_name(each, "reference")
        except Wrong as wrong:
            raise self.certificate.blame(root, wrong) from None
        n = root
        while self.expected and n.premises and (n is root or keeps_term(n)):
            self.may_seal_written.add(n := n.premises[0])

    def derivation(
        self, root: CertificateNode, m: dict[str, Any] | None, variables: Iterable[tuple[str, Type]]
    ) -> None:
        self.method, self.root = m, root
        self.links, self.seals = {RES}, set[int]()
        if m and root.rule != "t-meth":
            raise self.certificate.blame(root, "a method's derivation ends in t-meth")
        self.walk(root, variables)

    def bound(self, n: CertificateNode) -> object:
        return self.rules.declared(n.judgement.term.labels[0])

    def judge(self, n: CertificateNode) -> None:
        j, rule, premises = n.judgement, n.rule, [premise.judgement for premise in n.premises]
        if j.term.kind == "var" and not premises:
            self.variable(j)
        elif rule == "t-prom" and premises:
            self.seals_references(n, premises[0].context)
        elif rule == "t-meth":
            j = self.method_judgement(n)
        step = self.infer(n, j)
        self.conclude(n, step, j)
        if idle := j.context.keys() - step.judgement.context.keys():  # under `standard`
            raise self.wrong_context(n, step.judgement, ExtraEntry(min(idle)))
        if j.term.target and not keeps_term(n):
            self.assignment(j.term.target, j.context)
        fresh_links = self.rules.table[rule].fresh_links
        if fresh_links and (count := fresh_links(len(premises))):
            self.create_links(n, count)
        if hook := self.AFTER.get(rule):
            hook(self, n)

    def is_reference(self, x: str) -> bool:
        return x in self.references and not self.scope.get(x)

    def variable(self, j: Judgement[Type, int]) -> None:
        """A reference is sealed only by t-prom, and t-conf holds it to its modifier in memory."""
        (x,) = j.term.labels
        if not self.is_reference(x):
            self.is_declared(x, j.type)
        elif j.type.name != self.references[x] or not (
            j.stored or j.type.modifier in ("mut", "imm")
        ):
            raise Wrong(f"the reference `{x}` cannot have the type `{show(j.type)}`")

    def assignment(self, x: str, context: Context) -> None:
        require(not self.is_reference(x), f"`{x}` is a reference, and cannot be assigned")
        self.is_declared(x, context[x][0])

    def seals_references(self, n: CertificateNode, context: Context) -> None:
        """A declared variable has one modifier in its whole scope, so it is never sealed."""
        self.promoted[n] = list(filter(self.is_reference, context))
        for x, (t, link) in context.items():
            if link == RES and t.modifier == "mut":
                blocks = f"`{x}` is mut and linked to the result"
                require(self.is_reference(x), blocks)
                may_seal = x not in self.written or n in self.may_seal_written
                require(may_seal, f"{blocks}, and is written in `memory`")

    def method_judgement(self, n: CertificateNode) -> Judgement[Type, int]:
        """A signature is the closed annotations, and what the body links other parameters to."""
        m = self.method
        if m is None or n is not self.root or len(n.premises) != 1 or n.judgement.context:
            raise Wrong("it ends a method's derivation, with one premise and an empty context")
        due = (
            signature_for(m["parameters"], n.premises[0].judgement.context)
            if self.has_links
            else {}
        )
        if x := false_at(m, due):
            raise Wrong(f"the signature is false at `{x}`")
        method = self.rules.methods[m["name"]]
        return Judgement(
            method.signature, self.rules.terms.make("method", [m["name"]]), method.returns
        )

    def create_links(self, n: CertificateNode, count: int) -> None:
        if self.has_links:
            links = n.extras.pop("fresh", ()) if n.extras else ()
            if len(links) != count:
                raise Wrong(
                    f"the rule creates {counted(count, 'fresh link')}, and not {len(links)}"
                )
            self.create(links)

    def create(self, links: Iterable[int]) -> None:
        for link in links:
            if link in self.links:
                raise Wrong(f"{show_link(link)[1:-1]} is not fresh")
            self.links.add(link)

    def renames(self, n: CertificateNode) -> None:
        owner = f"{n.premises[0].judgement.type.name}." if n.rule == "t-invk" else ""
        name = owner + n.judgement.term.labels[0]
        if self.method:
            self.calls.add((self.method["name"], name))
        links = self.signatures[name]
        pairs = (n.extras or {}).pop("renaming", [])
        is_whole = len(pairs) == len(links) and {old for old, _ in pairs} == links
        require(is_whole, "it must rename the signature's links")
        self.create([new for _, new in pairs])

    def creates_seal(self, n: CertificateNode) -> None:
        seal = (n.extras or {}).pop("seal", 0)
        require(seal, "the rule needs a fresh seal")
        require(seal not in self.seals, f"σ{seal} is not fresh")
        self.seals.add(seal)

    def has_groups(self, n: CertificateNode) -> None:
        """Checks the groups of a t-share. Views draw them, so they must give its context."""
        groups, before = (n.extras or {}).pop("groups", []), n.premises[0].judgement.context
        require(groups, "it must add sharing for t-prom")
        self.create_links(n, len(groups))
        closure, after = Closure(), n.judgement.context
        for group in groups:
            require(len(set(group)) == len(group) > 1, "a group has two or more references")
            for x in group:
                require(x in before and self.is_reference(x), f"`{x}` is no reference used here")
                closure.join(before[group[0]][1], before[x][1])
        self.rules.compare(after, closure.numbered(before, RES), n.judgement.term)
        self.groups.append((n, groups))

    def memory_agrees(self, n: CertificateNode) -> None:
        used, held = (premise.judgement.context for premise in n.premises)
        for share, groups in self.groups:
            for group in groups:
                if len({held[x][1] for x in group}) > 1:
                    raise self.certificate.blame(share, NotSharedInMemory(group[0]))
        sealed = {held[x][1] for x, (t, _) in used.items() if t.modifier == SEAL}
        for x, (t, link) in held.items():
            if t.modifier == SEAL and link not in sealed:
                raise Wrong(f"no promotion seals `{x}`")
        for seal in sorted(self.certificate.seals - self.seals):
            raise Wrong(f"no promotion makes σ{seal}")

    # What the format asks of a rule's node beyond its judgement and its fresh links.
    AFTER: ClassVar[dict[str, Callable[["ObjectNodeChecker", CertificateNode], None]]] = {
        "t-invk": renames, "t-static": renames, "t-prom": creates_seal, "t-share": has_groups,
        "t-conf": memory_agrees,
    }  # fmt: skip
