"""The room that things take in a terminal, in columns and lines."""

from collections.abc import Callable, Sequence

from rich.text import Text

from derive.pretty.doc import Atom
from export.layout.glyphs import TREE, TREES
from export.layout.medium import Heights, Shape, Stacking
from export.marks import beside_failure
from export.safe import cells, printable
from export.terminal import grid

BESIDE = 2  # columns between a rule's name and a side condition

_COLUMN = 4.7  # points: a letter of 9pt type
_ROOMY = 60  # columns; in fewer, a rule's name stands in the end of its bar
_GAPS = {"em": 2, "premises": grid.GAP}
_LETTERS = {TREE: "D", TREES: "Ds"}  # few terminals have a script 𝒟


class Terminal:
    """`spell` gives text as the terminal will show it, which in ASCII may be longer."""

    has_scripts = False
    most_levels = 16
    most_premises = None
    stacks: Stacking = "nothing"
    heights = Heights(line=1, bar=1, axiom=0, dots=1, apart=1, close=1)

    def __init__(self, columns: int, spell: Callable[[str], str] = str) -> None:
        self.columns = columns
        self.spell = spell
        self.insets = columns < _ROOMY

    def text(self, atom: Atom) -> str:
        return self.spell(printable(_LETTERS.get(atom, atom.text)).replace("\n", " "))

    def name(self, rule: str, signs: Sequence[str]) -> tuple[str, str]:
        """A rule's name, cut if it must be, and its signs."""
        said = self.spell(beside_failure(signs))
        name = Text(self.text(Atom("text", rule)))
        room = self.columns - cells(said) - (10 if "invalid" in signs else 3 if said else 2)
        if name.cell_len > room:
            name.truncate(max(0, room - cells(self.spell("…"))))
            name.append(self.spell("…"))
        return name.plain, said

    def points(self, points: float) -> float:
        return round(points / _COLUMN)

    def atom(self, atom: Atom, level: int) -> float:
        return cells(self.text(atom))

    def gap(self, size: str, level: int) -> float:
        return _GAPS.get(size, 1)

    def implied(self, symbol: str) -> str | None:
        return None

    def label(self, rule: str, marks: Sequence[str] = ()) -> float:
        return cells(" ".join(filter(None, self.name(rule, marks))))

    def shape(self, above: Shape, conclusion: float, label: float, side: float) -> Shape:
        left, span, right = map(round, above)
        beside = round(label + (side and BESIDE + side))
        if self.insets and not conclusion:
            beside = 0  # it takes no room from the conclusion
        return grid.shape((left, span, right), round(conclusion), beside, self.insets)
