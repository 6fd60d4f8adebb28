"""The names that a derivation's links and seals are shown by."""

import re
from collections.abc import Collection, Container, Iterable, Iterator, Mapping

from derive.core.derivation import PROMOTIONS, Fresh, Node, Product, Sealing, Sum
from derive.core.links import RES, Link, Links
from derive.pretty.doc import Atom, Form, Script, meta, number, sans, symbol, variable

_PRIMES = ("", "′", "″")
_WRITTEN = re.compile(r"(.+?)([′″']*)(?:_?([0-9]{1,9})|_(.+?))?([′″']*)")


class Names:
    """For `root` and some of the `nodes` above it.

    The root's own links and seals come first, so that they are called the same where its judgement
    stands alone. Next come those that compact judgements show, so that their numbers have no gaps.
    If only the nodes that are `calculated` have their calculations printed, no other link or seal
    takes a number, unless it is in an `exact` set.
    """

    def __init__(
        self,
        root: Node,
        nodes: Iterable[Node],
        calculated: Container[Node] | None = None,
        exact: bool = True,
    ) -> None:
        self._naming = root.naming
        self._owners = _owners((root, *root.premises))
        self.promoted: set[Node] = set()  # the premises of promotions, which spell out mut
        shown: set[Link] = set()
        others: set[Link] = set()
        sets: set[Links] = set()
        seals: set[int] = set()
        promotions = 0
        for node in nodes:
            own = _sets(node)
            shown.update([x.name for x in own])
            if node.rule in PROMOTIONS:
                promotions += 1
                self.promoted.update(node.premises)
            if calculated is None:
                others.update(x for c in node.conditions if isinstance(c, Fresh) for x in c.links)
                sets.update(_signature(node) if node.callee or not node.conclusion.context else ())
                seals.add(promotions)
                continue
            sets.update(own, _operands(node) if node in calculated else ())
            seals.update(_seals(node))
            if node in calculated:
                seals.update(step.seal for step in node.steps if isinstance(step, Sealing))
        others.update(_every_link(sets) if exact else (x.name for x in sets))
        at_root = {x.name for x in _sets(root)}
        numbered = [
            {x for x in links if x > RES and x not in self._owners}
            for links in (at_root, shown, others)
        ]
        self._links = _Series("ℓ", *numbered)
        self._seals = _Series("σ", _seals(root), seals - {0}, ())

    def link(self, link: Link) -> Form:
        if link == RES:
            return sans("res")
        if self._naming and link in self._naming.links:
            return as_written(self._naming.links[link])
        if link in self._owners:
            return Script(meta("ℓ"), sub=variable(self._owners[link]))
        return self._links.name(link)

    def rank(self, link: Link) -> tuple[int, int]:
        """Sorts links as they are listed."""
        order = self._links.order
        return (-1 if link == RES else order.get(link, len(order)), link)

    def seal(self, seal: int) -> Form:
        if self._naming and seal in self._naming.seals:
            return as_written(self._naming.seals[seal])
        return self._seals.name(seal)


class _Series:
    """A letter with primes, for as many of the groups as three names serve, and then numbers."""

    def __init__(self, letter: str, *groups: Collection[int]) -> None:
        self._letter = letter
        self._primed = 0
        self.order: dict[int, int] = {}
        for group in groups:
            for x in sorted(group):
                self.order.setdefault(x, len(self.order))
            if len(self.order) <= len(_PRIMES):
                self._primed = len(self.order)

    def name(self, x: int) -> Form:
        index = self.order.setdefault(x, len(self.order))
        if index >= self._primed:
            return Script(meta(self._letter), sub=number(index - self._primed + 1))
        return (meta(self._letter), symbol(_PRIMES[index])) if index else meta(self._letter)


def as_written(name: str) -> Form:
    """An author's name, such as `Γ′`, `e0`, `ℓ_x` or `ℓx`, as mathematics."""
    found = _WRITTEN.fullmatch(name)
    assert found
    stem, primes, digits, tag, more = found.groups()
    if not (digits or tag or stem[0].isascii()) and stem[1:].isascii():
        stem, tag = stem[0], stem[1:]
    elif digits and not stem[0].isascii() and stem[1:] and stem[1:].isascii():
        stem, tag, digits = stem[0], stem[1:] + digits, None
    letter = meta("𝒟" if stem == "D" else stem)
    marks = tuple(symbol("′") for c in primes + more for _ in range(1 + (c == "″")))
    base: Form = (letter, symbol("″") if len(marks) == 2 else marks) if marks else letter
    if digits or tag:
        return Script(base, sub=variable(tag) if tag else Atom("number", digits))
    return base


def _owners(nodes: Iterable[Node]) -> Mapping[Link, str]:
    """The references whose links t-mem made. It is a root, or a premise of one."""
    conditions = (c for node in nodes for c in node.conditions if isinstance(c, Fresh))
    return {link: x for c in conditions for link, x in zip(c.links, c.owners, strict=False)}


def _sets(node: Node) -> list[Links]:
    context = node.conclusion.context
    coeffects = context.coeffects.values() if context else getattr(node.type, "coeffects", ())
    return [x for x in set(coeffects) if isinstance(x, Links)]


def _seals(node: Node) -> set[int]:
    context = node.conclusion.context
    types = (*context.types.values(), node.type) if context else ()
    return {getattr(t, "seal", 0) for t in types} - {0}


def _signature(node: Node) -> list[Links]:
    """That which a call renames, or which t-meth concludes."""
    coeffects = [step.scalars[0] for step in node.steps if isinstance(step, Product)]
    coeffects += getattr(node.type, "coeffects", ())
    return [x for x in coeffects if isinstance(x, Links)]


def _operands(node: Node) -> Iterator[Links]:
    for step in node.steps:
        contexts = step.operands if isinstance(step, Sum) else (step.operand,)
        coeffects = [x for context in contexts for x in context.coeffects.values()]
        coeffects += step.scalars if isinstance(step, Product) else ()
        yield from (x for x in coeffects if isinstance(x, Links))


def _every_link(sets: Iterable[Links]) -> list[Link]:
    return Links(RES, tuple(sets)).exact()
