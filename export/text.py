"""A derivation as text: an outline with a node to a line, or the proof tree."""

from collections.abc import Callable, Collection, Iterator, Sequence
from textwrap import wrap
from typing import TYPE_CHECKING

from msgspec import Struct

from derive.core.derivation import Node
from derive.core.errors import DeriveError, count
from derive.core.report import Address, Selection
from derive.pretty import LinkMode, Notation, calculation
from derive.pretty.plain import plain
from export import review
from export.chosen import ShownDerivation, View
from export.layout.shown import Extract, folds
from export.marks import MEANINGS, SIGNS, label, signs_of
from export.safe import cells, printable

if TYPE_CHECKING:
    from rich.text import Text

    from export.layout.trees import Calculations

WIDTH = 100  # of a context or a term; in full, a long block would take quadratic room
_DEEPEST = 24  # levels of indentation, for the same reason
NARROWEST, COLUMNS = 20, 100  # of a proof tree: the least, and where nothing else says


class TextOptions(Struct, frozen=True):
    """How derivations are written. No line is wider than `columns`, if that is given.

    `spell` gives text as it will be shown, which in an ASCII terminal may be longer.
    """

    view: View = "outline"
    links: LinkMode = "compact"
    columns: int | None = None
    calculations: "Calculations" = "telling"
    most: int | None = WIDTH
    spell: Callable[[str], str] = str

    def of(self, chosen: Sequence[ShownDerivation]) -> "Iterator[str | Text]":
        """Where there are several, each has a heading. So has a step that was not asked for."""
        if chosen and (report := chosen[0].report).certificate and report.step:
            said = f"An audited certificate of {review.certified(report)}:"
            yield from wrap(said, self.columns or COLUMNS)
        if chosen and (rules := chosen[0].report.rules):
            yield from wrap(rules.notice, self.columns or COLUMNS)
        for index, entry in enumerate(chosen):
            if len(chosen) > 1:
                yield from [""] * bool(index)
                yield self._cut(f"{entry.title.replace('`', '')} ({review.extent(entry)})")
                yield from [""] * (self.view == "tree")
            yield from self.lines(entry.selection, entry.folds)

    def lines(self, selection: Selection, folded: Collection[int]) -> "Iterator[str | Text]":
        if self.view == "outline":
            details = self.calculations == "all"
            most = min(self.most, self.columns // 3) if self.most and self.columns else self.most
            lines = tree_lines(selection, self.links, folded=folded, details=details, most=most)
            return map(self._cut, lines)
        from export.terminal.tree import proof_lines  # an outline needs neither Rich nor the layout

        return proof_lines(
            selection,
            self.links,
            columns=self.columns or COLUMNS,
            folds=folded,
            calculations=self.calculations,
            spell=self.spell,
        )

    def legend(self, chosen: Sequence[ShownDerivation]) -> Iterator[str]:
        """The signs that occur, as many to a line as fit."""
        nodes = (x for entry in chosen for x in Extract(entry.folds).walk(entry.selection))
        seen = {sign for _, node in nodes for sign in signs_of(node)}
        items = [f"{SIGNS[sign]}: {meaning}" for sign, meaning in MEANINGS.items() if sign in seen]
        items += ["⋮: premises left out"] * any(entry.folds for entry in chosen)
        line = ""
        for item in items:
            if line and cells(self.spell(f"{line}   {item}")) > (self.columns or COLUMNS):
                yield self._cut(line)
                line = ""
            line += "   " * bool(line) + item
        yield from [self._cut(line)] * bool(line)

    def _cut(self, line: str) -> str:
        if self.columns is None or cells(line := self.spell(printable(line))) <= self.columns:
            return line
        from rich.cells import set_cell_size

        dots = self.spell("…")
        return set_cell_size(line, self.columns - cells(dots)) + dots


def columns_of(width: str) -> int:
    if not (width.isdecimal() and len(width) < 9 and int(width) >= NARROWEST):
        raise DeriveError(f"text cannot be `{width}` wide: give {NARROWEST} columns or more")
    return int(width)


def tree_lines(
    selection: Selection,
    links: LinkMode = "compact",
    *,
    depth: int | None = None,
    folded: Collection[int] = (),
    details: bool = False,
    most: int | None = WIDTH,
) -> Iterator[str]:
    """Each conclusion stands above its premises, and the rest of a block is not indented.

    `details` adds every side condition and calculation. Without it, only closure, sealing and
    failure are spelt out. `depth` is the number of levels shown, and the `folded` nodes are shown
    without their premises.
    """
    n = Notation(selection.root, links)
    method, first = selection.address.method, selection.address.number
    margin = len(str(Address(method, first + selection.node.size - 1)))
    cut = folds(selection, depth=depth, folded=folded)
    todo = [(first, selection.node, "", "")]
    while todo:
        number, node, head, indent = todo.pop()
        address = f"{Address(method, number)!s:>{margin}}"
        said = filter(None, (label(node), plain(n.judgement(node), most)))
        yield f"{address}  {head}{'  '.join(said)}"
        under = f"{'':{margin}}  {indent}"
        for remark in remarks(n, node, details, most):
            yield f"{under}{'│' if node.premises else ' '}    {remark}"
        if number in cut:
            yield f"{under}└─ ⋮ {count(node.size - 1, 'node')}"
            continue
        if len(indent) >= 3 * _DEEPEST:
            indent = "┊" + indent[4:]
        for index, premise in reversed(list(enumerate(node.numbered_premises(number), 1))):
            if index < len(node.premises):
                todo.append((*premise, f"{indent}├─ ", f"{indent}│  "))
            elif node.continues:
                todo.append((*premise, indent, indent))
            else:
                todo.append((*premise, f"{indent}└─ ", f"{indent}   "))


def remarks(n: Notation, node: Node, details: bool, most: int | None = WIDTH) -> Iterator[str]:
    """What a line of the tree leaves unsaid about its node."""
    if node.claim and (node.claim.finding or details):
        yield f"{node.claim.status}: {node.claim.message}"
    elif node.failure:
        yield f"fails: {node.failure.message}"
    if details:
        yield from (f"where {plain(remark.form, most)}" for remark in n.conditions(node))
    if details or {"seal", "closure"} & set(node.marks):
        for line in calculation.lines(n, node):
            if details or line.kind in ("merge", "sealed"):
                yield f"{line.kind}: {plain(line.form, most)}"
