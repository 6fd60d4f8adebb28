"""Finds the reductions in a row of words: `e | μ → e′ | μ′`, and chains over many lines."""

import re
from collections.abc import Iterator
from itertools import accumulate

from msgspec import Struct

from derive.written.tex.engine.continuation import EQUALS
from derive.written.tex.engine.words import CLOSING, DOTS, OPENING, TURNSTILES, Row, Spacing, Word
from derive.written.tex.segments import is_joined, separates

_ARROW = re.compile(r"→[*+⋆]?|[↠↦⇝]|-\{(.*)\}->")
_BRACKETS = dict(zip("([{⟨⟦", ")]}⟩⟧", strict=True))
_DEEPEST = 2
_LEFT_OUT = re.compile(r"([\d,]+) steps? left out")


class PrintedStep(Struct, frozen=True):
    """Either side may be `e₁ | μ₁ = … | …`. With `count` None, it is any number of steps."""

    left: Row
    arrow: Word
    right: Row
    count: int | None
    rule: str
    has_arrow: bool  # if not, a rule's name stands where the arrow should
    may_stay: bool  # whether no step at all will do


def chains(row: Row) -> list[list[PrintedStep]]:
    """Of configurations, and of λ-terms whose variables have types."""
    found: list[list[PrintedStep]] = []
    todo = [(words, 0) for words in _regions(row)][::-1]
    while todo:
        words, depth = todo.pop()
        region = _Region(words)
        own = list(region.chains())
        found += own
        if not own and depth < _DEEPEST:  # it may be in brackets
            todo += (
                (inner, depth + 1) for inner in region.brackets() if any(map(_is_arrow, inner))
            )
    return found


def _regions(row: Row) -> Iterator[Row]:
    """The stretches of mathematics that have an arrow. In a figure they run over paragraphs."""
    start, has_arrow = 0, False
    for at, word in enumerate(row):
        is_outside = word.font == "prose" or word.bar is not None
        is_apart = word.gap == Spacing.HARD and (
            not word.place.figures or word.place != row[at - 1].place
        )
        if is_outside or is_apart:
            if has_arrow:
                yield row[start:at]
            start, has_arrow = at + is_outside, False
        has_arrow = has_arrow or (not is_outside and word.text[0] in "→↠↦⇝-" and _is_arrow(word))
    if has_arrow:
        yield row[start:]


def _is_arrow(word: Word) -> bool:
    return bool(_ARROW.fullmatch(word.text))


