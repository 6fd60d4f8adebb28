"""The room that things take in LaTeX, in points."""

from collections.abc import Sequence

from derive.notation.forms import Atom
from export.latex import metrics
from export.latex.formulas import set_atom
from export.latex.styles import GAP, STYLES, Style, name_width
from export.latex.symbols import SPACING
from export.layout.derivation import require
from export.layout.medium import Heights, Shape
from export.layout.page import ROW


class Latex:
    has_scripts = True

    def __init__(self, style: Style) -> None:
        self.style = style
        self.heights = Heights(ROW, bar=style.row - ROW, axiom=4, dots=ROW, apart=9, close=4)
        self.most_levels = style.levels
        self.most_premises = style.premises

    def points(self, points: float) -> float:
        return points

    def atom(self, atom: Atom, level: int) -> float:
        return set_atom(atom, level).width

    def gap(self, size: str, level: int) -> float:
        return GAP if size == "premises" else metrics.glyph("space", size, level)

    def implied(self, symbol: str) -> str | None:
        return SPACING.get(symbol)

    def label(self, rule: str, marks: Sequence[str] = ()) -> float:
        return name_width(rule)

    def shape(self, above: Shape, conclusion: float, label: float, side: float) -> Shape:
        return self.style.shape(above, conclusion, label, side)


def medium_of(style: str) -> Latex:
    require("style", style, STYLES)
    return Latex(STYLES[style])
