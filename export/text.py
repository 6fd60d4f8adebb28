"""A derivation as a text tree, a node to a line."""

from collections.abc import Iterator

from derive.core.derivation import Node
from derive.core.errors import count
from derive.core.report import Address, Selection
from derive.notation import LinkMode, Notation, calculation
from derive.notation.plain import plain
from export.marks import MARKS as MARKS
from export.marks import label

WIDTH = 100  # of a context or a term; in full, a long block would take quadratic room
_DEEPEST = 24  # levels of indentation, for the same reason


def tree_lines(
    selection: Selection,
    links: LinkMode = "compact",
    *,
    depth: int | None = None,
    details: bool = False,
    most: int | None = WIDTH,
) -> Iterator[str]:
    """Each conclusion stands above its premises, and the rest of a block is not indented.

    `details` adds every side condition and calculation. Without it, only closure, sealing and
    failure are spelt out. `depth` is the number of levels shown.
    """
    n = Notation(selection.root, links)
    method, first = selection.address.method, selection.address.number
    margin = len(str(Address(method, first + selection.node.size - 1)))
    todo = [(first, selection.node, "", "", 1)]
    while todo:
        number, node, head, indent, level = todo.pop()
        address = f"{Address(method, number)!s:>{margin}}"
        said = filter(None, (label(node), plain(n.judgement(node), most)))
        yield f"{address}  {head}{'  '.join(said)}"
        under = f"{'':{margin}}  {indent}"
        for remark in remarks(n, node, details, most):
            yield f"{under}{'│' if node.premises else ' '}    {remark}"
        if node.premises and level == depth:
            yield f"{under}└─ ⋮ {count(node.size - 1, 'node')}"
            continue
        if len(indent) >= 3 * _DEEPEST:
            indent = "┊" + indent[4:]
        for index, premise in reversed(list(enumerate(node.numbered_premises(number), 1))):
            if index < len(node.premises):
                todo.append((*premise, f"{indent}├─ ", f"{indent}│  ", level + 1))
            elif node.continues:
                todo.append((*premise, indent, indent, level + 1))
            else:
                todo.append((*premise, f"{indent}└─ ", f"{indent}   ", level + 1))


def remarks(n: Notation, node: Node, details: bool, most: int | None = WIDTH) -> Iterator[str]:
    """What a line of the tree leaves unsaid about its node."""
    if node.claim and (node.claim.finding or details):
        yield f"{node.claim.status}: {node.claim.message}"
    elif node.failure:
        yield f"fails: {node.failure.message}"
    if details:
        yield from (f"where {plain(remark.form, most)}" for remark in n.conditions(node))
    if details or {"seal", "closure"} & set(node.marks):
        for line in calculation.lines(n, node):
            if details or line.kind in ("merge", "sealed"):
                yield f"{line.kind}: {plain(line.form, most)}"
