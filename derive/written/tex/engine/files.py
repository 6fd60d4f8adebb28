"""The files of a manuscript: which may be read, and where a token came from."""

import posixpath
import re
from bisect import bisect_right
from pathlib import Path

from msgspec import Struct

from derive.core.errors import DeriveError, Span
from derive.core.source import Source
from derive.support import limits
from derive.written.document import Note, Text
from derive.written.tex.engine.folders import Folder, Refused

MOST_CHARACTERS = 4 * limits.FILE_BYTES  # a file counts each time that it is input
MOST_INPUTS = 10_000
MOST_NOTES = 100

_TOKEN = re.compile(r"\\[a-zA-Z@]+|\\.|[A-Za-z0-9]+|.|", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]")
_OPENER = re.compile(r"(?:\\[a-zA-Z]+ *)?\{(?:\\[a-zA-Z]+ *)? *$")
_TO_CLOSER = re.compile(r"(?:\\[a-zA-Z]+|\\.|[^{}\n\\])*+\}")


class Missing(Refused):
    """There is no such file."""


class Heading(Struct):
    """A section or a float. Its name is known only once its heading or caption is printed."""

    name: str = ""
    outer: "Heading | None" = None


class Files:
    """Each reading of a file has a range of addresses, so one number places a token."""

    def __init__(self, main: Source, folder: Folder | None) -> None:
        self.notes: dict[tuple[int, str], Note] = {}
        self.sources = {_key(folder, Path(main.name).name): main}
        self.size = 0
        self._folder = folder
        self._written: dict[str, tuple[Source, bool]] = {}  # by `filecontents`
        self._folders: dict[int, str] = {}  # of each source
        self._found: dict[object, Source] = {}
        self._bases: list[int] = []
        self._first: dict[int, int] = {}  # the base of each source's first reading
        self._readings: list[Source] = []
        self._stretches: list[list[tuple[int, int]]] = []  # of a reading: address, and order there
        self._order = 0
        self._parts = [(-1, Heading())]  # with the order at which each begins

    def find(self, name: str, suffixes: tuple[str, ...], beside: Source) -> Source:
        """For a `% derive:` comment: beside the file that has it, or else beside the main file."""
        return self.search(name, suffixes, (self._folders.get(id(beside), ""), ""))

    def search(self, name: str, suffixes: tuple[str, ...], within: tuple[str, ...]) -> Source:
        """In those folders, and then in the root."""
        if len(self._readings) > MOST_INPUTS or self.size > MOST_CHARACTERS:
            raise Refused(
                f"is past the limit of {MOST_INPUTS:,} inputs and {MOST_CHARACTERS >> 20} MiB"
            )
        key = (name, suffixes, within)
        if key not in self._found:
            self._found[key] = self._search(name, suffixes, within)
        return self._found[key]

    def _search(self, name: str, suffixes: tuple[str, ...], within: tuple[str, ...]) -> Source:
        folder = self._folder
        within = (*within, folder.root) if folder and not name.startswith("..") else within
        paths = [posixpath.normpath(posixpath.join(f, name + s)) for s in suffixes for f in within]
        refusal: Refused = Missing("is missing")
        for path in paths:
            try:
                written, overwrites = self._written.get(path, (None, False))
                if source := written if overwrites else self._read(path) or written:
                    return source
            except Refused as reason:
                refusal = reason
            except (DeriveError, OSError, RuntimeError, ValueError) as error:
                raise Refused(f"cannot be read: {error}") from error
        raise refusal if folder else Missing("is not read, since standard input has no folder")

    def _read(self, path: str) -> Source | None:
        if self._folder is None:
            return None
        key = self._folder.key(path)
        if key not in self.sources and (source := self._folder.read(path)):
            self.sources[key] = source
            self._folders[id(source)] = posixpath.dirname(path)
        return self.sources.get(key)

    def write(self, path: str, source: Source, overwrites: bool) -> None:
        if overwrites or path not in self._written:
            self._written[path] = source, overwrites
            self._found.clear()

    def begin_part(self, at: int, part: Heading) -> None:
        self._parts.append((max(self.order(at), self._parts[-1][0]), part))

    @property
    def current_part(self) -> Heading:
        return self._parts[-1][1]

    def part(self, order: int) -> str:
        """The figure or section that has that place, as in `section 3.2 (Sharing)`."""
        part = self._parts[bisect_right(self._parts, order, key=lambda p: p[0]) - 1][1]
        while not part.name and part.outer:
            part = part.outer
        return part.name

    def admit(self, source: Source) -> int:
        """The address of the first character of a new reading."""
        self._bases.append(self.size)
        self._first.setdefault(id(source), self.size)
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

    def address(self, source: Source, offset: int) -> int:
        """In its first reading. A file that was never read counts as the start of the main one."""
        return self._first[id(source)] + offset if id(source) in self._first else 0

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


def _key(folder: Folder | None, name: str) -> str:
    try:
        return folder.key(name) if folder else name
    except Refused:  # the main file is a link to one elsewhere
        return name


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
