"""Turns the neutral notation into formulas. A phrase is set once, however often it occurs."""

from collections.abc import Iterator
from typing import TypeAlias

from derive.core.errors import LimitError
from derive.notation import forms as f
from derive.notation.forms import Arrow, Atom, Form, Gap, Phrase, Script
from derive.notation.plain import flat
from derive.support.trampoline import Recursion, trampoline
from export.layout.formula import Item, Items, Part, Word, spelt, width_of
from export.layout.glyphs import NUCLEUS, Close, Formula, Ink, Open, Space
from export.layout.medium import Medium

MOST_SYMBOLS = 12_000_000
MOST_LINKS = 200_000  # in sets of several: exact sets can grow with the square of a program

_LETTERS = {"context": "Γ", "links": "X", "term": "e", "memory": "μ", "type": "T", "binding": ""}
_SHORT = 34  # points: a phrase that is shorter is neither named nor broken

_Simple: TypeAlias = Atom | Gap | Script | Arrow | Phrase


class Typesetter:
    """`digits` is the most that the number of a name can have."""

    def __init__(self, medium: Medium, digits: int = 1) -> None:
        self.medium = medium
        self.parts: list[Part] = []  # each after those inside it
        self.quad = Space("em", medium.gap("em", 0), 0)
        self.between_premises = Space("premises", medium.gap("premises", 0), -4)
        self._digits = digits
        self._by_key: dict[tuple[int, str, int, bool], tuple[Item, object]] = {}
        self._by_items: dict[tuple[str, Items], Item] = {}
        self._atoms: dict[tuple[Atom, int, bool, int | None], Ink] = {}
        self._spaces: dict[tuple[Gap, int, bool, bool], Space] = {}
        self._name_widths: dict[tuple[str, int], float] = {}
        self._sub, self._sup, self._close = Open("sub"), Open("sup"), Close(medium.points(0.5))
        self._arrows = Open("arrow", medium.points(14)), Open("arrow", medium.points(9), True)
        self._nucleus = Ink(NUCLEUS, 0)
        self._symbols = 0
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

    def _form(self, form: Form, level: int, sharing: int | None) -> Recursion[Items]:
        forms = list(self._flattened(form))
        self._count(len(forms))
        spaced = self._spaced(forms)
        items: list[Item] = []
        for index, part in enumerate(forms):
            if isinstance(part, Atom):
                items.append(self._atom(part, level, index in spaced, sharing))
            elif isinstance(part, Gap):
                leads = index in spaced and index + 1 in spaced and part.size != "thin"
                items.append(self._space(part, level, index in spaced, leads))
            elif isinstance(part, Phrase):
                known = self._by_key.get((id(part.key), part.role, level, part.opened))
                items.append(known[0] if known else (yield self._phrase(part, level, sharing)))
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
            if not items or not isinstance(items[-1], Ink):
                items += (self._nucleus,)  # what ends the base may have a script already
        for opening, form in ((self._sub, script.sub), (self._sup, script.sup)):
            if form is not None:
                items += (opening, *(yield self._form(form, level + 1, sharing)), self._close)
        return items

    def _phrase(self, phrase: Phrase, level: int, sharing: int | None) -> Recursion[Item]:
        parts = tuple(phrase.parts())
        sharing = sharing if phrase.sharing is None else phrase.sharing
        self._links += len(parts) // 2 if phrase.role == "links" and len(parts) > 3 else 0
        items: Items = yield self._form(parts, level, sharing)
        is_new = (phrase.role, items) not in self._by_items
        item = self._item(phrase, items, level)
        if is_new and isinstance(item, Part) and (level or phrase.opened):
            whole = (yield self._form(parts, 0, sharing)) if level else items
            if phrase.opened:
                whole = (self._atom(f.symbol("{"), 0), *whole, self._atom(f.symbol("}"), 0))
            meaning = self._item(phrase, whole, 0)
            item.meaning = meaning if isinstance(meaning, Part) else item
        self._by_key[id(phrase.key), phrase.role, level, phrase.opened] = (item, phrase.key)
        return item

    def _item(self, phrase: Phrase, items: Items, level: int) -> Item:
        item = self._by_items.get((phrase.role, items))
        if item is None:
            item = self._by_items[phrase.role, items] = self._new_item(phrase, items, level)
        elif isinstance(item, Part):
            item.measure()
        return item

    def _new_item(self, phrase: Phrase, items: Items, level: int) -> Item:
        width = width_of(items)
        is_lone = phrase.role == "links" and not any(isinstance(i, Space) for i in items)
        is_short = width < self.medium.points(_SHORT * 0.8**level)
        is_whole = is_short or is_lone or phrase.role == "binding"
        if is_whole and not any(isinstance(item, Part) for item in items):
            return Word(spelt(items), width)
        letter = phrase.letter or _LETTERS[phrase.role]
        name_width = self.name_width(letter, level) if letter else width
        self.parts.append(Part(phrase.role, letter, items, name_width))
        return self.parts[-1]

    def _atom(
        self, atom: Atom, level: int, is_spaced: bool = False, sharing: int | None = None
    ) -> Ink:
        key = (atom, level, is_spaced, sharing)
        if key not in self._atoms:
            self._atoms[key] = Ink(atom, self.medium.atom(atom, level), is_spaced, sharing)
        return self._atoms[key]

    def _space(self, gap: Gap, level: int, is_implied: bool, leads: bool) -> Space:
        key = (gap, level, is_implied, leads)
        if key not in self._spaces:
            is_empty = gap.size == "none" or (is_implied and level)
            width = 0 if is_empty else self.medium.gap(gap.size, level)
            self._spaces[key] = Space(gap.size, width, gap.rank, leads, is_implied)
        return self._spaces[key]

    def _flattened(self, form: Form) -> Iterator[_Simple]:
        todo, has_scripts = [form], self.medium.has_scripts
        while todo:
            part = todo.pop()
            if isinstance(part, tuple):
                todo.extend(reversed(part))
            elif not has_scripts and isinstance(part, Script | Arrow):
                todo.append(flat(part))
            else:
                yield part

    def _spaced(self, forms: list[_Simple]) -> set[int]:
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
        self._symbols += symbols
        hint = "choose a part of it with --node or --depth"
        if self._symbols > MOST_SYMBOLS:
            raise LimitError(f"this figure would have more than {MOST_SYMBOLS:,} symbols: {hint}")
        if self._links > MOST_LINKS:
            raise LimitError(
                f"this figure would list more than {MOST_LINKS:,} links: "
                f"use compact links, or {hint}"
            )
