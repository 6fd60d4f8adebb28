"""The signature that the language gives a method. t-meth allows any that hides no sharing."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from derive.audit.kernel import RES, Closure, Context, J, Method, Objects, close
from derive.audit.refusal import TYPING_WORK, Wrong, limit
from derive.audit.schema import Certificate, CertificateNode


def signature_for(parameters: list[Any], body: Context) -> Mapping[str, Hashable]:
    """The signature that the annotations and the body's context give.

    For each parameter it has "res", None for ∅, or another value that stands for a sharing class.
    """
    closure = Closure()
    for _, _, annotation in parameters:
        for link in annotation or ():
            closure.join(link, annotation[0])

    def closed(annotation: list[str]) -> Hashable:
        link = closure.find(annotation[0]) if annotation else None
        return "res" if link == closure.find("res") else link

    seen_as: dict[int, Hashable] = {RES: "res"}  # for the links of the body
    for x, _, annotation in parameters:
        if annotation is not None and x in body:
            link = closed(annotation)
            if link is None or seen_as.setdefault(body[x][1], link) != link:
                raise Wrong(f"the body shares `{x}` more than its annotation allows")
    inferred = {x: seen_as.get(link, link) for x, (_, link) in body.items()}
    return {x: inferred.get(x) if a is None else closed(a) for x, _, a in parameters}


def false_at(m: dict[str, Any], due: Mapping[str, Hashable]) -> str | None:
    """The first parameter at which the stated signature is no renaming of `due`."""
    ours: dict[Hashable, Hashable] = {None: None, RES: "res"}
    theirs: dict[Hashable, Hashable] = {None: None, "res": RES}
    for (x, _, _), stated in zip(m["parameters"], m["signature"], strict=True):
        link = due.get(x)
        if ours.setdefault(stated, link) != link or theirs.setdefault(link, stated) != stated:
            return str(x)
    return None


def confirm_least(c: Certificate, rules: Objects, calls: Iterable[tuple[str, str]]) -> None:
    """A recursive method can justify sharing by assuming it. So the signatures on a cycle of calls
    are found again from none, by the certificate's own derivations, and must come out as stated."""
    suspects = {m["name"]: (m, root) for m, root in c.methods if infers_sharing(m)}
    edges = [(caller, callee) for caller, callee in calls if {caller, callee} <= suspects.keys()]
    callers = defaultdict(list)
    for callee, caller in sorted(leading_to_cycles([e[::-1] for e in leading_to_cycles(edges)])):
        callers[callee].append(caller)

    stated = {name: rules.methods[name] for name in callers}
    bodies = {name: list(suspects[name][1].premises[0].walk()) for name in callers}

    def assume(name: str, body: Context) -> bool:
        """Gives the method the signature of this body, and tells whether that is a change."""
        m, before = stated[name], rules.methods[name]
        links = signature_for(suspects[name][0]["parameters"], body)
        if false_at(suspects[name][0], links) is None:
            rules.methods[name] = m
        else:
            each = ((x, t, [links[x]]) for x, t in m.parameters.items() if links[x] is not None)
            rules.methods[name] = Method(m.parameters, close(each), m.returns, m.body)
        return rules.methods[name].signature != before.signature

    for name in callers:
        assume(name, {})
    # Sharing spreads from callee to caller, and is likelier to begin in a large body.
    todo, stale, work = sorted(callers, key=lambda name: len(bodies[name])), set(callers), 0
    while todo:
        name = todo.pop()
        if name in stale and rules.methods[name] is not stated[name]:  # it cannot grow beyond that
            stale.remove(name)
            body, cost = derived_again(rules, bodies[name])
            limit(work := work + cost, TYPING_WORK, "moves in typing what a certificate leaves out")
            if assume(name, body):
                todo += callers[name]
                stale.update(callers[name])
    for name, method in stated.items():
        if rules.methods[name] is not method:
            why = "the signature is not the least: the body has that sharing only by assuming it"
            raise c.blame(suspects[name][1], why)


def infers_sharing(m: dict[str, Any]) -> bool:
    """Whether the signature links a parameter with no annotation to the result, or to another."""
    each = zip(m["parameters"], m["signature"], strict=True)
    inferred = [link for (_, _, annotation), link in each if annotation is None]
    if RES in inferred:
        return True
    times = Counter(m["signature"])
    return any(link is not None and times[link] > 1 for link in inferred)


def leading_to_cycles(edges: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The edges of a directed graph from which a cycle can be reached."""
    onward, back = Counter(start for start, _ in edges), defaultdict(list)
    for start, end in edges:
        back[end].append(start)
    ends = [end for end in back if not onward[end]]
    while ends:
        for start in back[ends.pop()]:
            onward[start] -= 1
            if not onward[start]:
                ends.append(start)
    return [(start, end) for start, end in edges if onward[end]]


def derived_again(rules: Objects, nodes: list[CertificateNode]) -> tuple[Context, int]:
    """The context that the same rules give under the signatures now assumed, and what that cost."""
    given: dict[CertificateNode, J] = {}
    cost = 0
    for n in reversed(nodes):
        premises = [given.pop(premise) for premise in n.premises]
        given[n] = rules.apply(n.rule, n.judgement, premises) if premises else n.judgement
        cost += 25 + len(given[n].context)
    return given[nodes[0]].context, cost
