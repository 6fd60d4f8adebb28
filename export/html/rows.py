"""Derivations as one flat list of rows, since browsers cap the nesting of elements."""

from collections.abc import Iterator, Mapping

from markupsafe import Markup
from msgspec import Struct

from derive.core.derivation import Mark, Node
from derive.core.report import Address
from derive.notation import Notation, calculation
from derive.notation.forms import Role
from export.chosen import Entry
from export.html.notation import markup


class Row(Struct, frozen=True):
    """A node, or with `judgement` empty, the heading of the derivation that has it at its root."""

    address: Address
    node: Node
    parent: int  # an index in the list, or -1
    indent: int = 0
    continues: bool = False  # it is the rest of its parent's block, and stands beside it
    is_cut: bool = False  # its premises are left out
    marks: tuple[Mark, ...] = ()
    judgement: Markup = Markup()
    remarks: tuple[tuple[str, Markup], ...] = ()
    title: str = ""


def add_rows(rows: list[Row], entry: Entry, n: Notation, room: Mapping[Role, int]) -> None:
    selection = entry.selection
    method = selection.address.method
    todo = [(selection.address.number, selection.node, len(rows), 0, False)]
    rows.append(Row(selection.address, selection.node, -1, title=entry.title))
    while todo:
        number, node, parent, indent, continues = todo.pop()
        is_cut = number in entry.folds
        premises = [] if is_cut else list(node.numbered_premises(number))
        for pair in reversed(premises):
            beside = node.continues and pair is premises[-1]
            todo.append((*pair, len(rows), indent + (not beside), beside))
        written = (node.marks, markup(n.judgement(node), n, room), tuple(_remarks(n, node, room)))
        rows.append(Row(Address(method, number), node, parent, indent, continues, is_cut, *written))


def _remarks(n: Notation, node: Node, room: Mapping[Role, int]) -> Iterator[tuple[str, Markup]]:
    for remark in n.conditions(node):
        yield "where", markup(remark.form, n, room)
    if node.steps and (n.links == "exact" or calculation.is_telling(node)):
        for line in calculation.lines(n, node):
            yield line.kind, markup(line.form, n, room)
