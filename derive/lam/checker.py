"""Checks a whole `.lam` file."""

from collections.abc import Iterator

from msgspec import Struct

from derive.core.derivation import Node, failures
from derive.core.errors import Diagnostic, ParseError
from derive.core.report import Report
from derive.core.source import Source
from derive.lam import faults
from derive.lam import syntax as s
from derive.lam.grades import Calculus
from derive.lam.infer import Inference
from derive.lam.parser import parse
from derive.support.progress import advance


class CheckedTerm(Struct, frozen=True, eq=False):
    """`Report.program` for this calculus."""

    syntax: s.Program
    calculus: Calculus


def check_source(source: Source, calculus: Calculus) -> Report:
    advance("parsing")
    try:
        program = parse(source, calculus)
    except ParseError as error:
        return Report(source, calculus.system, (error.diagnostic,))
    advance("checking the term")
    main = Inference(calculus, program.given).derive(program.term)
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
            yield faults.given_twice(binder, first[binder.name])
        if binder.fault:
            yield binder.fault
