"""What stands under the trees: fresh links, calculations, and the meaning of each name."""

from collections.abc import Container, Iterable, Iterator
from itertools import count, islice
from operator import itemgetter
from typing import NamedTuple

from derive.pretty import doc as f
from derive.pretty.doc import Form, Script
from derive.pretty.names import as_written
from derive.pretty.plain import plain
from export.layout.breaking import broken
from export.layout.formula import Items, Part, joined, kern, names_in, width_of
from export.layout.glyphs import FAILS, Space
from export.layout.trees import FigureTree, Notes
from export.layout.typesetter import Typesetter

# The paper's letters, for as long as they last. After that, names have numbers.
_FEW = {"Γ": "ΓΔ", "X": "XYZ", "μ": "μ", "T": "T"}
_MARKS = {"failure": FAILS, "condition": f.symbol("∗"), "note": f.symbol("†")}
_FROM_ZERO = "etμ"

_INDENT, _UNDER, _HANG = 6, 6, 12
_BACK = 6  # lines that a short formula may go back, to fill one


class LegendEntry(NamedTuple):
    """A formula. Unless it `keeps_place`, it may go back to fill a line."""

    formula: Items
    keeps_place: bool = False


class Legend:
    """A name is explained under the first row of trees that has it."""

    def __init__(self, typeset: Typesetter, pieces: list[list[FigureTree]], width: float) -> None:
        self._typeset = typeset
        self._wide = Space("em", typeset.quad.width)
        self._bases = _bases(pieces, width / 2)
        self._equals = typeset(f.relation("="))
        self._is = typeset(f.relation("=", None))  # a name is not left alone on its line
        self._comma = typeset(f.COMMA)
        self._fresh = typeset((f.SPACE, f.words("fresh")))
        self._space = typeset(f.SPACE)
        self._colon = typeset((f.Atom("text", ":"), f.BREAKABLE_SPACE))
        self._in_trees = {
            part for piece in pieces for tree in piece for part in names_in(tree.judgement)
        }
        self._explained: dict[Part, None] = {}
        self._seen: set[object] = set()

    def under(self, piece: list[FigureTree]) -> Iterator[LegendEntry]:
        """The formulas under the row that has these nodes."""
        used = [p for tree in piece for p in names_in((*tree.judgement, *tree.side))]
        yield from self._definitions([part for part in used if part.role == "failure"], set())
        fresh = sorted((x for tree in piece for x in tree.notes.fresh), key=itemgetter(0))
        if names := joined((x for _, x in fresh if self._is_new(x)), *self._comma):
            yield LegendEntry((*names, *self._fresh))
        here = set(used)
        for tree in piece:
            for formula in self._calculation(tree.notes):
                used += (p for p in names_in(formula) if p not in self._in_trees)
                yield LegendEntry(formula, keeps_place=True)
        yield from self._definitions(used, here)

    def give_names(self) -> None:
        """Once every row has had its turn."""
        families: dict[str, list[Part]] = {}
        taken = set()
        for part in self._explained:
            if part.given:
                part.name = self._typeset.formula(as_written(part.given))
                taken.add(plain(as_written(part.given)))
            else:
                families.setdefault(part.letter or part.role, []).append(part)
        for family, parts in families.items():
            for part, name in zip(parts, names(family, len(parts), taken), strict=True):
                part.name = self._typeset.formula(name)

    def _calculation(self, notes: Notes) -> Iterator[Items]:
        """As in the paper, a named context is defined by the equation that calculates it."""
        if not self._is_new((notes.context, notes.equation, notes.remarks)):
            return
        if notes.equation:
            context = notes.context[0]
            is_named = len(notes.context) == 1 and isinstance(context, Part) and context.named
            name = context if is_named and isinstance(context, Part) else None
            formula = (*notes.context, *(self._is if name else self._equals), *notes.equation)
            if name and name not in self._explained:
                self._explained[name] = None
                formula += (*self._equals, *self._meaning(name))
            yield formula
        yield from ((self._wide, *x) if notes.equation else x for x in notes.remarks)

    def _definitions(self, parts: list[Part], here: set[Part]) -> Iterator[LegendEntry]:
        for part in parts:  # the list grows
            if part not in self._explained:
                self._explained[part] = None
                meaning = self._meaning(part)
                parts += (p for p in names_in(meaning) if p in here or p not in self._in_trees)
                between = {
                    "failure": self._colon,
                    "condition": (self._wide,),
                    "note": self._space,
                }
                yield LegendEntry((part, *between.get(part.role, self._is), *meaning))

    def _meaning(self, part: Part) -> Items:
        """As in the paper, a context may be written as another with some more variables."""
        if part not in self._bases or part.given:
            return part.items
        known = set(self._bases[part].items)  # the commas too
        more = (item for x in part.items if x not in known for item in (*self._comma, x))
        return (self._bases[part], *more)

    def _is_new(self, note: object) -> bool:
        is_new = note not in self._seen
        self._seen.add(note)
        return is_new


