"""The choices of the last export, which the next one begins with."""

from msgspec import Struct


class ExportChoices(Struct, frozen=True):
    format: str = "tex"
    style: str = "paper"
    width: str = "acmsmall"
    height: str = ""
    focus: bool = False
    fragment: bool = False
    omits_folded: bool = True
    as_drawn: bool = False  # the tree that is on screen, in place of the selected one
