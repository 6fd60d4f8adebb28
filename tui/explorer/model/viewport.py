"""Chooses the inferences around the cursor that fit a pane. It knows only widths and heights."""

from bisect import bisect_left
from heapq import heappop, heappush
from typing import Protocol, TypeAlias

from msgspec import Struct

from export.terminal.grid import Shape, in_a_row, shape
from tui.explorer.model.view import View

_LEAST, _READABLE = 8, 16  # columns for a judgement: at worst, and for the sake of the parent
_FOR_A_PREMISE = 24
_SEVERAL = 4  # inferences, for whose sake the other judgements are barely readable


class HiddenPremises(Struct, frozen=True):
    """Premises for which a row has no room. `item` is the nearest."""

    item: int
    count: int


Slot: TypeAlias = int | HiddenPremises


class NodeWidths(Protocol):
    def judgement(self, item: int) -> int: ...

    def label(self, item: int) -> int:
        """Of the rule's name with its marks, or 0 if there is no bar."""

    def dots(self, slot: Slot) -> int:
        """Of what stands for a node's premises, or for other premises."""


class Viewport:
    """The tree on `base`. A node that has premises, and no row in `above`, stands under dots.

    The cursor's inference is always whole. Others are added, the nearest first, while they fit
    with judgements cut short, and the judgements then get the room that is left.
    """

    def __init__(self, view: View, widths: NodeWidths, width: int, height: int) -> None:
        self._document, self._folds, self._widths = view.document, view.folds, widths
        self._width, self._height = width, height
        self.base = view.cursor
        self.above: dict[int, tuple[Slot, ...]] = {}
        self.room: dict[int, int] = {}  # for the judgement of each node that is shown
        self._cursor, self._near = view.cursor, set(view.document.premises(view.cursor))
        # The most columns for a judgement: in the cursor's inference, at the base, and elsewhere.
        self._most = {"cursor": _READABLE, "base": 0, "others": _READABLE}
        if self._opens(view.cursor):
            self.above[view.cursor] = self._row(view.cursor, view.cursor + 1)
        usual = min(max(22, width // 4), 36)
        self._descend()
        self._widen("others", _LEAST, _READABLE)
        self._widen("cursor", _LEAST, 2 * usual - 6)
        self._grow(_SEVERAL)
        self._widen("others", self._most["others"], usual)
        self._grow(width * height)
        for part in ("others", "cursor", "base"):
            self._widen(part, self._most[part], width)
        self.room.clear()
        self._measure(self.base)

    def shows_around(self, item: int) -> bool:
        """Whether the two inferences that a node is part of are in the picture."""
        is_open = item in self.above or not self._opens(item)
        has_parent = item != self.base or self._document.parent(item) is None
        return item in self.room and is_open and has_parent

    def outline(self) -> tuple[int, list[int]]:
        """The base, and the nodes above it whose premises are left out."""
        premises = (premise for item in self.above for premise in self._document.premises(item))
        closed = (item for item in premises if item not in self.above)
        return self.base, [item for item in closed if self._document.end(item) > item + 1]

    def _grow(self, enough: int) -> None:
        """A step towards the root comes before one of the same length away from it."""
        todo = [(2, -1)]  # -1 is the conclusion under the base
        for item in self.above:
            self._offer(todo, item, 1 if item == self._cursor else 2)
        while todo and len(self.above) < enough:
            distance, item = heappop(todo)
            if item < 0 and self._descend():
                heappush(todo, (distance + 1, -1))
                self._offer(todo, self.base, distance + 1)
            elif item >= 0 and self._open(item, item + 1):
                self._offer(todo, item, distance + 1)

    def _offer(self, todo: list[tuple[int, int]], item: int, distance: int) -> None:
        for premise in self.above[item]:
            if isinstance(premise, int) and premise not in self.above and self._opens(premise):
                heappush(todo, (distance, premise))

    def _opens(self, item: int) -> bool:
        return item not in self._folds and self._document.end(item) > item + 1

    def _descend(self) -> bool:
        base, parent = self.base, self._document.parent(self.base)
        if parent is None:
            return False
        self.base = parent
        if not self._open(parent, base):
            self.base = base
        return self.base == parent

    def _open(self, item: int, premise: int) -> bool:
        self.above[item] = self._row(item, premise)
        if not self._fits():
            del self.above[item]
        return item in self.above

    def _row(self, item: int, premise: int) -> tuple[Slot, ...]:
        """Of too many premises, those around the given one."""
        premises, most = list(self._document.premises(item)), max(3, self._width // _FOR_A_PREMISE)
        if len(premises) <= most + 1:
            return tuple(premises)
        first = max(0, min(bisect_left(premises, premise) - most // 2, len(premises) - most))
        end = first + most
        before = [HiddenPremises(premises[first - 1], first)] if first else []
        after = [HiddenPremises(premises[end], len(premises) - end)] if end < len(premises) else []
        return (*before, *premises[first:end], *after)

    def _widen(self, part: str, least: int, most: int) -> None:
        def is_too_wide(width: int) -> bool:
            self._most[part] = width
            return not self._fits()

        self._most[part] = least + bisect_left(range(least + 1, most + 1), True, key=is_too_wide)

    def _allowed(self, item: int) -> int:
        """The cursor's premises share what the cursor has."""
        most = self._most
        shares = 1 if item == self._cursor else len(self._near) if item in self._near else 0
        own = most["base"] if item == self.base else 0
        return max(most["others"], own, shares and most["cursor"] // shares)

    def _fits(self) -> bool:
        size, height = self._measure(self.base)
        has_more_below = self._document.parent(self.base) is not None
        return sum(size) <= self._width and height + has_more_below <= self._height

    def _measure(self, slot: Slot) -> tuple[Shape, int]:
        """The recursion is no deeper than the pane is tall."""
        widths = self._widths
        if isinstance(slot, HiddenPremises):
            return (0, widths.dots(slot), 0), 1
        if slot in self.above:
            sizes, heights = zip(*map(self._measure, self.above[slot]), strict=True)
            above, label, height = in_a_row(sizes), widths.label(slot), max(heights)
        elif self._document.end(slot) > slot + 1:
            above, label, height = (0, widths.dots(slot), 0), 0, 1
        else:
            above, label, height = (0, 0, 0), widths.label(slot), 0
        # Under its premises a judgement has room for nothing.
        room = max(self._allowed(slot), above[1])
        self.room[slot] = room = min(room, widths.judgement(slot))
        return shape(above, room, label), height + bool(label) + 1
