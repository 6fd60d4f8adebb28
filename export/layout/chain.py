"""A run as the paper's chain of configurations."""

from collections.abc import Iterator, Set

from derive.core.run import Run, Step
from derive.notation import Notation
from derive.notation import forms as f
from derive.notation.forms import Form, Script
from derive.support.collector import collector_paused
from derive.support.progress import advance
from export.layout.breaking import paragraph
from export.layout.figure import Layout, Text
from export.layout.formula import Items, kern, width_of
from export.layout.glyphs import Label
from export.layout.medium import Medium
from export.layout.page import Page
from export.layout.typesetter import Typesetter

_DEPTH = 40  # levels shown around the redex: a deep recursion would take quadratic room
_LISTED = 12
_BEFORE_BAR = f.Gap("none", -2)


def chain_layout(run: Run, medium: Medium, page: Page) -> Layout:
    """The steps that `run` has taken: each with its rule, and with what it did to memory."""
    with collector_paused():
        lines = list(_Chain(run, medium, page.width).lines())
    return Layout("The chain of configurations", page, lines)


class _Chain:
    def __init__(self, run: Run, medium: Medium, width: float) -> None:
        self._medium = medium
        self._run = run
        self._width = width
        self._n = Notation(run.first.select().root, whole=False)
        self._typeset = Typesetter(medium)
        first = self._n.write(run.configuration(0))
        self._memory = _memory_in(first)
        self._letter = getattr(first, "letter", None) or "e"
        self._memories = 0
        self._label = max((medium.label(step.rule) for step in run.steps), default=0)

    def lines(self) -> Iterator[Text]:
        indent = width_of(self._typeset(f.relation("→"))) + self._label
        if indent > self._width / 3:
            indent = 0
        start = self._memory and (_BEFORE_BAR, f.symbol("|"), self._memory)
        yield from self._row(kern(indent), indent, (self._named(0), self._term(0), start or ()), ())
        before: Set[str] = frozenset()
        for step in self._run.steps:
            advance("writing the chain, step", step.number, len(self._run.steps))
            change = self._change(step)  # before the name, which has the new memory's number
            right = (self._named(step.number), self._term(step.number), change)
            yield from self._row(self._arrow(step), indent, right, _remarks(step, before))
            before = step.sealed

    def _row(self, head: Items, indent: float, form: Form, remarks: Form) -> Iterator[Text]:
        items = (*head, *self._typeset(form))
        if remarks:
            items += (self._typeset.wide(-2), *self._typeset(remarks))
        heights = self._medium.heights
        hang = min(indent + width_of(self._typeset(self._named(0))), self._width / 3)
        for index, line in enumerate(paragraph(items, self._medium, self._width, hang=hang)):
            yield Text(line, heights.line, 0 if index else heights.close / 2)

    def _arrow(self, step: Step) -> Items:
        """The rules' names are boxed to one width, so that the arrows stand in a column."""
        return (
            Label(step.rule, self._label + self._medium.points(0.1)),
            *self._typeset(f.relation("→", None)),
        )

    def _named(self, n: int) -> Form:
        name = Script(f.meta(self._letter), sub=f.number(n))
        memory = (f.symbol("|"), self._mu()) if self._memory else ()
        return (name, *memory, f.relation("=", None))

    def _mu(self) -> Script:
        return Script(f.meta("μ"), sub=f.number(self._memories))

    def _term(self, n: int) -> Form:
        e, is_whole = self._run.term(n, depth=_DEPTH)
        dots, gap = f.symbol("⋯"), f.BREAKABLE_SPACE
        return self._n.write(e) if is_whole else (dots, gap, self._n.write(e), gap, dots)

    def _change(self, step: Step) -> Form:
        """The new memory in terms of the one before: μ ∪ {w ↦ o}, or μ^{x.f=v}."""
        if not self._memory:
            return ()
        memory: Form = self._mu()
        if step.written:
            if step.rule == "new":
                memory = (memory, f.operator("∪", 2), f.braced(*self._entry(step)))
            else:
                memory = Script(f.meta("μ"), self._mu().sub, self._n.write(step.redex))
            self._memories += 1
        return (_BEFORE_BAR, f.symbol("|"), memory)

    def _entry(self, step: Step) -> tuple[Form, ...]:
        return (f.code(str(step.reference)), f.relation("↦", None), self._n.write(step.written))


def _memory_in(configuration: Form) -> Form | None:
    """What follows the bar, in a calculus whose configurations have one."""
    if isinstance(configuration, tuple) and configuration[-2:-1] == (f.symbol("|"),):
        return configuration[-1]
    return None


def _remarks(step: Step, before: Set[str]) -> Form:
    changes = {"sealed": step.sealed - before, "imm": set(step.frozen)}
    said = (
        (_listed(references), f.BREAKABLE_SPACE, f.words(f"now {what}"))
        for what, references in changes.items()
        if references
    )
    return f.joined(said, (f.Atom("text", ";"), f.BREAKABLE_SPACE))


def _listed(references: Set[str]) -> Form:
    names = [f.code(x) for x in sorted(references, key=lambda x: (len(x), x))]
    return f.joined(names if len(names) <= _LISTED else (*names[:_LISTED], f.symbol("…")))
