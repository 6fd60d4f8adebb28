r"""The calls of `\derivation` in a manuscript, each with the width of its line.

The manuscript's text says what is asked for now, and LaTeX's last run says how wide the lines
were. Before the first run, the index remembers that, or else the document class suggests it.
"""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec import Struct

from derive.core.figure_index import FigureCall, IndexEntry
from derive.core.source import Source, read_bytes
from derive.support import limits
from derive.written.tex.engine import figure_calls
from tui.build.keys import Lengths, fits_any_line, is_literal

_CLASS = re.compile(r"^[^%\n]*\\documentclass\s*(\[[^]]*\])?\s*\{([^}]*)\}", re.MULTILINE)
_RECORDED = re.compile(r"^(.*)\n(.*)\n((?:[0-9]{1,5}\.[0-9]+pt ?){4})$", re.MULTILINE)
# By a word among the class and its options. The first that occurs counts.
_GUESSES = {
    "169": Lengths(398, 398, 398, 244),
    "beamer": Lengths(307, 307, 307, 260),
    "sigplan": Lengths(240, 240, 504, 646),
    "sigconf": Lengths(241, 241, 506, 626),
    "IEEEtran": Lengths(252, 252, 516, 672),
    "twocolumn": Lengths(229, 229, 469, 550),
    "acmart": Lengths(395, 395, 395, 574),
    "llncs": Lengths(347, 347, 347, 549),
    "lipics": Lengths(398, 398, 398, 631),
}
_ARTICLE = Lengths(345, 345, 345, 550)


class Wanted(Struct, frozen=True):
    """A figure that the manuscript needs. Only LaTeX's run shows one that has no `place`."""

    call: FigureCall
    lengths: Lengths
    place: str | None
    is_guessed: bool = False  # its lengths

    @property
    def width(self) -> str:
        """As the index has it: in whole points, as a figure is laid out."""
        return "0pt" if fits_any_line(self.call) else f"{int(self.lengths.linewidth)}pt"


class Usage(Struct):
    """What the index remembers of a figure: the manuscripts that call for it in their text, those
    that do so only when LaTeX runs, and the lengths that it was made for."""

    text: set[str]
    run: set[str]
    lengths: Lengths

    @classmethod
    def of(cls, entry: IndexEntry) -> "Usage":
        text, run, lengths = json.loads(entry.notes)
        return cls(set(text), set(run), Lengths(*lengths))

    def __str__(self) -> str:
        return json.dumps([sorted(self.text), sorted(self.run), self.lengths])


def wanted(manuscript: Path, record: Path, index: Sequence[IndexEntry]) -> list[Wanted]:
    """`manuscript` is in the current folder, and `record` is the file that derive.sty writes."""
    source = Source.from_bytes(read_bytes(manuscript, limits.FILE_BYTES), manuscript.name)
    written = [x for x in figure_calls(source, Path()) if is_literal(x[0])]
    recorded = list(_recorded(record))
    built = [(entry.call, Usage.of(entry)) for entry in index]
    lengths = _by_key([(c, x.lengths) for c, x in built if manuscript.name in x.text | x.run])
    lengths |= _by_key(recorded)
    guess = _guess(source)
    found = [
        Wanted(call, each, f"{file.name}:{line}", call.key not in lengths)
        for call, file, line in written
        for each in lengths.get(call.key, [guess])
    ]
    # A record that is older than the text may have calls that have since been changed.
    files = {manuscript, *(Path(file.name) for _, file, _ in written)}
    if not _is_newer(record, files):
        recorded = [(call, notes.lengths) for call, notes in built if manuscript.name in notes.run]
    found += (Wanted(call, each, None) for call, each in recorded)
    unique: dict[tuple[str, str], Wanted] = {}
    for figure in found:
        unique.setdefault((figure.call.key, figure.width), figure)
    return list(unique.values())


def _recorded(record: Path) -> Iterator[tuple[FigureCall, Lengths]]:
    """A run that was stopped may have left the last call unfinished."""
    text = record.read_text("utf-8", "replace") if record.is_file() else ""
    for options, file, lengths in _RECORDED.findall(text):
        points = (float(length) for length in lengths.split("pt")[:4])
        yield FigureCall(options.strip(), file.strip()), Lengths(*points)


def _by_key(calls: Sequence[tuple[FigureCall, Lengths]]) -> dict[str, list[Lengths]]:
    lengths: dict[str, list[Lengths]] = {}
    for call, each in calls:
        lengths.setdefault(call.key, []).append(each)
    return lengths


def _is_newer(record: Path, files: set[Path]) -> bool:
    times = (file.stat().st_mtime_ns for file in files if file.is_file())
    return record.is_file() and record.stat().st_mtime_ns >= max(times, default=0)


def _guess(source: Source) -> Lengths:
    found = _CLASS.search(source.text)
    words = " ".join(found.groups("")) if found else ""
    return next((lengths for word, lengths in _GUESSES.items() if word in words), _ARTICLE)
