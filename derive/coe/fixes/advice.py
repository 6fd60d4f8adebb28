"""The fixes that `derive check` offers, and those that one round of `derive fix` makes."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from derive.coe.fixes.declaration_parser import is_java_file
from derive.coe.fixes.incremental import ErrorSite, IncrementalChecker
from derive.coe.fixes.narrowing import OBJECT
from derive.coe.fixes.problems import PLACEHOLDER, SyntaxProblem
from derive.coe.fixes.syntax_fixes import SyntaxFixer
from derive.coe.fixes.type_fixes import TypeFixer
from derive.coe.syntax import java_hints
from derive.coe.syntax.ast import New, Program
from derive.coe.syntax.types import NULL, Type
from derive.coe.type_checker import check_program
from derive.coe.typing.program import program_of
from derive.core.edits import Shift
from derive.core.errors import Diagnostic, LimitError, Span
from derive.core.report import Report
from derive.core.rounds import Round, apart
from derive.core.source import Source

_SMALL = 20_000  # characters of a program, for which a check spares no effort
# The nodes that trials may derive: a share of the program's, and so many more.
_IN_A_CHECK, _IN_A_ROUND = (0.3, 5_000), (20, 50_000)


def advised(report: Report) -> Report:
    """A refused program's report, with a fix for each error that has one."""
    try:
        errors = _typed(report) if report.main else (_syntactic(report),)
    except LimitError:
        return report
    return replace(report, errors=errors)


def _typed(report: Report) -> tuple[Diagnostic, ...]:
    """The type errors, with fixes. An unknown name may be Java's way to write something."""
    type_fixer = TypeFixer(IncrementalChecker(report, *_IN_A_CHECK))
    problems: dict[int, SyntaxProblem] = {}
    if len(report.source.text) < _SMALL and any(e.code in ("name", "arity") for e in report.errors):
        problems = {x.error.span.start: x for x in SyntaxFixer(report.source).problems}

    def advise(error: Diagnostic) -> Diagnostic:
        problem = problems.get(error.span.start)
        if problem and problem.is_ambiguous and not problem.error.fix:
            return replace(error, notes=(problem.error.message,), help=problem.error.help)
        fix = problem.error.fix if problem and problem.error.code == error.code else None
        return type_fixer.advise(error, [fix] if fix else [])

    return tuple(map(advise, report.errors))


def _syntactic(report: Report) -> Diagnostic:
    """The parser's error, in the words of the problem that it stopped at."""
    (error,), source = report.errors, report.source
    fixer = SyntaxFixer(source, error.span.start)
    problem = _cause(fixer, error)
    if problem is None:
        return error
    found = problem.error
    blocker = next((x.error for x in fixer.problems if x.is_ambiguous and not x.error.fix), None)
    if blocker and found.fix:
        return blocker  # the fix could hide it, and so change the program's meaning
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


def _cause(fixer: SyntaxFixer, error: Diagnostic) -> SyntaxProblem | None:
    """The problem that has made the parser stop with `error`."""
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
    """Whether the error is the lexer's, which is reported first, wherever it stands."""
    return source[error.span] in java_hints.SYMBOLS or error.message.startswith("unexpected char")


def _without_fix(error: Diagnostic) -> Diagnostic:
    advice = java_hints.NO_CASTS[1] if error.message == java_hints.NO_CASTS[0] else ""
    return replace(error, fix=None, help=advice)


def one_round(report: Report, system: str | None) -> Round:
    """The fixes to make next: those of ambiguous Java, then of syntax, then of types."""
    if report.ok and not is_java_file(report.source):
        return Round((), warnings=report.warnings)
    fixer = SyntaxFixer(report.source)
    if ambiguous := [x.error for x in fixer.problems if x.is_ambiguous]:
        return _settle(fixer, ambiguous)
    if report.ok:
        return Round((), warnings=report.warnings)
    left = [x.error for x in fixer.problems if not x.cast]
    while batch := apart(left):
        if fixed := fixer.tried(batch):
            return Round(tuple(fixed))
        failed = set(batch)
        left = [_without_fix(error) if error in failed else error for error in left]
    typed = fixer.program and _StubbedProgram(fixer, fixer.program, system).round(left)
    if typed and (typed.fixed or typed.left):
        return typed
    return Round((), tuple(left or report.errors))


