"""Joins a document's trees by their names, and tells the judgements from the rest."""

import re
from collections.abc import Iterator

from msgspec import Struct

from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Document, Item, Scope, Text, Tree
from derive.written.lexer import DOTS, NAME, TURNSTILE, canonical, flattened
from derive.written.names import Definitions, circle, name_of
from derive.written.statements import Unusable, whole

_DERIVATION = re.compile(r"[DEΠπ][\d′″]*")  # in a manuscript, where a premise may be anything


class PendingJudgement(Struct, eq=False):
    """A judgement that is yet to be parsed. None among its premises is where some are left out."""

    text: Text
    scope: Scope
    rule: Text | None = None
    premises: "tuple[PendingJudgement | None, ...]" = ()
    name: str = ""
    fault: Unusable | None = None
    size: int = 1  # with every named derivation written out
    below: "PendingJudgement | None" = None  # as in `Item`

    def walk(self) -> "Iterator[PendingJudgement]":
        """Each line once, in pre-order."""
        todo, seen = [self], set()
        while todo:
            line = todo.pop()
            if line not in seen:
                seen.add(line)
                yield line
                todo += (premise for premise in reversed(line.premises) if premise)


def roots(document: Document) -> list[tuple[Item, PendingJudgement]]:
    """The derivations that are part of no other."""
    outline = _Outline(document)
    lines = [(item, trampoline(outline.line(item.tree, item.scope))) for item in document.items]
    found, budget = {}, limits.WRITTEN_NODES + len(outline.lines)
    for item, line in lines:
        if line is None or line in outline.premises or line in found:
            continue
        if line.size > budget:
            message = "past a limit: with the named derivations written out, this file has more "
            message += f"than {limits.WRITTEN_NODES:,} judgements"
            line = PendingJudgement(
                line.text, line.scope, fault=Unusable("unread", message, whole(line.text))
            )
        budget -= line.size
        line.below = outline.lines.get(item.below) if item.below else None
        found[line] = item
    return [(found[line], line) for line in _lowest_first(list(found))]


def _lowest_first(trees: list[PendingJudgement]) -> list[PendingJudgement]:
    """Each after the tree that it stands above, and otherwise in their order."""
    if not any(tree.below for tree in trees):
        return trees
    root_of = {line: tree for tree in trees for line in tree.walk()}
    placed: dict[PendingJudgement, None] = {}
    for tree in trees:
        chain: dict[PendingJudgement, None] = {}
        at: PendingJudgement | None = tree
        while at and at not in placed and at not in chain:
            chain[at] = None
            at = root_of.get(at.below) if at.below else None
        placed |= dict.fromkeys(reversed(chain))
    return list(placed)


class _Outline:
    def __init__(self, document: Document) -> None:
        self.names = Definitions(document.is_manuscript)
        self.lines: dict[Tree, PendingJudgement] = {}
        self.premises: set[PendingJudgement] = set()
        self._scopes = {item.tree: item.scope for item in document.items}
        self._called = {
            definition.body: name_of(definition.name)
            for scope in dict.fromkeys(self._scopes.values())
            for definition in scope.definitions
        }
        self._open: dict[Tree | Text, None] = {}

    def line(self, tree: Tree, scope: Scope) -> Recursion[PendingJudgement | None]:
        if tree in self.lines:
            return self.lines[tree]
        text, scope = tree.text, self._scopes.get(tree, scope)
        if not (tree.problem or tree.premises or TURNSTILE.search(text.text)):
            return (yield from self._mention(text, scope))
        self._open[tree] = None
        premises: list[PendingJudgement | None] = []
        for above in tree.premises:
            if not self._is_side_condition(above, scope):
                premises.append((yield self.line(above, scope)))
        del self._open[tree]
        self.premises.update(premise for premise in premises if premise)
        size = 1 + sum(premise.size for premise in premises if premise)
        fault = Unusable("unread", tree.problem, whole(text), tree.help) if tree.problem else None
        name = self._called.get(tree, "")
        size = min(size, 2**62)
        self.lines[tree] = PendingJudgement(
            text, scope, tree.rule, tuple(premises), name, fault, size
        )
        return self.lines[tree]

    def _is_side_condition(self, tree: Tree, scope: Scope) -> bool:
        text = flattened(tree.text.text).strip()
        if not self.names.is_manuscript or tree.problem or tree.premises:
            return False
        if TURNSTILE.search(text) or DOTS.fullmatch(text):
            return False
        name = canonical(text)
        return not (name in self.names.defined(scope) or _DERIVATION.fullmatch(name))

    def _mention(self, text: Text, scope: Scope) -> Recursion[PendingJudgement | None]:
        """Dots, or the name of a derivation."""
        name = flattened(text.text).strip()
        if DOTS.fullmatch(name):
            return None
        if not re.fullmatch(NAME, name):
            return PendingJudgement(text, scope)
        try:
            definition = self.names.find(name, whole(text), scope)
            if definition is None:
                raise self.names.undefined(name, "derivation", whole(text), scope)
            body = definition.body
            if body in self._open:
                opened = list(self._open)
                named = map(self._called.get, opened[opened.index(body) :])
                raise circle([name for name in named if name], whole(text))
            if isinstance(body, Text) and not (
                re.fullmatch(NAME, body.text) or TURNSTILE.search(body.text)
            ):
                raise Unusable("unread", f"`{name}` is not a derivation", whole(text))
        except Unusable as fault:
            # A manuscript may well write a name over a judgement that it does not prove.
            is_left_out = fault.kind == "undefined" and self.names.is_manuscript
            return None if is_left_out else PendingJudgement(text, scope, fault=fault)
        scope = self.names.homes[definition]
        if isinstance(body, Tree):
            line: PendingJudgement | None = yield self.line(body, scope)
            return line
        self._open[body] = None
        aliased: PendingJudgement | None = yield self.line(Tree(body), scope)
        del self._open[body]
        return aliased
