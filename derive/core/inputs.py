"""Remembers which files were read, so that a command never writes over one of its inputs."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_read: ContextVar[set[Path] | None] = ContextVar("read", default=None)


@contextmanager
def tracking_inputs() -> Iterator[None]:
    """Within it, `is_input` knows every file that `source.read_bytes` has read."""
    token = _read.set(set())
    try:
        yield
    finally:
        _read.reset(token)


def note_input(path: Path) -> None:
    if (read := _read.get()) is not None:
        read.add(path.absolute())


def is_input(path: Path) -> bool:
    """Whether `path` is a regular file that was read, by this name or through any link."""
    for source in tuple(_read.get() or ()):  # a copy, since another thread may be reading
        with suppress(OSError):
            if path.samefile(source) and source.is_file():
                return True
    return False
