"""Forges certificates that are consistent in all but one lie.

The forger is the auditor turned round: it writes what each rule gives into the certificate, in
place of comparing. So everything below a lie follows from it, and a forgery is finished only if
every side condition holds of the false judgements.
"""

import copy

from derive import auditor
from tests.audit.support import as_bytes, unmarked


class Forger(auditor.Objects):
    """`lie` may change the context at the node with the address `at`."""

    def __init__(self, c, at=None):
        super().__init__(auditor.Certificate(as_bytes(c)))
        self.at = at
        self.addresses = []

    def lie(self, n, context):
        return context

    def concludes(self, n, context, t):
        address = f"{self.method['name']}:{n.number}" if self.method else str(n.number)
        self.addresses.append(address)
        if address == self.at:
            context = self.lie(n, context)
        n.type = t
        n.context = {x: (u, self.closure.find(link)) for x, (u, link) in context.items()}

    def follows_the_algorithm(self, n):
        pass

    def forge(self):
        """The certificate, or None if the lie does not get it through."""
        read = self.certificate
        try:
            self.check()
        except auditor.Refusal:
            return None
        c = read.json
        todo = [(read.main, c["main"]), *((root, m["root"]) for m, root in read.methods)]
        while todo:
            n, index = todo.pop()
            entry = c["nodes"][index]
            entry["type"], entry["context"] = n.type, [[x, *v] for x, v in n.context.items()]
            todo += zip(n.premises, entry["premises"], strict=True)
        return c


def forgeries(forger, c):
    """The address and the forgery, for each node where the lie gets the certificate through."""
    honest = Forger(unmarked(c))
    assert honest.forge() is None, "the program needs no lie"
    tries = ((address, forger(c, address).forge()) for address in honest.addresses)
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
