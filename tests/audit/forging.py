"""Forges certificates that are consistent in all but one lie.

The forger is the auditor turned round: it writes what each rule gives into the certificate, in
place of comparing. So everything below a lie follows from it, and a forgery is finished only if
every side condition holds of the false judgements.
"""

import copy
from dataclasses import replace

from derive.audit.check_nodes import ObjectNodeChecker
from derive.audit.kernel import NO_TYPE, SEAL, Judgement, assume
from derive.audit.pretty import show
from derive.audit.refusal import Refusal
from derive.audit.schema import Certificate
from tests.audit.support import as_bytes, unmarked


class Forger(ObjectNodeChecker):
    """`lie` may change the context at the node with the address `at`."""

    def __init__(self, c, at=None):
        super().__init__(Certificate(as_bytes(c)))
        read = self.certificate
        roots = [("", read.main), *((f"{m['name']}:", root) for m, root in read.methods)]
        self.addresses = {
            n: f"{prefix}{i}" for prefix, root in roots for i, n in enumerate(root.walk(), 1)
        }
        self.at = at

    def lie(self, n, context):
        return context

    def judge(self, n):
        j = n.judgement
        if n.rule != "t-meth":
            if j.term.kind == "var" and not n.premises:
                j = replace(j, context={})
            n.judgement = self.rules.apply(n.rule, j, [p.judgement for p in n.premises])
            if self.addresses[n] == self.at:
                n.judgement = replace(n.judgement, context=self.lie(n, n.judgement.context))
        self.rules.confirm = lambda claim, gives: None
        super().judge(n)

    def infer(self, n, claim):
        """The kernel is not asked again, but its proofs are needed for the checks on memory."""
        if n.rule == "t-meth":
            return assume(claim)
        return self.rules.restate(super().infer(n, claim), claim)

    def method_judgement(self, n):
        """The signature is confirmed only as the kernel does, unless the forger is `Trusting`."""
        name = self.method["name"]
        claim = Judgement({}, self.rules.terms.make("method", [name]), NO_TYPE)
        return self.rules.apply("t-meth", claim, [n.premises[0].judgement])

    def forge(self):
        """The certificate, or None if the lie does not get it through."""
        try:
            self.check()
        except Refusal:
            return None
        read, c = self.certificate, self.certificate.json
        seal = f"{SEAL}{min(self.seals, default=1)}"

        def spelled(t):
            return f"{seal} {t.name}" if t.modifier == SEAL else show(t) or None

        todo = [(read.main, c["main"]), *((root, m["root"]) for m, root in read.methods)]
        while todo:
            n, index = todo.pop()
            entry, j = c["nodes"][index], n.judgement
            entry["type"] = spelled(j.type)
            entry["context"] = [[x, spelled(t), link] for x, (t, link) in j.context.items()]
            todo += zip(n.premises, entry["premises"], strict=True)
        return c


def forgeries(forger, c):
    """The address and the forgery, for each node where the lie gets the certificate through."""
    honest = Forger(unmarked(c))
    assert honest.forge() is None, "the program needs no lie"
    tries = ((address, forger(c, address).forge()) for address in honest.addresses.values())
    return [(address, forged) for address, forged in tries if forged]


def tidy(c):
    """Drops what nothing uses, and puts premises before their conclusions."""
    c = copy.deepcopy(c)
    nodes, terms = [], {}

    def term(index):
        entry = tuple(term(p) if isinstance(p, int) else p for p in c["terms"][index])
        return terms.setdefault(entry, len(terms))

    def node(index):
        entry = c["nodes"][index]
        premises = [node(p) for p in entry["premises"]]
        nodes.append(entry | {"premises": premises, "term": term(entry["term"])})
        return len(nodes) - 1

    for m in c["methods"]:
        m["root"] = node(m["root"])
    for entry in c["memory"] or []:
        entry[2] = term(entry[2])
    c |= {"main": node(c["main"]), "expression": term(c["expression"])}
    return c | {"nodes": nodes, "terms": [list(entry) for entry in terms]}


def insert(c, premise, rule, t, **extras):
    """Puts a node of `rule` and type `t` right below the node `premise`."""
    c["nodes"].append(dict(premise))
    kept = {"term": premise["term"], "context": premise["context"]}
    premise.clear()
    premise.update(kept, rule=rule, type=t, premises=[len(c["nodes"]) - 1], **extras)


def remove(c, node):
    """Puts a node's one premise in its place."""
    (index,) = node["premises"]
    node.clear()
    node.update(c["nodes"][index])
