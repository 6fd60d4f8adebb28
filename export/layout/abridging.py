"""As much of a derivation as fits a height.

The least is the root and the failed step or the promotion. From there the figure grows: by the
other such steps, the ways to them, the other steps that matter, and the rest from the root up.
Calculations get the room that is left, and after them the text that was cut from long phrases.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

from derive.core.derivation import PROMOTIONS, Node
from export.layout.figure import Row, TextLine
from export.layout.fitting import EFFORT, HASTY, Fitted, Fitter
from export.layout.page import fits, height_of, largest, too_tall
from export.layout.shown import Extract, Numbered, matters, on_paths

_SHARE = 0.12  # of the figure, at first, for the text of one phrase
_PER_NODE = 40  # points of a line that the smallest judgement takes
_NEAR = 2  # steps from the root
_TRIES = 6  # steps that are too large, before the figure counts as full


class _Step(NamedTuple):
    """Shows a node's rule, and its premises too if it `opens`. A `pinned` node is shown even if
    the way to it is not."""

    number: int
    node: Node
    opens: bool = True
    parent: int | None = None  # which must be open, unless the node is pinned


def abridged(fitter: Fitter, whole: Extract) -> list[Row | TextLine]:
    """`whole` is what the figure would have if its height were free."""
    return _Abridger(fitter, whole).rows()


class _Abridger:
    def __init__(self, fitter: Fitter, whole: Extract) -> None:
        self._fitter = fitter
        self._whole = whole
        self._highlighted = fitter.emphasis.highlighted
        self._page = page = fitter.page
        self._root = (fitter.selection.address.number, fitter.selection.node)
        lines = min(page.height or 0, 1e6) / fitter.medium.heights.line
        self._capacity = max(lines, 1) * page.width
        self._most_nodes = int(self._capacity / fitter.medium.points(_PER_NODE)) + 1
        self._most = max(self._capacity * _SHARE, page.width / 2)

    def rows(self) -> list[Row | TextLine]:
        fitter, whole = self._fitter, self._whole
        if (
            len(list(islice(whole.walk(fitter.selection), 4 * self._most_nodes)))
            < 4 * self._most_nodes
        ):
            everything = fitter.fit(whole, most=4 * self._capacity)
            if self._fits(everything) and not everything.has_cut:
                return everything.rows
        pins = self._pins()
        taken, best = self._least(pins[:1])
        steps = [*pins[1:], *islice(self._growth(pins), self._most_nodes)]
        count = largest(lambda n: self._fits(self._fit(taken + steps[:n], HASTY)), len(steps))
        if count:
            taken += steps[:count]
            best = min(self._fit(taken, HASTY), self._fit(taken), key=lambda x: height_of(x.rows))
        failures = 0
        for step in steps[count:]:
            if step.parent is not None and step.parent not in {x.number for x in taken if x.opens}:
                continue
            if self._fits(fitted := self._fit([*taken, step], EFFORT // 2)):
                taken, best = [*taken, step], fitted
            elif (failures := failures + 1) == _TRIES:
                break
        return self._filled(self._extract(taken), best).rows

    def _least(self, pin: list[_Step]) -> tuple[list[_Step], Fitted]:
        """A short way to the pinned step may be lower than the dots that would stand for it."""
        selection, ways = self._fitter.selection, [pin]
        step = pin[0].node if pin else None
        if pin:
            below = selection.root.path(pin[0].number)[:-1]
            way = [_Step(at, node) for at, node in below if at >= self._root[0]]
            ways += [pin + way] * (0 < len(way) <= _NEAR)
        heights = []
        for most in (self._most, self._page.width / 2):
            self._most = most
            for steps in ways:
                if self._fits(least := self._fit(steps)):
                    return steps, least
                heights.append(height_of(least.rows))
        what = step and f" and {'failed step' if step.failure else step.rule or 'doubtful step'}"
        raise too_tall(self._page, min(heights[-len(ways) :]), f"even the root{what or ''}")

    def _filled(self, extract: Extract, best: Fitted) -> Fitted:
        """Calculations, and then more text, as long as they fit."""
        calculable = self._fitter.calculable(extract)
        numbers = [at for at, node in sorted(calculable, key=lambda x: not matters(x[1]))]
        most, left_out = self._most, numbers

        def improves(without: list[int], text: float) -> bool:
            nonlocal best, most, left_out
            fitted = self._fitter.fit(extract, left_out=without, most=text, effort=EFFORT // 2)
            if self._fits(fitted):
                best, most, left_out = fitted, text, without
            return best is fitted

        largest(lambda n: improves(numbers[n:], most), len(numbers))
        for number in left_out[1:_TRIES]:
            improves([other for other in left_out if other != number], most)
        line, start = self._page.width, most
        lines = int(self._capacity / line)
        largest(lambda n: best.has_cut and improves(left_out, start + n * line), lines)
        return best

    def _pins(self) -> list[_Step]:
        """The highlighted, the failed and the doubtful steps, and then the promotions."""
        ranked = (
            (at not in self._highlighted, not node.failure, node.rule in PROMOTIONS, at, node)
            for at, node in self._whole.walk(self._fitter.selection)
            if at in self._highlighted or _is_essential(node)
        )
        return [_Step(at, node, False) for _, _, _, at, node in sorted(ranked)[: self._most_nodes]]

    def _growth(self, pins: list[_Step]) -> Iterator[_Step]:
        selection, whole = self._fitter.selection, self._whole
        yield from (pin._replace(opens=True) for pin in pins if whole.is_whole(pin.number))
        pinned = {pin.number for pin in pins}
        paths = (
            on_paths(selection, _is_essential, self._highlighted),
            on_paths(selection, matters),
        )
        todo: list[tuple[int, int, int, Node, int | None]] = [(0, 0, *self._root, None)]
        while todo:
            _, level, number, node, parent = heappop(todo)
            if not (node.premises and whole.is_whole(number)):
                continue
            if number not in pinned:
                yield _Step(number, node, True, parent)
            for at, premise in node.numbered_premises(number):
                rank = sum(at not in path for path in paths)
                heappush(todo, (rank, level + 1, at, premise, number))

    def _extract(self, steps: Sequence[_Step]) -> Extract:
        opened = {step.number for step in steps if step.opens}
        pinned = {step.number: step.node for step in steps if step.parent is None}
        folded: set[int] = set()
        skipped: dict[int, list[Numbered]] = {}
        todo = [self._root]
        while todo:
            number, node = todo.pop()
            if number in opened or not node.premises:
                todo += node.numbered_premises(number)
                continue
            above, end = [], number + 1
            for at in sorted(pinned):
                if end <= at < number + node.size:
                    above.append((at, pinned[at]))
                    end = at + pinned[at].size
            is_named = number in pinned or (number == self._root[0] and not above)
            if is_named and above:  # its rule must be seen, and so must what is above
                todo += node.numbered_premises(number)
            elif is_named:
                folded.add(number)
            else:
                skipped[number] = above
                todo += above
        return Extract(folded, skipped)

    def _fit(self, steps: Sequence[_Step], effort: int = EFFORT) -> Fitted:
        extract = self._extract(steps)
        left_out = [at for at, _ in self._fitter.calculable(extract)]
        return self._fitter.fit(extract, left_out=left_out, most=self._most, effort=effort)

    def _fits(self, fitted: Fitted) -> bool:
        return fits(height_of(fitted.rows), self._page)


def _is_essential(node: Node) -> bool:
    return bool(node.failure) or node.rule in PROMOTIONS or node.status in ("unproved", "unread")
