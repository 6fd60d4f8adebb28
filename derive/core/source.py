"""Source text: how bytes become text, and how an offset becomes a line and a column."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from os import PathLike
from pathlib import Path

from derive.core.errors import DeriveError, LimitError, Span
from derive.core.inputs import note_input
from derive.support import limits

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)

# What a PDF viewer or a word processor puts in place of what the author typed.
_PASTED = str.maketrans(
    {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
    | {"−": "-", "∗": "*", "′": "'", "″": "''", "’": "'", "ˆ": "^"}
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060\ufeff", "")
    | dict.fromkeys("\x85\u2028\u2029", "\n")
)

_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


class Source:
    """A program's text, normalised so that equal-looking programs are equal."""

    def __init__(self, text: str, name: str = "<text>") -> None:
        if len(text) > limits.FILE_BYTES:
            raise _too_large(name)
        self.text = normalised(text.rstrip("\x1a"), name)
        self.name = name
        self.encoding_is_guessed = False

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> "Source":
        """From UTF-8, UTF-16, UTF-32 or Windows-1252. A damaged character becomes U+FFFD."""
        if len(data) > limits.FILE_BYTES:
            raise _too_large(name)
        mark, encoding = encoding_of(data)
        text = data[len(mark) :].decode(encoding, "replace")
        if _is_binary(text):
            raise DeriveError(f"{name} is a binary file, not a program")
        source = cls(text, name)
        source.encoding_is_guessed = encoding == "cp1252"
        return source

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    @property
    def line_count(self) -> int:
        return len(self._starts)

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column of an offset, in characters, from 1."""
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1] + 1

    def offset(self, line: int, column: int = 1) -> int:
        return self._starts[line - 1] + column - 1

    def line(self, number: int) -> str:
        end = self._starts[number] - 1 if number < len(self._starts) else len(self.text)
        return self.text[self._starts[number - 1] : end]

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]


def read_bytes(path: str | PathLike[str], most: int) -> bytes:
    """At most one byte more than `most`, so that an endless file is no danger."""
    if path == "":
        raise DeriveError("the file's name is empty")
    try:
        with Path(path).open("rb") as file:
            note_input(Path(path))
            return file.read(most + 1)
    except OSError as error:
        raise DeriveError(f"cannot read {path}: {error.strerror}") from error


def normalised(text: str, name: str = "<text>") -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else _composed(text.translate(_PASTED), name)


def _composed(text: str, name: str) -> str:
    # Composing takes quadratic time in the number of accents on one letter.
    marks = "".join(
        c for c in set(text) if unicodedata.combining(unicodedata.normalize("NFD", c)[0])
    )
    if marks and max(map(len, re.findall(f"[{marks}]+", text))) > limits.ACCENTS:
        raise LimitError(f"{name}: past a limit: a letter may have {limits.ACCENTS} accents")
    return unicodedata.normalize("NFC", text)


def encoding_of(data: bytes) -> tuple[bytes, str]:
    """The byte-order mark, if there is one, and the encoding of what follows it."""
    return next((m for m in _MARKS if data.startswith(m[0])), None) or (b"", _guess(data))


def _guess(data: bytes) -> str:
    # Programs are mostly ASCII, so unmarked UTF-16 has a zero in most of its high bytes.
    for high, encoding in ((data[1:4096:2], "utf-16-le"), (data[:4096:2], "utf-16-be")):
        if high.count(0) > len(high) / 2:
            return encoding
    if data.isascii():
        return "utf-8"
    # A few stray bytes do not make UTF-8 into something else.
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return "cp1252" if 2 * stray > len(text) - len(text.encode("ascii", "ignore")) else "utf-8"


def _is_binary(text: str) -> bool:
    start = text[:4096]
    return "\0" in text or len(_BINARY.findall(start)) > 4 + len(start) / 50


def _too_large(name: str) -> LimitError:
    return LimitError(
        f"{name} is larger than {limits.FILE_BYTES >> 20} MiB, the limit for a program"
    )
