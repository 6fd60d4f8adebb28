"""The neutral form of notation. The terminal, LaTeX and HTML each render just these."""

from collections.abc import Callable, Iterable
from typing import Final, Literal, TypeAlias

from msgspec import Struct

Kind: TypeAlias = Literal[
    "code",  # typewriter: a name or punctuation of the program
    "keyword",  # typewriter too, but a terminal may colour it
    "sans",  # res, modifiers, auxiliary functions
    "meta",  # a mathematical letter: ℓ, σ, Γ, e
    "symbol",  # mathematical punctuation, an operator or a relation
    "number",
    "text",  # words
]
Role: TypeAlias = Literal["context", "binding", "links", "term", "memory", "type"]
# What an atom is in the calculus, where its kind does not say. LaTeX has a macro for each.
Sort: TypeAlias = Literal["variable", "class", "field", "method", "operator", "modifier"]


class Atom(Struct, frozen=True):
    """Only `code` and `text` hold a user's text."""

    kind: Kind
    text: str
    sort: Sort | None = None


class Gap(Struct, frozen=True):
    """A space, as TeX would put after a comma, round an operator or a relation, or between words.

    A line may break at a gap that has a `rank`, and rather at a low one.
    """

    size: Literal["none", "thin", "operator", "relation", "word"]
    rank: int | None = None


class Script(Struct, frozen=True):
    base: "Form"
    sub: "Form | None" = None
    sup: "Form | None" = None


class Arrow(Struct, frozen=True):
    """An arrow with a grade above it."""

    label: "Form"


class Phrase(Struct, frozen=True, eq=False):
    """A part that a view may name, cut short or colour.

    `parts` is called only when the phrase is to be seen, since a term at every node would be
    quadratic. Phrases of one role with the same `key` object have the same parts, unless just one
    is `opened`: that is a block whose braces are left out, as they are after a statement.
    `sharing` is the name of the sharing class of a binding or a link set. `letter` is what a
    figure calls the phrase if it names it, where that is not its role's usual letter.
    """

    role: Role
    key: object
    parts: "Callable[[], Iterable[Form]]"
    sharing: int | None = None
    opened: bool = False
    letter: str | None = None


Form: TypeAlias = Atom | Gap | Script | Arrow | Phrase | tuple["Form", ...]


def code(text: str) -> Atom:
    return Atom("code", text)


def variable(name: str) -> Atom:
    """A variable, `this`, or a reference."""
    return Atom("code", name, "variable")


def class_name(name: str) -> Atom:
    return Atom("code", name, "class")


def field_name(name: str) -> Atom:
    return Atom("code", name, "field")


def method_name(name: str) -> Atom:
    return Atom("code", name, "method")


def program_operator(text: str) -> Atom:
    """An operator of the program, such as `+` or `==`."""
    return Atom("code", text, "operator")


def modifier(name: str) -> Atom:
    return Atom("sans", name, "modifier")


def keyword(text: str) -> Atom:
    return Atom("keyword", text)


def sans(text: str) -> Atom:
    return Atom("sans", text)


def meta(text: str) -> Atom:
    return Atom("meta", text)


def symbol(text: str) -> Atom:
    return Atom("symbol", text)


def number(n: int) -> Form:
    return Atom("number", str(n)) if n >= 0 else (symbol("-"), Atom("number", str(-n)))


SPACE: Final = Gap("word")
BREAKABLE_SPACE: Final = Gap("word", 3)
COMMA: Final = (symbol(","), Gap("thin", 2))
NOTHING: Final = symbol("∅")


def words(text: str) -> Form:
    return joined([Atom("text", word) for word in text.split()], BREAKABLE_SPACE)


def relation(text: str, rank: int | None = 0) -> Form:
    """A line breaks before a relation, as in a displayed equation."""
    return (Gap("relation", rank), symbol(text), Gap("relation"))


def operator(text: str, rank: int | None = 1) -> Form:
    return (Gap("operator", rank), symbol(text), Gap("operator"))


def joined(forms: Iterable[Form], between: Form = COMMA) -> tuple[Form, ...]:
    return tuple(interleaved(forms, between))


def interleaved(forms: Iterable[Form], between: Form = COMMA) -> Iterable[Form]:
    for index, form in enumerate(forms):
        if index:
            yield between
        yield form


def parenthesised(*forms: Form) -> Form:
    return (symbol("("), *forms, symbol(")"))


def braced(*forms: Form) -> Form:
    return (symbol("{"), *forms, symbol("}"))


def applied(function: str, *arguments: Form) -> Form:
    """An auxiliary function, as in fields(C)."""
    return (sans(function), parenthesised(*joined(arguments)))
