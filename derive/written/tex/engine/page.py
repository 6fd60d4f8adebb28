"""Collects what is printed, and keeps TeX's groups, modes and fonts."""

import unicodedata
from collections.abc import Callable
from copy import copy
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.written.tex.engine import symbols
from derive.written.tex.engine.expander import Expander
from derive.written.tex.engine.tokens import TexError, Token
from derive.written.tex.engine.words import (
    TURNSTILES,
    Font,
    InferenceBar,
    Location,
    Row,
    Spacing,
    Word,
    all_words,
)

Kind: TypeAlias = Literal["brace", "argument", "group", "formula", "environment"]

_PAIRS = frozenset(("==", "<=", ">=", "!=", "&&", "||"))
LIGATURES = {"->": "→", "|->": "↦", "|-": "|-", "||-": "⊩", "::": "::", ":=": ":=", "<:": "<:"}
LIGATURES |= {"::=": "::=", "..": "..", "...": "…", "--": "--", "|→": "↦", "-→": "→"}
_LONGEST_WORD = 1_000
_LOST = TexError(
    "this turnstile is printed in a place that we cannot read, such as a subscript or a box "
    "that is never used",
    "put `% derive: skip` before it, if it is no judgement",
)


class GroupState(Struct, frozen=True):
    """What a group restores at its end."""

    font: Font = "prose"
    is_math: bool = False
    in_formula: bool = False  # at any level
    tab: Spacing = Spacing.WIDE  # what `&` makes


class Frame(Struct):
    kind: Kind
    name: str  # of an environment, or what closes a formula
    at: int
    style: GroupState
    row: Row
    start: int  # in `row`
    doubt: TexError | None  # when it began
    then: Callable[[], None] | None = None
    rules: list[int] | None = None  # in a box, the places in `row` of its horizontal lines
    over: int | None = None
    fault: TexError | None = None
    after: list[Token] = []  # by `\aftergroup`


