"""What a manuscript prints: rows of words, with the gaps between them, and bars."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.written.tex.engine.tokens import TexError


class Spacing(IntEnum):
    NONE = 0
    THIN = 1
    EDGE = 2  # a formula in running text begins or ends
    WIDE = 3  # a quad, or a new cell
    LINE = 4
    HARD = 5  # a paragraph, a display or the next premise: nothing goes on across it


# `prose` is running text, and `text` is the same font inside a formula.
Font: TypeAlias = Literal["prose", "text", "italic", "upright", "capitals", "script", "code"]

TURNSTILES = frozenset("⊢⊩⊬")
OPENING, CLOSING = frozenset("([{⟨⟦"), frozenset(")]}⟩⟧")
MODIFIERS = frozenset(("mut", "read", "imm", "caps"))
DOTS = frozenset(("…", "⋯", "⋮", "..."))


class Location(Struct, frozen=True):
    """Where names are looked up. A figure is a float, a display or a `\\begingroup`."""

    section: int = 0
    is_theorem: bool = False
    figures: tuple[int, ...] = ()  # the outermost first

    def around(self) -> "list[Location]":
        """This one, then each that it is inside."""
        counts = range(len(self.figures), -1, -1)
        return [Location(self.section, self.is_theorem, self.figures[:n]) for n in counts]


class Word(Struct, eq=False):
    """A name with its subscripts, a symbol or a tree. `first` and `last` are addresses."""

    text: str
    first: int
    last: int
    gap: Spacing  # before it
    font: Font
    place: Location
    fault: TexError | None = None  # why what it is a part of cannot be read
    must_report: bool = False  # its fault is reported even outside a judgement
    bar: "InferenceBar | None" = None

    @property
    def is_name(self) -> bool:
        return self.text[:1].isalpha()

    @property
    def is_colon(self) -> bool:
        return self.text == ":" or (self.text[:1] == ":" and self.text[-1] == " ")


Row: TypeAlias = list[Word]
BarKind: TypeAlias = Literal["rule", "box", "stack", "steps"]


class InferenceBar(Struct, frozen=True, eq=False):
    """One row over another. With `labels` None, the rule's name is to be looked for beside it.

    A `box` is a ruled table, and an inference only if it has a name. A `stack` has no line, and
    `steps` has dots or a double one: neither claims that one rule leads from above to below.
    """

    above: Row
    below: Row
    labels: list[Row] | None = None
    kind: BarKind = "rule"


def all_words(row: Row, with_labels: bool = False) -> Iterator[Word]:
    """In order, with those of each tree."""
    todo = row[::-1]
    while todo:
        word = todo.pop()
        if bar := word.bar:
            labels = (bar.labels or ()) if with_labels else ()
            for part in (*labels, bar.below, bar.above):
                todo += part[::-1]
        yield word


def printed(words: Row) -> str:
    """In the notation of a `.drv` file."""
    parts: list[str] = []
    before = " "
    for word in words:
        text = word.text
        is_spaced = (
            (word.gap and text not in (",", ";") and text[:1] != "^")
            or before in (",", ";")
            or text in _SPACED
            or before in _SPACED
            or (_is_in_name(before[-1:]) and text[:1].isalnum() and before != "λ")
            or (word.is_colon and text != ":")
            or "->" in (text[-2:], before[-2:])
        )
        parts.append(" " + text if is_spaced and before[-1:] != " " else text)
        before = text
    return "".join(parts).strip()


_SPACED = TURNSTILES | frozenset(":=+⊕×↦∪|→")


def _is_in_name(char: str) -> bool:
    return char.isalnum() or char == "'"
