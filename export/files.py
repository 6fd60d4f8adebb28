"""Writes a file whole or not at all."""

import os
import stat
import tempfile
from pathlib import Path

from derive.core.errors import DeriveError


def write_file(path: Path, data: bytes | str, *, made_from: str | Path | None = None) -> None:
    """Replaces `path` in one step, unless it is the input that `data` was `made_from`."""
    if made_from is not None:
        refuse_to_overwrite(path, Path(made_from))
    content = data.encode("utf-8", "replace") if isinstance(data, str) else data
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device, which must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise DeriveError(f"cannot write {path}: {error.strerror}") from error


def refuse_to_overwrite(path: Path, source: Path) -> None:
    try:
        same = path.samefile(source)
    except OSError:
        return
    if same:
        raise DeriveError(f"{path} is the input: choose another name for the output")


def _replace(path: Path, content: bytes) -> None:
    if path.exists():
        path.open("ab").close()  # a rename would get past a read-only file
        mode = stat.S_IMODE(path.stat().st_mode)
    else:
        mask = os.umask(0o022)
        os.umask(mask)
        mode = 0o666 & ~mask
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".derive-")
    temporary = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        temporary.chmod(mode)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
