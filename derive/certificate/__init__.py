"""Certificates, in the format of docs/certificates.md: written from a report, and read into one."""

from importlib import import_module
from os import PathLike, fspath

from msgspec.structs import replace

from derive import limits
from derive.certificate.tables import layout
from derive.checking import collector_paused
from derive.coe.types import SYSTEMS
from derive.errors import DeriveError
from derive.progress import advance
from derive.report import Report
from derive.source import read_bytes


class AuditError(DeriveError):
    """The auditor refuses a certificate."""


def to_certificate(report: Report) -> str:
    """The certificate for all of a report's derivations. The same report gives the same text."""
    if report.certificate is not None:
        return report.certificate
    report.select()  # a syntax error leaves nothing to certify
    advance("writing the certificate")
    with collector_paused():
        text: str = import_module(f"{__name__}.{_calculus(report.system)}_writer").write(report)
    return text


def open_certificate(path: str | PathLike[str]) -> Report:
    """Audits a certificate, and gives its derivations. Raises `AuditError` if it does not pass."""
    return read_certificate(read_bytes(path, limits.CERTIFICATE_BYTES), fspath(path))


def read_certificate(data: bytes, name: str, system: str | None = None) -> Report:
    """The report's source is printed from the audited terms, so it claims nothing of its own."""
    from derive import auditor

    with collector_paused():
        advance("auditing")
        try:
            certificate = auditor.audit(data).certificate
        except auditor.Refusal as refusal:
            error = AuditError(f"{name}: {refusal}")
            error.status = refusal.status
            raise error from refusal
        certified = certificate["system"]
        if system and certified in SYSTEMS and system != certified:
            raise DeriveError(
                f"{name} certifies a derivation in the system {certified}: "
                f"for {system}, give the program itself"
            )
        advance("reading the certificate")
        reader = import_module(f"{__name__}.{_calculus(certificate['system'])}_reader")
        report: Report = reader.read(certificate, name)
    return replace(report, certificate=layout(certificate))


def _calculus(system: str) -> str:
    return "lam" if system.startswith("lambda") else "coe"
