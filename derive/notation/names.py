"""The names that a derivation's links and seals are shown by."""

from collections.abc import Iterable

from derive.core.derivation import PROMOTIONS, Fresh, Node, Product
from derive.core.links import RES, Link, Links
from derive.notation.forms import Form, Script, code, meta, number, sans, symbol

_PRIMES = ("", "′", "″")


class Names:
    """For the derivation made of `nodes`: the same in all its parts, and compact or exact.

    The links that compact contexts show come first, so that their numbers have no gaps.
    """

    def __init__(self, nodes: Iterable[Node]) -> None:
        shown: set[Link] = set()
        every: set[Link] = set()
        self._owners: dict[Link, str] = {}
        self._seals = 0
        self.promoted: set[Node] = set()  # the premises of promotions, which spell out mut
        for node in nodes:
            context = node.conclusion.context
            coeffects = (
                context.coeffects.values() if context else getattr(node.type, "coeffects", ())
            )
            shown.update(x.name for x in set(coeffects) if isinstance(x, Links))
            if node.rule in PROMOTIONS:
                self._seals += 1
                self.promoted.update(node.premises)
            if node.callee or not context:
                every.update(_links_of_signature(node))
            for condition in node.conditions:
                if isinstance(condition, Fresh):
                    every.update(condition.links)
                    self._owners.update(zip(condition.links, condition.owners, strict=False))
        first = sorted(link for link in shown - self._owners.keys() if link > RES)
        rest = sorted(link for link in every - shown - self._owners.keys() if link > RES)
        self._order = {link: index for index, link in enumerate(first + rest)}
        few = len(_PRIMES)
        self._primed = few if len(self._order) <= few else len(first) if len(first) <= few else 0

    def link(self, link: Link) -> Form:
        if link == RES:
            return sans("res")
        if link in self._owners:
            return Script(meta("ℓ"), sub=code(self._owners[link]))
        return _nth("ℓ", self._order[link], self._primed)

    def rank(self, link: Link) -> tuple[int, int]:
        """Sorts links as they are listed."""
        return (-1 if link == RES else self._order.get(link, len(self._order)), link)

    def seal(self, seal: int) -> Form:
        return _nth("σ", seal - 1, len(_PRIMES) if self._seals <= len(_PRIMES) else 0)


def _links_of_signature(node: Node) -> list[Link]:
    """The links of the signature that a call renames, or that t-meth concludes."""
    coeffects = [step.scalars[0] for step in node.steps if isinstance(step, Product)]
    coeffects += getattr(node.type, "coeffects", ())
    return [link for x in set(coeffects) if isinstance(x, Links) for link in x.exact()]


def _nth(letter: str, index: int, primed: int) -> Form:
    if index >= primed:
        return Script(meta(letter), sub=number(index - primed + 1))
    return (meta(letter), symbol(_PRIMES[index])) if index else meta(letter)
