"""Notation as styled text, in which each sharing class has its colour."""

from rich.style import Style
from rich.text import Text

from derive.core.derivation import Node
from derive.core.links import Link
from derive.notation import LinkMode
from derive.notation.forms import Form
from derive.notation.plain import pieces
from export.safe import printable
from export.text import MARKS
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.tree import Tree

_LEAST_TERM = 16


class Pen:
    """Writes the parts of one derivation."""

    def __init__(
        self, tree: Tree, links: LinkMode, palette: Palette, in_full: bool = False
    ) -> None:
        self.tree = tree
        self.n = tree.notation(links, in_full=in_full)
        self.palette = palette

    def colour(self, sharing: Link) -> Style:
        # A link that no context shows, such as a fresh one, is coloured by its number.
        return self.palette.sharing(
            self.tree.classes.get(sharing, len(self.tree.classes) + sharing)
        )

    def write(self, form: Form, most: int) -> Text:
        """Each context and term is cut at `most` characters."""
        text = Text()
        for piece in pieces(form, max(most, 1)):
            style = self.palette.keyword if piece.kind == "keyword" else None
            if piece.sharing is not None:
                style = self.colour(piece.sharing)
            text.append(printable(piece.text), style)
        return text

    def fit(self, form: Form, width: int) -> Text:
        text = self.write(form, width)
        text.truncate(max(width, 1), overflow="ellipsis")
        return text

    def rule(self, at: int) -> Text:
        """A node's rule with its marks."""
        node, marks = self.tree.nodes[at], self.tree.marks[at]
        text = Text().append(node.rule, self.palette.bad if node.failure else self.palette.rule)
        for mark in marks:
            text.append(f" {MARKS[mark]}", self.palette.marks[mark])
        return text

    def judgement(self, node: Node, width: int, most: int) -> Text:
        """The term is cut to fit `width`, and the context only at `most`, since it tells more."""
        left = self.write(self.n.context(node.context), most) if node.conclusion.context else Text()
        left.append(f"{' ' if left else ''}{node.conclusion.turnstile} ", self.palette.faint)
        right = self._typed(node, most)
        room = width - left.cell_len - right.cell_len
        if room < _LEAST_TERM:  # it will be wrapped anyway
            room = max(_LEAST_TERM, width - right.cell_len - 6)
        return left + self.fit(self.n.subject(node), room) + right

    def row(self, node: Node, width: int, *, with_context: bool) -> Text:
        """A judgement on one line, whatever has to be cut. A method keeps its signature."""
        if node.conclusion.context is None:
            return self.write(self.n.subject(node), width) + self._typed(node, width)
        left, right = Text(), self._typed(node, width)
        if right.cell_len > width // 2:
            right = Text().append(" : …", self.palette.faint)
        width -= right.cell_len
        if with_context:
            term = self.fit(self.n.subject(node), width * 2 // 5)
            left = self.fit(self.n.context(node.context), width - term.cell_len - 3)
            left.append(f" {node.conclusion.turnstile} ", self.palette.faint)
        return left + self.fit(self.n.subject(node), width - left.cell_len) + right

    def _typed(self, node: Node, most: int) -> Text:
        if node.type is None:
            return Text()
        return Text().append(" : ", self.palette.faint) + self.write(self.n.type_of(node), most)
