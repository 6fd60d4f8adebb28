"""What the kinds of figure share in keeping to a height."""

from collections.abc import Callable, Sequence
from math import ceil

from derive.core.errors import DeriveError
from export.layout.figure import height_of
from export.layout.page import Page
from export.layout.paging import MARGIN, Band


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
