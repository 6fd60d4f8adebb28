r"""The index of the figures that `derive build` has made for the calls of `\derivation`.

derive.sty and the audit both find a call's figure in it. Each figure is a line:

    \drvfigure{options}{file}{line width}{name}{what LaTeX checks}% notes for derive build
"""

import re
from collections.abc import Iterator

from msgspec import Struct

FOLDER = "derive-figures"
INDEX = f"{FOLDER}/index.tex"

_START = r"\drvfigure"
_BRACE = re.compile(r"\\.|[{}]")
_NAME = re.compile(r"[A-Za-z0-9-]+")


class FigureCall(Struct, frozen=True):
    r"""`\derivation[options]{file}`, with its macros expanded."""

    options: str
    file: str

    @property
    def key(self) -> str:
        """Calls that differ only in their spaces are the same call."""
        return "".join(f"{self.options}|{self.file}".split())

    def __str__(self) -> str:
        options = f"[{self.options}]" if self.options else ""
        return rf"\derivation{options}{{{self.file}}}"


class IndexEntry(Struct, frozen=True):
    call: FigureCall
    width: str  # of the line that it was made for, as TeX prints it
    name: str
    checks: str
    notes: str

    @property
    def path(self) -> str:
        return f"{FOLDER}/{self.name}.tex"

    def __str__(self) -> str:
        parts = (self.call.options, self.call.file, self.width, self.name, self.checks)
        return _START + "".join(f"{{{part}}}" for part in parts) + f"% {self.notes}"


def read_index(text: str) -> Iterator[IndexEntry]:
    """A line that is not as `derive build` writes it is no entry."""
    for line in text.splitlines():
        if line.startswith(_START + "{"):
            groups, rest = _groups(line.removeprefix(_START))
            if len(groups) == 5 and _NAME.fullmatch(groups[3]):
                options, file, width, name, checks = groups
                notes = rest.removeprefix("%").strip()
                yield IndexEntry(FigureCall(options, file), width, name, checks, notes)


def files_for(index: str, call: FigureCall) -> list[str]:
    """The call's figures, one for each width, as paths from the main file's folder."""
    return [entry.path for entry in read_index(index) if entry.call.key == call.key]


def _groups(text: str) -> tuple[list[str], str]:
    """The braced groups that `text` starts with, and what follows them."""
    groups: list[str] = []
    depth = start = 0
    for brace in _BRACE.finditer(text):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if depth == 0:
            groups.append(text[start + 1 : brace.start()])
            start = brace.end()
            if not text.startswith("{", start):
                break
    return groups, text[start:]
