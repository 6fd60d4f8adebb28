"""Wraps, centres and joins blocks of lines."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from export.safe import printable
from tui.explorer.drawing.palette import BOLD, Palette

LABEL = 9  # columns for "product" and the like

# A binding `x :{ℓ} T` and a typing `e : T` stay on one line where they can.
_BREAKS = tuple(
    map(re.compile, (r".* (?=[⊢⊩] )", r".*(?:[,;] |[)∅\]] (?=[=+⊕] ))", r".*[^}:] (?!:)", ".* "))
)
_QUOTED = re.compile(r"`([^`]+)`")


def cut_point(text: str, start: int, end: int, width: int) -> int:
    """The end of the longest stretch from `start` that fits in `width` cells, and is not empty."""
    stop = min(end, start + width)
    while stop > start + 1 and (excess := cell_len(printable(text[start:stop])) - width) > 0:
        stop = max(start + 1, stop - max(1, excess // 4))
    return stop


def wrap(text: Text, width: int, *, is_formula: bool = False) -> list[Text]:
    plain, width = text.plain, max(width, 4)
    cuts = [0]
    while (stop := cut_point(plain, cuts[-1], len(plain), width)) < len(plain):
        found = (b.match(plain, cuts[-1], stop + 1) for b in _BREAKS[0 if is_formula else -1 :])
        cuts.append(next((f.end() for f in found if f and len(f[0]) > width // 2), stop))
    lines = list(text.divide(cuts[1:]))
    for line in lines:
        line.rstrip()
    return lines


def hanging(label: Text, text: Text, width: int, *, is_formula: bool = False) -> list[Text]:
    """Wrapped text, with a label in its margin."""
    lines = wrap(text, width - label.cell_len, is_formula=is_formula)
    margin = Text(" " * label.cell_len)
    return [Text.assemble(margin if index else label, line) for index, line in enumerate(lines)]


def labelled(
    label: str, text: Text, width: int, palette: Palette, *, is_formula: bool = False
) -> list[Text]:
    margin = Text().append(f"{f'{label} ':<{LABEL}}", palette.faint)
    return hanging(margin, text, width, is_formula=is_formula)


def prose(words: str, style: Style | str = "") -> Text:
    """A message on one line, with what it quotes in bold."""
    text = Text().append(printable(words).replace("\n", " "), style)
    text.highlight_regex(_QUOTED, BOLD)
    return text


def widest(lines: Sequence[Text]) -> int:
    return max((line.cell_len for line in lines), default=0)


def indented(lines: Sequence[Text], margin: int) -> list[Text]:
    return [Text(" " * margin) + line for line in lines]


def beside(left: Sequence[Text], right: Sequence[Text], column: int, rule: Text) -> list[Text]:
    """Two blocks, with a `rule` between them that begins at `column`."""
    return [
        Text.assemble(a, " " * (column - a.cell_len), rule, b)
        for a, b in zip_longest(left, right, fillvalue=Text())
    ]


def clickable(text: Text, action: str) -> Text:
    """`action` is ours, never a user's text."""
    text.stylize(Style.from_meta({"action": action}))
    return text
