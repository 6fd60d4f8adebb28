"""Finds the same place again, after an edit, a change of system or a step."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from derive.core.derivation import PROMOTIONS
from derive.core.errors import Span
from tui.explorer.model.node_list import NodeList

_LARGE = 2_000  # lines or characters, beyond which a change is compared more roughly
_WORD = re.compile(r"\w+|\W")

Shift = Callable[[int], int]


class Anchor(Struct, frozen=True):
    """A node, told by what outlasts its number. An error with no node has no `rule`."""

    method: str | None
    file: str
    span: Span
    rule: str | None
    is_root: bool  # of a method or of the main expression
    item: int

    def shifted(self, shift: Shift) -> "Anchor":
        start = shift(self.span.start)
        return replace(self, span=Span(start, max(start, shift(self.span.end - 1) + 1)))


def anchor_of(document: NodeList, item: int) -> Anchor:
    found, file = document.locate(item), document.source(item).name
    if found is None:
        return Anchor(None, file, document.span(item), None, False, item)
    tree, at = found
    is_root = at == 0 and document.report.audit is None
    return Anchor(tree.method, file, tree.nodes[at].span, tree.nodes[at].rule, is_root, item)


def mover(old: NodeList, new: NodeList) -> Callable[[Anchor], Anchor]:
    """Takes a place in the old document's files to the matching place in the new one's."""
    before, after = old.sources, new.sources

    @cache
    def shift(file: str) -> Shift:
        return shift_between(before[file].text, after[file].text)

    return lambda p: p.shifted(shift(p.file)) if p.file in before and p.file in after else p


def find(document: NodeList, place: Anchor) -> int | None:
    """The node that begins at the place and is most like the one that was there."""
    if place.rule is None:
        errors = enumerate(document.problems)
        return next((item for item, e in errors if e.span.start == place.span.start), None)
    if place.is_root and place.method in document.roots:
        return document.roots[place.method]

    def likeness(item: int) -> tuple[int, ...]:
        other = anchor_of(document, item)
        both_promote = other.rule in PROMOTIONS and place.rule in PROMOTIONS
        distance = abs(other.span.end - place.span.end)
        same = other.method == place.method, not distance, other.rule == place.rule
        return *same, both_promote, -distance, -abs(item - place.item)

    return max(document.starting(place.file, place.span.start), key=likeness, default=None)


def nearest(document: NodeList, place: Anchor) -> int:
    """Failing that, what is around the place, or the root of its derivation."""
    for item in (find(document, place), document.at_offset(place.file, place.span.start)):
        if item is not None:
            return item
    if document.report.audit:
        return min(place.item, document.size - 1)
    return document.roots.get(place.method, 0)


def shift_between(old: str, new: str) -> Shift:
    """Takes an offset in the old text to the matching offset in the new."""
    if old == new:
        return lambda offset: offset
    pairs = [pair for change in _changes(old, new) for pair in _trimmed(old, new, *change)]
    olds, news = [0, *(a for a, _ in pairs), len(old) + 1], [0, *(b for _, b in pairs), len(new)]

    def shift(offset: int) -> int:
        run = max(0, min(bisect_right(olds, offset), len(olds) - 1) - 1)
        return min(news[run] + offset - olds[run], max(news[run], news[run + 1] - 1))

    return shift


def _changes(old: str, new: str) -> list[tuple[Span, Span]]:
    a, b = old.splitlines(keepends=True), new.splitlines(keepends=True)
    head = _in_common(a, b)
    tail = _in_common(a[head:][::-1], b[head:][::-1])
    inner_a, inner_b = a[head : len(a) - tail], b[head : len(b) - tail]
    is_large = max(len(inner_a), len(inner_b)) > _LARGE
    # With its heuristic the matcher is quick on long texts, but ignores lines that recur.
    edits = SequenceMatcher(None, inner_a, inner_b, autojunk=is_large).get_opcodes()
    at_a, at_b = (list(accumulate(map(len, lines), initial=0))[head:] for lines in (a, b))
    return [
        (Span(at_a[i], at_a[j]), Span(at_b[k], at_b[m]))
        for tag, i, j, k, m in edits
        if tag != "equal"
    ]


def _in_common(a: Sequence[str], b: Sequence[str]) -> int:
    """The length of the common beginning."""
    differences = (i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differences, min(len(a), len(b)))


def _trimmed(old: str, new: str, a: Span, b: Span) -> list[tuple[int, int]]:
    """Where the texts are in step again, within lines that changed."""
    before, after = old[a.start : a.end], new[b.start : b.end]
    if max(len(before), len(after)) <= _LARGE:
        words = [_WORD.findall(text) for text in (before, after)]
        at_a, at_b = (list(accumulate(map(len, w), initial=0)) for w in words)
        blocks = SequenceMatcher(None, words[0], words[1], autojunk=False).get_opcodes()
        pairs = [(a.start + at_a[i], b.start + at_b[k]) for _, i, _, k, _ in blocks]
        return [*pairs, (a.end, b.end)]
    tail = _in_common(before[::-1], after[::-1])
    return [(a.start, b.start), (a.end - tail, b.end - tail)]
