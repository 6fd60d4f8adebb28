"""Numbers and lengths, as TeX reads them.

We keep the counters that the author declares. Any other register, and every length that is not
written out, is unknown.
"""

import re
from contextlib import suppress

from derive.written.tex.engine.expander import NESTING, Expander
from derive.written.tex.engine.tokens import BARRIERS, LITERAL, UNKNOWN, TexError

COUNT, LENGTH = "\\count@@", "\\length@@"  # what a register means, before its name
LARGEST = 2**31 - 1

_POINTS = {
    "pt": 1, "bp": 1, "px": 1, "dd": 1, "sp": 0, "mu": 0.55, "ex": 4.3, "em": 10, "mm": 2.85,
    "cm": 28.5, "in": 72, "pc": 12, "cc": 13,
}  # fmt: skip
_UNIT = re.compile(f"(?:true ?)?({'|'.join(_POINTS)}|fil+)")
_LENGTH = re.compile(rf"\s*(-?(?:\d+\.?\d*|\.\d+))\s*{_UNIT.pattern}")
_STRETCH = re.compile("plus|minus")
_DIGITS = {'"': (16, "0123456789ABCDEF"), "'": (8, "01234567")}
_MOST_DIGITS = 12
_CONSTANTS = {"\\z@": 0, "\\@ne": 1, "\\tw@": 2, "\\thr@@": 3, "\\m@ne": -1, "\\active": 13}
_NUMBERED = ("\\wd", "\\ht", "\\dp", "\\dimen", "\\count", "\\skip", "\\toks", "\\catcode")


def number(tex: Expander) -> int:
    sign, input = _sign(tex), tex.input
    text = tex.upcoming()
    if text == "`":
        input.take()
        value = ord(input.single()[0].removeprefix(LITERAL).removeprefix("\\")[:1] or "\\")
    elif text[0] == "\\" or text.startswith(UNKNOWN):
        return sign * _register(tex)
    else:
        base, allowed = _DIGITS[input.take()[0]] if text in _DIGITS else (10, "0123456789")
        digits = _digits(tex, allowed)
        if not digits:
            tex.unknown = tex.unknown or "a number is missing"
        value = int(digits or "0", base)
    if input.peek()[0][0] == " ":
        input.single()
    return sign * value


def count(tex: Expander, register: str) -> int:
    """The value of a register of the author's."""
    text = tex.get_text(register.removeprefix("\\"))
    return int(text) if text.lstrip("-").isdigit() else 0


def counter(tex: Expander, name: str) -> int:
    register = tex.resolved(f"\\c@{name}")
    if not register.startswith(COUNT):
        tex.unknown = f"we do not follow the counter `{name}`"
    return count(tex, register)


def quotient(left: int, right: int, rounds: bool) -> int:
    if not right:
        raise TexError("it divides by zero")
    size = (2 * abs(left) + abs(right) * rounds) // (2 * abs(right))
    return size if (left < 0) == (right < 0) else -size


def expression(tex: Expander, depth: int = 0) -> int:
    """Of `\\numexpr`."""
    total, term = 0, _factor(tex, depth)
    while operator := _operator(tex, "+-*/"):
        value = _factor(tex, depth)
        if operator in "+-":
            total, term = total + term, value if operator == "+" else -value
        else:
            term = term * value if operator == "*" else quotient(term, value, rounds=True)
        if abs(term) > LARGEST:
            raise TexError("a number is too large")
    return total + term


def _factor(tex: Expander, depth: int) -> int:
    if depth > NESTING:
        raise TexError(f"an expression is nested more than {NESTING} deep")
    if _operator(tex, "("):
        value = expression(tex, depth + 1)
        _operator(tex, ")")
        return value
    if tex.upcoming() == "\\numexpr":
        return _register(tex, depth + 1)
    return number(tex)


def _operator(tex: Expander, allowed: str) -> str:
    while tex.upcoming()[0] == " ":
        tex.input.single()
    return tex.input.take()[0] if tex.upcoming() in tuple(allowed) else ""


def length(tex: Expander) -> float:
    """In points, and roughly for other units. What stretches is taken too."""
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
    unit = None
    if tex.upcoming()[0] == "\\":
        _register(tex)
        size = factor
    else:
        unit = keyword(tex, _UNIT)
        size = factor * _POINTS.get(unit[1], 10) if unit else 0
    if not unit or unit[1] != "pt":
        tex.unknown = "it depends on a length, which we do not measure"
    return sign * size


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


def _register(tex: Expander, depth: int = 0) -> int:
    input = tex.input
    written = input.take()[0]
    name = tex.resolved(written)
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    if name.startswith(COUNT):
        return count(tex, name)
    if name == "\\value":
        return counter(tex, tex.name())
    if name == "\\numexpr":
        value = expression(tex, depth)
        if input.peek()[0] == "\\relax":
            input.take()
        return value
    if name in _NUMBERED:
        if input.accept("`") or not _digits(tex, "0123456789"):
            input.argument()
    elif name in ("\\dimexpr", "\\glueexpr"):
        for _ in range(40):
            text = input.peek()[0]
            if text in BARRIERS or text[0] in "<=>{\0" or input.take()[0] == "\\relax":
                break
    tex.unknown = tex.unknown or f"we do not know the value of `{written}`"
    return 0
