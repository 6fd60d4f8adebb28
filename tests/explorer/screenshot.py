"""Makes the README's picture from the real app: python -m tests.explorer.screenshot [OUT.svg]"""

import asyncio
import os
import sys
from html import escape
from itertools import groupby
from pathlib import Path

from rich.cells import cell_len

from tests.explorer.driving import using

OUT = Path(__file__).parents[2] / "docs" / "explorer.svg"
SIZE = (124, 36)
_CELL, _ROW, _MARGIN = 8.4, 17, 8
_FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"


async def screenshot():
    """The step at which closure links a1 to the result, and so makes a promotion fail."""
    async with using("paper/promotion-refused.coe", SIZE, shown="tree") as user:
        await user.press("c")
        return svg(user.strips())


def svg(strips):
    """Unlike Textual's export, it loads no font, and it keeps to the grid in any font."""
    width, height = SIZE[0] * _CELL + 2 * _MARGIN, len(strips) * _ROW + 2 * _MARGIN
    ground = next(iter(strips[-2])).style.bgcolor.get_truecolor().hex
    rows = [list(_cells(strip)) for strip in strips]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height}" '
            f'font-family="{_FONTS}" font-size="14">',
            "<title>The explorer, on the proof tree of a refused promotion</title>",
            f'<rect width="100%" height="100%" rx="8" fill="{ground}"/>',
            *(part for y, row in enumerate(rows) for part in _grounds(row, y, ground)),
            *(part for y, row in enumerate(rows) for part in _letters(row, y)),
            "</svg>\n",
        ]
    )


def _cells(strip):
    """Each character, with its left edge, its ground and its colour."""
    column = 0
    for text, style, _ in strip:
        colour, ground = (
            c.get_truecolor().hex if c else None for c in (style.color, style.bgcolor)
        )
        colour, ground = (ground, colour) if style.reverse else (colour, ground)
        for character in text:
            yield character, _MARGIN + column * _CELL, ground, (colour, style.bold)
            column += cell_len(character)


def _grounds(row, y, usual):
    for ground, group in groupby(row, key=lambda cell: cell[2]):
        xs = [x for _, x, _, _ in group]
        if ground not in (usual, None):
            yield (
                f'<rect x="{xs[0]:g}" y="{_MARGIN + y * _ROW}" width="{xs[-1] - xs[0] + _CELL:g}" '
                f'height="{_ROW}" fill="{ground}" shape-rendering="crispEdges"/>'
            )


def _letters(row, y):
    # A word at a time, since some viewers heed only the first of several positions.
    for look, group in groupby(row, key=lambda cell: cell[0] != " " and cell[3]):
        if not look:
            continue
        colour, is_bold = look
        characters, xs, _, _ = zip(*group, strict=True)
        weight = ' font-weight="bold"' if is_bold else ""
        yield (
            f'<text x="{" ".join(f"{x:g}" for x in xs)}" y="{_MARGIN + y * _ROW + 13}" '
            f'fill="{colour}"{weight}>{escape("".join(characters))}</text>'
        )


if __name__ == "__main__":
    for setting in ("NO_COLOR", "COLORFGBG"):
        os.environ.pop(setting, None)
    Path(sys.argv[1] if sys.argv[1:] else OUT).write_text(asyncio.run(screenshot()), "utf-8")