class PageBuilder:
    def __init__(self, tex: Expander) -> None:
        self.row: Row = []
        self.frames: list[Frame] = []
        self.boxes: list[Frame] = []
        self.style = GroupState()
        self.place = Location()
        self.gap = Spacing.HARD
        self.is_apart = False  # the source has a space here, which a formula does not print
        self.accent = ""
        self.cut: dict[Word, tuple[str, Row]] = {}  # scripts that the next line goes on with
        self.indexed: dict[tuple[int, str, bool], Row] = {}  # by section, name and `is_raised`
        self.doubt: TexError | None = None  # why what is printed now may not be
        self._owed: dict[Word, None] = {}  # the turnstiles and reports so far, which must stay
        self._reprinted: set[Word] = set()
        self._tex = tex
        self._indent = self._hang = 0.0

    def open(self, kind: Kind, at: int, name: str = "") -> Frame:
        frame = Frame(kind, name, at, self.style, self.row, len(self.row), self.doubt)
        self.frames.append(frame)
        self._tex.begin_group()
        return frame

    def close(self) -> None:
        frame = self.frames.pop()
        self._tex.end_group()
        if frame.fault:
            self.blame(self.row[frame.start if self.row is frame.row else 0 :], frame.fault)
        if frame.over is not None:
            self._divide(frame, frame.over, "rule")
        if frame.rules is not None:
            self.boxes.pop()
            if len(set(frame.rules)) == 1:
                self._divide(frame, frame.rules[0], "box")
        self.style = frame.style
        if frame.after:
            self._tex.input.push(frame.after)
        if frame.then:
            frame.then()
        if frame.rules:
            self._tex.spend(frame.at, max(0, len(frame.row) - frame.start) // 4)

    def blame(self, row: Row, fault: TexError) -> None:
        for word in all_words(row, with_labels=True):
            word.fault = word.fault or fault
            self._tex.waste(1)

    def reprint(self, row: Row) -> None:
        """Prints a saved box. The first time, it is the words themselves."""
        is_again = row[0] in self._reprinted
        self._reprinted.add(row[0])
        if is_again and any(word.bar for word in row):
            return  # the tree is judged once
        for index, word in enumerate(row):
            word = copy(word) if is_again else word
            word.gap = word.gap if index else max(self.gap, word.gap)
            word.place, word.fault = self.place, word.fault or self.doubt
            self.row.append(word)
        self.gap = Spacing.EDGE if not self.style.in_formula else Spacing.NONE

    def forget(self, row: Row) -> None:
        """For words that TeX does not print either."""
        for word in row:
            self._owed.pop(word, None)

    def restore_lost(self) -> None:
        """Puts back each turnstile and report that was printed and is nowhere on the page."""
        self.forget(list(all_words(self.row, with_labels=True)))
        for word in self._owed:
            if word.text in TURNSTILES or word.must_report:
                word.fault, word.must_report, word.gap = word.fault or _LOST, True, Spacing.HARD
                self.row.append(word)

    def box(self, frame: Frame) -> None:
        """A line across it may be the bar of an inference."""
        frame.rules = []
        self.boxes.append(frame)

    def rule(self) -> None:
        self.space(Spacing.LINE)
        if self.boxes and self.boxes[-1].row is self.row and self.boxes[-1].rules is not None:
            self.boxes[-1].rules.append(len(self.row))
            if self.doubt is not self.boxes[-1].doubt:
                self.boxes[-1].fault = self.doubt

    def _divide(self, frame: Frame, middle: int, kind: Literal["rule", "box"]) -> None:
        row, start = self.row, frame.start if self.row is frame.row else 0
        above, below = row[start:middle], row[middle:]
        if below and (kind == "rule" or _is_inference(above, below)):
            self.gap = row[start].gap if above else Spacing.THIN
            del row[start:]
            self.bar(InferenceBar(above, below, None, kind), frame.at)

    def space(self, gap: Spacing) -> None:
        if gap > self.gap:
            self.gap = gap

    def kern(self, points: float) -> None:
        """A line that is indented further than the one that began its formula goes on with it."""
        if self.gap == Spacing.HARD and self.style.is_math and not self._hang:
            self._hang = points
            if 0 < self._indent < points:
                self.gap = Spacing.THIN
            else:
                self._indent = points
        elif points > 0:
            self.space(Spacing.WIDE if points >= 7 else Spacing.THIN)

    def add(self, text: str, at: int) -> Word:
        gap = self.gap
        if gap == Spacing.HARD and not self._hang:
            self._indent = 0
        word = Word(text, at, at, gap, self.style.font, self.place, self.doubt)
        self.row.append(word)
        if text in TURNSTILES:
            self._owed[word] = None
        self.gap, self.is_apart, self._hang = Spacing.NONE, False, 0
        return word

    def bar(self, bar: InferenceBar, at: int) -> None:
        word = self.add("▭", at)
        word.bar, word.font = bar, "upright"

    def fault(self, fault: TexError, text: str, at: int, must_report: bool = False) -> None:
        word = self.add(text, at)
        word.fault, word.must_report = fault, must_report
        if must_report:
            self._owed[word] = None

    def text(self, text: str, at: int) -> None:
        """Letters and digits, with single spaces."""
        if self.style.font == "prose":
            self.accent = ""
            self.add(text, at)
        elif " " in text:
            for index, part in enumerate(text.split(" ")):
                self.space(Spacing.THIN if index else Spacing.NONE)
                if part:
                    self._letters(part, at)
        else:
            self._letters(text, at)

    def _letters(self, text: str, at: int) -> None:
        font = self.style.font
        if self.accent:
            text = unicodedata.normalize("NFC", text[0].replace("ı", "i") + self.accent) + text[1:]
            self.accent = ""
        if font == "script":
            text = symbols.in_script(text)
        last = self.row[-1] if self.row and not (self.gap or self.is_apart) else None
        if font == "capitals" and not (last and last.text == "-"):
            text = text.lower() if text.lower() in symbols.KEYWORDS else text
        if (
            last
            and (last.font == font or text[0].isdigit())
            and _may_grow(last, font)
            and (text != "λ" or font == "code")
        ):
            self.grow(last, text, at)
        else:
            self.add(text, at)

    def grow(self, word: Word, text: str, at: int) -> None:
        word.fault = word.fault or self.doubt
        if len(word.text) < _LONGEST_WORD:
            word.text += text
        else:
            word.fault = TexError(f"a word has more than {_LONGEST_WORD:,} characters")
        if at > word.last:
            word.last = at
        elif at < word.first:
            word.first = at

    def symbol(self, char: str, at: int) -> None:
        if not char.isascii():
            char = symbols.plain(char)
        if char.isalnum() or (char == "_" and self.style.font != "capitals"):
            self.text(char, at)
            return
        last = self.row[-1] if self.row and self.gap <= Spacing.THIN else None
        if last is None or (self.style.font == "prose" and char not in TURNSTILES):
            word = self.add(char, at)
            if char in TURNSTILES:
                word.font = "upright"
        elif char == "'" or unicodedata.category(char[0]) in ("Mn", "Mc"):
            self.grow(last, char, at)
        elif (both := last.text + char) in _PAIRS or (both in LIGATURES and not self.gap):
            last.text, last.last, self.gap = LIGATURES.get(both, both), at, Spacing.NONE
            self._changed(last)
        elif last.text == "̸":
            last.text = symbols.NEGATED.get(char, f"̸{char}")
            self._changed(last)
        else:
            self.add(char, at)

    def _changed(self, word: Word) -> None:
        word.fault = word.fault or self.doubt
        if word.text in TURNSTILES:
            self._owed[word] = None


def _is_inference(above: Row, below: Row) -> bool:
    """Of a table with one line. A conclusion that has lost its turnstile must not go unseen."""
    texts = [word.text for word in below]
    if turnstiles := sum(text in TURNSTILES for text in texts):
        return turnstiles == 1
    widest = max((word.gap for word in below[1:]), default=Spacing.NONE)
    if widest < Spacing.WIDE or ("→" in texts and ("|" in texts or "λ" in texts)):
        return True
    return widest < Spacing.LINE and any(word.text in TURNSTILES or word.bar for word in above)


def _may_grow(word: Word, font: Font) -> bool:
    first = word.text[0]
    is_name = first.isalnum() or first == "_" or (first == "^" and font == "code")
    return is_name and (word.text != "λ" or font == "code")
