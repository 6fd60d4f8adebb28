"""Source text in rows of a given width, highlighted."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from derive.core.errors import Span
from derive.core.source import Source
from export.safe import printable
from tui.explorer.drawing.layout import cut_point
from tui.explorer.drawing.palette import Palette

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TEX_COMMENT = re.compile(r"(?<!\\)%[^\n]*")
_TOKEN = re.compile(r"λ|[\w']+|\S")
_TEX_TOKEN = re.compile(r"\\[A-Za-z@]+|\\.|\w+|\S")
_BREAK = re.compile(r".*[;{] |.*[ \t]|.*[,(.]")


class SourceRows:
    """A long line is wrapped, so that all of a span is in view."""

    def __init__(self, source: Source, width: int, keywords: Iterable[str]) -> None:
        self.source = source
        self.width = width
        self.starts: list[int] = []
        start = 0
        for line in source.text.removesuffix("\n").split("\n"):
            self.starts.append(start)
            if len(line) > width or not (line.isascii() and line.isprintable()):
                self.starts += self._breaks(start, start + len(line))
            start += len(line) + 1
        self._end = start - 1
        name = source.name.lower()
        self._is_tex = name.endswith((".tex", ".sty"))
        self._keywords = {*keywords, *(("let", "by") if name.endswith(".drv") else ())}
        comments = (_TEX_COMMENT if self._is_tex else _COMMENT).finditer(source.text)
        self._comments = [edge for found in comments for edge in found.span()]

    def _is_keyword(self, token: str) -> bool:
        return token.startswith("\\") if self._is_tex else token in self._keywords

    def _breaks(self, start: int, end: int) -> Iterator[int]:
        text = self.source.text
        while (stop := cut_point(text, start, end, self.width)) < end:
            found = _BREAK.match(text, start + self.width // 3, stop)
            start = found.end() if found else stop
            yield start

    def row_of(self, offset: int) -> int:
        return bisect_right(self.starts, offset) - 1

    def span(self, row: int) -> Span:
        start = self.starts[row]
        end = self.starts[row + 1] if row + 1 < len(self.starts) else self._end
        return Span(start, end - (end > start and self.source.text[end - 1] == "\n"))

    def column(self, offset: int) -> int:
        return cell_len(printable(self.source.text[self.starts[self.row_of(offset)] : offset]))

    def tokens(self, row: int) -> list[re.Match[str]]:
        span = self.span(row)
        return list(
            (_TEX_TOKEN if self._is_tex else _TOKEN).finditer(
                self.source.text, span.start, span.end
            )
        )

    def offset_at(self, row: int, column: int) -> int:
        """The start of the token at a column, or of the last one before it."""
        starts = [token.start() for token in self.tokens(row)] or [self.starts[row]]
        return max((start for start in starts if self.column(start) <= column), default=starts[0])

    def text(
        self,
        row: int,
        palette: Palette,
        colour: Callable[[Span], Style | None],
        marked: list[tuple[Span, Style]],
    ) -> Text:
        """`colour` gives the style of the variable at a span, if it has one."""
        span = self.span(row)
        raw = self.source[span]
        text = Text(printable(raw))

        def paint(start: int, end: int, style: Style) -> None:
            if start < span.end and end > span.start:
                edges = (raw[: max(0, edge - span.start)] for edge in (start, end))
                text.stylize(style, *(len(printable(before)) for before in edges))

        tokens = self.tokens(row)
        for token in tokens:
            if bisect_right(self._comments, token.start()) % 2:
                paint(*token.span(), palette.faint)
            elif style := colour(Span(*token.span())) or (
                self._is_keyword(token[0]) and palette.keyword
            ):
                paint(*token.span(), style)
        indentation = tokens[0].start() if tokens else span.end
        for place, style in marked:
            paint(max(place.start, indentation), place.end, style)
        return text
