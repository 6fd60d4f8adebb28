"""Chooses the subtrees to name: so that every piece fits, and all take the least height.

Working from the leaves down, each tree keeps a few plans for itself, from the lowest to the
narrowest. So the cost is linear, and the choice is close to the best. Where the medium can,
premises that are too wide for one row are stacked in several before any is named.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import ceil, inf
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
_BEFORE_STACKING = 2  # lines, for a subtree whose premises could be stacked in its place
_LAST_RESORT = 100  # times as much, for a premise that is to stay in its place
_MOST_STACKED = 12  # premises
_UPPER_LEVELS = 2  # of a row that is not the last: a taller one would not look like a premise
_LEAST_ROOM = 70  # points for the conclusion of a premise that stays in its place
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
    breaks: tuple[int, ...] = ()  # the premises that start a new row
    has_stack: bool = False  # here or further up
    has_dots: bool = False  # the same, for the ⋮ of what is left out

    @property
    def choices(self) -> "list[Plan | None]":
        found, choice = [], self.last
        while choice:
            found.append(choice.plan)
            choice = choice.before
        return found[::-1]


# A premise as it stands in its row, and its plan, or None if that is only its name.
_Option = tuple[Plan, Plan | None]


class Room:
    """What the page and the medium leave for the trees of one figure."""

    def __init__(self, page: Page, typeset: Typesetter, trees: list[FigureTree]) -> None:
        """Each of the `trees` comes after its premises."""
        self.medium = medium = typeset.medium
        self.heights = heights = medium.heights
        self.gap = medium.gap("premises", 0)
        self.root = trees[-1]
        self.width = page.width
        self.name = typeset.name_width(TREE.text)  # the width of a subtree's name
        levels = min(medium.most_levels, page.rows * heights.line / (heights.line + heights.bar))
        self.height = int(levels) * (heights.line + heights.bar) + heights.axiom
        self.stacks = medium.stacks != "nothing"
        lines = _ON_A_SCREEN if page.scrolls else _BEFORE_STACKING if self.stacks else NAME
        self._naming = heights.line * lines
        self.upper = (_UPPER_LEVELS + 1) * (heights.line + heights.bar)
        # The tree under each premise that is to stay in its place.
        self._under = {
            premise: tree
            for tree in sorted(trees if self.stacks else (), key=lambda tree: tree.label)
            for premise in tree.premises
            if not premise.name
            and (tree.shows_premise or not (premise.premises or premise.is_folded))
        }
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
        """A premise that stays in its place has only the room above its own bar."""
        side = width_of(tree.side) if tree.side else 0
        known = self._margins.get(tree)
        if known is None or known[0] != side:
            taken = margin(self.medium, tree.label, side) + self._frame(tree)
            room = self.for_piece(tree) - taken
            if tree in self._under:
                above = self.for_conclusion(self._under[tree]) - taken
                room = min(room, above) if above > self.medium.points(_LEAST_ROOM) else room
            known = self._margins[tree] = (side, max(room, 1))
        return known[1]

    def _frame(self, tree: FigureTree) -> float:
        return 2 * self.heights.frame * tree.is_highlighted

    def is_crowded(self, tree: FigureTree) -> bool:
        """Whether even the names of the premises are too many, so that their list needs one."""
        count = len(tree.premises)
        if self.stacks and count <= _MOST_STACKED:
            return False
        return count * (self.name + self.gap) - self.gap > self.for_conclusion(tree)

    def conclude(self, tree: FigureTree, rows: list[Plan]) -> Iterator[Plan]:
        """The tree's plan for each of these for its premises."""
        side, width = width_of(tree.side), width_of(tree.judgement)
        room, frame = self.for_conclusion(tree), self._frame(tree)
        below = self.heights.line * (1 if width <= room else ceil(_RAGGED * width / room))
        for row in rows:
            shape = self.medium.shape(row.shape, min(width, room) + frame, tree.label, side)
            above = height_above(row.height, bool(tree.rule), tree.is_folded, self.heights)
            height = above + below + frame / 2
            has_dots = row.has_dots or tree.is_folded
            yield row._replace(width=sum(shape), height=height, shape=shape, has_dots=has_dots)

    def in_a_row(self, premises: Sequence[_Option]) -> Plan | None:
        """None if they are more than the medium takes above one bar."""
        row = Plan(0, 0, 0, (0, 0, 0))
        for drawn, choice in premises:
            row = _extended(row, drawn, choice, self)
        return row if len(premises) <= (self.medium.most_premises or inf) else None

    def stacked(self, premises: Sequence[_Option], width: float) -> Plan | None:
        """The premises in as few rows of this width as will do, if they may be stacked.

        In a stack within a stack, nobody could tell which bar a row belongs to. And ⋮ under a row
        would seem to lead to it.
        """
        if not self.stacks or (self.medium.stacks == "leaves" and any(x.last for x, _ in premises)):
            return None
        widths: list[float] = []
        heights: list[float] = []
        starts, last = [], None
        for index, (drawn, choice) in enumerate(premises):
            last = _Choice(choice, last)
            if widths and widths[-1] + self.gap + drawn.width <= width:
                widths[-1] += self.gap + drawn.width
                heights[-1] = max(heights[-1], drawn.height)
            else:
                starts.append(index)
                widths.append(drawn.width)
                heights.append(drawn.height)
        if len(starts) == 1 and (row := self.in_a_row(premises)):
            return row
        if max(heights[:-1], default=0) > self.upper or any(x.has_stack for x, _ in premises):
            return None
        if starts[1:] and any(x.has_dots for x, _ in premises[starts[1] :]):
            return None
        elsewhere, widest = sum(drawn.elsewhere for drawn, _ in premises), max(widths)
        height = sum(heights) + self.heights.stacked * (len(heights) - 1)
        return Plan(
            elsewhere,
            widest,
            height,
            (0, widest, 0),
            last,
            tuple(starts[1:]),
            True,
            any(x.has_dots for x, _ in premises),
        )

    def for_premises(self, tree: FigureTree, width: float) -> float:
        """What is left of a tree's `width` between its rule's name and its side condition."""
        return width - margin(self.medium, tree.label, width_of(tree.side))

    def cost(self, tree: FigureTree, plan: Plan, is_packed: bool) -> float:
        """The height that a piece adds to the figure. If it `is_packed`, it shares its row."""
        width = plan.width + self.width - self.for_piece(tree) + self._between
        share = min(1, 1.3 * width / self.width) if is_packed and tree is not self.root else 1
        return plan.elsewhere + share * (plan.height + self.heights.apart) + self.naming(tree)

    def naming(self, tree: FigureTree) -> float:
        """What a name costs the reader. For a single step, a name is a last resort."""
        if self.stays(tree):
            return self._naming * _LAST_RESORT
        if not tree.premises:
            return self._naming * _ONE_STEP
        is_small = len(tree.premises) == 1 and not tree.premises[0].premises
        return self._naming * (_TWO_STEPS if is_small else 1)

    def stays(self, tree: FigureTree) -> bool:
        """Whether it is an axiom, or the premise of a promotion: those get a name last of all."""
        return tree in self._under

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

    def within(tree: FigureTree, width: float) -> Plan:
        """The lowest plan that is no wider, or one that is. A piece is low enough to recur in."""
        if room.is_crowded(tree) or not tree.premises:
            return next(room.conclude(tree, [_empty(tree, room)]))
        options: list[_Option] = [
            (room.stand_in(room.name_of(p)), None) if p in named else (drawn[p], drawn[p])
            for p in tree.premises
        ]
        row = room.in_a_row(options)
        plan = next(room.conclude(tree, [row or _empty(tree, room)]))
        if row and (plan.width <= width or not room.stacks):
            return plan
        inner = room.for_premises(tree, width)
        if plan.shape[1] <= inner + 1e-6:
            for index, premise in enumerate(tree.premises):
                if premise not in named and drawn[premise].width > inner:
                    narrower = within(premise, inner)
                    options[index] = (narrower, narrower)
        if stack := room.stacked(options, inner):
            return next(room.conclude(tree, [stack]))
        return plan if row else plan._replace(width=inf)

    def measure(tree: FigureTree) -> None:
        limit = room.for_piece(tree) if tree in named or tree is room.root else room.width
        while True:
            plan = drawn[tree] = within(tree, limit)
            inline = [p for p in tree.premises if p not in named]
            if not inline or (plan.width <= limit + 1e-6 and plan.height <= room.height):
                return
            widest = max(inline, key=lambda p: (not room.stays(p), drawn[p].width))
            if room.stays(widest) and (above := set(widest.premises) - named):
                tree_above = max(above, key=lambda p: (not room.stays(p), drawn[p].width, p.number))
                named.add(tree_above)
                measure(tree_above)
                measure(widest)
            else:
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
    """The ways to put the premises in a row or a stack. The last names them all."""
    named = [room.stand_in(room.name_of(p), costs[p]) for p in tree.premises]
    last = _empty(tree, room)
    if not named or room.is_crowded(tree):
        return [last._replace(elsewhere=sum(p.elsewhere for p in named))]
    rows = [last]
    options: list[list[_Option]] = []
    for premise, name in zip(tree.premises, named, strict=True):
        options.append([(name, None), *((p, p) for p in plans[premise] if not premise.name)])
        longer = [_extended(row, name, None, room) for row in rows]  # of equals, the last is named
        longer += (_extended(row, *option, room) for row in rows for option in options[-1][1:])
        rows = _frontier([p for p in longer if p.width <= room.width and p.height < room.height])
        last = _extended(last, name, None, room)
    if len(named) > (room.medium.most_premises or inf):
        rows = []
    return [*rows, *(_stacks(tree, options, room) if room.stacks and named[1:] else ()), last]


