"""TeX's conditionals, and its other commands that only choose what is read next.

A test sets `Expander.unknown` if it depends on something that we do not model. All its branches
are then read, between the marks of `tokens.either`.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias, TypeVar

from derive.written.tex.engine import quantities
from derive.written.tex.engine.expander import (
    UNDECIDED,
    Conditional,
    Expander,
    Meaning,
    Primitive,
    Uncertain,
)
from derive.written.tex.engine.macros import Macro, filled, singles
from derive.written.tex.engine.tokens import (
    EITHER,
    END,
    GROUP,
    JOIN,
    LITERAL,
    MARKS,
    OR,
    REPORT,
    STOP,
    UNKNOWN,
    Runaway,
    TexError,
    Token,
    characters,
    flat,
    group,
    unbraced,
)

Test: TypeAlias = Callable[[Expander], bool]
V = TypeVar("V")

RELAX = "\\relax"


def decide(tex: Expander, test: Callable[[Expander], V]) -> tuple[V, str]:
    """The result, and why it is not to be trusted, if it is not."""
    name = tex.current[0]
    outer, tex.unknown = tex.unknown, ""
    value = test(tex)
    cause, tex.unknown = tex.unknown, outer
    if cause and not cause.startswith("we cannot decide"):
        cause = f"we cannot decide {f'`{name}`' if name[1:2].isalpha() else 'a test'}: {cause}"
    return value, cause


def conditional(test: Test) -> Conditional:
    return Conditional(partial(_if, test=test), test)


def _if(tex: Expander, at: int, test: Test) -> None:
    value, cause = decide(tex, test)
    if cause:
        undecided(tex, at, cause)
    elif value or _skip(tex, at)[0] == "\\else":
        tex.conditions += 1


def undecided(tex: Expander, at: int, cause: str) -> None:
    """Reads every branch of the conditional that has just begun."""
    input = tex.input
    raw = input.raw()
    branches: list[list[Token]] = []
    ends: list[Token] = []
    while not ends or ends[-1][0] != "\\fi":
        branches.append([])
        ends.append(_skip(tex, at, branches[-1]))
    passes_on = [branch[-2:-1] and branch[-2][0] == "\\expandafter" for branch in branches]
    has_else = any(end[0] == "\\else" for end in ends)
    if raw and ends[-1][1] != at and not any(passes_on):
        # Read from the file again, since a branch may have verbatim text.
        input.marks |= {end[1]: OR for end in ends[:-1]} | {ends[-1][1]: JOIN}
        input.seek(raw[1])
        tex.unknown = cause
        input.push([(EITHER + cause, at, None), *([] if has_else else [(OR, at, None)])])
        return
    following = input.groups() if any(passes_on) else []
    branches = [b[:-2] + b[-1:] if on else b for b, on in zip(branches, passes_on, strict=True)]
    branches += [] if has_else else [[]]
    tex.branch(cause, [branch + following for branch in branches], at)


def is_foreign(tex: Expander, name: str) -> bool:
    """Whether an undefined command, just taken, looks like a conditional of some package."""
    is_like = name.startswith("\\if") and not tex.is_modelled(name)
    return is_like and tex.input.peek()[0] not in ("{", GROUP)


def _opens(meaning: "Meaning | None") -> bool:
    candidates = meaning.candidates if isinstance(meaning, Uncertain) else (meaning,)
    return any(isinstance(candidate, Conditional) for candidate in candidates)


def _skip(tex: Expander, start: int, kept: list[Token] | None = None) -> Token:
    """Passes over a branch, and gives the `\\else`, `\\or` or `\\fi` that ends it."""
    input, depth, branches = tex.input, 0, 0
    while (token := input.take())[0] != END:
        name, at, _ = token
        if name[0] == "\\":
            meaning = tex.meanings.get(name)
            if _opens(meaning) or (meaning is None and is_foreign(tex, name)):
                depth += 1
            elif name == "\\newif":
                if kept is not None:
                    kept.append(token)
                token = input.take()
            elif meaning is _fi and depth:
                depth -= 1
            elif not depth and meaning in (_fi, _else, _or):
                if kept is None:
                    input.forget(start, at)
                return (
                    "\\fi" if meaning is _fi else "\\or" if meaning is _or else "\\else",
                    at,
                    None,
                )
        elif name.startswith(EITHER):
            branches += 1
        elif branches and name in (OR, JOIN):
            branches -= name == JOIN
        elif name in (STOP, OR, JOIN):
            cause = "a conditional begins in a branch that we cannot decide, and ends after it"
            input.push([token] if name == STOP else [(REPORT + cause, start, None), token])
            return "\\fi", start, None
        if kept is not None:
            kept.append(token)
    raise Runaway("its `\\fi` never comes", start)


def _else(tex: Expander, at: int) -> None:
    if tex.conditions:
        tex.conditions -= 1
        while _skip(tex, at)[0] != "\\fi":
            pass


def _or(tex: Expander, at: int) -> None:
    _else(tex, at)


def _fi(tex: Expander, at: int) -> None:
    tex.conditions = max(0, tex.conditions - 1)


def _ifcase(tex: Expander, at: int) -> None:
    case, cause = decide(tex, quantities.number)
    if cause:
        undecided(tex, at, cause)
        return
    ended = "\\or"
    while case and ended == "\\or":
        ended, case = _skip(tex, at)[0], case - 1
    if ended != "\\fi":
        tex.conditions += 1


def _unless(tex: Expander, at: int) -> None:
    name = tex.input.take()[0]
    meaning = tex.meanings.get(name)
    if isinstance(meaning, Conditional) and (test := meaning.test):
        _if(tex, at, lambda tex: not test(tex))
    elif name.startswith("\\if"):
        undecided(tex, at, f"we cannot decide `{name}`")
    else:
        raise TexError("no conditional follows it")


def has_meaning(tex: Expander, name: str, relax_counts: bool = True) -> bool:
    """LaTeX's own tests take `\\relax` for no meaning, and TeX's do not."""
    if not relax_counts and tex.resolved(name) == RELAX:
        return False
    answer, meaning = tex.is_defined(name), tex.meanings.get(name)
    if isinstance(meaning, Uncertain):
        tex.unknown = meaning.cause
    elif name.startswith(UNKNOWN):
        tex.unknown = name.removeprefix(UNKNOWN)
    elif answer is None:
        tex.unknown = f"the class or a package may define `{name}`"
    return bool(answer)


def have_one_meaning(tex: Expander, first: str, second: str) -> bool:
    """As `\\ifx` says."""
    names = (first, second)
    a, b = meanings = [tex.meanings.get(name, name) for name in names]
    if first == second:
        return True
    for name, meaning in zip(names, meanings, strict=True):
        parts = meaning.body if isinstance(meaning, Macro) else (name,)
        if isinstance(meaning, Uncertain):
            tex.unknown = meaning.cause
        elif any(isinstance(part, str) and part.startswith(MARKS) for part in parts):
            tex.unknown = f"we do not know all the text of `{name}`"
    if any(isinstance(m, str) and m[0] != "\\" for m in meanings):
        return a == b
    if isinstance(a, Macro) and isinstance(b, Macro) and not (a.builtin or b.builtin):
        shapes = [(m.parameters, singles(m.body), m.is_long, m.is_robust) for m in (a, b)]
        return shapes[0] == shapes[1]
    are_defined = [has_meaning(tex, name) for name in names]
    for own, name in ((a, second), (b, first)):
        is_own = isinstance(own, Macro) and not own.builtin
        if is_own and tex.is_defined(name) and not tex.is_modelled(tex.resolved(name)):
            tex.unknown = f"we do not know the text of `{name}`"
    return a == b if all(are_defined) else not any(are_defined)


def _character(tex: Expander) -> str:
    """Empty for a command."""
    if tex.upcoming(but="\\noexpand") == "\\noexpand":
        tex.input.take()
        text = tex.input.single()[0]
        return "" if text[0] == "\\" else text
    if tex.input.peek()[0].startswith((EITHER, OR, JOIN, STOP)):
        return ""
    text = tex.resolved(tex.input.single()[0])
    if text.startswith(LITERAL) and text[3:]:
        tex.input.push([(LITERAL + text[3:], tex.current[1], None)])
    if text[0] == "\\" and not tex.is_modelled(text):
        tex.unknown = f"we do not know what `{text}` stands for"
    return "" if text[0] == "\\" else text.removeprefix(LITERAL)[:1]


def _category(tex: Expander) -> str:
    char = _character(tex)
    return "letter" if char.isalpha() else char if char in "{}$&#^_~ " else "other"


def comparison(read: Callable[[Expander], float]) -> Test:
    def test(tex: Expander) -> bool:
        left = read(tex)
        while tex.upcoming()[0] == " ":
            tex.input.single()
        if (relation := tex.upcoming()) not in ("<", "=", ">"):
            tex.unknown = tex.unknown or "it has no `<`, `=` or `>`"
            return False
        tex.input.take()
        right = read(tex)
        return {"<": left < right, "=": left == right, ">": left > right}[relation]

    return test


def unmodelled(cause: str, numbers: int = 0) -> Test:
    def test(tex: Expander) -> bool:
        for _ in range(numbers):
            quantities.number(tex)
        tex.unknown = cause
        return False

    return test


def command_name(tex: Expander, at: int) -> str:
    """Of `\\csname … \\endcsname`."""
    tokens, depth = tex.input.until("\\endcsname", at), 0
    while sum(token[0] == "\\csname" for token in tokens) > depth:
        tokens += (("\\endcsname", at, None), *tex.input.until("\\endcsname", at))
        depth += 1
        tex.spend(at, len(tokens))
    return "\\" + characters(tex.spelling(tokens, at))


def _csname(tex: Expander, at: int) -> None:
    start = tex.input.peek()[0]
    outer, tex.unknown = tex.unknown, ""
    name = command_name(tex, at)
    tex.spend(at, len(name))
    if cause := tex.unknown:
        prefix = "\\" + (start if start[0].isalnum() else "")
        tex.spend(at, len(tex.meanings) // 20)
        names = [n for n in tex.meanings if n.startswith(prefix) and tex.is_authors(n)]
        is_formal = tex.may_print_judgement([(n, at, None) for n in names])
        name = (REPORT if is_formal else UNKNOWN) + cause
    elif not tex.is_modelled(name) and tex.is_defined(name) is False:
        tex.assign(name, RELAX)
    tex.unknown = cause or outer
    tex.input.push([(name, at, None)])


def _expandafter(tex: Expander, at: int) -> None:
    input = tex.input
    kept = [input.single()]
    while input.peek()[0] == "\\expandafter":
        input.take()
        kept.append(input.single())
    meaning = tex.meanings.get(input.peek()[0])
    try:
        if meaning is not None and not isinstance(meaning, str):
            tex.expand(input.take(), meaning)
    finally:
        input.push(kept)


def _literal(token: Token) -> Token:
    text, at, _ = token
    is_kept = text.startswith((*MARKS, LITERAL, STOP, END))
    return token if is_kept else (LITERAL + text, at, None)


def _detokenize(tex: Expander, at: int) -> None:
    tex.upcoming()
    tokens = list(flat(tex.input.argument()))
    tex.spend(at, len(tokens))
    tex.input.push([_literal(token) for token in tokens])


def _expanded(tex: Expander, at: int) -> None:
    tex.upcoming()
    tex.input.push(tex.expanded(tex.input.argument(), at, fully=False))


def _for(tex: Expander, at: int) -> None:
    """`\\@for\\item:=a,b\\do{…}`."""
    input = tex.input
    name = input.single()
    input.until("=", at)
    listed = input.until("\\do", at)
    body = input.argument()
    meaning = tex.meanings.get(listed[0][0]) if listed else None
    if isinstance(meaning, Uncertain):
        tex.branch(meaning.cause, [[("\\def", at, None), name, group(listed, at), *body], []], at)
        return
    if isinstance(meaning, Macro) and not meaning.parameters:
        listed = filled(meaning.body, [], at) + listed[1:]
    tokens: list[Token] = []
    for item in comma_separated(listed):
        tex.spend(at, len(body) + 4)
        tokens += (("\\def", at, None), name, group(unbraced(item), at), *body)
    input.push(tokens)


def comma_separated(tokens: list[Token]) -> list[list[Token]]:
    items: list[list[Token]] = [[]] if tokens else []
    depth = 0
    for token in tokens:
        depth += (token[0] == "{") - (token[0] == "}")
        if token[0] == "," and not depth:
            items.append([])
        else:
            items[-1].append(token)
    return items


def _ahead(tex: Expander, at: int, wanted: str, takes: bool) -> None:
    input = tex.input
    yes, no = input.argument(), input.argument()
    text = input.skip_spaces()
    is_there = wanted in (text, text[0]) or (wanted == "\\bgroup" and text in ("{", GROUP))
    if is_there and takes:
        input.single()
    input.push(yes if is_there else no)


_TESTS: dict[str, Test] = {
    "ifx": lambda tex: have_one_meaning(tex, tex.input.single()[0], tex.input.single()[0]),
    "if": lambda tex: _character(tex) == _character(tex),
    "ifcat": lambda tex: _category(tex) == _category(tex),
    "ifnum": comparison(quantities.number),
    "ifdim": comparison(quantities.length),
    "ifodd": lambda tex: quantities.number(tex) % 2 == 1,
    "ifmmode": lambda tex: tex.in_math(),
    "ifdefined": lambda tex: has_meaning(tex, tex.input.single()[0]),
    "ifcsname": lambda tex: has_meaning(tex, command_name(tex, tex.current[1])),
    **dict.fromkeys(("ifvmode", "ifhmode", "ifinner"), unmodelled("we do not follow TeX's modes")),
    **dict.fromkeys(("ifvoid", "ifhbox", "ifvbox"), unmodelled("it looks into a box", 1)),
    "ifeof": unmodelled("it reads a file", 1),
    "iffontchar": unmodelled("it looks into a font", 2),
}

IF_TRUE, IF_FALSE = conditional(lambda _: True), conditional(lambda _: False)

_OTHER_ENGINES = ("xetex", "luatex", "XeTeX", "LuaTeX", "tutex")

PRIMITIVES: dict[str, Primitive] = {
    # The engine is taken to be pdflatex.
    **{f"\\if{name}": IF_TRUE for name in ("true", "pdf", "pdftex", "PDFTeX")},
    **{f"\\if{name}": IF_FALSE for name in ("false", *_OTHER_ENGINES)},
    **{f"\\{name}": conditional(test) for name, test in _TESTS.items()},
    "\\else": _else,
    "\\or": _or,
    "\\fi": _fi,
    "\\repeat": _fi,
    "\\ifcase": Conditional(_ifcase),
    "\\unless": _unless,
    UNDECIDED: Conditional(lambda tex, at: undecided(tex, at, tex.unknown)),
    "\\csname": _csname,
    "\\expandafter": _expandafter,
    "\\detokenize": _detokenize,
    "\\expanded": _expanded,
    "\\@for": _for,
    "\\string": lambda tex, _: tex.input.push([_literal(tex.input.single())]),
    "\\@ifstar": partial(_ahead, wanted="*", takes=True),
    **dict.fromkeys(
        ("\\@ifnextchar", "\\kernel@ifnextchar"),
        lambda tex, at: _ahead(tex, at, characters(tex.input.argument()), False),
    ),
}
