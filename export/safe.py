"""Keeps a user's text from acting on a terminal, and measures it."""

import re

from rich.cells import cell_len

# C0 and C1 controls but for the newline, the marks that reorder text, and lone surrogates.
_ACTIVE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)

TAB = "    "


def printable(text: str) -> str:
    """Each tab becomes spaces, and any other control character one visible character."""
    return _ACTIVE.sub(lambda found: TAB if found[0] == "\t" else "\ufffd", text)


def cells(text: str) -> int:
    """The width of printable text in a terminal, as Rich, which draws the explorer, has it."""
    return len(text) if text.isascii() else cell_len(text)
