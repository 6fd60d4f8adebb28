"""A figure: lines of LaTeX, between any two of which a page may end."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from export.latex import metrics
from export.latex.wrapping import wrapped
from export.layout.page import ROW, Page

SKIP = 9.0  # above a tree


class Line(Struct, frozen=True):
    """`source` is math-mode LaTeX. `skip` is the space above, and `height` a guess, in points."""

    source: Sequence[str]
    height: float = ROW
    skip: float = 0
    is_heading: bool = False  # and so may not end a page

    def dumps(self, is_first: bool = False) -> str:
        skip = f"\\vskip{self.skip:g}pt\n" if self.skip and not is_first else ""
        lines = [line for long in self.source for line in wrapped(long)]
        if len(lines) == 1:
            return rf"{skip}\drvline{{{lines[0]}}}" + r"\nobreak" * self.is_heading
        return "\n  ".join((rf"{skip}\drvline{{", *lines)) + "\n}"


class Figure(Struct, frozen=True):
    title: str
    page: Page
    lines: Sequence[Line]
    packages: tuple[str, ...] = ()  # but for amsmath
    settings: str = ""


class Box(Struct, frozen=True):
    """Something that can stand beside its like."""

    source: Sequence[str]
    width: float
    height: float


def in_rows(boxes: Iterable[Box], width: float) -> Iterator[Line]:
    """As many to a line as fit."""
    gap = 2 * metrics.em()
    row: list[Box] = []
    for box in boxes:
        if row and sum(b.width + gap for b in row) + box.width > width:
            yield _row(row)
            row = []
        row.append(box)
    if row:
        yield _row(row)


def _row(boxes: list[Box]) -> Line:
    lines = [line for box in boxes for line in (r"\qquad", *box.source)]
    return Line(lines[1:], max(box.height for box in boxes), SKIP)
