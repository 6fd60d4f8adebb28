"""The files of a manuscript: which may be read, and where a token came from."""

import os
import re
from bisect import bisect_right
from pathlib import Path

from derive.core.errors import DeriveError, Span
from derive.core.source import Source, read_bytes
from derive.support import limits
from derive.written.document import Note, Text

MOST_CHARACTERS = 4 * limits.FILE_BYTES  # a file counts each time that it is input
MOST_INPUTS = 10_000
MOST_NOTES = 100

_TOKEN = re.compile(r"\\[a-zA-Z@]+|\\.|[A-Za-z0-9]+|.|", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]")
_OPENER = re.compile(r"(?:\\[a-zA-Z]+ *)?\{(?:\\[a-zA-Z]+ *)? *$")
_TO_CLOSER = re.compile(r"(?:\\[a-zA-Z]+|\\.|[^{}\n\\])*+\}")


class Refused(Exception):
    """A file is not read. The message says why."""


class Files:
    """Each reading of a file has a range of addresses, so one number places a token."""

    def __init__(self, main: Source, folder: Path | None) -> None:
        self.notes: dict[tuple[int, str], Note] = {}
        self.written: dict[str, Source] = {}  # by `filecontents`
        self.sources = {(folder or Path()).resolve() / Path(main.name).name: main}
        self._folder = folder
        self._folders: dict[int, str] = {}
        self._found: dict[object, Source] = {}
        self._bases: list[int] = []
        self._readings: list[Source] = []
        self.size = 0
        self._stretches: list[list[tuple[int, int]]] = []  # of a reading: address, and order there
        self._order = 0

    def find(self, name: str, suffixes: tuple[str, ...], beside: Source) -> Source:
        """In the manuscript's folder, or else in that of the file that asks for it."""
        within = ("", self._folders.get(id(beside), ""))
        if len(self._readings) > MOST_INPUTS or self.size > MOST_CHARACTERS:
            raise Refused(
                f"is past the limit of {MOST_INPUTS:,} inputs and {MOST_CHARACTERS >> 20} MiB"
            )
        key = (name, suffixes, within)
        if key not in self._found:
            self._found[key] = self._find(name, suffixes, within)
        return self._found[key]

    def _find(self, name: str, suffixes: tuple[str, ...], within: tuple[str, ...]) -> Source:
        names = [os.path.normpath(Path(f, name + s)) for f in within for s in suffixes]
        for candidate in names:
            if candidate in self.written:
                return self.written[candidate]
        if self._folder is None:
            raise Refused("is not read, since standard input has no folder")
        root = self._folder.resolve()
        for candidate in names:
            try:
                path = (root / candidate).resolve()
                if not path.is_relative_to(root):
                    raise Refused("is outside the manuscript's folder, and is not read")
                if path not in self.sources and path.is_file():
                    data = read_bytes(path, limits.FILE_BYTES)
                    self.sources[path] = Source.from_bytes(data, str(self._folder / candidate))
                    self._folders[id(self.sources[path])] = str(Path(candidate).parent)
            except (DeriveError, OSError, RuntimeError, ValueError) as error:
                raise Refused(f"cannot be read: {error}") from error
            if path in self.sources:
                return self.sources[path]
        raise Refused("is missing")

    def admit(self, source: Source) -> int:
        """The address of the first character of a new reading."""
        self._bases.append(self.size)
        self._readings.append(source)
        self._stretches.append([])
        self.size += len(source.text) + 1
        return self._bases[-1]

    def turn(self, left: int, to: int) -> None:
        """Reading leaves off at one address, and goes on at another."""
        self._order = max(self._order, self.order(left)) + 1
        self._stretches[bisect_right(self._bases, to) - 1].append((to, self._order))

    def order(self, at: int) -> int:
        """How many characters of the manuscript, with its inputs in place, come before `at`."""
        stretches = self._stretches[bisect_right(self._bases, at) - 1]
        index = bisect_right(stretches, (at, float("inf"))) - 1
        start, order = stretches[index] if index >= 0 else (at, 0)
        return order + at - start

    def locate(self, at: int) -> tuple[Source, int]:
        index = bisect_right(self._bases, at) - 1
        return self._readings[index], at - self._bases[index]

    def text(self, text: str, first: int, last: int) -> Text:
        """`text`, as printed by the tokens from `first` to `last` and the braces around them."""
        source, start = self.locate(first)
        other, end = self.locate(last)
        token = _TOKEN.match(source.text, end if other is source and end > start else start)
        span = _balanced(source.text, start, token.end() if token else start)
        return Text(text, source, span, order=self.order(first))

    def spelling(self, at: int) -> str:
        """Of the command that the author wrote there."""
        place = self.text("", at, at)
        return place.source[place.span][:40]

    def note(self, at: int, message: str) -> None:
        if len(self.notes) > MOST_NOTES:
            return
        if len(self.notes) == MOST_NOTES:
            message = f"there are more notes than these {MOST_NOTES}"
        place = self.text("", at, at)
        self.notes.setdefault((place.span.start, message), Note(place.source, place.span, message))


def _balanced(text: str, start: int, end: int) -> Span:
    opened = closed = 0
    for brace in _BRACE.findall(text, start, min(end, start + 2_000)):
        if brace == "{":
            opened += 1
        elif brace == "}":
            opened, closed = max(opened - 1, 0), closed + (not opened)
    for _ in range(closed):
        if opener := _OPENER.search(text, max(0, start - 40), start):
            start = start if "\n" in text[opener.start() : start] else opener.start()
    for _ in range(opened):
        if closer := _TO_CLOSER.match(text, end, end + 200):
            end = closer.end()
    return Span(start, end)
