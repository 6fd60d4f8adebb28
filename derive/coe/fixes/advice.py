"""The advice of a check, and of one round of `derive fix`."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from derive.coe.fixes.incremental import IncrementalChecker, key_of
from derive.coe.fixes.problems import PLACEHOLDER, Problem
from derive.coe.fixes.syntax_fixes import SyntaxFixer
from derive.coe.fixes.type_fixes import TypeFixer
from derive.coe.syntax import java_hints
from derive.coe.syntax.ast import Program
from derive.coe.syntax.types import NULL, Type
from derive.coe.type_checker import check_program
from derive.coe.typing.program import program_of
from derive.core.edits import Shift
from derive.core.errors import Diagnostic, Fix, LimitError, Span
from derive.core.report import Report
from derive.core.rounds import Round, apart
from derive.core.source import Source

_SMALL = 20_000  # characters of a program, for which a check spares no effort
_MOST_GUESSES = 10  # each is tried by itself
# What the checker may derive: a share of the program's nodes, and so many more.
_IN_A_CHECK, _IN_A_ROUND = (0.3, 5_000), (20, 50_000)


def advised(report: Report) -> Report:
    """A refused program's report, with fixes."""
    try:
        errors = _typed(report) if report.main else (_syntactic(report),)
    except LimitError:
        return report
    return replace(report, errors=errors)


def _typed(report: Report) -> tuple[Diagnostic, ...]:
    type_fixer = TypeFixer(IncrementalChecker(report, *_IN_A_CHECK))
    surveyed: dict[tuple[str, int], Fix] = {}
    if len(report.source.text) < _SMALL and any(e.code in ("name", "arity") for e in report.errors):
        found = (x.error for x in SyntaxFixer(report.source).problems)
        surveyed = {key_of(error): error.fix for error in found if error.fix}
    return tuple(
        type_fixer.advise(error, [surveyed[key]] if (key := key_of(error)) in surveyed else [])
        for error in report.errors
    )


def _syntactic(report: Report) -> Diagnostic:
    """The parser's error, in the words of the problem that it stopped at."""
    (error,), source = report.errors, report.source
    fixer = SyntaxFixer(source, error.span.start)
    problem = _cause(fixer, error)
    if problem is None:
        return error
    found = problem.error
    if problem.cast:
        whole = SyntaxFixer(source) if len(source.text) < _SMALL else None
        casts = (
            _StubbedProgram(whole, whole.program, None).casts() if whole and whole.program else ()
        )
        found = next((e for e in casts if e.span == found.span), _without_fix(found))
    elif found.fix and not fixer.tried([found]):
        found = _without_fix(found)
    if found.fix and fixer.still_stops(error, found.fix):
        return error
    if found.fix and found.message.endswith("is not closed"):
        return replace(error, help=found.help, fix=found.fix)
    is_near = source.position(found.span.start)[0] == source.position(error.span.start)[0]
    return replace(found, span=error.span) if is_near and not _is_lexical(source, error) else found


def _cause(fixer: SyntaxFixer, error: Diagnostic) -> Problem | None:
    at = error.span.start
    problems = [
        x for x in fixer.problems if x.error.code == "syntax" and x.stub and x.error != error
    ]
    if fixer.has_line_numbers and not _is_lexical(fixer.source, error):
        return problems[0]
    exact = [x for x in problems if x.error.span.start == at]
    around = [x for x in problems if x.extent.start <= at < x.extent.end + (at == error.span.end)]
    if _is_lexical(fixer.source, error):
        around = [x for x in around if not x.error.fix or x.error.message == error.message]
    return min(exact or around, key=lambda x: x.error.span.start, default=None)


def _is_lexical(source: Source, error: Diagnostic) -> bool:
    """Such an error comes first, wherever it stands."""
    return source[error.span] in java_hints.SYMBOLS or error.message.startswith("unexpected char")


