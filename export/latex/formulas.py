"""The layout's formulas as math-mode LaTeX."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from msgspec import Struct

from derive.pretty.doc import Atom, Sort, sans, symbol
from export.latex import metrics
from export.latex.letters import for_any_mode, spell
from export.latex.symbols import MATH, SPACING
from export.layout.glyphs import (
    FAILS,
    NUCLEUS,
    TREES,
    AtomGlyph,
    Close,
    Formula,
    Glyph,
    Lines,
    Open,
    RuleLabel,
    Space,
    Tag,
)

_SPACES = {
    "none": "", "thin": r"\,", "operator": r"\:", "relation": r"\;", "word": "~",
    "em": r"\quad ", "wide": r"\qquad ", "premises": r" \drvand ", "break": r" \drvbreak ",
}  # fmt: skip
_OPENINGS = {"sub": "_{", "sup": "^{", "arrow": r"\xrightarrow{", "redex": r"\drvredex{"}
_SORTS: dict[Sort, str] = {
    "variable": "drvvar", "class": "drvclass", "field": "drvfield", "method": "drvmethod",
    "operator": "drvop", "modifier": "drvmod",
}  # fmt: skip
_RES, _COLON = sans("res"), symbol(":")
_JUDGEMENTS = {symbol("⊢"): "drvjudge", symbol("⊩"): "drvjudgevalue"}
_BREAK = Space("break", 0)
_APART = ("em", "wide", "premises", "kern")  # the spaces between two formulas

# Stand-ins for `\drvcode{`, `\text{` and their closing braces, so that neighbours can be merged.
_CODE, _END_CODE, _TEXT, _END_TEXT = "\x01", "\x02", "\x03", "\x04"
_MARKS = str.maketrans({_CODE: r"\drvcode{", _END_CODE: "}", _TEXT: r"\text{", _END_TEXT: "}"})
_IDLE_SPACE = re.compile(r" (?=[ })\],_^'~]|\\[,;}])")
_LIGATURE = re.compile(r"([-<>])(?=\1)")  # even a typewriter font may make one sign of two


class Set(Struct, frozen=True):
    tex: str
    width: float


class _Enclosed(Struct, frozen=True, eq=False):
    """What stands between an `Open` and its `Close`, or between two tags."""

    start: Open | Tag
    inside: "list[_Piece]"


_Piece: TypeAlias = Glyph | _Enclosed


def source(formula: Formula) -> str:
    return _tidied(_written(_grouped(formula)))


def judgements(lines: Lines) -> str:
    """Judgements, each by its macro. A line that is indented goes on from the one before."""
    paragraphs: list[list[Glyph]] = []
    for line in lines:
        if paragraphs and isinstance(line[0], Space) and line[0].size == "kern":
            is_led = _atom(line[1]) == NUCLEUS and isinstance(line[2], Space)
            paragraphs[-1] += (_BREAK, *line[1 + is_led :])
        else:
            paragraphs.append(list(line))
    written = (_tidied(_judgements(_grouped(x))) for x in paragraphs)
    pairs = zip(paragraphs, written, strict=True)
    return _stacked(
        [rf"\drvbroken{{{tex}}}" if _BREAK in x else tex for x, tex in pairs], "drvlines"
    )


def stacked(lines: Lines, macro: str = "drvlines") -> str:
    """Several lines as one piece of a formula."""
    return _stacked(list(map(source, lines)), macro)


def _stacked(lines: Sequence[str], macro: str) -> str:
    return lines[0] if len(lines) == 1 else rf"\{macro}{{" + r" \cr ".join(lines) + "}"


def _tidied(tex: str) -> str:
    tex = tex.replace(_END_CODE + _CODE, "").replace(f"{_END_TEXT}~{_TEXT}", " ")
    return _IDLE_SPACE.sub("", _LIGATURE.sub(r"\1{}", tex)).translate(_MARKS).strip()


def _grouped(formula: Sequence[Glyph]) -> list[_Piece]:
    """A tag whose partner is on another line, or beyond the end of a script, is dropped."""
    outermost: list[_Piece] = []
    groups: list[_Enclosed] = []

    def add(*pieces: _Piece) -> None:
        (groups[-1].inside if groups else outermost).extend(pieces)

    def drop_tags() -> None:
        while groups and isinstance(groups[-1].start, Tag):
            add(*groups.pop().inside)

    for glyph in formula:
        if isinstance(glyph, Close):
            drop_tags()
            add(groups.pop())
        elif isinstance(glyph, Tag) and glyph.is_end:
            start = groups[-1].start if groups else None
            if isinstance(start, Tag) and start.role == glyph.role:
                add(groups.pop())
        elif isinstance(glyph, Open | Tag):
            groups.append(_Enclosed(glyph, []))
        else:
            add(glyph)
    drop_tags()
    return outermost


def _written(pieces: Sequence[_Piece]) -> str:
    texts: list[str] = []
    for before, piece in pairwise((_BREAK, *pieces)):
        if not isinstance(piece, _Enclosed):
            texts.append(_glyph(piece))
        elif _is_modified(before, piece):
            texts[-1] = _call("drvmodified", [before], piece.inside)
        else:
            texts.append(_group(piece))
    return "".join(texts)


def _is_modified(base: _Piece, script: _Enclosed) -> bool:
    """Whether these are a class, and its modifier or its seal."""
    name, first = _atom(base), _atom(script.inside[0]) if script.inside else None
    if not (name and first and isinstance(script.start, Open) and script.start.place == "sup"):
        return False
    return name.sort == "class" and (first.sort == "modifier" or first.text == "σ")


def _group(group: _Enclosed) -> str:
    start, inside = group.start, group.inside
    if isinstance(start, Open):
        nucleus = "{}" * (start.place == "arrow" and not start.is_spaced)
        return f"{nucleus}{_OPENINGS[start.place]}{_written(inside)}}}"
    return _entry(inside) if start.role == "binding" else _call("drvlinks", inside[1:-1])


def _entry(pieces: list[_Piece]) -> str:
    """One whose coeffect is broken over lines has no three parts to give to a macro."""
    colon = next(i for i, x in enumerate(pieces) if _atom(x) == _COLON)
    variable, rest = pieces[:colon], pieces[colon + 1 :]
    coeffect: list[_Piece] = []
    if isinstance(rest[0], _Enclosed):
        coeffect, rest = rest[0].inside, rest[1:]
    if not _is_space(rest[0], "relation"):
        return _written(pieces)
    return _call("drventry", variable, coeffect, rest)


def _judgements(pieces: list[_Piece]) -> str:
    """Words may stand round a judgement of a rule, as in `Γ ⊢ e : T  ∀i`."""
    at = next((i for i, x in enumerate(pieces) if _atom(x) in _JUDGEMENTS), None)
    if at is None:
        return _written(pieces)

    def first(start: int, *sizes: str) -> int:
        return next(
            (i for i in range(start, len(pieces)) if _is_space(pieces[i], *sizes)), len(pieces)
        )

    start = max((i + 1 for i in range(at) if _is_space(pieces[i], "word", *_APART)), default=0)
    end = first(at, *_APART)
    colons = [i for i in range(at, end) if _is_typing(pieces[i])]
    macro, context = _JUDGEMENTS[_atom(pieces[at]) or NUCLEUS], pieces[start:at]
    if colons:
        end = first(colons[-1], "word", *_APART)
        call = _call(macro, context, pieces[at + 1 : colons[-1]], pieces[colons[-1] + 1 : end])
    elif macro == "drvjudge":
        call = _call("drvjudgememory", context, pieces[at + 1 : end])
    else:
        call = _written(pieces[start:end])
    return _written(pieces[:start]) + call + _judgements(pieces[end:])


def _call(macro: str, *arguments: Sequence[_Piece]) -> str:
    """The macro brings the spaces round its relations."""

    def trimmed(pieces: Sequence[_Piece]) -> Sequence[_Piece]:
        pieces = pieces[bool(pieces) and _is_space(pieces[0], "relation") :]
        return pieces[:-1] if pieces and _is_space(pieces[-1], "relation") else pieces

    return f"\\{macro}" + "".join(f"{{{_written(trimmed(x)).strip()}}}" for x in arguments)


def _atom(piece: _Piece) -> Atom | None:
    return piece.atom if isinstance(piece, AtomGlyph) else None


def _is_space(piece: _Piece, *sizes: str) -> bool:
    return isinstance(piece, Space) and piece.size in sizes


def _is_typing(piece: _Piece) -> bool:
    """The colon of a λ's binder has no spaces."""
    return isinstance(piece, AtomGlyph) and piece.atom == _COLON and piece.is_spaced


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
    if atom == _RES:
        return Set(r"\drvres ", _sum("sans", text, level))
    if kind in ("code", "keyword"):
        tex, width = spell(text, "code", level)
        if atom.sort:
            return Set(rf"\{_SORTS[atom.sort]}{{{for_any_mode(tex)}}}", width)
        return Set(
            rf"\drvkeyword{{{tex}}}" if kind == "keyword" else _CODE + tex + _END_CODE, width
        )
    if kind == "sans" and is_plain:
        macro = _SORTS[atom.sort] if atom.sort else "drvsans"
        return Set(rf"\{macro}{{{text}}}", _sum("sans", text, level))
    if kind == "meta" and is_plain and len(text) > 1:
        return Set(rf"\mathit{{{text}}}", _sum("math", text, level))
    if kind != "text" and all(c in MATH or (c.isascii() and c.isalnum()) for c in text):
        return Set("".join(_symbol(c, is_spaced) for c in text), _sum("math", text, level))
    tex, width = spell(text, "text", level)
    return Set(_TEXT + tex + _END_TEXT, width)


@lru_cache(1 << 14)
def _glyph(glyph: Glyph) -> str:
    match glyph:
        case AtomGlyph() if glyph.omits:
            return rf"\drvomit{{{source(glyph.omits())}}}"
        case AtomGlyph():
            return set_atom(glyph.atom, 0, glyph.is_spaced).tex
        case Space(size="kern"):
            return rf"\kern{glyph.width:.3g}pt "
        case Space(is_implied=True):
            return " "
        case Space():
            is_loose = glyph.size == "thin" and glyph.rank is not None  # the source may break too
            return _SPACES[glyph.size] + " " * is_loose
        case RuleLabel():
            return rf"\makebox[{glyph.width:.1f}pt][r]{{\drvname{{{glyph.rule}}}}}"
    raise TypeError(f"{glyph} stands outside its group")


def _symbol(char: str, is_spaced: bool) -> str:
    tex = MATH.get(char, char)
    if char in SPACING and not is_spaced:
        return f"{{{tex}}}"
    return f"{tex} " if tex[0] == "\\" and tex[-1].isalpha() else tex


def _sum(font: str, text: str, level: int) -> float:
    return sum(metrics.glyph(font, char, level) for char in text)
