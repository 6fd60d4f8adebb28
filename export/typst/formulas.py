"""The layout's formulas as Typst's mathematics. A user's text is only ever in a string."""

from collections.abc import Iterable
from functools import lru_cache

from derive.notation.forms import Atom
from export.layout.glyphs import FAILS, NUCLEUS, TREES, Close, Formula, Ink, Label, Open, Space
from export.safe import printable

_SPACES = {
    "none": "", "thin": "thin", "operator": "med", "relation": "thick", "word": "space",
    "em": "quad", "wide": "wide", "premises": "#h(4em / 3)",
}  # fmt: skip
_FUNCTIONS = {"code": "code", "keyword": "keyword", "text": "words"}
_PRIMES = {"′": "'", "″": "''"}
_SPELT = {"ᴍ": 'words(#smallcaps("m"))', "⋮": "dots.v", "µ": "μ"}
# Typst puts no space round these. Any other sign gets only the gaps that the layout gives it.
_ORDINARY = frozenset("()[]{}⟨⟩⟦⟧∅∀∃¬∞⊤⊥")
_SPECIAL = frozenset("()[]{}\\/_^&#$\"',;.*|<>@`~!:")


def string(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else f"\\u{{{ord(c):x}}}" for c in escaped) + '"'


def source(formula: Formula) -> str:
    """An equation. The prelude has the spaces in it count for nothing."""
    pieces: list[str] = []
    closers: list[str] = []
    for glyph, following in zip(glyphs := _merged(formula), (*glyphs[1:], None), strict=False):
        match glyph:
            case Ink():
                has_script = isinstance(following, Open) and following.place != "arrow"
                pieces.append(_atom(glyph.atom, glyph.is_spaced, has_script))
            case Space(size="kern"):
                pieces.append(f" kern(#{glyph.width:.3g})")
            case Space() if not glyph.is_implied and glyph.size != "none":
                pieces.append(f" {_SPACES[glyph.size]}")
            case Open(place="arrow"):
                pieces.append(f" {'' if glyph.is_spaced else 'bare('}graded(")
                closers.append(")" if glyph.is_spaced else "))")
            case Open():
                pieces.append("_(" if glyph.place == "sub" else "^(")
                closers.append(")")
            case Close():
                pieces.append(closers.pop())
            case Label():
                pieces.append(f" label(#{glyph.width:.1f}, {string(glyph.rule)})")
    return f"${''.join(pieces).strip()}$"


def lines(formulas: Iterable[Formula]) -> str:
    first, *others = map(source, formulas)
    return f"({', '.join((first, *others))})" if others else first


def _merged(formula: Formula) -> Formula:
    """Neighbours in one font are one string, so that a name is shaped as a whole."""
    glyphs = list(formula[:1])
    for glyph in formula[1:]:
        last = glyphs[-1]
        if (
            isinstance(last, Ink)
            and isinstance(glyph, Ink)
            and last.atom.kind == glyph.atom.kind in ("code", "text")
        ):
            glyphs[-1] = Ink(Atom(last.atom.kind, last.atom.text + glyph.atom.text), 0)
        elif not isinstance(glyph, Space) or glyph.size != "none":
            glyphs.append(glyph)
    return tuple(glyphs)


@lru_cache(1 << 14)
def _atom(atom: Atom, is_spaced: bool, has_script: bool) -> str:
    kind, text = atom.kind, atom.text
    if atom == NUCLEUS:
        return ' ""'
    if atom == FAILS:
        return " fails"
    if atom == TREES:
        return " overline(𝒟)"
    if kind in _FUNCTIONS:
        return f" {_FUNCTIONS[kind]}({string(text)})"
    if kind == "sans":
        return f" sans({string(text)})"
    if text.isascii() and text.isalnum() and len(text) > 1:
        return f" {text}" if text.isdigit() else f" italic({string(text)})"
    signs = "".join(_sign(char, is_spaced) for char in text)
    return f" scripts({signs.strip()})" if has_script and is_spaced else signs


def _sign(char: str, is_spaced: bool) -> str:
    if char in _PRIMES:
        return _PRIMES[char]
    sign = _SPELT.get(char) or (f"\\{char}" if char in _SPECIAL else char)
    if not char.isprintable() or char.isspace():
        sign = string(char)
    return f" {sign}" if is_spaced or char.isalnum() or char in _ORDINARY else f" bare({sign})"
