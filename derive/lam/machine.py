"""The evaluator of the λ-calculus, by name or by value."""

from collections.abc import Iterator

from msgspec import Struct

from derive.core.errors import DeriveError, LimitError, count
from derive.core.json import Json
from derive.core.report import Report
from derive.core.run import Run, Step
from derive.lam import ast as s
from derive.lam.infer import LambdaTypeChecker
from derive.lam.pretty import graded_type, term
from derive.lam.substitution import is_larger, resolved, runnable, substitute, with_parts
from derive.lam.type_checker import checked_of, make_report
from derive.pretty.plain import plain

GROWTH = 200_000  # parts that a term may gain, if it is to be typed or written out
PARTS = 10_000_000  # made by all the steps of a run, which keeps them


class _Frame(Struct, frozen=True, eq=False):
    """An application with a hole, in an evaluation context that successive terms share."""

    term: s.App
    in_argument: bool
    outer: "_Frame | None"

    def fill(self, e: s.AnyTerm) -> s.App:
        parts = (self.term.function, e) if self.in_argument else (e, self.term.argument)
        return with_parts(self.term, *parts)


def _refocus(e: s.AnyTerm, frame: _Frame | None, by_value: bool) -> tuple[s.AnyTerm, _Frame | None]:
    """The next redex of `frame`[e] and its context, or else the final value and None."""
    while True:
        if not isinstance(e, s.App):
            if frame is None:
                return e, None
            e, frame = frame.fill(e), frame.outer
        elif isinstance(e.function, s.App):  # App
            e, frame = e.function, _Frame(e, False, frame)
        elif isinstance(e.argument, s.App) and by_value:  # AppArg
            e, frame = e.argument, _Frame(e, True, frame)
        else:
            return e, frame


def reductions(start: s.AnyTerm, by_value: bool) -> Iterator[s.AnyTerm]:
    """The terms that `start` reduces to, one for each step. It may be open, or ill typed."""
    e, frame = _refocus(resolved(start), None, by_value)
    while isinstance(e, s.App) and isinstance(e.function, s.Abs):
        e, _ = substitute(e.function, e.argument)
        whole, outer = e, frame
        while outer:
            whole, outer = outer.fill(whole), outer.outer
        yield whole
        e, frame = _refocus(e, frame, by_value)


class LambdaMachine(Run):
    def __init__(self, first: Report) -> None:
        super().__init__(first)
        self._checked, main = checked_of(first)
        if self._checked.syntax.given:
            raise _has_given(first, self._checked.syntax.given[0])
        if first.step:
            raise DeriveError(f"{first.source.name} is of a run's step: run the term itself")
        self._most = main.size + GROWTH
        self._made = 0
        self._states = [_refocus(runnable(main), None, self._checked.calculus.by_value)]

    def _reduce(self) -> Step:
        """(λx:T.t) t′ → t[t′/x]"""
        redex, frame = self._states[-1]
        assert isinstance(redex, s.App) and isinstance(redex.function, s.Abs)
        contractum, made = substitute(redex.function, redex.argument)
        self._made += made
        if self._made > PARTS:
            raise LimitError(f"past a limit: a run's steps may make {PARTS:,} subterms in all")
        self._states.append(_refocus(contractum, frame, self._checked.calculus.by_value))
        return Step(len(self.steps) + 1, "AppAbs", redex, contractum)

    def redex(self, n: int) -> s.App | None:
        focus, _ = self._states[n]
        return focus if isinstance(focus, s.App) else None

    def term(
        self, n: int, *, hole: bool = False, depth: int | None = None
    ) -> tuple[s.AnyTerm, bool]:
        e, frame = self._states[n]
        e = s.Var(e.span, "[ ]") if hole else e
        left = -1 if depth is None else depth
        while frame and left:
            e, frame, left = frame.fill(e), frame.outer, left - 1
        return e, frame is None

    def configuration(self, n: int) -> s.AnyTerm:
        return self.term(n)[0]

    def report(self, n: int) -> Report:
        if n == 0:
            return self.first
        main = LambdaTypeChecker(self._checked.calculus, ()).derive(self._in_full(n))
        return make_report(self.first.source, self._checked, main, n)

    def _result_json(self) -> Json:
        if self.outcome != "value":
            return {"memory": {}}
        e = self._in_full(len(self.steps))
        return {"value": e.value if isinstance(e, s.Const) else plain(term(e)), "memory": {}}

    def _in_full(self, n: int) -> s.AnyTerm:
        """Copies are shared, so a short run can make a term that is too large to go through."""
        e = self.configuration(n)
        if is_larger(e, self._most):
            raise LimitError(
                f"past a limit: after {count(n, 'step')} the term has grown by more than "
                f"{GROWTH:,} subterms, which is too large to type or to write out"
            )
        return e


def _has_given(report: Report, given: s.Binder) -> DeriveError:
    bound = f"(λ{given.name}:{plain(graded_type(given.type), 60)}. …) …"
    return DeriveError(
        f"{report.source.name} cannot be run, since `{given.name}` has no value: "
        f"in place of `given`, pass it one, as in `{bound}`"
    )
