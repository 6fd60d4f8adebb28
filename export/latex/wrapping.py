"""Breaks a long line of LaTeX where its reader would. The figure stays the same, since TeX takes
the end of a line for a space, and skips that in mathematics and between arguments."""

import re
from collections.abc import Iterator
from itertools import pairwise

_COLUMNS = 96
_HANG = "    "

# The places to break at, from the best to the worst.
_BREAKS = tuple(
    map(
        re.compile,
        (
            # between a rule's labels and its conclusion
            r"(?:(?<=\}\{\})|(?<=\]\{\d\})|(?<=\}\}\]))(?=\{[^}])|(?=\\[A-Za-z]+InfC)",
            r"(?= \\drvbreak\b)",
            r"(?= \\cr )|(?<=;\}\\,)(?= )",  # between lines, and statements
            r"(?= = )",
            r"(?= (?:\\drvplus|\\drvoplus) )",
            r"(?= \\drvtimes )",
            r"(?<=[^\\],)(?= )|(?<=\}~)",
            r"(?= )",
            r"(?<=\})(?=\\drv(?:var|class|modified|field|method|op|code|keyword)\{)",
        ),
    )
)


_JUDGEMENT = re.compile(r"\\drvjudge[a-z]*(?=\{)")
_BRACE = re.compile(r"\\.|[{}]")


def wrapped(line: str) -> list[str]:
    """A judgement that is too long has each of its parts on a line of its own."""
    if len(line) <= _COLUMNS:
        return [line]
    text = line.lstrip()
    indent = line.removesuffix(text)
    room = max(_COLUMNS - len(indent + _HANG), _COLUMNS // 2)
    first, *others = (x.strip() for part in _parts(text, room) for x in _lines(part, room, 0))
    return [indent + first, *(indent + _HANG + piece for piece in others if piece)]


def _parts(text: str, room: int) -> list[str]:
    """The text, split between the arguments of its judgement, unless that fits a line."""
    found = _JUDGEMENT.search(text)
    if not found or len(text) - found.start() < room:
        return [text]
    cuts, depth = [0], 0
    for brace in _BRACE.finditer(text, found.end()):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if depth == 0:
            if not text.startswith("{", brace.end()):
                break
            cuts.append(brace.end())
    return [text[start:end] for start, end in pairwise((*cuts, len(text)))]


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
