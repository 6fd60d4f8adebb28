"""Reads the memory off a configuration's derivation."""

from derive.coe.syntax import ast as s
from derive.coe.typing.conditions import Fields
from derive.coe.typing.judgement import Node
from derive.core.store import Cell, Slot, Store


def store_of(root: Node) -> Store | None:
    """The typed memory, or None unless `root` derives a configuration."""
    if root.rule != "t-conf":
        return None
    expression, memory = root.premises
    cells = []
    for node in memory.premises:
        entry = node.subject(s.Object)
        x, t = entry.reference.text, node.type
        fields = [name for c in node.conditions if isinstance(c, Fields) for name, _ in c.fields]
        slots = tuple(
            Slot(field, value, _reference(value))
            for field, value in zip(fields, entry.values, strict=False)
        )
        sharing, linked = (n.context.coeffects.get(x) for n in (memory, root))
        names = (sharing.name, linked.name) if sharing and linked else (None, None)
        cells.append(Cell(x, t, t.name, t.modifier == "imm", t.seal or None, slots, *names))
    result = _reference(expression.subject(s.Term)) if root.type.modifier else None
    return Store(tuple(cells), result)


def _reference(e: s.Term) -> str | None:
    e = s.unchecked(e)
    return e.name if isinstance(e, s.Var) else None
