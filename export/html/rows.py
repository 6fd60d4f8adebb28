"""Derivations as one flat list of rows, since browsers cap the nesting of elements."""

from collections.abc import Iterator, Mapping

from markupsafe import Markup
from msgspec import Struct

from derive.core.derivation import Node
from derive.core.report import Address
from derive.pretty import Notation, calculation
from derive.pretty.doc import Role
from export.chosen import ShownDerivation
from export.diagnostics import remarks
from export.html.notation import markup
from export.marks import Sign, signs_of


class HtmlRow(Struct, frozen=True):
    """A node, or with `judgement` empty, the heading of the derivation that has it at its root."""

    entry: ShownDerivation
    address: Address  # its anchor
    node: Node
    parent: int  # an index in the list, or -1
    indent: int = 0
    continues: bool = False  # it is the rest of its parent's block, and stands beside it
    is_cut: bool = False  # its premises are left out
    signs: tuple[Sign, ...] = ()
    judgement: Markup = Markup()
    details: tuple[tuple[str, Markup], ...] = ()  # its side conditions and calculations

    @property
    def explanation(self) -> list[tuple[str, str]]:
        """The notes and the help of the node's finding, such as what its rule does give."""
        error = self.node.claim.finding if self.node.claim else self.node.failure
        return remarks(self.entry.report.source, error) if error else []

    @property
    def sign(self) -> Sign:
        """The one that its bar is drawn by."""
        return self.signs[-1 if self.node.status not in (None, "valid") or self.node.filled else 0]


def add_rows(
    rows: list[HtmlRow],
    entry: ShownDerivation,
    key: str | None,
    n: Notation,
    room: Mapping[Role, int],
) -> None:
    """`key` begins the anchors of the derivation's nodes."""
    first, root = entry.selection.address.number, entry.selection.node
    todo = [(first, root, len(rows), 0, False)]
    rows.append(HtmlRow(entry, Address(key, first), root, -1))
    while todo:
        number, node, parent, indent, continues = todo.pop()
        is_cut = number in entry.folds
        premises = [] if is_cut else list(node.numbered_premises(number))
        for pair in reversed(premises):
            beside = node.continues and pair is premises[-1]
            todo.append((*pair, len(rows), indent + (not beside), beside))
        place = (Address(key, number), node, parent, indent, continues, is_cut)
        judgement, details = markup(n.judgement(node), n, room), tuple(_details(n, node, room))
        rows.append(HtmlRow(entry, *place, signs_of(node), judgement, details))


def _details(n: Notation, node: Node, room: Mapping[Role, int]) -> Iterator[tuple[str, Markup]]:
    for remark in n.conditions(node):
        yield "where", markup(remark.form, n, room)
    if node.steps and (n.links == "exact" or calculation.changes_context(node)):
        for line in calculation.lines(n, node):
            yield line.kind, markup(line.form, n, room)
