"""The signature that the language gives a method. t-meth allows any that hides no sharing."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from derive.audit.form import Certificate, Node
from derive.audit.kernel import RES, Closure, Context, J, Objects, close
from derive.audit.refusal import TYPING_WORK, Wrong, limit


def signature_for(parameters: list[Any], body: Context) -> Mapping[str, Hashable]:
    """For each parameter "res", None for ∅, or something else that stands for its class."""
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


def confirm_least(c: Certificate, rules: Objects, calls: Iterable[tuple[str, str]]) -> None:
    """A recursive method can justify sharing by assuming it. So the signatures on a cycle of calls
    are found again from none, by the certificate's own derivations, and must come out as stated."""
    suspects = {m["name"]: (m, root) for m, root in c.methods if infers_sharing(m)}
    edges = [(caller, callee) for caller, callee in calls if {caller, callee} <= suspects.keys()]
    callers = defaultdict(list)
    for callee, caller in sorted(leading_to_cycles([e[::-1] for e in leading_to_cycles(edges)])):
        callers[callee].append(caller)

    def closed(name: str, links: Mapping[str, Hashable]) -> Context:
        each = rules.methods[name].parameters.items()
        return close((x, t, [links[x]]) for x, t in each if links.get(x) is not None)

    def assume(name: str, body: Context) -> bool:
        """Gives the method the signature of this body, and tells whether that is a change."""
        old, new = (
            rules.methods[name],
            closed(name, signature_for(suspects[name][0]["parameters"], body)),
        )
        rules.methods[name] = old._replace(signature=new)
        return new != old.signature

    stated = {}
    for name in callers:
        links = {x: link or "res" for x, (_, link) in rules.methods[name].signature.items()}
        stated[name] = closed(name, links)
        assume(name, {})
    todo, waiting, work = deque(callers), set(callers), 0
    while todo:
        waiting.remove(name := todo.popleft())
        if rules.methods[name].signature != stated[name]:  # which it cannot grow beyond
            body, cost = derived_again(rules, suspects[name][1].premises[0])
            limit(work := work + cost, TYPING_WORK, "moves in typing what a certificate leaves out")
            if assume(name, body):
                todo += [caller for caller in callers[name] if caller not in waiting]
                waiting.update(callers[name])
    for name, signature in stated.items():
        if rules.methods[name].signature != signature:
            why = "the signature is not the least: the body has that sharing only by assuming it"
            raise c.blame(suspects[name][1], why)


def infers_sharing(m: dict[str, Any]) -> bool:
    """Whether the signature links a parameter with no annotation to the result, or to another."""
    times = Counter(m["signature"])
    each = zip(m["parameters"], m["signature"], strict=True)
    inferred = [link for (_, _, annotation), link in each if annotation is None]
    return any(link == RES or (link is not None and times[link] > 1) for link in inferred)


def leading_to_cycles(edges: list[tuple[str, str]]) -> list[tuple[str, str]]:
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


def derived_again(rules: Objects, root: Node) -> tuple[Context, int]:
    """The context that the same rules give under the signatures now assumed, and what that cost."""
    given: dict[Node, J] = {}
    cost = 0
    for n in reversed(list(root.walk())):
        given[n] = rules.apply(n.rule, n.judgement, [given.pop(premise) for premise in n.premises])
        cost += 25 + len(given[n].context)
    return given[root].context, cost
