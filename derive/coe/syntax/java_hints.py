"""Java that the language lacks, and what to write in its place."""

import re
from itertools import chain
from typing import TypeAlias

from derive.coe.syntax import ast as s
from derive.core.errors import Diagnostic, ParseError, Span
from derive.core.source import Source
from derive.parsing.lexing import Token, span_of

# A message and its help. Where an edit does the job, `derive.coe.fixes` offers it.
Hint: TypeAlias = tuple[str, str]

DECREMENT_OR_NEGATION = (
    "`--` decrements in Java, and is two minus signs in a .coe file: this text could be either",
    "write `k = k - 1` or `-(-k)`, or name the file .java",
)
NOT_NESTED = "a class cannot stand inside another"
NOT_UNDERSTOOD = ("this is not Java that `derive fix` understands", "write it more plainly")
NO_ANNOTATIONS = (
    "there are no Java annotations",
    "state a guarantee with a modifier, such as `imm`",
)
NO_ANONYMOUS_CLASSES = ("there are no anonymous classes", "declare a class of its own")
NO_ARRAYS = ("there are no arrays", "write a linked list of objects")
NO_BODY = ("a method must have a body", "with no inheritance, nothing else can supply one")
NO_CASTS = ("there are no casts", "an expression has one type, which nothing can change")
NO_COMPOUND = ("there is no compound assignment", "write it out, as in `x = x + 1`")
NO_CONSTRUCTOR = "a class declares no constructor"
NO_EMPTY_STATEMENT = ("there is no empty statement", "write `{}`, if nothing is to be done")
NO_ESCAPES = (
    "there are no Unicode escapes, which Java reads even in a comment",
    "write the character itself",
)
NO_EXCEPTIONS = ("there are no exceptions", "test with `if`, and return a value")
NO_FOR_EACH = ("there is no `for (T x : xs)`", "write `for (T x = a; c; s)`, over a linked list")
NO_FRACTIONS = ("there are no fractions", "the only number type is `int`")
NO_GENERICS = ("there are no generics", "write a class for each type")
NO_INCREMENT = ("there is no `++` or `--`", "write `x = x + 1` or `x = x - 1`")
NO_INHERITANCE = ("there is no inheritance", "give each class its own fields and methods")
NO_INITIALISER = ("a field has no initialiser", "pass its first value in each `new`")
NO_LABELS = ("there are no labels", "leave a loop by its test, or with `return`")
NO_LOCAL_CLASSES = ("a class cannot stand inside a method", "move it to the top")
NO_OUTPUT = ("there is no input or output", "`derive run` prints the main expression's value")
NO_PACKAGES = ("a class has no qualified name", "declare it at the top, and use its bare name")
NO_SHIFTS = ("there are no shift operators", "to shift left, multiply by a power of 2")
NO_STATIC_FIELDS = ("there are no static fields", "pass an object that has the field")
NO_STATIC_IMPORTS = ("there is no `import static`", "remove it, and declare what it has imported")
NO_UNARY_PLUS = ("there is no unary `+`", "remove it")
NO_VALUE = (
    "a variable must get a value where it is declared",
    "write `T x = e`",
)
ONE_FILE = ("a program is one file", "declare in it all the classes that it uses")
ONLY_DECIMAL = ("a number is written with decimal digits only", "write its value in decimal")
ONLY_PLAIN_FOR = (
    "a `for` must declare one variable, and have one test and one step",
    "write `for (T x = a; c; s) e` with all three parts, or use `while`",
)
NUMBERS = ("long", "short", "byte", "float", "double", "Integer", "Long", "Double")

_NO_STRINGS = ("there are no strings or characters", "use an `int` to stand for the text")
_NO_BITS = "there are no bitwise operators"
SYMBOLS = {
    '"': _NO_STRINGS,
    "'": _NO_STRINGS,
    ":": ("there is no `:`", "a type stands before its name, as in `int n`, and `=` gives a value"),
    "~": (_NO_BITS, "on `bool` there is `!`, and on `int`, `-n - 1` does the same"),
    "/": ("there is no division", "the arithmetic operators are `+`, `-` and `*`"),
    "%": ("there is no remainder", "the arithmetic operators are `+`, `-` and `*`"),
    "?": ("there is no `?:` operator", "write `if (c) a else b`, which is an expression"),
    "&": (_NO_BITS, "on `bool` there is `&&`, which skips its right side after `false`"),
    "|": (_NO_BITS, "on `bool` there is `||`, which skips its right side after `true`"),
    "^": (_NO_BITS, "on `bool`, `!=` does the same"),
    "@": NO_ANNOTATIONS,
    "#": ("`#` does not begin a comment", "write `//`"),
}

_NO_THREADS = ("synchronized", "volatile")
WORDS = {
    **{
        word: (f"there is no `{word}`", f"remove `{word}`: {why}")
        for words, why in (
            (("public", "private", "protected"), "every member is visible everywhere"),
            (("final",), "it changes nothing in a run"),
            (_NO_THREADS, "there are no threads"),
            (("transient", "strictfp"), "it changes nothing in a run"),
        )
        for word in words
    },
    **dict.fromkeys(("abstract", "extends", "implements", "interface"), NO_INHERITANCE),
    **dict.fromkeys(("default", "instanceof"), NO_INHERITANCE),
    **dict.fromkeys(("import", "package", "native"), ONE_FILE),
    "do": ("there is no `do` loop", "write `while (c) e`"),
    **dict.fromkeys(("try", "throw", "throws", "assert"), NO_EXCEPTIONS),
    "switch": ("there is no `switch`", "write `if (c) a else b`"),
    "enum": ("there are no enumerations", "use an `int` for each case"),
    "record": ("there are no records", "write a class with these fields"),
}
# In a program of ours these are likelier to be names.
_PLAIN_WORDS = ("default", "record", "native")

