"""The room that a figure has."""

import re

from msgspec import Struct

from derive.core.errors import DeriveError

WIDTHS = {"acmsmall": 395, "llncs": 347, "beamer": 307, "ieee": 252, "sigplan": 240}
NARROWEST, WIDEST = 140, 15_000  # a rule's name needs the first, and TeX cannot measure much more
ROW = 13.0  # the height of a line of a figure, in points

_POINTS = {
    "pt": 1, "bp": 72.27 / 72, "pc": 12, "in": 72.27, "cm": 72.27 / 2.54, "mm": 7.227 / 2.54,
    "dd": 1238 / 1157, "cc": 12 * 1238 / 1157, "sp": 1 / 65536, "em": 10, "ex": 4.3,
}  # fmt: skip
_LENGTH = re.compile(rf"\+?([0-9]+\.?[0-9]*|\.[0-9]+) *({'|'.join(_POINTS)})")


class Page(Struct, frozen=True):
    """`width` is in points. No tree has more than `rows` lines, so that each fits on a page."""

    width: float
    rows: int


def page_of(width: str | float) -> Page:
    """`width` is one of `WIDTHS`, a TeX length, or a number of points."""
    points = _points(width.strip().lower()) if isinstance(width, str) else width
    if not NARROWEST <= points <= WIDEST:
        raise DeriveError(
            f"a figure cannot be {points:.0f}pt wide: choose from {NARROWEST}pt to {WIDEST}pt"
        )
    return Page(points, 13 if points == WIDTHS["beamer"] else 34)


def _points(text: str) -> float:
    if text in WIDTHS:
        return WIDTHS[text]
    if found := _LENGTH.fullmatch(text):
        return round(float(found[1]) * _POINTS[found[2]], 2)
    hint = "; the layout runs no TeX, so give what `\\the\\linewidth` prints" * ("\\" in text)
    raise DeriveError(
        f"`{text}` is not a width: write a length such as 347pt or 12cm, "
        f"or one of {', '.join(WIDTHS)}{hint}"
    )
