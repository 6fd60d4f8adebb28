"""What a revision changed in the meaning of a program."""

from derive.diff.changes import Change, Difference, Place
from derive.diff.compare import diff

__all__ = ["Change", "Difference", "Place", "diff"]
