"""Typing derivations with coeffects for sharing and mutation.

The public API is the names in `__all__`, here and in `export`. The manual's page on it is
docs/api.md. Everything else may change between releases.
"""

from derive.certificate import to_certificate
from derive.checking import check, check_file
from derive.derivation import Node
from derive.errors import AuditError, DeriveError, Diagnostic, LimitError
from derive.report import Report

__all__ = [
    "AuditError",
    "DeriveError",
    "Diagnostic",
    "LimitError",
    "Node",
    "Report",
    "check",
    "check_file",
    "to_certificate",
]
