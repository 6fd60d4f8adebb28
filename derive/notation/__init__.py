"""Notation, written once: judgements become the neutral forms that each view renders."""

from derive.notation.writer import LinkMode, Notation

__all__ = ["LinkMode", "Notation"]
