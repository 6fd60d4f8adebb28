"""Which nodes of a derivation are shown. Every view that folds asks here."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from msgspec import Struct

from derive.core.derivation import Node
from derive.core.errors import DeriveError
from derive.core.report import Address, Selection

Numbered: TypeAlias = tuple[int, Node]


class Extract(Struct, frozen=True):
    """What a figure has of a derivation. A `folded` node has its rule, and ⋮ for its premises. A
    `skipped` one has ⋮ in place of its rule, and above that some nodes from further up, or none."""

    folded: Container[int] = ()
    skipped: Mapping[int, Sequence[Numbered]] = {}

    def above(self, number: int, node: Node) -> Iterable[Numbered]:
        if number in self.skipped:
            return self.skipped[number]
        return () if number in self.folded else node.numbered_premises(number)

    def is_whole(self, number: int) -> bool:
        """Whether the node stands under its own premises."""
        return number not in self.skipped and number not in self.folded

    def walk(self, selection: Selection) -> Iterator[Numbered]:
        todo = [(selection.address.number, selection.node)]
        while todo:
            yield todo[-1]
            todo += reversed([*self.above(*todo.pop())])


def folds(
    selection: Selection,
    *,
    depth: int | None = None,
    folded: Collection[int] = (),
    focus: bool = False,
    highlighted: Collection[int] = (),
) -> frozenset[int]:
    """The numbers of the nodes that are shown without their premises.

    Those are the nodes at level `depth`, and the `folded` ones. With `focus` they are also the
    routine subtrees: those, but for the whole, in which no step `matters` or is `highlighted`.
    """
    if depth is not None and depth < 1:
        raise DeriveError("a figure shows at least one level")
    if depth is None and not folded and not focus:
        return frozenset()
    first = selection.address.number
    wanted = on_paths(selection, matters, highlighted) | {first} if focus else None
    found: set[int] = set()
    todo = [(first, selection.node, 1)]
    while todo:
        number, node, level = todo.pop()
        if level == depth or number in folded or (wanted and number not in wanted):
            found.update((number,) if node.premises else ())
        else:
            todo += ((*premise, level + 1) for premise in node.numbered_premises(number))
    return frozenset(found)


def extract(
    selection: Selection,
    *,
    depth: int | None,
    folded: Collection[int],
    focus: bool,
    highlighted: Collection[int] = (),
) -> Extract:
    """As an author would, a figure gives a routine subtree as no more than its conclusion."""
    every = Extract(
        folds(selection, depth=depth, folded=folded, focus=focus, highlighted=highlighted)
    )
    if not focus:
        return every
    asked = folds(selection, depth=depth, folded=folded)
    shown = every.walk(selection)
    routine = (
        at for at, node in shown if at in every.folded and at not in asked and not node.marks
    )
    return Extract(every.folded, dict.fromkeys(routine, ()))


def matters(node: Node) -> bool:
    """A promotion, a seal, a closure that merges, or a step that is in doubt. That a memory's
    closure merges is routine: it does so for any object that holds another."""
    if node.status in ("unproved", "unread") or node.failure:
        return True
    return node.type is not None and bool(node.marks)


def on_paths(
    selection: Selection, is_wanted: Callable[[Node], bool], also: Container[int] = ()
) -> set[int]:
    """The numbers of the nodes that are wanted or `also` given, and of those on the way to them."""
    found: set[int] = set()
    path: list[tuple[int, int]] = []  # each node's number, and the first number after its subtree
    for number, node in enumerate(selection.node.walk(), selection.address.number):
        while path and path[-1][1] <= number:
            path.pop()
        path.append((number, number + node.size))
        if number in also or is_wanted(node):
            found.update(at for at, _ in path)
            path.clear()
    return found


def numbers_of(selection: Selection, addresses: Iterable[str | int]) -> list[int]:
    """Of the nodes to fold, which must be in the selection."""
    method, first = selection.address.method, selection.address.number
    last = first + selection.node.size - 1
    numbers = []
    for text in addresses:
        address = Address.parse(str(text), method)
        if address.method != method or not first <= address.number <= last:
            raise DeriveError(
                f"there is no node {address} to fold: this derivation has the nodes "
                f"{selection.address} to {Address(method, last)}"
            )
        numbers.append(address.number)
    return numbers
