"""The commands that define others."""

import re
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from derive.written.tex.engine import quantities
from derive.written.tex.engine.conditionals import IF_FALSE, IF_TRUE
from derive.written.tex.engine.expander import Expander, Meaning
from derive.written.tex.engine.macros import (
    PLAIN,
    Macro,
    Parameter,
    body_of,
    builtin,
    parameter_text,
    signature,
)
from derive.written.tex.engine.tokens import BARRIERS, GROUP, TexError, Token, each, options, spelt

Definer: TypeAlias = Callable[[Expander], None]

# What these do is known, and a style file's version would only hide it.
_FIXED = re.compile(
    r"\\(?:begin|end|par|input|include|section|chapter|(?:end)?document|drv(?:omit|steps|begin|end))"
)


def _define(tex: Expander, name: str, meaning: Meaning, is_global: bool = False) -> None:
    is_name = name[:1] == "\\" or (len(name) == 1 and not (name.isascii() and name.isalnum()))
    if is_name and not _FIXED.fullmatch(name) and name not in "{}$^_ ":
        tex.define(name, meaning, is_global)


def _def(tex: Expander, is_global: bool = False, expands: bool = False) -> None:
    input = tex.input
    texts: list[str] = []
    name, at, _ = _target(tex)
    while (text := input.peek()[0]) not in ("{", GROUP):
        if text in BARRIERS or len(texts) > 200:
            raise TexError("this definition has no body")
        texts.append(input.single()[0])
    tokens = input.argument()
    if expands:
        tokens = tex.expanded(tokens, at, fully=False)
    body = body_of(tokens)
    tex.spend(at, len(body) // 8)
    _define(tex, name, Macro(parameter_text(texts), body), is_global)


def _target(tex: Expander) -> Token:
    if tex.input.skip_spaces() in BARRIERS:
        raise TexError("this definition has no name")
    return tex.input.single()


def _let(tex: Expander, is_global: bool = False) -> None:
    name = _target(tex)[0]
    tex.input.accept("=")
    other = _target(tex)[0]
    _define(tex, name, tex.meanings.get(other, other), is_global)


def _futurelet(tex: Expander) -> None:
    name, then = _target(tex)[0], _target(tex)
    text = tex.input.peek()[0]
    other = "{" if text == GROUP else text if text[0] == "\\" else text[0].replace("\0", "?")
    _define(tex, name, tex.meanings.get(other, other))
    tex.input.push([then])


def _copy(tex: Expander) -> None:
    name, other = _command(tex), _command(tex) or "\\relax"
    _define(tex, name, tex.meanings.get(other, other))


def _global(tex: Expander) -> None:
    name = tex.upcoming()
    if name in ("\\def", "\\edef", "\\let"):
        tex.input.take()
        _let(tex, True) if name == "\\let" else _def(tex, True, name == "\\edef")


def _command(tex: Expander) -> str:
    tex.input.accept("*")
    return spelt(tex.input.argument())


def _counted(tex: Expander) -> tuple[Parameter, ...]:
    """`[2][default]`."""
    count = spelt(tex.input.optional() or [])
    default = tex.input.optional()
    parameters = [PLAIN] * (int(count) if count in set("123456789") else 0)
    if default is not None and parameters:
        parameters[0] = Parameter("optional", ("[", "]"), body_of(default))
    return tuple(parameters)


def _keyed(tex: Expander) -> tuple[Parameter, ...]:
    """xargs: `[3][1=default, 3]`."""
    count, defaults = spelt(tex.input.optional() or []), options(tex.input.optional())
    return tuple(
        Parameter("optional", ("[", "]"), body_of(defaults[n])) if n in defaults else PLAIN
        for n in "123456789"[: "0123456789".find(count[:1])]
    )


def _specified(tex: Expander) -> "tuple[Parameter, ...] | TexError":
    try:
        return signature(tex.input.argument())
    except TexError as fault:
        if type(fault) is not TexError:
            raise
        return fault


Parameters: TypeAlias = Callable[[Expander], "tuple[Parameter, ...] | TexError"]


def _macro(parameters: "tuple[Parameter, ...] | TexError", tokens: list[Token]) -> Meaning:
    if not isinstance(parameters, TexError):
        return Macro(parameters, body_of(tokens), any(p is not PLAIN for p in parameters))

    def refuse(tex: Expander, at: int) -> None:
        raise TexError(
            str(parameters), "define it with the types m, o, O, s, t, d, D, r, R, e or v"
        )

    return refuse


def _new_command(tex: Expander, parameters: Parameters, yields: bool = False) -> None:
    name = _command(tex)
    macro = _macro(parameters(tex), tex.input.argument())
    if name and not (yields and tex.is_defined(name)):
        _define(tex, name, macro)


def _new_environment(tex: Expander, parameters: Parameters) -> None:
    name = _command(tex)
    _define(tex, f"\\{name}", _macro(parameters(tex), tex.input.argument()))
    _define(tex, f"\\end{name}", Macro((), body_of(tex.input.argument())))


def _new_environ(tex: Expander) -> None:
    """The package environ gives an environment its whole body."""
    name, parameters = _command(tex), _counted(tex)
    body = body_of(tex.input.argument())
    whole = [len(parameters) if part == "\\BODY" else part for part in body]
    macro = Macro((*parameters, Parameter("body")), tuple(whole))
    _define(tex, f"\\{name}", macro)
    _define(tex, f"\\end{name}", Macro((), ()))


def _operator(tex: Expander) -> None:
    name = _command(tex)
    _define(tex, name, Macro((), ("\\operatorname", "{", *body_of(tex.input.argument()), "}")))


def _paired(tex: Expander) -> None:
    name = _command(tex)
    left, right = body_of(tex.input.argument()), body_of(tex.input.argument())
    _define(tex, name, Macro(builtin("som", "").parameters, (*left, 2, *right), True))


def _alphabet(tex: Expander, more: int) -> None:
    name = _command(tex)
    font = "".join(spelt(tex.input.argument()) for _ in range(more))
    _define(tex, name, "\\mathtt" if "tt" in font else "\\mathrm")


def _font_family(tex: Expander) -> None:
    name = _command(tex)
    font = spelt(builtin("omo", "").arguments(tex.input, tex.current[1])[1])
    _define(tex, name, "\\ttfamily" if "Mono" in font or "Code" in font else "\\rmfamily")


def _box(tex: Expander) -> None:
    name, parameters = _command(tex), _counted(tex)
    tex.input.argument()
    _define(tex, name, Macro((*parameters, PLAIN), ("\\mbox", "{", len(parameters), "}")))


def _character(tex: Expander) -> None:
    code = spelt(tex.input.argument())
    macro = Macro((), body_of(tex.input.argument()))
    if len(code) in (4, 5) and set(code) <= set("0123456789ABCDEFabcdef"):
        code = chr(int(code, 16))
    # The author's drawing of a symbol says less than the symbol does.
    if not code.isascii() and "\\mathrel" not in macro.body:
        _define(tex, code, macro)


def _chardef(tex: Expander, is_math: bool) -> None:
    name = _target(tex)[0]
    tex.input.accept("=")
    code = quantities.number(tex)
    if not is_math:
        _define(
            tex, name, Macro((), tuple(str(code))) if code < 32 else builtin("", f"\\char{code} ")
        )
    elif code % 256 in b"-:;,":
        _define(tex, name, chr(code % 256))


def _catcode(tex: Expander) -> None:
    """Only an active character can have a meaning."""
    code = quantities.number(tex)
    tex.input.accept("=")
    is_active = tex.upcoming() == "\\active"
    if quantities.number(tex) != 13 and not is_active and 32 < code < 127:
        _define(tex, chr(code), chr(code))


def _flag(tex: Expander, name: str) -> None:
    _define(tex, f"\\if{name}", IF_FALSE)
    for value in ("true", "false"):
        _define(tex, f"\\{name}{value}", Macro((), ("\\let", f"\\if{name}", f"\\if{value}")))


def _set_flag(tex: Expander, value: bool | None) -> None:
    name = tex.name()
    is_true = tex.name().lower() == "true" if value is None else value
    _define(tex, f"\\if{name}", IF_TRUE if is_true else IF_FALSE)


_XPARSE = "New{0} Renew{0} Declare{0}"

DEFINERS: dict[str, Definer] = {
    "\\def": _def,
    "\\gdef": partial(_def, is_global=True),
    **each("edef protected@edef", partial(_def, expands=True)),
    "\\xdef": partial(_def, is_global=True, expands=True),
    "\\let": _let,
    "\\futurelet": _futurelet,
    "\\global": _global,
    **each(_XPARSE.format("CommandCopy") + " LetLtxMacro", _copy),
    **each(
        "newcommand renewcommand DeclareRobustCommand newrobustcmd renewrobustcmd",
        partial(_new_command, parameters=_counted),
    ),
    **each(
        "providecommand providerobustcmd", partial(_new_command, parameters=_counted, yields=True)
    ),
    **each(
        _XPARSE.format("DocumentCommand") + " " + _XPARSE.format("ExpandableDocumentCommand"),
        partial(_new_command, parameters=_specified),
    ),
    **each("newcommandx renewcommandx", partial(_new_command, parameters=_keyed)),
    "\\ProvideDocumentCommand": partial(_new_command, parameters=_specified, yields=True),
    **each("newenvironment renewenvironment", partial(_new_environment, parameters=_counted)),
    **each(_XPARSE.format("DocumentEnvironment"), partial(_new_environment, parameters=_specified)),
    **each("NewEnviron RenewEnviron", _new_environ),
    "\\DeclareMathOperator": _operator,
    "\\DeclarePairedDelimiter": _paired,
    "\\DeclareMathAlphabet": partial(_alphabet, more=4),
    "\\DeclareTextFontCommand": partial(_alphabet, more=1),
    **each("newfontfamily newfontface", _font_family),
    "\\newtcbox": _box,
    **each("newunicodechar DeclareUnicodeCharacter", _character),
    "\\chardef": partial(_chardef, is_math=False),
    "\\mathchardef": partial(_chardef, is_math=True),
    "\\catcode": _catcode,
    "\\newif": lambda tex: _flag(tex, _command(tex).removeprefix("\\if")),
    **each("newboolean provideboolean newbool newtoggle", lambda tex: _flag(tex, tex.name())),
    **each("setboolean setbool settoggle", partial(_set_flag, value=None)),
    **each("booltrue toggletrue", partial(_set_flag, value=True)),
    **each("boolfalse togglefalse", partial(_set_flag, value=False)),
}
