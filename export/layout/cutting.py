"""Chooses the subtrees to name: so that every piece fits, and all take the least height.

Working from the leaves down, each tree keeps a few plans for itself, from the lowest to the
narrowest. So the cost is linear, and the choice is close to the best.
"""

from collections.abc import Iterator
from itertools import permutations
from math import ceil
from typing import NamedTuple

from derive.pretty import doc as f
from derive.pretty.names import as_written
from export.layout.figure import height_above
from export.layout.formula import width_of
from export.layout.glyphs import TREE
from export.layout.medium import Shape, beside, margin
from export.layout.page import Page
from export.layout.trees import FigureTree
from export.layout.typesetter import Typesetter

NAME = 0.5  # lines that any name must save, since the reader has to look it up
_ON_A_SCREEN = 12  # the same, for a subtree
_ONE_STEP, _TWO_STEPS = 12, 4  # times as much, for a subtree that is so small
_PLANS = 6
_RAGGED = 1.15  # a broken formula does not fill its lines


class _Choice(NamedTuple):
    """A premise's plan, or None if it is named. Rows share the choices for those before it."""

    plan: "Plan | None"
    before: "_Choice | None"


class Plan(NamedTuple):
    """A way to draw a tree, or a row of premises. `last` is the choice for the last premise.

    `elsewhere` is the height that the subtrees which it names add to the figure.
    """

    elsewhere: float
    width: float
    height: float
    shape: Shape
    last: _Choice | None = None


class Room:
    """What the page and the medium leave for the trees of one figure."""

    def __init__(self, page: Page, typeset: Typesetter, root: FigureTree) -> None:
        self.medium = medium = typeset.medium
        self.heights = heights = medium.heights
        self.gap = medium.gap("premises", 0)
        self.root = root
        self.width = page.width
        self.name = typeset.name_width(TREE.text)  # the width of a subtree's name
        levels = min(medium.most_levels, page.rows * heights.line / (heights.line + heights.bar))
        self.height = int(levels) * (heights.line + heights.bar) + heights.axiom
        self._naming = heights.line * (_ON_A_SCREEN if page.scrolls else NAME)
        self._typeset = typeset
        self._equals = width_of(typeset(f.relation("=")))
        self._between = 2 * medium.gap("em", 0)
        self._margins: dict[FigureTree, tuple[float, float]] = {}

    def name_of(self, tree: FigureTree) -> float:
        return width_of(self._typeset(as_written(tree.name))) if tree.name else self.name

    def for_piece(self, tree: FigureTree) -> float:
        if tree is self.root and not tree.name:
            return self.width
        return self.width - self.name_of(tree) - self._equals

    def for_conclusion(self, tree: FigureTree) -> float:
        side = width_of(tree.side) if tree.side else 0
        known = self._margins.get(tree)
        if known is None or known[0] != side:
            room = self.for_piece(tree) - margin(self.medium, tree.label, side)
            known = self._margins[tree] = (side, max(room, 1))
        return known[1]

    def is_crowded(self, tree: FigureTree) -> bool:
        """Whether even the names of the premises are too many, so that their list needs one."""
        return len(tree.premises) * (self.name + self.gap) - self.gap > self.for_conclusion(tree)

    def conclude(self, tree: FigureTree, rows: list[Plan]) -> Iterator[Plan]:
        """The tree's plan for each of these for its premises."""
        side, width = width_of(tree.side), width_of(tree.judgement)
        room = self.for_conclusion(tree)
        below = self.heights.line * (1 if width <= room else ceil(_RAGGED * width / room))
        for row in rows:
            shape = self.medium.shape(row.shape, min(width, room), tree.label, side)
            above = height_above(row.height, bool(tree.rule), tree.is_folded, self.heights)
            yield Plan(row.elsewhere, sum(shape), above + below, shape, row.last)

    def cost(self, tree: FigureTree, plan: Plan, is_packed: bool) -> float:
        """The height that a piece adds to the figure. If it `is_packed`, it shares its row."""
        width = plan.width + self.width - self.for_piece(tree) + self._between
        share = min(1, 1.3 * width / self.width) if is_packed and tree is not self.root else 1
        return plan.elsewhere + share * (plan.height + self.heights.apart) + self.naming(tree)

    def naming(self, tree: FigureTree) -> float:
        """What a name costs the reader. For a single step, a name is a last resort."""
        if not tree.premises:
            return self._naming * _ONE_STEP
        is_small = len(tree.premises) == 1 and not tree.premises[0].premises
        return self._naming * (_TWO_STEPS if is_small else 1)

    def stand_in(self, width: float, elsewhere: float = 0) -> Plan:
        return Plan(elsewhere, width, self.heights.line, (0, width, 0))