def _settle(fixer: SyntaxFixer, ambiguous: list[Diagnostic]) -> Round:
    """Gives Java's meaning to all that has two, or else changes nothing at all."""
    stuck = [error for error in ambiguous if not error.fix]
    if not stuck and (fixed := fixer.tried(apart(ambiguous))):
        return Round(tuple(fixed))
    note = "`derive fix` rewrites nothing else while this remains"
    left = [replace(e, fix=None, notes=(note,)) for e in stuck or ambiguous]
    others = (x.error for x in fixer.problems if not (x.is_ambiguous or x.error.fix))
    return Round((), (*left, *others))


def _without_overload_errors(report: Report) -> list[Diagnostic]:
    """The errors, but for calls that are wrong only as they mean another method of that name."""
    keys = Counter(method.key for method in program_of(report).syntax.methods)
    return [e for e in report.errors if e.code != "arity" or keys[e.message.split("`")[1]] < 2]


class _StubbedProgram:
    """The type checker's verdict on a stubbed text, with its places taken back to the real text."""

    def __init__(self, fixer: SyntaxFixer, program: Program, system: str | None) -> None:
        self._fixer, self._shift = fixer, Shift(fixer.stubs)
        self._report = check_program(
            fixer.stubbed, program, system or program.system or "modifiers"
        )

    def casts(self) -> Iterator[Diagnostic]:
        """The errors of the casts. Each keeps its fix only if its operand has that very class."""
        casts = [(x.error, *x.cast) for x in self._fixer.problems if x.cast]
        roots = self._report.derivations() if casts else ()
        types = {self._shift.span(n.span): n.type for _, root in roots for n in root.walk()}
        for error, operand, cls in casts:
            t = types.get(operand)
            is_object = isinstance(t, Type) and t.modifier is not None
            fits = isinstance(t, Type) and t.name in (cls, NULL.name)
            yield error if fits or (is_object and cls == OBJECT) else _without_fix(error)

    def round(self, left: list[Diagnostic]) -> Round:
        """The fixes for casts or types. `left` are the syntax errors that have no fix."""
        report, casts = self._report, list(self.casts())
        if batch := apart(casts):
            return Round(tuple(batch))
        checker = IncrementalChecker(report, *_IN_A_ROUND)
        type_fixer = TypeFixer(checker, self._can_judge(checker), is_whole=not left)
        errors = [e for e in _without_overload_errors(report) if self._is_real(type_fixer.site(e))]
        batch = type_fixer.at_once(errors)
        if not batch:
            errors = [type_fixer.advise(error, says_if_cut_short=True) for error in errors]
            batch = apart(errors)
            checker.allowance += 3 * checker.size
            batch = batch if type_fixer.work(batch) else batch[:1]
        if batch:
            return Round(tuple(map(self._shift.error, batch)))
        return Round((), (*left, *casts, *map(self._shift.error, errors)))

    def _can_judge(self, checker: IncrementalChecker) -> Callable[[Span], bool]:
        """Tells which edits can be tried: a stubbed part of their method may refute them."""
        holes = re.finditer(PLACEHOLDER, checker.source.text)
        blind = {unit for hole in holes for unit in checker.unit_at(Span(*hole.span()))}

        def is_open(span: Span) -> bool:
            is_stubbed = self._fixer.source[self._shift.span(span)] != checker.source[span]
            return not is_stubbed and blind.isdisjoint(checker.unit_at(span))

        return is_open

    def _is_real(self, site: ErrorSite) -> bool:
        """Whether the error is the program's, and not one that a stub has caused."""
        error, user = site.error, site.step and site.step.user()
        is_argument = error.code != "name" and isinstance(user, New)
        if is_argument and isinstance(user, New) and f"new {user.cls.text}" in self._fixer.opaque:
            return False  # it was checked against a field, and is meant for a constructor
        names = re.findall(r"`(?:(?:imm|read|caps) )?([^`]+)`", error.message)
        return PLACEHOLDER not in error.message and self._fixer.opaque.isdisjoint(names)
