"""Breaks a formula over lines."""

import unicodedata
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from derive.pretty.doc import Atom
from export.layout.formula import Item, Items, Unbroken, kern, spelt, visible, width_of
from export.layout.glyphs import NUCLEUS, AtomGlyph, Close, Lines, Open, Space, Tag
from export.layout.medium import Medium

_LAST_RESORT = Space("none", 0, 12)
_NUCLEUS = AtomGlyph(NUCLEUS, 0)
_RANK = 0.45  # the part of a line that is worth leaving empty, to break at a gap of one rank less
_IN_SCRIPT = 4  # ranks
_STUB = 0.3  # a line that is less full than this counts as a whole line lost


def paragraph(
    items: Items, medium: Medium, width: float, indent: float = 0, hang: float = 0
) -> Lines:
    """The lines of a formula, of which those after the first `hang` further in."""
    first, *others = broken(items, medium, width - indent, width - indent - hang)
    return (spelt((*kern(indent), *first)), *(spelt((*kern(indent + hang), *x)) for x in others))


def broken(items: Items, medium: Medium, first: float, rest: float) -> list[Items]:
    """Lines of which the first is at most `first` wide, and the others at most `rest`."""
    if width_of(items) <= first:
        return [items]
    tokens = list(_tokens(items, medium, min(first, rest) - medium.points(12), 0))
    close = Close(medium.points(0.5))
    lines: list[Items] = []
    start = 0
    scripts: list[Open] = []
    while start < len(tokens):
        head: list[Item] = [x for script in scripts for x in (_NUCLEUS, _again(script))]
        gap = tokens[start]
        if lines and isinstance(gap, Space):
            head += (_NUCLEUS, gap) if gap.leads else ()
            start += 1
        room = (rest if lines else first) - width_of(head)
        end = _end(tokens, start, max(room, 1), len(scripts), close.width)
        for token in tokens[start:end]:
            if isinstance(token, Open):
                scripts.append(token)
            elif isinstance(token, Close):
                scripts.pop()
        lines.append((*head, *tokens[start:end], *(close for _ in scripts)))
        start = end
    return lines


def clusters(text: str) -> list[str]:
    """Each letter with the marks that belong to it."""
    found: list[str] = []
    for char in text:
        if found and unicodedata.category(char).startswith("M"):
            found[-1] += char
        else:
            found.append(char)
    return found


def _again(script: Open) -> Open:
    return Open("sup") if script.place == "arrow" else script


def _end(tokens: list[Item], start: int, room: float, level: int, close: float) -> int:
    """Where the line that begins at `start` is best ended."""
    best, least, used = start + 1, float("inf"), 0.0
    for index in range(start, len(tokens)):
        token = tokens[index]
        closes = isinstance(token, Close)
        if index > start and not _holds_together(tokens[index - 1], token):
            rank = token.rank if isinstance(token, Space) else 30
            badness = ((20 if rank is None else rank) + _IN_SCRIPT * level) * _RANK - used / room
            badness += used < _STUB * room
            if badness <= least:
                best, least = index, badness
        level += isinstance(token, Open) - closes
        used += token.width
        if used + level * close > room:
            return best
    return len(tokens)


def _holds_together(before: Item, after: Item) -> bool:
    starts = isinstance(before, Open) or (isinstance(before, Tag) and not before.is_end)
    return starts or isinstance(after, Close) or (isinstance(after, Tag) and after.is_end)


def _tokens(items: Iterable[Item], medium: Medium, widest: float, level: int) -> Iterator[Item]:
    """Only what is wider than a line is taken apart."""
    outer: list[int] = []
    for item in visible(items):
        if isinstance(item, Open):
            outer.append(level)
            level += item.place != "redex"
        elif isinstance(item, Close):
            level = outer.pop()
        if item.width <= widest:
            yield item
        elif isinstance(item, Unbroken):
            yield from _tokens(item.glyphs, medium, widest, level)
        elif isinstance(item, AtomGlyph) and len(letters := clusters(item.atom.text)) > 1:
            for atom in (Atom(item.atom.kind, letter) for letter in letters):
                yield from (_LAST_RESORT, replace(item, atom=atom, width=medium.atom(atom, level)))
        else:
            yield item
