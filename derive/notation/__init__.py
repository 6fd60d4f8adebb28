"""Notation, written once: judgements become the neutral forms that each view renders."""

from derive.notation import coe as _coe  # noqa: F401  (registers the calculus's notation)
from derive.notation.writer import LinkMode, Notation

__all__ = ["LinkMode", "Notation"]
