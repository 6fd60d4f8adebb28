"""Writes a file whole or not at all."""

import os
import re
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from derive.core.errors import DeriveError
from derive.core.inputs import is_input

_DESCRIPTORS = re.compile(r"/dev/fd|/proc/(\d+)(/task/\d+)?/fd")
_MOST_LINKS = 40  # as the kernel has it


def write_file(path: Path, data: bytes | str, *, expected: bytes | None = None) -> None:
    """Gives `path` new content, unless it is a file that the command has read.

    To rewrite such a file on purpose, pass what was read from it as `expected`. If the file holds
    anything else by now, someone has saved it meanwhile, and it is left alone.
    """
    if expected is None:
        refuse_to_overwrite(path)
    content = data.encode("utf-8", "replace") if isinstance(data, str) else data
    try:
        if descriptor := _descriptor(path):
            _write_through(descriptor, content)
        elif path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device, which must not be replaced
        elif not _replace(real := Path(os.path.realpath(path)), content, expected):
            _require_unchanged(real, expected)
            _overwrite(real, content)
    except OSError as error:
        raise DeriveError(f"cannot write {path}: {error.strerror}") from error


def refuse_to_overwrite(path: Path) -> None:
    if is_input(path):
        raise DeriveError(f"{path} is the input: choose another name for the output")


def _require_unchanged(path: Path, expected: bytes | None) -> None:
    if expected is not None and not (path.is_file() and path.read_bytes() == expected):
        raise DeriveError(f"{path} has changed meanwhile, and is left as it is")


def _descriptor(path: Path) -> Path | None:
    """The name of the open descriptor that `path` leads to, as /dev/stdout does."""
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        if _DESCRIPTORS.fullmatch(folder.as_posix()) and path.name.isdecimal():
            return folder / path.name
        if not path.is_symlink():
            break
        path = folder / path.readlink()
    return None


def _write_through(name: Path, content: bytes) -> None:
    """Opening it anew would forget the place in the file, and that the shell was told to append."""
    found = _DESCRIPTORS.fullmatch(name.parent.as_posix())
    is_ours = found is not None and found[1] in (None, Path("/proc/self").resolve().name)
    if sys.stdout:
        sys.stdout.flush()
    with open(int(name.name), "wb", closefd=False) if is_ours else name.open("ab") as file:
        file.write(content)


def _replace(path: Path, content: bytes, expected: bytes | None) -> bool:
    """In one step, by a rename. False if a new file could not be all that the old one is."""
    old = None
    if path.exists():
        path.open("ab").close()  # a rename would get past a read-only file
        old = path.stat()
        if old.st_nlink > 1 or not os.access(path.parent, os.W_OK):
            return False
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".derive-")
    temporary = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            if old and not _take_over(temporary, path, old):
                return False
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        temporary.chmod(stat.S_IMODE(old.st_mode) if old else _default_mode())
        _require_unchanged(path, expected)  # as late as can be: the write may have been slow
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    return True


def _take_over(new: Path, path: Path, old: os.stat_result) -> bool:
    """Gives `new` the owner and the attributes of `path`, where that is allowed."""
    made = new.stat()
    try:
        if (made.st_uid, made.st_gid) != (old.st_uid, old.st_gid):
            os.chown(new, old.st_uid, old.st_gid)
    except OSError:
        return False
    with suppress(OSError, AttributeError):  # not every system has attributes
        for key in os.listxattr(path):
            os.setxattr(new, key, os.getxattr(path, key))
    return True


def _default_mode() -> int:
    mask = os.umask(0o022)
    os.umask(mask)
    return 0o666 & ~mask


def _overwrite(path: Path, content: bytes) -> None:
    """In place. The file grows first, so a full disk is met before any old byte is touched."""
    with path.open("r+b", buffering=0) as file:
        old, descriptor = file.readall(), file.fileno()
        try:
            _write_at(descriptor, len(old), content[len(old) :])
            _write_at(descriptor, 0, content[: len(old)])
            os.fsync(descriptor)
            file.truncate(len(content))
        except BaseException:
            file.truncate(len(old))
            with suppress(OSError):  # it stops where the failed write did, if at all
                _write_at(descriptor, 0, old)
            raise


def _write_at(descriptor: int, offset: int, content: bytes) -> None:
    os.lseek(descriptor, offset, os.SEEK_SET)
    rest = memoryview(content)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
