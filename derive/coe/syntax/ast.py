"""The syntax tree. Terms are compared by identity, so nothing recurses by accident."""

from collections.abc import Hashable
from typing import TypeAlias

from msgspec import Struct

from derive.coe.syntax.types import Type
from derive.core.errors import Span

PRECEDENCE = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4}
PRECEDENCE |= {"+": 5, "-": 5, "*": 6}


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
    """A static call has no receiver."""

    receiver: Term | None
    method: Name
    args: tuple[Term, ...]


class Block(Term, frozen=True):
    """`{T x = init; body}`, or `init; body` where there is no `local`."""

    local: "Variable | None"
    init: Term
    body: Term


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


class Return(Term, frozen=True):
    value: Term | None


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


def subterms(term: Term) -> tuple[Term, ...]:
    """The immediate subterms, in the order of evaluation and of the premises."""
    match term:
        case FieldAccess():
            return (term.receiver,)
        case FieldAssign():
            return (term.receiver, term.value)
        case New() | Op():
            return term.args
        case Call():
            return term.args if term.receiver is None else (term.receiver, *term.args)
        case Block():
            return (term.init, term.body)
        case If():
            return (term.test, term.then, *([term.otherwise] if term.otherwise else []))
        case While():
            return (term.test, term.body)
        case Return():
            return (term.value,) if term.value else ()
        case Checked():
            return (term.term,)
    return ()


def with_subterms(term: Term, parts: tuple[Term, ...]) -> Term:
    """`term` with `parts` in place of its `subterms`."""
    span = term.span
    match term:
        case FieldAccess():
            return FieldAccess(span, parts[0], term.field)
        case FieldAssign():
            return FieldAssign(span, parts[0], term.field, parts[1])
        case New():
            return New(span, term.cls, parts)
        case Op():
            return Op(span, term.operator, parts)
        case Call(receiver=None):
            return Call(span, None, term.method, parts)
        case Call():
            return Call(span, parts[0], term.method, parts[1:])
        case Block():
            return Block(span, term.local, *parts)
        case If():
            return If(span, parts[0], parts[1], parts[2] if len(parts) > 2 else None)
        case While():
            return While(span, *parts)
        case Return() if parts:
            return Return(span, parts[0])
        case Checked():
            return Checked(span, parts[0], term.type)
    return term


def describe(subject: object) -> tuple[Hashable, str | None]:
    """What a subject has besides its subterms, and the name that it declares."""
    match subject:
        case Var(name=text) | Op(operator=text):
            return text, None
        case Const(value=value):
            return repr(value), None
        case FieldAccess(field=x) | FieldAssign(field=x) | New(cls=x) | Call(method=x):
            return x.text, None
        case Block(local=Variable(written=t, name=x)) | Object(written=t, reference=x):
            return t.type, x.text
    return None, None


def unchecked(term: Term) -> Term:
    """`term` without the invisible checks around it."""
    while isinstance(term, Checked):
        term = term.term
    return term


def wrap(n: int) -> int:
    """`n` as a 64-bit integer."""
    return (n + 2**63) % 2**64 - 2**63
