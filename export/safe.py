"""Keeps a user's text from acting on a terminal, and measures it."""

import re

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
    if text.isascii():
        return len(text)
    from rich.cells import cell_len  # not at the top: a check of ASCII text has no use for it

    return cell_len(text)