def _stacks(tree: FigureTree, options: list[list[_Option]], room: Room) -> Iterator[Plan]:
    """For the tree on its own, and for narrower places above other bars."""
    width = room.for_premises(tree, room.for_piece(tree))
    for _ in range(3):
        chosen = []
        for own in options:
            most = inf if own is options[-1] else room.upper
            fitting = (
                (x, choice)
                for x, choice in own
                if x.width <= width and x.height <= most and not x.has_stack
                if own is options[0] or not x.has_dots
                if room.medium.stacks == "trees" or not x.last
            )
            chosen.append(min(fitting, key=lambda x: x[0].elsewhere + x[0].height, default=own[0]))
        if stack := room.stacked(chosen, width):
            yield stack
        width -= tree.label


def _must_be_named(tree: FigureTree, room: Room) -> set[FigureTree]:
    return {p for p in tree.premises if p.name or room.is_crowded(tree)}


def _empty(tree: FigureTree, room: Room) -> Plan:
    return room.stand_in(room.name) if room.is_crowded(tree) else Plan(0, 0, 0, (0, 0, 0))


def _extended(row: Plan, premise: Plan, choice: Plan | None, room: Room) -> Plan:
    shape = beside(row.shape if row.last else None, room.gap, premise.shape)
    height = max(row.height, premise.height)
    last = _Choice(choice, row.last)
    elsewhere, has_stack = row.elsewhere + premise.elsewhere, row.has_stack or premise.has_stack
    return Plan(
        elsewhere,
        round(sum(shape), 3),
        height,
        shape,
        last,
        (),
        has_stack,
        row.has_dots or premise.has_dots,
    )


def _frontier(plans: list[Plan]) -> list[Plan]:
    """The plans that no other beats in width, and in the height that they take here and in all."""
    kept: list[Plan] = []
    for p in sorted(plans, key=lambda p: (round(p.elsewhere + p.height, 6), p.width)):
        if all(p.width < other.width or p.elsewhere < other.elsewhere for other in kept):
            kept.append(p)
    if len(kept) <= _PLANS:
        return kept
    return [*kept[: _PLANS - 1], min(kept[_PLANS - 1 :], key=lambda p: p.width)]
