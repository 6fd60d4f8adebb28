"""The proof tree around the cursor, as lines of text."""

from collections.abc import Iterator

from rich.style import Style
from rich.text import Text

from export.layout.inference import Inference
from export.marks import MARKS, signs_of, stroke
from export.terminal.grid import Bar, Spot, TextTree, paint, place
from tui.explorer.drawing.formatter import Formatter
from tui.explorer.drawing.outline import worst_within
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.node_list import has_between
from tui.explorer.model.view import View
from tui.explorer.model.viewport import HiddenPremises, Slot, Viewport

_REMEMBERED = 1024


class NodeTexts:
    """The texts of nodes, each made when it is first needed, and their widths."""

    def __init__(self, view: View, width: int, palette: Palette) -> None:
        self._view, self._width, self.palette = view, width, palette
        self._texts: dict[tuple[Slot, int | str], Text] = {}
        self._widths: dict[tuple[Slot, str], int] = {}

    def forget_some(self) -> None:
        if len(self._texts) > _REMEMBERED:
            self._texts.clear()
            self._widths.clear()

    def judgement(self, item: int) -> int:
        return self._width_of(item, "judgement")

    def label(self, item: int) -> int:
        return self._width_of(item, "label")

    def dots(self, slot: Slot) -> int:
        return self._width_of(slot, "dots")

    def _width_of(self, slot: Slot, part: str) -> int:
        if (slot, part) not in self._widths:
            self._widths[slot, part] = self.text(slot, part).cell_len
        return self._widths[slot, part]

    def text(self, slot: Slot, part: int | str) -> Text:
        """A `part` is named, or is the width to which the judgement is cut."""
        if (slot, part) not in self._texts:
            self._texts[slot, part] = self._make(slot, part)
        return self._texts[slot, part]

    def _make(self, slot: Slot, part: int | str) -> Text:
        if isinstance(slot, HiddenPremises):
            return Text().append(f"⋯ {slot.count:,}", self.palette.faint)
        if part == "dots":
            return self._dots(slot)
        found = self._view.document.locate(slot)
        assert found
        tree, at = found
        formatter = Formatter(tree, self._view.links, self.palette)
        if part == "label":
            redex = Text().append(" ⟦redex⟧", self.palette.redex)
            return formatter.rule(at) + redex if slot == self._view.redex else formatter.rule(at)
        if isinstance(part, int) and part >= self.judgement(slot):
            return self.text(slot, "judgement")
        return formatter.within(tree.nodes[at], part if isinstance(part, int) else self._width)

    def _dots(self, item: int) -> Text:
        """With the marks of all that they stand for."""
        document = self._view.document
        text, end = Text().append("⋮", self.palette.faint), document.end(item)
        if worst := worst_within(self._view, item, item, self.palette):
            text.append(" ").append_text(worst)
        for mark, sign in MARKS.items():
            if mark != "failure" and has_between(document.marked.get(mark, ()), item, end):
                text.append(f" {sign}", self.palette.marks[mark])
        if self._view.redex is not None and item <= self._view.redex < end:
            text.append(" ⟦⟧", self.palette.redex)
        return text


class TreePicture:
    """`spots` are those of nodes, by item. The rows are counted from the top of the tree."""

    def __init__(self, view: View, viewport: Viewport, parts: NodeTexts, selected: Style) -> None:
        self._view, self._viewport, self._parts, self._selected = view, viewport, parts, selected
        root = self._inference(viewport.base)
        below = view.document.parent(viewport.base)
        if below is not None:
            root = Inference([Text().append("⋮", parts.palette.faint)], None, [root], number=~below)
        self._every = place(root)
        self.spots = {s.inference.number: s for s in self._every if _is_node(s.inference.number)}
        self.lines, self.width = paint(self._every), sum(self._every[0].shape)

    def _inference(self, slot: Slot) -> TextTree:
        """The number of dots is the complement of the item that they lead to."""
        view, parts, palette = self._view, self._parts, self._parts.palette
        if isinstance(slot, HiddenPremises):
            return Inference([parts.text(slot, "dots")], None, number=~slot.item)
        node, room = view.document.node(slot), self._viewport.room[slot]
        assert node
        text = parts.text(slot, room).copy()
        text.align("center", room)
        if slot == view.cursor:
            text.stylize(self._selected)
        if node.premises and slot not in self._viewport.above:
            dots = parts.text(slot, "dots").copy()
            if slot in view.folds:
                dots = Text().append("▸", palette.key) + dots[1:]
            if has_between(view.hits or (), slot, view.document.end(slot)):
                dots.stylize(palette.found, 0, 1)
            return Inference([text], None, [Inference([dots], None, number=~slot)], number=slot)
        label = parts.text(slot, "label").copy()
        if view.is_hit(slot):
            (label or text).stylize(palette.found)
        premises = [self._inference(premise) for premise in self._viewport.above.get(slot, ())]
        signs = [sign for sign in signs_of(node) if sign not in ("valid", "derived", "filled")]
        bar = palette.marks[signs[-1 if node.claim else 0]] if signs else palette.faint
        return Inference(
            [text], Bar(label, bar, stroke(node)) if label else None, premises, number=slot
        )

    def at(self, row: int, column: int) -> tuple[int, bool] | None:
        """The item at a place, and whether it is dots that stand there."""
        for spot in self._every:
            key = spot.inference.number
            if key is not None and any(
                row == at and start <= column < end for at, start, end in _stretches(spot)
            ):
                return (key, False) if key >= 0 else (~key, True)
        return None

    def beside(self, item: int, direction: int) -> int | None:
        """The next node to that side: in the same row, or else the nearest in a row below."""
        here = self.spots[item]
        around = {item}
        while (parent := self._view.document.parent(min(around))) in self.spots:
            assert parent is not None
            around.add(parent)
        found = (
            (spot.row - here.row, (spot.column - here.column) * direction, other)
            for other, spot in self.spots.items()
            if other is not None and other not in around and (other - item) * direction > 0
        )
        return min((each for each in found if each[0] >= 0), default=(0, 0, None))[2]


def _is_node(key: int | None) -> bool:
    return key is not None and key >= 0


def _stretches(spot: Spot) -> Iterator[tuple[int, int, int]]:
    """The rows and columns of a conclusion and its bar, with a little to spare."""
    inference = spot.inference
    yield spot.row, spot.column - 1, spot.column + spot.shape[1] + 1
    if inference.rule is not None:
        end = spot.bar_column + spot.bar_width + 1 + inference.rule.label.cell_len
        yield spot.row - 1, spot.bar_column, end
