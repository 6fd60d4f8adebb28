"""The room that a figure has."""

import re

from msgspec import Struct

from derive.core.errors import DeriveError

WIDTHS = {
    "acmsmall": 395, "llncs": 347, "lipics": 398, "beamer": 307, "beamer169": 398, "ieee": 252,
    "sigplan": 240,
}  # fmt: skip
NARROWEST, WIDEST = 140, 15_000  # a rule's name needs the first, and TeX cannot measure much more
ROW = 13.0  # the height of a line of a figure, in points

_POINTS = {
    "pt": 1, "bp": 72.27 / 72, "pc": 12, "in": 72.27, "cm": 72.27 / 2.54, "mm": 7.227 / 2.54,
    "dd": 1238 / 1157, "cc": 12 * 1238 / 1157, "sp": 1 / 65536, "em": 10, "ex": 4.3,
}  # fmt: skip
_NAMES = ", ".join(WIDTHS)
_LENGTH = re.compile(rf"\+?([0-9]+\.?[0-9]*|\.[0-9]+) *({'|'.join(_POINTS)})")


class Page(Struct, frozen=True):
    """Lengths are in points. No tree is taller than `rows` times `ROW`, so that each fits on a
    page. If there is a `height`, the whole figure has no more."""

    width: float
    rows: int
    height: float | None = None
    scrolls: bool = False  # so height is cheap, and a subtree is named only for want of room


def page_of(width: str | float, height: str | float | None = None, scale: float = 1) -> Page:
    """`width` is one of `WIDTHS`. Either may be a TeX length, or a number of points.

    The type is `scale` times as large as 9pt.
    """
    name = width.strip().lower() if isinstance(width, str) else ""
    points = WIDTHS.get(name) or _points(width, "width", f"347pt or 12cm, or one of {_NAMES}")
    narrowest = round(NARROWEST * max(scale, 1))
    if not narrowest <= points <= WIDEST:
        raise DeriveError(
            f"a figure{' of this size' * (scale > 1)} cannot be {points:.0f}pt wide: "
            f"choose from {narrowest}pt to {WIDEST}pt"
        )
    is_slide = name == "beamer169" or points == WIDTHS["beamer"]
    most = None if height is None else _points(height, "height", "200pt or 7cm")
    return Page(points, 13 if is_slide else 34, most)


def _points(length: str | float, what: str, examples: str) -> float:
    if not isinstance(length, str):
        return length
    text = length.strip().lower()
    if found := _LENGTH.fullmatch(text):
        return round(float(found[1]) * _POINTS[found[2]], 2)
    register = "linewidth" if what == "width" else "textheight"
    hint = f"; the layout runs no TeX, so give what `\\the\\{register}` prints" * ("\\" in text)
    raise DeriveError(f"`{text}` is not a {what}: write a length such as {examples}{hint}")
