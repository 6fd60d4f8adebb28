"""An error in a pane's width: its cause, its places, and what to try."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text

from derive.core.errors import Diagnostic, Label
from derive.core.source import Source
from export.safe import printable
from export.text import MARKS
from tui.explorer.drawing.layout import LABEL, hanging, labelled, prose
from tui.explorer.drawing.palette import Palette


def cause(error: Diagnostic, width: int, palette: Palette) -> list[Text]:
    mark = Text().append(f"{MARKS['failure']} ", palette.bad)
    return hanging(mark, prose(error.message, palette.bad), width)


def advice(error: Diagnostic, width: int, palette: Palette) -> Iterator[Text]:
    """A note may be a list, a line for each point."""
    for name, remarks in (("note", error.notes), ("help", [error.help] if error.help else [])):
        for first, *points in (remark.split("\n") for remark in remarks):
            yield from labelled(name, prose(first), width, palette)
            for point in points:
                indent = min(len(point) - len(point.lstrip()), width // 4)
                margin = Text().append(f"{'· ':>{LABEL + max(indent, 2)}}", palette.faint)
                yield from hanging(margin, prose(point.lstrip()), width)


def places(source: Source, error: Diagnostic, width: int, palette: Palette) -> Iterator[Text]:
    """The error's own place is worth a line only as one of several."""
    own = [Label(error.span, error.label)] if error.label and error.related else []
    for label in sorted((*own, *error.related), key=lambda label: label.span.start):
        place = "{}:{}".format(*source.position(label.span.start))
        yield from labelled(place, prose(label.text), width, palette)


def in_full(source: Source, error: Diagnostic, width: int, palette: Palette) -> list[Text]:
    """For an error with no node. It quotes its line, which may not be the source pane's."""
    return [
        *cause(error, width, palette),
        *_excerpt(source, error, width, palette),
        *advice(error, width, palette),
        *places(source, error, width, palette),
    ]


def _excerpt(source: Source, error: Diagnostic, width: int, palette: Palette) -> Iterator[Text]:
    number, column = source.position(error.span.start)
    line, start, room = source.line(number), column - 1, max(width - LABEL, 8)
    first = max(0, start - room // 2)
    before = printable("…" * bool(first) + line[first:start])
    marked = printable(line[start : start + min(error.span.end - error.span.start, room // 3)])
    text = Text.assemble((f"{f'{number}:{column} ':<{LABEL}}", palette.faint), before)
    indent = text.cell_len
    text.append(printable(line[start : start + room])).truncate(width, overflow="ellipsis")
    yield text
    carets = Text().append(f"{' ' * indent}{'^' * max(1, cell_len(marked))} ", palette.bad)
    yield from hanging(
        carets, prose("" if error.label in error.message else error.label, palette.bad), width
    )
