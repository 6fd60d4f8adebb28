"""What a revision changed in the meaning of a program."""

from derive.diff.changes import Change, Difference, Place

__all__ = ["Change", "Difference", "Place"]
