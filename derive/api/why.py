"""Why two variables share, or a variable and the result."""

from derive.api.calculus import calculus_of
from derive.core.answer import Answer
from derive.core.report import Report


def why(
    report: Report, a: str, b: str, *, method: str | None = None, node: str | int | None = None
) -> Answer:
    """Whether `a` and `b` share, and why. Each is `res`, `x`, or `x@LINE` for one of several."""
    report.require_program("`why`")
    return calculus_of(report.system).why(report, a, b, method, None if node is None else str(node))


def variables(report: Report, method: str | None = None) -> list[str]:
    """A name for each variable of a derivation, as `why` takes it. `res` is not among them."""
    return [] if report.audit else calculus_of(report.system).variables(report, method)
