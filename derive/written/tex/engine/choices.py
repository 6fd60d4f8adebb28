"""The tests that take their branches as arguments: LaTeX's, and those of ifthen and etoolbox."""

from derive.written.tex.engine import quantities
from derive.written.tex.engine.conditionals import (
    IF_FALSE,
    IF_TRUE,
    Test,
    comma_separated,
    comparison,
    decide,
    has_meaning,
    have_one_meaning,
)
from derive.written.tex.engine.expander import NESTING, Expander, Primitive, Uncertain
from derive.written.tex.engine.macros import FALSE, NO_VALUE, TRUE, Macro
from derive.written.tex.engine.tokens import (
    END,
    STOP,
    TexError,
    Token,
    characters,
    group,
    spelt,
    trimmed,
    unbraced,
)

TOGGLE = "\\iftoggle@@"  # before a toggle's name, which is not that of a `\newif`


def _choice(test: Test, branches: str = "TF") -> Primitive:
    """A command that takes what to do if `test` holds, and if it does not."""

    def choose(tex: Expander, at: int) -> None:
        value, cause = decide(tex, test)
        given = {branch: tex.input.argument() for branch in branches}
        if cause:
            tex.branch(cause, [given.get("T", []), given.get("F", [])], at)
        else:
            tex.input.push(given.get("T" if value else "F", []))

    return choose


def _whole(tex: Expander, test: Test) -> bool:
    """Runs a test on the next argument, all of which it must understand."""
    input, at = tex.input, tex.current[1]
    input.push([*input.argument(), (STOP, at, None)])
    try:
        value = test(tex)
        if input.skip_spaces() not in (STOP, "\\relax"):
            tex.unknown = tex.unknown or f"we do not know the test `{characters([input.peek()])}`"
    finally:
        while input.take()[0] not in (STOP, END):
            pass
    return value


def _next_word(tex: Expander) -> str:
    """Macros are expanded, but not the operators, which mean something else outside a test."""
    while True:
        text = tex.input.skip_spaces()
        meaning = tex.meanings.get(text)
        if text.lower() in _OPERATORS or not isinstance(meaning, Macro):
            return text.lower() if text.lower() in _OPERATORS else text
        tex.expand(tex.input.take(), meaning)


def _ifthen(tex: Expander, depth: int = 0) -> bool:
    """`\\and` and `\\or` bind alike, from left to right."""
    value = _ifthen_term(tex, depth)
    while (joint := _next_word(tex)) in ("\\and", "\\or"):
        tex.input.take()
        term = _ifthen_term(tex, depth)
        value = (value and term) if joint == "\\and" else (value or term)
    return value


def _ifthen_term(tex: Expander, depth: int) -> bool:
    if depth > NESTING:
        raise TexError(f"its test is nested more than {NESTING} deep")
    name = _next_word(tex)
    if name not in ("\\not", "\\(", *_IFTHEN):
        return comparison(_operand)(tex)
    tex.input.take()
    if name == "\\not":
        return not _ifthen_term(tex, depth + 1)
    if name in _IFTHEN:
        return _IFTHEN[name](tex)
    value = _ifthen(tex, depth + 1)
    if _next_word(tex) == "\\)":
        tex.input.take()
    return value


def _operand(tex: Expander) -> int:
    """A number, which must not expand the `\\or` after it."""
    tokens: list[Token] = []
    while (text := _next_word(tex)) not in (*_OPERATORS, "<", "=", ">", STOP, END):
        if text[0] == "\\" and not isinstance(tex.meanings.get(text, ""), str):
            tex.upcoming()
        else:
            tokens.append(tex.input.take())
    tex.input.push([group(tokens, tex.current[1])])
    return integer(tex)


def integer(tex: Expander) -> int:
    """An argument that is a number, or a calculation."""
    values = [0]

    def read(tex: Expander) -> bool:
        values[0] = quantities.expression(tex)
        return True

    _whole(tex, read)
    return values[0]


def _is_blank(tex: Expander) -> bool:
    return not trimmed(tex.input.argument())


def _is(text: str) -> Test:
    return lambda tex: [token[0] for token in trimmed(tex.input.argument())] == [text]


def _is_true(tex: Expander) -> bool:
    texts = [token[0] for token in trimmed(tex.input.argument())]
    meaning = tex.meanings.get(texts[0]) if len(texts) == 1 else None
    if meaning not in (tex.meanings[TRUE], tex.meanings[FALSE]):
        tex.unknown = "its argument is no boolean"
    return meaning == tex.meanings[TRUE]


def _command(tex: Expander) -> str:
    return spelt(tex.input.argument()) or " "


def _named(tex: Expander) -> str:
    return "\\" + tex.name()


def _is_empty_macro(tex: Expander, name: str) -> bool:
    meaning = tex.meanings.get(name)
    if has_meaning(tex, name) and not tex.is_authors(name):
        tex.unknown = f"we do not know the text of `{name}`"
    return isinstance(meaning, Macro) and not meaning.parameters and not spelt(_text(meaning))


def _text(macro: Macro) -> list[Token]:
    return [(str(part), 0, None) for part in macro.body]


def _has_text(tex: Expander, name: str) -> bool:
    meaning, text = tex.meanings.get(name), characters(tex.input.argument())
    if has_meaning(tex, name) and not tex.is_authors(name):
        tex.unknown = f"we do not know the text of `{name}`"
    return isinstance(meaning, Macro) and characters(_text(meaning)) == text


