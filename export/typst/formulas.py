"""The layout's formulas as Typst's mathematics. A user's text is only ever in a string."""

from collections.abc import Iterable
from functools import lru_cache

from derive.pretty.doc import Atom
from export.layout.glyphs import (
    FAILS,
    NUCLEUS,
    TREES,
    AtomGlyph,
    Close,
    Formula,
    Glyph,
    Open,
    RuleLabel,
    Space,
    Tag,
)
from export.safe import printable

_SPACES = {
    "thin": "thin", "operator": "med", "relation": "thick", "word": "space",
    "em": "quad", "wide": "wide", "premises": "#h(4em / 3)",
}  # fmt: skip
_OPENINGS = {"sub": "_sub(", "sup": "^(", "arrow": " graded(", "redex": " underline("}
_FUNCTIONS = {"code": "code", "keyword": "keyword", "text": "words"}
_PRIMES = {"′": "'", "″": "''"}
_SPELT = {"∅": "empty", "ᴍ": 'words(#smallcaps("m"))', "µ": "μ"}
# Typst puts no space round these. Any other sign gets only the gaps that the layout gives it.
_ORDINARY = frozenset("()[]{}⟨⟩⟦⟧∅∀∃¬∞⊤⊥")
_SPECIAL = frozenset("()[]{}⟨⟩⟦⟧\\/_^&#$\"',;.*|<>@`~!:")


def string(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else f"\\u{{{ord(c):x}}}" for c in escaped) + '"'


def source(formula: Formula) -> str:
    """An equation. The prelude has the spaces in it count for nothing."""
    pieces: list[str] = []
    opened: list[int] = []
    glyphs = _merged(formula)
    for glyph, following in zip(glyphs, (*glyphs[1:], None), strict=False):
        script = following.place if isinstance(following, Open) else None
        match glyph:
            case AtomGlyph():
                if glyph.atom.text[:1] in _PRIMES and (not pieces or pieces[-1].endswith("(")):
                    pieces.append('""')
                pieces.append(_atom(glyph.atom, glyph.is_spaced, script in ("sub", "sup")))
            case Space(size="kern"):
                pieces.append(f" kern(#{glyph.width:.3g})")
            case Space(is_implied=False):
                pieces.append(f" {_SPACES[glyph.size]}")
            case Open():
                opened.append(len(pieces))
                is_bare = glyph.place == "arrow" and not glyph.is_spaced
                pieces.append(" bare(graded(" if is_bare else _OPENINGS[glyph.place])
            case Close():
                start = opened.pop()
                if script == "sup" and pieces[start] == _OPENINGS["sub"]:
                    pieces[start] = "_("  # as low as Typst has it, to leave room above
                pieces.append(")" * pieces[start].count("("))
            case RuleLabel():
                pieces.append(f" label(#{glyph.width:.1f}, {string(glyph.rule)})")
    return f"${''.join(pieces).strip()}$"


def lines(formulas: Iterable[Formula]) -> str:
    first, *others = map(source, formulas)
    return f"({', '.join((first, *others))})" if others else first


def _merged(formula: Formula) -> Formula:
    """Neighbours in one font are one string, so that a name is shaped as a whole."""
    glyphs: list[Glyph] = []
    for glyph in (x for x in formula if not isinstance(x, Tag)):
        last = glyphs[-1] if glyphs else None
        if (
            isinstance(last, AtomGlyph)
            and isinstance(glyph, AtomGlyph)
            and last.atom.kind == glyph.atom.kind in ("code", "text")
        ):
            glyphs[-1] = AtomGlyph(Atom(last.atom.kind, last.atom.text + glyph.atom.text), 0)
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
