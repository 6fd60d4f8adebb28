"""Changes in what the main derivation concludes."""

from collections.abc import Iterator

from derive.core.derivation import Node
from derive.core.links import Links
from derive.diff.changes import Change
from derive.diff.items import BLOCK, Subterm
from derive.diff.pair import Pair
from derive.pretty.quoting import written


def main_changes(pair: Pair) -> Iterator[Change]:
    """In its type, and in its context but for links."""
    old, new = pair.roots
    if str(old.type) != str(new.type):
        text = f"the type `{written(old)}` becomes `{written(new)}`"
        yield Change("signature", "changed", None, text, *pair.places(_where_type_parts(pair)))
    uses = [_first_uses(root) for root in pair.roots]
    for x in sorted({*old.context.types, *new.context.types}):
        before, after = _assumption(old, x), _assumption(new, x)
        if before and after and before != after:
            places = pair.places(_where_grade_parts(pair, x))
            if before[0] != after[0]:
                places = pair.around(*uses[1].get(x, (1, new)), is_new=True)
            text = f"`{x}` goes from {' '.join(before)} to {' '.join(after)}"
            yield Change("signature", "changed", None, text, *places)
        elif before != after:
            is_new = after is not None
            places = pair.around(*uses[is_new].get(x, (1, pair.roots[is_new])), is_new=is_new)
            text = f"`{x}` is {'now' if is_new else 'no longer'} in the context"
            cause = f"as {' '.join(after or before or ())}"
            yield Change("signature", "changed", None, f"{text}, {cause}", *places)


def _assumption(node: Node, x: str) -> tuple[str, ...] | None:
    if x not in node.context.types:
        return None
    grade = _grade(node, x)
    return (f"`{node.context.types[x]}`", *([f"with grade `{grade}`"] if grade else []))


def _grade(node: Node, x: str) -> str | None:
    coeffect = node.context.coeffects.get(x)
    return None if coeffect is None or isinstance(coeffect, Links) else str(coeffect)


def _first_uses(root: Node) -> dict[str, tuple[int, Node]]:
    """For each free variable, the first leaf that uses it."""
    found: dict[str, tuple[int, Node]] = {}
    todo = [(1, root, set(root.context.types))]
    while todo:
        number, node, wanted = todo.pop()
        for at, premise in node.numbered_premises(number):
            if here := wanted.intersection(premise.context.types):
                wanted -= here
                todo.append((at, premise, here))
        found.update(dict.fromkeys(wanted, (number, node)))
    return found


def _where_type_parts(pair: Pair) -> Subterm:
    item = pair.alignment.new
    while item.kind in (BLOCK, "Configuration") and len(item.nodes) == 1:
        item = item.children[-1 if item.kind == BLOCK else 0]
    return pair.alignment.parting(item) or item


def _where_grade_parts(pair: Pair, x: str) -> Subterm:
    def differs(item: Subterm) -> bool:
        other = pair.alignment.partner.get(item)
        return other is not None and _grade(item.nodes[0][1], x) != _grade(other.nodes[0][1], x)

    item = pair.alignment.new
    while child := next(filter(differs, item.children), None):
        item = child
    return item
