"""An error as text: the source line, a mark under the place, the cause, and what to try."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.edits import changed_lines
from derive.core.errors import Diagnostic, Fix, Label
from derive.core.source import Source
from export.safe import cells, printable

Tone: TypeAlias = Literal["error", "margin", "strong", "new"]
Paint: TypeAlias = Callable[[str, Tone], str]
Sign: TypeAlias = Literal["-", "+", "…"]

_SIGNS: dict[Sign, Tone] = {"-": "error", "+": "new", "…": "margin"}
_WINDOW = 120  # characters shown of a very long line
_MOST_CHANGED = 24  # lines shown of a fix


def _unpainted(text: str, tone: Tone) -> str:
    return text


class Quotation(Struct, frozen=True):
    """A line of source that an error points into, as printable text: around and at the place."""

    line: int
    before: str
    marked: str
    after: str
    label: str
    is_primary: bool  # the place of the error itself, and not a related one


def quotations(source: Source, error: Diagnostic) -> list[Quotation]:
    """In the order of the source. A very long line is shortened."""
    primary = Label(error.span, error.label)
    labels = sorted((primary, *error.related), key=lambda label: label.span.start)
    return [_quotation(source, label, label is primary) for label in labels]


def remarks(source: Source, error: Diagnostic) -> list[tuple[str, str]]:
    """Each note and the help, after the word that introduces it."""
    found = [("in", error.where)] if error.where else []
    found += [("note", note) for note in error.notes]
    line = source.position(error.span.start)[0]
    if source.encoding_is_guessed and not source.line(line).isascii():
        found.append(("note", "the file is not UTF-8, and was read as Windows-1252"))
    return [*found, ("help", error.help)] if error.help else found


def heading(error: Diagnostic) -> str:
    """The word before the message: `error[type]`, `warning`, or the status of a finding."""
    return error.code if error.file or error.code == "warning" else f"error[{error.code}]"


def format_error(source: Source, error: Diagnostic, paint: Paint = _unpainted) -> str:
    line, column = source.position(error.span.start)
    quoted = quotations(source, error)
    changes = fix_lines(source, error.fix) if error.fix else []
    pad = " " * len(str(max(quoted[-1].line, *(number or 0 for number, _, _ in changes), 1)))
    bar = paint(f"{pad} |", "margin")
    out = [
        paint(heading(error), "error") + paint(f": {printable(error.message)}", "strong"),
        f"{paint(f'{pad}-->', 'margin')} {printable(source.name)}:{line}:{column}",
        bar,
    ]
    if error.file:  # a finding of an audit, which editors and CI pick up by how it begins
        kind = paint(error.code, "error")
        said = paint(f": {printable(error.message)}", "strong")
        out[:2] = [f"{printable(source.name)}:{line}:{column}: {kind}{said}"]
    previous, shown = quoted[0].line, None
    for quote in quoted:
        if quote.line > previous + 1:
            out.append(paint("...", "margin"))
        text = quote.before + quote.marked + quote.after
        if (quote.line, text) != (previous, shown):
            out.append(f"{paint(f'{quote.line:>{len(pad)}} |', 'margin')} {text}".rstrip())
        previous, shown = quote.line, text
        carets = ("^" if quote.is_primary else "-") * max(1, cells(quote.marked))
        mark = paint(f"{carets} {quote.label}".rstrip(), "error" if quote.is_primary else "margin")
        out.append(f"{bar} {' ' * cells(quote.before)}{mark}")
    if remarked := remarks(source, error):
        out.append(bar)
    for kind, remark in remarked:
        text = printable(remark).replace("\n", f"\n{pad}         ")
        out.append(f"{paint(f'{pad} =', 'margin')} {paint(kind, 'strong')}: {text}")
    for place, sign, text in changes:
        change = paint(f"{sign} {text}".rstrip(), _SIGNS[sign])
        out.append(f"{paint(str(place or '').rjust(len(pad)), 'margin')} {change}")
    return "\n".join(out)


def fix_lines(source: Source, fix: Fix) -> list[tuple[int | None, Sign, str]]:
    """The lines that go, with their numbers, and those that come. Long ones are cut."""
    rows: list[tuple[int | None, Sign, str]] = []
    for hunk in changed_lines(source, fix.edits):
        pairs = zip("".join(hunk.old[:1]), "".join(hunk.new[:1]), strict=False)
        same = next((at for at, (old, new) in enumerate(pairs) if old != new), 0)
        for index, line in enumerate(hunk.old):
            rows.append((hunk.line + index, "-", _around(line, 0 if index else same)))
        for index, line in enumerate(hunk.new):
            number = None if hunk.old or index else hunk.line
            rows.append((number, "+", _around(line, 0 if index else same)))
    if len(rows) > _MOST_CHANGED + 1:
        rows[_MOST_CHANGED:] = [(None, "…", f"and {len(rows) - _MOST_CHANGED:,} more lines")]
    return rows


def _window(line: str, start: int) -> tuple[int, int]:
    first = 0 if len(line) <= _WINDOW or start < _WINDOW * 2 // 3 else start - _WINDOW // 3
    return first, first + _WINDOW


def _around(line: str, start: int) -> str:
    first, last = _window(line, start)
    return printable("…" * bool(first) + line[first:last] + "…" * (last < len(line)))


def _quotation(source: Source, label: Label, is_primary: bool) -> Quotation:
    number, column = source.position(label.span.start)
    line, start = source.line(number), column - 1
    first, last = _window(line, start)
    marked = line[start : min(start + label.span.end - label.span.start, last)].rstrip()
    before = "…" * bool(first) + line[first:start]
    after = line[start + len(marked) : last] + "…" * (last < len(line))
    before, marked, after, text = map(printable, (before, marked, after, label.text))
    return Quotation(number, before, marked, after, text, is_primary)
