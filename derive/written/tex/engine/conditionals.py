"""Conditionals, and the other commands of TeX and LaTeX that only choose what is read next."""

from collections.abc import Callable
from typing import TypeAlias

from msgspec import Struct

from derive.written.tex.engine import quantities
from derive.written.tex.engine.expander import Expander, Primitive
from derive.written.tex.engine.macros import NO_VALUE, TRUE, Macro, filled
from derive.written.tex.engine.tokens import (
    ACTION,
    END,
    GROUP,
    LITERAL,
    Runaway,
    TexError,
    Token,
    flat,
    group,
    spelt,
)

Test: TypeAlias = Callable[[Expander], bool]


class Conditional(Struct, frozen=True):
    """`\\if… \\else \\fi`."""

    test: Test

    def __call__(self, tex: Expander, at: int) -> None:
        if self.test(tex) or _skip(tex, at, ("\\else",)):
            tex.conditions += 1


def is_foreign(tex: Expander, name: str) -> bool:
    """Whether an undefined command, just taken, looks like a conditional of some package."""
    is_like = name.startswith("\\if") and not tex.is_defined(name)
    return is_like and tex.input.peek()[0] not in ("{", GROUP)


def _skip(tex: Expander, start: int, stops: tuple[str, ...]) -> str | None:
    """Passes over a branch. Gives the one of `stops` that ends it, or None for its `\\fi`."""
    input, depth = tex.input, 0
    while (token := input.take())[0] not in (END, ACTION):
        name, at, _ = token
        if name[0] != "\\":
            continue
        meaning = tex.meanings.get(name)
        if isinstance(meaning, Conditional) or meaning is _ifcase:
            depth += 1
        elif name == "\\newif":
            input.take()
        elif meaning is None and is_foreign(tex, name):
            depth += 1
        elif meaning is _fi and depth:
            depth -= 1
        elif not depth and (meaning is _fi or (meaning is _else and name in stops)):
            input.forget(start, at)
            return None if meaning is _fi else name
    if token[0] == ACTION:
        input.push([token])
        return None
    raise Runaway("its `\\fi` never comes", start)


def _else(tex: Expander, at: int) -> None:
    if tex.conditions:
        tex.conditions -= 1
        _skip(tex, at, ())


def _fi(tex: Expander, at: int) -> None:
    tex.conditions = max(0, tex.conditions - 1)


def _ifcase(tex: Expander, at: int) -> None:
    case = quantities.number(tex)
    ended: str | None = "\\or"
    while case and ended == "\\or":
        ended, case = _skip(tex, at, ("\\or", "\\else")), case - 1
    if ended:
        tex.conditions += 1


def _unless(tex: Expander, at: int) -> None:
    meaning = tex.meanings.get(tex.input.take()[0])
    if not isinstance(meaning, Conditional):
        raise TexError("no conditional follows it")
    Conditional(lambda tex: not meaning.test(tex))(tex, at)


def _ifx(tex: Expander) -> bool:
    first, second = tex.input.single()[0], tex.input.single()[0]
    if tex.is_defined(first) and tex.is_defined(second):
        return tex.meaning(first) == tex.meaning(second)
    return tex.is_defined(first) == tex.is_defined(second)


def _character(tex: Expander) -> str:
    tex.upcoming()
    text = tex.input.single()[0]
    if text.startswith(LITERAL) and text[3:]:
        tex.input.push([(LITERAL + text[3:], tex.current[1], None)])
    return "" if text[0] == "\\" else text.removeprefix(LITERAL)[:1]


def _comparison(read: Callable[[Expander], float]) -> Test:
    def test(tex: Expander) -> bool:
        left = read(tex)
        relation = tex.input.single()[0] if tex.input.skip_spaces() in ("<", "=", ">") else ""
        right = read(tex)
        return {"<": left < right, "=": left == right, ">": left > right}.get(relation, False)

    return test


def command_name(tex: Expander, at: int) -> str:
    """Of `\\csname … \\endcsname`."""
    return "\\" + spelt(tex.expanded(tex.input.until("\\endcsname", at), at))


