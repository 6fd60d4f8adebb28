"""Certificates, written from a report, and read into one."""

from msgspec.structs import replace

from derive import auditor
from derive.api.calculus import calculus_of
from derive.audit.refusal import LIST_LENGTH, Refusal, limit_size
from derive.core.errors import AuditError, DeriveError, LimitError, ParseError
from derive.core.report import Report
from derive.core.tables import layout
from derive.support.progress import advance


def to_certificate(report: Report) -> str:
    """The certificate for all of a report's derivations. The same report gives the same text."""
    if report.certificate is not None:
        return report.certificate
    report.require_program("a certificate")
    report.select()  # a syntax error leaves nothing to certify
    advance("writing the certificate")
    return calculus_of(report.system).write_certificate(report)


def limit_passed(report: Report, certificate: str) -> str | None:
    """The limit at which an audit of the report's certificate would stop, in words."""
    data = certificate.encode()
    try:
        limit_size(data)
        # A list has a line for each item, or all of them on one line. The checker's own limits keep
        # a certificate within the others, unless it takes a run to reach it.
        lines = data.split(b"\n")
        if report.step or len(lines) > LIST_LENGTH or max(map(len, lines)) > LIST_LENGTH:
            auditor.audit(data)
    except Refusal as refusal:
        return str(refusal) if refusal.status == 2 or report.ok else None
    return None


def read_certificate(data: bytes, name: str, system: str | None = None) -> Report:
    """Audits a certificate, and gives its derivations, with a source printed from its terms."""
    advance("auditing")
    try:
        certificate = auditor.audit(data).certificate
    except auditor.Refusal as refusal:
        raise (AuditError if refusal.status == 1 else LimitError)(f"{name}: {refusal}") from refusal
    advance("reading the certificate")
    try:
        report = calculus_of(certificate["system"]).read_certificate(certificate, name, system)
        return replace(report, certificate=layout(certificate))
    except ParseError as error:  # the auditor has its own idea of the syntax, on purpose
        raise DeriveError(f"{name} passes the audit, but cannot be printed: {error}") from error
