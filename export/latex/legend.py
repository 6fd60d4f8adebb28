"""What stands under the trees: fresh links, calculations, and the meaning of each name."""

from collections.abc import Iterable, Iterator

from derive.notation import forms as f
from export.latex import metrics
from export.latex.formula import Items, Part, Space, names_in
from export.latex.symbols import MATH
from export.latex.trees import QUAD, Notes, Tree
from export.latex.typesetter import Typesetter

# The paper's letters, for as long as they last. After that, names have numbers.
_FEW = {"Γ": "ΓΔ", "X": "XYZ", "μ": "μ", "T": "T"}
_FROM_ZERO = "etμ"


class Legend:
    """A name is explained under the first tree that has it."""

    def __init__(self, typeset: Typesetter, pieces: list[list[Tree]]) -> None:
        self._equals = typeset(f.relation("="))
        self._comma = typeset(f.COMMA)
        self._fresh = typeset((f.SPACE, f.words("fresh")))
        self._colon = typeset((f.Atom("text", ":"), f.BREAKABLE_SPACE))
        self._in_trees = {
            part for piece in pieces for tree in piece for part in names_in(tree.judgement)
        }
        self._explained: dict[Part, None] = {}
        self._seen: set[Items] = set()

    def under(self, piece: list[Tree]) -> Iterator[Items]:
        """The formulas under the piece that has these nodes."""
        used = [p for tree in piece for p in names_in((*tree.judgement, *tree.side))]
        yield from self._definitions([part for part in used if part.role == "failure"], set())
        fresh = self._unseen(name for tree in piece for name in tree.notes.fresh)
        if names := [item for name in fresh for item in (*self._comma, *name)]:
            yield (*names[len(self._comma) :], *self._fresh)
        here = set(used)
        for tree in piece:
            for formula in self._unseen(self._calculation(tree.notes)):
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
                part.name = _name(family, index, len(parts))

    def _calculation(self, notes: Notes) -> Iterator[Items]:
        """As in the paper, a named context is defined by the equation that calculates it."""
        if notes.equation:
            formula = (*notes.context, *self._equals, *notes.equation)
            context = notes.context[0]
            if isinstance(context, Part) and context.named and context not in self._explained:
                self._explained[context] = None
                formula += (*self._equals, *context.items)
            yield formula
        yield from ((QUAD, *remark) if notes.equation else remark for remark in notes.remarks)

    def _definitions(self, parts: list[Part], here: set[Part]) -> Iterator[Items]:
        for part in parts:  # the list grows
            if part not in self._explained:
                self._explained[part] = None
                parts += (p for p in names_in(part.items) if p in here or p not in self._in_trees)
                between = {"failure": self._colon, "condition": (_WIDE,)}
                yield (part, *between.get(part.role, self._equals), *part.items)

    def _unseen(self, formulas: Iterable[Items]) -> Iterator[Items]:
        for formula in formulas:
            if formula not in self._seen:
                self._seen.add(formula)
                yield formula


_WIDE = Space(r"\quad ", metrics.em())


def hang_of(formula: Items, width: float) -> float:
    """A definition's further lines stand under its equals sign."""
    name = formula[0]
    return (
        name.width if isinstance(name, Part) and name.named else min(14 + (name is QUAD) * 9, width)
    )


def _name(family: str, index: int, count: int) -> str:
    number = f"_{{{index + 1}}}" if count > 1 else ""
    if family == "failure":
        return rf"\drvfailed{{{number}}}"
    if family == "condition":
        return rf"({{\ast}}{number})"
    if count <= len(_FEW.get(family, "")):
        letter = _FEW[family][index]
        return f"{MATH.get(letter, letter)} "
    return f"{MATH.get(family, family)}_{{{index + (family not in _FROM_ZERO)}}}"