def _csname(tex: Expander, at: int) -> None:
    name = command_name(tex, at)
    tex.input.push([(name, at, None)])
    tex.spend(at, len(name))


def _expandafter(tex: Expander, at: int) -> None:
    input = tex.input
    kept = [input.single()]
    while input.peek()[0] == "\\expandafter":
        input.take()
        kept.append(input.single())
    meaning = tex.meanings.get(input.peek()[0])
    if meaning is not None and not isinstance(meaning, str):
        tex.expand(input.take(), meaning)
    input.push(kept)


def _detokenize(tex: Expander, at: int) -> None:
    tex.upcoming()
    tokens = list(flat(tex.input.argument()))
    tex.spend(at, len(tokens))
    tex.input.push([(LITERAL + text.removeprefix(LITERAL), at, None) for text, at, _ in tokens])


def _string(tex: Expander, at: int) -> None:
    tex.input.push([(LITERAL + tex.input.single()[0].removeprefix(LITERAL), at, None)])


def _number(tex: Expander, at: int) -> None:
    tex.input.push([(char, at, None) for char in str(quantities.number(tex))])


def _for(tex: Expander, at: int) -> None:
    """`\\@for\\item:=a,b\\do{…}`."""
    input = tex.input
    name = input.single()
    input.until("=", at)
    listed = input.until("\\do", at)
    body = input.argument()
    if len(listed) == 1 and isinstance(macro := tex.meanings.get(listed[0][0]), Macro):
        listed = filled(macro.body, [], at)
    tokens: list[Token] = []
    item: list[Token] = []
    for token in (*listed, (",", at, None)) if listed else ():
        if token[0] == ",":
            tex.spend(at, len(body) + 4)
            tokens += (("\\def", at, None), name, group(item, at), *body)
            item = []
        else:
            item.append(token)
    input.push(tokens)


def _choice(test: Test, branches: str = "TF") -> Primitive:
    """A command that takes what to do if `test` holds, and if it does not."""

    def choose(tex: Expander, at: int) -> None:
        wanted = "T" if test(tex) else "F"
        tex.input.push({b: tex.input.argument() for b in branches}.get(wanted, []))

    return choose


def _ahead(tex: Expander, wanted: str, takes: bool) -> None:
    input = tex.input
    yes, no = input.argument(), input.argument()
    text = input.skip_spaces()
    is_there = wanted in (text, text[0]) or (wanted == "\\bgroup" and text in ("{", GROUP))
    if is_there and takes:
        input.single()
    input.push(yes if is_there else no)


def is_set(tex: Expander, name: str) -> bool:
    return tex.meanings.get(f"\\if{name}") is IF_TRUE


def _ifthen(tex: Expander) -> bool:
    """The tests of the package ifthen, from left to right. Brackets are not followed."""
    input, at = tex.input, tex.current[1]
    input.push([*input.argument(), ("\\fi@test", at, None)])
    value, joint, is_negated = False, "\\or", False
    while (name := input.skip_spaces().lower()) not in ("\\fi@test", END, ACTION):
        tex.spend(at, 4)
        if name in _IFTHEN:
            input.take()
            term = _IFTHEN[name](tex)
        elif (
            name[0] in "0123456789"
            or name == "\\value"
            or (name in tex.meanings and name != "\\or")
        ):
            term = _comparison(quantities.number)(tex)
        else:
            input.take()
            is_negated ^= name == "\\not"
            joint = name if name in ("\\and", "\\or") else joint
            continue
        term, is_negated = term != is_negated, False
        value = (value and term) if joint == "\\and" else (value or term)
    input.accept("\\fi@test")
    return value


def _is_blank(tex: Expander) -> bool:
    return all(token[0] == " " for token in tex.input.argument())


def _is(text: str) -> Test:
    def test(tex: Expander) -> bool:
        return [token[0] for token in tex.input.argument() if token[0] != " "] == [text]

    return test


