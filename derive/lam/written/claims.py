"""Checks the equations between graded contexts, and the reductions, of the λ-calculus."""

import re
from collections.abc import Iterator
from functools import partial

from derive.audit.kernel import Term
from derive.core.errors import LimitError
from derive.lam import ast as s
from derive.lam.machine import reductions
from derive.lam.pretty import graded_type, term
from derive.lam.substitution import is_larger
from derive.lam.written.parser import LambdaJudgementParser
from derive.pretty.plain import plain
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Assertion, Setting, Text, WrittenStep
from derive.written.equations import CoeffectSyntax, EquationChecker
from derive.written.lexer import Cursor
from derive.written.metavariables import names_term
from derive.written.reductions import SHOWN, Reached, follow
from derive.written.rulings import Ruling, of_fault
from derive.written.statements import Unusable

_NOTATION = CoeffectSyntax(
    re.compile(r":_?\s*\{?(?:\d+|ω|w)\}?\s*\(*\s*int\b|:(?:\d+|ω)\s*[,+=)]"),
    None,
    lambda grade: grade.members[0],
)


class LambdaClaims:
    """`grammar` is the parser of the file's judgements."""

    def __init__(self, grammar: LambdaJudgementParser) -> None:
        self._grammar = grammar
        literal = LambdaJudgementParser(grammar.names.is_manuscript, grammar.grading, True)
        self._literal = literal
        self._equations = EquationChecker(literal, grammar.names, _NOTATION)

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        arrow = assertion.arrow
        if arrow is None and re.search("[⪯≼]", assertion.text.text):
            return self._order(assertion, setting)
        if arrow is None:
            is_typed = bool(re.search(r"\bint\b", assertion.text.text))
            return self._equations.check(assertion, setting, is_example or is_typed)
        if any(re.search(r"\|(?!->)|[…⋯]", side.text) for side in (arrow.left, arrow.right)):
            return None
        self._grammar.setting = setting
        try:
            left, right = (self._term(side, assertion) for side in (arrow.left, arrow.right))
        except Unusable as fault:
            return of_fault(fault) if is_example and fault.kind != "undefined" else None
        free = self._grammar.terms.free(left) | self._grammar.terms.free(right)
        if any(names_term(x, side) for x in free for side in (arrow.left, arrow.right)):
            return None
        # A manuscript that names no strategy may mean either.
        is_open = self._grammar.names.is_manuscript and not setting.strategy
        rulings = [
            self._reduction(left, right, arrow, strategy == "value")
            for strategy in (("name", "value") if is_open else (setting.strategy,))
        ]
        return next((ruling for ruling in rulings if ruling.status == "valid"), rulings[0])

    def _order(self, assertion: Assertion, setting: Setting) -> Ruling | None:
        """Γ ⪯ Δ, the side condition of t-sub. The smaller context has the greater grades."""
        cursor, self._literal.setting = Cursor(assertion.text, assertion.scope), setting
        cursor.drop_punctuation()
        try:
            lower = trampoline(self._literal.context(cursor)).entries
            if not cursor.take("⪯", "≼"):
                return None
            upper = trampoline(self._literal.context(cursor)).entries
            cursor.finish("the end of the formula")
        except Unusable:
            return None
        if not (assertion.within or assertion.position.figure is not None):
            return None
        grading = self._grammar.grading
        for x in dict.fromkeys((*lower, *upper)):
            scalars = (side[x].scalar if x in side else None for side in (lower, upper))
            c, d = (grading.read(scalar.members[0] if scalar else "0") for scalar in scalars)
            if not grading.leq(d, c):
                return Ruling("invalid", f"for `{x}`, {d.text} ⪯ {c.text} does not hold")
            if x in lower and x in upper and lower[x].typed != upper[x].typed:
                return Ruling("invalid", f"its sides give `{x}` different types")
        return Ruling("valid", "it holds")

    def _term(self, text: Text, assertion: Assertion) -> Term:
        cursor = Cursor(text, assertion.scope)
        cursor.drop_punctuation()
        cursor.check_brackets()
        return trampoline(self._grammar.term(cursor, ()))

    def _reduction(self, left: Term, right: Term, arrow: WrittenStep, by_value: bool) -> Ruling:
        start, wanted = self._grammar.own(left), _shape(self._grammar.own(right))

        def steps() -> Iterator[Reached[s.AnyTerm]]:
            for reached in reductions(start, by_value):
                if is_larger(reached, limits.WRITTEN_TERM // 100 + len(wanted)):
                    raise LimitError("past a limit: the term grows too large to compare")
                yield "AppAbs", partial(_same, reached)

        def text(e: s.AnyTerm) -> str:
            return plain(term(e), SHOWN)

        return follow(start, steps(), lambda e: _shape(e) == wanted, text, arrow, ())


def _same(e: s.AnyTerm) -> s.AnyTerm:
    return e


def _shape(e: s.AnyTerm) -> list[object]:
    """The same for two terms that differ only in the names of their bound variables."""
    found: list[object] = []
    trampoline(_spell(e, {}, found))
    return found


def _spell(e: s.AnyTerm, bound: dict[str, int], found: list[object]) -> Recursion[None]:
    match e:
        case s.Const():
            found.append(("const", e.value))
        case s.Var():
            found.append(bound.get(e.name, e.name))
        case s.Abs():
            found.append(("abs", plain(graded_type(e.binder.type))))
            yield _spell(e.body, bound | {e.binder.name: len(found)}, found)
        case s.App():
            found.append(("app",))
            yield _spell(e.function, bound, found)
            yield _spell(e.argument, bound, found)
