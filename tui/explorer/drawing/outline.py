"""One row of the outline."""

import re

from rich.text import Text

from export.marks import MARKS
from export.safe import printable
from tui.explorer.drawing import errors
from tui.explorer.drawing.formatter import Formatter
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.node_list import has_between
from tui.explorer.model.tree import GUIDES, IndexedTree
from tui.explorer.model.view import View

_FOR_CONTEXTS = 62  # columns that the outline needs to show contexts too


def levels_shown(width: int) -> int:
    return max(2, min(width // 5, GUIDES))


def row(view: View, item: int, width: int, shift: int, palette: Palette) -> tuple[Text, int]:
    """With `shift` levels of indentation left out. Also gives the column of the fold's handle."""
    found = view.document.locate(item)
    if found is None:
        error, claim = view.document.problems[item], view.document.claims.get(item)
        text = errors.claim_row(claim, palette) if claim else errors.headline(error, palette)
        text.truncate(width, overflow="ellipsis")
        return text, -1
    tree, at = found
    node, formatter = tree.nodes[at], Formatter(tree, view.links, palette)
    digits = len(str(max(tree.root.size, view.document.usual_size)))
    text = Text().append(f"{at + 1:>{digits}} {_guides(tree, at, shift, width)}", palette.faint)
    column, is_folded = text.cell_len, item in view.folds
    text.append(
        "▸ " if is_folded else "▾ " if node.premises else "╴ " if at else "· ", palette.faint
    )
    if not at and view.document.report.audit and len(view.document.trees) > 1:
        title = printable(view.document.title(item))
        title = title if width >= _FOR_CONTEXTS else re.sub("^line ", "l.", title)  # as TeX has it
        text.append(f"{title} ", palette.keyword)
    if is_folded and not node.failure and (inside := worst_within(view, item, item + 1, palette)):
        text.append_text(inside).append(" ")
    if at or not tree.method:
        text.append_text(formatter.rule(at)).append(
            "  " if width >= _FOR_CONTEXTS or node.naming else " "
        )
    elif node.failure:
        text.append(f"{MARKS['failure']} ", palette.bad)
    if item == view.redex:
        text.append("⟦redex⟧", palette.redex).append(" ")
    with_context = width >= _FOR_CONTEXTS
    text.append_text(formatter.row(node, width - text.cell_len, with_context=with_context))
    text.truncate(width, overflow="ellipsis")
    return text, column


def worst_within(view: View, item: int, first: int, palette: Palette) -> Text:
    """The sign of a failure or a doubt in a subderivation, if there is one from `first` on."""
    document, node = view.document, view.document.node(item)
    if node is None or not has_between(document.marked["failure"], first, document.end(item)):
        return Text()
    return Text.assemble(
        (errors.DOUBT, palette.doubt) if node.ok else (MARKS["failure"], palette.bad)
    )


def _guides(tree: IndexedTree, at: int, shift: int, width: int) -> str:
    level, bits = tree.levels[at] - shift, tree.guides[at]
    shown = max(0, min(level, levels_shown(width) + 1))
    cells = ["│ " if bits >> k & 1 else "  " for k in reversed(range(shown))]
    if cells and not tree.is_continuation(at):
        cells[-1] = "├─" if bits & 1 else "└─"
    is_cut = tree.levels[at] > shown
    return ("┊" if is_cut else " " if shift else "") + "".join(cells)
