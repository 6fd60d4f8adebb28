"""Turns the neutral notation into formulas. A phrase is set once, however often it occurs."""

from collections.abc import Iterator
from functools import cache

from derive.core.errors import LimitError
from derive.notation.forms import Arrow, Atom, Form, Gap, Phrase, Script, symbol
from derive.support.trampoline import Recursion, trampoline
from export.latex import metrics
from export.latex.letters import spell
from export.latex.symbols import MATH, SPACING
from export.layout import formula
from export.layout.formula import CLOSE, Ink, Item, Items, Open, Part, Space, width_of

MOST_SYMBOLS = 12_000_000
MOST_LINKS = 200_000  # in sets of several: exact sets can grow with the square of a program

_LETTERS = {"context": "Γ", "links": "X", "term": "e", "memory": "μ", "type": "T", "binding": ""}
_GAPS = {"none": "", "thin": r"\,", "operator": r"\:", "relation": r"\;", "word": "~"}
_SHORT = 34  # points: a phrase that is shorter is neither named nor broken

_SUB, _SUP = Open("_{", 0, "{}_{"), Open("^{", 0, "{}^{")
_ARROW = Open(r"\xrightarrow{", 9, "{}^{")
_BARE_ARROW = Open(r"{}\xrightarrow{", 14, "{}^{")
_NUCLEUS = Ink("{}", 0)


class Typesetter:
    """`digits` is the most that the number of a name can have."""

    def __init__(self, digits: int = 1) -> None:
        self.parts: list[Part] = []  # each after those inside it
        self._digits = digits
        self._by_key: dict[tuple[int, str, int, bool], tuple[Item, object]] = {}
        self._by_items: dict[tuple[str, Items], Item] = {}
        self._atoms: dict[tuple[Atom, int, bool], Ink] = {}
        self._symbols = 0
        self._links = 0

    def __call__(self, form: Form) -> Items:
        return trampoline(self._form(form, 0))

    def name_width(self, letter: str, level: int = 0) -> float:
        widest = "Δ" if letter == "Γ" else letter
        number = self._digits * metrics.glyph("math", "0", level + 1)
        return metrics.glyph("math", widest, level) + number + CLOSE.width

    def _form(self, form: Form, level: int) -> Recursion[Items]:
        forms = list(_flattened(form))
        self._count(len(forms))
        spaced = _spaced_by_tex(forms)
        items: list[Item] = []
        for index, part in enumerate(forms):
            if isinstance(part, Atom):
                items.append(self._atom(part, level, index in spaced))
            elif isinstance(part, Gap):
                leads = index + 1 in spaced and part.size != "thin"
                items.append(_space(part, level, index in spaced, leads and index in spaced))
            elif isinstance(part, Phrase):
                known = self._by_key.get((id(part.key), part.role, level, part.opened))
                items.append(known[0] if known else (yield self._phrase(part, level)))
            elif isinstance(part, Script):
                items += yield self._script(part, level, index in spaced)
            else:
                label = yield self._form(part.label, level + 1)
                items += (_ARROW if index in spaced else _BARE_ARROW, *label, CLOSE)
        return tuple(items)

    def _script(self, script: Script, level: int, is_spaced: bool) -> Recursion[Items]:
        base = script.base
        items: Items
        if isinstance(base, Atom):
            items = (self._atom(base, level, is_spaced),)
        else:
            items = yield self._form(base, level)
            if not items or not isinstance(items[-1], Ink) or items[-1].atom is None:
                items += (_NUCLEUS,)  # what ends the base may have a script already
        for opening, form in ((_SUB, script.sub), (_SUP, script.sup)):
            if form is not None:
                items += (opening, *(yield self._form(form, level + 1)), CLOSE)
        return items

    def _phrase(self, phrase: Phrase, level: int) -> Recursion[Item]:
        parts = tuple(phrase.parts())
        self._links += len(parts) // 2 if phrase.role == "links" and len(parts) > 3 else 0
        items: Items = yield self._form(parts, level)
        is_new = (phrase.role, items) not in self._by_items
        item = self._item(phrase, items, level)
        if is_new and isinstance(item, Part) and (level or phrase.opened):
            whole = (yield self._form(parts, 0)) if level else items
            if phrase.opened:
                whole = (self._atom(symbol("{"), 0), *whole, self._atom(symbol("}"), 0))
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
        fixed = [item for item in items if not isinstance(item, Part)]
        width = width_of(items)
        is_lone = phrase.role == "links" and not any(isinstance(i, Space) for i in items)
        is_whole = width < _SHORT * 0.8**level or is_lone or phrase.role == "binding"
        if is_whole and len(fixed) == len(items):
            return Ink("".join([item.tex for item in fixed]), width, items)
        letter = phrase.letter or _LETTERS[phrase.role]
        self.parts.append(Part(phrase.role, letter, items, self.name_width(letter, level)))
        return self.parts[-1]

    def _atom(self, atom: Atom, level: int, is_spaced: bool = False) -> Ink:
        key = (atom, level, is_spaced)
        if key not in self._atoms:
            self._atoms[key] = set_atom(atom, level, is_spaced)
        return self._atoms[key]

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


