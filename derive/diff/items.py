"""A derivation as the tree that is aligned: an item to a subterm, and a block as a list."""

from collections.abc import Callable, Hashable, Iterator
from typing import TypeAlias

from msgspec import Struct

from derive.core.derivation import Node
from derive.support.trampoline import Recursion, trampoline

BLOCK, STATEMENT = "block", "statement"

# Of a subject: what it has besides its subterms, and the variable or reference that it declares.
Describe: TypeAlias = Callable[[object], tuple[Hashable, str | None]]


class Subterm(Struct, eq=False):
    """A subterm. Items of two trees have one `digest` when their terms are the same."""

    kind: str
    head: Hashable  # what the term has besides its subterms
    name: str | None  # of the variable or reference that it declares
    nodes: list[tuple[int, Node]]  # those that type it, numbered: the outermost first
    children: "list[Subterm]"
    digest: int
    parent: "Subterm | None" = None

    @property
    def label(self) -> Hashable:
        return self.kind, self.head, self.name

    def walk(self) -> "Iterator[Subterm]":
        todo = [self]
        while todo:
            item = todo.pop()
            yield item
            todo.extend(reversed(item.children))


class Itemiser:
    """Builds the trees of the two derivations that are compared, so that their digests agree."""

    def __init__(self, describe: Describe) -> None:
        self._describe = describe
        self._digests: dict[Hashable, int] = {}

    def tree(self, root: Node) -> Subterm:
        return trampoline(self._item(1, root))

    def _item(self, number: int, node: Node) -> Recursion[Subterm]:
        nodes = [(number, node)]
        while node.premises and node.premises[0].conclusion.subject is node.conclusion.subject:
            number, node = number + 1, node.premises[0]
            nodes.append((number, node))
        children: list[Subterm] = []
        if node.rule == "t-block":
            while node.rule == "t-block":
                init, rest = node.numbered_premises(number)
                parts = [(yield self._item(*init))]
                children.append(self._make(STATEMENT, [(number, node)], parts))
                number, node = rest
            return self._make(BLOCK, nodes, [*children, (yield self._item(number, node))])
        for premise in node.numbered_premises(number):
            children.append((yield self._item(*premise)))
        if node.rule == "t-mem":
            children.sort(key=lambda entry: entry.name or "")
        return self._make(type(node.conclusion.subject).__name__, nodes, children)

    def _make(self, kind: str, nodes: list[tuple[int, Node]], children: list[Subterm]) -> Subterm:
        subject = None if kind == BLOCK else nodes[-1][1].conclusion.subject
        head, name = self._describe(subject)
        key = (kind, head, name, *(child.digest for child in children))
        digest = self._digests.setdefault(key, len(self._digests))
        item = Subterm(kind, head, name, nodes, children, digest)
        for child in children:
            child.parent = item
        return item
