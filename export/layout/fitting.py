"""Fits an extract of a derivation to a page's width."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from msgspec import Struct

from derive.core.errors import count
from derive.core.report import Selection
from derive.pretty import LinkMode, Notation
from derive.pretty import doc as f
from derive.pretty.names import Names
from derive.support.trampoline import trampoline
from export.layout import cutting, naming
from export.layout.figure import Row, TextLine
from export.layout.medium import Medium
from export.layout.page import Page
from export.layout.pieces import Pieces
from export.layout.plans import Room
from export.layout.search import LocalSearch
from export.layout.shown import Extract, Numbered
from export.layout.trees import (
    Calculations,
    Emphasis,
    FigureTree,
    TreeBuilder,
    changed_variables,
    is_calculated,
)
from export.layout.typesetter import Typesetter

EFFORT = 4_000  # nodes to plan, in all, while looking for the best names
HASTY = 600
_SYMBOLS = 60  # take about as long as one node


class Fitted(NamedTuple):
    rows: list[Row | TextLine]
    has_cut: bool  # a term, a context or a memory


class Fitter(Struct, frozen=True):
    """With no `notation` it is for a figure, which numbers just the links that it prints, and says
    beside a step what an audit made of it. Equal subtrees are drawn once if they `merge`."""

    selection: Selection
    medium: Medium
    page: Page
    links: LinkMode
    calculations: Calculations
    notation: Notation | None = None
    merge: bool = True
    emphasis: Emphasis = Emphasis()
    notice: str = ""  # that the rules are changed

    def calculable(self, extract: Extract) -> list[Numbered]:
        """A calculation is from the premises' contexts, so those must be shown."""
        nodes = extract.walk(self.selection) if self.calculations != "none" else ()
        return [
            x for x in nodes if extract.is_whole(x[0]) and is_calculated(x[1], self.calculations)
        ]

    def fit(
        self,
        extract: Extract,
        *,
        left_out: Collection[int] = (),
        most: float | None = None,
        effort: int = EFFORT,
    ) -> Fitted:
        """The calculations of the nodes that are `left_out` are only counted. `most` is as for
        `Typesetter`."""
        selection = self.selection
        nodes = [node for _, node in extract.walk(selection)]
        calculated = {at: node for at, node in self.calculable(extract) if at not in left_out}
        n = self.notation
        if n is None:
            names = Names(selection.node, nodes, set(calculated.values()), self.links == "exact")
            n = Notation(
                selection.node,
                self.links,
                names=names,
                spelled=True,
                apart=changed_variables(nodes),
            )
        typeset = Typesetter(self.medium, len(str(2 * len(nodes))), most, n.name_of)
        reader = TreeBuilder(
            n,
            typeset,
            extract,
            self.page.width,
            calculated=calculated,
            lookups=self.calculations == "all",
            merge=self.merge,
            is_said=self.notation is None,
            emphasis=self.emphasis,
            notice=self.notice,
        )
        trampoline(reader.read(selection.address.number, selection.node))
        room, trees = Room(self.page, typeset, reader.trees), reader.trees
        said = f"({count(len(left_out), 'calculation')} left out)" if left_out else ""
        notice = "" if reader.has_notice else self.notice
        remarks = [typeset(f.words(text)) for text in (said, notice) if text]

        def pieces(named: frozenset[FigureTree]) -> Pieces:
            return Pieces(trees, named, room, typeset, remarks)

        def cost(named: frozenset[FigureTree]) -> float:
            return pieces(named).cost

        def cuts() -> dict[frozenset[FigureTree], None]:
            return dict.fromkeys(cutting.cut(trees, room, is_packed) for is_packed in (False, True))

        trials = effort // (len(trees) + typeset.symbols // _SYMBOLS)
        naming.choose(trees, typeset.parts, room, lambda: min(map(cost, cuts())), trials // 3)
        if trials < 2:
            named = cutting.cut(trees, room, True)
        else:
            named = LocalSearch(cost, trials // 2).best(cuts(), partial(cutting.changes, trees))
        return Fitted(list(pieces(named).rows()), typeset.has_cut)
