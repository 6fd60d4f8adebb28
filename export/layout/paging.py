"""Where the pages of a long figure end."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeVar

from export.layout.page import ROW, Page

PAGE = 680  # points of text on a page
MARGIN = 2  # round a picture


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
