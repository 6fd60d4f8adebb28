"""Puts each node of a certificate through the kernel. It adds what one inference cannot know: the
declarations, the variables in scope, and that no two nodes create the same link or seal."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from derive.audit.conditions import worded
from derive.audit.kernel import (
    NO_TYPE,
    RES,
    SEAL,
    Closure,
    Context,
    Judgement,
    Lambda,
    Method,
    Objects,
    Rules,
    Type,
    Unmet,
    against_memory,
)
from derive.audit.pretty import show, show_context, show_link
from derive.audit.refusal import TYPING_WORK, Wrong, blaming, counted, cut, limit, quote, require
from derive.audit.schema import Certificate, CertificateNode, by_name
from derive.audit.signatures import confirm_least, false_at, signature_for
from derive.audit.spelling import MODIFIERS

ONE_LINK = ("t-block", "t-prim", "t-imm", "t-imm-ref", "t-while", "t-discard")
# The rules that create a link for each premise, and how many premises they leave out.
LINK_EACH = {"t-invk": 0, "t-static": 0, "t-eq": 0, "t-mem": 0, "t-if-void": 1}
CONTEXT_CONDITIONS = ("lacks", "adds", "entry", "class", "grade")


class NodeChecker:
    rules: Rules[Any, Any]

    def __init__(self, certificate: Certificate) -> None:
        self.certificate = certificate
        self.no_rule = f"the system {certificate.system} has no such rule"
        self.used: Counter[str] = Counter()
        self.scope: dict[str, list[Any]] = {}  # the declared types of a name, the innermost last

    def walk(self, root: CertificateNode, variables: Iterable[tuple[str, Any]]) -> None:
        """Judges each node after its premises. A binder is pushed and popped around its body."""
        self.scope = scope = {x: [t] for x, t in variables}
        todo, used = [("enter", root)], []
        while todo:
            move, n = todo.pop()
            term = n.judgement.term
            try:
                if move == "enter" and n.premises:
                    todo.append(("judge", n))
                    if term.kind in ("let", "abs") and n.rule in ("t-block", "t-abs"):
                        todo += [("unbind", n), ("enter", n.premises[-1]), ("bind", n)]
                        todo += [("enter", premise) for premise in n.premises[-2::-1]]
                    else:
                        todo += [("enter", premise) for premise in n.premises[::-1]]
                elif move == "bind":
                    scope.setdefault(term.labels[-1], []).append(self.bound(n))
                elif move == "unbind":
                    scope[term.labels[-1]].pop()
                else:
                    require(n.rule in self.rules.subjects, self.no_rule)
                    is_untyped = n.rule in ("t-mem", "t-meth")
                    require(
                        (n.judgement.type is NO_TYPE) == is_untyped,
                        "a type is missing, or is extra",
                    )
                    self.judge(n)
                    if n.extras:
                        require("failed" not in n.extras, "the checker marked this node as failed")
                        raise Wrong(f"the rule has no `{min(n.extras)}` here")
                    used.append(n.rule)
            except Unmet as unmet:
                raise self.certificate.blame(n, worded(unmet, show)) from None
            except Wrong as wrong:
                raise self.certificate.blame(n, wrong) from None
        self.used.update(used)

    def bound(self, n: CertificateNode) -> object:
        """The type of the variable that `n` declares."""
        raise NotImplementedError

    def judge(self, n: CertificateNode) -> None:
        raise NotImplementedError

    def refused(self, n: CertificateNode, gives: Judgement[Any, Any] | None, unmet: Unmet) -> Wrong:
        """Says what the rule gives, with the node's own links where it can."""
        if unmet.condition in CONTEXT_CONDITIONS and not unmet.name.isprintable():
            unmet.name = quote(unmet.name)[1:-1]
        why = worded(unmet, show)
        if gives is None or unmet.condition not in CONTEXT_CONDITIONS:
            return Wrong(why)
        stated, due = n.judgement.context, gives.context
        if not self.certificate.is_lambda:
            due = in_links_of(stated, due)
        has_links = self.certificate.system != "standard"
        one, other = (
            cut(
                show_context(((x, t, c if has_links else None) for x, (t, c) in g.items()), 40), 200
            )
            for g in (stated, due)
        )
        return Wrong(f"{why}\n  stated:         {one}\n  the rule gives: {other}")

    def is_declared(self, x: str, t: object) -> None:
        if not self.scope.get(x):
            raise Wrong(f"there is no variable {quote(x)} here")
        if t != self.scope[x][-1]:
            raise Wrong(f"`{x}` is declared `{show(self.scope[x][-1])}`, and not `{show(t)}`")


def in_links_of(stated: Context, due: Context) -> Context:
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
        j, premises = n.judgement, [premise.judgement for premise in n.premises]
        gives, unmet = self.rules.judge(n.rule, j, premises)
        if gives and unmet and unmet.condition == "lacks":  # the format lets a grade 0 be left out
            j.context = {x: e for x, e in gives.context.items() if e[1] == "0"} | dict(j.context)
            self.left_out += len(j.context)
            limit(self.left_out, TYPING_WORK, "moves in typing what a certificate leaves out")
            gives, unmet = self.rules.judge(n.rule, j, premises)
        if unmet:
            raise self.refused(n, gives, unmet)
        for x, (t, _) in j.context.items():
            self.is_declared(x, t)


class ObjectNodeChecker(NodeChecker):
    rules: Objects

    def check(self) -> None:
        c = self.certificate
        self.has_links = c.system != "standard"
        with blaming("the declarations"):
            try:
                self.declarations(c.json)
            except Unmet as unmet:
                raise Wrong(worded(unmet, show)) from None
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
        for node, unmet in against_memory(self.certificate.main):
            raise self.certificate.blame(node, worded(unmet, show))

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
        while self.expected and n.premises and (n is root or not self.rules.subjects.get(n.rule)):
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
        gives, unmet = self.rules.judge(rule, j, premises)
        if gives and not unmet and j.context.keys() != gives.context.keys():  # under `standard`
            unmet = Unmet("adds", min(j.context.keys() - gives.context.keys()))
        if unmet:
            raise self.refused(n, gives, unmet)
        if rule in ONE_LINK:
            self.create_links(n, 1)
        elif rule in LINK_EACH:
            self.create_links(n, len(premises) - LINK_EACH[rule])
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
        """They are what a view draws, so they must give the classes that the node states."""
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
                    raise self.certificate.blame(share, worded(Unmet("share", group[0]), show))
        sealed = {held[x][1] for x, (t, _) in used.items() if t.modifier == SEAL}
        for x, (t, link) in held.items():
            if t.modifier == SEAL and link not in sealed:
                raise Wrong(f"no promotion seals `{x}`")
        for seal in sorted(self.certificate.seals - self.seals):
            raise Wrong(f"no promotion makes σ{seal}")

    AFTER: ClassVar[dict[str, Callable[["ObjectNodeChecker", CertificateNode], None]]] = {
        "t-invk": renames, "t-static": renames, "t-prom": creates_seal, "t-share": has_groups,
        "t-conf": memory_agrees,
    }  # fmt: skip
