"""The widths of glyphs, in points, so that the layout needs no TeX.

metrics.json has the most that each glyph takes in any supported class, under either engine, in
text, in a script, and in a script's script. `python -m tests.figures.measure` writes it.
"""

import json
from pathlib import Path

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
