"""The counters and registers that the author declares."""

import re
from collections.abc import Callable
from functools import partial

from derive.written.tex.engine import quantities
from derive.written.tex.engine.choices import integer
from derive.written.tex.engine.expander import Expander, Primitive
from derive.written.tex.engine.macros import Macro
from derive.written.tex.engine.quantities import COUNT, LARGEST, LENGTH
from derive.written.tex.engine.tokens import GROUP, UNKNOWN, TexError, each, spelt

TOKENS, BOX = "\\tokens@@", "\\box@@"  # as `COUNT` is

_BY = re.compile("by")
_ROMAN = dict(
    zip(
        ["m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"],
        (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1),
        strict=True,
    )
)
_OF_TEX = ("skip", "space", "sep", "width", "indent", "limit", "penalty", "surround", "\\jot")


def _store(tex: Expander, register: str, value: int, is_global: bool = False) -> None:
    if abs(value) > LARGEST:
        raise TexError("a number is too large")
    if register.startswith(COUNT):
        tex.set(register.removeprefix("\\"), str(value), is_global)


def _declare(tex: Expander, kind: str) -> None:
    name = spelt(tex.input.argument())
    if name.startswith("\\"):
        tex.define(name, kind + name[1:], is_global=True)


def _new_counter(tex: Expander) -> None:
    name, within = tex.name(), tex.input.optional()
    tex.define(f"\\the{name}", Macro((), ("\\arabic", "{", name or " ", "}")), is_global=True)
    tex.define(f"\\c@{name}", (LENGTH if within else COUNT) + name, is_global=True)


def give_up(tex: Expander, name: str) -> None:
    """For a counter that something which we do not model may step or reset."""
    if tex.resolved(f"\\c@{name}").startswith(COUNT):
        tex.assign(f"\\c@{name}", LENGTH + name, is_global=True)


def _set_counter(tex: Expander, adds: bool, amount: Callable[[Expander], int] = integer) -> None:
    name = tex.name()
    value = amount(tex) + (quantities.counter(tex, name) if adds else 0)
    _store(tex, tex.resolved(f"\\c@{name}"), value, is_global=True)


def _arithmetic(tex: Expander, operation: Callable[[int, int], int]) -> None:
    tex.input.skip_spaces()
    register = tex.resolved(tex.upcoming())
    if register == "\\value":
        tex.input.take()
        register = tex.resolved(f"\\c@{tex.name()}")
    else:
        quantities.number(tex)
    quantities.keyword(tex, _BY)
    if register.startswith(COUNT):
        amount = quantities.number(tex)
        _store(tex, register, operation(quantities.count(tex, register), amount))
    else:
        quantities.length(tex)


def assignment(tex: Expander, name: str, at: int) -> bool:
    """Reads the value that a register is given, if `name` is one."""
    input = tex.input
    name = tex.resolved(f"\\c@{tex.name()}") if name == "\\value" else name
    if name.startswith(COUNT):
        input.accept("=")
        _store(tex, name, quantities.number(tex))
    elif name.startswith((TOKENS, "\\every", "\\toks@", "\\@temptokena")):
        input.accept("=")
        tex.drop(input.argument() if tex.upcoming() in ("{", GROUP) else [], at)
    elif name.startswith(LENGTH) or (
        name.endswith(_OF_TEX) and input.peek()[0][0] in "=0123456789"
    ):
        input.accept("=")
        quantities.length(tex)
    else:
        return False
    return True


def _roman(value: int) -> str:
    text = ""
    for letters, worth in _ROMAN.items():
        times, value = divmod(min(max(value, 0), 50_000), worth)
        text += letters * times
    return text


def _letter(value: int) -> str:
    return chr(96 + value) if 0 < value < 27 else ""


def _show(
    tex: Expander, at: int, read: Callable[[Expander], int], style: Callable[[int], str]
) -> None:
    outer, tex.unknown = tex.unknown, ""
    value = read(tex)
    texts = [UNKNOWN + tex.unknown] if tex.unknown else style(value)
    tex.unknown = tex.unknown or outer
    tex.input.push([(text, at, None) for text in texts])


_STYLES: dict[str, Callable[[int], str]] = {
    "arabic": str,
    "roman": _roman,
    "Roman": lambda value: _roman(value).upper(),
    "alph": _letter,
    "Alph": lambda value: _letter(value).upper(),
}

PRIMITIVES: dict[str, Primitive] = {
    **each("number the", partial(_show, read=quantities.number, style=str)),
    "\\romannumeral": partial(_show, read=quantities.number, style=_roman),
    **{
        f"\\{name}": partial(_show, read=lambda tex: quantities.counter(tex, tex.name()), style=s)
        for name, s in _STYLES.items()
    },
}

DEFINERS: dict[str, Callable[[Expander], None]] = {
    "\\newcount": partial(_declare, kind=COUNT),
    **each("newdimen newskip newmuskip newlength", partial(_declare, kind=LENGTH)),
    "\\newtoks": partial(_declare, kind=TOKENS),
    **each("newbox newsavebox", partial(_declare, kind=BOX)),
    "\\newcounter": _new_counter,
    "\\setcounter": partial(_set_counter, adds=False),
    "\\addtocounter": partial(_set_counter, adds=True),
    **each("stepcounter refstepcounter", partial(_set_counter, adds=True, amount=lambda _: 1)),
    "\\advance": partial(_arithmetic, operation=int.__add__),
    "\\multiply": partial(_arithmetic, operation=int.__mul__),
    "\\divide": partial(
        _arithmetic, operation=lambda a, b: quantities.quotient(a, b or 1, rounds=False)
    ),
}
