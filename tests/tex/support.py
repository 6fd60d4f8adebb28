"""What the tests of the TeX engine share."""

from derive.core.source import Source
from derive.written.tex.engine import typeset
from derive.written.tex.engine.words import Spacing, all_words, printed

UNDECIDED = r"\ifnum\year>0 "


def page(text, folder=None):
    return typeset(Source(text, "paper.tex"), folder)


def formulas(text, folder=None):
    """Each that has a turnstile, with a `?` before it if we are not sure of it."""
    rows = [[]]
    for word in all_words(page(text, folder).row):
        if word.gap >= Spacing.EDGE or word.font == "prose":
            rows.append([])
        rows[-1].append(word)
    found = [row for row in rows if any(word.text == "⊢" for word in row)]
    return ["?" * any(word.fault for word in row) + printed(row) for row in found]


def reports(text, folder=None):
    words = all_words(page(text, folder).row, with_labels=True)
    return [str(word.fault) for word in words if word.must_report]
