"""An error as text: the source line, a mark under the place, the cause, and what to try."""

from collections.abc import Callable, Iterator
from typing import Literal, TypeAlias

from derive.core.edits import changed_lines
from derive.core.errors import Diagnostic, Fix, Label
from derive.core.source import Source
from export.safe import cells, printable

Tone: TypeAlias = Literal["error", "margin", "strong", "new"]
Paint: TypeAlias = Callable[[str, Tone], str]
Sign: TypeAlias = Literal["-", "+", "…"]

_SIGNS: dict[Sign, Tone] = {"-": "error", "+": "new", "…": "margin"}
_WINDOW = 120  # characters shown of a very long line
_MOST_CHANGED = 24  # lines shown of a mend


def _unpainted(text: str, tone: Tone) -> str:
    return text


def format_error(source: Source, error: Diagnostic, paint: Paint = _unpainted) -> str:
    line, column = source.position(error.span.start)
    primary = Label(error.span, error.label)
    by_line: dict[int, list[Label]] = {}
    for label in sorted((primary, *error.related), key=lambda label: label.span.start):
        by_line.setdefault(source.position(label.span.start)[0], []).append(label)
    changes = mend_lines(source, error.fix) if error.fix else []
    pad = " " * len(str(max(*by_line, *(number or 0 for number, _, _ in changes), 1)))
    bar = paint(f"{pad} |", "margin")
    out = [
        paint(f"error[{error.code}]", "error") + paint(f": {printable(error.message)}", "strong"),
        f"{paint(f'{pad}-->', 'margin')} {printable(source.name)}:{line}:{column}",
        bar,
    ]
    if error.file:  # a finding of an audit, which editors and CI pick up by how it begins
        kind = paint(error.code, "error")
        said = paint(f": {printable(error.message)}", "strong")
        out[:2] = [f"{printable(source.name)}:{line}:{column}: {kind}{said}"]
    previous = min(by_line) - 1
    for number, labels in by_line.items():
        if number > previous + 1:
            out.append(paint("...", "margin"))
        previous, shown = number, None
        for label, (text, indent, width) in zip(
            labels, _marks(source, number, labels), strict=True
        ):
            if text != shown:
                out.append(f"{paint(f'{number:>{len(pad)}} |', 'margin')} {text}".rstrip())
                shown = text
            mark = f"{('^' if label is primary else '-') * width} {printable(label.text)}".rstrip()
            out.append(
                f"{bar} {' ' * indent}{paint(mark, 'error' if label is primary else 'margin')}"
            )
    remarks = [("note", note) for note in error.notes]
    if source.encoding_is_guessed and not source.line(line).isascii():
        remarks.append(("note", "the file is not UTF-8, and was read as Windows-1252"))
    if error.help:
        remarks.append(("help", error.help))
    if remarks:
        out.append(bar)
    for kind, remark in remarks:
        text = printable(remark).replace("\n", f"\n{pad}         ")
        out.append(f"{paint(f'{pad} =', 'margin')} {paint(kind, 'strong')}: {text}")
    for place, sign, text in changes:
        change = paint(f"{sign} {text}".rstrip(), _SIGNS[sign])
        out.append(f"{paint(str(place or '').rjust(len(pad)), 'margin')} {change}")
    return "\n".join(out)


def mend_lines(source: Source, fix: Fix) -> list[tuple[int | None, Sign, str]]:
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


def _marks(source: Source, number: int, labels: list[Label]) -> Iterator[tuple[str, int, int]]:
    """For each label, the line as it is shown, and the indent and the width of its mark."""
    line, offset = source.line(number), source.offset(number)
    for label in labels:
        start, end = label.span.start - offset, label.span.end - offset
        first, last = _window(line, start)
        before = printable(("…" if first else "") + line[first:start])
        text = before + printable(line[start:last]) + ("…" if last < len(line) else "")
        yield text, cells(before), max(1, cells(printable(line[start : min(end, last)].rstrip())))
