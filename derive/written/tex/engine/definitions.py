"""The commands that define others."""

import re
from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias

from msgspec.structs import replace

from derive.written.tex.engine import quantities, standard
from derive.written.tex.engine.choices import TOGGLE
from derive.written.tex.engine.conditionals import IF_FALSE, IF_TRUE, RELAX
from derive.written.tex.engine.expander import Expander, Meaning, Uncertain, one_of, opaque
from derive.written.tex.engine.macros import (
    PLAIN,
    Body,
    Macro,
    Parameter,
    body_of,
    builtin,
    parameter_text,
    signature,
)
from derive.written.tex.engine.tokens import (
    BARRIERS,
    GROUP,
    REPORT,
    TexError,
    Token,
    each,
    flat,
    options,
    spelt,
)

Definer: TypeAlias = Callable[[Expander], None]
Mode: TypeAlias = Literal["new", "always", "provide"]

PREFIXES = ("\\global", "\\long", "\\protected", "\\outer")

_CATEGORIES = {"\\": 0, "{": 1, "}": 2, "$": 3, "&": 4, "#": 6, "^": 7, "_": 8, "~": 13, "%": 14}
_SYNTAX = (0, 1, 2, 3, 9, 14)  # a change to or from these changes how a file is cut up

# We know what these do, and a style file's version would only hide it.
_FIXED = re.compile(r"\\(?:begin|end|par|section|chapter|derivation|(?:end)?document)")
_DOTS = (("\\ldots",), ("\\dots",), ("\\cdots",))


def define(tex: Expander, name: str, meaning: Meaning, is_global: bool = False) -> None:
    body = meaning.body if isinstance(meaning, Macro) else ()
    if name == "\\drvomit" and tuple(part for part in body if part not in ("{", "}")) in _DOTS:
        meaning = standard.MACROS[name]  # the dots stand for its argument, so we read that
    is_name = name[:1] == "\\" or (len(name) == 1 and not (name.isascii() and name.isalnum()))
    if _FIXED.fullmatch(name):
        tex.drop([(part, 0, None) for part in body if isinstance(part, str)], tex.current[1])
    elif is_name and name not in "{}$^_ ":
        tex.define(name, meaning, is_global)


