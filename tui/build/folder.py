"""The files that `derive build` keeps beside a manuscript.

The last line of each has a checksum of the lines before it. So a file that someone else wrote, or
has edited, is known as theirs, and is never replaced or deleted.
"""

import hashlib
import re
from pathlib import Path

from derive.core.errors import DeriveError
from export.files import write_file

_SIGNATURE = "% Written by derive build, which keeps its hands off once you edit it. {} {}\n"
_SIGNED = re.compile(r"(.*\n)% Written by derive build, [^\n]* (\S+) (\S+)\n?", re.DOTALL)


def digest(*parts: bytes | str) -> str:
    """The same however a checkout ends its lines."""
    encoded = (x if isinstance(x, bytes) else x.encode("utf-8", "replace") for x in parts)
    return hashlib.sha256(b"\0".join(encoded).replace(b"\r\n", b"\n")).hexdigest()[:12]


class BuiltFile:
    """A file as it is now. `inputs` is the digest of all that it was made from, if it is ours."""

    def __init__(self, name: str) -> None:
        self.path = Path(name)
        try:
            self._found = self.path.read_bytes()
        except FileNotFoundError:
            self._found = b""
        except OSError as error:
            raise DeriveError(f"cannot read {name}: {error.strerror}") from error
        self.exists = self.path.exists() or self.path.is_symlink()
        signed = _SIGNED.fullmatch(self._found.decode("utf-8", "replace").replace("\r\n", "\n"))
        self.text, self.inputs = "", None
        if signed and digest(signed[1]) == signed[3]:
            self.text, self.inputs = signed[1], signed[2]

    def require_ours(self) -> None:
        if self.exists and self.inputs is None:
            raise DeriveError(
                f"{self.path} was edited, or not written by derive build, so it is left as it is: "
                "move or delete it, and build again"
            )

    def write(self, text: str, inputs: str = "-") -> None:
        self.require_ours()
        try:
            self.path.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise DeriveError(
                f"cannot make the folder {self.path.parent}: {error.strerror}"
            ) from error
        signed = text + _SIGNATURE.format(inputs, digest(text))
        write_file(self.path, signed, expected=self._found if self.exists else None)

    def delete(self) -> None:
        if self.inputs is not None:
            self.path.unlink()