def lines_of(entries: Iterable[LegendEntry], typeset: Typesetter, width: float) -> list[Items]:
    """Formulas share a line where they fit. A remark that begins one is indented."""
    margin, gap = kern(typeset.medium.points(_INDENT)), typeset.wide(0)
    lines: list[Items] = []
    room: list[float] = []
    for formula, keeps_place in entries:
        alone = (*margin, *formula)
        after = (gap, *formula[isinstance(formula[0], Space) :])
        needed = width_of(after)
        earliest = max(0, len(lines) - (1 if keeps_place else _BACK))
        at = next((i for i in range(earliest, len(lines)) if needed <= room[i]), None)
        if at is not None:
            lines[at] += after
            room[at] -= needed
        elif (left := width - width_of(alone)) >= 0:
            lines.append(alone)
            room.append(left)
        else:
            lines += _broken(formula, typeset, width)
            room += [0] * (len(lines) - len(room))
    return lines


def _broken(formula: Items, typeset: Typesetter, width: float) -> list[Items]:
    """A further equals sign stands under a definition's first, and any other line further in."""
    medium = typeset.medium
    indent, under, hang = map(medium.points, (_INDENT, _UNDER, _HANG))
    name = formula[0]
    if isinstance(name, Space) or (isinstance(name, Part) and name.named and name.letter):
        under = name.width
    first, *others = broken(formula, medium, width - indent, width - indent - under - hang)
    rest = ((*kern(indent + under + hang * (not _is_relation(x[1:2]))), *x) for x in others)
    return [(*kern(indent), *first), *rest]


def _is_relation(start: Items) -> bool:
    return any(isinstance(gap, Space) and gap.leads and gap.rank == 0 for gap in start)


def _bases(pieces: list[list[FigureTree]], width: float) -> dict[Part, Part]:
    """For a named context that is long, the largest named one next to it that it extends."""
    bases: dict[Part, Part] = {}
    for tree in (tree for piece in pieces for tree in piece):
        for premise in tree.premises:
            firsts = (t.judgement[0] for t in (tree, premise) if t.judgement)
            pair = [c for c in firsts if isinstance(c, Part) and c.named and c.role == "context"]
            if len(pair) < 2:
                continue
            small, large = sorted(pair, key=lambda context: len(context.items))
            least = len(bases[large].items) if large in bases else len(large.items) / 3
            is_better = large.full > width and least < len(small.items) < len(large.items)
            if is_better and set(small.items) <= set(large.items):
                bases[large] = small
    return bases


def names(family: str, needed: int, taken: Container[str] = ()) -> list[Form]:
    """So many names, but none that the author has `taken`."""
    letter = _MARKS.get(family) or f.meta(family)
    few = map(f.meta, _FEW.get(family, "")) if letter.kind == "meta" else (letter,)
    found: list[Form] = list(islice((name for name in few if name.text not in taken), needed))
    if len(found) < needed:
        numbered = (Script(letter, f.number(n)) for n in count(family not in _FROM_ZERO))
        found = list(islice((name for name in numbered if plain(name) not in taken), needed))
    return list(map(f.parenthesised, found)) if family == "condition" else found
