"""Pairs the subterms of two versions of a derivation, in linear time."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import takewhile, zip_longest
from typing import TypeAlias

from derive.core.derivation import PROMOTIONS, Node
from derive.diff.items import BLOCK, STATEMENT, Describe, Itemiser, Subterm

Key: TypeAlias = Callable[[Subterm], Hashable]  # None for an item that this key does not pair


class Alignment:
    """Partners stand in the same place, or else are the same code, moved.

    With `is_renaming`, terms that differ only in names are paired place by place.
    """

    def __init__(
        self, old: Node, new: Node, describe: Describe, *, is_renaming: bool = False
    ) -> None:
        itemiser = Itemiser(describe)
        self.old, self.new = itemiser.tree(old), itemiser.tree(new)
        self.partner: dict[Subterm, Subterm] = {}
        self._todo: list[tuple[Subterm, Subterm]] = []
        if is_renaming and self.differs_only_in_names():
            self._in_step(zip(self.old.walk(), self.new.walk(), strict=True))
        else:
            self._pair(self.old, self.new)
            self._descend()
            for key in (_moved, _declared):
                self._match(self.old.walk(), self.new.walk(), key, eagerly=True)
        self.item_of: dict[Node, Subterm] = {}
        self._place: dict[Subterm, Subterm] = {}
        for item in (*self.old.walk(), *self.new.walk()):
            self.item_of.update((node, item) for _, node in item.nodes)
            self._place_children(item)

    def differs_only_in_names(self) -> bool:
        """Whether the terms differ, and would not if all variables had one name."""
        pairs = zip_longest(map(_nameless, self.old.walk()), map(_nameless, self.new.walk()))
        return self.old.digest != self.new.digest and all(old == new for old, new in pairs)

    def opposite(self, item: Subterm) -> Subterm:
        """Its partner, or else the item of the other version before or in which it would stand."""
        return self.partner.get(item) or self._place[item]

    def parting(self, within: Subterm) -> Subterm | None:
        """The first item, in pre-order, at which the two versions differ in more than context."""
        for item in within.walk():
            other = self.partner.get(item)
            if other is None or item.label != other.label or _rules(item) != _rules(other):
                return item
            if not item.children and item.nodes[-1][1].type != other.nodes[-1][1].type:
                return item
            for mine, theirs in zip_longest(item.children, other.children):
                if mine is None or self.partner.get(mine) is not theirs or theirs is None:
                    return mine or item
                if mine.digest != theirs.digest:
                    break
        return None

    def _place_children(self, item: Subterm) -> None:
        following = self.opposite(item)
        for child in reversed(item.children):
            following = self._place[child] = self.partner.get(child, following)

    def _pair(self, old: Subterm, new: Subterm) -> None:
        self.partner[old], self.partner[new] = new, old
        self._todo.append((old, new))

    def _descend(self) -> None:
        while self._todo:
            old, new = self._todo.pop()
            for kind in ("Configuration", BLOCK):
                if old.kind != new.kind:
                    old, new = _value(old, kind), _value(new, kind)
            if old.kind != new.kind or _wraps(old, new) or _wraps(new, old):
                continue  # what they have in common is found as moved code
            if old.kind in (BLOCK, "Memory") or len(old.children) != len(new.children):
                self._lists(old.children, new.children)
            else:
                self._in_step(zip(old.children, new.children, strict=True))

    def _in_step(self, pairs: Iterable[tuple[Subterm, Subterm]]) -> None:
        for old, new in pairs:
            if old not in self.partner and new not in self.partner:
                self._pair(old, new)

    def _lists(self, old: Sequence[Subterm], new: Sequence[Subterm]) -> None:
        """The common ends, and then whatever is alike, by ever weaker tests."""
        for pairs in (zip(old, new, strict=False), zip(old[::-1], new[::-1], strict=False)):
            self._in_step(takewhile(lambda pair: pair[0].digest == pair[1].digest, pairs))
        for key in (_same, _declared, _initialiser, _shape):
            self._match(old, new, key)
        after = self._anchors(old, lambda item: item) | self._anchors(new, self.partner.get)
        self._match(old, new, lambda item: (after[item], _outline(item)))
        if old and new and STATEMENT not in (old[-1].kind, new[-1].kind):
            self._in_step([(old[-1], new[-1])])

    def _anchors(self, items: Sequence[Subterm], name: Key) -> dict[Subterm, Hashable]:
        """For each item, the `name` of the last before it that has a partner."""
        anchors: dict[Subterm, Hashable] = {}
        last = None
        for item in items:
            anchors[item] = last
            last = name(item) if item in self.partner else last
        return anchors

    def _match(
        self, old: Iterable[Subterm], new: Iterable[Subterm], key: Key, *, eagerly: bool = False
    ) -> None:
        waiting: dict[Hashable, deque[Subterm]] = {}
        for item in old:
            if item not in self.partner and (k := key(item)) is not None:
                waiting.setdefault(k, deque()).append(item)
        for item in new:
            queue = waiting.get(key(item)) if item not in self.partner else None
            while queue and item not in self.partner:
                self._in_step([(queue.popleft(), item)])
            if eagerly:
                self._descend()


def _rules(item: Subterm) -> list[str]:
    return [node.rule for _, node in item.nodes]


def _nameless(item: Subterm) -> Hashable:
    return item.kind, None if item.kind == "Var" else item.head, len(item.children)


def _value(item: Subterm, kind: str) -> Subterm:
    """A term may gain statements before it, or a memory beside it."""
    return item.children[-1 if kind == BLOCK else 0] if item.kind == kind else item


def _wraps(outer: Subterm, inner: Subterm) -> bool:
    return any(child.digest == inner.digest for child in outer.children)


def _same(item: Subterm) -> Hashable:
    return item.digest


def _moved(item: Subterm) -> Hashable:
    """Equal leaves are too common to mean a move, unless there is something to say of them."""
    notable = any(node.failure or node.rule in PROMOTIONS for _, node in item.nodes)
    return (item.digest, notable) if item.children or notable else None


def _declared(item: Subterm) -> Hashable:
    return item.name and (item.kind, item.name)


def _initialiser(item: Subterm) -> Hashable:
    return (item.head, item.children[0].digest) if item.kind == STATEMENT else None


def _shape(item: Subterm) -> Hashable:
    """A statement that does the same to the same first operand."""
    term = item.children[0] if item.kind == STATEMENT else item
    if item.name or not term.children:
        return None
    return item.kind, term.label, term.children[0].digest


def _outline(item: Subterm) -> Hashable:
    if item.kind == STATEMENT:
        return item.head or item.children[0].kind
    return item.kind, item.name
