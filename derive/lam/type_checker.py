"""Checks a whole `.lam` file."""

from collections.abc import Iterator
from typing import cast

from derive.core.derivation import failures
from derive.core.errors import Diagnostic, ParseError, declared_twice
from derive.core.report import CheckedSource, Report
from derive.core.source import Source
from derive.lam import ast as s
from derive.lam.grades import Grading
from derive.lam.infer import LambdaTypeChecker
from derive.lam.judgement import Node
from derive.lam.parser import parse
from derive.support.progress import advance


class CheckedTerm(CheckedSource, frozen=True):
    """`Report.program` for this calculus."""

    syntax: s.Program
    calculus: Grading


def checked_of(report: Report) -> tuple[CheckedTerm, Node]:
    """A report's record, and its derivation."""
    assert isinstance(report.program, CheckedTerm)
    return report.program, cast(Node, report.select().root)


def check_source(source: Source, calculus: Grading) -> Report:
    advance("parsing")
    try:
        program = parse(source, calculus)
    except ParseError as error:
        return Report(source, calculus.system, (error.diagnostic,))
    advance("checking the term")
    main = LambdaTypeChecker(calculus, program.given).derive(program.term)
    return make_report(source, CheckedTerm(program, calculus), main)


def make_report(source: Source, checked: CheckedTerm, main: Node, step: int = 0) -> Report:
    c, given = checked.calculus, checked.syntax.given
    errors = [*_faults_of(given), *(node.failure for _, node in failures(main) if node.failure)]
    errors.sort(key=lambda error: error.span.start)
    usage = {x: c.usage(main.context, x).text for x in sorted(binder.name for binder in given)}
    summary = {
        "semiring": c.semiring.name,
        "strategy": c.strategy,
        "main": {"type": str(main.type), "usage": usage},
    }
    return Report(source, c.system, tuple(errors), main, {}, summary, checked, step)


def _faults_of(given: tuple[s.Binder, ...]) -> Iterator[Diagnostic]:
    first: dict[str, s.Binder] = {}
    for binder in given:
        if first.setdefault(binder.name, binder) is not binder:
            yield declared_twice("variable", binder.name, binder.span, first[binder.name].span)
        if binder.fault:
            yield binder.fault
