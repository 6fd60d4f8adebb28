"""Reads the grades, types and terms of the λ-calculus."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from derive.audit.kernel import Term
from derive.core.errors import LimitError, Span
from derive.core.source import Source
from derive.lam import ast as s
from derive.lam.grades import Grading
from derive.lam.parser import parse
from derive.lam.pretty import graded_type
from derive.lam.types import INT, Function, Grade
from derive.pretty.plain import plain
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written.lexer import Cursor, is_name
from derive.written.parser import JudgementParser
from derive.written.statements import (
    Entry,
    Gamma,
    Part,
    Scalar,
    Statement,
    TextPosition,
    Typed,
    Unusable,
)

_NOWHERE = Span(0, 0)


class LambdaJudgementParser(JudgementParser[Term]):
    def __init__(self, is_manuscript: bool, grading: Grading, is_literal: bool = False) -> None:
        super().__init__(is_manuscript, is_literal=is_literal)
        self.grading = grading
        self._own: dict[Term, Any] = {}

    @property
    def untyped(self) -> Term:
        return self.terms.make("var", ["?"])

    # Grades

    def has_scalar(self, cursor: Cursor) -> bool:
        return True

    def scalar(self, cursor: Cursor) -> Recursion[Scalar]:
        if opening := cursor.take("{", "("):
            inner: Scalar = yield self.scalar(cursor)
            cursor.expect("}" if opening == "{" else ")")
            return inner
        text = "ω" if cursor.peek() in ("w", "omega") else cursor.peek()
        if text in ("int", "res") or not (text.isdecimal() or is_name(text)):
            raise cursor.unexpected("a grade", "write `x :1 int`, and `int -{1}-> int`")
        if text != "ω" and not text.isdecimal():
            return (
                yield from self.names.value(
                    cursor, "grade", lambda c, _: self.scalar(c), lambda it: it.members
                )
            )
        cursor.at += 1
        place = cursor.place(cursor.at - 1)
        try:
            return Scalar((self.grading.read(text[: limits.TOKEN_LENGTH + 1]).text,))
        except LimitError as error:
            raise Unusable("unread", str(error), place) from None
        except ValueError as why:
            name = self.grading.semiring.name
            other = "nat" if name == "linear" else "linear"
            message = f"the semiring {name} has no grade `{text[:20]}`: {why}"
            hint = f"give `--semiring {other}`, or in a .drv file write `semiring {other};`"
            is_guess = self.names.is_manuscript and not self.setting.semiring
            raise Unusable("unread" if is_guess else "invalid", message, place, hint) from None

    def add(self, one: Scalar, other: Scalar, sign: TextPosition) -> Scalar:
        return self._combined(self.grading.semiring.plus, one, other, sign)

    def multiply(self, scalar: Scalar, coeffect: Scalar, sign: TextPosition) -> Scalar:
        return self._combined(self.grading.semiring.times, scalar, coeffect, sign)

    def _combined(
        self, operation: Callable[[Any, Any], Any], one: Scalar, other: Scalar, sign: TextPosition
    ) -> Scalar:
        r, t = (self.grading.read(scalar.members[0]).value for scalar in (one, other))
        try:
            return Scalar((self.grading.grade(operation(r, t)).text,))
        except LimitError as error:
            raise Unusable("unread", str(error), sign) from None

    def sealed(
        self, context: Gamma[Term], seal: str, place: TextPosition
    ) -> Mapping[str, Entry[Term]]:
        raise Unusable("unread", "the λ-calculus has no seals", place)

    def classes(self, context: Gamma[Term]) -> object:
        entries = ((x, e.typed, e.scalar and e.scalar.members) for x, e in context.entries.items())
        return {entry for entry in entries if entry[2] != ("0",)}

    # Types

    def type(self, cursor: Cursor) -> Recursion[Typed[Term]]:
        start = cursor.at
        if cursor.take("int"):
            parameter = Typed(self.terms.make("int"))
        elif cursor.take("("):
            parameter = yield self.type(cursor)
            cursor.expect(")")
        else:
            parameter = yield from self.names.value(cursor, "type", lambda c, _: self.type(c))
        if cursor.take("-"):
            grade: Scalar = yield self.scalar(cursor)
            cursor.expect("→")
        elif cursor.take("→"):
            if not cursor.take("^", "_"):
                raise cursor.unexpected("the arrow's grade", "write the arrow as `-{1}->`")
            grade = yield self.scalar(cursor)
        else:
            return parameter
        result: Typed[Term] = yield self.type(cursor)
        arrow = self.terms.make("arrow", grade.members, (parameter.type, result.type))
        self.check_size(arrow, cursor.place(start))
        return Typed(arrow)

    def type_text(self, typed: Typed[Term]) -> str:
        return plain(graded_type(self.own(typed.type)), 100)

    def is_linear(self, t: Term) -> bool:
        return False

    # Terms

    def _annotations(self, cursor: Cursor) -> Iterator[tuple[int, int]]:
        """For each binder, where its colon and its dot are."""
        colon = None
        for at in range(cursor.at, cursor.end):
            if cursor.tokens[at] == ":":
                colon = at
            elif cursor.tokens[at] == "." and colon is not None:
                yield colon, at
                colon = None

    def binders(self, cursor: Cursor) -> Collection[str]:
        return [cursor.tokens[at - 1].removeprefix("λ") for at, _ in self._annotations(cursor)]

    def variables(self, cursor: Cursor) -> Iterable[int]:
        others = {at for colon, dot in self._annotations(cursor) for at in range(colon - 1, dot)}
        return [at for at in range(cursor.at, cursor.end) if at not in others]

    def _check_binders(self, cursor: Cursor) -> None:
        for at in range(cursor.at, cursor.end - 1):
            token = cursor.tokens[at]
            after = at + 1 + (token in ("λ", "\\"))
            if token[0] in "λ\\" and cursor.tokens[after : after + 1] == ["."]:
                hint = "we read the λ-calculus with graded types, as in `λx:int. x`"
                message = "the variable of this abstraction has no type"
                raise Unusable("unread", message, cursor.place(at, after), hint)

    def parse(self, cursor: Cursor, named: Mapping[str, Term]) -> Recursion[Term]:
        """The types may have names in them, so the parser of `.lam` files gets `int` for each."""
        place, end = cursor.place(cursor.at, cursor.end), cursor.end
        self._check_binders(cursor)
        types: list[Term] = []
        text, copied = list[str](), place.start
        for colon, dot in list(self._annotations(cursor)):
            cursor.at, cursor.end = colon + 1, dot
            types.append((yield self.type(cursor)).type)
            cursor.finish("`.`")
            first, last = cursor.spans[colon][1], cursor.spans[dot][0]
            text += (cursor.flat[copied:first], "int".ljust(last - first))
            copied = last
        cursor.end = end
        source = Source("".join([*text, cursor.flat[copied : place.end]]))
        program = parse(source, self.grading)
        if program.given:
            raise Unusable("unread", "expected a term, found `given`", place)
        return (yield from self._term(program.term, named, iter(types)))

    def _term(
        self, e: s.AnyTerm, named: Mapping[str, Term], types: Iterator[Term]
    ) -> Recursion[Term]:
        match e:
            case s.Const():
                return self.terms.make("const", [str(e.value)])
            case s.Var():
                return named.get(e.name) or self.terms.make("var", [e.name])
            case s.Abs():
                t = next(types)
                body = yield self._term(e.body, named, types)
                return self.terms.make("abs", [e.binder.name], (t, body))
        function = yield self._term(e.function, named, types)
        return self.terms.make("app", (), (function, (yield self._term(e.argument, named, types))))

    def conclusion(self, cursor: Cursor, context: Gamma[Term]) -> Recursion[Statement[Term]]:
        start, end = cursor.at, cursor.end
        colons, dots = cursor.outermost(":"), cursor.outermost(".")
        if not colons or (dots and dots[-1] > colons[-1]):
            cursor.at = end
            raise cursor.unexpected("`:` and a type")
        cursor.end = colons[-1]
        term: Term = yield self.term(cursor, context.entries)
        cursor.at, cursor.end = colons[-1] + 1, end
        typed = yield from self.type_or_hole(cursor)
        cursor.finish("`by` and a rule, or the end of the line")
        places: dict[Part, TextPosition] = {
            "term": cursor.place(start, colons[-1]),
            "type": cursor.place(colons[-1] + 1),
        }
        return Statement(context, term, typed, places=places)

    def own(self, term: Term) -> Any:
        """The syntax tree of one of the kernel's terms or types, for the notation."""
        return self._own.get(term) or trampoline(self._make(term))

    def _make(self, term: Term) -> Recursion[object]:
        parts = []
        for part in term.parts:
            parts.append(self._own.get(part) or (yield self._make(part)))
        made: object = INT
        match term.kind:
            case "const":
                made = s.Const(_NOWHERE, int(term.labels[0]))
            case "var":
                made = s.Var(_NOWHERE, term.labels[0])
            case "abs":
                made = s.Abs(_NOWHERE, s.Binder(_NOWHERE, term.labels[0], parts[0]), parts[1])
            case "app":
                made = s.App(_NOWHERE, *parts)
            case "arrow":
                made = Function(parts[0], Grade(term.labels[0], term.labels[0]), parts[1])
        return self._own.setdefault(term, made)
