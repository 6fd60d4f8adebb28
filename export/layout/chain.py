"""A run as the paper's chain of configurations."""

from collections.abc import Iterator, Mapping, Set
from itertools import accumulate, islice, pairwise

from derive.core.errors import count
from derive.core.run import Run, Step
from derive.pretty import Notation
from derive.pretty import doc as f
from derive.pretty.doc import Form, Script
from derive.support.progress import advance
from export.layout.breaking import paragraph
from export.layout.figure import Layout, TextLine, text_of
from export.layout.formula import Items, kern, spelt, width_of
from export.layout.glyphs import RuleLabel
from export.layout.medium import Medium
from export.layout.page import Page, fits, height_of, largest, too_tall
from export.layout.redexes import RunTerms
from export.layout.typesetter import Typesetter

_LISTED = 12
_SHARE = 0.08  # of a figure with a height, at first, for one term or memory
_LEAST = 0.3  # of a line, for the same
_BEFORE_BAR = f.Gap("none", -2)


def chain_layout(
    run: Run, medium: Medium, page: Page, *, focus: bool = False, first: int = 0
) -> Layout:
    """The steps that `run` has taken since configuration `first`: each with its rule, and with what
    it did to memory. The next redex is underlined, and … stands for a term that has not changed.

    With `focus` there are only the last step and those that seal or freeze a reference. Those are
    also the last to go if the page has too little height.
    """
    chain = _Chain(run, medium, page.width, first)
    last = [step.number for step in run.steps[-1:]]
    steps = [*last, *chain.notable, *(() if focus else range(1, len(run.steps)))]
    steps = [n for n in dict.fromkeys(steps) if n > first]
    rows = list(chain.rows(steps)) if page.height is None else _abridged(chain, steps, page)
    return Layout("The chain of configurations", page, rows)


def _abridged(chain: "_Chain", steps: list[int], page: Page) -> list[TextLine]:
    """Terms are cut short only if the whole does not fit, and then no more than they must be."""
    lines = int(min(page.height or 0, 1e6) / chain.medium.heights.line) + 1

    def rows(shown: int, length: float) -> list[TextLine]:
        return list(islice(chain.rows(steps[: shown + 1], length * page.width), lines + 1))

    def holds(shown: int, length: float) -> bool:
        return fits(height_of(rows(shown, length)), page)

    if len(steps) <= lines and holds(len(steps), 2 * lines):
        return rows(len(steps), 2 * lines)
    length = next((x for x in (max(lines * _SHARE, _LEAST), _LEAST) if holds(0, x)), None)
    if length is None:
        least = list(chain.rows(steps[:1], _LEAST * page.width))
        raise too_tall(page, height_of(least), "even the first and the last configuration")
    shown = largest(lambda n: holds(n, length), len(steps) - 1)
    return rows(shown, length + largest(lambda n: holds(shown, length + n / 2), 2 * lines) / 2)


