"""What a figure shows of a derivation, before it is fitted to a page."""

from collections.abc import Collection, Iterator
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.derivation import Fresh, Node, Sealing, Sum
from derive.core.links import Links
from derive.notation import Notation, calculation
from derive.notation import forms as f
from derive.notation.forms import Form
from derive.support.progress import advance
from derive.support.trampoline import Recursion
from export.latex import metrics
from export.layout.formula import Items, Part, Space, joined, width_of
from export.layout.typesetter import Typesetter

Calculations: TypeAlias = Literal["telling", "all", "none"]
Order: TypeAlias = tuple[float, int]

QUAD = Space(r"\quad ", metrics.em(), 0)
_LABELS = 110  # points for the names of a rule and of a subtree


class Notes(Struct, frozen=True):
    """What stands under a tree about one of its nodes."""

    fresh: tuple[tuple[Order, Items], ...] = ()
    context: Items = ()
    equation: Items = ()  # for `context`
    remarks: tuple[Items, ...] = ()


class Tree:
    """A node of the figure. Equal subtrees are one object."""

    __slots__ = ("is_folded", "judgement", "notes", "premises", "rule", "side", "uses")

    def __init__(
        self,
        rule: str,
        judgement: Items,
        side: Items,
        premises: "tuple[Tree, ...]",
        is_folded: bool,
        notes: Notes,
    ) -> None:
        self.rule = rule
        self.judgement = judgement
        self.side = side
        self.premises = premises
        self.is_folded = is_folded
        self.notes = notes
        self.uses = 0


class Reader:
    """Reads nodes into trees. A side condition that takes too much of `width` goes underneath."""

    def __init__(
        self,
        notation: Notation,
        typeset: Typesetter,
        calculations: Calculations,
        width: float,
    ) -> None:
        self.trees: list[Tree] = []  # each after its premises
        self._n = notation
        self._typeset = typeset
        self._calculations = calculations
        self._width = width
        self._known: dict[object, Tree] = {}
        self._footnotes: dict[Items, Part] = {}

    def read(
        self, node: Node, number: int, depth: int | None, folded: Collection[int]
    ) -> Recursion[Tree]:
        is_folded = bool(node.premises) and (depth == 1 or number in folded)
        premises = []
        for at, premise in () if is_folded else node.numbered_premises(number):
            premises.append((yield self.read(premise, at, depth and depth - 1, folded)))
        judgement = self._typeset(self._n.judgement(node))
        side, notes = self._annotations(node, width_of(judgement))
        key = (node.rule, judgement, side, tuple(premises), is_folded, notes)
        if key not in self._known:
            self.trees.append(self._known.setdefault(key, Tree(*key)))
            advance("reading the derivation, node", len(self.trees))
        self._known[key].uses += 1
        return self._known[key]

    def _annotations(self, node: Node, conclusion: float) -> tuple[Items, Notes]:
        if not (node.conditions or node.steps or node.failure):
            return (), Notes()
        everything = self._calculations == "all"
        is_told = everything or (self._calculations == "telling" and calculation.is_telling(node))
        if node.failure:
            is_told = False  # its sum may be undefined, and an equation would say otherwise
        conditions = self._n.conditions(node)
        checks = [self._typeset(c.form) for c in conditions if c.kind == "check"]
        # A call's products make no sense without the signature that their scalars come from.
        with_lookups = everything or (is_told and node.callee is not None)
        remarks = [c.form for c in conditions if with_lookups and c.kind == "lookup"]
        equation = calculation.equation(self._n, node) if is_told else None
        if equation:
            remarks += _explanations(self._n, node)
        notes = Notes(
            tuple((at, self._typeset(x)) for at, x in self._fresh(node, equation is not None)),
            self._typeset(self._n.context(node.steps[-1].result)) if equation else (),
            self._typeset(equation) if equation else (),
            tuple(map(self._typeset, remarks)),
        )
        return self._side(node, checks, conclusion), notes

    def _side(self, node: Node, checks: list[Items], conclusion: float) -> Items:
        """A failure's mark stands alone: a condition beside it would be taken for what fails."""
        if node.failure:
            reason = self._typeset(prose(node.failure.message))
            return (self._footnote("failure", reason, metrics.glyph("text", "fails")),)
        side = joined(checks, QUAD)
        room = max(self._width / 4, self._width - conclusion - _LABELS)
        return side if width_of(side) <= room else (self._footnote("condition", side, 12),)

    def _footnote(self, role: str, items: Items, width: float) -> Part:
        if items not in self._footnotes:
            mark = width + self._typeset.name_width("∗")
            self._footnotes[items] = Part(role, "", items, mark)
            self._footnotes[items].named = True
        return self._footnotes[items]

    def _fresh(self, node: Node, is_calculated: bool) -> Iterator[tuple[Order, Form]]:
        """Only the links and seals that the reader can see, each with its place in a list."""
        names = self._n.names
        links = [link for c in node.conditions if isinstance(c, Fresh) for link in c.links]
        if links and not is_calculated:
            context = node.conclusion.context
            sets = (
                {x for x in context.coeffects.values() if isinstance(x, Links)} if context else ()
            )
            shown = {link for x in sets for link in self._n.links_of(x)}
            links = [link for link in links if link in shown]
        yield from ((names.rank(link), names.link(link)) for link in links)
        for step in node.steps:
            if isinstance(step, Sealing) and (step.sealed or is_calculated):
                yield (float("inf"), step.seal), names.seal(step.seal)


def _explanations(n: Notation, node: Node) -> Iterator[Form]:
    """The closure and sealing steps, which an equation does not show."""
    for step in node.steps:
        if isinstance(step, Sum):
            for merge in calculation.visible_merges(n, step):
                yield (f.words("closure:"), f.SPACE, calculation.merge_form(n, merge))
        elif isinstance(step, Sealing) and step.sealed:
            yield calculation.sealing_form(n, step)


def prose(message: str) -> Form:
    """A message, with what it has in backquotes set as code."""
    forms: list[Form] = []
    for index, run in enumerate(message.split("`")):
        words = (f.Atom("code" if index % 2 else "text", word) for word in run.split(" "))
        forms += (x for x in f.interleaved(words, f.BREAKABLE_SPACE) if getattr(x, "text", True))
    return tuple(forms)
