"""Breaks a long line of LaTeX where its reader would. The figure stays the same, since TeX takes
the end of a line for a space, and skips that in mathematics and between arguments."""

import re
from collections.abc import Iterator

_COLUMNS = 96
_HANG = "    "

# The places to break at, from the best to the worst.
_BREAKS = tuple(
    map(
        re.compile,
        (
            # between a rule's labels and its conclusion
            r"(?:(?<=\}\{\})|(?<=\]\{\d\})|(?<=\}\}\]))(?=\{[^}])|(?=\\[A-Za-z]+InfC)",
            r"(?= \\(?:vdash|drvVdash)\b)",
            r"(?= \\cr )|(?<=;\}\\,)(?= )",  # between lines, and statements
            r"(?= = )",
            r"(?= (?:\+|\\oplus) )",
            r"(?= \\times )",
            r"(?<=[^\\],)(?= )|(?<=\}~)",
            r"(?= )",
        ),
    )
)


def wrapped(line: str) -> list[str]:
    if len(line) <= _COLUMNS:
        return [line]
    text = line.lstrip()
    indent = line.removesuffix(text)
    room = max(_COLUMNS - len(indent + _HANG), _COLUMNS // 2)
    first, *others = (piece.strip() for piece in _lines(text, room, 0))
    return [indent + first, *(indent + _HANG + piece for piece in others if piece)]


def _lines(text: str, room: int, rank: int) -> Iterator[str]:
    """Pieces share a line while they fit. One that is too long is broken at worse places."""
    line = ""
    for piece in _BREAKS[rank].split(text):
        if line and len(line + piece) > room:
            yield line
            line = ""
        if len(piece) > room and rank + 1 < len(_BREAKS):
            yield from _lines(piece, room, rank + 1)
        else:
            line += piece
    if line:
        yield line
