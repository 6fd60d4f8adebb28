"""The pretty-printer for terms and types of the Java-like calculus."""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise

from derive.coe.syntax import ast as s
from derive.coe.syntax.ast import EXPRESSION, POSTFIX, PREFIX, STATEMENT
from derive.coe.syntax.types import NOTHING, PRIMITIVES, UNKNOWN, Type
from derive.pretty import doc as f
from derive.pretty.doc import Form, Gap, Phrase, Script, code, keyword

_THEN = (code(";"), Gap("thin", 1))
_FOR_PART = (code(";"), Gap("thin", 3))
_ARGUMENT = (f.symbol(","), Gap("thin", 3))


def plain_type(t: Type, in_full: bool = False) -> Form:
    """A type with no seal. mut is left out, unless the type is wanted `in_full`."""
    if t in (UNKNOWN, NOTHING):
        return f.symbol(t.name)
    name = keyword(t.name) if t.name in PRIMITIVES else f.class_name(t.name)
    if t.modifier is None or (t.modifier == "mut" and not in_full):
        return name
    return Script(name, sup=f.modifier(t.modifier))


def term(e: s.Term) -> Form:
    """A term on its own. A declaration has its braces, and `e; e′` has none."""
    e = s.unchecked(e)
    match e:
        case s.Var():
            return f.variable(e.name)
        case s.Null():
            return keyword("null")
        case s.Const(value=None):
            return f.braced()
        case s.Const(value=bool(truth)):
            return keyword("true" if truth else "false")
        case s.Const(value=int(n)):
            return f.number(n)
    return _in_braces(e) if _declares(e) else Phrase("term", e, partial(_parts, e))


def _declares(e: s.Term) -> bool:
    """Whether `e` is written as braces that begin with a declaration."""
    return s.declared(e) is not None and not isinstance(e, s.For)


def _in_braces(e: s.Term) -> Form:
    if _declares(e):
        return Phrase("term", e, lambda: (f.symbol("{"), *_parts(e), f.symbol("}")))
    return f.braced(term(e))


def _is_block(e: s.Term) -> bool:
    return isinstance(e, s.Block | s.ReturnFrame) and not isinstance(e, s.For)


def _at(level: int, e: s.Term) -> Form:
    """`e` where only a term that binds at least so tightly may stand."""
    e = s.unchecked(e)
    if _is_block(e) or _level(e) == STATEMENT < level:
        return _in_braces(e)
    return term(e) if _level(e) >= level else (code("("), term(e), code(")"))


def _level(e: s.Term) -> int:
    match e:
        case s.If(otherwise=None):  # in braces, it cannot take the `else` of another
            return STATEMENT
        case s.Op(args=(_, _)):
            return s.PRECEDENCE[e.operator]
        case s.Const(value=int(n)) if n < 0:
            return PREFIX
    return s.construct_of(e).precedence


def _parts(e: s.Term) -> Iterable[Form]:
    match e:
        case s.FieldAccess():
            return _member(e.receiver, f.field_name(e.field.text))
        case s.FieldAssign():
            return (*_member(e.receiver, f.field_name(e.field.text)), *_assigned(e.value))
        case s.Assign():
            return (f.variable(e.target.name), *_assigned(e.value))
        case s.New():
            return (keyword("new"), Gap("relation"), f.class_name(e.cls.text), *_arguments(e.args))
        case s.Call():
            name = f.method_name(e.method.text)
            return (*(_member(e.receiver, name) if e.receiver else (name,)), *_arguments(e.args))
        case s.For():
            return _for(e)
        case s.Block():
            return (*_statement(e), *_THEN, _rest(s.unchecked(e.body)))
        case s.ReturnFrame():
            declared = (plain_type(e.result.type), Gap("thin"), keyword(s.RETURN))
            return (*declared, *_THEN, _rest(s.unchecked(e.body)))
        case s.Op(args=(operand,)):
            level = POSTFIX if e.operator == "-" else PREFIX
            return (f.program_operator(e.operator), _at(level, operand))
        case s.Op():
            return _binary(e, *e.args)
    return _by_shape(e)


def _by_shape(e: s.Term) -> Iterable[Form]:
    """A construct of keywords, brackets and subterms. It ends early if its last part is absent."""
    shape, parts = s.construct_of(e).shape, s.subterms(e)
    if not shape:
        raise TypeError(e)
    slots = [at for at, token in enumerate(shape) if token == s.SLOT]
    if len(parts) < len(slots):
        shape = shape[: slots[len(parts) - 1] + 1 if parts else 1]
    waiting = iter(parts)
    yield keyword(shape[0])
    for before, token in pairwise(shape):
        if token == s.SLOT:
            yield from () if before == "(" else (f.BREAKABLE_SPACE,)
            yield _at(EXPRESSION, next(waiting))
        elif token.isalpha():
            yield from (Gap("word", 2), keyword(token))
        else:
            yield from (Gap("thin"), code(token)) if token == "(" else (code(token),)


def _for(e: s.For) -> tuple[Form, ...]:
    test, round_ = s.subterms(s.unchecked(e.body))
    body, update = s.subterms(s.unchecked(round_))
    head = (*_statement(e), *_FOR_PART, _at(EXPRESSION, test), *_FOR_PART, _at(EXPRESSION, update))
    opening = (keyword("for"), Gap("thin"), code("("))
    return (*opening, *head, code(")"), f.BREAKABLE_SPACE, _at(EXPRESSION, body))


def _assigned(value: s.Term) -> tuple[Form, ...]:
    return (Gap("thin"), code("="), Gap("thin", 3), _at(EXPRESSION, value))


def _member(receiver: s.Term, name: Form) -> tuple[Form, ...]:
    return (_at(POSTFIX, receiver), Gap("none", 4), code("."), name)


def _arguments(args: tuple[s.Term, ...]) -> tuple[Form, ...]:
    inner = f.joined((_at(EXPRESSION, arg) for arg in args), _ARGUMENT)
    return (code("("), *((Gap("none", 5), *inner) if args else ()), code(")"))


def _statement(e: s.Block) -> tuple[Form, ...]:
    if e.local is None:
        return (_at(STATEMENT, e.init),)
    declared = (plain_type(e.local.written.type), Gap("thin"), f.variable(e.local.name.text))
    # As in the paper, parentheses keep the two equals signs of `T x = (e.f = e′)` apart.
    level = EXPRESSION + isinstance(s.unchecked(e.init), s.FieldAssign | s.Assign)
    sign = f.symbol(":=" if isinstance(e, s.Held) else "=")
    return (*declared, Gap("relation"), sign, Gap("relation", 3), _at(level, e.init))


def _rest(body: s.Term) -> Form:
    """What follows a statement needs no braces of its own."""
    if isinstance(body, s.Block) and _declares(body):
        return Phrase("term", body, partial(_parts, body), opened=True)
    return term(body)


def _binary(e: s.Op, left: s.Term, right: s.Term) -> tuple[Form, ...]:
    level = s.PRECEDENCE[e.operator]
    first = _at(level, left)
    if e.operator == "-" and _ends_in_block(left):
        first = (code("("), first, code(")"))  # `} -` is a syntax error
    operator = f.program_operator(e.operator)
    return (first, Gap("operator", 3), operator, Gap("operator"), _at(level + 1, right))


def _ends_in_block(e: s.Term) -> bool:
    while isinstance(e := s.unchecked(e), s.Op):
        e = e.args[-1]
    return _is_block(e) or _level(e) == STATEMENT
