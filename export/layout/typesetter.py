"""Turns the neutral notation into formulas. A phrase is set once, however often it occurs."""

from collections.abc import Callable
from itertools import pairwise

from derive.core.errors import LimitError
from derive.pretty import doc as f
from derive.pretty.doc import Arrow, Atom, Form, Gap, Phrase, Script
from derive.pretty.names import as_written
from derive.pretty.walk import Leaf, flattened
from derive.support.trampoline import Recursion, trampoline
from export.layout.formula import Item, Items, Part, Unbroken, spelt, width_of
from export.layout.glyphs import NUCLEUS, AtomGlyph, Close, Formula, Open, Space, Tag
from export.layout.medium import Medium

MOST_SYMBOLS = 12_000_000
MOST_LINKS = 200_000  # in sets of several: exact sets can grow with the square of a program

_LETTERS = {"context": "Γ", "links": "X", "term": "e", "memory": "μ", "type": "T", "binding": ""}
_TAGS = {
    "binding": (Tag("binding", False), Tag("binding", True)),
    "links": (Tag("links", False), Tag("links", True)),
}
_SHORT = 34  # points: a phrase that is shorter is neither named nor broken
_DEPOSIT = 15  # points: about the least that a term adds to those inside it


class Typesetter:
    """`digits` is the most that the number of a name can have. `name_of` gives an author's names.

    What is new in a context, a term or a memory is cut short after a width of about `most`. The
    cost is then bounded too, however large they are.
    """

    def __init__(
        self,
        medium: Medium,
        digits: int = 1,
        most: float | None = None,
        name_of: Callable[[Phrase], str | None] = lambda phrase: None,
    ) -> None:
        self.symbols = 0
        self.has_cut = False
        self._most = most
        self._left = 0.0  # of `most`, in the outermost phrase that is being set
        self._nesting = 0
        self._ellipses: dict[object, AtomGlyph] = {}
        self._name_of = name_of
        self.medium = medium
        self.parts: list[Part] = []  # each after those inside it
        self.quad = Space("em", medium.gap("em", 0), 0)
        self.between_premises = Space("premises", medium.gap("premises", 0), -4)
        self._digits = digits
        self._by_key: dict[tuple[int, str, int, bool], tuple[Item, object]] = {}
        self._by_items: dict[tuple[str, str | None, Items], Item] = {}
        self._atoms: dict[tuple[Atom, int, bool, int | None], AtomGlyph] = {}
        self._spaces: dict[tuple[Gap, int, bool, bool], Space] = {}
        self._name_widths: dict[tuple[str, int], float] = {}
        self._sub, self._sup, self._close = Open("sub"), Open("sup"), Close(medium.points(0.5))
        self._arrows = Open("arrow", medium.points(14)), Open("arrow", medium.points(9), True)
        self._nucleus = AtomGlyph(NUCLEUS, 0)
        self._links = 0

    def __call__(self, form: Form) -> Items:
        return trampoline(self._form(form, 0, None))

    def formula(self, form: Form) -> Formula:
        """Of what has no names in it."""
        return spelt(self(form))

    def wide(self, rank: int) -> Space:
        return Space("wide", 2 * self.quad.width, rank)

    def name_width(self, letter: str, level: int = 0) -> float:
        if (letter, level) not in self._name_widths:
            widest = Script(
                f.meta("Δ" if letter == "Γ" else letter), f.number(10**self._digits - 1)
            )
            self._name_widths[letter, level] = width_of(trampoline(self._form(widest, level, None)))
        return self._name_widths[letter, level]

    def _form(
        self, form: Form, level: int, sharing: int | None, may_cut: bool = False
    ) -> Recursion[Items]:
        forms = list(flattened(form, inline=not self.medium.has_scripts))
        self._count(len(forms))
        spaced = self._spaced(forms)
        commas, room = _commas(forms) if may_cut else (), self._left
        items: list[Item] = []
        for index, part in enumerate(forms):
            if commas and items:
                room -= _own_width(items[-1])
                if index in commas and min(room, self._left) < 0:
                    items += self._ending(forms[index:], level)
                    break
            if isinstance(part, Atom):
                items.append(self._atom(part, level, index in spaced, sharing))
            elif isinstance(part, Gap):
                leads = index in spaced and index + 1 in spaced and part.size != "thin"
                items.append(self._space(part, level, index in spaced, leads))
            elif isinstance(part, Phrase):
                known = self._by_key.get((id(part.key), part.role, level, part.opened))
                if known:
                    items.append(known[0])
                elif may_cut and part.role == "term" and self._left < 0:
                    items.append(self._ellipsis((id(part.key), part.opened), part, level))
                else:
                    items.append((yield self._phrase(part, level, sharing)))
            elif isinstance(part, Script):
                items += yield self._script(part, level, index in spaced, sharing)
            else:
                label = yield self._form(part.label, level + 1, sharing)
                items += (self._arrows[index in spaced], *label, self._close)
        return tuple(items)

    def _script(
        self, script: Script, level: int, is_spaced: bool, sharing: int | None
    ) -> Recursion[Items]:
        base = script.base
        items: Items
        if isinstance(base, Atom):
            items = (self._atom(base, level, is_spaced, sharing),)
        else:
            items = yield self._form(base, level, sharing)
            if not items or not isinstance(items[-1], AtomGlyph):
                items += (self._nucleus,)  # what ends the base may have a script already
        for opening, form in ((self._sub, script.sub), (self._sup, script.sup)):
            if form is not None:
                items += (opening, *(yield self._form(form, level + 1, sharing)), self._close)
        return items

    def _phrase(self, phrase: Phrase, level: int, sharing: int | None) -> Recursion[Item]:
        parts = tuple(phrase.parts())
        sharing = sharing if phrase.sharing is None else phrase.sharing
        self._links += len(parts) // 2 if phrase.role == "links" and len(parts) > 3 else 0
        items: Items = yield (
            self._form(parts, level, sharing)
            if self._most is None
            else self._shortened(phrase, parts, level, sharing, self._most)
        )
        items = self._tagged(phrase, items)
        is_new = (phrase.role, self._name_of(phrase), items) not in self._by_items
        item = self._item(phrase, items, level)
        if is_new and isinstance(item, Part) and (level or phrase.opened):
            whole = items
            if level:
                whole = self._tagged(
                    phrase, (yield self._form(parts, 0, sharing, bool(self._most)))
                )
            if phrase.opened:
                whole = (self._atom(f.symbol("{"), 0), *whole, self._atom(f.symbol("}"), 0))
            meaning = self._item(phrase, whole, 0)
            item.meaning = meaning if isinstance(meaning, Part) else item
        self._by_key[id(phrase.key), phrase.role, level, phrase.opened] = (item, phrase.key)
        return item

    def _tagged(self, phrase: Phrase, items: Items) -> Items:
        if phrase.role not in _TAGS or not self.medium.has_scripts:
            return items
        start, end = _TAGS[phrase.role]
        return (start, *items, end)

    def _shortened(
        self, phrase: Phrase, parts: Form, level: int, sharing: int | None, most: float
    ) -> Recursion[Items]:
        """A term pays for some of its own text at once, so that a deep receiver is cut too."""
        if not self._nesting:
            self._left = most
        deposit = self.medium.points(_DEPOSIT) if phrase.role == "term" else 0
        self._left -= deposit
        self._nesting += 1
        items: Items = yield self._form(parts, level, sharing, True)
        self._nesting -= 1
        if deposit:
            self._left += deposit - sum(map(_own_width, items))
        return items

    def _ending(self, rest: list[Leaf], level: int) -> Items:
        """The rest of a list is left out, but for its closing bracket."""
        last = rest[-1]
        is_closed = isinstance(last, Atom) and last.text in (")", "}")
        omitted = tuple(rest[: len(rest) - is_closed])
        bracket = (self._atom(last, level),) if isinstance(last, Atom) and is_closed else ()
        return (self._ellipsis(omitted, omitted, level), *bracket)

    def _ellipsis(self, key: object, omitted: Form, level: int) -> AtomGlyph:
        if key not in self._ellipses:
            dots, medium = f.symbol("…"), self.medium
            self._ellipses[key] = AtomGlyph(
                dots, medium.atom(dots, level), omits=lambda: Typesetter(medium).formula(omitted)
            )
        self.has_cut = True
        return self._ellipses[key]

    def _item(self, phrase: Phrase, items: Items, level: int) -> Item:
        key = (phrase.role, self._name_of(phrase), items)
        item = self._by_items.get(key)
        if item is None:
            item = self._by_items[key] = self._new_item(phrase, items, level)
        elif isinstance(item, Part):
            item.measure()
        return item

    def _new_item(self, phrase: Phrase, items: Items, level: int) -> Item:
        if given := self._name_of(phrase):
            name = spelt(trampoline(self._form(as_written(given), level, None)))
            part = Part(phrase.role, given, items, width_of(name))
            part.given, part.named = given, True
            self.parts.append(part)
            return part
        width = width_of(items)
        is_lone = phrase.role == "links" and not any(isinstance(i, Space) for i in items)
        is_short = width < self.medium.points(_SHORT * 0.8**level)
        is_whole = is_short or is_lone or phrase.role == "binding"
        if is_whole and not any(isinstance(item, Part) for item in items):
            return Unbroken(spelt(items), width)
        letter = phrase.letter or _LETTERS[phrase.role]
        name_width = self.name_width(letter, level) if letter else width
        self.parts.append(Part(phrase.role, letter, items, name_width))
        return self.parts[-1]

    def _atom(
        self, atom: Atom, level: int, is_spaced: bool = False, sharing: int | None = None
    ) -> AtomGlyph:
        key = (atom, level, is_spaced, sharing)
        if key not in self._atoms:
            self._atoms[key] = AtomGlyph(atom, self.medium.atom(atom, level), is_spaced, sharing)
        return self._atoms[key]

    def _space(self, gap: Gap, level: int, is_implied: bool, leads: bool) -> Space:
        key = (gap, level, is_implied, leads)
        if key not in self._spaces:
            is_empty = gap.size == "none" or (is_implied and level)
            width = 0 if is_empty else self.medium.gap(gap.size, level)
            self._spaces[key] = Space(gap.size, width, gap.rank, leads, is_implied)
        return self._spaces[key]

    def _spaced(self, forms: list[Leaf]) -> set[int]:
        """The places of the symbols that have just the gaps that they imply, and of those gaps."""
        places: set[int] = set()
        for index in range(1, len(forms)):
            after = forms[index]
            if not isinstance(after, Gap) or self._implied(forms[index - 1]) != after.size:
                continue
            before = forms[index - 2] if index > 1 else None
            if after.size == "thin":
                places.update((index - 1, index))
            elif isinstance(before, Gap) and before.size == after.size:
                places.update((index - 2, index - 1, index))
        return places

    def _implied(self, form: Form) -> str | None:
        base = form.base if isinstance(form, Script) else form
        if isinstance(base, Atom):
            return self.medium.implied(base.text) if base.kind == "symbol" else None
        return self.medium.implied("→") if isinstance(form, Arrow) else None

    def _count(self, symbols: int) -> None:
        self.symbols += symbols
        hint = "choose a part of it with --node or --depth"
        if self.symbols > MOST_SYMBOLS:
            raise LimitError(f"this figure would have more than {MOST_SYMBOLS:,} symbols: {hint}")
        if self._links > MOST_LINKS:
            raise LimitError(
                f"this figure would list more than {MOST_LINKS:,} links: "
                f"use compact links, or {hint}"
            )


def _commas(forms: list[Leaf]) -> set[int]:
    """The places where a list goes on after a comma, but not a list inside it, nor near its end."""
    ranks = {
        index: gap.rank or 0
        for index, (comma, gap) in enumerate(pairwise(forms), 2)
        if comma == f.symbol(",") and isinstance(gap, Gap)
    }
    least = min(ranks.values(), default=0)
    return set([index for index, rank in ranks.items() if rank == least][:-1])


def _own_width(item: Item) -> float:
    """A term that may get a name has been paid for."""
    return 0 if isinstance(item, Part) and item.role == "term" else item.width
