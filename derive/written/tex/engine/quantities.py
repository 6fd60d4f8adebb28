"""Numbers and lengths, as TeX reads them. No register is kept, so each counts as 0."""

import re
from contextlib import suppress

from derive.written.tex.engine.expander import Expander
from derive.written.tex.engine.tokens import LITERAL

_POINTS = {
    "pt": 1, "bp": 1, "px": 1, "dd": 1, "sp": 0, "mu": 0.55, "ex": 4.3, "em": 10, "mm": 2.85,
    "cm": 28.5, "in": 72, "pc": 12, "cc": 13,
}  # fmt: skip
_UNIT = re.compile(f"(?:true ?)?({'|'.join(_POINTS)}|fil+)")
_LENGTH = re.compile(rf"\s*(-?(?:\d+\.?\d*|\.\d+))\s*{_UNIT.pattern}")
_STRETCH = re.compile("plus|minus")
_DIGITS = {'"': (16, "0123456789ABCDEF"), "'": (8, "01234567")}
_MOST_DIGITS = 12


def number(tex: Expander) -> int:
    sign, input = _sign(tex), tex.input
    text = tex.upcoming()
    if text == "`":
        input.take()
        value = ord(input.single()[0].removeprefix(LITERAL).removeprefix("\\")[:1] or "\\")
    elif text[0] == "\\":
        _register(tex)
        return 0
    else:
        base, allowed = _DIGITS[input.take()[0]] if text in _DIGITS else (10, "0123456789")
        value = int(_digits(tex, allowed) or "0", base)
    if input.peek()[0][0] == " ":
        input.single()
    return sign * value


def length(tex: Expander) -> float:
    """In points. What stretches is taken too."""
    size = _dimension(tex)
    while keyword(tex, _STRETCH):
        _dimension(tex)
    return size


def points(text: str) -> float | None:
    """Of a length that is written out."""
    found = _LENGTH.match(text)
    return float(found[1]) * _POINTS.get(found[2], 10) if found else None


def keyword(tex: Expander, pattern: re.Pattern[str]) -> re.Match[str] | None:
    found = pattern.match(tex.input.skip_spaces())
    for _ in found[0] if found else "":
        tex.input.single()
    return found


def _dimension(tex: Expander) -> float:
    sign, factor = _sign(tex), 10.0
    digits = _digits(tex, "0123456789.")
    with suppress(ValueError):
        factor = float(digits)
    tex.input.skip_spaces()
    if tex.upcoming()[0] == "\\":
        _register(tex)
        return sign * factor
    unit = keyword(tex, _UNIT)
    return sign * factor * _POINTS.get(unit[1], 10) if unit else 0


def _sign(tex: Expander) -> int:
    sign = 1
    while (text := tex.upcoming())[0] in "+- ":
        sign *= -1 if text == "-" else 1
        tex.input.single()
    return sign


def _digits(tex: Expander, allowed: str) -> str:
    digits = ""
    while len(digits) < _MOST_DIGITS and tex.upcoming()[0] in allowed:
        digits += tex.input.single()[0]
    return digits


def _register(tex: Expander) -> None:
    input = tex.input
    name = input.take()[0]
    if name in ("\\wd", "\\ht", "\\dp", "\\value", "\\dimen", "\\count", "\\skip"):
        input.argument()
    elif name in ("\\dimexpr", "\\numexpr", "\\glueexpr"):
        for _ in range(40):
            if input.peek()[0][0] in "<=>{}\0" or input.take()[0] == "\\relax":
                break
