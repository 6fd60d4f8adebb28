"""Reduction, with a derivation for every configuration."""

from derive.coe.checker import CheckedProgram
from derive.coe.running.machine import Machine
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.core.run import Run, Step

__all__ = ["Run", "Step", "after_steps", "start"]


def start(report: Report) -> Run:
    """A run of a well-typed program that has taken no step yet."""
    if not report.ok:
        raise DeriveError(f"{report.source.name} is not well typed, so it cannot be run")
    if isinstance(report.program, CheckedProgram):
        return Machine(report)
    from derive.lam import machine

    return machine.Machine(report)


def after_steps(report: Report, steps: int) -> Report:
    """The report on the configuration after so many steps."""
    run = start(report)
    run.require(steps)
    return run.report(steps)