def cut(trees: list[FigureTree], room: Room, is_packed: bool) -> frozenset[FigureTree]:
    """The trees to name, on the guess that narrow pieces will share rows or that they will not."""
    plans: dict[FigureTree, list[Plan]] = {}  # that fit, and last the one that names every premise
    alone: dict[FigureTree, Plan] = {}  # the best for a tree that stands on its own
    costs: dict[FigureTree, float] = {}  # of that, for each place that names it
    for tree in trees:
        *others, last = room.conclude(tree, _rows(tree, plans, costs, room))
        fitting = [p for p in others if p.width <= room.width and p.height <= room.height]
        plans[tree] = [*_frontier(fitting), last]
        widest = room.for_piece(tree)
        pieces = [p for p in fitting if p.width <= widest]
        alone[tree] = min(pieces, key=lambda p: room.cost(tree, p, is_packed), default=last)
        costs[tree] = room.cost(tree, alone[tree], is_packed) / tree.uses
    named: set[FigureTree] = set()
    chosen: dict[FigureTree, Plan] = {}
    for tree in reversed(trees):
        choices = (alone[tree] if tree in named or tree is room.root else chosen[tree]).last
        for premise in reversed(tree.premises):
            choice, choices = choices or (None, None)
            if choice is None:
                named.add(premise)
            elif premise not in chosen or choice.width < chosen[premise].width:
                chosen[premise] = choice
    return frozenset(named)


def changes(
    trees: list[FigureTree], named: frozenset[FigureTree]
) -> Iterator[tuple[list[FigureTree], list[FigureTree]]]:
    """Cuts to take back and to make, which may let the pieces fill their rows better."""
    yield from (([tree], []) for tree in trees if tree in named)
    for tree in trees[:-1]:
        above = [premise for premise in tree.premises if premise in named]
        if tree not in named:
            yield above, [tree]
            yield [*above, *(p for x in tree.premises for p in x.premises)], [tree]
        else:
            yield from (([tree], [premise]) for premise in tree.premises)
    for tree in trees:
        for one, other in permutations(tree.premises[:3], 2):
            if one in named and other not in named:
                yield [one, *other.premises], [other]


def measured(trees: list[FigureTree], named: set[FigureTree], room: Room) -> dict[FigureTree, Plan]:
    """Each tree as it will be drawn. Whatever else needs a name is added to the `named`."""
    for tree in trees:
        named.update(_must_be_named(tree, room))
    drawn: dict[FigureTree, Plan] = {}

    def measure(tree: FigureTree) -> None:
        """A piece is low enough for this recursion."""
        limit = room.for_piece(tree) if tree in named or tree is room.root else room.width
        while True:
            inline = [p for p in tree.premises if p not in named]
            row = _empty(tree, room)
            for premise in () if room.is_crowded(tree) else tree.premises:
                above = room.stand_in(room.name_of(premise)) if premise in named else drawn[premise]
                row = _extended(row, above, None, room)
            drawn[tree] = next(room.conclude(tree, [row]))
            if not inline or (drawn[tree].width <= limit and drawn[tree].height <= room.height):
                return
            widest = max(inline, key=lambda p: drawn[p].width)
            named.add(widest)
            measure(widest)  # its name now takes some of its room

    for tree in trees:
        measure(tree)
    return drawn


def _rows(
    tree: FigureTree,
    plans: dict[FigureTree, list[Plan]],
    costs: dict[FigureTree, float],
    room: Room,
) -> list[Plan]:
    """The ways to put the premises in a row. The last names them all."""
    named = [room.stand_in(room.name_of(p), costs[p]) for p in tree.premises]
    last = _empty(tree, room)
    if not named or room.is_crowded(tree):
        return [last._replace(elsewhere=sum(p.elsewhere for p in named))]
    rows = [last]
    never_inline = _must_be_named(tree, room)
    for premise, name in zip(tree.premises, named, strict=True):
        is_inline = premise not in never_inline
        longer = [_extended(row, name, None, room) for row in rows]  # of equals, the last is named
        longer += (_extended(row, p, p, room) for row in rows for p in plans[premise] if is_inline)
        rows = _frontier([p for p in longer if p.width <= room.width and p.height < room.height])
        last = _extended(last, name, None, room)
    return [*rows, last]


def _must_be_named(tree: FigureTree, room: Room) -> set[FigureTree]:
    """Where a medium takes few premises, those from its last on share a place, as names."""
    if not tree.premises:
        return set()
    most = room.medium.most_premises or len(tree.premises)
    inline = 0 if room.is_crowded(tree) else most - (len(tree.premises) > most)
    return {p for index, p in enumerate(tree.premises) if p.name or index >= inline}


def _empty(tree: FigureTree, room: Room) -> Plan:
    return room.stand_in(room.name) if room.is_crowded(tree) else Plan(0, 0, 0, (0, 0, 0))


def _extended(row: Plan, premise: Plan, choice: Plan | None, room: Room) -> Plan:
    shape = beside(row.shape if row.last else None, room.gap, premise.shape)
    height = max(row.height, premise.height)
    last = _Choice(choice, row.last)
    return Plan(row.elsewhere + premise.elsewhere, round(sum(shape), 3), height, shape, last)


def _frontier(plans: list[Plan]) -> list[Plan]:
    """The plans that no other beats in width, and in the height that they take here and in all."""
    kept: list[Plan] = []
    for p in sorted(plans, key=lambda p: (round(p.elsewhere + p.height, 6), p.width)):
        if all(p.width < other.width or p.elsewhere < other.elsewhere for other in kept):
            kept.append(p)
    if len(kept) <= _PLANS:
        return kept
    return [*kept[: _PLANS - 1], min(kept[_PLANS - 1 :], key=lambda p: p.width)]