def _is_empty_macro(tex: Expander) -> bool:
    meaning = tex.meanings.get(spelt(tex.input.argument()))
    return isinstance(meaning, Macro) and not meaning.body


def _not(test: Test) -> Test:
    return lambda tex: not test(tex)


def _has_command(tex: Expander) -> bool:
    return tex.is_defined(spelt(tex.input.argument()) or " ")


def _has_name(tex: Expander) -> bool:
    return tex.is_defined("\\" + tex.name())


def _are_equal(tex: Expander) -> bool:
    return tex.name() == tex.name()


def _flag(tex: Expander) -> bool:
    return is_set(tex, tex.name())


_IFTHEN: dict[str, Test] = {
    "\\equal": _are_equal,
    "\\isempty": _is_blank,
    "\\boolean": _flag,
    "\\isundefined": _not(_has_command),
}
_XPARSE = {
    "NoValue": _is(NO_VALUE),
    "Value": _not(_is(NO_VALUE)),
    "Boolean": _is(TRUE),
    "Blank": _is_blank,
}
_CHOICES: dict[str, Test] = {
    "ifthenelse": _ifthen,
    "ifstrempty": lambda tex: not tex.input.argument(),
    "ifblank": _is_blank,
    "notblank": _not(_is_blank),
    "@ifmtarg": _is_blank,
    "ifstrequal": _are_equal,
    "IfStrEq": _are_equal,
    "ifdefempty": _is_empty_macro,
    "ifbool": _flag,
    "notbool": _not(_flag),
    "iftoggle": _flag,
    "nottoggle": _not(_flag),
    "ifdef": _has_command,
    "ifundef": _not(_has_command),
    "ifcsdef": _has_name,
    "ifcsundef": _not(_has_name),
    "@ifundefined": _not(_has_name),
    "@ifpackageloaded": lambda tex: tex.is_defined(f"\\ver@{tex.name()}.sty"),
    "@ifclassloaded": lambda tex: tex.is_defined(f"\\ver@{tex.name()}.cls"),
    "TextOrMath": lambda tex: not tex.in_math(),
}
_TESTS: dict[str, Test] = {
    "ifx": _ifx,
    "if": lambda tex: _character(tex) == _character(tex),
    "ifcat": lambda tex: _character(tex).isalpha() == _character(tex).isalpha(),
    "ifnum": _comparison(quantities.number),
    "ifdim": _comparison(quantities.length),
    "ifodd": lambda tex: quantities.number(tex) % 2 == 1,
    "ifmmode": lambda tex: tex.in_math(),
    "ifdefined": lambda tex: tex.is_defined(tex.input.single()[0]),
    "ifcsname": lambda tex: tex.is_defined(command_name(tex, tex.current[1])),
}

IF_TRUE, IF_FALSE = Conditional(lambda _: True), Conditional(lambda _: False)
_FALSE = "false vmode inner xetex luatex XeTeX LuaTeX tutex void hbox vbox eof fontchar"

PRIMITIVES: dict[str, Primitive] = {
    **{f"\\if{name}": IF_TRUE for name in ("true", "hmode", "pdf", "pdftex", "PDFTeX")},
    **{f"\\if{name}": IF_FALSE for name in _FALSE.split()},
    **{f"\\{name}": Conditional(test) for name, test in _TESTS.items()},
    **{f"\\{name}": _choice(test) for name, test in _CHOICES.items()},
    **{f"\\If{n}{b}": _choice(test, b) for n, test in _XPARSE.items() for b in ("T", "F", "TF")},
    "\\else": _else,
    "\\or": _else,
    "\\fi": _fi,
    "\\ifcase": _ifcase,
    "\\unless": _unless,
    "\\csname": _csname,
    "\\expandafter": _expandafter,
    "\\detokenize": _detokenize,
    "\\@for": _for,
    "\\string": _string,
    "\\number": _number,
    "\\the": _number,
    "\\@ifstar": lambda tex, _: _ahead(tex, "*", True),
    "\\@ifnextchar": lambda tex, _: _ahead(tex, spelt(tex.input.argument()), False),
}
