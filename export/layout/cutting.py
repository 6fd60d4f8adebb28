"""Chooses the subtrees to name: as few as let every piece fit.

Working from the leaves down, each tree keeps a few plans for itself, from the one with the fewest
names to the narrowest. So the cost is linear, and the choice is the best but in rare cases.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from derive.notation import forms as f
from export.layout.formula import width_of
from export.layout.glyphs import TREE
from export.layout.medium import Shape, beside, margin
from export.layout.page import Page
from export.layout.trees import Tree
from export.layout.typesetter import Typesetter

_PLANS = 6


class _Choice(NamedTuple):
    """A premise's plan, or None if it is named. Rows share the choices for those before it."""

    plan: "Plan | None"
    before: "_Choice | None"


class Plan(NamedTuple):
    """A way to draw a tree, or a row of premises. `last` is the choice for the last premise."""

    names: float
    width: float
    rows: int
    shape: Shape
    last: _Choice | None = None


class Room:
    """What the page and the medium leave for the trees of one figure."""

    def __init__(self, page: Page, typeset: Typesetter, root: Tree) -> None:
        self.medium = medium = typeset.medium
        self.gap = medium.gap("premises", 0)
        self.root = root
        self.width = page.width
        self.name = typeset.name_width(TREE.text)  # the width of a subtree's name
        line, bar = medium.heights.line, medium.heights.bar
        self.rows = min(medium.most_levels, int(page.rows * line / (line + bar)))
        self._named = page.width - self.name - width_of(typeset(f.relation("=")))

    def for_piece(self, tree: Tree) -> float:
        return self.width if tree is self.root else self._named

    def for_conclusion(self, tree: Tree) -> float:
        return self.for_piece(tree) - margin(self.medium, tree.label, width_of(tree.side))

    def is_crowded(self, tree: Tree) -> bool:
        """Whether even the names of the premises are too many, so that their list needs one."""
        return len(tree.premises) * (self.name + self.gap) - self.gap > self.for_conclusion(tree)

    def conclude(self, tree: Tree, rows: list[Plan]) -> Iterator[Plan]:
        """The tree's plan for each of these for its premises."""
        name, side, width = tree.label, width_of(tree.side), width_of(tree.judgement)
        room = max(self.for_conclusion(tree), 1)
        lines = 1 if width <= room else ceil(1.5 * width / room)
        for row in rows:
            shape = self.medium.shape(row.shape, min(width, room), name, side)
            yield Plan(row.names, sum(shape), row.rows + lines, shape, row.last)

    def stand_in(self, names: float) -> Plan:
        return Plan(names, self.name, 1, (0, self.name, 0))


def plan(trees: list[Tree], room: Room) -> dict[Tree, list[Plan]]:
    """For each tree its plans that fit, by the number of names. The last names every premise."""
    plans: dict[Tree, list[Plan]] = {}
    for tree in trees:
        *others, last = room.conclude(tree, _rows(tree, plans, room))
        fitting = [p for p in others if p.width <= room.width and p.rows <= room.rows]
        plans[tree] = [*_frontier(fitting), last]
    return plans


def best(tree: Tree, plans: dict[Tree, list[Plan]], room: Room) -> Plan:
    """The plan for a tree that stands on its own."""
    return next((p for p in plans[tree] if p.width <= room.for_piece(tree)), plans[tree][-1])


def cut(trees: list[Tree], plans: dict[Tree, list[Plan]], room: Room) -> set[Tree]:
    """The trees to name."""
    named: set[Tree] = set()
    chosen: dict[Tree, Plan] = {}
    for tree in reversed(trees):
        own = best(tree, plans, room) if tree in named or tree is room.root else chosen[tree]
        last = own.last
        for premise in reversed(tree.premises):
            choice, last = last or (None, None)
            if choice is None:
                named.add(premise)
            elif premise not in chosen or choice.width < chosen[premise].width:
                chosen[premise] = choice
    return named


def measure(trees: list[Tree], named: set[Tree], room: Room) -> dict[Tree, Plan]:
    """Each tree as it will be drawn.

    A tree that occurs twice may have been planned in two ways, of which only one is drawn. If that
    leaves something too large, it gets a further name here.
    """
    drawn: dict[Tree, Plan] = {}
    for tree in trees:
        limit = room.for_piece(tree) if tree in named else room.width
        while True:
            inline = [p for p in tree.premises if p not in named]
            row = _empty(tree, room)
            for premise in () if room.is_crowded(tree) else tree.premises:
                above = room.stand_in(0) if premise in named else drawn[premise]
                row = _extended(row, above, None, room)
            drawn[tree] = next(room.conclude(tree, [row]))
            if not inline or (drawn[tree].width <= limit and drawn[tree].rows <= room.rows):
                break
            named.add(max(inline, key=lambda p: drawn[p].width))
    return drawn


def _rows(tree: Tree, plans: dict[Tree, list[Plan]], room: Room) -> list[Plan]:
    """The ways to put the premises in a row. The last names them all."""
    named = [
        room.stand_in((1 + best(premise, plans, room).names) / premise.uses)
        for premise in tree.premises
    ]
    last = _empty(tree, room)
    if not named or room.is_crowded(tree):
        return [last._replace(names=sum(p.names for p in named))]
    rows = [last]
    most = room.medium.most_premises or len(named)
    for index, (premise, name) in enumerate(zip(tree.premises, named, strict=True)):
        # Where a medium takes few premises, those from the last on share a place, as names.
        inline = plans[premise] if len(named) <= most or index < most - 1 else []
        longer = [_extended(row, name, None, room) for row in rows]  # of equals, the last is named
        longer += (_extended(row, p, p, room) for row in rows for p in inline)
        rows = _frontier([p for p in longer if p.width <= room.width and p.rows < room.rows])
        last = _extended(last, name, None, room)
    return [*rows, last]


def _empty(tree: Tree, room: Room) -> Plan:
    if tree.is_folded or room.is_crowded(tree):
        return room.stand_in(0)
    return Plan(0, 0, 0, (0, 0, 0))


def _extended(row: Plan, premise: Plan, choice: Plan | None, room: Room) -> Plan:
    shape = beside(row.shape if row.last else None, room.gap, premise.shape)
    rows = max(row.rows, premise.rows)
    last = _Choice(choice, row.last)
    return Plan(row.names + premise.names, round(sum(shape), 3), rows, shape, last)


def _frontier(plans: list[Plan]) -> list[Plan]:
    """The plans that no other beats in all of names, width and height."""
    kept: list[Plan] = []
    for p in sorted(plans, key=lambda p: (round(p.names, 6), p.width)):
        if all(p.width < other.width or p.rows < other.rows for other in kept):
            kept.append(p)
    if len(kept) <= _PLANS:
        return kept
    return [*kept[: _PLANS - 1], min(kept[_PLANS - 1 :], key=lambda p: p.width)]
