"""The notation of the λ-calculus's terms, types, grades and side condition."""

from collections.abc import Iterable
from functools import partial

from derive.lam import ast as s
from derive.lam.judgement import Below
from derive.lam.types import INT, Base, Function, Grade, Type
from derive.pretty import doc as f
from derive.pretty.doc import Arrow, Atom, Form, Gap, Phrase
from derive.pretty.printer import (
    Notation,
    Remark,
    write_coeffect,
    write_condition,
    write_subject,
    write_type,
)


def term(e: s.AnyTerm) -> Form:
    match e:
        case s.Const():
            return f.number(e.value)
        case s.Var():
            return f.variable(e.name)
        case s.Abs():
            return Phrase("term", e, partial(_abstraction, e), letter="t")
    return Phrase("term", e, partial(_application, e), letter="t")


def _abstraction(e: s.Abs) -> Iterable[Form]:
    binder = (f.meta("λ"), f.variable(e.binder.name), f.symbol(":"), graded_type(e.binder.type))
    return (*binder, f.symbol("."), Gap("thin", 2), term(e.body))


def _application(e: s.App) -> Iterable[Form]:
    function, argument = term(e.function), term(e.argument)
    return (
        f.parenthesised(function) if isinstance(e.function, s.Abs) else function,
        f.BREAKABLE_SPACE,
        f.parenthesised(argument) if isinstance(e.argument, s.Abs | s.App) else argument,
    )


def graded_type(t: Type) -> Form:
    if isinstance(t, Function):
        return Phrase("type", t, partial(_arrow, t))
    return f.sans("int") if t == INT else f.symbol("?")


def _arrow(t: Function) -> Iterable[Form]:
    parameter = graded_type(t.parameter)
    left = f.parenthesised(parameter) if isinstance(t.parameter, Function) else parameter
    return (left, Gap("relation", 4), Arrow(grade(t.grade)), Gap("relation"), graded_type(t.result))


def grade(c: Grade) -> Form:
    if c.text.isascii() and c.text.isdigit():
        return Atom("number", c.text)
    return f.meta("ω") if c.text == "ω" else Atom("text", c.text)


@write_subject.register(s.Term)
def _term(e: s.AnyTerm, n: Notation) -> Form:
    return term(e)


@write_type.register
def _type(t: Base | Function, n: Notation, in_full: bool) -> Form:
    return graded_type(t)


@write_coeffect.register
def _grade(c: Grade, n: Notation) -> Form:
    return grade(c)


@write_condition.register
def _below(condition: Below, n: Notation) -> Remark:
    lower, upper = (
        f.parenthesised(n.context(gamma)) if gamma.types else f.NOTHING
        for gamma in (condition.lower, condition.upper)
    )
    return Remark("check", (lower, f.relation("⪯"), upper))
