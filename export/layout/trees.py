"""What a figure shows of a derivation, before it is fitted to a page."""

from collections.abc import Container, Iterable, Iterator
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.context import Context
from derive.core.derivation import PROMOTIONS, Fresh, Node, Sealing, Sum
from derive.core.links import Links
from derive.pretty import Notation, calculation
from derive.pretty import doc as f
from derive.pretty.doc import Form
from derive.support.progress import advance
from derive.support.trampoline import Recursion
from export.layout.formula import Items, Part, joined, width_of
from export.layout.glyphs import FAILS
from export.layout.shown import Extract, matters
from export.layout.typesetter import Typesetter
from export.marks import signs_of

Calculations: TypeAlias = Literal["telling", "all", "none"]
Order: TypeAlias = tuple[float, int]

_APART = 3  # variables of a context
_LABELS = 110  # points for the names of a rule and of a subtree


class Notes(Struct, frozen=True):
    """What stands under a tree about one of its nodes."""

    fresh: tuple[tuple[Order, Items], ...] = ()
    context: Items = ()
    equation: Items = ()  # for `context`
    remarks: tuple[Items, ...] = ()


class FigureTree(Struct, eq=False):
    """A node of the figure. Equal subtrees may be one object, with the `number` of the first."""

    rule: str  # or "", for no bar
    marks: tuple[str, ...]
    judgement: Items
    side: Items
    premises: "tuple[FigureTree, ...]"
    is_folded: bool
    notes: Notes
    name: str  # its author's
    number: int
    label: float  # the width of the rule's name
    is_highlighted: bool
    uses: int = 0

    @property
    def shows_premise(self) -> bool:
        """A promotion means nothing without the judgement that it promotes."""
        return self.rule in PROMOTIONS


class Emphasis(Struct, frozen=True):
    """The numbers of the steps to frame, and whether axioms go without their bars."""

    highlighted: Container[int] = ()
    bare_axioms: bool = False


def is_calculated(node: Node, calculations: Calculations) -> bool:
    """Not a failure: its sum may be undefined, and an equation would say otherwise."""
    if node.failure or calculations == "none":
        return False
    return (
        bool(node.steps or node.conditions)
        if calculations == "all"
        else calculation.changes_context(node)
    )


class TreeBuilder:
    """Reads nodes into trees. A side condition that takes too much of `width` goes underneath.

    The nodes whose numbers are `calculated` have their calculations, with all `lookups` if wanted.
    Equal subtrees are one tree if they `merge`. An audit's word on a step stands beside it if it
    `is_said`. So does a dagger for a changed rule, which the `notice` explains.
    """

    def __init__(
        self,
        notation: Notation,
        typeset: Typesetter,
        extract: Extract,
        width: float,
        *,
        calculated: Container[int],
        lookups: bool,
        merge: bool,
        is_said: bool,
        emphasis: Emphasis,
        notice: str,
    ) -> None:
        self.trees: list[FigureTree] = []  # each after its premises
        self._n = notation
        self._typeset = typeset
        self._extract = extract
        self._width = width
        self._calculated = calculated
        self._lookups = lookups
        self._merge = merge
        self._is_said = is_said
        self._emphasis = emphasis
        self._notice = notice
        self.has_notice = False
        self._known: dict[object, FigureTree] = {}
        self._footnotes: dict[Items, Part] = {}

    def read(self, number: int, node: Node) -> Recursion[FigureTree]:
        premises = []
        for premise in self._extract.above(number, node):
            premises.append((yield self.read(*premise)))
        judgement = self._typeset(self._n.judgement(node))
        is_skipped, signs = number in self._extract.skipped, signs_of(node)
        side, notes = self._annotations(node, number, width_of(judgement))
        rule = "" if is_skipped else node.rule
        if self._is_said and (said := self._said(node, rule)):
            side = joined(filter(None, (said, side)), self._typeset.quad)
        if self._notice and rule and node.changed:
            dagger = self._footnote("note", self._typeset(f.words(self._notice)), 0)
            side, self.has_notice = (
                joined(filter(None, ((dagger,), side)), self._typeset.quad),
                True,
            )
        if self._emphasis.bare_axioms and not (node.premises or side or node.marks):
            rule = ""
        if self._is_said and side and not rule:  # there is no bar for it to stand beside
            judgement, side = (*judgement, self._typeset.quad, *side), ()
        is_folded = not self._extract.is_whole(number) or bool(premises and not rule)
        name = node.claim.name if node.claim else ""
        shown = (rule, signs, judgement, side, tuple(premises), is_folded, notes, name)
        is_highlighted = number in self._emphasis.highlighted
        key = (shown, is_highlighted) if self._merge else number
        if key not in self._known:
            label = self._typeset.medium.label(rule, signs) if rule or not self._is_said else 0
            tree = self._known[key] = FigureTree(*shown, number, label, is_highlighted)
            self.trees.append(tree)
            advance("reading the derivation, node", len(self.trees))
        self._known[key].uses += 1
        return self._known[key]

    def _said(self, node: Node, rule: str) -> Items:
        """A step is ours too if the author wrote its conclusion, but no rule."""
        if node.status in ("unproved", "unread"):
            return self._typeset(f.words(f"({node.status})"))
        if rule and (
            node.filled or (node.claim and node.status == "derived" and not node.claim.rule)
        ):
            meaning = self._typeset(f.words("filled in by derive"))
            return (self._footnote("note", meaning, 0),)
        return ()

    def _annotations(self, node: Node, number: int, conclusion: float) -> tuple[Items, Notes]:
        """A failure's mark stands alone: a condition beside it would be taken for what fails."""
        if node.failure:
            reason = self._typeset(prose(node.failure.message))
            mark = self._typeset.medium.atom(FAILS, 0)
            return (self._footnote("failure", reason, mark),), Notes()
        if not (node.conditions or node.steps) or number in self._extract.skipped:
            return (), Notes()
        is_told = number in self._calculated
        conditions = self._n.conditions(node)
        checks = [self._typeset(c.form) for c in conditions if c.kind == "check"]
        # A call's products make no sense without the signature that their scalars come from.
        with_lookups = is_told and (self._lookups or node.callee is not None)
        remarks = [c.form for c in conditions if with_lookups and c.kind == "lookup"]
        equation = calculation.equation(self._n, node) if is_told else None
        if equation:
            remarks += _explanations(self._n, node, self._lookups)
        notes = Notes(
            tuple((at, self._typeset(x)) for at, x in self._fresh(node, equation is not None)),
            self._typeset(self._n.context(node.steps[-1].result)) if equation else (),
            self._typeset(equation) if equation else (),
            tuple(map(self._typeset, remarks)),
        )
        return self._side(checks, conclusion), notes

    def _side(self, checks: list[Items], conclusion: float) -> Items:
        medium = self._typeset.medium
        side = joined(checks, self._typeset.quad)
        room = max(self._width / 4, self._width - conclusion - medium.points(_LABELS))
        if width_of(side) <= room:
            return side
        return (self._footnote("condition", side, medium.points(12)),)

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