def set_atom(atom: Atom, level: int, is_spaced: bool = False) -> Ink:
    """Unless it `is_spaced`, a relation or an operator is braced, so that TeX adds no space."""
    kind, text = atom.kind, atom.text
    is_plain = text.isascii() and text.isalnum()
    if kind in ("code", "keyword"):
        tex, width = spell(text, "code", level)
        tex = (
            rf"\drvkeyword{{{tex}}}" if kind == "keyword" else formula.CODE + tex + formula.END_CODE
        )
    elif kind == "sans" and is_plain:
        tex, width = rf"\drvsans{{{text}}}", _sum("sans", text, level)
    elif kind == "meta" and is_plain and len(text) > 1:
        tex, width = rf"\mathit{{{text}}}", _sum("math", text, level)
    elif kind != "text" and all(c in MATH or (c.isascii() and c.isalnum()) for c in text):
        tex, width = "".join(_symbol(c, is_spaced) for c in text), _sum("math", text, level)
    else:
        tex, width = spell(text, "text", level)
        tex = formula.TEXT + tex + formula.END_TEXT
    return Ink(tex, width, atom=atom)


def _symbol(char: str, is_spaced: bool) -> str:
    tex = MATH.get(char, char)
    if char in SPACING and not is_spaced:
        return f"{{{tex}}}"
    return f"{tex} " if tex[0] == "\\" and tex[-1].isalpha() else tex


def _sum(font: str, text: str, level: int) -> float:
    return sum(metrics.glyph(font, char, level) for char in text)


@cache
def _space(gap: Gap, level: int, by_tex: bool, leads: bool) -> Space:
    """TeX puts no space of its own in a script."""
    is_empty = gap.size == "none" or (by_tex and level)
    width = 0 if is_empty else metrics.glyph("space", gap.size, level)
    loose = gap.size == "thin" and gap.rank is not None  # lets the source's line end here too
    return Space(" " if by_tex else _GAPS[gap.size] + " " * loose, width, gap.rank, leads)


def _flattened(form: Form) -> Iterator[Atom | Gap | Script | Arrow | Phrase]:
    todo = [form]
    while todo:
        part = todo.pop()
        if isinstance(part, tuple):
            todo.extend(reversed(part))
        else:
            yield part


def _spaced_by_tex(forms: list[Atom | Gap | Script | Arrow | Phrase]) -> set[int]:
    """The places of the symbols that have just the gaps that TeX would give them, and of those."""
    places: set[int] = set()
    for index in range(1, len(forms)):
        after = forms[index]
        if not isinstance(after, Gap) or _spacing(forms[index - 1]) != after.size:
            continue
        before = forms[index - 2] if index > 1 else None
        if after.size == "thin":
            places.update((index - 1, index))
        elif isinstance(before, Gap) and before.size == after.size:
            places.update((index - 2, index - 1, index))
    return places


def _spacing(form: Form) -> str | None:
    base = form.base if isinstance(form, Script) else form
    if isinstance(base, Atom):
        return SPACING.get(base.text) if base.kind == "symbol" else None
    return "relation" if isinstance(form, Arrow) else None
