"""The advice of a check, and of one round of `derive fix`."""

import re
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from derive.coe.checker import check_program
from derive.coe.mending.adviser import Adviser
from derive.coe.mending.findings import HOLE, Finding
from derive.coe.mending.survey import Survey
from derive.coe.mending.trials import Trials, key_of
from derive.coe.syntax import habits
from derive.coe.syntax.types import NULL, UNKNOWN
from derive.core.edits import Shift
from derive.core.errors import Diagnostic, LimitError, Mend, Span
from derive.core.report import Report
from derive.core.rounds import Round, apart, edits_of

_SMALL = 20_000  # characters of a program, for which a check spares no effort
# What the trials may derive: a share of the program's nodes, and so many more.
_IN_A_CHECK, _IN_A_ROUND = (0.05, 5_000), (20, 200_000)


def advised(report: Report) -> Report:
    """A refused program's report, with mends."""
    try:
        errors = _typed(report) if report.main else (_syntactic(report),)
    except LimitError:
        return report
    return replace(report, errors=errors)


def _typed(report: Report) -> tuple[Diagnostic, ...]:
    adviser = Adviser(Trials(report, *_IN_A_CHECK))
    surveyed: dict[tuple[str, int], Mend] = {}
    if len(report.source.text) < _SMALL and any(e.code in ("name", "arity") for e in report.errors):
        found = (x.error for x in Survey(report.source).findings)
        surveyed = {key_of(error): error.mend for error in found if error.mend}
    return tuple(
        adviser.advise(error, [surveyed[key]] if (key := key_of(error)) in surveyed else [])
        for error in report.errors
    )


def _syntactic(report: Report) -> Diagnostic:
    (error,), source = report.errors, report.source
    at = error.span.start
    survey = Survey(source, at)
    near = [x for x in survey.findings if x.error.code == "syntax" and x.error != error]
    near = [x for x in near if x.extent.start <= at < x.extent.end or x.error.span == error.span]
    near += (x for x in survey.findings if at == len(source.text.rstrip()) <= x.extent.end)
    if survey.has_line_numbers:
        near = survey.findings[:1]
    finding = min(near, key=lambda x: (x.error.span.start != at, x.error.span.start), default=None)
    if finding is None:
        return error
    found = finding.error
    if finding.cast:
        casts = _Checked(Survey(source), report.system).casts() if len(source.text) < _SMALL else ()
        found = next((e for e in casts if e.span == found.span), _stuck(found))
    elif found.mend and not survey.tried([found]):
        found = _stuck(found)
    if (
        source.position(found.span.start)[0] != source.position(at)[0]
        or "not closed" in found.message
    ):
        return replace(error, help=found.help, mend=found.mend)
    return replace(found, span=error.span)


def _stuck(error: Diagnostic) -> Diagnostic:
    advice = habits.NO_CASTS[1] if error.message == habits.NO_CASTS[0] else ""
    return replace(error, mend=None, help=advice)


def one_round(report: Report, system: str | None) -> Round:
    """What parsing needs comes first. Types are checked with what cannot be mended masked."""
    if report.ok:
        return Round(())
    survey = Survey(report.source)
    findings = survey.findings
    if report.main:  # it parses, so the survey can be right only about what names mean
        findings = [x for x in findings if x.error.mend and x.error.code != "syntax"]
    left = [x.error for x in findings if not x.cast]
    while batch := apart(left):
        if mended := survey.tried(batch):
            return Round(tuple(mended))
        left = [_stuck(error) if error in batch else error for error in left]
    left = [_stuck(e) if e.mend and not survey.tried([e]) else e for e in left]
    if report.main:
        return _Checked(None, system, report).round([])
    if survey.program is None:
        return Round((), tuple(left or report.errors))
    return _Checked(survey, system).round(left)


class _Checked:
    """A program checked under its masks, with its errors and mends in the text that it has."""

    def __init__(
        self, survey: Survey | None, system: str | None, report: Report | None = None
    ) -> None:
        self._survey = survey
        self._shift = Shift(survey.masks if survey else ())
        if survey and survey.program:
            system = system or survey.program.system or "modifiers"
            report = check_program(survey.masked, survey.program, system)
        self._report = report

    def casts(self) -> Iterator[Diagnostic]:
        """A cast goes only if its operand has that very class."""
        casts: list[Finding] = [x for x in self._survey.findings if x.cast] if self._survey else []
        roots = self._report.derivations() if self._report and casts else ()
        types = {self._shift.span(n.span): n.type for _, root in roots for n in root.walk()}
        for finding in casts:
            assert finding.cast is not None
            t = types.get(finding.cast[0], UNKNOWN)
            is_idle = t == NULL or getattr(t, "name", "") == finding.cast[1]
            yield finding.error if is_idle else _stuck(finding.error)

    def round(self, left: list[Diagnostic]) -> Round:
        report, survey = self._report, self._survey
        assert report is not None
        casts = list(self.casts())
        if batch := apart(casts):
            return Round(tuple(batch))
        trials = Trials(report, *_IN_A_ROUND)
        adviser = Adviser(trials, self._judge(trials))
        is_real = self._is_real if survey else lambda _: True
        errors = [adviser.advise(error) for error in report.errors if is_real(error)]
        batch = apart(errors)
        if len(batch) > 1 and trials.left_by(edits_of(batch), *map(key_of, batch)):
            batch = batch[:1]
        if batch:
            return Round(tuple(map(self._shift.error, batch)))
        return Round((), (*left, *casts, *map(self._shift.error, errors)))

    def _judge(self, trials: Trials) -> Callable[[Span], bool]:
        """No mend is tried in a method of which a part is masked: that part may refute it."""
        holes = re.finditer(HOLE, trials.source.text) if self._survey else ()
        blind = {unit for hole in holes for unit in trials.unit_at(Span(*hole.span()))}

        def is_open(span: Span) -> bool:
            is_masked = (
                self._survey and self._survey.source[self._shift.span(span)] != trials.source[span]
            )
            return not is_masked and blind.isdisjoint(trials.unit_at(span))

        return is_open

    def _is_real(self, error: Diagnostic) -> bool:
        """Whether the error is the program's, and not one that a mask has caused."""
        assert self._survey is not None
        names = re.findall(r"`(?:(?:imm|read|caps) )?([^`]+)`", error.message)
        return HOLE not in error.message and self._survey.opaque.isdisjoint(names)
