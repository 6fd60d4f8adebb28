"""Typing derivations with coeffects for sharing and mutation.

The public API is the names in `__all__`, here and in `export`. The manual's page on it is
docs/api.md. Everything else may change between releases.
"""

from derive.checking import check, check_file
from derive.derivation import Node
from derive.errors import DeriveError, Diagnostic, LimitError
from derive.report import Report

__all__ = ["DeriveError", "Diagnostic", "LimitError", "Node", "Report", "check", "check_file"]
