"""Joins a document's trees by their names, and finds those that are part of no other."""

import re
from collections.abc import Collection, Iterable

from msgspec.structs import replace

from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Document, Item, Problem, Text, Tree
from derive.written.lexer import DOTS, NAME, TURNSTILE, flattened
from derive.written.names import Definitions, circle, name_of
from derive.written.statements import Unusable, whole


def link(document: Document) -> list[Item]:
    """Puts each named derivation in place of its name, and None in place of dots."""
    linker = _Linker(document)
    trees = ((item, trampoline(linker.linked(item.tree))) for item in document.items)
    return [item if tree is item.tree else replace(item, tree=tree) for item, tree in trees if tree]


def roots(items: Iterable[Item], skipped: Collection[Item] = ()) -> list[Item]:
    """The derivations that are part of no other. A skipped one is a premise that is left out."""
    left_out = {item.tree for item in skipped}
    kept = {item.tree: item for item in reversed(list(items)) if item.tree not in left_out}
    sizes: dict[Tree, int] = {}  # with every named derivation written out
    for tree in kept:
        trampoline(_measure(tree, sizes, left_out))
    premises = {premise for tree in sizes for premise in tree.premises}
    found, budget = [], limits.WRITTEN_NODES + len(sizes)
    for tree, item in reversed(kept.items()):
        if tree in premises:
            continue
        if sizes[tree] > budget:
            message = "past a limit: with the named derivations written out, this file has more "
            message += f"than {limits.WRITTEN_NODES:,} judgements"
            item = replace(item, tree=Tree(tree.text, tree.scope, problem=Problem(message)))
        else:
            budget -= sizes[tree]
        found.append(item)
    return _lowest_first(found)


def _measure(tree: Tree, sizes: dict[Tree, int], left_out: set[Tree]) -> Recursion[int]:
    if tree not in sizes:
        tree.premises = tuple(None if above in left_out else above for above in tree.premises)
        size = 1
        for premise in filter(None, tree.premises):
            size += yield _measure(premise, sizes, left_out)
        sizes[tree] = min(size, 2**62)
    return sizes[tree]


def _lowest_first(items: list[Item]) -> list[Item]:
    """Each after the tree that it stands above, and otherwise in their order."""
    if not any(item.below for item in items):
        return items
    item_of = {tree: item for item in items for tree in item.tree.walk()}
    placed: dict[Item, None] = {}
    for item in items:
        chain: dict[Item, None] = {}
        at: Item | None = item
        while at and at not in placed and at not in chain:
            chain[at] = None
            at = item_of.get(at.below) if at.below else None
        placed |= dict.fromkeys(reversed(chain))
    return list(placed)


class _Linker:
    def __init__(self, document: Document) -> None:
        self._names = Definitions(document.is_manuscript)
        self._called = {
            definition.body: name_of(definition.name)
            for scope in dict.fromkeys(item.tree.scope for item in document.items)
            for definition in scope.definitions
        }
        self._done: set[Tree] = set()
        self._open: dict[Tree | Text, None] = {}

    def linked(self, tree: Tree) -> Recursion[Tree | None]:
        if tree in self._done:
            return tree
        if not (tree.problem or tree.premises or TURNSTILE.search(tree.text.text)):
            return (yield from self._mentioned(tree))
        self._open[tree] = None
        premises: list[Tree | None] = []
        for above in tree.premises:
            premises.append(above and (yield self.linked(above)))
        del self._open[tree]
        tree.premises, tree.name = tuple(premises), self._called.get(tree, "")
        self._done.add(tree)
        return tree

    def _mentioned(self, mention: Tree) -> Recursion[Tree | None]:
        """What dots, or the name of a derivation, stand for."""
        name = flattened(mention.text.text).strip()
        if DOTS.fullmatch(name):
            return None
        if not re.fullmatch(NAME, name):
            return mention
        try:
            definition = self._names.find(name, whole(mention.text), mention.scope)
            if definition is None:
                raise self._names.undefined(name, "derivation", whole(mention.text), mention.scope)
            self._check(name, definition.body, mention.text)
        except Unusable as fault:
            mention.problem = Problem(fault.message, fault.help)
            return mention
        body = definition.body
        if isinstance(body, Tree):
            tree: Tree | None = yield self.linked(body)
            return tree
        self._open[body] = None
        aliased: Tree | None = yield self.linked(Tree(body, self._names.homes[definition]))
        del self._open[body]
        return aliased

    def _check(self, name: str, body: Text | Tree, use: Text) -> None:
        if body in self._open:
            opened = list(self._open)
            named = map(self._called.get, opened[opened.index(body) :])
            raise circle([name for name in named if name], whole(use))
        if isinstance(body, Text) and not (
            re.fullmatch(NAME, body.text) or TURNSTILE.search(body.text)
        ):
            raise Unusable("unread", f"`{name}` is not a derivation", whole(use))
