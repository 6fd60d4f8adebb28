"""Lets a reader search a PDF file for `x`, though its glyph is that of the mathematical `𝚡`.

A font's CMap says which text each glyph stands for. It is rewritten in place and padded to its old
length, so that every offset in the file stays true.
"""

import re
import unicodedata
import zlib

_CMAP = re.compile(rb"(<<\s*/Length )(\d+)([^>]*/Type\s*/CMap.*?stream\r?\n)", re.DOTALL)
_STYLED = re.compile(rb"<(D835[0-9A-F]{4})>")


def searchable(pdf: bytes) -> bytes:
    result = bytearray(pdf)
    for found in _CMAP.finditer(pdf):
        opening, length, rest = found.groups()
        end = found.end() + int(length)
        if b"/FlateDecode" not in rest:
            result[found.end() : end] = _STYLED.sub(_plain, pdf[found.end() : end])
            continue
        data = zlib.compress(_STYLED.sub(_plain, zlib.decompress(pdf[found.end() : end])), 9)
        head = opening + str(len(data)).encode().ljust(len(length)) + rest
        if len(data) <= int(length):
            result[found.start() : end] = head + data.ljust(int(length))
    return bytes(result)


def _plain(found: re.Match[bytes]) -> bytes:
    letter = unicodedata.normalize("NFKC", bytes.fromhex(found[1].decode()).decode("utf-16-be"))
    return f"<{letter.encode('utf-16-be').hex().upper()}>".encode().ljust(len(found[0]))
