"""What the words of a sentence say of the formulas in it: which are supposed, and what a
definition is for."""

import re
from itertools import pairwise

from derive.written.document import Side
from derive.written.tex.engine.continuation import EQUALS
from derive.written.tex.engine.words import TURNSTILES, Row, Spacing, Word

_CUE = re.compile(r"\b(?:where|[Ww]ith|Here|For|[Ll]et|[Tt]ake|[Cc]onsider|[Ss]uppose|[Aa]ssume)\b")
_ASSUMING = re.compile(
    r"\b(?:if|iff|when|whenever|unless|provided|suppose|assume|assuming|such that|case|then)\b",
    re.IGNORECASE,
)


def sides(row: Row) -> dict[Word, Side]:
    """For each word that may be defined, what its sentence says that the definition is for."""
    found: dict[Word, Side] = {}
    side: Side = "either"
    for word, after in pairwise(row):
        if word.text in TURNSTILES or word.bar or (word.text == "." and word.font == "prose"):
            side = "either"
        elif word.font in ("prose", "text") and (cues := _CUE.findall(word.text)):
            side = "before" if cues[-1] in ("where", "with", "Here") else "after"
        elif after.text in EQUALS:
            found[word] = side
    return found


def assumed(row: Row) -> set[Word]:
    """The words that a sentence only supposes: from an "if" to a "then" or a comma."""
    found: set[Word] = set()
    is_assumed = False
    for word in row:
        if word.font in ("prose", "text"):
            if word.text in (",", ".", ";") or word.gap == Spacing.HARD:
                is_assumed = False
            if cues := _ASSUMING.findall(word.text):
                is_assumed = cues[-1].lower() != "then"
        elif is_assumed:
            found.add(word)
            is_assumed = not word.bar
    return found