class _Region:
    """Only the words outside all brackets are looked at, and they go by their place in `_top`."""

    def __init__(self, words: Row) -> None:
        self._words = words
        self._top: list[int] = []
        closing, at = _closing(words), 0
        while at < len(words):
            self._top.append(at)
            at = closing.get(at, at) + 1
        self._size = len(self._top)
        self._top.append(len(words))

    def _arrows(self) -> Iterator[int]:
        """With the name of a rule that begins a line and lacks its arrow."""
        binders = 0  # between a λ and its dot, an arrow is a part of a type
        for at in range(self._size):
            word = self._word(at)
            binders += (word.text[0] == "λ") - (word.text == "." and binders > 0)
            is_arrow = _is_arrow(word) and (word.text != "↦" or self._maps_to_term(at))
            is_lost = word.gap >= Spacing.LINE and self._is_label(at) and self._is_head(at + 1)
            if (is_arrow and not binders) or is_lost:
                yield at

    def _maps_to_term(self, at: int) -> bool:
        """`↦` may be the arrow of a reduction, unless it is that of a memory's cell."""
        return self._text(at + 1) != "["

    def brackets(self) -> Iterator[Row]:
        """What stands inside each pair of round or square brackets."""
        return (self._row(at, at + 1)[1:-1] for at in range(self._size) if self._text(at) in "([")

    def _word(self, at: int) -> Word:
        return self._words[self._top[at]]

    def _text(self, at: int) -> str:
        return self._word(at).text if 0 <= at < self._size else ""

    def _row(self, start: int, end: int) -> Row:
        return self._words[self._top[start] : self._top[end]]

    def chains(self) -> Iterator[list[PrintedStep]]:
        chain: list[PrintedStep] = []
        done = 0  # where the last right side ends
        arrows = list(self._arrows())
        labels = [at - self._is_label(at - 1) for at in arrows]
        for arrow, label, limit in zip(arrows, labels, [*labels[1:], self._size], strict=False):
            if chain and not self._goes_on(chain[-1].right, min(done, label), label, limit):
                yield chain
                chain = []
            if chain:
                left, start = chain[-1].right, min(done, label)
            else:
                start = self._gap_start(label, done)
                left = self._row(self._start(start, done), start)
            end = self._end(arrow + 1, limit, _has_memory(left))
            right = self._row(arrow + 1, end)
            if chain or _are_configurations(left, right):
                chain.append(self._step(left, self._row(start, label), label, arrow, right))
                done = end
            elif self._text(arrow) != "↦":
                done = arrow + 1
        if chain:
            yield chain

    def _goes_on(self, last: Row, done: int, label: int, limit: int) -> bool:
        """Whether the arrow after `label` leads from the `last` configuration of a chain."""
        if any(self._text(at) in ("|", "⟨", *EQUALS) for at in range(done, label)):
            return False
        if done == label or self._word(label).gap >= Spacing.LINE:
            return True
        return _has_memory(last) and any(self._text(at) == "|" for at in range(label, limit))

    def _gap_start(self, label: int, least: int) -> int:
        """Of a line `⋯ 3 steps left out` before the first arrow."""
        for at in range(label - 1, max(least, label - 8), -1):
            if self._word(at).gap >= Spacing.LINE:
                return at if self._text(at) in DOTS else label
        return label

    def _step(self, left: Row, skipped: Row, label: int, arrow: int, right: Row) -> PrintedStep:
        word = self._word(arrow)
        rule = "".join(w.text for w in self._row(label, arrow)).strip("()")
        count: int | None = 1
        if word.text[0] == "-":
            script = word.text[2:-3]
            count = int(script) if script.isdecimal() and len(script) < 9 else 1
            count = None if script in ("n", "k", "*", "⋆", "+") else count
            rule = script.strip("()") if count == 1 and len(script) > 1 else rule
        elif word.text not in "→↦(":
            count = None
        said = " ".join(w.text for w in skipped).replace(" , ", ",")
        if count and (found := _LEFT_OUT.search(said)) and len(found[1]) < 9:
            count += int(found[1].replace(",", "") or 0)
        elif any(w.text in DOTS for w in skipped):
            count = None
        return PrintedStep(left, word, right, count, rule, _is_arrow(word), "+" not in word.text)

    def _is_label(self, at: int) -> bool:
        """As in `(new) →`, where the rule's name is in small capitals or in words."""
        name = self._row(at, at + 1)[1:-1] if self._text(at) == "(" else []
        return bool(name) and all(word.font in ("capitals", "text") for word in name)

    def _is_break(self, at: int) -> bool:
        word = self._word(at)
        return word.gap >= Spacing.WIDE and not is_joined(self._words[self._top[at] - 1], word)

    def _is_stop(self, at: int) -> bool:
        word = self._word(at)
        return (separates(word) and not _is_arrow(word)) or word.text in TURNSTILES

    def _start(self, end: int, least: int) -> int:
        """Of the first configuration. Its head, `e₀ | μ₀ =` or `t₀ =`, may be lines above."""
        start, unbroken, bars = end, None, 0
        while start > least and not self._is_stop(start - 1):
            if self._text(start - 1) == "," and (bars or self._text(start + 1) != "↦"):
                break
            start -= 1
            bars += self._text(start) == "|"
            if start == least or self._is_break(start):
                if self._is_head(start) and bars in (0, 2):
                    return start
                unbroken = start if unbroken is None else unbroken
                if bars > 1 or self._word(end).gap < Spacing.LINE:
                    break
        if start > 0 and self._text(start - 1) in TURNSTILES and unbroken is None:
            return end  # the arrow is in a judgement's type
        return start if unbroken is None else unbroken

    def _is_head(self, at: int) -> bool:
        sign = at + 3 if self._text(at + 1) == "|" else at + 1
        return at < self._size and self._word(at).font == "italic" and self._text(sign) in EQUALS

    def _end(self, start: int, limit: int, has_memory: bool) -> int:
        """Of the configuration that begins there. The next arrow is at `limit`."""
        if not has_memory:
            return self._end_of_term(start, limit)
        at = start
        if at < limit and is_bracketed(self._row(at, at + 1)):
            return at + 1
        while at < limit and not self._is_stop(at):
            at += 1
            if self._text(at - 1) == "|":
                at = self._end_of_memory(at, limit)
                if self._text(at) not in EQUALS:
                    break
        return at

    def _end_of_memory(self, at: int, limit: int) -> int:
        """Anything that is not set apart belongs to it, and so is unread if it makes no sense."""
        start = at
        while at < limit and self._text(at) not in EQUALS and not self._is_stop(at):
            is_apart = at > start and (self._is_break(at) or self._word(at).font == "text")
            is_cell = self._text(at) == "," and self._text(at + 2) == "↦"
            if is_apart or (self._text(at) in (",", ".", ";") and not is_cell):
                break
            at += 1
        return at

    def _end_of_term(self, start: int, limit: int) -> int:
        """A λ-term may be broken over lines at any application."""
        is_last_line = limit < self._size and self._word(limit).gap < Spacing.LINE
        for at in range(start, limit):
            word = self._word(at)
            is_remark = word.font == "text" and word.text != "int" and word.gap >= Spacing.WIDE
            if self._is_stop(at) or is_remark or word.text in (",", ";", *DOTS):
                return at
            if at > start and self._is_break(at) and (is_last_line or self._is_head(at)):
                return at
        return limit - (self._text(limit - 1) == ".")


