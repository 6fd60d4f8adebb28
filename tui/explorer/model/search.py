"""Searches every node of a document, folded or not."""

import re
from collections.abc import Iterator
from weakref import WeakKeyDictionary

from derive.core.source import Source
from derive.pretty import LinkMode
from derive.pretty.plain import plain
from derive.support.progress import advance
from export.marks import signs_of
from tui.explorer.model.node_list import NodeList
from tui.explorer.model.tree import IndexedTree, finding_of

_MOST = 60  # characters of a term or a context; the source has the rest

_texts: WeakKeyDictionary[IndexedTree, dict[LinkMode, list[tuple[str, str]]]] = WeakKeyDictionary()


def search(document: NodeList, query: str, links: LinkMode) -> list[int]:
    """The items that match, in order. Case counts only if the query has a capital letter.

    A node matches by its rule, marks, status, context, type or error. Text in a term matches the
    smallest term that has it, and not also everything around that.
    """
    pattern = re.compile(re.escape(query), 0 if query != query.lower() else re.IGNORECASE)
    hits = {i for i, error in enumerate(document.problems) if pattern.search(error.message)}
    for tree, first in zip(document.trees, document.firsts, strict=True):
        advance("searching", first, document.size)
        hits.update(first + at for at in _in_tree(tree, pattern, links))
    for source in document.sources.values():
        hits.update(_in_source(document, source, pattern))
    return sorted(hits)


def _in_tree(tree: IndexedTree, pattern: re.Pattern[str], links: LinkMode) -> Iterator[int]:
    texts = _texts.setdefault(tree, {})
    if links not in texts:
        texts[links] = [_written(tree, at, links) for at in range(len(tree.nodes))]
    above: set[int] = set()  # the nodes with a match in a premise's term
    for at, (head, term) in reversed(list(enumerate(texts[links]))):
        in_term = at not in above and pattern.search(term)
        if in_term or at in above:
            above.add(tree.parents[at])
        if in_term or pattern.search(head):
            yield at


def _written(tree: IndexedTree, at: int, links: LinkMode) -> tuple[str, str]:
    if at % 512 == 511:
        advance("searching", at, len(tree.nodes))
    node, n = tree.nodes[at], tree.notation(links)
    error = finding_of(node)
    head = [node.rule, *signs_of(node), error.message if error else ""]
    if node.conclusion.context:
        head.append(plain(n.context(node.context), _MOST))
    if node.type is not None:
        head.append(plain(n.type_of(node), _MOST))
    return "\n".join(head), plain(n.subject(node), _MOST)


def _in_source(document: NodeList, source: Source, pattern: re.Pattern[str]) -> Iterator[int]:
    for found in pattern.finditer(source.text):
        item = document.at_offset(source.name, found.start())
        while item is not None and document.span(item).end < found.end():
            item = document.parent(item)
        if item is not None:
            yield item
