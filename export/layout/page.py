"""The room that a figure has, whether it keeps to that, and where its pages end."""

import re
from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import Protocol, TypeVar

from msgspec import Struct

from derive.core.errors import DeriveError

WIDTHS = {
    "acmsmall": 395, "llncs": 347, "lipics": 398, "beamer": 307, "beamer169": 398, "ieee": 252,
    "sigplan": 240,
}  # fmt: skip
NARROWEST, WIDEST = 140, 15_000  # a rule's name needs the first, and TeX cannot measure much more
ROW = 13.0  # the height of a line of a figure, in points
PAGE = 680  # points of text on a page
MARGIN = 2  # round a picture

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


class Band(Protocol):
    """A row of a figure, in any medium."""

    @property
    def height(self) -> float: ...

    @property
    def skip(self) -> float: ...


B = TypeVar("B", bound=Band)


def page_height(page: Page) -> float:
    """A figure that was fitted to a height stays on one page."""
    return PAGE if page.height is None else max(PAGE, page.height)


def paginated(rows: Sequence[B], height: float) -> Iterator[list[B]]:
    """A heading stays with what follows it."""
    page: list[B] = []
    used = 0.0
    for row in rows:
        needed = row.skip + row.height + 4 * ROW * _is_heading(row)
        if page and used + needed > height and not _is_heading(page[-1]):
            yield page
            page, used = [], 0
        page.append(row)
        used += row.skip + row.height
    yield page


def _is_heading(row: Band) -> bool:
    return getattr(row, "is_heading", False)


def height_of(rows: Sequence[Band]) -> float:
    return sum(row.skip + row.height for row in rows) - rows[0].skip if rows else 0


def fits(height: float, page: Page) -> bool:
    return page.height is None or height + 2 * MARGIN <= page.height


def too_tall(page: Page, least: float, what: str) -> DeriveError:
    """`what` is the least that can be shown, which takes a height of `least`."""
    return DeriveError(
        f"{what} cannot be fitted into a height of {page.height:g}pt at this width: "
        f"the least that would do is {ceil(least + 2 * MARGIN)}pt"
    )


def require_fit(rows: Sequence[Band], page: Page, what: str) -> None:
    """For a figure of which nothing can be left out."""
    if not fits(height_of(rows), page):
        raise too_tall(page, height_of(rows), what)


def largest(holds: Callable[[int], bool], most: int) -> int:
    """A number up to `most` that `holds` while the next does not, given that 0 holds.

    Nothing is tried that is more than twice the answer.
    """
    low, high = 0, 1
    while low < most and holds(high):
        low, high = high, min(2 * high, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
