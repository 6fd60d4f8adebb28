"""Sharing contexts and their algebra. A context is closed, so it is a set of sharing classes."""

from collections.abc import Hashable, Iterable, Mapping

from derive.audit.kernel.errors import ConflictingTypes, UsedTwice
from derive.audit.kernel.modifiers import LINEAR, Type
from derive.audit.kernel.proofs import Judgement

RES = 0  # the number of the sharing class that has the link res
Context = Mapping[str, tuple[Type, int]]  # each variable's type, and the number of its class
J = Judgement[Type, int]


def fresh() -> Hashable:
    """A link that equals no other."""
    return object()


class Closure:
    """A union-find structure, for the classes of links that the transitive closure makes."""

    def __init__(self) -> None:
        self.parent: dict[Hashable, Hashable] = {}

    def find(self, link: Hashable) -> Hashable:
        root = link
        while root in self.parent:
            root = self.parent[root]
        while link != root:
            following = self.parent[link]
            self.parent[link] = root
            link = following
        return root

    def join(self, one: Hashable, other: Hashable) -> None:
        one, other = self.find(one), self.find(other)
        if one != other:
            self.parent[other] = one

    def numbered(self, entries: Mapping[str, tuple[Type, Hashable]], res: Hashable) -> Context:
        """The entries, with the number of its class in place of each link."""
        numbers = {self.find(res): RES}
        context = {}
        for x, (t, link) in entries.items():
            root = self.find(link) if link in self.parent else link
            context[x] = (t, numbers.setdefault(root, len(numbers)))
        return context


def close(entries: Iterable[tuple[str, Type, Iterable[Hashable]]]) -> Context:
    """Γ⋆, from literal sets of links, among which "res" may be. `x :∅ T` is no entry."""
    closure = Closure()
    linked: dict[str, tuple[Type, Hashable]] = {}
    for x, t, links in entries:
        for link in links:
            _, first = linked.setdefault(x, (t, link))
            closure.join(first, link)
    return closure.numbered(linked, "res")


def total(products: Iterable[tuple[Hashable, Context]], linear: bool) -> Context:
    """X₁ × Γ₁ + … + Xₙ × Γₙ, or the same with ⊕ if `linear`.

    A scalar takes the place of res, so RES × Γ is Γ. Every other link of Γᵢ becomes (i, link),
    which keeps it apart from those of the other operands.
    """
    closure = Closure()
    entries: dict[str, tuple[Type, Hashable]] = {}
    for i, (scalar, context) in enumerate(products):
        operand = {x: (t, scalar if c == RES else (i, c)) for x, (t, c) in context.items()}
        for x in [x for x in operand if x in entries]:
            (t, link), (u, other) = entries[x], operand[x]
            if linear and (t.modifier in LINEAR or u.modifier in LINEAR):
                raise UsedTwice(x)
            if t != u:
                raise ConflictingTypes(x, t, u)
            closure.join(link, other)
        entries |= operand
    return closure.numbered(entries, RES)


def plus(*contexts: Context) -> Context:
    """Γ₁ + … + Γₙ"""
    return total([(RES, context) for context in contexts], linear=False)


def oplus(*contexts: Context) -> Context:
    """Γ₁ ⊕ … ⊕ Γₙ, which is undefined if two operands have one caps or sealed variable."""
    return total([(RES, context) for context in contexts], linear=True)


def unlinked(context: Context) -> Context:
    """{ℓ} × Γ, with ℓ fresh."""
    return total([(fresh(), context)], linear=False)


def joined(context: Context, by: Context) -> Context:
    """Γ + Δ, where Δ gives one fresh link to the variables of Γ in each class of `by`."""
    delta = {x: (t, by[x][1] + 1) for x, (t, _) in context.items() if x in by}  # never RES
    return plus(context, delta)


def oversharing(context: Context, bound: Context) -> str | None:
    """A variable that `bound` lacks, or that shares in `context` with more than it does there."""
    within = {RES: RES}  # for each class of `context`, the class of `bound` that it lies in
    for x, (_, link) in context.items():
        if x not in bound or within.setdefault(link, bound[x][1]) != bound[x][1]:
            return x
    return None
