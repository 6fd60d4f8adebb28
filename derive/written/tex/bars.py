"""Tells apart what stands at an inference bar: premises, dots, side conditions and captions."""

import re
from collections.abc import Iterator

from derive.written.conditions import RELATIONS
from derive.written.tex.engine.continuation import EQUALS, is_tree_name
from derive.written.tex.engine.words import DOTS, Row, Spacing
from derive.written.tex.segments import Segment, separates

_LEFT_OUT = re.compile(
    r"\b(?:above|below|before|earlier|omitted|elided|left out|similar|analogous|likewise|see|"
    r"easy|trivial|routine|obvious|standard|etc|ih|induction|hypothesis|assumption|lemma|fig)",
    re.IGNORECASE,
)
_OUR_REMARKS = ("fails", "no caps variable", "the body shares no more than the signature")
_FOOTNOTE = re.compile(r"\(\*(?:_\d+)?\)")
_NUMBER = re.compile(r"[(\[](?:[\d.]+[a-z]?|[*⋆†‡]+_?\d*)[)\]]")


def lacks_turnstile(words: Row) -> bool:
    """Whether it is a context, then something else, and then `: T`."""
    colons = [at for at, word in enumerate(words) if word.is_colon]
    if not colons or words[colons[-1]].text != ":" or len(words) < 3:
        return False
    after = words[colons[-1] + 1 :]
    if not after or after[0].text in ("{", "∅") or any(w.text in RELATIONS for w in after):
        return False
    has_entry = any(words[at].text != ":" for at in colons)
    is_empty = words[0].text == "∅" and words[1].text not in (",", "+", ":", *RELATIONS)
    is_named = words[0].text[0] in "ΓΔ" and (words[1].is_name or words[1].text in "{(⊨")
    return has_entry or is_empty or is_named or any(word.text == "⊨" for word in words)


def with_conditions(row: Row, found: list[Segment]) -> Iterator[tuple[Segment, list[Segment], int]]:
    """Each formula, and for a tree those that follow it closely, and where they end."""
    index = {word: at for at, word in enumerate(row)}
    at = 0
    while at < len(found):
        phrase, beside = found[at], list[Segment]()
        at, last = at + 1, index[phrase.words[-1]]
        while (
            phrase.kind == "tree" and at < len(found) and found[at].kind in ("definition", "other")
        ):
            words = found[at].whole or found[at].words
            between = row[last + 1 : index[words[0]] + 1]
            most = Spacing.LINE if beside else Spacing.WIDE
            if words[0].place == row[last].place and _is_rule_condition(found[at : at + 2]):
                most = Spacing.HARD  # it did not fit beside the bar
            if any(word.font == "prose" or word.gap > most for word in between):
                break
            beside.append(found[at])
            at, last = at + 1, index[words[-1]]
        yield phrase, rejoined(beside), last + 1


def _is_rule_condition(found: list[Segment]) -> bool:
    """Whether the first is a look-up, or the links of `ℓ fresh`."""
    first, *after = (phrase.words[0].text for phrase in found)
    return first in ("fields", "mtype") or "fresh" in after


def said_fresh(row: Row, start: int) -> Row:
    """The links of a sentence "where ℓ is fresh" that begins there."""
    sentence = row[start : start + 16]
    end = next((at for at, w in enumerate(sentence) if w.font == "prose" and "fresh" in w.text), 0)
    links = [word for word in sentence[:end] if word.font != "prose"]
    return links if all(word.text[0] in "ℓlσ,…" and not word.bar for word in links) else []


def rejoined(found: list[Segment]) -> list[Segment]:
    """A word of prose ends a segment, but `ℓ fresh` is one side condition."""
    joined: list[Segment] = []
    for phrase in found:
        first, last = phrase.words[0], joined[-1] if joined else phrase
        is_close = joined and first.gap < Spacing.WIDE and last.kind == phrase.kind == "other"
        if is_close and (separates(first) or separates(last.words[-1])):
            joined[-1] = Segment("other", last.words + phrase.words)
        else:
            joined.append(phrase)
    return joined


def is_caption(phrase: Segment) -> bool:
    """The name `𝒟 =` of a tree, or a mark such as `(3)` or `(*)`."""
    words = phrase.whole or phrase.words
    is_name = is_tree_name(words[0]) and all(w.text in (*EQUALS, ":") for w in words[1:])
    return is_name or bool(_NUMBER.fullmatch("".join(word.text for word in words)))


def unmarked(row: Row) -> Row:
    """Without the marks that our figures set right beside a premise's bar: † for a changed rule or
    a step that we filled in, and `(*₁)` for side conditions that stand under the tree."""
    marks: set[int] = set()
    for at in (at + 1 for at, word in enumerate(row) if word.bar):
        while at < len(row) and row[at].gap < Spacing.WIDE:
            is_note = _FOOTNOTE.fullmatch("".join(word.text for word in row[at : at + 3]))
            if not (is_note or row[at].text == "†"):
                break
            marks.update(range(at, at := at + (3 if is_note else 1)))
    return [word for at, word in enumerate(row) if at not in marks]


def is_known_remark(words: Row) -> bool:
    """A connective such as "where", or a remark of our own figures that the kernel checks."""
    said = " ".join(word.text for word in words)
    return all(map(separates, words)) or said in _OUR_REMARKS


def is_over(phrase: Segment, after: Segment) -> bool:
    """A name on the line over a judgement may be its proof or another premise. Dots do for both."""
    is_name = phrase.kind == "other" and len(phrase.words) == 1 and is_tree_name(phrase.words[0])
    return is_name and after.kind == "judgement" and after.words[0].gap == Spacing.LINE


def is_list(words: Row) -> bool:
    return all(is_tree_name(word) or word.text in DOTS or word.text == "," for word in words)


def is_elision(words: Row) -> bool:
    """Dots, a reference such as `(∗)`, or words such as `as above`."""
    texts = [word.text for word in words]
    if not words or "fresh" in texts or not RELATIONS.isdisjoint(texts) or ":" in texts:
        return False
    is_reference = texts[0] in ("(", "[") and len(words) <= 3
    is_said = all(w.font == "text" for w in words) and bool(_LEFT_OUT.search(" ".join(texts)))
    return is_reference or is_list(words) or is_said


def unstacked(row: Row) -> Row:
    """Premises that stand one over the other, with no line between, are side by side."""
    if not any(word.bar and word.bar.kind == "stack" for word in row):
        return row
    found: Row = []
    todo = row[::-1]
    while todo:
        word = todo.pop()
        bar = word.bar
        if bar and bar.kind == "stack" and _is_claim(bar.above) and _is_claim(bar.below):
            for part in (bar.below, bar.above):
                part[0].gap = Spacing.HARD
                todo += part[::-1]
        else:
            found.append(word)
    return found


def _is_claim(row: Row) -> bool:
    """Whether it ends in a judgement or a side condition, and not in dots or a name."""
    words = [w for word in row for w in (word.bar.below if word.bar else [word])]
    return bool(words) and not is_elision(words)
