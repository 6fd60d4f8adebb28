"""The abstract syntax tree, and the table of constructs that every walk over it reads.

Terms are compared by identity, so nothing recurses by accident.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Final, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax.types import Type
from derive.core.errors import Span

RETURN: Final = "return"  # the variable that a frame declares


class Name(Struct, frozen=True):
    text: str
    span: Span


class Written(Struct, frozen=True):
    """A type as the program has it, which a system may strip of its modifier."""

    type: Type
    span: Span


class _Bracketed(Struct, frozen=True, eq=False, kw_only=True):
    brackets: Span | None = None  # the outermost that stand round just this term


class Term(_Bracketed, frozen=True):
    span: Span

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.span.start}>"


class Var(Term, frozen=True):
    """A variable or a reference: the paper has one set of names for both."""

    name: str
    held: Type | None = None  # in a run, the type of a variable that is not substituted


class Const(Term, frozen=True):
    """An int, a bool, or None for the void value, which is written `{}`."""

    value: int | bool | None


class Null(Term, frozen=True):
    pass


class FieldAccess(Term, frozen=True):
    receiver: Term
    field: Name


class FieldAssign(Term, frozen=True):
    receiver: Term
    field: Name
    value: Term


class New(Term, frozen=True):
    cls: Name
    args: tuple[Term, ...]


class Call(Term, frozen=True):
    """A method call. A static one has no receiver."""

    receiver: Term | None
    method: Name
    args: tuple[Term, ...]


class Block(Term, frozen=True):
    """`{T x = init; body}`, or `init; body` where there is no `local`."""

    local: "Variable | None"
    init: Term
    body: Term


class For(Block, frozen=True):
    """`for (T x = a; c; s) e`, as the block `{T x = a; while (c) {e; s}}` that it means."""


class Held(Block, frozen=True):
    """`{T x := init; body}`. In a run, `init` is the current value of the assigned variable."""


class Assign(Term, frozen=True):
    target: Var
    value: Term


class Op(Term, frozen=True):
    """An operator with one or two operands."""

    operator: str
    args: tuple[Term, ...]


class If(Term, frozen=True):
    test: Term
    then: Term
    otherwise: Term | None


class While(Term, frozen=True):
    test: Term
    body: Term


class Loop(While, frozen=True):
    """`while (true) body` in a method that returns early, where it yields nothing."""


class Return(Term, frozen=True):
    """In a method whose every `return` is in tail position."""

    value: Term | None


class Jump(Term, frozen=True):
    """A `return` in a method that returns early. It leaves the nearest frame."""

    value: Term | None
    target: Var = Var(Span(0, 0), RETURN)


class ReturnFrame(Term, frozen=True):
    """`{R return; body}`: the body of a method that returns early."""

    result: Written
    body: Term


class Checked(Term, frozen=True):
    """Only a run makes these: `term` keeps the `type` of what it replaced. It is never shown."""

    term: Term
    type: Type


Value: TypeAlias = Var | Const | Null


class Variable(Struct, frozen=True):
    """A declared field, parameter, local or `given` variable. Only parameters have `links`."""

    written: Written
    name: Name
    links: tuple[str, ...] | None = None


class Method(Struct, frozen=True, eq=False):
    """`params` begins with `this`, unless the method is static and so has no `owner`."""

    owner: str | None
    name: Name
    params: tuple[Variable, ...]
    result: Written
    body: Term
    head: Span
    end: int = 0  # of the body's `}`

    @property
    def key(self) -> str:
        return f"{self.owner}.{self.name.text}" if self.owner else self.name.text


class Class(Struct, frozen=True, eq=False):
    name: Name
    fields: tuple[Variable, ...]


class Object(Struct, frozen=True, eq=False):
    """An entry of a memory: `reference` ↦ [values]^C, with C and the modifier in `written`."""

    reference: Name
    written: Written
    values: tuple[Value, ...]
    span: Span
    created: bool = False  # by a run, rather than written in the program


class Memory(Struct, frozen=True, eq=False):
    objects: tuple[Object, ...]
    span: Span


class Configuration(Struct, frozen=True, eq=False):
    term: Term
    memory: Memory


class Program(Struct, frozen=True, eq=False):
    classes: tuple[Class, ...]
    methods: tuple[Method, ...]
    main: Term
    system: str | None = None
    given: tuple[Variable, ...] = ()
    expect: Written | None = None
    memory: Memory | None = None


# How tightly a term binds. The binary operators come between EXPRESSION and PREFIX.
STATEMENT, EXPRESSION, PREFIX, POSTFIX = -1, 0, 7, 8
PRECEDENCE: Final = {
    "||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4, "+": 5, "-": 5, "*": 6,
}  # fmt: skip
PREFIX_OPERATORS: Final = ("-", "!")

SLOT: Final = "e"  # in a shape, the place of a subterm


class Construct(Struct, frozen=True):
    """One kind of term."""

    kind: str  # its name in certificates
    node: type[Term]
    # The fields of `node` that are subterms, in the order of evaluation and of the premises. The
    # last may be a tuple, marked `*`, or optional, marked `?`.
    parts: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # its other fields, but for the one that this kind `lacks`
    lacks: str = ""  # a field that is None, where two kinds have one `node`
    shape: tuple[str, ...] = ()  # its tokens, if it is just keywords, brackets and subterms
    precedence: int = POSTFIX
    evaluated: int | None = None  # how many subterms run before it takes a step; None for all
    version: int = 1  # of the first certificates that may have it


def _shape(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_BLOCK, _LOOP = ("init", "body"), ("test", "body")
_WHILE, _RETURN = _shape("while ( e ) e"), _shape("return e")

CONSTRUCTS: Final = (
    Construct("var", Var, labels=("name",)),
    Construct("const", Const, labels=("value",)),
    Construct("null", Null, shape=_shape("null")),
    Construct("field", FieldAccess, ("receiver",), ("field",)),
    Construct("assign", FieldAssign, ("receiver", "value"), ("field",), precedence=EXPRESSION),
    Construct("set", Assign, ("value",), ("target",), precedence=EXPRESSION, version=2),
    Construct("new", New, ("args*",), ("cls",)),
    Construct("call", Call, ("receiver", "args*"), ("method",)),
    Construct("static", Call, ("args*",), ("method",), lacks="receiver"),
    Construct("let", Block, _BLOCK, ("local",), evaluated=1),
    Construct("seq", Block, _BLOCK, lacks="local", evaluated=1),
    Construct("for", For, _BLOCK, ("local",), precedence=STATEMENT, evaluated=1, version=2),
    Construct("held", Held, _BLOCK, ("local",), version=2),
    Construct("op", Op, ("args*",), ("operator",), precedence=PREFIX),
    Construct(
        "if",
        If,
        ("test", "then", "otherwise?"),
        shape=_shape("if ( e ) e else e"),
        precedence=EXPRESSION,
        evaluated=1,
    ),
    Construct("while", While, _LOOP, shape=_WHILE, precedence=STATEMENT, evaluated=0),
    Construct("while", Loop, _LOOP, shape=_WHILE, precedence=STATEMENT, evaluated=0),
    Construct("return", Return, ("value?",), shape=_RETURN, precedence=EXPRESSION),
    Construct("jump", Jump, ("value?",), shape=_RETURN, precedence=EXPRESSION, version=2),
    Construct("frame", ReturnFrame, ("body",), ("result",), version=2),
    Construct("checked", Checked, ("term",), ("type",)),
)

# Where two rows have one kind or one keyword, the first is the one that is read.
KINDS: Final = {c.kind: c for c in reversed(CONSTRUCTS)}
BY_KEYWORD: Final = {c.shape[0]: c for c in reversed(CONSTRUCTS) if c.shape}
KEYWORDS: Final = frozenset(
    word for c in CONSTRUCTS for word in c.shape if word.isalpha() and word != SLOT
)
_USUAL: Final = {c.node: c for c in CONSTRUCTS if not c.lacks}
_LACKING: Final = {c.node: c for c in CONSTRUCTS if c.lacks}


def construct_of(term: Term) -> Construct:
    other = _LACKING.get(type(term))
    return other if other and getattr(term, other.lacks) is None else _USUAL[type(term)]


def subterms(term: Term) -> tuple[Term, ...]:
    """The immediate subterms, in the order of evaluation and of the premises."""
    found: tuple[Term, ...] = ()
    for part in construct_of(term).parts:
        if part[-1] == "*":
            found += getattr(term, part[:-1])
        elif (subterm := getattr(term, part.removesuffix("?"))) is not None:
            found += (subterm,)
    return found


def with_subterms(term: Term, parts: Sequence[Term]) -> Term:
    """`term` with `parts` in place of its `subterms`."""
    return replace(term, **_fields(construct_of(term), parts)) if parts else term


def make(construct: Construct, span: Span, parts: Sequence[Term], labels: Iterable[Any]) -> Term:
    fields = _fields(construct, parts) | dict(zip(construct.labels, labels, strict=True))
    if construct.lacks:
        fields[construct.lacks] = None
    return construct.node(span, **fields)


def _fields(construct: Construct, parts: Sequence[Term]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for at, part in enumerate(construct.parts):
        if part[-1] == "*":
            fields[part[:-1]] = tuple(parts[at:])
        elif part[-1] == "?":
            fields[part[:-1]] = parts[at] if at < len(parts) else None
        else:
            fields[part] = parts[at]
    return fields


def walk(term: Term) -> Iterator[Term]:
    """`term` and all the terms in it, in pre-order."""
    todo = [term]
    while todo:
        term = todo.pop()
        yield term
        todo.extend(reversed(subterms(term)))


def declared(term: Term) -> str | None:
    """The variable that `term` declares. Its scope is the last subterm."""
    if isinstance(term, Block):
        return term.local.name.text if term.local else None
    return RETURN if isinstance(term, ReturnFrame) else None


def mentioned(term: Term) -> Var | None:
    """The variable that `term` itself reads or assigns, apart from its subterms."""
    if isinstance(term, Var):
        return term
    return term.target if isinstance(term, Assign | Jump) else None


def describe(subject: object) -> tuple[Hashable, str | None]:
    """What a subject has besides its subterms, and the name that it declares."""
    if isinstance(subject, Object):
        return subject.written.type, subject.reference.text
    labels = construct_of(subject).labels if isinstance(subject, Term) else ()
    match getattr(subject, labels[0]) if labels else ():
        case ():
            return None, None
        case Variable(written=written, name=name):
            return written.type, name.text
        case Name(text=text) | Var(name=text) | str(text):
            return text, None
        case Written(type=t):
            return t, None
        case constant:
            return repr(constant), None


def unchecked(term: Term) -> Term:
    """`term` without the invisible checks around it."""
    while isinstance(term, Checked):
        term = term.term
    return term


def wrap(n: int) -> int:
    """`n` as a 64-bit integer."""
    return (n + 2**63) % 2**64 - 2**63
