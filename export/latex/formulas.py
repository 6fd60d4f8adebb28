"""The layout's formulas as math-mode LaTeX."""

import re
from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct

from derive.pretty.doc import Atom
from export.latex import metrics
from export.latex.letters import spell
from export.latex.symbols import MATH, SPACING
from export.layout.glyphs import FAILS, NUCLEUS, TREES, Formula, Glyph, Ink, Open, RuleLabel, Space

_SPACES = {
    "none": "", "thin": r"\,", "operator": r"\:", "relation": r"\;", "word": "~",
    "em": r"\quad ", "wide": r"\qquad ", "premises": r" \drvand ",
}  # fmt: skip
_OPENINGS = {"sub": "_{", "sup": "^{", "arrow": r"\xrightarrow{"}

# Stand-ins for `\drvcode{`, `\text{` and their closing braces, so that neighbours can be merged.
_CODE, _END_CODE, _TEXT, _END_TEXT = "\x01", "\x02", "\x03", "\x04"
_MARKS = str.maketrans({_CODE: r"\drvcode{", _END_CODE: "}", _TEXT: r"\text{", _END_TEXT: "}"})
_IDLE_SPACE = re.compile(r" (?=[ })\],_^'~]|\\[,;}])")
_LIGATURE = re.compile(r"([-<>])(?=\1)")  # even a typewriter font may make one sign of two


class Set(Struct, frozen=True):
    tex: str
    width: float


def source(formula: Formula) -> str:
    tex = "".join(map(_glyph, formula))
    tex = tex.replace(_END_CODE + _CODE, "").replace(f"{_END_TEXT}~{_TEXT}", " ")
    return _IDLE_SPACE.sub("", _LIGATURE.sub(r"\1{}", tex)).translate(_MARKS).strip()


def stacked(lines: Sequence[Formula], macro: str = "drvlines") -> str:
    """Several lines as one piece of a formula."""
    if len(lines) == 1:
        return source(lines[0])
    return rf"\{macro}{{" + r" \cr ".join(map(source, lines)) + "}"


def set_atom(atom: Atom, level: int, is_spaced: bool = False) -> Set:
    """Unless it `is_spaced`, a relation or an operator is braced, so that TeX adds no space."""
    kind, text = atom.kind, atom.text
    is_plain = text.isascii() and text.isalnum()
    if atom == NUCLEUS:
        return Set("{}", 0)
    if atom == FAILS:
        return Set(r"\drvfailed{}", metrics.glyph("text", "fails"))
    if atom == TREES:
        return Set(r"\overline{\drvtree}", _sum("math", text[0], level))
    if kind in ("code", "keyword"):
        tex, width = spell(text, "code", level)
        return Set(
            rf"\drvkeyword{{{tex}}}" if kind == "keyword" else _CODE + tex + _END_CODE, width
        )
    if kind == "sans" and is_plain:
        return Set(rf"\drvsans{{{text}}}", _sum("sans", text, level))
    if kind == "meta" and is_plain and len(text) > 1:
        return Set(rf"\mathit{{{text}}}", _sum("math", text, level))
    if kind != "text" and all(c in MATH or (c.isascii() and c.isalnum()) for c in text):
        return Set("".join(_symbol(c, is_spaced) for c in text), _sum("math", text, level))
    tex, width = spell(text, "text", level)
    return Set(_TEXT + tex + _END_TEXT, width)


@lru_cache(1 << 14)
def _glyph(glyph: Glyph) -> str:
    match glyph:
        case Ink() if glyph.omits:
            return rf"\drvomit{{{source(glyph.omits())}}}"
        case Ink():
            return set_atom(glyph.atom, 0, glyph.is_spaced).tex
        case Space(size="kern"):
            return rf"\kern{glyph.width:.3g}pt "
        case Space(is_implied=True):
            return " "
        case Space():
            is_loose = glyph.size == "thin" and glyph.rank is not None  # the source may break too
            return _SPACES[glyph.size] + " " * is_loose
        case Open():
            return "{}" * (glyph.place == "arrow" and not glyph.is_spaced) + _OPENINGS[glyph.place]
        case RuleLabel():
            return rf"\makebox[{glyph.width:.1f}pt][r]{{\drvname{{{glyph.rule}}}}}"
    return "}"


def _symbol(char: str, is_spaced: bool) -> str:
    tex = MATH.get(char, char)
    if char in SPACING and not is_spaced:
        return f"{{{tex}}}"
    return f"{tex} " if tex[0] == "\\" and tex[-1].isalpha() else tex


def _sum(font: str, text: str, level: int) -> float:
    return sum(metrics.glyph(font, char, level) for char in text)
