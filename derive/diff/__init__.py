"""What a revision changed in the meaning of a program."""

from derive.diff.changes import Change, ChangeSite, Difference

__all__ = ["Change", "ChangeSite", "Difference"]