class _Chain:
    def __init__(self, run: Run, medium: Medium, width: float, first: int) -> None:
        self._first = first
        self.medium = medium
        self._run = run
        self._width = width
        self._n = Notation(run.first.select().root, whole=False)
        self._typeset = Typesetter(medium)
        start = self._n.write(run.configuration(0))
        self._has_memory = _memory_in(start) is not None
        self._letter = getattr(start, "letter", None) or "e"
        self._memories = [0, *accumulate(int(bool(step.written)) for step in run.steps)]
        self._sealed: list[Set[str]] = [frozenset(), *(step.sealed for step in run.steps)]
        self.notable = [s.number for s in run.steps if s.frozen or self._newly_sealed(s)]
        self._label = max((medium.label(step.rule) for step in run.steps[first:]), default=0)
        self._indent = width_of(self._typeset(f.relation("→"))) + self._label
        if self._indent > width / 3:
            self._indent = 0

    def rows(self, steps: list[int], most: float | None = None) -> Iterator[TextLine]:
        """After steps that are left out, the memory is given in full."""
        terms = RunTerms(self._run, self._n, Typesetter(self.medium, most=most), most)
        first = self._first
        yield from self._row(terms, kern(self._indent), first, self._memory(first), ())
        for before, n in pairwise((first, *sorted(steps))):
            advance("writing the chain, step", n, len(self._run.steps))
            step = self._run.steps[n - 1]
            if n > before + 1:
                yield self._gap(n - before - 1)
            memory = self._memory(n) if n > before + 1 else self._change(step)
            remarks = _remarks({"sealed": self._newly_sealed(step), "imm": set(step.frozen)})
            yield from self._row(terms, self._arrow(step), n, memory, remarks)

    def _newly_sealed(self, step: Step) -> Set[str]:
        return step.sealed - self._sealed[step.number - 1]

    def _row(
        self, terms: RunTerms, head: Items, n: int, memory: Form, remarks: Form
    ) -> Iterator[TextLine]:
        typeset = terms.typeset
        items = (*head, *typeset(self._named(n)), *terms.next(n), *typeset(memory))
        if remarks:
            items += (typeset.wide(-2), *typeset(remarks))
        heights = self.medium.heights
        hang = self._indent + width_of(typeset(self._named(self._first)))
        hang = hang if hang < self._width / 3 else max(self._indent, self.medium.points(12))
        return text_of(
            paragraph(items, self.medium, self._width, hang=hang), heights, heights.close / 2
        )

    def _gap(self, steps: int) -> TextLine:
        said = self._typeset(
            (f.SPACE, f.symbol("⋯"), f.SPACE, f.words(f"{count(steps, 'step')} left out"))
        )
        heights = self.medium.heights
        return TextLine(spelt((*kern(self._label), *said)), heights.line, heights.close / 2)

    def _arrow(self, step: Step) -> Items:
        """The rules' names are boxed to one width, so that the arrows stand in a column."""
        return (
            RuleLabel(step.rule, self._label + self.medium.points(0.1)),
            *self._typeset(f.relation("→", None)),
        )

    def _named(self, n: int) -> Form:
        name = Script(f.meta(self._letter), sub=f.number(n))
        memory = (f.symbol("|"), self._mu(n)) if self._has_memory else ()
        return (name, *memory, f.relation("=", None))

    def _mu(self, n: int) -> Script:
        return Script(f.meta("μ"), sub=f.number(self._memories[n]))

    def _memory(self, n: int) -> Form:
        memory = self._has_memory and _memory_in(self._n.write(self._run.configuration(n)))
        return (_BEFORE_BAR, f.symbol("|"), memory) if memory else ()

    def _change(self, step: Step) -> Form:
        """The new memory in terms of the one before: μ ∪ {w ↦ o}, or μ^{x.f=v}."""
        if not self._has_memory:
            return ()
        before = self._mu(step.number - 1)
        memory: Form = before
        if step.written:
            if step.rule == "new":
                memory = (memory, f.operator("∪", 2), f.braced(*self._entry(step)))
            else:
                memory = Script(f.meta("μ"), before.sub, self._n.write(step.redex))
        return (_BEFORE_BAR, f.symbol("|"), memory)

    def _entry(self, step: Step) -> tuple[Form, ...]:
        return (f.variable(str(step.reference)), f.relation("↦", None), self._n.write(step.written))


def _memory_in(configuration: Form) -> Form | None:
    """What follows the bar, in a calculus whose configurations have one."""
    if isinstance(configuration, tuple) and configuration[-2:-1] == (f.symbol("|"),):
        return configuration[-1]
    return None


def _remarks(changes: Mapping[str, Set[str]]) -> Form:
    said = (
        (_listed(references), f.BREAKABLE_SPACE, f.words(f"now {what}"))
        for what, references in changes.items()
        if references
    )
    return f.joined(said, (f.Atom("text", ";"), f.BREAKABLE_SPACE))


def _listed(references: Set[str]) -> Form:
    names = [f.variable(x) for x in sorted(references, key=lambda x: (len(x), x))]
    return f.joined(names if len(names) <= _LISTED else (*names[:_LISTED], f.symbol("…")))