def _closing(words: Row) -> dict[int, int]:
    """Where each bracket closes. One that has no partner is a word like any other."""
    closing: dict[int, int] = {}
    opened: list[int] = []
    for at, word in enumerate(words):
        if word.text in _BRACKETS:
            opened.append(at)
        elif word.text in CLOSING:
            partners = [i for i in opened[-3:] if _BRACKETS[words[i].text] == word.text]
            if partners:
                closing[partners[-1]] = at
                del opened[opened.index(partners[-1], max(0, len(opened) - 3)) :]
    return closing


def is_bracketed(words: Row) -> bool:
    """Whether it is `⟨e, μ⟩` or `⟨e | μ⟩`, or the same in round brackets."""
    if not words or (words[0].text, words[-1].text) not in (("⟨", "⟩"), ("(", ")")):
        return False
    inside = words[1:-1]
    depths = accumulate((w.text in OPENING) - (w.text in CLOSING) for w in inside)
    cuts = [
        at
        for at, depth in enumerate(depths)
        if depth < 0 or (not depth and inside[at].text in ",|")
    ]
    if len(cuts) != 1 or inside[cuts[0]].text not in ",|":
        return False
    return any(word.text[0] in "μ↦∅" for word in inside[cuts[0] :])


def _has_memory(words: Row) -> bool:
    return is_bracketed(words) or any(word.text == "|" for word in words)


def _are_configurations(left: Row, right: Row) -> bool:
    if not (left and right):
        return False
    if _has_memory(left):
        return _has_memory(right)
    texts = [word.text for word in left]
    return any(text[0] == "λ" for text in texts) and ":" in texts and "int" in texts
