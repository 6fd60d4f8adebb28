"""Which nodes of a derivation are shown. Every view that folds asks here."""

from collections.abc import Collection, Iterable

from derive.core.derivation import Node
from derive.core.errors import DeriveError
from derive.core.report import Address, Selection


def folds(
    selection: Selection,
    *,
    depth: int | None = None,
    folded: Collection[int] = (),
    focus: bool = False,
) -> frozenset[int]:
    """The numbers of the nodes that are shown without their premises.

    Those are the nodes at level `depth`, and the `folded` ones. With `focus` they are also the
    routine subtrees: those but the whole with no promotion, seal, merging closure or failure.
    """
    if depth is not None and depth < 1:
        raise DeriveError("a figure shows at least one level")
    if depth is None and not folded and not focus:
        return frozenset()
    first = selection.address.number
    wanted = on_paths(selection.node, first) | {first} if focus else None
    found: set[int] = set()
    todo = [(first, selection.node, 1)]
    while todo:
        number, node, level = todo.pop()
        if level == depth or number in folded or (wanted and number not in wanted):
            found.update((number,) if node.premises else ())
        else:
            todo += ((*premise, level + 1) for premise in node.numbered_premises(number))
    return frozenset(found)


def on_paths(root: Node, first: int) -> set[int]:
    """The numbers of the nodes that have a mark, and of those on the way to them."""
    wanted: set[int] = set()
    path: list[tuple[int, int]] = []  # each node's number, and the first number after its subtree
    for number, node in enumerate(root.walk(), first):
        while path and path[-1][1] <= number:
            path.pop()
        path.append((number, number + node.size))
        if node.marks:
            wanted.update(at for at, _ in path)
            path.clear()
    return wanted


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
