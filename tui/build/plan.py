"""Compares what a manuscript asks for with what is built, and brings the files up to date."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

import click
from msgspec.structs import replace

import export
from derive.core.errors import DeriveError
from derive.core.figure_index import INDEX, FigureCall, IndexEntry, read_index
from derive.core.source import read_bytes
from derive.support import limits
from derive.support.progress import advance
from tui import console
from tui.build import calls
from tui.build.calls import Usage, Wanted
from tui.build.folder import BuiltFile, digest
from tui.build.keys import file_of, keys_of, sources_of, with_lengths

# Not imported from export.latex, which would load the layout.
PACKAGE = Path(export.__file__).parent / "latex" / "derive.sty"

_NEEDS = re.compile(r"\\drvneeds\{(\w+)\}")
_RIVALS = {"ebproof": "bussproofs", "bussproofs": "ebproof"}  # they cannot both be loaded
_SAFE_PATH = re.compile(r"[^\\{}%#~$&^]+")  # for TeX to read


class Build:
    """Of a manuscript in the current folder. Unless it `writes`, it only finds what is `stale`."""

    def __init__(self, manuscript: Path, record: Path, *, writes: bool) -> None:
        self.stale: list[str] = []
        self.made = 0
        self.status = 0
        self._manuscript = manuscript.name
        self._writes = writes
        self._package, self._index = BuiltFile(PACKAGE.name), BuiltFile(INDEX)
        entries = list(read_index(self._index.text))
        self._built = {(entry.call.key, entry.width): entry for entry in entries}
        self.wanted = calls.wanted(manuscript, record, entries)
        self._source = cache(_read_source)

    def run(self) -> None:
        """A figure that cannot be made is reported, and keeps the file that it had."""
        if self._writes:
            self._package.require_ours()
            self._index.require_ours()
        if self._package.text != _package():
            self.stale.append(PACKAGE.name)
            if self._writes:
                self._package.write(_package())
        entries = {key: _without(entry, self._manuscript) for key, entry in self._built.items()}
        failed: set[str] = set()
        try:
            for done, figure in enumerate(self.wanted):
                advance("building, figure", done, len(self.wanted))
                key = (figure.call.key, figure.width)
                try:
                    entries[key] = self._updated(figure, entries.get(key))
                except (DeriveError, click.UsageError) as error:
                    self._report(figure, error)
                    failed.add(figure.call.key)
        except KeyboardInterrupt:
            failed = {key for key, _ in self._built}
            raise
        finally:
            entries |= {key: entry for key, entry in self._built.items() if key[0] in failed}
            if self._writes:
                self._write_index(list(entries.values()))

    def _report(self, figure: Wanted, error: DeriveError | click.UsageError) -> None:
        is_ours = isinstance(error, DeriveError)
        said = str(error) if isinstance(error, DeriveError) else error.format_message()
        console.fail(f"{figure.place or self._manuscript}: {figure.call}: {said}")
        self.status = max(self.status, getattr(error, "status", 2) if is_ours else 2)

    def _updated(self, figure: Wanted, old: IndexEntry | None) -> IndexEntry:
        call = figure.call
        keys = with_lengths(keys_of(call), figure.lengths)
        sources = {name: self._source(name) for name in sources_of(call)}
        inputs = digest(_release(), file_of(call), repr(keys), *sources.values())
        entry = old or IndexEntry(call, figure.width, _name(call, figure.width), "", "")
        file, packages = BuiltFile(entry.path), tuple(_NEEDS.findall(entry.checks))
        if old is None or file.inputs != inputs:
            self.stale.append(f"{figure.place or self._manuscript}: {call}")
            if not self._writes:
                return entry
            from tui.build.figures import make  # a build that changes nothing needs no layout

            file.require_ours()
            made = make(file_of(call), keys)
            file.write(made.latex, inputs)
            self.made, packages = self.made + 1, made.packages
            for note in made.notes:
                console.message(f"note: {figure.place or self._manuscript}: {note}")
        notes = Usage.of(old) if old else Usage(set(), set(), figure.lengths)
        notes.lengths = figure.lengths
        (notes.text if figure.place else notes.run).add(self._manuscript)
        return replace(entry, checks="".join(_checks(sources, packages)), notes=str(notes))

    def _write_index(self, entries: list[IndexEntry]) -> None:
        """A figure that no manuscript asks for any longer is deleted."""
        used = [entry for entry in entries if (x := Usage.of(entry)).text or x.run]
        used.sort(key=lambda entry: (entry.call.key, float(entry.width.removesuffix("pt"))))
        lines = ["% The figures that are built, for derive.sty.", *map(str, used), *_loading(used)]
        if (text := "".join(f"{line}\n" for line in lines)) != self._index.text:
            self._index.write(text)
        for entry in set(entries) - set(used):
            BuiltFile(entry.path).delete()


@cache
def _package() -> str:
    return PACKAGE.read_text("utf-8")


@cache
def _release() -> str:
    """Another release of derive may draw a figure otherwise."""
    return digest(version("coeffect-derive"), _package())


def _read_source(name: str) -> bytes:
    if not name.isprintable():
        raise DeriveError(f"{name!r} is not the name of a file")
    return read_bytes(name, limits.CERTIFICATE_BYTES)


def _name(call: FigureCall, width: str) -> str:
    stem = re.sub(r"[^a-z0-9]+", "-", Path(call.file).stem.lower()).strip("-")[:30]
    return f"{stem or ('figure' if call.file else 'rules')}-{digest(call.key, width)[:8]}"


def _without(entry: IndexEntry, manuscript: str) -> IndexEntry:
    notes = Usage.of(entry)
    notes.text.discard(manuscript)
    notes.run.discard(manuscript)
    return replace(entry, notes=str(notes))


def _checks(sources: dict[str, bytes], packages: tuple[str, ...]) -> Iterator[str]:
    """MD5 is the one digest of a file that TeX can take."""
    for name, content in sources.items():
        if _SAFE_PATH.fullmatch(name):
            md5 = hashlib.md5(content, usedforsecurity=False).hexdigest().upper()
            yield rf"\drvsource{{{name}}}{{{md5}}}"
    yield from (rf"\drvneeds{{{name}}}" for name in packages)


def _loading(entries: list[IndexEntry]) -> Iterator[str]:
    """Of two packages that clash, the author must load the one that a manuscript needs."""
    packages = {name for entry in entries for name in _NEEDS.findall(entry.checks)}
    for name in sorted(name for name in packages if _RIVALS.get(name) not in packages):
        loading = rf"\RequirePackage{{{name}}}"
        rival = _RIVALS.get(name)
        yield rf"\ifcsname ver@{rival}.sty\endcsname\else{loading}\fi" if rival else loading
