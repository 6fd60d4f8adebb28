"""Where a manuscript's files are: in a folder, or in an archive that is read in memory."""

import gzip
import io
import json
import os
import posixpath
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Protocol

from derive.core.errors import DeriveError, LimitError
from derive.core.source import Source, read_bytes
from derive.support import limits

ARCHIVE_BYTES = 256 * 2**20  # packed, and unpacked
MOST_FILES = 20_000  # in an archive, or in a folder that is searched for its main file

_ARCHIVES = (".zip", ".tar", ".tgz", ".gz")
_PICTURES = (".pdf", ".png", ".jpg", ".jpeg", ".eps")
_COMMENT = re.compile(r"(?<!\\)%.*")
_CLASS = re.compile(r"\\document(?:class|style)\s*(?:\[[^\]]*\])?\s*\{\s*([^{}\s]*)")
_INPUT = re.compile(r"\\(?:input|include|subfile)\s*\{([^{}]*)\}")
_DAMAGED = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, ValueError)


class Refused(Exception):
    """A file is not read. The message says why, and follows the file's name."""


class Folder(Protocol):
    """The files that a manuscript may read. Paths start at the main file's folder."""

    root: str  # the folder that nothing leaves
    others: list[str]  # main files that were passed over

    def key(self, path: str) -> str:
        """The same for all paths to one file. Raises `Refused` if it is outside the root."""

    def read(self, path: str) -> Source | None:
        """None if there is no such file."""


class DiskFolder:
    def __init__(self, base: Path, root: Path | None = None) -> None:
        self._base, self._root = base, (root or base).resolve()
        self.root = os.path.relpath(self._root, base.resolve())
        self.others: list[str] = []

    def key(self, path: str) -> str:
        real = (self._base / path).resolve()
        if not real.is_relative_to(self._root):
            raise Refused("is outside the manuscript's folder (`--root` names a wider one)")
        return str(real)

    def read(self, path: str) -> Source | None:
        real = Path(self.key(path))
        if not real.is_file():
            return None
        name = os.path.normpath(self._base / path)
        return Source.from_bytes(read_bytes(real, limits.FILE_BYTES), name)


class ArchiveFolder:
    def __init__(self, name: str, members: dict[str, bytes], base: str = "") -> None:
        self._name, self._members, self._base = name, members, base
        top = posixpath.commonpath([posixpath.dirname(member) for member in members])
        self.root = posixpath.relpath(f"/{top}", f"/{base}")
        self.others: list[str] = []

    def key(self, path: str) -> str:
        member = posixpath.normpath(posixpath.join(self._base, path))
        if member.startswith(("/", "../")):
            raise Refused("is outside the archive")
        return member

    def read(self, path: str) -> Source | None:
        data = self._members.get(member := self.key(path))
        return None if data is None else Source.from_bytes(data, f"{self._name}/{member}")


def is_bundle(path: str) -> bool:
    """Whether it names a folder, an archive, or a file in an archive."""
    return _is_folder(path) or _archive_in(Path(path)) is not None


def open_manuscript(path: str, root: str | None = None) -> tuple[Source, Folder]:
    """From a `.tex` file, a folder, an archive, or `paper.zip/main.tex`."""
    given = Path(path)
    if archive := _archive_in(given):
        if root is not None:
            raise DeriveError("`--root` is for files on disk: all of an archive may be read")
        return _open_archive(archive, given.relative_to(archive).as_posix())
    others: list[str] = []
    if _is_folder(path):
        root = path if root is None else root
        main, others = _main_file(path, DiskFolder(given), _tex_files(given))
        path = str(given := given / main)
    if root is not None and not given.resolve().is_relative_to(Path(root).resolve()):
        raise DeriveError(f"{path} is not inside {root}, which `--root` names")
    source = Source.from_bytes(read_bytes(path, limits.FILE_BYTES), path)
    folder = DiskFolder(given.parent, None if root is None else Path(root))
    folder.others = others
    return source, folder


def _archive_in(path: Path) -> Path | None:
    named = (p for p in (path, *path.parents) if p.name.lower().endswith(_ARCHIVES))
    return next((p for p in named if not _is_folder(p)), None)


def _is_folder(path: str | Path) -> bool:
    try:
        return bool(path) and Path(path).is_dir()
    except OSError:  # reading it will say why
        return False


def _open_archive(path: Path, main: str) -> tuple[Source, Folder]:
    name, members = str(path), _members(path)
    if not members:
        raise DeriveError(f"{name} has no .tex file")
    others: list[str] = []
    if main == ".":
        names = sorted(member for member in members if _is_tex(member))
        main, others = _main_file(name, ArchiveFolder(name, members), names)
    folder = ArchiveFolder(name, members, posixpath.dirname(main))
    folder.others = others
    if main not in members or not (source := folder.read(posixpath.basename(main))):
        raise DeriveError(f"{name} has no file {main}")
    return source, folder


