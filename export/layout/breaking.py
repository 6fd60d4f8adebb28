"""Breaks a formula over lines."""

from collections.abc import Iterable, Iterator

from derive.notation.forms import Atom
from export.latex.letters import clusters
from export.layout.formula import CLOSE, Ink, Item, Items, Open, Space, visible, width_of
from export.layout.typesetter import set_atom

_LAST_RESORT = Space("", 0, 12)
_NUCLEUS = Ink("{}", 0)
_RANK = 0.45  # the part of a line that is worth leaving empty, to break at a gap of one rank less
_IN_SCRIPT = 4  # ranks
_STUB = 0.3  # a line that is less full than this counts as a whole line lost


def broken(items: Items, first: float, rest: float | None = None) -> list[Items]:
    """Lines of which the first is at most `first` points wide, and the others at most `rest`."""
    if width_of(items) <= first:
        return [items]
    rest = first if rest is None else rest
    tokens = list(_tokens(items, min(first, rest) - 12, 0))
    lines: list[Items] = []
    start = 0
    scripts: list[Open] = []
    while start < len(tokens):
        head: list[Item] = [Ink(script.again, 0) for script in scripts]
        gap = tokens[start]
        if lines and isinstance(gap, Space):
            head += (_NUCLEUS, gap) if gap.leads else ()
            start += 1
        end = _end(tokens, start, (rest if lines else first) - width_of(head), len(scripts))
        for token in tokens[start:end]:
            if isinstance(token, Open):
                scripts.append(token)
            elif token is CLOSE:
                scripts.pop()
        lines.append((*head, *tokens[start:end], *(CLOSE for _ in scripts)))
        start = end
    return lines


def _end(tokens: list[Item], start: int, room: float, level: int) -> int:
    """Where the line that begins at `start` is best ended."""
    best, least, used = start + 1, float("inf"), 0.0
    for index in range(start, len(tokens)):
        token = tokens[index]
        if index > start and token is not CLOSE and not isinstance(tokens[index - 1], Open):
            rank = token.rank if isinstance(token, Space) else 30
            badness = ((20 if rank is None else rank) + _IN_SCRIPT * level) * _RANK - used / room
            badness += used < _STUB * room
            if badness <= least:
                best, least = index, badness
        level += isinstance(token, Open) - (token is CLOSE)
        used += token.width
        if used + level * CLOSE.width > room:
            return best
    return len(tokens)


def _tokens(items: Iterable[Item], widest: float, level: int) -> Iterator[Item]:
    """Only what is wider than a line is taken apart."""
    for item in visible(items):
        level += isinstance(item, Open) - (item is CLOSE)
        if not isinstance(item, Ink) or item.width <= widest:
            yield item
        elif item.atom:
            for letter in clusters(item.atom.text):
                yield from (_LAST_RESORT, set_atom(Atom(item.atom.kind, letter), level))
        else:
            yield from _tokens(item.inner, widest, level) if item.inner else (item,)
