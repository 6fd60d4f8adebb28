"""Derivations as plain text that a person can edit and `derive audit` reads."""

from export.drv.writer import judged_otherwise, to_drv, too_large

__all__ = ["judged_otherwise", "to_drv", "too_large"]
