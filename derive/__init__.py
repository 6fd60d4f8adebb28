"""Typing derivations with coeffects for sharing and mutation.

The public API is the names in `__all__`, here and in `export`. The manual's page on it is
docs/api.md. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derive.api.certificates import to_certificate
    from derive.api.checking import audit_file, check, check_file
    from derive.api.running import after_steps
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

# Python runs this file before `__main__` can take charge of Ctrl-C, so names load on first use.
_MODULES = {
    "api.certificates": ("to_certificate",),
    "api.checking": ("audit_file", "check", "check_file"),
    "api.running": ("after_steps",),
    "core.derivation": ("Node",),
    "core.errors": ("AuditError", "DeriveError", "Diagnostic", "LimitError"),
    "core.report": ("Report",),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"derive.{module}"), name)
    raise AttributeError(f"module 'derive' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
