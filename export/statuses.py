"""An audit of written derivations in a few lines, or with a line for each judgement."""

from collections.abc import Iterator

from derive.core.report import Report


def audit_lines(report: Report, each: bool = False) -> Iterator[str]:
    assert report.audit
    for claim in report.audit.judgements if each else ():
        line, column = claim.source.position(claim.span.start)
        yield f"{claim.source.name}:{line}:{column}: {claim.status}: {claim.message}"
    yield f"{report.source.name}: {report.audit.summary}"
