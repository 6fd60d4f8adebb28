"""The sizes of type, and the widths of glyphs in points, so that the layout needs no TeX.

metrics.json has the most that each glyph takes in any supported class, under either engine, in
text, in a script, and in a script's script. `python -m tests.figures.measure` writes it.
"""

import json
from pathlib import Path

from msgspec import Struct

from derive.core.errors import DeriveError

_TABLE: dict[str, dict[str, list[float]]] = json.loads(
    Path(__file__).with_name("metrics.json").read_text("utf-8")
)


def glyph(font: str, char: str, level: int = 0) -> float:
    """A glyph that was not measured counts as the font's W."""
    widths = _TABLE[font]
    return (widths.get(char) or widths["W"])[min(level, 2)]


def growth(of: str, size: int, level: int = 0) -> float:
    """How much wider a "formula" or a "label" is than at 9pt. Small fonts are wide."""
    return _TABLE[of][str(size)][min(level, 2)]


def em(level: int = 0) -> float:
    return glyph("space", "em", level)


USUAL = 9


class Size(Struct, frozen=True):
    """In points, as LaTeX has them."""

    text: float
    label: float  # of a rule's name


# Those in which every LaTeX has its fonts.
SIZES = {
    7: Size(7, 5), 8: Size(8, 6), 9: Size(9, 7), 10: Size(10, 8), 11: Size(10.95, 8),
    12: Size(12, 9), 14: Size(14.4, 10.95), 17: Size(17.28, 12), 20: Size(20.74, 14.4),
}  # fmt: skip
# As in a 10pt document.
_NAMED = {"scriptsize": 7, "footnotesize": 8, "small": 9, "normalsize": 10, "large": 12}


def size_of(size: str | float) -> int:
    """`size` is a number of points, with or without `pt`, or a name such as `small`."""
    text = size.strip().removeprefix("\\") if isinstance(size, str) else f"{size:g}"
    known = {f"{x:g}": n for n, exact in SIZES.items() for x in (n, exact.text)} | _NAMED
    if found := known.get(text.removesuffix("pt").rstrip()):
        return found
    raise DeriveError(
        f"`{size}` is not a size of type: choose from {', '.join(f'{n}pt' for n in SIZES)}, "
        f"or from {', '.join(_NAMED)}"
    )


def scale(size: int) -> float:
    return SIZES[size].text / USUAL