def _without_fix(error: Diagnostic) -> Diagnostic:
    advice = java_hints.NO_CASTS[1] if error.message == java_hints.NO_CASTS[0] else ""
    return replace(error, fix=None, help=advice)


def one_round(report: Report, system: str | None) -> Round:
    """What parsing needs comes first. Types are checked with what cannot be fixed stubbed."""
    if report.ok:
        return Round(())
    fixer = SyntaxFixer(report.source)
    left = [x.error for x in fixer.problems if not x.cast]
    while batch := apart(left):
        if fixed := fixer.tried(batch):
            return Round(tuple(fixed))
        failed = set(batch)
        left = [_without_fix(error) if error in failed else error for error in left]
    guesses = [error for error in left if error.fix][:_MOST_GUESSES]
    working = [error for error in guesses if fixer.tried([error])]
    left = [_without_fix(e) if e.fix and e not in working else e for e in left]
    if fixer.program is None:
        return Round((), tuple(left or report.errors))
    return _StubbedProgram(fixer, fixer.program, system).round(left)


def _without_overload_errors(report: Report) -> list[Diagnostic]:
    """The errors, but for calls that are wrong only as they mean another method of that name."""
    keys = Counter(method.key for method in program_of(report).syntax.methods)
    return [e for e in report.errors if e.code != "arity" or keys[e.message.split("`")[1]] < 2]


class _StubbedProgram:
    """A program checked under its stubs, with its errors and fixes in the text that it has."""

    def __init__(self, fixer: SyntaxFixer, program: Program, system: str | None) -> None:
        self._fixer, self._shift = fixer, Shift(fixer.stubs)
        self._report = check_program(
            fixer.stubbed, program, system or program.system or "modifiers"
        )

    def casts(self) -> Iterator[Diagnostic]:
        """A cast goes only if its operand has that very class."""
        casts = [(x.error, *x.cast) for x in self._fixer.problems if x.cast]
        roots = self._report.derivations() if casts else ()
        types = {self._shift.span(n.span): n.type for _, root in roots for n in root.walk()}
        for error, operand, cls in casts:
            t = types.get(operand)
            yield (
                error if isinstance(t, Type) and t.name in (cls, NULL.name) else _without_fix(error)
            )

    def round(self, left: list[Diagnostic]) -> Round:
        report, casts = self._report, list(self.casts())
        if batch := apart(casts):
            return Round(tuple(batch))
        checker = IncrementalChecker(report, *_IN_A_ROUND)
        type_fixer = TypeFixer(checker, self._judge(checker))
        errors = [error for error in _without_overload_errors(report) if self._is_real(error)]
        batch = type_fixer.at_once(errors)
        if not batch:
            errors = [type_fixer.advise(error) for error in errors]
            batch = apart(errors)
            checker.allowance += 3 * checker.size
            batch = batch if type_fixer.work(batch) else batch[:1]
        if batch:
            return Round(tuple(map(self._shift.error, batch)))
        return Round((), (*left, *casts, *map(self._shift.error, errors)))

    def _judge(self, checker: IncrementalChecker) -> Callable[[Span], bool]:
        """No fix is tried in a method of which a part is stubbed: that part may refute it."""
        holes = re.finditer(PLACEHOLDER, checker.source.text)
        blind = {unit for hole in holes for unit in checker.unit_at(Span(*hole.span()))}

        def is_open(span: Span) -> bool:
            is_stubbed = self._fixer.source[self._shift.span(span)] != checker.source[span]
            return not is_stubbed and blind.isdisjoint(checker.unit_at(span))

        return is_open

    def _is_real(self, error: Diagnostic) -> bool:
        """Whether the error is the program's, and not one that a stub has caused."""
        names = re.findall(r"`(?:(?:imm|read|caps) )?([^`]+)`", error.message)
        return PLACEHOLDER not in error.message and self._fixer.opaque.isdisjoint(names)
