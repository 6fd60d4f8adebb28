"""Certificates, in the format of docs/certificates.md: written from a report, and read into one.

Each calculus's writer and reader, and the auditor, are imported only when they are needed.
"""

from msgspec.structs import replace

from derive.core.errors import AuditError, DeriveError, LimitError, ParseError
from derive.core.report import Report
from derive.core.tables import layout
from derive.front.calculus import calculus_of
from derive.support.collector import collector_paused
from derive.support.progress import advance


def to_certificate(report: Report) -> str:
    """The certificate for all of a report's derivations. The same report gives the same text."""
    if report.certificate is not None:
        return report.certificate
    report.select()  # a syntax error leaves nothing to certify
    advance("writing the certificate")
    with collector_paused():
        return calculus_of(report.system).write_certificate(report)


def read_certificate(data: bytes, name: str, system: str | None = None) -> Report:
    """Audits a certificate, and gives its derivations, with a source printed from its terms."""
    from derive import auditor

    advance("auditing")
    try:
        with collector_paused():
            certificate = auditor.audit(data).certificate
    except auditor.Refusal as refusal:
        raise (AuditError if refusal.status == 1 else LimitError)(f"{name}: {refusal}") from refusal
    advance("reading the certificate")
    try:
        with collector_paused():
            report = calculus_of(certificate["system"]).read_certificate(certificate, name, system)
            return replace(report, certificate=layout(certificate))
    except ParseError as error:  # the auditor has its own idea of the syntax, on purpose
        raise DeriveError(f"{name} passes the audit, but cannot be printed: {error}") from error