def _def(
    tex: Expander, is_global: bool = False, expands: bool = False, protects: bool = False
) -> None:
    input = tex.input
    texts: list[str] = []
    name, at, _ = _target(tex)
    while (text := input.peek()[0]) not in ("{", GROUP):
        if text in BARRIERS or len(texts) > 200:
            raise TexError("this definition has no body")
        texts.append(input.single()[0])
    tokens = input.argument()
    if expands:
        tokens = tex.expanded(tokens, at, fully=False, protects=protects)
    body = body_of(tokens)
    tex.spend(at, len(body) // 8)
    tex.unknown = ""  # what is unknown in the text has left its marks there
    flags = ("\\protected" in tex.prefixes, "\\long" in tex.prefixes)
    define(tex, name, Macro(parameter_text(texts), body, *flags), is_global)


def _target(tex: Expander) -> Token:
    if tex.input.skip_spaces() in BARRIERS:
        raise TexError("this definition has no name")
    return tex.input.single()


def _let(tex: Expander) -> None:
    name = _target(tex)[0]
    tex.input.accept("=")
    other = _target(tex)[0]
    meaning = tex.meanings.get(other)
    if isinstance(meaning, Macro) and meaning.is_robust and not meaning.builtin:
        tex.set(f"copy of {other}", name, is_global=True)
    define(tex, name, tex.meanings.get(other, other))


def _futurelet(tex: Expander) -> None:
    name, then = _target(tex)[0], _target(tex)
    text = tex.input.peek()[0]
    other = (
        "\\bgroup"
        if text in ("{", GROUP)
        else text
        if text[0] == "\\"
        else text[0].replace("\0", "?")
    )
    define(tex, name, tex.meanings.get(other, other))
    tex.input.push([then])


def _copy(tex: Expander) -> None:
    name, other = _command(tex), _command(tex) or "\\relax"
    define(tex, name, tex.meanings.get(other, other))


def _prefix(tex: Expander, prefix: str) -> None:
    """`\\global`, `\\long` and `\\protected` last until the command after them has run."""
    tex.prefixes.add(prefix)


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


def _macro(parameters: "tuple[Parameter, ...] | TexError", body: Body, is_long: bool) -> Macro:
    if isinstance(parameters, TexError):
        return opaque(str(parameters), may_be_judgement=True)
    return Macro(parameters, body, any(p is not PLAIN for p in parameters), is_long)


def _is_kept(tex: Expander, name: str, mode: Mode) -> bool:
    """Whether the old meaning stays. If we cannot tell, the new one is only one of two."""
    if mode == "always":
        return False
    is_free = tex.resolved(name) == RELAX
    if mode == "new":  # TeX complains, and goes on with the first definition
        is_taken = isinstance(tex.meanings.get(name), Macro) and tex.is_authors(name)
        if is_taken and not name.startswith("\\end"):
            tex.input.files.note(tex.current[1], f"`{name}` is defined already, and stays so")
        return is_taken
    return not is_free and bool(tex.is_defined(name))


def _is_our_layout(name: str, provided: Macro) -> bool:
    """Whether it is one of our figures' macros for layout, and still prints what that does."""
    ours = standard.OUR_FIGURES.get(name)
    printed = {part for part in ours.body if isinstance(part, int)} if ours else set()
    return ours is not None and name != "\\drvomit" and printed <= set(provided.body)


def _new(tex: Expander, name: str, meaning: Macro, mode: Mode) -> None:
    # LaTeX keeps the text of a robust command under a second name, which `\let` does not copy.
    copy = tex.meanings.get(f"copy of {name}")
    if meaning.is_robust and isinstance(copy, Macro):
        cause = f"`\\let` is no safe way to copy `{name}`, which is then redefined"
        alias = str(copy.body[0])
        tex.assign(alias, one_of(cause, (tex.meanings.get(alias), opaque(cause, True))))
    if mode == "provide" and tex.resolved(name) != RELAX and tex.is_defined(name) is None:
        cause = f"the class or a package may have defined `{name}` before it is provided"
        old = tex.meanings.get(name, name if tex.is_modelled(name) else opaque(cause))
        define(
            tex, name, one_of(old.cause if isinstance(old, Uncertain) else cause, (old, meaning))
        )
    else:
        define(tex, name, meaning)


def _new_command(
    tex: Expander, parameters: Parameters, mode: Mode = "always", is_robust: bool = False
) -> None:
    is_long = not tex.input.accept("*")
    name = _command(tex)
    macro = _macro(parameters(tex), body_of(tex.input.argument()), is_long)
    if mode == "provide" and _is_our_layout(name, macro):
        return
    if name and not _is_kept(tex, name, mode):
        _new(tex, name, replace(macro, is_robust=True) if is_robust else macro, mode)


def _robust_command(tex: Expander) -> None:
    """As in LaTeX, the text is kept under the name with a space after it."""
    name = _command(tex)
    define(tex, f"{name} ", _macro(_counted(tex), body_of(tex.input.argument()), True))
    define(tex, name, Macro((), ("\\protect", f"{name} ")))


def _new_environment(tex: Expander, parameters: Parameters, mode: Mode = "always") -> None:
    tex.input.accept("*")
    name, taken = tex.name(), parameters(tex)
    begin, end = body_of(tex.input.argument()), body_of(tex.input.argument())
    if _is_kept(tex, f"\\{name}", mode):
        return
    if any(isinstance(part, int) for part in end):  # xparse gives the end the arguments too
        begin, end = ("\\define@end", f"\\end{name}", "{", *end, "}", *begin), ()
    _new(tex, f"\\{name}", _macro(taken, begin, True), mode)
    define(tex, f"\\end{name}", Macro((), end))


def _define_end(tex: Expander) -> None:
    name = tex.input.single()[0]
    define(tex, name, Macro((), tuple(token[0] for token in flat(tex.input.argument()))))


def _new_environ(tex: Expander) -> None:
    """The package environ gives an environment its whole body."""
    name, parameters = _command(tex), _counted(tex)
    body = body_of(tex.input.argument())
    whole = [len(parameters) if part == "\\BODY" else part for part in body]
    macro = Macro((*parameters, Parameter("body")), tuple(whole))
    define(tex, f"\\{name}", macro)
    define(tex, f"\\end{name}", Macro((), ()))


def _operator(tex: Expander) -> None:
    name = _command(tex)
    define(tex, name, Macro((), ("\\operatorname", "{", *body_of(tex.input.argument()), "}")))


def _paired(tex: Expander) -> None:
    name = _command(tex)
    left, right = body_of(tex.input.argument()), body_of(tex.input.argument())
    define(tex, name, Macro(builtin("som", "").parameters, (*left, 2, *right), True))


def _alphabet(tex: Expander, more: int) -> None:
    name = _command(tex)
    font = "".join(spelt(tex.input.argument()) for _ in range(more))
    define(tex, name, "\\mathtt" if "tt" in font else "\\mathrm")


def _font_family(tex: Expander) -> None:
    name = _command(tex)
    font = spelt(builtin("omo", "").arguments(tex.input, tex.current[1])[1])
    define(tex, name, "\\ttfamily" if "Mono" in font or "Code" in font else "\\rmfamily")


def _box(tex: Expander) -> None:
    name, parameters = _command(tex), _counted(tex)
    tex.input.argument()
    define(tex, name, Macro((*parameters, PLAIN), ("\\mbox", "{", len(parameters), "}")))


def _character(tex: Expander) -> None:
    code = spelt(tex.input.argument())
    macro = Macro((), body_of(tex.input.argument()))
    if len(code) in (4, 5) and set(code) <= set("0123456789ABCDEFabcdef"):
        code = chr(int(code, 16))
    # The author's drawing of a symbol says less than the symbol does.
    if not code.isascii() and "\\mathrel" not in macro.body:
        define(tex, code, macro)


def _chardef(tex: Expander, is_math: bool) -> None:
    name = _target(tex)[0]
    tex.input.accept("=")
    code = quantities.number(tex)
    if not is_math:
        define(
            tex, name, Macro((), tuple(str(code))) if code < 32 else builtin("", f"\\char{code} ")
        )
    elif code % 256 in b"-:;,":
        define(tex, name, chr(code % 256))


def _catcode(tex: Expander) -> None:
    """Only an active character can have a meaning."""
    at = tex.current[1]
    code = quantities.number(tex)
    tex.input.accept("=")
    category = quantities.number(tex)
    if tex.unknown or not 32 < code < 127:
        return
    char = chr(code)
    usual = _CATEGORIES.get(char, 11 if char.isalpha() else 12)
    if category != usual and (usual in _SYNTAX or category in _SYNTAX or usual == 11):
        if not tex.input.readings[-1].source.name.endswith(".sty"):
            cause = f"we do not follow a change to the category code of `{char}`"
            tex.input.push([(REPORT + cause, at, None)])
    elif category != 13:
        define(tex, char, char)


def _new_if(tex: Expander, name: str) -> None:
    define(tex, f"\\if{name}", IF_FALSE)
    for value in ("true", "false"):
        define(tex, f"\\{name}{value}", Macro((), ("\\let", f"\\if{name}", f"\\if{value}")))


def _new_flag(tex: Expander, is_toggle: bool, yields: bool) -> None:
    name = tex.name()
    if not (yields and tex.is_authors(TOGGLE + name if is_toggle else f"\\if{name}")):
        define(tex, TOGGLE + name, IF_FALSE) if is_toggle else _new_if(tex, name)


def _set_flag(tex: Expander, prefix: str, value: bool | None) -> None:
    name = tex.name()
    is_true = tex.name().lower() == "true" if value is None else value
    define(tex, prefix + name, IF_TRUE if is_true else IF_FALSE)


def _undefine(tex: Expander) -> None:
    define(tex, _command(tex), "\\@undefined")


def _kinds(
    names: str, definer: Callable[..., None], parameters: Parameters, **more: bool
) -> dict[str, Definer]:
    """The commands that make a new one, renew it and provide it. A `-` stands for none."""
    modes: tuple[Mode, ...] = ("new", "always", "provide", "always")
    return {
        f"\\{name}": partial(definer, parameters=parameters, mode=mode, **more)
        for name, mode in zip(names.split(), modes, strict=False)
        if name != "-"
    }


_XPARSE = "New{0} Renew{0} Provide{0} Declare{0}"

DEFINERS: dict[str, Definer] = {
    "\\def": _def,
    "\\gdef": partial(_def, is_global=True),
    "\\edef": partial(_def, expands=True),
    "\\xdef": partial(_def, is_global=True, expands=True),
    "\\protected@edef": partial(_def, expands=True, protects=True),
    "\\protected@xdef": partial(_def, is_global=True, expands=True, protects=True),
    "\\DeclareRobustCommand": _robust_command,
    "\\let": _let,
    "\\futurelet": _futurelet,
    **{name: partial(_prefix, prefix=name) for name in PREFIXES},
    **each("NewCommandCopy RenewCommandCopy DeclareCommandCopy LetLtxMacro", _copy),
    "\\undef": _undefine,
    **_kinds("newcommand renewcommand providecommand", _new_command, _counted),
    **_kinds(
        "newrobustcmd renewrobustcmd providerobustcmd",
        _new_command,
        _counted,
        is_robust=True,
    ),
    **_kinds(_XPARSE.format("DocumentCommand"), _new_command, _specified, is_robust=True),
    **_kinds(_XPARSE.format("ExpandableDocumentCommand"), _new_command, _specified),
    **_kinds("newcommandx renewcommandx providecommandx", _new_command, _keyed),
    **_kinds("newenvironment renewenvironment", _new_environment, _counted),
    **_kinds(_XPARSE.format("DocumentEnvironment"), _new_environment, _specified),
    "\\define@end": _define_end,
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
    "\\newif": lambda tex: _new_if(tex, _command(tex).removeprefix("\\if")),
    **each("newboolean newbool", partial(_new_flag, is_toggle=False, yields=False)),
    **each("provideboolean providebool", partial(_new_flag, is_toggle=False, yields=True)),
    "\\newtoggle": partial(_new_flag, is_toggle=True, yields=False),
    "\\providetoggle": partial(_new_flag, is_toggle=True, yields=True),
    **each("setboolean setbool", partial(_set_flag, prefix="\\if", value=None)),
    "\\booltrue": partial(_set_flag, prefix="\\if", value=True),
    "\\boolfalse": partial(_set_flag, prefix="\\if", value=False),
    "\\settoggle": partial(_set_flag, prefix=TOGGLE, value=None),
    "\\toggletrue": partial(_set_flag, prefix=TOGGLE, value=True),
    "\\togglefalse": partial(_set_flag, prefix=TOGGLE, value=False),
}
