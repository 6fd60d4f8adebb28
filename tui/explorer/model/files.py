"""The file that is open, and the files that could be."""

import filecmp
import os
import stat
from pathlib import Path
from typing import Unpack

from msgspec import Struct
from msgspec.structs import replace

import corpus
from derive.api.checking import audit_file, check_bytes, is_bundle, is_certificate, written_kind
from derive.core.report import Report
from derive.core.source import read_bytes
from derive.support import limits
from tui.options import Checking

_MOST_ENTRIES = 20_000  # of a folder, that are looked at
_HEAD = 4096

Stamp = tuple[int, int, int]


class OpenFile(Struct, frozen=True):
    """Content with the options that it is checked under. Input from a pipe has no `path`."""

    name: str
    data: bytes
    path: Path | None = None
    stamp: Stamp | None = None
    calculus: Checking = {}

    @classmethod
    def read(cls, path: Path, name: str, calculus: Checking) -> "OpenFile":
        stamp = stamp_of(path)  # first, so that a write during the reading is seen later
        data = read_bytes(path, limits.CERTIFICATE_BYTES)
        return cls(name, data, path if stamp else None, stamp, calculus)

    @property
    def is_certificate(self) -> bool:
        return is_certificate(self.data, self.name)

    @property
    def is_drv(self) -> bool:
        return written_kind(self.data, self.name) == "drv"

    @property
    def is_packaged(self) -> bool:
        return self.path is not None and self.path.resolve().is_relative_to(corpus.FOLDER.resolve())

    def under(self, **calculus: Unpack[Checking]) -> "OpenFile":
        return replace(self, calculus={**self.calculus, **calculus})

    def check(self) -> Report:
        """A manuscript's other files are found from its name, so that must be a true path."""
        if self.path and is_bundle(self.argument):
            return audit_file(self.argument, **self.calculus)
        return check_bytes(self.data, self.argument if self.path else self.name, **self.calculus)

    @property
    def argument(self) -> str:
        """As a command line would have it."""
        if self.path is None:
            return "-" if self.name == "<stdin>" else self.name
        return self.name if Path(self.name).absolute() == self.path.absolute() else str(self.path)


def stamp_of(path: Path) -> Stamp | None:
    """Changes when a regular file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    is_regular = stat.S_ISREG(status.st_mode)
    return (status.st_mtime_ns, status.st_size, status.st_ino) if is_regular else None


class FileEntry(Struct, frozen=True):
    path: Path
    name: str
    description: str = ""


def _entry(path: Path, name: str) -> FileEntry:
    """It is described by its first line, if that is a comment."""
    line = _head(path).decode("utf-8-sig", "replace").partition("\n")[0]
    is_comment = line.startswith(("//", "%", "#"))
    return FileEntry(path, name, line.lstrip("/%#").strip() if is_comment else "")


def _packaged() -> list[Path]:
    return [path for path in corpus.every_file() if _opens(path)]


def examples(prefix: str = "") -> list[FileEntry]:
    paths = _packaged()
    return [_entry(path, f"{prefix}{path.relative_to(corpus.FOLDER).as_posix()}") for path in paths]


def exercises() -> list[FileEntry]:
    """The graded exercises, the easiest first."""
    return [_entry(path, path.stem) for path in _packaged() if path.parent.name == "prove"]


def example_name(path: Path) -> str:
    """The name of the example that a file would be a copy of."""
    return f"{path.absolute().parent.name}/{path.name}"


def examples_besides(entries: list[FileEntry]) -> list[FileEntry]:
    """The examples of which there is no unchanged copy among the entries."""
    copies = {example_name(entry.path): entry.path for entry in entries}
    found = examples("example: ")
    return [e for e in found if not _is_copy(copies.get(example_name(e.path)), e.path)]


def _is_copy(path: Path | None, original: Path) -> bool:
    try:
        return path is not None and filecmp.cmp(path, original, shallow=False)
    except OSError:
        return False


def entries_in(folder: Path) -> list[FileEntry]:
    """The user's own files, and then copies of the examples, in the examples' order."""
    rank = {example_name(path): i for i, path in enumerate(_packaged())}
    return sorted(_found_in(folder), key=lambda entry: rank.get(example_name(entry.path), -1))


def _found_in(folder: Path) -> list[FileEntry]:
    """The files that can be opened in and under a folder, the nearest first."""
    found: list[FileEntry] = []
    folders, left = [folder], _MOST_ENTRIES
    for current in folders:
        for entry in _listed(current)[:left]:
            left -= 1
            path = Path(entry.path)
            if entry.is_dir(follow_symlinks=False):
                folders.append(path)
            elif _opens(path):
                found.append(_entry(path, path.relative_to(folder).as_posix()))
        if not left:
            break
    return found


def _listed(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return sorted((e for e in entries if e.name[0] != "."), key=lambda e: e.name)
    except OSError:
        return []


def _opens(path: Path) -> bool:
    if path.suffix not in (*corpus.SUFFIXES, ".drv", ".tex", ".rules", ".json") or not stamp_of(
        path
    ):
        return False
    return path.suffix != ".json" or b"derive-certificate" in _head(path)


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError:
        return b""
