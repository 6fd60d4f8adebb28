"""Promotions and failures that appear or vanish."""

from collections import Counter
from collections.abc import Hashable, Iterator

from msgspec.structs import replace

from derive.core.derivation import PROMOTIONS, Node
from derive.diff.changes import Change, ChangeSite, How
from derive.diff.items import BLOCK, Subterm
from derive.diff.pair import Pair
from derive.pretty.quoting import term_of


def event_changes(pair: Pair) -> Iterator[Change]:
    gone, come = (_unmatched(pair, root) for root in (pair.alignment.old, pair.alignment.new))
    movable = {node: _movable(pair, node) for node in (*gone.values(), *come.values())}
    moved = Counter(map(movable.get, gone.values())) & Counter(map(movable.get, come.values()))
    replaced: set[Node] = set()
    for is_new, events in ((True, come), (False, gone)):
        excused = moved.copy()
        for number, node in events.items():
            if movable[node] and excused[movable[node]]:
                excused[movable[node]] -= 1
            elif is_new and (before := _promotion_opposite(pair, node)):
                replaced.add(before[1])
                yield _altered(pair.method, before, (number, node))
            elif node not in replaced:
                old, new = pair.around(number, node, is_new=is_new)
                yield replace(event(pair.method, number, node, is_new=is_new), old=old, new=new)


def is_event(node: Node) -> bool:
    return node.failure is not None or node.rule in PROMOTIONS


def event(method: str | None, number: int, node: Node, *, is_new: bool) -> Change:
    """For a node that the other version lacks."""
    how: How = "added" if is_new else "removed"
    here = ChangeSite.of_node(method, number, node)
    places = here.alone(is_new=is_new)
    message = node.failure.message if node.failure else ""
    if node.rule not in PROMOTIONS:
        return Change("error", how, method, message, *places)
    text = f"{_promotion(node)}{', refused' if node.failure else ''}"
    return Change("promotion", how, method, text, *places, message)


def _events(item: Subterm | None) -> dict[Hashable, tuple[int, Node]]:
    if item is None:
        return {}
    own = item.nodes[:-1] if item.kind == BLOCK else item.nodes  # the last is its first statement's
    return {_meaning(node): (number, node) for number, node in own if is_event(node)}


def _meaning(node: Node) -> Hashable:
    if node.rule in PROMOTIONS:
        return node.rule, str(node.type), node.failure is None
    return node.failure and node.failure.code


def _movable(pair: Pair, node: Node) -> Hashable:
    """What an event is known by if it has only moved, or None if it cannot have.

    An error may move to a neighbouring node, as that of a sum does when a statement is inserted.
    A promotion moves with its term, as when a local is inlined.
    """
    if node.rule not in PROMOTIONS:
        return node.failure and node.failure.message
    item = pair.alignment.item_of[node]
    other = pair.alignment.partner.get(item)
    stays = other and (other.kind == item.kind or _promotion_opposite(pair, node))
    return None if stays else (_meaning(node), item.digest)


def _unmatched(pair: Pair, root: Subterm) -> dict[int, Node]:
    found: dict[int, Node] = {}
    for item in root.walk():
        if mine := _events(item):
            theirs = _events(pair.alignment.partner.get(item))
            found.update(mine[meaning] for meaning in mine if meaning not in theirs)
    return found


def _promotion_opposite(pair: Pair, node: Node) -> tuple[int, Node] | None:
    if node.rule not in PROMOTIONS:
        return None
    theirs = _events(pair.alignment.partner.get(pair.alignment.item_of[node]))
    return next((each for each in theirs.values() if each[1].rule in PROMOTIONS), None)


def _altered(method: str | None, old: tuple[int, Node], new: tuple[int, Node]) -> Change:
    before, after = old[1], new[1]
    text = _promotion(after)
    if (before.rule, str(before.type)) != (after.rule, str(after.type)):
        text += f" (before, {before.rule} to `{before.type}`)"
    if bool(before.failure) != bool(after.failure):
        text += f" is now {'refused' if after.failure else 'allowed'}"
    cause = after.failure.message if after.failure else ""
    places = ChangeSite.of_node(method, *old), ChangeSite.of_node(method, *new)
    return Change("promotion", "changed", method, text, *places, cause)


def _promotion(node: Node) -> str:
    return f"{node.rule} of `{term_of(node)}` to `{node.type}`"
