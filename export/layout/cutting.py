"""Chooses the subtrees to name: so that every piece fits, and all take the least height.

Working from the leaves down, each tree keeps a few plans for itself, from the lowest to the
narrowest. So the cost is linear, and the choice is close to the best. Where the medium can,
premises that are too wide for one row are stacked in several before any is named.
"""

from collections.abc import Iterator
from itertools import permutations
from math import inf

from export.layout.plans import Option, Plan, Room, extended
from export.layout.trees import FigureTree

_PLANS = 6  # for each tree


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
        options: list[Option] = [
            (room.stand_in(room.name_of(p)), None) if p in named else (drawn[p], drawn[p])
            for p in tree.premises
        ]
        row = room.in_a_row(options)
        plan = next(room.conclude(tree, [row or _empty(tree, room)]))
        if row and (plan.width <= width or not room.stacks):
            return plan
        inner = room.for_premises(tree, width)
        if plan.shape[1] <= width - tree.label:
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
            widest = max(
                inline, key=lambda p: (not room.stays(p), bool(p.premises), drawn[p].width)
            )
            above = [p for p in widest.premises if p not in named and not room.stays(p)]
            if room.stays(widest) and above:
                named.add(further := max(above, key=lambda p: drawn[p].width))
                measure(further)
            else:
                named.add(widest)
            measure(widest)  # it has lost a premise, or its name now takes some of its room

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
    options: list[list[Option]] = []
    for premise, name in zip(tree.premises, named, strict=True):
        options.append([(name, None), *((p, p) for p in plans[premise] if not premise.name)])
        longer = [extended(row, name, None, room) for row in rows]  # of equals, the last is named
        longer += (extended(row, *option, room) for row in rows for option in options[-1][1:])
        rows = _frontier([p for p in longer if p.width <= room.width and p.height < room.height])
        last = extended(last, name, None, room)
    if len(named) > (room.medium.most_premises or inf):
        rows = []
    return [*rows, *(_stacks(tree, options, room) if room.stacks and named[1:] else ()), last]


def _stacks(tree: FigureTree, options: list[list[Option]], room: Room) -> Iterator[Plan]:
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


def _frontier(plans: list[Plan]) -> list[Plan]:
    """The plans that no other beats in width, and in the height that they take here and in all."""
    kept: list[Plan] = []
    for p in sorted(plans, key=lambda p: (round(p.elsewhere + p.height, 6), p.width)):
        if all(p.width < other.width or p.elsewhere < other.elsewhere for other in kept):
            kept.append(p)
    if len(kept) <= _PLANS:
        return kept
    return [*kept[: _PLANS - 1], min(kept[_PLANS - 1 :], key=lambda p: p.width)]
