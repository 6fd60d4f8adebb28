"""From text or a file to a report, in whichever language it is written."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike, fspath

from derive import limits
from derive.coe.checker import check_source
from derive.coe.types import SYSTEMS as SYSTEMS
from derive.errors import DeriveError
from derive.report import Report
from derive.source import Source, read_bytes


def check(text: str, *, system: str | None = None, name: str = "<text>") -> Report:
    """Checks a `.coe` program. `system` overrides the program's own `system` line."""
    return _check(Source(text, name), system)


def check_file(path: str | PathLike[str], *, system: str | None = None) -> Report:
    """Checks the program in a file."""
    return check_bytes(read_bytes(path, limits.FILE_BYTES), fspath(path), system=system)


def check_bytes(
    data: bytes,
    name: str,
    *,
    system: str | None = None,
    semiring: str | None = None,
    strategy: str | None = None,
) -> Report:
    return _check(Source.from_bytes(data, name), system)


def _check(source: Source, system: str | None) -> Report:
    if system is not None and system not in SYSTEMS:
        raise DeriveError(f"there is no system `{system}`: choose from {', '.join(SYSTEMS)}")
    with collector_paused():
        return check_source(source, system)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Derivations have no cycles, and scanning them for some would take as long as making them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
