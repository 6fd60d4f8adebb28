"""What a fix's edits do to a text."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from derive.core.errors import Diagnostic, Edit, Label, Span
from derive.core.source import Source


class Hunk(Struct, frozen=True):
    """The `old` lines, from the number `line` on, and the `new` lines that take their place."""

    line: int
    old: tuple[str, ...]
    new: tuple[str, ...]


def in_order(edits: Iterable[Edit]) -> list[Edit]:
    """Insertions at one place keep their order, before what replaces the text after it."""
    return sorted(edits, key=lambda edit: (edit.span.start, edit.span.end))


def edited(text: str, edits: Iterable[Edit], within: Span | None = None) -> str:
    """`text`, or the part `within`, after edits that do not overlap."""
    at, end = (within.start, within.end) if within else (0, len(text))
    pieces: list[str] = []
    for edit in in_order(edits):
        assert at <= edit.span.start <= edit.span.end <= end, "edits overlap"
        pieces += (text[at : edit.span.start], edit.text)
        at = edit.span.end
    return "".join(pieces) + text[at:end]


class Shift:
    """Takes an offset of the edited text back to the text as it was."""

    def __init__(self, edits: Iterable[Edit]) -> None:
        self._edits = in_order(edits)
        growth = (len(e.text) - (e.span.end - e.span.start) for e in self._edits)
        before = accumulate(growth, initial=0)
        self._starts = [e.span.start + by for e, by in zip(self._edits, before, strict=False)]

    def back(self, offset: int) -> int:
        """New text goes back to the start of what it replaced."""
        index = bisect_right(self._starts, offset) - 1
        if index < 0:
            return offset
        edit = self._edits[index]
        past = offset - self._starts[index] - len(edit.text)
        return edit.span.start if past < 0 else edit.span.end + past

    def span(self, span: Span) -> Span:
        start = self.back(span.start)
        if span.end <= span.start:
            return Span(start, start)
        index = bisect_right(self._starts, span.end - 1) - 1
        if index >= 0 and span.end <= self._starts[index] + len(self._edits[index].text):
            return Span(start, self._edits[index].span.end)
        return Span(start, self.back(span.end - 1) + 1)

    def error(self, error: Diagnostic) -> Diagnostic:
        related = tuple(Label(self.span(label.span), label.text) for label in error.related)
        if fix := error.fix:
            fix = replace(fix, edits=tuple(Edit(self.span(e.span), e.text) for e in fix.edits))
        return replace(error, span=self.span(error.span), related=related, fix=fix)


def changed_lines(source: Source, edits: Iterable[Edit]) -> Iterator[Hunk]:
    groups: list[tuple[int, int, list[Edit]]] = []
    for edit in in_order(edits):
        first, last = source.position(edit.span.start)[0], source.position(edit.span.end)[0]
        group = [edit]
        if groups and first <= groups[-1][1]:
            first, _, group = groups.pop()
            group.append(edit)
        groups.append((first, last, group))
    for first, last, group in groups:
        lines = Span(source.offset(first), source.offset(last) + len(source.line(last)))
        old, new = source[lines].split("\n"), edited(source.text, group, lines).split("\n")
        while old and new and old[-1] == new[-1]:
            del old[-1], new[-1]
        while old and new and old[0] == new[0]:
            del old[0], new[0]
            first += 1
        yield Hunk(first, tuple(old), tuple(new))
