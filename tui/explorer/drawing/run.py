"""A configuration of a run: its term with the redex marked, and its memory by sharing class."""

from collections.abc import Container, Iterator

from rich.text import Text

from derive.api.running import store_of
from derive.core.errors import count
from derive.core.links import RES, Link, Links
from derive.core.run import Run, Step
from derive.core.store import Cell, Store
from export.safe import printable
from tui.explorer.drawing import layout
from tui.explorer.drawing.formatter import Formatter
from tui.explorer.drawing.layout import hanging, prose
from tui.explorer.drawing.palette import BOLD, Palette
from tui.explorer.model.view import View

_HOLE = "[ ]"
_DEPTHS = (12, 4, 1, 0)  # of the context that is tried around the redex
_MOST_OBJECTS = 300
_FEW = 4
_LABEL = 7


def run_lines(view: View, run: Run, width: int, palette: Palette) -> list[Text]:
    formatter, n = Formatter(view.document.trees[0], view.links, palette), view.session.step
    last = run.steps[n - 1] if n else None

    def labelled(label: str, text: Text) -> list[Text]:
        margin = Text().append(f"{label:<{_LABEL}}", palette.faint)
        return hanging(margin, text, width, is_formula=True)

    room = width - _LABEL
    lines = labelled("by", _reduction(formatter, last, room)) if last else []
    if run.redex(n) is not None:
        lines += labelled("term", _with_redex(formatter, run, n, 2 * room))
    else:
        lines += labelled(
            "stuck" if run.stuck else "value",
            formatter.fit(formatter.n.write(run.term(n)[0]), room),
        )
        if run.stuck:
            lines += labelled("", prose(run.stuck.message, palette.bad))
    store = store_of(view.document.report)
    before = run.steps[n - 2].sealed if n > 1 else frozenset()
    return lines + list(_memory(formatter, store, last, before, width)) if store else lines


def _reduction(formatter: Formatter, step: Step, width: int) -> Text:
    room = (width - len(step.rule) - 5) // 2
    redex, contractum = (
        formatter.fit(formatter.n.write(e), room) for e in (step.redex, step.contractum)
    )
    return Text.assemble(
        (step.rule, BOLD), "  ", redex, (" → ", formatter.palette.faint), contractum
    )


def _with_redex(formatter: Formatter, run: Run, n: int, most: int) -> Text:
    redex = Text.assemble("⟦", formatter.fit(formatter.n.write(run.redex(n)), most // 2), "⟧")
    redex.stylize(formatter.palette.redex)
    for depth in _DEPTHS:
        context, is_whole = run.term(n, hole=True, depth=depth)
        around = formatter.write(formatter.n.write(context), most - redex.cell_len - 8)
        if (hole := around.plain.find(_HOLE)) >= 0:
            text = around[:hole] + redex + around[hole + len(_HOLE) :]
            return text if is_whole else Text.assemble("… ", text, " …")
    return Text.assemble("… ", redex, " …")


def _memory(
    formatter: Formatter, store: Store, last: Step | None, sealed_before: Container[str], width: int
) -> Iterator[Text]:
    """Of many classes, the one that the last step wrote to comes first."""
    written = last.reference if last and last.written else None
    newest = store.cells[-_MOST_OBJECTS:]
    shown = [*(c for c in store.cells[:-_MOST_OBJECTS] if c.reference == written), *newest]
    if not shown:
        yield Text().append("the memory is empty", formatter.palette.faint)
    classes: dict[Link | None, list[Cell]] = {}
    for cell in shown:
        classes.setdefault(cell.sharing, []).append(cell)
    if len(classes) > _FEW:
        classes = dict(
            sorted(classes.items(), key=lambda c: all(x.reference != written for x in c[1]))
        )
    labels = {name: _class_label(formatter, name) for name in classes}
    margin = max(_LABEL, layout.widest(list(labels.values())) + 1)
    for name, cells in classes.items():
        objects = []
        for cell in cells:
            is_new_seal = bool(last and cell.seal and cell.reference not in sealed_before)
            objects.append(_object(formatter, cell, cell.reference == written, is_new_seal, width))
        if cells[0].reaches_result:
            objects.append(Text().append("linked to res", formatter.colour(RES)))
        labels[name].pad_right(margin - labels[name].cell_len)
        yield from _flowed(labels[name], objects, width)
    if left := len(store.cells) - len(shown):
        yield Text().append(f"⋮ {count(left, 'older object')}", formatter.palette.faint)


def _class_label(formatter: Formatter, name: Link | None) -> Text:
    if name is None:
        return Text().append("memory", formatter.palette.faint)
    return formatter.write(formatter.n.coeffect(Links(name)), _MOST_OBJECTS)


def _object(
    formatter: Formatter, cell: Cell, is_written: bool, is_new_seal: bool, width: int
) -> Text:
    colour = (
        "" if cell.linked is None else formatter.colour(cell.linked)
    )  # as in the conclusion of t-conf
    text = Text().append(printable(cell.reference), colour)
    if is_written:
        text.stylize("bold underline")
    text.append(" ↦ ", formatter.palette.faint).append_text(
        formatter.write(formatter.n.type(cell.type), width)
    )
    slots = (
        Text.assemble(
            (f"{printable(s.field)}=", formatter.palette.faint),
            formatter.fit(formatter.n.write(s.value), width),
        )
        for s in cell.slots
    )
    text.append("(").append_text(Text(", ").join(slots)).append(")")
    if cell.seal:
        text.append(" ").append(
            "just sealed" if is_new_seal else "sealed", formatter.palette.marks["seal"]
        )
    return text


def _flowed(label: Text, parts: list[Text], width: int) -> Iterator[Text]:
    """A line breaks between the parts where it can."""
    rows = [parts[0]]
    for part in parts[1:]:
        if label.cell_len + rows[-1].cell_len + 3 + part.cell_len <= width:
            rows[-1] = Text.assemble(rows[-1], "   ", part)
        else:
            rows.append(part)
    for index, row in enumerate(rows):
        yield from hanging(Text(" " * label.cell_len) if index else label, row, width)
