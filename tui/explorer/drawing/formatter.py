"""Notation as styled text, in which each sharing class has its colour."""

from collections.abc import Iterable
from itertools import chain

from rich.style import Style
from rich.text import Text

from derive.core.authored import Verbatim
from derive.core.context import Context
from derive.core.derivation import Node
from derive.core.links import Link
from derive.pretty import LinkMode
from derive.pretty.doc import Form
from derive.pretty.plain import pieces, plain
from export.marks import SIGNS, signs_of
from export.safe import printable
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.tree import IndexedTree

_LEAST_TERM = 16
_SHORTEST_TERM = 6  # where a context competes with it for a line
_ELIDED = ", …"


def _truncated(text: Text, width: int) -> Text:
    text.truncate(max(width, 1), overflow="ellipsis")
    return text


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
        if node.claim and node.claim.has_holes and not node.claim.finding:  # a student's open step
            return Text().append(printable(node.rule), palette.doubt)
        style = palette.bad if node.failure else palette.faint if node.filled else palette.rule
        words = [Text().append(SIGNS[sign], palette.marks[sign]) for sign in signs_of(node)]
        return Text(" ").join(filter(None, [Text().append(printable(node.rule), style), *words]))

    def context(self, node: Node, width: int) -> Text:
        """The context, or in too little room the entries that the step is about, and `…`."""
        if node.claim and node.claim.has_holes and self._is_hidden(node.context):
            return Text().append("?", self.palette.doubt)
        whole = self.write(self.n.context(node.context), width)
        if whole.cell_len <= width and not whole.plain.endswith("…"):
            return whole
        salient = self.tree.salient(node)
        typed = self._entries(node, dict.fromkeys(chain(salient, node.context.types)), width, True)
        bare = self._entries(node, salient, width, False)
        return self._elided(node, bare if len(bare) > len(typed) else typed, width)

    def _is_hidden(self, context: Context) -> bool:
        """Whether each coeffect is a hole."""
        written = {plain(self.n.coeffect(x)).strip("{}") for x in context.coeffects.values()}
        return written == {"?"}

    def _entries(
        self, node: Node, names: Iterable[str], width: int, typed: bool
    ) -> dict[str, Text]:
        """The entries of the first `names`, as many as fit. Half of one would say nothing."""
        entries: dict[str, Text] = {}
        others = len(node.context.types)
        for x in names:
            entry = self.write(self.n.binding(node.context, x), width)
            if not typed and x in node.context.coeffects:
                entry = entry[: -len(self.write(self.n.type(node.context.types[x]), width)) - 1]
            width, others = width - entry.cell_len, others - 1
            if width < (len(_ELIDED) if others else 0):
                break
            entries[x], width = entry, width - len(", ")
        return entries

    def _elided(self, node: Node, entries: dict[str, Text], width: int) -> Text:
        kept = [entries[x] for x in node.context.types if x in entries] if entries else []
        rest = [Text("…")] * (len(kept) < len(node.context.types))
        return _truncated(Text(", ").join([*kept, *rest]), width)

    def judgement(self, node: Node, width: int, most: int) -> Text:
        """The term is cut to fit `width`, and the context only at `most`, since it tells more."""
        if isinstance(node.conclusion.subject, Verbatim):
            return self.fit(self.n.subject(node), most)
        left = self.context(node, most) if node.conclusion.context else Text()
        left.append(f"{' ' if left else ''}{node.conclusion.turnstile} ", self.palette.faint)
        right = self._typed(node, most)
        room = width - left.cell_len - right.cell_len
        if room < _LEAST_TERM:  # it will be wrapped anyway
            room = max(_LEAST_TERM, width - right.cell_len - 6)
        return left + self.fit(self.n.subject(node), room) + right

    def row(self, node: Node, width: int, *, with_context: bool) -> Text:
        """A judgement in the outline. Without its context, it keeps the salient entries."""
        if node.conclusion.context is None:
            return self.write(self.n.subject(node), width) + self._typed(node, width)
        if with_context:
            return self.within(node, width)
        right = self._typed(node, width)
        right = right if right.cell_len <= width // 2 else self._no_type()
        salient = self.tree.salient(node) if node.premises else []
        room = width - right.cell_len - 3 - _SHORTEST_TERM
        if not (entries := self._entries(node, salient, room, False)):
            usual = self.fit(self.n.subject(node), width - right.cell_len) + right
            return self._without_type(node, salient, width) or usual
        left = self._elided(node, entries, room) + self._turnstile(node)
        return left + self.fit(self.n.subject(node), width - left.cell_len - right.cell_len) + right

    def _without_type(self, node: Node, salient: list[str], width: int) -> Text:
        """Where room is short, a salient entry tells more than the type. Empty if none fits."""
        room = width - 3 - (1 if node.failure else _SHORTEST_TERM)
        if not (entries := self._entries(node, salient, room, False)):
            return Text()
        left = self._elided(node, entries, room) + self._turnstile(node)
        return left + self.fit(self.n.subject(node), width - left.cell_len)

    def within(self, node: Node, width: int) -> Text:
        """A judgement in at most `width` columns. The context and the term share what is left."""
        right, term = self._typed(node, width), self.fit(self.n.subject(node), width)
        if node.conclusion.context is None:
            return _truncated(term + right, width)
        context, room = self.context(node, width), width - right.cell_len - 3
        if context.cell_len + term.cell_len > room:
            if right.cell_len > width // 2:
                right, room = self._no_type(), width - 7
            for most in (max(room * 2 // 5, _SHORTEST_TERM), _SHORTEST_TERM):
                context = self.context(node, room - min(term.cell_len, most))
                if context.plain != "…":
                    break
            salient = self.tree.salient(node) if context.plain == "…" else []
            if short := self._without_type(node, salient, width):
                return short
            _truncated(term, room - context.cell_len)
        return _truncated(Text.assemble(context, self._turnstile(node), term, right), width)

    def _turnstile(self, node: Node) -> Text:
        return Text().append(f" {node.conclusion.turnstile} ", self.palette.faint)

    def _no_type(self) -> Text:
        return Text().append(" : …", self.palette.faint)

    def _typed(self, node: Node, most: int) -> Text:
        if node.type is None:
            return Text()
        return Text().append(" : ", self.palette.faint) + self.write(self.n.type_of(node), most)
