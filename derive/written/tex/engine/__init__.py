"""Reads LaTeX as TeX would, and gives the rows of words that it prints.

`tokens` cuts the `files` into tokens, and `expander` expands the author's `macros`. `interpreter`
runs the commands that are left, which put `words` on a `page`.

What we do not model is never guessed. A word that depends on it has a `fault`, which gives the
cause, and whatever may hide a judgement leaves a word with `must_report`.
"""

from pathlib import Path

from msgspec import Struct

from derive.core.figure_index import FigureCall
from derive.core.source import Source
from derive.written.tex.engine import (
    environments,
    figures,
    headings,
    hooks,
    inferences,
    inputs,
    listings,
    packages,
    stacks,
    typesetting,
)
from derive.written.tex.engine.files import Files
from derive.written.tex.engine.folders import Folder
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.state import ListingText
from derive.written.tex.engine.words import Row

_COMMANDS = {
    name: command
    for module in (
        environments, figures, headings, hooks, inferences, inputs, listings, packages, stacks,
        typesetting,
    )
    for name, command in dict[str, Command](module.COMMANDS).items()
}  # fmt: skip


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
    packages.note_missing(p)
    if not isinstance(folder, Path | None) and folder.others:
        others = ", ".join(f"`{name}`" for name in folder.others)
        p.files.note(0, f"this is taken to be the main file, and these are not audited: {others}")
    return Printout(p.page.row, p.state.listings, p.input.comments, p.state.extents, p.files)


def figure_calls(source: Source, folder: Path) -> list[tuple[FigureCall, Source, int]]:
    """The calls of `\\derivation`, each with its file and line. No figure is read."""
    p = Interpreter(source, folder, _COMMANDS | {"\\derivation": figures.record})
    p.run()
    places = ((call, *p.files.locate(at)) for call, at in p.state.figure_calls)
    return [(call, file, file.position(offset)[0]) for call, file, offset in places]
