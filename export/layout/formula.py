"""A formula while it is being fitted: glyphs, and phrases that may yet get a name."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from msgspec import Struct

from derive.pretty.doc import symbol
from export.layout.glyphs import AtomGlyph, Formula, Glyph, Space

_OPENING, _CLOSING = symbol("("), symbol(")")


class Unbroken(Struct, frozen=True, eq=False):
    """What stays on one line, if any line can hold it."""

    glyphs: Formula
    width: float


class Part:
    """A phrase that a name may stand for. Equal phrases are one object.

    A link set in a script, or a block without its braces, is only a view of its `meaning`, and
    goes by the name of that. A phrase that its author named has that name `given`.
    """

    __slots__ = (
        "full", "given", "items", "letter", "meaning", "name", "name_width", "named", "role",
    )  # fmt: skip

    def __init__(self, role: str, letter: str, items: "Items", name_width: float) -> None:
        self.role = role
        self.letter = letter
        self.items = items
        self.name_width = name_width
        self.meaning = self
        self.named = False
        self.given: str | None = None
        self.name: Formula = ()
        self.full = width_of(items)

    @property
    def width(self) -> float:
        return self.name_width if self.meaning.named else self.full

    def measure(self) -> None:
        """Takes note of the names that its items have got."""
        self.full = width_of(self.items)


Item: TypeAlias = Glyph | Unbroken | Part
Items: TypeAlias = tuple[Item, ...]


def width_of(items: Iterable[Item]) -> float:
    return sum([item.width for item in items])


def joined(formulas: Iterable[Items], *between: Item) -> Items:
    return tuple(item for items in formulas for item in (*between, *items))[len(between) :]


def kern(width: float) -> Formula:
    return (Space("kern", width),) if width else ()


def visible(items: Iterable[Item]) -> Iterator[Item]:
    """The items with every part spelt out, but for those that are named."""
    stack = [iter(items)]
    while stack:
        for item in stack[-1]:
            if isinstance(item, Part) and not item.meaning.named:
                stack.append(iter(item.items))
                break
            yield item
        else:
            stack.pop()


def names_in(items: Iterable[Item]) -> Iterator[Part]:
    return (item.meaning for item in visible(items) if isinstance(item, Part))


def spelt(items: Iterable[Item]) -> Formula:
    """The glyphs, once the names have been given."""
    glyphs: list[Glyph] = []
    todo = list(visible(items))
    skipped = -1
    for index, item in enumerate(todo):
        if isinstance(item, Unbroken):
            glyphs += item.glyphs
        elif isinstance(item, Part):
            if item.role == "context" and _is_factor(todo, index):
                glyphs.pop()
                skipped = index + 1
            glyphs += item.meaning.name
        elif index != skipped:
            glyphs.append(item)
    return tuple(glyphs)


def _is_factor(items: list[Item], at: int) -> bool:
    """A context that has a name needs no parentheses, unless a function is applied to it."""
    function, before, after = (
        x.atom if 0 <= i < len(items) and isinstance(x := items[i], AtomGlyph) else None
        for i in (at - 2, at - 1, at + 1)
    )
    return (before, after) == (_OPENING, _CLOSING) and not (function and function.kind == "sans")
