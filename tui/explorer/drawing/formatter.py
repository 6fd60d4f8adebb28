"""Notation as styled text, in which each sharing class has its colour."""

import re

from rich.style import Style
from rich.text import Text

from derive.core.authored import Verbatim
from derive.core.derivation import Node
from derive.core.links import Link
from derive.pretty import LinkMode
from derive.pretty.doc import Form
from derive.pretty.plain import pieces
from export.marks import SIGNS, signs_of
from export.safe import printable
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.tree import IndexedTree

_LEAST_TERM = 16
_NEXT_BINDING = re.compile(", ")


def _truncated(text: Text, width: int) -> Text:
    text.truncate(max(width, 1), overflow="ellipsis")
    return text


def _first_bindings(context: Text, width: int) -> Text:
    """Half a binding would say nothing."""
    if context.cell_len <= width:
        return context
    ends = [found.end() for found in _NEXT_BINDING.finditer(context.plain, 0, max(width - 1, 0))]
    whole = [
        end for end in ends if context.plain.count("{", 0, end) == context.plain.count("}", 0, end)
    ]
    return _truncated(context[: max(whole, default=0)].append("…"), width)


class Formatter:
    """Writes the parts of one derivation."""

    def __init__(
        self, tree: IndexedTree, links: LinkMode, palette: Palette, in_full: bool = False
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
        return _truncated(self.write(form, width), width)

    def rule(self, at: int) -> Text:
        """A node's rule with its marks and its status."""
        node, palette = self.tree.nodes[at], self.palette
        style = palette.bad if node.failure else palette.faint if node.filled else palette.rule
        words = [Text().append(SIGNS[sign], palette.marks[sign]) for sign in signs_of(node)]
        return Text(" ").join(filter(None, [Text().append(printable(node.rule), style), *words]))

    def judgement(self, node: Node, width: int, most: int) -> Text:
        """The term is cut to fit `width`, and the context only at `most`, since it tells more."""
        if isinstance(node.conclusion.subject, Verbatim):
            return self.fit(self.n.subject(node), most)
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

    def within(self, node: Node, width: int) -> Text:
        """A judgement in at most `width` columns. The context and the term share what is left."""
        right, term = self._typed(node, width), self.fit(self.n.subject(node), width)
        if node.conclusion.context is None:
            text = term + right
        else:
            context = self.fit(self.n.context(node.context), width)
            room = width - right.cell_len - 3
            if context.cell_len + term.cell_len > room:
                if right.cell_len > width // 2:
                    right, room = Text().append(" : …", self.palette.faint), width - 7
                leaves = (min(term.cell_len, most) for most in (max(room * 2 // 5, 6), 6))
                tried = [_first_bindings(context, room - each) for each in leaves]
                context = next((text for text in tried if text.plain != "…"), tried[0])
                _truncated(term, room - context.cell_len)
            turnstile = (f" {node.conclusion.turnstile} ", self.palette.faint)
            text = Text.assemble(context, turnstile, term, right)
        return _truncated(text, width)

    def _typed(self, node: Node, most: int) -> Text:
        if node.type is None:
            return Text()
        return Text().append(" : ", self.palette.faint) + self.write(self.n.type_of(node), most)
