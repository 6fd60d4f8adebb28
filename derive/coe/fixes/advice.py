"""The advice of a check, and of one round of `derive fix`."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from derive.coe.fixes.adviser import Adviser
from derive.coe.fixes.findings import HOLE, Finding
from derive.coe.fixes.syntax_fixes import SyntaxFixer
from derive.coe.fixes.trials import Trials, key_of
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
# What the trials may derive: a share of the program's nodes, and so many more.
_IN_A_CHECK, _IN_A_ROUND = (0.3, 5_000), (20, 50_000)


def advised(report: Report) -> Report:
    """A refused program's report, with mends."""
    try:
        errors = _typed(report) if report.main else (_syntactic(report),)
    except LimitError:
        return report
    return replace(report, errors=errors)


def _typed(report: Report) -> tuple[Diagnostic, ...]:
    adviser = Adviser(Trials(report, *_IN_A_CHECK))
    surveyed: dict[tuple[str, int], Fix] = {}
    if len(report.source.text) < _SMALL and any(e.code in ("name", "arity") for e in report.errors):
        found = (x.error for x in SyntaxFixer(report.source).findings)
        surveyed = {key_of(error): error.fix for error in found if error.fix}
    return tuple(
        adviser.advise(error, [surveyed[key]] if (key := key_of(error)) in surveyed else [])
        for error in report.errors
    )


def _syntactic(report: Report) -> Diagnostic:
    """The parser's error, in the words of the finding that it stopped at."""
    (error,), source = report.errors, report.source
    survey = SyntaxFixer(source, error.span.start)
    finding = _cause(survey, error)
    if finding is None:
        return error
    found = finding.error
    if finding.cast:
        whole = SyntaxFixer(source) if len(source.text) < _SMALL else None
        casts = _Checked(whole, whole.program, None).casts() if whole and whole.program else ()
        found = next((e for e in casts if e.span == found.span), _stuck(found))
    elif found.fix and not survey.tried([found]):
        found = _stuck(found)
    if found.fix and survey.still_stops(error, found.fix):
        return error
    if found.fix and found.message.endswith("is not closed"):
        return replace(error, help=found.help, fix=found.fix)
    is_near = source.position(found.span.start)[0] == source.position(error.span.start)[0]
    return replace(found, span=error.span) if is_near and not _is_lexical(source, error) else found


def _cause(survey: SyntaxFixer, error: Diagnostic) -> Finding | None:
    at = error.span.start
    findings = [
        x for x in survey.findings if x.error.code == "syntax" and x.mask and x.error != error
    ]
    if survey.has_line_numbers and not _is_lexical(survey.source, error):
        return findings[0]
    exact = [x for x in findings if x.error.span.start == at]
    around = [x for x in findings if x.extent.start <= at < x.extent.end + (at == error.span.end)]
    if _is_lexical(survey.source, error):
        around = [x for x in around if not x.error.fix or x.error.message == error.message]
    return min(exact or around, key=lambda x: x.error.span.start, default=None)


def _is_lexical(source: Source, error: Diagnostic) -> bool:
    """Such an error comes first, wherever it stands."""
    return source[error.span] in java_hints.SYMBOLS or error.message.startswith("unexpected char")


def _stuck(error: Diagnostic) -> Diagnostic:
    advice = java_hints.NO_CASTS[1] if error.message == java_hints.NO_CASTS[0] else ""
    return replace(error, fix=None, help=advice)


def one_round(report: Report, system: str | None) -> Round:
    """What parsing needs comes first. Types are checked with what cannot be mended masked."""
    if report.ok:
        return Round(())
    survey = SyntaxFixer(report.source)
    left = [x.error for x in survey.findings if not x.cast]
    while batch := apart(left):
        if fixed := survey.tried(batch):
            return Round(tuple(fixed))
        failed = set(batch)
        left = [_stuck(error) if error in failed else error for error in left]
    guesses = [error for error in left if error.fix][:_MOST_GUESSES]
    working = [error for error in guesses if survey.tried([error])]
    left = [_stuck(e) if e.fix and e not in working else e for e in left]
    if survey.program is None:
        return Round((), tuple(left or report.errors))
    return _Checked(survey, survey.program, system).round(left)


def _telling(report: Report) -> list[Diagnostic]:
    """The errors, but for calls that are wrong only as they mean another method of that name."""
    keys = Counter(method.key for method in program_of(report).syntax.methods)
    return [e for e in report.errors if e.code != "arity" or keys[e.message.split("`")[1]] < 2]


class _Checked:
    """A program checked under its masks, with its errors and mends in the text that it has."""

    def __init__(self, survey: SyntaxFixer, program: Program, system: str | None) -> None:
        self._survey, self._shift = survey, Shift(survey.masks)
        self._report = check_program(
            survey.masked, program, system or program.system or "modifiers"
        )

    def casts(self) -> Iterator[Diagnostic]:
        """A cast goes only if its operand has that very class."""
        casts = [(x.error, *x.cast) for x in self._survey.findings if x.cast]
        roots = self._report.derivations() if casts else ()
        types = {self._shift.span(n.span): n.type for _, root in roots for n in root.walk()}
        for error, operand, cls in casts:
            t = types.get(operand)
            yield error if isinstance(t, Type) and t.name in (cls, NULL.name) else _stuck(error)

    def round(self, left: list[Diagnostic]) -> Round:
        report, casts = self._report, list(self.casts())
        if batch := apart(casts):
            return Round(tuple(batch))
        trials = Trials(report, *_IN_A_ROUND)
        adviser = Adviser(trials, self._judge(trials))
        errors = [error for error in _telling(report) if self._is_real(error)]
        batch = adviser.at_once(errors)
        if not batch:
            errors = [adviser.advise(error) for error in errors]
            batch = apart(errors)
            trials.allowance += 3 * trials.size
            batch = batch if adviser.work(batch) else batch[:1]
        if batch:
            return Round(tuple(map(self._shift.error, batch)))
        return Round((), (*left, *casts, *map(self._shift.error, errors)))

    def _judge(self, trials: Trials) -> Callable[[Span], bool]:
        """No mend is tried in a method of which a part is masked: that part may refute it."""
        holes = re.finditer(HOLE, trials.source.text)
        blind = {unit for hole in holes for unit in trials.unit_at(Span(*hole.span()))}

        def is_open(span: Span) -> bool:
            is_masked = self._survey.source[self._shift.span(span)] != trials.source[span]
            return not is_masked and blind.isdisjoint(trials.unit_at(span))

        return is_open

    def _is_real(self, error: Diagnostic) -> bool:
        """Whether the error is the program's, and not one that a mask has caused."""
        names = re.findall(r"`(?:(?:imm|read|caps) )?([^`]+)`", error.message)
        return HOLE not in error.message and self._survey.opaque.isdisjoint(names)
