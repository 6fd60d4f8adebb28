"""From text to a term. Grades are read here, so the parser needs the semiring."""

from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias

from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive

from derive.core.errors import Diagnostic, Span
from derive.core.source import Source
from derive.lam import ast as s
from derive.lam import diagnostics
from derive.lam.grades import Grading
from derive.lam.lexer import grade_of, tokenize
from derive.lam.syntax_errors import explain
from derive.lam.types import INT, Function, Grade, Type
from derive.parsing.lexing import Token, span_of
from derive.parsing.parser import Parser, Parts

_Placed: TypeAlias = tuple[s.AnyTerm, Span]  # the span takes in the term's parentheses
_Written: TypeAlias = tuple[Type, Diagnostic | None]  # with its first bad grade


class _TermBuilder(Transformer_NonRecursive[Token, s.Program]):
    """Makes each written type once, so that comparing two of them takes no time."""

    def __init__(self, calculus: Grading) -> None:
        super().__init__(visit_tokens=False)
        self._calculus = calculus
        self._made: dict[tuple[int, Grade, int], Function] = {}

    def start(self, parts: Parts) -> s.Program:
        given, (term, _) = parts
        return s.Program(given, term)

    def givens(self, binders: list[s.Binder]) -> tuple[s.Binder, ...]:
        return tuple(binders)

    def binder(self, parts: Parts) -> s.Binder:
        name, (t, fault) = parts
        return s.Binder(span_of(name), str(name), t, fault)

    def abstraction(self, parts: Parts) -> _Placed:
        sign, binder, (body, last) = parts
        span = Span(span_of(sign).start, last.end)
        return s.Abs(span, binder, body), span

    def apply(self, parts: list[_Placed]) -> _Placed:
        (function, first), (argument, last) = parts
        span = Span(first.start, last.end)
        return s.App(span, function, argument), span

    def variable(self, parts: list[Token]) -> _Placed:
        span = span_of(parts[0])
        return s.Var(span, str(parts[0])), span

    def constant(self, parts: list[Token]) -> _Placed:
        span = span_of(parts[0])
        return s.Const(span, int(parts[0])), span

    def bracketed_term(self, parts: Parts) -> _Placed:
        left, (term, _), right = parts
        return term, Span(span_of(left).start, span_of(right).end)

    def function(self, parts: Parts) -> _Written:
        (parameter, before), arrow, (result, after) = parts
        text, span = grade_of(arrow)
        try:
            grade, fault = self._calculus.read(text), None
        except ValueError as why:
            grade, fault = (
                Grade(None, text),
                diagnostics.no_such_grade(self._calculus, text, span, why),
            )
        key = (id(parameter), grade, id(result))
        t = self._made.setdefault(key, Function(parameter, grade, result))
        return t, before or fault or after

    def integer(self, parts: Parts) -> _Written:
        return INT, None

    def bracketed_type(self, parts: Parts) -> Any:
        return parts[1]


@cache
def _parser() -> Parser:
    return Parser(Path(__file__).with_name("grammar.lark"))


def parse(source: Source, calculus: Grading) -> s.Program:
    tokens = tokenize(source)
    tree = _parser().parse(tokens, partial(explain, source, tokens))
    try:
        return _TermBuilder(calculus).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
