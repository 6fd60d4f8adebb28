"""Reads the derivations of a LaTeX manuscript, with no TeX.

`tokens`, `macros` and `expansion` expand the author's macros. `printer` sets what is left on a
`page`, as rows of `words`. `phrases` finds the judgements in those, and `trees` makes the document.
"""

from pathlib import Path

from derive.core.source import Source
from derive.written.document import Document
from derive.written.tex.directives import Directives
from derive.written.tex.engine import typeset
from derive.written.tex.engine.folders import Folder
from derive.written.tex.trees import Gatherer


def read(source: Source, folder: Folder | Path | None) -> Document:
    """No file outside `folder` is read, and with no folder, none at all."""
    printout = typeset(source, folder)
    files, steering = printout.files, Directives(printout)
    gatherer = Gatherer(files, steering)
    gatherer.gather(printout.row)
    for at in steering.skips:
        files.note(at, "no judgement comes after this `% derive: skip`")
    return Document(
        source,
        gatherer.items,
        list(files.notes.values()),
        gatherer.skipped,
        is_manuscript=True,
        files=[other for other in files.sources.values() if other is not source],
        listings=steering.listings,
    )
