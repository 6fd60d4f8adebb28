"""The phrases of a `.drv` file, each kept once, and the choice of those that get a `let`."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from derive.core.errors import LimitError
from derive.pretty import Notation
from derive.pretty.doc import Atom, Form, Gap, Phrase, symbol
from derive.pretty.walk import flattened
from derive.support.trampoline import Recursion, trampoline

MOST_SYMBOLS = 12_000_000

_LETTERS = {"context": "Γ", "links": "X", "term": "e", "memory": "μ"}
# The characters past which a phrase is named: if it recurs, and even if it does not.
_LONG = {"context": (34, 60), "links": (14, 60), "term": (40, 72), "memory": (24, 48)}
_COMMA = ", "


class SharedPhrase:
    """A phrase. Equal ones are one object."""

    __slots__ = ("is_named", "items", "letter", "name", "role", "uses", "width")

    def __init__(self, role: str, letter: str, items: "Items") -> None:
        self.role, self.letter, self.items = role, letter, items
        self.uses = self.width = 0
        self.is_named = False
        self.name = ""


class Rest(NamedTuple):
    """A block after a statement, where it needs no braces."""

    block: SharedPhrase


Items: TypeAlias = tuple[str | SharedPhrase | Rest, ...]


class Phrases:
    def __init__(self) -> None:
        self.words: set[str] = set()  # of the program, which no name may be mistaken for
        self.wishes: dict[SharedPhrase, str] = {}  # the names that an author gave
        self._parts: dict[tuple[str, Items], SharedPhrase] = {}  # each after those inside it
        self._by_key: dict[tuple[int, str, bool], tuple[SharedPhrase | Rest, object]] = {}
        self._bases: dict[SharedPhrase, SharedPhrase] = {}
        self._name_of: Callable[[Phrase], str | None] = lambda _: None
        self._symbols = 0

    def begin(self, n: Notation) -> None:
        """Before each derivation, which has its own names for links."""
        self._name_of = n.name_of
        self._by_key.clear()

    def read(self, form: Form) -> Items:
        return trampoline(self._items((form,)))

    def relate(self, one: Items, other: Items) -> None:
        """Notes if the long context of one judgement extends that of the other."""
        pair = [
            x[0] for x in (one, other) if isinstance(x[0], SharedPhrase) and x[0].role == "context"
        ]
        if len(pair) < 2:
            return
        small, large = sorted(pair, key=lambda context: len(context.items))
        least = len(self._bases[large].items) if large in self._bases else len(large.items) // 2
        if max(least, 6) < len(small.items) < len(large.items) and {*small.items} <= {*large.items}:
            self._bases[large] = small

    def choose(self, judgements: Iterable[Items]) -> None:
        """Inner phrases come first, so that a long block is named a few statements at a time."""
        shorter = {large: _extension(large, small) for large, small in self._bases.items()}
        for large, items in shorter.items():
            large.items = items
            large.is_named = self._bases[large].is_named = True
        for items in (*judgements, *(part.items for part in self._parts.values())):
            for part in parts_of(items):
                part.uses += 1
        for part in reversed(self._parts.values()):
            for links in parts_of(part.items) if part.role == "binding" else ():
                links.uses += part.uses - 1
        for part in self._parts.values():
            part.width = sum(map(_width, part.items))
            if part.role in _LONG and part.width > _LONG[part.role][part.uses < 2]:
                part.is_named = True

    def _items(self, forms: Iterable[Form]) -> Recursion[Items]:
        items: list[str | SharedPhrase | Rest] = []
        run: list[str] = []
        for form in flattened(tuple(forms), inline=True):
            self._count()
            if isinstance(form, Atom):
                run.append(_typed(form))
                if form.kind == "code":
                    self.words.add(form.text)
            elif isinstance(form, Gap):
                run.append("" if form.size == "none" else " ")
            elif isinstance(form, Phrase):
                known = self._by_key.get((id(form.key), form.role, form.opened))
                items += ("".join(run), known[0] if known else (yield self._phrase(form)))
                run.clear()
        return tuple(item for item in (*items, "".join(run)) if item)

    def _phrase(self, phrase: Phrase) -> Recursion[SharedPhrase | Rest]:
        items: Items = yield self._items(phrase.parts())
        if phrase.opened:
            items = _braced(items)
        letter = phrase.letter or _LETTERS.get(phrase.role, "")
        part = self._parts.setdefault(
            (phrase.role, items), SharedPhrase(phrase.role, letter, items)
        )
        if name := self._name_of(phrase):
            part.is_named = True
            self.wishes.setdefault(part, name)
        item = Rest(part) if phrase.opened else part
        self._by_key[id(phrase.key), phrase.role, phrase.opened] = (item, phrase.key)
        return item

    def _count(self) -> None:
        self._symbols += 1
        if self._symbols > MOST_SYMBOLS:
            raise LimitError(
                f"this .drv file would have more than {MOST_SYMBOLS:,} symbols: "
                "use compact links, or choose a part of it with --node or --depth"
            )


def parts_of(items: Items) -> Iterator[SharedPhrase]:
    return (x.block if isinstance(x, Rest) else x for x in items if not isinstance(x, str))


def visible(items: Items) -> Iterator[str | SharedPhrase]:
    """The text, with every part spelt out but for those that are named."""
    stack = [iter(items)]
    while stack:
        item = next(stack[-1], None)
        if item is None:
            stack.pop()
        elif isinstance(item, str):
            yield item
        elif (part := item.block if isinstance(item, Rest) else item).is_named:
            yield part
        else:
            stack.append(iter(part.items if part is item else _unbraced(part.items)))


def _extension(large: SharedPhrase, small: SharedPhrase) -> Items:
    known = set(small.items)
    return (small, *(item for x in large.items if x not in known for item in (_COMMA, x)))


def _typed(atom: Atom) -> str:
    """As a person would type it: a subscript is a plain digit."""
    if atom.kind == "number":
        return normalize("NFKC", atom.text)
    return " | " if atom == symbol("|") else atom.text


def _width(item: str | SharedPhrase | Rest) -> int:
    if isinstance(item, str):
        return len(item)
    part = item.block if isinstance(item, Rest) else item
    return 3 if part.is_named else part.width


def _braced(items: Items) -> Items:
    """Just as they are read of the same block with its braces."""
    joined: list[str | SharedPhrase | Rest] = []
    for item in ("{", *items, "}"):
        if joined and isinstance(item, str) and isinstance(joined[-1], str):
            joined[-1] += item
        else:
            joined.append(item)
    return tuple(joined)


def _unbraced(items: Items) -> Items:
    opened = (str(items[0])[1:], *items[1:])
    return (*opened[:-1], str(opened[-1])[:-1])
