"""Derivations as plain text that a person can edit and `derive audit` reads."""

from export.drv.writer import to_drv, too_large

__all__ = ["to_drv", "too_large"]
