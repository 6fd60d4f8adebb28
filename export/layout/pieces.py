"""The rows of a derivation's figure, once it is known which phrases have a name."""

from collections.abc import Iterator, Mapping, Sequence, Set
from math import inf

from derive.pretty import doc as f
from derive.pretty.doc import Script
from derive.pretty.names import as_written
from derive.pretty.plain import plain
from derive.support.progress import advance
from export.layout import cutting
from export.layout.breaking import paragraph
from export.layout.figure import Piece, Row, TextLine, height_of_tree, row_of, text_of
from export.layout.formula import Items, Part, Unbroken, joined, spelt
from export.layout.glyphs import TREE, TREES, Formula
from export.layout.inference import Inference
from export.layout.legend import Legend, LegendEntry, lines_of, names
from export.layout.plans import Plan, Room
from export.layout.trees import FigureTree
from export.layout.typesetter import Typesetter

_BACK = 3  # rows


class Pieces:
    """The root's piece, and then those that are named, each after one that mentions it.

    Pieces share a row where they fit. Each row has its legend, and the last ends in the `remarks`.
    """

    def __init__(
        self,
        trees: list[FigureTree],
        named: Set[FigureTree],
        room: Room,
        typeset: Typesetter,
        remarks: Sequence[Items],
    ) -> None:
        self._room = room
        self._typeset = typeset
        self._named = set(named)
        self._drawn = cutting.measured(trees, self._named, room)
        self._names: dict[FigureTree, Part] = {}
        self._lists: dict[FigureTree, Formula] = {}
        nodes: dict[FigureTree, list[FigureTree]] = {}
        tops = [room.root]
        mentions: dict[FigureTree, FigureTree] = {}
        for top in tops:  # the list grows
            known = len(tops)
            nodes[top] = list(self._nodes(top, tops))
            mentions.update(dict.fromkeys(tops[known:], top))
        rows = self._packed(tops, mentions)
        self._legend = Legend(typeset, list(nodes.values()), room.width)
        self._rows: list[tuple[list[FigureTree], list[Items]]] = []
        for row in rows:
            here = [tree for top in row for tree in nodes[top]]
            entries = [*self._premise_lists(here), *self._legend.under(here)]
            entries += (LegendEntry(x, keeps_place=True) for x in remarks if row is rows[-1])
            self._rows.append((row, lines_of(entries, typeset, room.width)))

    @property
    def cost(self) -> float:
        """The height, as far as it can be told before judgements are broken over lines, and what
        the names of subtrees cost the reader."""
        heights = self._room.heights
        trees = sum(max(self._drawn[top].height for top in row) for row, _ in self._rows)
        legends = sum(heights.close + heights.line * len(lines) for _, lines in self._rows if lines)
        between = (heights.apart + heights.slack) * len(self._rows)
        return trees + legends + between + sum(map(self._room.naming, self._names))

    def rows(self) -> Iterator[Row | TextLine]:
        heights = self._room.heights
        self._legend.give_names()
        self._give_names()
        for done, (row, lines) in enumerate(self._rows):
            advance("writing the figure, row", done, len(self._rows))
            yield row_of(list(map(self._piece, row)), heights)
            yield from text_of(map(spelt, lines), heights, heights.close)

    def _packed(
        self, tops: list[FigureTree], mentions: Mapping[FigureTree, FigureTree]
    ) -> list[list[FigureTree]]:
        """A piece may go back to fill a row, but not to before the piece that `mentions` it.
        The root has its row to itself."""
        gap = 2 * self._typeset.quad.width
        rows: list[list[FigureTree]] = []
        room: list[float] = []
        places: dict[FigureTree | None, int] = {None: 0}
        for top in tops:
            width, earliest = self._width(top), max(places[mentions.get(top)], len(rows) - _BACK)
            at = next((i for i in range(earliest, len(rows)) if width <= room[i]), len(rows))
            if at == len(rows):
                rows.append([])
                room.append(self._room.width)
            rows[at].append(top)
            room[at] -= width + gap if at else inf
            places[top] = at
        return rows

    def _nodes(self, tree: FigureTree, tops: list[FigureTree]) -> Iterator[FigureTree]:
        yield tree
        if self._room.is_crowded(tree) and tree not in self._lists:
            self._lists[tree] = self._typeset.formula(Script(TREES, f.number(len(self._lists) + 1)))
        for premise in tree.premises:
            if premise not in self._named:
                yield from self._nodes(premise, tops)
            elif premise not in self._names:
                self._names[premise] = Part("tree", TREE.text, (), self._room.name_of(premise))
                self._names[premise].named = True
                tops.append(premise)

    def _give_names(self) -> None:
        given = {t: as_written(t.name) for t in (self._room.root, *self._names) if t.name}
        ours = iter(names(TREE.text, len(self._names), {plain(x) for x in given.values()}))
        for tree in (top for row, _ in self._rows for top in row if top in self._names):
            self._names[tree].name = self._typeset.formula(given.get(tree) or next(ours))

    def _premise_lists(self, nodes: list[FigureTree]) -> Iterator[LegendEntry]:
        for tree in dict.fromkeys(nodes):
            if tree in self._lists:
                name = Unbroken(self._lists[tree], self._room.name)
                equals = self._typeset(f.relation("=", None))
                yield LegendEntry((name, *equals, *self._listed(tree.premises)), keeps_place=True)

    def _width(self, tree: FigureTree) -> float:
        return self._drawn[tree].width + self._room.width - self._room.for_piece(tree)

    def _piece(self, tree: FigureTree) -> Piece:
        inference = self._inference(tree, self._drawn[tree])
        name = self._names[tree].name if tree in self._names else ()
        if tree.name and not name:
            name = self._typeset.formula(as_written(tree.name))
        height = height_of_tree(inference, self._room.heights)
        return Piece(name, inference, self._width(tree), height)

    def _inference(self, tree: FigureTree, plan: Plan) -> Inference:
        medium = self._room.medium
        room = self._room.for_conclusion(tree)
        return Inference(
            paragraph(tree.judgement, medium, room, hang=medium.points(6)),
            tree.rule,
            self._premises(tree, plan),
            (spelt(tree.side),) if tree.side else (),
            tree.is_folded,
            tree.marks,
            tree.number,
            plan.breaks,
            tree.is_highlighted,
        )

    def _premises(self, tree: FigureTree, plan: Plan) -> list[Inference]:
        if tree in self._lists:
            return [Inference((self._lists[tree],), "")]
        return [
            self._inference(p, own)
            if own and p not in self._named
            else Inference((self._names[p].name,), "")
            for p, own in zip(tree.premises, plan.choices, strict=True)
        ]

    def _listed(self, trees: Sequence[FigureTree]) -> Items:
        return joined(((self._names[tree],) for tree in trees), self._typeset.between_premises)
