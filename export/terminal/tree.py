"""Draws what the layout has fitted to a terminal's width."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from itertools import groupby, zip_longest
from operator import itemgetter

from rich.text import Text

from derive.core.authored import Verbatim
from derive.core.links import RES, Link
from derive.core.report import Selection
from derive.pretty import LinkMode, Notation
from export.layout import figure
from export.layout.derivation import lay_out
from export.layout.glyphs import FAILS, AtomGlyph, Formula, Glyph
from export.layout.inference import Inference
from export.layout.page import Page
from export.layout.trees import Calculations
from export.marks import signs_of, stroke
from export.terminal.grid import Bar, TextTree, paint, place
from export.terminal.medium import BESIDE, Terminal

_ROWS = 24  # of judgements in one piece, so that it fits a tall window
# The terminal's own colours, which suit its background. The first is that of res.
_CLASSES = ("yellow", "cyan", "green", "magenta", "blue")
_BAD = "bold red"
_TONES = {
    "failure": _BAD, "invalid": _BAD, "unproved": "bold yellow", "unread": "bold yellow",
    "valid": "green", "derived": "green", "filled": "dim",
}  # fmt: skip


def proof_lines(
    selection: Selection,
    links: LinkMode = "compact",
    *,
    columns: int,
    folds: Collection[int] = (),
    calculations: Calculations = "telling",
    spell: Callable[[str], str] = str,
) -> Iterator[Text]:
    """The tree, and under it what had to be named. `spell` is as for `Terminal`."""
    n, medium = Notation(selection.root, links, spelled=True), Terminal(columns, spell)
    page = Page(columns, _ROWS, scrolls=True)
    pen = _Pen(selection, medium)
    rows = lay_out(selection, n, medium, page, folds, calculations, merge=False).rows
    for index, row in enumerate(rows):
        if index and row.skip:
            yield Text()
        for line in pen.row(row) if isinstance(row, figure.Row) else [pen.formula(row.formula)]:
            line.rstrip()
            yield line


class _Pen:
    def __init__(self, selection: Selection, medium: Terminal) -> None:
        self._nodes = dict(enumerate(selection.node.walk(), selection.address.number))
        self._medium = medium
        self._colours = {RES: _CLASSES[0]}
        self._run = cache(self._styled)

    def row(self, row: figure.Row) -> list[Text]:
        """The pieces stand on their last lines."""
        blocks = [self._piece(piece) for piece in row.pieces]
        widths = [max(line.cell_len for line in block) for block in blocks]
        gap = round(2 * self._medium.gap("em", 0))
        lines = []
        for parts in zip_longest(*map(reversed, blocks), fillvalue=Text()):
            lines.append(Text())
            for part, width in zip(parts, widths, strict=True):
                lines[-1].append_text(part).append(" " * (width - part.cell_len + gap))
        return lines[::-1]

    def formula(self, formula: Formula) -> Text:
        text = Text()
        for style, runs in groupby(map(self._run, formula), key=itemgetter(1)):
            text.append("".join([run for run, _ in runs]), style)
        return text

    def _styled(self, glyph: Glyph) -> tuple[str, str]:
        if not isinstance(glyph, AtomGlyph):
            return " " * round(glyph.width), ""
        style = _BAD if glyph.atom == FAILS else self._colour(glyph.sharing)
        return self._medium.text(glyph.atom), style

    def _piece(self, piece: figure.Piece) -> list[Text]:
        tree = self._inference(piece.tree)
        spots = place(tree)
        lines = paint(spots)
        if not piece.name:
            return lines
        name = self.formula(piece.name).append(" = ")
        name.stylize("bold")
        if name.cell_len + sum(spots[0].shape) > self._medium.columns:
            return [name, *lines]
        at, margin = len(lines) - len(tree.conclusion), Text(" " * name.cell_len)
        return [(name if index == at else margin) + line for index, line in enumerate(lines)]

    def _inference(self, step: Inference) -> TextTree:
        """The layout keeps a piece low enough for this recursion."""
        conclusion = [self.formula(line) for line in step.conclusion]
        if step.number is None:
            return Inference(conclusion, None)
        node, spell = self._nodes[step.number], self._medium.spell
        premises = [self._inference(premise) for premise in step.premises]
        if step.is_folded:
            premises.append(Inference([Text(spell("⋮"))], None))
        if isinstance(node.conclusion.subject, Verbatim) and not (node.claim or premises):
            return Inference(conclusion, None)
        tone = next((_TONES[x] for x in signs_of(node) if x in _TONES), "")
        name, signs = self._medium.name(step.rule, step.marks)
        parts = (Text(name, "bold" if node.marks else ""), Text(signs, tone or "bold"))
        label = Text(" ").join(filter(None, parts))
        for side in step.side:
            label.append(" " * BESIDE).append_text(self.formula(side))
        line = stroke(node) if step.rule or node.claim else "┈"
        bar = Bar(label, tone if line != "─" else "", spell(line), self._medium.insets)
        return Inference(conclusion, bar, premises)

    def _colour(self, sharing: Link | None) -> str:
        if sharing is None:
            return ""
        turn = 1 + (len(self._colours) - 1) % (len(_CLASSES) - 1)
        return self._colours.setdefault(sharing, _CLASSES[turn])
