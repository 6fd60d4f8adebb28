"""Java that the language lacks, and what to write in its place."""

import re

from lark import Token

from derive.coe.syntax import terms as s
from derive.core.errors import ParseError, Span
from derive.core.source import Source
from derive.parsing.lexing import span_of

_NO_STRINGS = ("there are no strings or characters", "use an `int` to stand for the text")
_SYMBOLS = {
    '"': _NO_STRINGS,
    "'": _NO_STRINGS,
    "/": ("there is no division", "the arithmetic operators are `+`, `-` and `*`"),
    "%": ("there is no remainder", "the arithmetic operators are `+`, `-` and `*`"),
    "?": ("there is no `?:` operator", "write `if (c) a else b`, which is an expression"),
    "&": ("there are no bitwise operators", "write `&&`"),
    "|": ("there are no bitwise operators", "write `||`"),
    "@": ("there are no Java annotations", "remove it"),
    "#": ("`#` does not begin a comment", "write `//`"),
}

_NO_INHERITANCE = ("there is no inheritance", "give the class its own fields and methods")
_NO_EXCEPTIONS = ("there are no exceptions", "test with `if`, and return a value")
_ONE_FILE = ("a program is one file", "remove this line")
_ONLY_WHILE = ("the only loop is `while`", "write `while (c) e`, with a counter kept in a field")
_WORDS = {
    **{
        word: (f"there is no `{word}`", f"remove `{word}`: every member is visible everywhere")
        for word in ("public", "private", "protected")
    },
    "final": ("there is no `final`", "remove it: locals never change, and `imm` freezes an object"),
    "abstract": _NO_INHERITANCE,
    "extends": _NO_INHERITANCE,
    "implements": _NO_INHERITANCE,
    "interface": _NO_INHERITANCE,
    "instanceof": _NO_INHERITANCE,
    "import": _ONE_FILE,
    "package": _ONE_FILE,
    "for": _ONLY_WHILE,
    "do": _ONLY_WHILE,
    "switch": ("there is no `switch`", "write `if (c) a else b`"),
    "try": _NO_EXCEPTIONS,
    "throw": _NO_EXCEPTIONS,
    "throws": _NO_EXCEPTIONS,
}

# For names that parse, and then turn out to be undeclared.
UNDECLARED = {
    **{word: advice for word, (_, advice) in _WORDS.items()},
    **dict.fromkeys(("String", "char"), "there are no strings: use an `int` to stand for the text"),
    **dict.fromkeys(("long", "short", "byte", "float", "double"), "the only number type is `int`"),
    **dict.fromkeys(("break", "continue"), "a loop ends only by its test: keep a flag in a field"),
    "var": "write the variable's type",
    "super": "there is no inheritance",
    "System": "there is no output: `derive run` prints the main expression's value",
}

_NO_INCREMENT = ("there is no `++` or `--`", "write `x.f = x.f + 1` or `x.f = x.f - 1`")
_NO_GENERICS = ("there are no generics", "write a class for each type")

# Patterns on the text around the bad token, which is marked by a NUL.
_SHAPES = (
    (r"\+\0\+|\0\+\+|--\0", *_NO_INCREMENT),
    (r"[-+*]\0=", "there is no compound assignment", "write it out, as in `x.f = x.f + 1`"),
    (r"\0\[\s*(\]|\d)|\[\0\d", "there are no arrays", "write a linked list of objects"),
    (r"\0<\w*>|<\w*\0>|<\w+> *\w+ *\0=", *_NO_GENERICS),
    (r"\bstatic [\w ]+\0[;=]", "there are no static fields", "pass an object that has the field"),
    (r"\b\d+\0(x[\da-fA-F]|[Ll]\b|_\d)", "a number is decimal digits alone", "write it so"),
    (r"\(\w+\) *\0\w", "there are no casts", "remove it: an expression has one class"),
    (r"\b\d+\.\0\d", "there are no fractions", "the only number type is `int`"),
    (r"-\0>", "there are no lambdas in this language", "write a method, or use a `.lam` file"),
)


def stray_symbol(source: Source, at: int) -> ParseError | None:
    known = _SYMBOLS.get(source.text[at])
    return known and ParseError(known[0], Span(at, at + 1), known[1])


def diagnose(source: Source, tokens: list[Token], bad: int, span: Span) -> ParseError | None:
    """The habit, if any, that explains why parsing stopped at the token with the index `bad`."""
    first = bad
    while first > max(0, bad - 12) and tokens[first - 1].type not in ("_SEMI", "LBRACE", "RBRACE"):
        first -= 1
    for token in tokens[first : bad + 1]:
        if token.type == "NAME" and token in _WORDS:
            return ParseError(_WORDS[token][0], span_of(token), _WORDS[token][1])
    if bad == first + 1 < len(tokens) and tokens[bad] == "(":
        return _constructor(tokens, first)
    around = (
        f"{source.text[max(0, span.start - 40) : span.start]}\0{source.text[span.start :][:40]}"
    )
    for pattern, message, advice in _SHAPES:
        if re.search(pattern, around):
            return ParseError(message, span, advice)
    return None


def _constructor(tokens: list[Token], at: int) -> ParseError | None:
    name = tokens[at]
    owner = next((tokens[i + 1] for i in range(at - 1, -1, -1) if tokens[i].type == "_CLASS"), None)
    if name != owner:
        return None
    return ParseError(
        "a class declares no constructor",
        span_of(name),
        f"remove it: `new {name}(…)` takes one argument for each field, in order",
    )


def decrement(span: Span) -> ParseError:
    return ParseError(_NO_INCREMENT[0], span, _NO_INCREMENT[1])


def not_assignable(target: s.Term) -> ParseError:
    match target:
        case s.Var(name=x) if x != "this":
            return ParseError(
                f"`{x}` is a variable, and only fields are assigned",
                target.span,
                f"write `this.{x} = …` for a field; or declare a new variable, as in `T {x} = …`; "
                "or keep the value in a field of an object",
            )
        case s.Op(operator=">", args=(s.Op(operator="<"), s.Var())):
            return ParseError(_NO_GENERICS[0], target.span, _NO_GENERICS[1])
    advice = "write `e.f = …` to assign, or `==` to compare"
    return ParseError("only fields are assigned", target.span, advice)
