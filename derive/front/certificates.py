"""Certificates, in the format of docs/certificates.md: written from a report, and read into one.

Each calculus's writer and reader, and the auditor, are imported only when they are needed.
"""

from msgspec.structs import replace

from derive.coe.checker import CheckedProgram
from derive.coe.syntax.types import SYSTEMS
from derive.core.errors import AuditError, DeriveError, LimitError, ParseError
from derive.core.report import Report
from derive.core.tables import layout
from derive.support.collector import collector_paused
from derive.support.progress import advance


def to_certificate(report: Report) -> str:
    """The certificate for all of a report's derivations. The same report gives the same text."""
    if report.certificate is not None:
        return report.certificate
    report.select()  # a syntax error leaves nothing to certify
    if isinstance(report.program, CheckedProgram):
        from derive.coe.certificate.writer import write
    else:
        from derive.lam.certificate.writer import write
    advance("writing the certificate")
    with collector_paused():
        return write(report)


def read_certificate(data: bytes, name: str, system: str | None = None) -> Report:
    """Audits a certificate, and gives its derivations, with a source printed from its terms."""
    from derive import auditor

    advance("auditing")
    try:
        with collector_paused():
            certificate = auditor.audit(data).certificate
    except auditor.Refusal as refusal:
        raise (AuditError if refusal.status == 1 else LimitError)(f"{name}: {refusal}") from refusal
    certified = certificate["system"]
    if certified not in SYSTEMS:
        from derive.lam.certificate.reader import read
    elif system in (None, certified):
        from derive.coe.certificate.reader import read
    else:
        raise DeriveError(
            f"{name} certifies a derivation in the system {certified}: "
            f"for {system}, give the program itself"
        )
    advance("reading the certificate")
    try:
        with collector_paused():
            return replace(read(certificate, name), certificate=layout(certificate))
    except ParseError as error:  # the auditor has its own idea of the syntax, on purpose
        raise DeriveError(f"{name} passes the audit, but cannot be printed: {error}") from error
