"""The rows of a derivation's figure, once it is known what has a name."""

from collections.abc import Iterator

from derive.notation import forms as f
from derive.notation.forms import Script
from derive.support.progress import advance
from export.layout import cutting
from export.layout.breaking import paragraph
from export.layout.cutting import Room
from export.layout.figure import Inference, Piece, Row, Text, height_of_tree, in_rows
from export.layout.formula import Items, Word, joined, spelt, width_of
from export.layout.glyphs import TREE, TREES, Formula, Lines
from export.layout.legend import Legend, lines_of
from export.layout.trees import Tree
from export.layout.typesetter import Typesetter


class Pieces:
    """The root's piece, and then those that are named, in the order in which they are mentioned."""

    def __init__(self, trees: list[Tree], room: Room, typeset: Typesetter) -> None:
        self._room = room
        self._typeset = typeset
        self._named = cutting.cut(trees, cutting.plan(trees, room), room)
        self._drawn = cutting.measure(trees, self._named, room)
        self._numbers = {room.root: 0}
        self._lists: dict[Tree, int] = {}
        self._pieces: list[list[Tree]] = []
        tops = [room.root]
        for top in tops:  # the list grows
            self._pieces.append(list(self._nodes(top, tops)))

    def rows(self) -> Iterator[Row | Text]:
        medium, width = self._room.medium, self._room.width
        legend = Legend(self._typeset, self._pieces, width)
        legends = [[*self._premise_lists(piece), *legend.under(piece)] for piece in self._pieces]
        legend.give_names()
        waiting: list[Piece] = []  # trees with nothing under them can share a row
        for done, (piece, formulas) in enumerate(zip(self._pieces, legends, strict=True)):
            advance("writing the figure, piece", done, len(legends))
            waiting.append(self._piece(piece[0]))
            if formulas or not done:
                yield from in_rows(waiting, medium, width)
                waiting = []
            for index, line in enumerate(y for x in formulas for y in lines_of(x, medium, width)):
                yield Text(line, medium.heights.line, 0 if index else medium.heights.close)
        yield from in_rows(waiting, medium, width)

    def _nodes(self, tree: Tree, tops: list[Tree]) -> Iterator[Tree]:
        yield tree
        if self._room.is_crowded(tree):
            self._lists.setdefault(tree, len(self._lists) + 1)
        for premise in tree.premises:
            if premise not in self._named:
                yield from self._nodes(premise, tops)
            elif premise not in self._numbers:
                self._numbers[premise] = len(tops)
                tops.append(premise)

    def _premise_lists(self, piece: list[Tree]) -> Iterator[Items]:
        for tree in dict.fromkeys(piece):
            if tree in self._lists:
                equals = self._typeset(f.relation("=", None))
                yield (*self._list_name(tree), *equals, *self._names(tree.premises))

    def _piece(self, tree: Tree) -> Piece:
        room, inference = self._room, self._inference(tree)
        width = self._drawn[tree].width + room.width - room.for_piece(tree)
        name = () if tree is room.root else self._name(tree)
        return Piece(name, inference, width, height_of_tree(inference, room.medium.heights))

    def _inference(self, tree: Tree) -> Inference:
        medium = self._room.medium
        room = self._room.for_conclusion(tree)
        lines = paragraph(tree.judgement, medium, room, hang=medium.points(6))
        side = (spelt(tree.side),) if tree.side else ()
        premises = self._premises(tree)
        return Inference(tree.rule, premises, lines, side, tree.is_folded, tree.marks, tree.number)

    def _premises(self, tree: Tree) -> tuple[Inference | Lines, ...]:
        if tree in self._lists:
            return ((self._list_name(tree),),)
        premises: list[Inference | Lines] = [
            (self._name(p),) if p in self._named else self._inference(p) for p in tree.premises
        ]
        most = self._room.medium.most_premises
        if most and len(premises) > most:
            premises[most - 1 :] = [(spelt(self._names(tree.premises[most - 1 :])),)]
        return tuple(premises)

    def _names(self, trees: tuple[Tree, ...]) -> Items:
        names = ((Word(name, width_of(name)),) for name in map(self._name, trees))
        return joined(names, self._typeset.between_premises)

    def _name(self, tree: Tree) -> Formula:
        return self._typeset.formula(Script(TREE, f.number(self._numbers[tree])))

    def _list_name(self, tree: Tree) -> Formula:
        return self._typeset.formula(Script(TREES, f.number(self._lists[tree])))
