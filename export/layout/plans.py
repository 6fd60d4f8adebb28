"""The ways to draw a tree, and the room that each takes on the page."""

from collections.abc import Iterator, Sequence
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
_PROMOTED, _AXIOM = 50, 1000  # times as much, for the premises that are to stay in their places
_MOST_STACKED = 12  # premises
_TIE = 4  # points at the left of a stack, for the rule that ties its rows to their bar
_UPPER_LEVELS = 2  # of a row that is not the last: a taller one would not look like a premise
_LEAST_ROOM = 70  # points for the conclusion of a premise that stays in its place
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
Option = tuple[Plan, Plan | None]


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
                above = (
                    self.for_conclusion(self._under[tree]) - self._tie(self._under[tree]) - taken
                )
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

    def in_a_row(self, premises: Sequence[Option]) -> Plan | None:
        """None if they are more than the medium takes above one bar."""
        row = Plan(0, 0, 0, (0, 0, 0))
        for drawn, choice in premises:
            row = extended(row, drawn, choice, self)
        return row if len(premises) <= (self.medium.most_premises or inf) else None

    def stacked(self, premises: Sequence[Option], width: float) -> Plan | None:
        """The premises in as few rows of this width as will do, if they may be stacked.

        In a stack within a stack, nobody could tell which bar a row belongs to. And ⋮ under a row
        would seem to lead to it.
        """
        if not self.stacks or (self.medium.stacks == "leaves" and any(x.last for x, _ in premises)):
            return None
        tie = self.medium.points(_TIE)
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
        if (row := self.in_a_row(premises)) and len(starts) == 1:
            return row
        if max(heights[:-1], default=0) > self.upper or any(x.has_stack for x, _ in premises):
            return None
        if starts[1:] and any(x.has_dots for x, _ in premises[starts[1] :]):
            return None
        elsewhere, widest = sum(drawn.elsewhere for drawn, _ in premises), max(widths) + tie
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
        """What is left of a tree's `width` for one premise, between its rule's name and its side
        condition, and beside the rule of a stack."""
        return width - margin(self.medium, tree.label, width_of(tree.side)) - self._tie(tree)

    def _tie(self, tree: FigureTree) -> float:
        return self.medium.points(_TIE) * (self.stacks and len(tree.premises) > 1)

    def cost(self, tree: FigureTree, plan: Plan, is_packed: bool) -> float:
        """The height that a piece adds to the figure. If it `is_packed`, it shares its row."""
        width = plan.width + self.width - self.for_piece(tree) + self._between
        share = min(1, 1.3 * width / self.width) if is_packed and tree is not self.root else 1
        return plan.elsewhere + share * (plan.height + self.heights.apart) + self.naming(tree)

    def naming(self, tree: FigureTree) -> float:
        """What a name costs the reader. For a single step, a name is a last resort."""
        if self.stays(tree):
            return self._naming * (_PROMOTED if tree.premises else _AXIOM)
        if not tree.premises:
            return self._naming * _ONE_STEP
        is_small = len(tree.premises) == 1 and not tree.premises[0].premises
        return self._naming * (_TWO_STEPS if is_small else 1)

    def stays(self, tree: FigureTree) -> bool:
        """Whether it is an axiom, or the premise of a promotion: those get a name last of all."""
        return tree in self._under

    def stand_in(self, width: float, elsewhere: float = 0) -> Plan:
        return Plan(elsewhere, width, self.heights.line, (0, width, 0))


def extended(row: Plan, premise: Plan, choice: Plan | None, room: Room) -> Plan:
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
