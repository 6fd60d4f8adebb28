"""What stands under the trees: fresh links, calculations, and the meaning of each name."""

from collections.abc import Iterator
from operator import itemgetter

from derive.notation import forms as f
from derive.notation.forms import Form, Script
from export.layout.breaking import broken
from export.layout.formula import Items, Part, joined, kern, names_in, spelt
from export.layout.glyphs import FAILS, Lines, Space
from export.layout.medium import Medium
from export.layout.trees import Notes, Tree
from export.layout.typesetter import Typesetter

# The paper's letters, for as long as they last. After that, names have numbers.
_FEW = {"Γ": "ΓΔ", "X": "XYZ", "μ": "μ", "T": "T"}
_FROM_ZERO = "etμ"

_INDENT, _UNDER, _HANG = 6, 6, 12


class Legend:
    """A name is explained under the first tree that has it."""

    def __init__(self, typeset: Typesetter, pieces: list[list[Tree]], width: float) -> None:
        self._typeset = typeset
        self._wide = Space("em", typeset.quad.width)
        self._bases = _bases(pieces, width / 2)
        self._equals = typeset(f.relation("="))
        self._is = typeset(f.relation("=", None))  # a name is not left alone on its line
        self._comma = typeset(f.COMMA)
        self._fresh = typeset((f.SPACE, f.words("fresh")))
        self._colon = typeset((f.Atom("text", ":"), f.BREAKABLE_SPACE))
        self._in_trees = {
            part for piece in pieces for tree in piece for part in names_in(tree.judgement)
        }
        self._explained: dict[Part, None] = {}
        self._seen: set[object] = set()

    def under(self, piece: list[Tree]) -> Iterator[Items]:
        """The formulas under the piece that has these nodes."""
        used = [p for tree in piece for p in names_in((*tree.judgement, *tree.side))]
        yield from self._definitions([part for part in used if part.role == "failure"], set())
        fresh = sorted((x for tree in piece for x in tree.notes.fresh), key=itemgetter(0))
        if names := joined((x for _, x in fresh if self._is_new(x)), *self._comma):
            yield (*names, *self._fresh)
        here = set(used)
        for tree in piece:
            for formula in self._calculation(tree.notes):
                used += (p for p in names_in(formula) if p not in self._in_trees)
                yield formula
        yield from self._definitions(used, here)

    def give_names(self) -> None:
        """Once every piece has had its turn."""
        families: dict[str, list[Part]] = {}
        for part in self._explained:
            families.setdefault(part.letter or part.role, []).append(part)
        for family, parts in families.items():
            for index, part in enumerate(parts):
                part.name = self._typeset.formula(_name(family, index, len(parts)))

    def _calculation(self, notes: Notes) -> Iterator[Items]:
        """As in the paper, a named context is defined by the equation that calculates it."""
        if not self._is_new((notes.context, notes.equation, notes.remarks)):
            return
        if notes.equation:
            context = notes.context[0]
            name = context if isinstance(context, Part) and context.named else None
            formula = (*notes.context, *(self._is if name else self._equals), *notes.equation)
            if name and name not in self._explained:
                self._explained[name] = None
                formula += (*self._equals, *self._meaning(name))
            yield formula
        yield from ((self._wide, *x) if notes.equation else x for x in notes.remarks)

    def _definitions(self, parts: list[Part], here: set[Part]) -> Iterator[Items]:
        for part in parts:  # the list grows
            if part not in self._explained:
                self._explained[part] = None
                meaning = self._meaning(part)
                parts += (p for p in names_in(meaning) if p in here or p not in self._in_trees)
                between = {"failure": self._colon, "condition": (self._wide,)}
                yield (part, *between.get(part.role, self._is), *meaning)

    def _meaning(self, part: Part) -> Items:
        """As in the paper, a context may be written as another with some more variables."""
        if part not in self._bases:
            return part.items
        known = set(self._bases[part].items)  # the commas too
        more = (item for x in part.items if x not in known for item in (*self._comma, x))
        return (self._bases[part], *more)

    def _is_new(self, note: object) -> bool:
        is_new = note not in self._seen
        self._seen.add(note)
        return is_new


def lines_of(formula: Items, medium: Medium, width: float) -> Lines:
    """A further equals sign stands under a definition's first, and any other line further in."""
    indent, under, hang = map(medium.points, (_INDENT, _UNDER, _HANG))
    name = formula[0]
    if isinstance(name, Space) or (isinstance(name, Part) and name.named and name.letter):
        under = name.width
    first, *others = broken(formula, medium, width - indent, width - indent - under - hang)
    rest = ((*kern(indent + under + hang * (not _is_relation(x[1:2]))), *x) for x in others)
    return tuple(map(spelt, ((*kern(indent), *first), *rest)))


def _is_relation(start: Items) -> bool:
    return any(isinstance(gap, Space) and gap.leads and gap.rank == 0 for gap in start)


def _bases(pieces: list[list[Tree]], width: float) -> dict[Part, Part]:
    """For a named context that is long, the largest named one next to it that it extends."""
    bases: dict[Part, Part] = {}
    for tree in (tree for piece in pieces for tree in piece):
        for premise in tree.premises:
            pair = [c for t in (tree, premise) for c in names_in(t.judgement[:1])]
            if len(pair) < 2 or any(context.role != "context" for context in pair):
                continue
            small, large = sorted(pair, key=lambda context: len(context.items))
            least = len(bases[large].items) if large in bases else len(large.items) / 3
            is_better = large.full > width and least < len(small.items) < len(large.items)
            if is_better and set(small.items) <= set(large.items):
                bases[large] = small
    return bases


def _name(family: str, index: int, count: int) -> Form:
    number = f.number(index + (family not in _FROM_ZERO))
    if family == "failure":
        return Script(FAILS, number) if count > 1 else FAILS
    if family == "condition":
        return f.parenthesised(Script(f.symbol("∗"), number) if count > 1 else f.symbol("∗"))
    if count <= len(_FEW.get(family, "")):
        return f.meta(_FEW[family][index])
    return Script(f.meta(family), number)
