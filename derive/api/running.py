"""Reduction, with a derivation for every configuration."""

from derive.api.calculus import calculus_of
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.core.run import Run
from derive.core.store import Store
from derive.core.theorems import Verifying


def start(report: Report) -> Run:
    """A run of a well-typed program that has taken no step yet."""
    report.require_program("a run")
    if not report.ok:
        raise DeriveError(f"{report.source.name} is not well typed, so it cannot be run")
    return calculus_of(report.system).start(report)


def after_steps(report: Report, steps: int) -> Report:
    """The report on the configuration after so many steps of a well-typed program's run."""
    run = start(report)
    run.require(steps)
    return run.report(steps)


def verifier_of(run: Run) -> Verifying:
    return calculus_of(run.first.system).verifier(run)


def store_of(report: Report) -> Store | None:
    """None unless the main derivation is of a configuration."""
    report.require_program("a picture of the memory")
    return calculus_of(report.system).store(report)
