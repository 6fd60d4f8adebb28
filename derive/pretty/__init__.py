"""Notation, written once: judgements become the neutral forms that each view renders."""

from derive.pretty.printer import LinkMode, Notation

__all__ = ["LinkMode", "Notation"]
