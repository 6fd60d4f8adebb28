"""Reads LaTeX as TeX would, and gives the rows of words that it prints.

`tokens` cuts the `files` into tokens, and `expander` expands the author's `macros`. `interpreter`
runs the commands that are left, which put `words` on a `page`.

What we do not model is never guessed. A word that depends on it has a `fault`, which gives the
cause, and whatever may hide a judgement leaves a word with `must_report`.
"""

from pathlib import Path

from msgspec import Struct

from derive.core.source import Source
from derive.written.tex.engine import inferences, listings, structure, typesetting
from derive.written.tex.engine.files import Files
from derive.written.tex.engine.folders import Folder
from derive.written.tex.engine.interpreter import Interpreter, ListingText
from derive.written.tex.engine.words import Row

_COMMANDS = typesetting.COMMANDS | inferences.COMMANDS | listings.COMMANDS | structure.COMMANDS


class Printout(Struct, frozen=True):
    """What a manuscript prints. Its numbers are addresses, which `files` turns into places."""

    row: Row
    listings: list[ListingText]
    comments: dict[int, str]  # the text after each `% derive:`
    extents: list[tuple[int, int]]  # where each float, display or `\\begingroup` begins and ends
    files: Files


def typeset(source: Source, folder: Folder | Path | None) -> Printout:
    """No file outside `folder` is read, and with no folder, none at all."""
    p = Interpreter(source, folder, _COMMANDS)
    p.run()
    return Printout(p.page.row, p.programs, p.input.comments, p.extents, p.files)
