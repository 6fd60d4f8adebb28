"""Typing derivations with coeffects for sharing and mutation.

The public API is the names in `__all__`, here and in `export`. The manual's page on it is
docs/api.md. Everything else may change between releases.
"""

from derive.api.certificates import to_certificate
from derive.api.checking import audit_file, check, check_file
from derive.core.derivation import Node
from derive.core.errors import AuditError, DeriveError, Diagnostic, LimitError
from derive.core.report import Report

__all__ = [
    "AuditError",
    "DeriveError",
    "Diagnostic",
    "LimitError",
    "Node",
    "Report",
    "after_steps",
    "audit_file",
    "check",
    "check_file",
    "to_certificate",
]


def after_steps(report: Report, steps: int) -> Report:
    """The report on the configuration after so many steps of a well-typed program's run."""
    from derive.api import running  # not at the top: a check has no use for it

    return running.after_steps(report, steps)
