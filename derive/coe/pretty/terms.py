"""The notation of terms and types of the Java-like calculus."""

from collections.abc import Iterable
from functools import partial

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import PRIMITIVES, UNKNOWN, Type
from derive.pretty import doc as f
from derive.pretty.doc import Form, Gap, Phrase, Script, code, keyword

# How tightly a term binds. The binary operators come between _EXPRESSION and _PREFIX.
_STATEMENT, _EXPRESSION, _PREFIX, _POSTFIX = -1, 0, 7, 8

_THEN = (code(";"), Gap("thin", 1))
_ARGUMENT = (f.symbol(","), Gap("thin", 3))


def modifier(name: str) -> Form:
    """The paper sets imm in typewriter type, and the others in sans serif."""
    return keyword(name) if name == "imm" else f.sans(name)


def plain_type(t: Type, in_full: bool = False) -> Form:
    """A type with no seal. mut is left out, unless the type is wanted `in_full`."""
    name = (
        f.symbol("?") if t == UNKNOWN else keyword(t.name) if t.name in PRIMITIVES else code(t.name)
    )
    if t.modifier is None or (t.modifier == "mut" and not in_full):
        return name
    return Script(name, sup=modifier(t.modifier))


def term(e: s.Term) -> Form:
    """A term on its own. A declaration has its braces, and `e; e′` has none."""
    e = s.unchecked(e)
    match e:
        case s.Var():
            return keyword("this") if e.name == "this" else code(e.name)
        case s.Null():
            return keyword("null")
        case s.Const(value=None):
            return f.braced()
        case s.Const(value=bool(truth)):
            return keyword("true" if truth else "false")
        case s.Const(value=int(n)):
            return f.number(n)
        case s.Block() if e.local:
            return _in_braces(e)
    return Phrase("term", e, partial(_parts, e))


def _in_braces(e: s.Term) -> Form:
    if isinstance(e, s.Block) and e.local:
        return Phrase("term", e, lambda: (f.symbol("{"), *_parts(e), f.symbol("}")))
    return f.braced(term(e))


def _at(level: int, e: s.Term) -> Form:
    """`e` where only a term that binds at least so tightly may stand."""
    e = s.unchecked(e)
    if isinstance(e, s.Block) or _level(e) == _STATEMENT < level:
        return _in_braces(e)
    return term(e) if _level(e) >= level else (code("("), term(e), code(")"))


def _level(e: s.Term) -> int:
    match e:
        case s.If(otherwise=None) | s.While():
            return _STATEMENT
        case s.If() | s.FieldAssign() | s.Return():
            return _EXPRESSION
        case s.Op():
            return s.PRECEDENCE[e.operator] if len(e.args) == 2 else _PREFIX
        case s.Const(value=int(n)) if n < 0:
            return _PREFIX
    return _POSTFIX


def _parts(e: s.Term) -> Iterable[Form]:
    space = f.BREAKABLE_SPACE
    match e:
        case s.FieldAccess():
            return _member(e.receiver, e.field)
        case s.FieldAssign():
            assigned = (Gap("thin"), code("="), Gap("thin", 3), _at(_EXPRESSION, e.value))
            return (*_member(e.receiver, e.field), *assigned)
        case s.New():
            return (keyword("new"), Gap("relation"), code(e.cls.text), *_arguments(e.args))
        case s.Call():
            callee = _member(e.receiver, e.method) if e.receiver else (code(e.method.text),)
            return (*callee, *_arguments(e.args))
        case s.Block():
            return (*_statement(e), *_THEN, _rest(s.unchecked(e.body)))
        case s.Op(args=(operand,)):
            return (code(e.operator), _at(_POSTFIX if e.operator == "-" else _PREFIX, operand))
        case s.Op():
            return _binary(e, *e.args)
        case s.If():
            head = (keyword("if"), *_test(e.test), _at(_EXPRESSION, e.then))
            if e.otherwise is None:
                return head
            return (*head, Gap("word", 2), keyword("else"), space, _at(_EXPRESSION, e.otherwise))
        case s.While():
            return (keyword("while"), *_test(e.test), _at(_EXPRESSION, e.body))
        case s.Return():
            return (keyword("return"), *((space, _at(_EXPRESSION, e.value)) if e.value else ()))
    raise TypeError(e)


def _member(receiver: s.Term, name: s.Name) -> tuple[Form, ...]:
    return (_at(_POSTFIX, receiver), Gap("none", 4), code("."), code(name.text))


def _arguments(args: tuple[s.Term, ...]) -> tuple[Form, ...]:
    inner = f.joined((_at(_EXPRESSION, arg) for arg in args), _ARGUMENT)
    return (code("("), *((Gap("none", 5), *inner) if args else ()), code(")"))


def _statement(e: s.Block) -> tuple[Form, ...]:
    if e.local is None:
        return (_at(_STATEMENT, e.init),)
    declared = (plain_type(e.local.written.type), Gap("thin"), code(e.local.name.text))
    # As in the paper, parentheses keep the two equals signs of `T x = (e.f = e′)` apart.
    level = _EXPRESSION + isinstance(s.unchecked(e.init), s.FieldAssign)
    return (*declared, Gap("relation"), f.symbol("="), Gap("relation", 3), _at(level, e.init))


def _rest(body: s.Term) -> Form:
    """What follows a statement needs no braces of its own."""
    if isinstance(body, s.Block) and body.local:
        return Phrase("term", body, partial(_parts, body), opened=True)
    return term(body)


def _binary(e: s.Op, left: s.Term, right: s.Term) -> tuple[Form, ...]:
    level = s.PRECEDENCE[e.operator]
    first = _at(level, left)
    if e.operator == "-" and _ends_in_block(left):
        first = (code("("), first, code(")"))  # `} -` is a syntax error
    return (first, Gap("operator", 3), code(e.operator), Gap("operator"), _at(level + 1, right))


def _ends_in_block(e: s.Term) -> bool:
    while isinstance(e := s.unchecked(e), s.Op):
        e = e.args[-1]
    return isinstance(e, s.Block)


def _test(e: s.Term) -> tuple[Form, ...]:
    return (Gap("thin"), code("("), _at(_EXPRESSION, e), code(")"), f.BREAKABLE_SPACE)
