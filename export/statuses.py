"""An audit in one line, or with a line for each judgement and each claim."""

from collections.abc import Iterator

from derive.core.audit import Claim, WrittenAudit
from derive.core.authored import Authored
from derive.core.report import Report


def audit_lines(report: Report, each: bool = False) -> Iterator[str]:
    assert report.audit
    for judgement in report.audit.judgements if each else ():
        yield f"{_place(judgement)}: {judgement.status}: {judgement.message}"
    is_of_rules = all(claim.kind == "rule" for claim in report.audit.claims)
    for claim in report.audit.claims:
        # Of a file that has only rules, those with no finding are the rest of the answer.
        if each or (is_of_rules and not report.audit.schematic and not claim.finding):
            yield f"{_place(claim)}: {claim.status} {claim.kind}: {claim.message}"
    yield f"{report.source.name}: {shown_audit(report).summary}"


def shown_audit(report: Report) -> WrittenAudit:
    """A view that hides what we filled in does not tell the answers to an exercise either."""
    assert report.audit
    return report.audit.unanswered() if report.hides_filled else report.audit


def _place(stated: Authored | Claim) -> str:
    line, column = stated.source.position(stated.span.start)
    return f"{stated.source.name}:{line}:{column}"