def _members(path: Path) -> dict[str, bytes]:
    data = read_bytes(path, ARCHIVE_BYTES)
    try:
        if len(data) <= ARCHIVE_BYTES and data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(ARCHIVE_BYTES + 1)
        if len(data) > ARCHIVE_BYTES:
            raise _too_large(path)
        if data.startswith(b"PK"):
            entries = _zipped(data)
        elif data[257:262] == b"ustar":
            entries = _tarred(data)
        elif path.name.lower().endswith(".gz") and b"\\" in data:
            entries = iter([("main.tex", data)])  # as arXiv gives a manuscript of one file
        else:
            raise DeriveError(f"{path} is neither a zip nor a tar archive")
        return _kept(path, entries)
    except (*_DAMAGED, NotImplementedError, RuntimeError) as error:
        raise DeriveError(f"cannot unpack {path}: {error or 'it is cut short'}") from error


def _kept(path: Path, entries: Iterable[tuple[str, bytes | None]]) -> dict[str, bytes]:
    members: dict[str, bytes] = {}
    size = 0
    for count, (name, data) in enumerate(entries):
        size += len(data or b"")
        if count >= MOST_FILES or size > ARCHIVE_BYTES:
            raise _too_large(path)
        name = posixpath.normpath(name.replace("\\", "/"))
        if data is not None and not name.startswith(("/", "../")):
            members[name] = data
    return members


def _zipped(data: bytes) -> Iterator[tuple[str, bytes | None]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for entry in archive.infolist():
            is_link = entry.external_attr >> 28 == 0o12
            if entry.is_dir() or is_link or entry.filename.lower().endswith(_PICTURES):
                yield entry.filename, None
                continue
            # The other methods unpack a whole block at once, however large it is.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(f"{entry.filename} is not packed with zip's usual method")
            if entry.flag_bits & 1:
                raise ValueError("it has a password")
            with archive.open(entry) as file:
                yield entry.filename, file.read(limits.FILE_BYTES + 1)


def _tarred(data: bytes) -> Iterator[tuple[str, bytes | None]]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for entry in archive:
            is_wanted = entry.isfile() and not entry.name.lower().endswith(_PICTURES)
            file = archive.extractfile(entry) if is_wanted else None
            yield entry.name, file.read(limits.FILE_BYTES + 1) if file else None


def _too_large(path: Path) -> LimitError:
    return LimitError(
        f"{path} is past the limit for an archive: {ARCHIVE_BYTES >> 20} MiB, packed or unpacked, "
        f"and {MOST_FILES:,} files"
    )


def _is_tex(path: str) -> bool:
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts)
    return path.lower().endswith(".tex") and not is_hidden


def _tex_files(folder: Path) -> list[str]:
    def walk() -> Iterator[str]:
        for parent, folders, files in os.walk(folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            yield from (Path(parent, name).relative_to(folder).as_posix() for name in files)

    names = list(islice(walk(), MOST_FILES + 1))
    if len(names) > MOST_FILES:
        raise LimitError(f"{folder} has more than {MOST_FILES:,} files: name the main file")
    return sorted(filter(_is_tex, names))


def _text(folder: Folder, path: str) -> str:
    """Empty for a file that cannot be read, which is reported if the manuscript inputs it."""
    try:
        source = folder.read(path)
    except (DeriveError, Refused, OSError, RuntimeError):
        return ""
    return source.text if source else ""


def _declared(folder: Folder) -> list[str]:
    """The main files that arXiv's `00README` names."""
    found = re.findall(r"(\S+)[ \t]+toplevelfile", _text(folder, "00README.XXX"))
    try:
        sources = json.loads(_text(folder, "00README.json"))["sources"]
        return found + [str(s["filename"]) for s in sources if s.get("usage") == "toplevel"]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return found


def _main_file(name: str, folder: Folder, paths: list[str]) -> tuple[str, list[str]]:
    """The one to audit, and the other documents beside it."""
    if not paths:
        raise DeriveError(f"{name} has no .tex file")
    classes: dict[str, str] = {}
    inputs: set[str] = set()
    for path in paths:
        text = _COMMENT.sub("", _text(folder, path))
        own = {posixpath.join(posixpath.dirname(path), n) for n in _INPUT.findall(text)}
        inputs |= {posixpath.normpath(n).removesuffix(".tex") for n in own}
        if found := _CLASS.search(text):
            classes[path] = found[1]
        elif "\\begin{document}" in text:  # its class is in a preamble that it inputs
            classes[path] = ""
    roots = [path for path in paths if path.removesuffix(".tex") not in inputs]
    documents = [path for path in roots if path in classes]
    whole = [path for path in documents if classes[path] not in ("subfiles", "standalone")]
    choices = whole or documents or roots or paths
    declared = [path for path in _declared(folder) if path in paths]
    usual = [path for path in choices if posixpath.basename(path).lower() == "main.tex"]
    for chosen in (declared, choices, usual):
        if len(chosen) == 1:
            return chosen[0], [path for path in whole if path != chosen[0]]
    listed = ", ".join(choices[:8]) + (", …" if choices[8:] else "")
    raise DeriveError(
        f"{name} has several files that may be the main one ({listed}): "
        f"name one, as in {posixpath.join(name, choices[0])}"
    )
