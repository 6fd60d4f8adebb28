"""Reads the derivations and the claims of a LaTeX manuscript, with no TeX.

The `engine` gives the words that the manuscript prints. `runs` takes out the reductions, `labels`
finds the rule's name of each bar, `segments` cuts the rest into formulas, and `trees` makes the
document of them, with the help of `bars`, `sentences` and `remarks`.
"""

from pathlib import Path

from derive.core.source import Source
from derive.written.document import Document
from derive.written.tex import references
from derive.written.tex.directives import Directives
from derive.written.tex.engine import typeset
from derive.written.tex.engine.folders import Folder
from derive.written.tex.trees import Gatherer


def read(source: Source, folder: Folder | Path | None) -> Document:
    """No file outside `folder` is read, and with no folder, none at all."""
    printout = typeset(source, folder)
    files, directives = printout.files, Directives(printout)
    document = Document(
        source,
        listings=directives.listings,
        skips=directives.skips,
        faults=directives.faults,
        is_manuscript=True,
        files=[other for other in files.sources.values() if other is not source],
        order_of=lambda source, offset: files.order(files.address(source, offset)),
        part_at=files.part,
    )
    gatherer = Gatherer(document, files, directives)
    row = gatherer.gather(printout.row)
    document.references = lambda stated, ours: references.claims(
        row, map(gatherer.labels.__getitem__, stated), files, ours
    )
    document.notes += files.notes.values()
    return document