# For names that parse, and then turn out to be undeclared.
UNDECLARED = {
    **{word: advice for word, (_, advice) in WORDS.items() if word not in _PLAIN_WORDS},
    **dict.fromkeys(("String", "char"), "there are no strings: use an `int` to stand for the text"),
    **dict.fromkeys(NUMBERS, "the only number type is `int`"),
    **dict.fromkeys(("break", "continue"), "leave a loop by its test, or with `return`"),
    **dict.fromkeys(
        ("Math", "Objects", "Arrays", "Collections", "Scanner", "Random", "StringBuilder"),
        "there is no library: write what you need of it",
    ),
    "Object": "there is no subtyping, so no class holds all objects: write the one that is meant",
    "var": "write the variable's type",
    "super": "there is no inheritance",
    "System": "there is no output: `derive run` prints the main expression's value",
}

# Patterns on the text around the bad token, which is marked by a NUL.
_SHAPES = (
    (r"\+\0\+|\0\+\+|--\0", *NO_INCREMENT),
    (r"[-+*]\0=", *NO_COMPOUND),
    (r"\0\[\s*(\]|\d)|\[\0\d", *NO_ARRAYS),
    (r"\0<\w*>|<\w*\0>|<\w+> *\w+ *\0=", *NO_GENERICS),
    (r"\bstatic [\w ]+\0[;=]", *NO_STATIC_FIELDS),
    (r"\b\d+\0(x[\da-fA-F]|[Ll]\b|_\d)", *ONLY_DECIMAL),
    # Brackets after a name hold arguments.
    (r"(?:^|[^\w\s]|\breturn|\belse)\s*\([^\W\d]\w*\) *\0\w", *NO_CASTS),
    (r"\b\d+\.\0\d", *NO_FRACTIONS),
    (r"-\0>", "there are no lambdas in this language", "write a method, or use a `.lam` file"),
)


def in_own_initialiser(x: str) -> Hint:
    message = f"in Java `{x}` is in scope in its own initialiser, and here it is not"
    return message, f"declare `{x}` first and then assign it, or write `this.{x}` for the field"


def of_outer_object(member: str) -> Hint:
    message = f"`{member}` belongs to the enclosing object, and there are no inner classes"
    return message, "move this class to the top, and give it a field for that object"


def out_of_scope(cls: str) -> Hint:
    message = f"`{cls}` is also named outside the class that holds it, where Java means another"
    return message, "move it to the top, if it is the one that is meant there"


def of_object(method: str) -> Hint:
    message = f"in Java this calls the `{method}` that every class inherits from `Object`"
    return message, "there is no inheritance: give the static method another name"


def overloaded(method: str) -> Hint:
    return f"`{method}` is overloaded, and there is no overloading", "rename one of the two"


def no_jump(word: str) -> Hint:
    return f"there is no `{word}`", UNDECLARED[word]


def stray_symbol(source: Source, at: int) -> ParseError | None:
    known = SYMBOLS.get(source.text[at])
    return known and ParseError(known[0], Span(at, at + 1), known[1])


def diagnose(source: Source, tokens: list[Token], bad: int, span: Span) -> ParseError | None:
    """The Java, if any, that explains why parsing stopped at the token with the index `bad`."""
    first = bad
    while first > max(0, bad - 12) and tokens[first - 1].type not in ("_SEMI", "LBRACE", "RBRACE"):
        first -= 1
    for token in tokens[first : bad + 1]:
        if token.type == "NAME" and token in WORDS and token not in _PLAIN_WORDS:
            return ParseError(WORDS[token][0], span_of(token), WORDS[token][1])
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
        NO_CONSTRUCTOR,
        span_of(name),
        f"`new {name}(…)` takes one argument for each field, in order, and does nothing else",
    )


def decrement(span: Span) -> ParseError:
    return ParseError(NO_INCREMENT[0], span, NO_INCREMENT[1])


def decrement_warnings(source: Source, program: s.Program) -> tuple[Diagnostic, ...]:
    """A warning for each `--`, which is two minus signs here and a decrement in Java."""
    text, places = source.text, []
    bodies = [program.main, *(method.body for method in program.methods)] if "--" in text else []
    for term in chain.from_iterable(map(s.walk, bodies)):
        is_negation = isinstance(term, s.Op) and term.operator == "-" and len(term.args) == 1
        if is_negation and text.endswith("-", 0, term.span.start):
            places.append(term.span.start - 1)
    message = "`--` is two minus signs, and decrements nothing"
    advice = "write `k = k - 1` to decrement `k`, or `-(-k)` to negate it twice"
    return tuple(
        Diagnostic("warning", message, Span(at, at + 2), help=advice) for at in sorted(places)
    )


def not_assignable(target: s.Term) -> ParseError:
    match target:
        case s.Op(operator=">", args=(s.Op(operator="<"), s.Var())):
            return ParseError(NO_GENERICS[0], target.span, NO_GENERICS[1])
    advice = "write `x = …` or `e.f = …` to assign, or `==` to compare"
    return ParseError("only a variable or a field can be assigned", target.span, advice)
