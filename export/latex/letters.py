"""Sets any text in LaTeX, letter for letter. What is written here is plain ASCII, but for the
scripts that only a Unicode engine can set."""

import re
import unicodedata
from itertools import groupby

from export.latex import metrics
from export.latex.symbols import GREEK, MATH
from export.layout.breaking import clusters
from export.safe import cells, printable

_ESCAPED = {"#": r"\#", "$": r"\$", "%": r"\%", "&": r"\&"}
# A typewriter font has all of ASCII in its place. Other fonts have these only in mathematics.
_TYPEWRITER = {c: rf"\symbol{{{ord(c)}}}" for c in '\\^~{}"`%'} | {"_": r"\symbol{95}"}
_PROPORTIONAL = {
    "_": r"\_", "\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", "{": r"$\{$", "}": r"$\}$",
    "<": "$<$", ">": "$>$", "|": "$|$", '"': "''", "’": "'", "‘": "`", "–": "--", "—": "---",
}  # fmt: skip
_ABOVE = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v",
}  # fmt: skip
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
_MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0304": "bar", "\u0308": "ddot"}
_LATIN = {
    "ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ı": "i", "ȷ": "j",
    "ł": "l", "Ł": "L", "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ",
    "ŋ": "ng", "Ŋ": "NG",
}  # fmt: skip
# Not in TeX's original typewriter font, whose encoding most classes still use.
_NEEDS_T1 = frozenset("łŁðÐþÞđĐŋŊ\u0307\u030a\u030b\u0328")
_GREEK_CAPITALS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
_SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
_SHIFT = re.compile(r"(?<!\\)\$")
_BARE = re.compile(r"(?:[^\\]|\\[_&]|\\symbol\{37\})*")
_UNICODE = re.compile(r"\\drvunicode(?:rtl)?\{\d+\}\{([^}]*)\}")


def spell(text: str, font: str, level: int = 0) -> tuple[str, float]:
    """Text-mode LaTeX for `text` in one of the fonts of `metrics`, and its width."""
    if text.isascii() and text.isalnum():
        return text, sum([metrics.glyph(font, char, level) for char in text])
    tex, width = [], 0.0
    spelt = ((letter, _letter(letter, font, level)) for letter in clusters(printable(text)))
    for script, run in groupby(spelt, lambda pair: None if pair[1] else _script(pair[0])):
        if script is None:
            known = [found for _, found in run if found]
        else:
            known = [_unicode("".join(letter for letter, _ in run), script, level)]
        tex += [source for source, _ in known]
        width += sum(size for _, size in known)
    return "".join(tex).replace("$$'", "'"), width  # primes join the formula before them


def for_any_mode(tex: str) -> str:
    """What `spell` gave for a name, so that an author's macro may set it in mathematics too."""
    chunks = _SHIFT.split(tex.replace(_TYPEWRITER["_"], r"\_"))
    return "".join(
        rf"\ensuremath{{{x}}}" if index % 2 else x if _BARE.fullmatch(x) else rf"\text{{{x}}}"
        for index, x in enumerate(chunks)
    )


def beyond_pdflatex(latex: str) -> list[str]:
    """The words of a figure that need a Unicode engine."""
    return list(dict.fromkeys(_UNICODE.findall(latex)))


def _letter(letter: str, font: str, level: int) -> tuple[str, float] | None:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in MATH and not letter.isascii():
        return f"${{{GREEK.get(letter, MATH[letter])}}}$", metrics.glyph("math", letter, level)
    if base in GREEK and len(marks) < 3 and all(mark in _MATH_ACCENTS for mark in marks):
        tex = GREEK[base]
        for mark in marks:
            tex = rf"\{_MATH_ACCENTS[mark]}{{{tex}}}"
        return f"${tex}$", metrics.glyph("math", base, level) + 1
    if letter == "'" and font == "code":
        return "$'$", metrics.glyph("math", "′", level)
    if letter in _SUBSCRIPTS:
        return f"$_{_SUBSCRIPTS[letter]}$", metrics.glyph("math", "0", level + 1) + 0.5
    base = _GREEK_CAPITALS.get(base, base)
    if not (base.isascii() or base in _LATIN):
        return None
    accented = _accented(base, marks, font)
    # An accent may be wider than a narrow letter.
    floor = metrics.glyph(font, "o", level) if marks else 0
    return (accented, max(floor, metrics.glyph(font, base, level))) if accented else None


def _accented(base: str, marks: list[str], font: str) -> str | None:
    above = [mark for mark in marks if mark in _ABOVE]
    below = [mark for mark in marks if mark in _BELOW]
    if len(above) > 1 or len(below) > 1 or len(above + below) < len(marks):
        return None
    special = _ESCAPED | (_TYPEWRITER if font == "code" else _PROPORTIONAL)
    tex = rf"{{\{_LATIN[base]}}}" if base in _LATIN else special.get(base, base)
    if above and base in "ij":
        tex = f"\\{base}"
    for mark in above + below:
        tex = rf"\{(_ABOVE | _BELOW)[mark]}{{{tex}}}"
    return rf"\drvlatin{{{tex}}}" if _NEEDS_T1 & {base, *marks} else tex


def _script(letter: str) -> str:
    return unicodedata.name(letter[0], "?").split()[0]


def _unicode(run: str, script: str, level: int) -> tuple[str, float]:
    """The font is found by the run's last letter in Unicode's order, which is likely its rarest."""
    macro = "drvunicodertl" if unicodedata.bidirectional(run[0]) in ("R", "AL") else "drvunicode"
    narrow = script in ("CYRILLIC", "GREEK")  # the first font that is tried has these, at 0.602 em
    ems = sum(1.02 if cells(c) == 2 else 0.62 if narrow else 1.2 for c in run)
    return rf"\{macro}{{{ord(max(run))}}}{{{run}}}", ems * metrics.em(level)
