"""The terms of a run: each with its redex marked, and with … for what has not changed."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from derive.core.run import Run
from derive.pretty import Notation
from derive.pretty import doc as f
from derive.pretty.doc import Form, Phrase
from derive.pretty.walk import Leaf, flattened
from export.layout.formula import Item, Items, Part, spelt
from export.layout.glyphs import AtomGlyph, Close, Open
from export.layout.typesetter import Typesetter

_DEPTH = 40  # levels shown around the redex: a deep recursion would take quadratic room
_SHORT = 60  # points: a term that is no longer is written out again
_REDEX, _END = Open("redex"), Close(0)


class RunTerms:
    """Writes the terms of the configurations, each in the light of the one written before it."""

    def __init__(self, run: Run, n: Notation, typeset: Typesetter, most: float | None) -> None:
        self.typeset = typeset
        self._run = run
        self._n = n
        self._short = typeset.medium.points(_SHORT)
        self._depth = _DEPTH if most is None else min(_DEPTH, max(3, int(most / self._short)))
        self._before: set[Part] = set()

    def next(self, n: int) -> Items:
        e, is_whole = self._run.term(n, depth=self._depth)
        term = self._n.write(e)
        pieces: tuple[Form, Form, Form] = (term, (), ())
        if self._run.redex(n) is not None:
            context, _ = self._run.term(n, hole=True, depth=self._depth)
            pieces = _around_redex(term, self._n.write(context))
        left, redex, right = map(self.typeset, pieces)
        seen = set(_parts(left + redex + right))
        left, redex, right = map(self._abbreviated, (left, redex, right))
        self._before = seen
        items = (*left, *((_REDEX, *redex, _END) if redex else ()), *right)
        if is_whole:
            return items
        dots, gap = f.symbol("⋯"), f.BREAKABLE_SPACE
        return (*self.typeset((dots, gap)), *items, *self.typeset((gap, dots)))

    def _abbreviated(self, items: Items) -> Items:
        shown: list[Item] = []
        todo = list(reversed(items))
        while todo:
            item = todo.pop()
            if not isinstance(item, Part):
                shown.append(item)
            elif item in self._before and item.role == "term" and item.full > self._short:
                dots = f.symbol("…")
                width = self.typeset.medium.atom(dots, 0)
                shown.append(AtomGlyph(dots, width, omits=partial(spelt, item.items)))
            else:
                todo += reversed(item.items)
        return tuple(shown)


def _around_redex(term: Form, context: Form) -> tuple[Form, Form, Form]:
    """What stands before the redex, its parts, and what follows it.

    The `context` is the same term with a hole for the redex, so the two differ only on the way to
    it. A search for the redex itself could find an equal term that is not yet to be reduced.
    """
    left: list[Leaf] = []
    right: list[Leaf] = []
    parts, holed = _leaves(term), _leaves(context)
    while True:
        start = _in_common(parts, holed)
        end = _in_common(parts[start:][::-1], holed[start:][::-1])
        left += parts[:start]
        right[:0] = parts[len(parts) - end :]
        parts, holed = parts[start : len(parts) - end], holed[start : len(holed) - end]
        inner = next((x for x in holed if isinstance(x, Phrase)), None)
        if inner is None:
            redex = (tuple(x.parts()) if isinstance(x, Phrase) else x for x in parts)
            return tuple(left), tuple(redex), tuple(right)
        at, outer = next((i, x) for i, x in enumerate(parts) if isinstance(x, Phrase))
        left += parts[:at]
        right[:0] = parts[at + 1 :]
        parts, holed = _leaves(tuple(outer.parts())), _leaves(tuple(inner.parts()))


def _leaves(form: Form) -> list[Leaf]:
    return list(flattened(form, inline=False))


def _in_common(one: list[Leaf], other: list[Leaf]) -> int:
    """The number of leaves that both start with."""

    def is_same(pair: tuple[Leaf, Leaf]) -> bool:
        x, y = pair
        return x.key is y.key if isinstance(x, Phrase) and isinstance(y, Phrase) else x == y

    return len(list(takewhile(is_same, zip(one, other, strict=False))))


def _parts(items: Items) -> Iterator[Part]:
    todo, seen = list(items), set()
    while todo:
        if isinstance(part := todo.pop(), Part) and part not in seen:
            seen.add(part)
            todo += part.items
            yield part
