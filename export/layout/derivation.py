"""A derivation as a figure: its tree, cut into pieces that fit, each with its legend."""

from collections.abc import Collection, Iterator

from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.notation import LinkMode, Notation
from derive.notation import forms as f
from derive.support.collector import collector_paused
from derive.support.progress import advance
from derive.support.trampoline import trampoline
from export.latex.figure import Box, Figure, Line, in_rows, paragraph, stacked
from export.latex.styles import AND, STYLES, Inference
from export.layout import cutting, naming
from export.layout.cutting import Room
from export.layout.formula import Ink, Items, joined, source
from export.layout.legend import Legend, lines_of
from export.layout.page import ROW, page_of
from export.layout.trees import Calculations, Reader, Tree
from export.layout.typesetter import Typesetter

CALCULATIONS = ("telling", "all", "none")


def derivation_figure(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    style: str = "paper",
    width: str | float = "acmsmall",
    depth: int | None = None,
    calculations: Calculations = "telling",
    folded: Collection[int] = (),
) -> Figure:
    require("style", style, STYLES)
    require("links", links, ("compact", "exact"))
    require("calculations", calculations, CALCULATIONS)
    if depth is not None and depth < 1:
        raise DeriveError("a figure shows at least one level")
    page, selection, chosen = page_of(width), report.select(method, node), STYLES[style]
    with collector_paused():
        typeset = Typesetter(digits=len(str(2 * selection.node.size)))
        reader = Reader(Notation(selection.root, links), typeset, calculations, page.width)
        number = selection.address.number
        root = trampoline(reader.read(selection.node, number, depth, frozenset(folded)))
        room = Room(page, chosen, root, typeset.name_width("𝒟"))
        naming.fit_judgements(reader.trees, typeset.parts, room)
        naming.save_names(reader.trees, typeset.parts, room)
        naming.drop_names(reader.trees, typeset.parts, room)
        lines = list(_Pieces(reader.trees, room, typeset).lines())
    title = f"The derivation at node {selection.address}"
    if report.step:
        title += f", after step {report.step}"
    return Figure(title, page, lines, chosen.packages, chosen.settings)


def require(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise DeriveError(f"{option} cannot be `{value}`: choose from {', '.join(choices)}")


class _Pieces:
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

    def lines(self) -> Iterator[Line]:
        legend = Legend(self._typeset, self._pieces, self._room.width)
        legends = [[*self._premise_lists(piece), *legend.under(piece)] for piece in self._pieces]
        legend.give_names()
        width = self._room.width
        waiting: list[Box] = []  # trees with nothing under them can share a line
        for done, (piece, formulas) in enumerate(zip(self._pieces, legends, strict=True)):
            advance("writing the figure, piece", done, len(legends))
            waiting.append(self._box(piece[0]))
            if formulas or not done:
                yield from in_rows(waiting, width)
                waiting = []
            rows = (r for x in formulas for r in lines_of(x, width))
            yield from (Line([source(row)], ROW, 0 if i else 4) for i, row in enumerate(rows))
        yield from in_rows(waiting, width)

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
                names = ((Ink(self._name(p), self._room.name),) for p in tree.premises)
                equals = self._typeset(f.relation("=", None))
                yield (Ink(self._list_name(tree), self._room.name), *equals, *joined(names, AND))

    def _box(self, tree: Tree) -> Box:
        room, drawn = self._room, self._drawn[tree]
        lines = room.style.write(self._inference(tree))
        if tree is not room.root:
            lines.insert(0, rf"\drvnamed{{{self._name(tree)}}}")
        width = drawn.width + room.width - room.for_piece(tree)
        return Box(lines, width, drawn.rows * room.style.row + 4)

    def _inference(self, tree: Tree) -> Inference:
        lines = paragraph(tree.judgement, self._room.for_conclusion(tree), hang=6)
        return Inference(tree.rule, self._premises(tree), stacked(lines).tex, source(tree.side))

    def _premises(self, tree: Tree) -> list[Inference | str]:
        if tree.is_folded:
            return [r"\drvelided"]
        if tree in self._lists:
            return [self._list_name(tree)]
        premises = [
            self._name(p) if p in self._named else self._inference(p) for p in tree.premises
        ]
        most = self._room.style.premises
        if most and len(premises) > most:
            premises[most - 1 :] = [AND.tex.join(map(self._name, tree.premises[most - 1 :]))]
        return premises

    def _name(self, tree: Tree) -> str:
        return rf"\drvtree_{{{self._numbers[tree]}}}"

    def _list_name(self, tree: Tree) -> str:
        return rf"\overline{{\drvtree}}_{{{self._lists[tree]}}}"