def changed_variables(nodes: Iterable[Node]) -> dict[Context, list[str]]:
    """For the contexts of the steps that seal or merge, the variables that the step changes. For
    that of a failed step, those that its message names.

    Where they are many, no line could show them, and the first few stand for all.
    """
    merged: dict[Context, list[str]] = {}
    sealed: dict[Context, list[str]] = {}
    for node in (x for x in nodes if x.naming is None and x.conclusion.context and matters(x)):
        if node.failure:
            quoted = node.failure.message.split("`")[1::2]
            merged[node.context] = [x for x in node.context.types if x in quoted][:_APART]
        for step in () if node.failure else node.steps:
            if isinstance(step, Sealing) and step.sealed:
                contexts = (step.operand, step.result, node.context, node.premises[0].context)
                sealed |= {c: [x for x in step.sealed[:_APART] if x in c.types] for c in contexts}
            elif isinstance(step, Sum) and step.result is node.context and step.closes:
                changed = [x for x in step.result.types if _is_relinked(x, step)]
                merged[step.result] = changed[:_APART]
    return merged | sealed


def _is_relinked(x: str, step: Sum) -> bool:
    """Whether no operand has the variable in the sharing class that it ends in."""
    names = (getattr(c.coeffects.get(x), "name", None) for c in step.operands)
    return getattr(step.result.coeffects[x], "name", None) not in names


def _explanations(n: Notation, node: Node, in_full: bool) -> Iterator[Form]:
    """The closure and sealing steps, which an equation does not show."""
    for step in node.steps:
        if isinstance(step, Sum) and (in_full or (step.closes and matters(node))):
            merges = (calculation.merge_form(n, x) for x in calculation.visible_merges(n, step))
            if said := f.joined(merges, (f.Atom("text", ";"), f.Gap("word", 1))):
                yield (f.words("closure:"), f.SPACE, said)
        elif isinstance(step, Sealing) and step.sealed:
            yield calculation.sealing_form(n, step)


def prose(message: str) -> Form:
    """A message, with what it has in backquotes set as code."""
    forms: list[Form] = []
    for index, run in enumerate(message.split("`")):
        words = (f.Atom("code" if index % 2 else "text", word) for word in run.split(" "))
        forms += (x for x in f.interleaved(words, f.BREAKABLE_SPACE) if getattr(x, "text", True))
    return tuple(forms)
