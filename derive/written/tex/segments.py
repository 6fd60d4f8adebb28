"""Finds where the judgements and the definitions of a row begin and end.

Nothing is parsed here. A gap ends a phrase unless what stands beside it wants more, as an operator
does. Where there is doubt, a judgement takes too much, and so is unread rather than misread.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Literal

from msgspec import Struct

from derive.written.conditions import RELATIONS, is_side_condition
from derive.written.tex.engine.continuation import EQUALS, INFIX, WANTS_MORE, is_tree_name
from derive.written.tex.engine.tokens import word_set
from derive.written.tex.engine.words import (
    CLOSING,
    DOTS,
    MODIFIERS,
    OPENING,
    TURNSTILES,
    Row,
    Spacing,
    Word,
    printed,
)

_INFIX = INFIX | RELATIONS | word_set("→* ⊨")
_WANTS_MORE = WANTS_MORE | _INFIX
_GOES_ON = _INFIX | CLOSING | frozenset((".", "else"))
_FORMAL = TURNSTILES | EQUALS | {"|-", "⊨"}
_LOOKUPS = ("fields", "mtype", "dom")
_LOGIC = word_set("⇒ ⇔ ⇐ ∧ ∨ ▷ ▶ :: ⇝ ∀ ∃")
_CONNECTIVES = word_set("⇒ ⇔ ⇐ ∧ ∨")
_PROSE = word_set(
    "where with and for fresh implies then iff holds since because hence when by is are "
    "thus or such that which let set assuming"
)
_CODE_NAME = re.compile(r"[^\x00-\x7f].*|(?:e|t|mu|D)_?\d*'*")


class Segment(Struct, frozen=True):
    """`name` is what a definition defines, or what a tree or a judgement is called."""

    kind: Literal["judgement", "tree", "definition", "other"]
    words: Row
    name: Word | None = None
    whole: Row = []  # of a definition: with its name and its sign


def is_joined(before: Word, word: Word) -> bool:
    """Whether a formula must go on from one word to the next, whatever the gap between them."""
    return (
        before.text in _WANTS_MORE
        or word.text in _GOES_ON
        or before.is_colon
        or word.is_colon
        or "->" in (before.text[-2:], word.text[-2:])
        or word.text[0] == "^"
    )


def separates(word: Word) -> bool:
    """Whether it is a connective, such as "where" or ⇒."""
    return _is_prose(word) or word.text in _LOGIC


def phrases(row: Row, is_page: bool = False) -> list[Segment]:
    """All of a row, in order, but for its running text, and on a page its other formulas."""
    found: list[Segment] = []
    for start, end in _stretches(row):
        if row[start].bar:
            name = _tree_name(row, start)
            if name and found and (name is found[-1].name or _mentions(found[-1], name)):
                found.pop()
            found.append(Segment("tree", row[start:end], name))
        elif not is_page or (start and row[start - 1].bar) or any(map(_matters, row[start:end])):
            found += _Stretch(row[start:end]).phrases()
    return found


def _matters(word: Word) -> bool:
    return word.text in _FORMAL or word.must_report or bool(word.place.figures) or word.is_colon


def _mentions(phrase: Segment, name: Word) -> bool:
    return phrase.kind == "other" and name in phrase.words


def _stretches(row: Row) -> Iterator[tuple[int, int]]:
    """Each tree, and each stretch with no running text, tree or paragraph in it."""
    start = 0
    for index, word in enumerate(row):
        is_prose = word.font == "prose" and not _is_formal(row, start, index)
        if is_prose or word.bar or word.gap == Spacing.HARD:
            if start < index:
                yield start, index
            start = index + bool(is_prose or word.bar)
            if word.bar:
                yield index, start
    if start < len(row):
        yield start, len(row)


def _is_formal(row: Row, start: int, index: int) -> bool:
    """Whether a word of running text joins two parts of one formula."""
    word = row[index]
    if word.must_report or (word.fault and word.text[0] == "\\"):
        return True
    if start == index or word.gap == Spacing.HARD:
        return False
    before = row[index - 1]
    if before.is_colon or before.text in TURNSTILES:
        return any(w.text in TURNSTILES for w in row[max(start, index - 200) : index]) and (
            word.text.split()[0] in ("int", "bool", "void") or len(word.text) == 1
        )
    if index + 1 == len(row) or row[index + 1].font == "prose" or word.text not in ",:=":
        return False
    if word.text == "=":
        return True
    last = [w for w in row[max(start, index - 200) : index] if w.is_colon or w.text in TURNSTILES]
    if word.text == ":":
        return bool(last) and last[-1].text in TURNSTILES
    # A context that is cut at its commas, for the line to break.
    is_entry = index + 2 < len(row) and row[index + 2].is_colon
    return is_entry and bool(last) and all(w.is_colon for w in last[-2:])


def _tree_name(row: Row, index: int) -> Word | None:
    """Of `𝒟 = tree`, and of `where 𝒟 is the derivation: tree`."""
    before = row[max(0, index - 8) : index]
    while before and before[-1].text in OPENING:
        before.pop()
    if len(before) > 1 and before[-2].is_name and before[-2].font != "prose":
        sign = before[-1].text
        if sign in EQUALS or (sign in (":", "::") and is_tree_name(before[-2])):
            return before[-2]
    said = ""
    while before and before[-1].font == "prose":
        said = before.pop().text
    is_said = said.split()[:1] in (["is"], ["be"]) and "." not in (
        w.text for w in row[index - 1 : index]
    )
    return before[-1] if before and is_said and is_tree_name(before[-1]) else None


def _is_prose(word: Word) -> bool:
    return word.text in _PROSE and word.font != "code"


class _Stretch:
    def __init__(self, words: Row) -> None:
        self.words = words

    def phrases(self) -> Iterator[Segment]:
        words, done, least = self.words, 0, 0
        for at, word in enumerate(words):
            if at < done or not self._is_turnstile(at):
                continue
            start, least = self._start(at, max(done, least)), at + 1
            end = self._before_next(at, self._end(at, has_context=start < at))
            if start == at and (end == at + 1 or words[at + 1].text in CLOSING):
                continue  # the symbol stands alone
            start, end = self._with_head(start, done), self._with_tail(end)
            name = None
            if start - 2 >= done and words[start - 1].text in EQUALS | {":", "::", "▷"}:
                name = words[start - 2] if is_tree_name(words[start - 2]) else None
            yield from self._between(done, start - 2 * bool(name))
            if word.text == "|-":
                word.text = "⊢"
            yield Segment("judgement", words[start:end], name)
            done = end
        yield from self._between(done, len(words))

    def _with_head(self, start: int, least: int) -> int:
        """In `Δ ⪯ Γ ⊢ e : T`, and in `¬(Γ ⊢ e : T)`, the left part belongs to the formula."""
        words = self.words
        if start - 2 >= least and (words[start - 2].text, words[start - 1].text) == ("¬", "("):
            return start - 2
        if start == least or words[start - 1].text not in RELATIONS - EQUALS:
            return start
        start -= 1
        while start > least and not self._is_break(start) and words[start - 1].text != ",":
            start -= 1
        return start

    def _with_tail(self, end: int) -> int:
        """What follows closely is a part of the judgement, unless it shows itself to be none."""
        words, stop = self.words, end
        is_linked = end + 1 < len(words) and words[end].text in _CONNECTIVES
        is_linked = is_linked and words[end].gap < Spacing.LINE
        for at in self._outermost(end + is_linked, min(len(words), end + 2_000)):
            stop = abs(at)
            if at <= 0 or separates(words[at]) or (at > end + is_linked and self._is_break(at)):
                break
            if at == end and self._is_break(at):
                break
            if words[at].gap >= Spacing.EDGE and words[at - 1].text in (",", ";", "."):
                break
        else:
            return end
        if stop < len(words) and words[stop].text in TURNSTILES:
            return end
        stop = self._trimmed(end, stop)
        tail = words[end + is_linked : stop]
        if not tail or any(w.font == "text" or w.text in DOTS or is_tree_name(w) for w in tail):
            return end
        is_fresh = stop < len(words) and words[stop].text == "fresh"
        is_condition = tail[0].text not in RELATIONS and is_side_condition(printed(tail))
        return end if is_fresh or is_condition else stop

    def _before_next(self, turnstile: int, end: int) -> int:
        """A judgement that is cut short must not take the context of the next."""
        words = self.words
        if end == len(words) or words[end].text not in TURNSTILES or words[end].gap >= Spacing.EDGE:
            return end
        cuts = (at for at in range(end - 1, turnstile + 1, -1) if words[at].gap >= Spacing.EDGE)
        colons = [at for at in range(turnstile, end) if words[at].is_colon]
        between = range(colons[0], colons[-1]) if colons else ()
        arrow = next((at for at in between if words[at].text == "→"), end)  # as an implication
        return next((at for at in cuts if words[at - 1].text != ","), arrow)

    def _is_turnstile(self, at: int) -> bool:
        text = self.words[at].text
        if text == "|-":
            return any(word.is_colon for word in self.words[at + 1 : at + 500])
        return text in TURNSTILES

    def _is_beside(self, at: int) -> bool:
        """Whether the word there merely stands beside the one before it."""
        before, word = self.words[at - 1], self.words[at]
        if word.text in TURNSTILES and word.gap >= Spacing.WIDE:
            is_remark = before.font == "text" and before.text.islower() and before.text != "int"
            is_name = is_tree_name(before) and before.text[0] != "D"
            return before.text in DOTS or is_name or is_remark
        return not is_joined(before, word)

    def _is_break(self, at: int) -> bool:
        before, word = self.words[at - 1], self.words[at]
        if not word.gap:
            return False
        if _is_prose(word) and (word.font == "text" or self._is_beside(at)):
            return True
        if _is_prose(before) and (before.font == "text" or self._is_beside(at)):
            return True
        is_list = is_tree_name(before) and is_tree_name(word)
        return word.gap >= Spacing.EDGE and self._is_beside(at) and not is_list

    def _outermost(self, start: int, end: int) -> Iterator[int]:
        """The words outside all brackets, with a bracket's first. The last is where they end."""
        depth = 0
        for at in range(start, end):
            text = self.words[at].text
            if text in TURNSTILES or (text in CLOSING and not depth):
                end = at
                break
            if not depth:
                yield at
            depth += (text in OPENING) - (text in CLOSING)
        yield -end

    def _start(self, turnstile: int, least: int) -> int:
        words, depth, start = self.words, 0, turnstile
        while start > least:
            word = words[start - 1]
            if not depth:
                if word.text in OPENING or word.text in _LOGIC or self._ends_label(start, least):
                    break
                if word.text in RELATIONS:
                    start = self._after_relation(start, turnstile)
                    break
                if self._is_break(start) and not self._ends_entry(start, least):
                    break
            depth += (word.text in CLOSING) - (word.text in OPENING)
            start -= 1
        while start < turnstile and words[start].text in (",", ".", ";", ":", "→"):
            start += 1
        return start

    def _ends_label(self, at: int, least: int) -> bool:
        """`(∗)`, `𝒟 :` or some words, with a judgement after it."""
        before, word = self.words[at - 1], self.words[at]
        if before.text == ":" and at - 2 >= least:
            return is_tree_name(self.words[at - 2])
        if before.text == "," and before.font == "text" and at - 3 >= least:
            first, last = self.words[at - 3 : at - 1]
            return first.font == last.font == "text" and first.is_name and last.text.islower()
        if before.text == "." and word.gap:
            return at - 2 < least or not any(w.text[0] == "λ" for w in self.words[least:at][-20:])
        if word.gap and before.text == ")" and at - 3 >= least and self.words[at - 3].text == "(":
            return self._is_beside(at) or not self.words[at - 2].text[0].isupper()
        if not self._is_beside(at):
            return False
        if before.text in DOTS or (is_tree_name(before) and before.text[0] != "D"):
            return True
        if before.text == ")" and at - 3 >= least:
            return self.words[at - 3].text == "("
        is_type = at - 2 >= least and self.words[at - 2].is_colon
        is_word = before.font == "text" or (before.font == "upright" and before.text.islower())
        return is_word and before.is_name and not is_type

    def _ends_entry(self, at: int, least: int) -> bool:
        """A line of a context that lacks its comma still belongs to the judgement."""
        if self.words[at].gap < Spacing.WIDE or _is_prose(self.words[at - 1]):
            return False
        has_colon = False
        for index in range(at - 1, max(least, at - 200) - 1, -1):
            word = self.words[index]
            if word.text in RELATIONS or word.text in ("→", "↦"):
                return False
            if word.is_colon and index - 2 >= least and self.words[index - 2].text == ".":
                return False  # the type of a field
            has_colon = has_colon or word.is_colon
            if index > least and self._is_break(index):
                break
        return has_colon and self.words[at - 1].text not in (".", ":")

    def _after_relation(self, start: int, turnstile: int) -> int:
        """Where the context begins, in `ℓ ≠ res, Γ ⊢` or in `Γ = x : C, Γ ⊢`."""
        words = self.words
        name = words[start - 2] if start > 1 else None
        if name and is_tree_name(name):
            return start
        places = [*(at for at in self._outermost(start, turnstile) if at >= 0), turnstile]
        first = next(
            at for at in places if words[at].is_colon or words[at].text == "," or at == turnstile
        )
        if words[first].text == ",":
            return first + 1
        cuts = [at for at in places[1:] if words[at].gap >= Spacing.EDGE and not words[at].is_colon]
        uses = [at for at in places if name and words[at].text == name.text]
        beside = [at for at in places[1:] if at < first and words[at].gap and self._is_beside(at)]
        return min(uses, default=max(cuts or beside, default=start))

    def _end(self, turnstile: int, has_context: bool) -> int:
        words, binders, first = self.words, 0, turnstile + 1
        first_break = None
        for at in self._outermost(first, len(words)):
            if at <= 0:
                return first_break or self._trimmed(first, -at)
            word = words[at]
            if at > first and (self._is_break(at) or word.text == ","):
                if self._is_memory(first, at) or _is_prose(word):
                    return first_break or at
                first_break = first_break or at
            elif at > first and word.gap and self._is_beside(at) and words[first].text[0] == "μ":
                return at
            if word.text[0] == "λ":
                binders += 1
            elif word.is_colon and binders:
                binders -= 1
            elif word.is_colon and first_break and word.text != ":":
                return first_break  # this is an entry of the next context
            elif word.is_colon:
                is_name = at == first + 1 or (at == first + 3 and words[first + 1].text == ".")
                return self._after_type(at + 1, is_name and not has_context)
        raise AssertionError

    def _is_memory(self, first: int, end: int) -> bool:
        texts = [word.text for word in self.words[first : min(end, first + 3)]]
        return texts[::2] == ["{", "↦"] or (len(texts) == 1 and texts[0][0] in "μ∅")

    def _after_type(self, start: int, is_method: bool) -> int:
        words = self.words
        places = []
        for at in self._outermost(start, len(words)):
            places.append(at)
            if at < 0 or (at > start and self._is_break(at)) or len(places) > 2_000:
                break
        *places, end = places
        end = abs(end)
        is_followed = end < len(words) and words[end].text in TURNSTILES
        if is_method and not is_followed and any(words[at].text == "→" for at in places):
            return self._trimmed(start, end)
        for at in places[1:]:
            word = words[at]
            if word.text in (",", ";", ".") or word.text in _LOGIC:
                return at
            if self._is_beside(at) and word.text != "[" and word.text not in MODIFIERS:
                # One more word may be a part of the type, though of none that we know.
                is_part = at + 1 == end and not is_followed and word.is_name and word.font != "text"
                return end if is_part or (word.fault and not is_followed) else at
        return end

    def _trimmed(self, start: int, end: int) -> int:
        while end > start and self.words[end - 1].text in (",", ";", "."):
            end -= 1
        return end

    def _between(self, start: int, end: int) -> Iterator[Segment]:
        """What is no judgement, cut at its breaks and before each `, name =`."""
        words, depth, first = self.words, 0, start
        for at in range(start, end):
            word = words[at]
            if at > first and (
                (not depth and (self._is_break(at) or self._begins_phrase(at, end)))
                or (word.text in CLOSING and not depth and self._may_close(word, first))
            ):
                yield from _classified(words[first : self._trimmed(first, at)])
                first = at
            if word.text in OPENING and not (at == first and self._defines(at + 1, end)):
                depth += 1
            elif word.text in CLOSING and depth:
                depth -= 1
            elif at == first and (word.text in OPENING or word.text in CLOSING or word.text == ","):
                first += 1
        yield from _classified(words[first : self._trimmed(first, end)])

    def _may_close(self, word: Word, first: int) -> bool:
        """A round bracket may close one of the sentence. A stray brace is a part of the formula."""
        return word.text != "}" or any(
            w.text == "{" for w in self.words[max(0, first - 200) : first]
        )

    def _defines(self, at: int, end: int) -> bool:
        return at + 1 < end and self.words[at].is_name and self.words[at + 1].text in EQUALS

    def _is_between_equations(self, at: int, end: int) -> bool:
        before, after = self.words[max(0, at - 400) : at], self.words[at : min(end, at + 400)]
        line = takewhile(lambda word: word.gap < Spacing.LINE, after)
        return any(w.text in EQUALS for w in before) and any(w.text in EQUALS for w in line)

    def _ends_fields(self, at: int) -> bool:
        """`fields(C) = B f;` ends in a semicolon, which in a term would want more."""
        signs = (i for i in range(at - 1, max(at - 400, 3), -1) if self.words[i].text in EQUALS)
        return next((self.words[i - 4].text == "fields" for i in signs), False)

    def _begins_phrase(self, at: int, end: int) -> bool:
        before, word = self.words[at - 1], self.words[at]
        if before.text[0].isupper() and before.text.isascii() and word.gap == Spacing.THIN:
            return False  # a type, and the variable that it declares
        if word.text in _LOOKUPS and word.gap >= Spacing.WIDE and before.text in (";", ","):
            return True
        if word.gap >= Spacing.WIDE and before.text == "return":
            return True
        if word.gap == Spacing.WIDE and before.text == "," and self._is_between_equations(at, end):
            return True
        if word.gap >= Spacing.WIDE and before.text == ";" and self._ends_fields(at):
            return True
        if word.font == "text" and word.is_name and word.gap and self._is_beside(at):
            return before.font != "text" or self._defines(at, end)
        if not self._defines(at, end):
            return False
        if word.font == "code" and word.gap < Spacing.WIDE and not _CODE_NAME.fullmatch(word.text):
            return False  # an assignment in a term
        if before.text in (",", ";") or before.text in _LOGIC or before.font == "text" != word.font:
            return True
        is_greek = is_tree_name(word) or (not word.text.isascii() and word.font != "code")
        return is_greek and bool(word.gap) and (before.text == "." or self._is_beside(at))


