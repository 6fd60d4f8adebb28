"""A figure: lines of LaTeX, between any two of which a page may end."""

from collections.abc import Sequence

from msgspec import Struct

from export.latex.wrapping import wrapped
from export.layout.page import ROW, Page


class LatexLine(Struct, frozen=True):
    """`source` is math-mode LaTeX. `skip` is the space above, and `height` a guess, in points."""

    source: Sequence[str]
    height: float = ROW
    skip: float = 0
    is_heading: bool = False  # and so may not end a page

    def dumps(self, is_first: bool = False) -> str:
        skip = f"\\vskip{self.skip:.3g}pt\n" if self.skip and not is_first else ""
        lines = [line for long in self.source for line in wrapped(long)]
        if len(lines) == 1:
            return rf"{skip}\drvline{{{lines[0]}}}" + r"\nobreak" * self.is_heading
        return "\n  ".join((rf"{skip}\drvline{{", *lines)) + "\n}"


class Figure(Struct, frozen=True):
    title: str
    page: Page
    lines: Sequence[LatexLine]
    size: int
    packages: tuple[str, ...] = ()  # but for amsmath
    settings: str = ""
    system: str = ""  # for an audit of the figure
