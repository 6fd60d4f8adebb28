"""A configuration's memory as its derivation types it, for views that draw it."""

from msgspec import Struct

from derive.coe.syntax import terms as s
from derive.coe.typing.conditions import Fields
from derive.core.derivation import Node
from derive.core.links import RES, Link


class Slot(Struct, frozen=True):
    field: str
    value: object  # a subject, for `Notation.write`
    target: str | None  # the reference that it holds


class Cell(Struct, frozen=True):
    reference: str
    type: object  # for `Notation.type`
    cls: str
    is_imm: bool
    seal: int | None
    slots: tuple[Slot, ...]
    sharing: Link | None  # its class in memory alone; None under `standard`
    linked: Link | None  # its class in the whole configuration

    @property
    def reaches_result(self) -> bool:
        return self.linked == RES


class Store(Struct, frozen=True):
    cells: tuple[Cell, ...]
    result: str | None  # the reference that the expression is, once it is one


def store_of(root: Node) -> Store | None:
    """None unless `root` derives a configuration."""
    if root.rule != "t-conf":
        return None
    expression, memory = root.premises
    cells = []
    for node in memory.premises:
        entry: s.Object = node.conclusion.subject
        x, t = entry.reference.text, node.type
        fields = [name for c in node.conditions if isinstance(c, Fields) for name, _ in c.fields]
        slots = tuple(
            Slot(field, value, _reference(value))
            for field, value in zip(fields, entry.values, strict=False)
        )
        sharing, linked = (n.context.coeffects.get(x) for n in (memory, root))
        names = (sharing.name, linked.name) if sharing and linked else (None, None)
        cells.append(Cell(x, t, t.name, t.modifier == "imm", t.seal or None, slots, *names))
    result = _reference(expression.conclusion.subject) if root.type.modifier else None
    return Store(tuple(cells), result)


def _reference(e: s.Term) -> str | None:
    e = s.unchecked(e)
    return e.name if isinstance(e, s.Var) else None