def _classified(words: Row) -> Iterator[Segment]:
    texts = [word.text for word in words[:4]]
    if len(words) > 2 and texts[1] in EQUALS and _is_equation(words):
        yield Segment("other", words)
    elif len(words) > 2 and texts[1] in EQUALS and _may_be_defined(words[0], words[1]):
        yield Segment("definition", words[2:], words[0], words)
        if len(words) > 4 and texts[3] in EQUALS and _may_be_defined(words[2], words[3]):
            yield Segment("definition", words[4:], words[2])
    elif len(words) > 4 and (definitions := configuration_names(words)):
        yield from definitions
    elif words:
        yield Segment("other", words)


def _is_equation(words: Row) -> bool:
    """`Γ = Γ + Δ` says something of Γ, and does not define it."""
    last = takewhile(lambda word: word.text not in EQUALS, reversed(words))
    return not words[0].text.isascii() and any(word.text == words[0].text for word in last)


def _may_be_defined(name: Word, sign: Word) -> bool:
    """`x = y` in typewriter type is a piece of a program."""
    is_code = name.font == sign.font == "code"
    return name.is_name and (not is_code or bool(_CODE_NAME.fullmatch(name.text)))


def configuration_names(words: Row) -> list[Segment]:
    """`e₁ | μ₁ = … | …` defines both names, but for one that stands for itself."""
    bars = [at for at, word in enumerate(words) if word.text == "|"]
    if len(bars) != 2 or bars[0] != 1 or not 4 < bars[1] < len(words) - 1:
        return []
    if words[3].text not in EQUALS:
        return []
    pairs = ((words[0], words[4 : bars[1]]), (words[2], words[bars[1] + 1 :]))
    return [
        Segment("definition", body, name)
        for name, body in pairs
        if body[1:] or body[0].text != name.text
    ]
