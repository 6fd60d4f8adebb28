"""The room that things take in LaTeX, in points. Typst's fonts are no wider."""

from collections.abc import Sequence

from msgspec.structs import astuple

from derive.pretty.doc import Atom
from export.latex import metrics
from export.latex.formulas import set_atom
from export.latex.styles import GAP, STYLES, Style, name_width
from export.latex.symbols import SPACING
from export.layout.derivation import require
from export.layout.medium import Heights, Shape, Stacking

_LINE = 12.0


class Latex:
    has_scripts = True

    def __init__(self, style: Style, size: int) -> None:
        self.style = style
        self.size = size
        self._scale = metrics.scale(size)
        dots = 16 if style.overhangs else 12  # those packages keep room for a missing bar
        usual = Heights(
            _LINE, style.row - _LINE, axiom=3, dots=dots, apart=8, close=3, tall=2.6, slack=1.5,
            stacked=6.5, frame=3.5,
        )  # fmt: skip
        self.heights = Heights(*map(self.points, astuple(usual)))
        self.most_levels = style.levels
        self.most_premises = style.premises
        self.stacks: Stacking = "leaves" if style.overhangs else "trees"

    def points(self, points: float) -> float:
        return points * self._scale

    def atom(self, atom: Atom, level: int) -> float:
        return set_atom(atom, level).width * self._growth("formula", level)

    def gap(self, size: str, level: int) -> float:
        if size == "premises":
            return self.points(GAP)
        return metrics.glyph("space", size, level) * self._growth("formula", level)

    def implied(self, symbol: str) -> str | None:
        return SPACING.get(symbol)

    def label(self, rule: str, marks: Sequence[str] = ()) -> float:
        return name_width(rule) * self._growth("label")

    def shape(self, above: Shape, conclusion: float, label: float, side: float) -> Shape:
        return self.style.shape(above, conclusion, label, side, self._scale)

    def _growth(self, of: str, level: int = 0) -> float:
        """TeX's large fonts are narrow for their size, but Typst scales one font."""
        return max(metrics.growth(of, self.size, level), self._scale)


def medium_of(style: str, size: str | float = metrics.USUAL) -> Latex:
    require("style", style, STYLES)
    return Latex(STYLES[style], metrics.size_of(size))
