"""A formula as the layout sees it: pieces of LaTeX that know their widths."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from msgspec import Struct

from derive.notation.forms import Atom


class Ink(Struct, frozen=True, eq=False):
    """What stays on one line, if any line can hold it. Else it is its `inner` items or letters."""

    tex: str
    width: float
    inner: "Items" = ()
    atom: Atom | None = None


class Space(Struct, frozen=True, eq=False):
    """A line may break here if there is a `rank`. If it `leads`, it starts the next line."""

    tex: str
    width: float
    rank: int | None = None
    leads: bool = False


class Open(Struct, frozen=True, eq=False):
    """Starts a script, which `CLOSE` ends. On a further line it starts `again`."""

    tex: str
    width: float
    again: str


class Part:
    """A phrase that a name may stand for. Equal phrases are one object.

    A link set in a script, or a block without its braces, is only a view of its `meaning`, and
    goes by the name of that.
    """

    __slots__ = ("full", "items", "letter", "meaning", "name", "name_width", "named", "role")

    def __init__(self, role: str, letter: str, items: "Items", name_width: float) -> None:
        self.role = role
        self.letter = letter
        self.items = items
        self.name_width = name_width
        self.meaning = self
        self.named = False
        self.name = ""
        self.full = width_of(items)

    @property
    def width(self) -> float:
        return self.name_width if self.meaning.named else self.full

    def measure(self) -> None:
        """Takes note of the names that its items have got."""
        self.full = width_of(self.items)


Item: TypeAlias = Ink | Space | Open | Part
Items: TypeAlias = tuple[Item, ...]

CLOSE = Ink("}", 0.5)

# Stand-ins for `\drvcode{`, `\text{` and their closing braces, so that neighbours can be merged.
CODE, END_CODE, TEXT, END_TEXT = "\x01", "\x02", "\x03", "\x04"
_MARKS = str.maketrans({CODE: r"\drvcode{", END_CODE: "}", TEXT: r"\text{", END_TEXT: "}"})
# A context that has a name needs no parentheses, unless a function is applied to it.
_FACTOR = re.compile(r"(?<![}\x02])\((\\(?:Gamma|Delta)(?: |_\{\d+\}))\)")
_IDLE_SPACE = re.compile(r" (?=[ })\],_^'~]|\\[,;}])")


def width_of(items: Iterable[Item]) -> float:
    return sum([item.width for item in items])


def joined(formulas: Iterable[Items], *between: Item) -> Items:
    return tuple(item for items in formulas for item in (*between, *items))[len(between) :]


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


def source(items: Sequence[Item]) -> str:
    """Math-mode LaTeX."""
    tex = "".join([i.meaning.name if isinstance(i, Part) else i.tex for i in visible(items)])
    tex = _FACTOR.sub(r"\1", tex)
    tex = tex.replace(END_CODE + CODE, "").replace(f"{END_TEXT}~{TEXT}", " ")
    return _IDLE_SPACE.sub("", tex).translate(_MARKS).strip()