def _not(test: Test) -> Test:
    return lambda tex: not test(tex)


def _string(tex: Expander) -> str:
    return characters(tex.spelling(tex.input.argument(), tex.current[1]))


def _are_equal(tex: Expander) -> bool:
    return _string(tex) == _string(tex)


def _are_written_alike(tex: Expander) -> bool:
    return characters(tex.input.argument()) == characters(tex.input.argument())


def _flag(prefix: str) -> Test:
    def test(tex: Expander) -> bool:
        name = tex.name()
        meaning = tex.meanings.get(prefix + name)
        if prefix + name == "\\ifmmode":
            return tex.in_math()
        if isinstance(meaning, Uncertain):
            tex.unknown = meaning.cause
        elif meaning not in (IF_TRUE, IF_FALSE):
            tex.unknown = f"nothing that we read sets `{name}`"
        return meaning is IF_TRUE

    return test


def _compared(tex: Expander, relation: str = "") -> bool:
    left = integer(tex)
    relation = relation or tex.name()
    right = integer(tex)
    return {"<": left < right, "=": left == right, ">": left > right}.get(relation, False)


def _is_loaded(suffix: str) -> Test:
    return lambda tex: has_meaning(tex, f"\\ver@{tex.name()}.{suffix}")


def _for_each(tex: Expander, at: int, handler: list[Token] | None = None) -> None:
    """etoolbox's `\\forcsvlist{handler}{a, b}`."""
    handler = handler or tex.input.argument()
    items = [unbraced(trimmed(item)) for item in comma_separated(tex.input.argument())]
    tex.spend(at, len(items) * (len(handler) + 1))
    tex.input.push([token for item in items if item for token in (*handler, group(item, at))])


def _process_list(tex: Expander, at: int) -> None:
    items, command = tex.input.argument(), tex.input.argument()
    tex.spend(at, len(items) * len(command))
    tex.input.push([token for item in items if item[0] != " " for token in (*command, item)])


_IFTHEN: dict[str, Test] = {
    "\\equal": _are_equal,
    "\\isempty": _is_blank,
    "\\boolean": _flag("\\if"),
    "\\isodd": lambda tex: integer(tex) % 2 == 1,
    "\\isundefined": lambda tex: not has_meaning(tex, _command(tex)),
    "\\lengthtest": lambda tex: _whole(tex, comparison(quantities.length)),
}
_OPERATORS = frozenset(("\\and", "\\or", "\\not", "\\(", "\\)", *_IFTHEN))
_WITH_SUFFIXES: dict[str, Test] = {
    "NoValue": _is(NO_VALUE),
    "Value": _not(_is(NO_VALUE)),
    "Boolean": _is_true,
    "Blank": _is_blank,
    "PackageLoaded": _is_loaded("sty"),
    "ClassLoaded": _is_loaded("cls"),
}
_CHOICES: dict[str, Test] = {
    "ifthenelse": lambda tex: _whole(tex, _ifthen),
    "ifstrempty": lambda tex: not tex.input.argument(),
    "ifblank": _is_blank,
    "notblank": _not(_is_blank),
    "@ifmtarg": _is_blank,
    "ifstrequal": _are_written_alike,
    "IfStrEq": _are_equal,
    "ifdefempty": lambda tex: _is_empty_macro(tex, _command(tex)),
    "ifcsempty": lambda tex: _is_empty_macro(tex, _named(tex)),
    "ifdefstring": lambda tex: _has_text(tex, _command(tex)),
    "ifcsstring": lambda tex: _has_text(tex, _named(tex)),
    "ifdefequal": lambda tex: have_one_meaning(tex, _command(tex), _command(tex)),
    "ifbool": _flag("\\if"),
    "notbool": _not(_flag("\\if")),
    "iftoggle": _flag(TOGGLE),
    "nottoggle": _not(_flag(TOGGLE)),
    "ifdef": lambda tex: has_meaning(tex, _command(tex)),
    "ifundef": lambda tex: not has_meaning(tex, _command(tex), relax_counts=False),
    "ifcsdef": lambda tex: has_meaning(tex, _named(tex)),
    **dict.fromkeys(
        ("ifcsundef", "@ifundefined"),
        lambda tex: not has_meaning(tex, _named(tex), relax_counts=False),
    ),
    "ifnumcomp": _compared,
    "ifnumequal": lambda tex: _compared(tex, "="),
    "ifnumgreater": lambda tex: _compared(tex, ">"),
    "ifnumless": lambda tex: _compared(tex, "<"),
    "ifnumodd": _IFTHEN["\\isodd"],
    "@ifpackageloaded": _is_loaded("sty"),
    "@ifclassloaded": _is_loaded("cls"),
    "TextOrMath": lambda tex: not tex.in_math(),
}

PRIMITIVES: dict[str, Primitive] = {
    **{f"\\{name}": _choice(test) for name, test in _CHOICES.items()},
    **{
        f"\\If{name}{branches}": _choice(test, branches)
        for name, test in _WITH_SUFFIXES.items()
        for branches in ("T", "F", "TF")
    },
    "\\forcsvlist": _for_each,
    "\\docsvlist": lambda tex, at: _for_each(tex, at, [("\\do", at, None)]),
    "\\ProcessList": _process_list,
}
