"""An error in a pane's width: its cause, its places, and what to try."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from derive.core.audit import Claim
from derive.core.errors import Diagnostic, Fix, Label
from derive.core.source import Source
from export.diagnostics import fix_lines
from export.marks import MARKS
from export.safe import printable
from tui.explorer.drawing.layout import LABEL, hanging, labelled, prose
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.node_list import DOUBTS

DOUBT = "?"
_NOT_BOLD = Style(bold=False)


def sign(error: Diagnostic, palette: Palette) -> tuple[str, Style]:
    if error.code == "note":
        return "note:", palette.faint
    return (DOUBT, palette.doubt) if error.code in DOUBTS else (MARKS["failure"], palette.bad)


def cause(error: Diagnostic, width: int, palette: Palette) -> list[Text]:
    mark, style = sign(error, palette)
    return hanging(Text().append(f"{mark} ", style), prose(error.message, style), width)


def headline(error: Diagnostic, palette: Palette) -> Text:
    mark, style = sign(error, palette)
    return prose(f"{mark} {error.message}", style)


def claim_status(claim: Claim, palette: Palette) -> Text:
    """As in `✓ equation`, or `unread listing`."""
    signs = {"valid": ("✓", palette.good), "invalid": (f"{MARKS['failure']} invalid", palette.bad)}
    other = (claim.status, palette.doubt if claim.is_fault else palette.faint)
    return Text.assemble(signs.get(claim.status, other), " ", (claim.kind, palette.rule))


def claim_row(claim: Claim, palette: Palette) -> Text:
    line = (f" l.{claim.line} ", palette.keyword)
    return Text.assemble(claim_status(claim, palette), line, prose(claim.text or claim.message))


def fix(source: Source, fix: Fix, width: int, palette: Palette) -> Iterator[Text]:
    """What it does, and the lines that it changes."""
    yield from labelled("fix", prose(fix.title), width, palette)
    styles = {"-": palette.bad, "+": palette.good, "…": palette.faint}
    for number, mark, line in fix_lines(source, fix):
        margin = Text.assemble(
            (f"{number or '':>{LABEL - 3}} ", palette.faint), (f"{mark} ", styles[mark])
        )
        yield from hanging(margin, Text().append(line, styles[mark] + _NOT_BOLD), width)


def advice(source: Source, error: Diagnostic, width: int, palette: Palette) -> Iterator[Text]:
    """A note may be a list, a line for each point."""
    if error.fix:
        yield from fix(source, error.fix, width, palette)
    helps = [error.help] if error.help and not error.fix else []
    for name, remarks in (("note", error.notes), ("help", helps)):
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
        words = label.text or f"`{source[label.span][:width]}`"
        yield from labelled(place, prose(words), width, palette)


def in_full(source: Source, error: Diagnostic, width: int, palette: Palette) -> list[Text]:
    """For an error with no node. It quotes its line, which may not be the source pane's."""
    return [
        *cause(error, width, palette),
        *_excerpt(source, error, width, palette),
        *advice(source, error, width, palette),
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
