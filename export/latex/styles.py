"""The four ways to write a proof tree, and the room that each takes."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import inf
from typing import Literal

from msgspec import Struct

from export.latex import metrics
from export.latex.formulas import judgements, stacked
from export.latex.letters import spell
from export.layout.figure import Slides
from export.layout.inference import Inference
from export.layout.medium import Shape

GAP = 12.0  # between premises


class Style(Struct, frozen=True):
    packages: tuple[str, ...]
    write: "Callable[[TreeWriter, Inference], list[str]]"
    overhangs: bool  # whether a bar spans only the premises' conclusions, or their whole trees
    padding: float  # what a bar adds to the width
    spacing: float  # between a bar and what stands beside it
    row: float  # the height of a level
    levels: int = 34  # more would pass TeX's limit on groups
    premises: int | None = None

    def shape(
        self, above: Shape, conclusion: float, name: float, side: float, scale: float
    ) -> Shape:
        """Of an inference, where `above` is that of its premises in a row."""
        left, span, right = above if self.overhangs else (0, sum(above), 0)
        bar = (max(span, conclusion) + self.padding * scale) / 2
        left = max(left + span / 2, bar + self.spacing * scale + name)
        right = max(right + span / 2, bar + (side and self.spacing * scale + side))
        return left - conclusion / 2, conclusion, right - conclusion / 2


@cache
def name_width(rule: str) -> float:
    return metrics.glyph("name", "()") + sum(metrics.glyph("name", c) for c in rule)


class TreeWriter:
    """Writes trees as lines of LaTeX. The layout keeps a tree low enough for its recursion.

    A node that has `slides` is hidden before them.
    """

    def __init__(self, style: Style, slides: Mapping[int, Slides]) -> None:
        self._style = style
        self._slides = slides

    def lines(self, tree: Inference) -> list[str]:
        """With no bar and nothing above it, a judgement is just a formula in every style."""
        return [self._formula(tree)] if _is_formula(tree) else self._style.write(self, tree)

    def paper(self, tree: Inference) -> list[str]:
        bar = self._slide(tree, "bar")
        head = rf"\drvbarfrom{{{bar}}}" * bool(bar) + rf"\drvrule{{{self._name(tree)}}}"
        return self._nested(tree, f"{head}{{{self._side(tree)}}}", self.paper, "")

    def mathpartir(self, tree: Inference) -> list[str]:
        right = f", right={{{self._side(tree)}}}" if tree.side else ""
        head = rf"\inferrule*[left={self._name(tree)}{right}]"
        return self._nested(tree, head, self.mathpartir, " ")

    def ebproof(self, tree: Inference) -> list[str]:
        def infer(step: Inference, count: int) -> str:
            if not step.rule:
                return rf"\infer[no rule]{{{count}}}{{{self._after_steps(step)}}}"
            side = f"[{{{self._side(step)}}}]" if step.side else ""
            head = rf"\infer[left label={self._name(step)}]{{{count}}}{side}"
            return f"{head}{{{self._conclusion(step)}}}"

        lines = _indented(self._postfix(tree, (r"\hypo{", "}"), infer))
        return [r"\begin{prooftree}", *lines, r"\end{prooftree}"]

    def bussproofs(self, tree: Inference) -> list[str]:
        def infer(step: Inference, count: int) -> str:
            arity = ("Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary")[count]
            if not step.rule:
                return rf"\noLine\{arity}InfC{{${self._after_steps(step)}$}}"
            labels = rf"\LeftLabel{{{self._name(step)}}}"
            labels += rf"\RightLabel{{{self._side(step)}}}" if step.side else ""
            axiom = "" if count else r"\AxiomC{}"
            return rf"{axiom}{labels}\{arity}InfC{{${self._conclusion(step)}$}}"

        lines = self._postfix(tree, (r"\AxiomC{$", "$}"), infer)
        return [*lines, r"\bottomAlignProof\DisplayProof"]

    def _nested(
        self, tree: Inference, head: str, write: Callable[[Inference], list[str]], none: str
    ) -> list[str]:
        """`head{premises}{conclusion}`, with `none` for the premises of an axiom."""
        above, conclusion = self._above(tree, write), self._conclusion(tree)
        if not tree.rule:
            return [r"\drvsteps{", *_indented(above), f"}}{{{conclusion}}}"]
        if not above:
            return [f"{head}{{{none}}}{{{conclusion}}}"]
        return [f"{head}{{", *_indented(above), f"}}{{{conclusion}}}"]

    def _above(self, tree: Inference, write: Callable[[Inference], list[str]]) -> list[str]:
        """All that stands above the bar, as one formula."""
        if tree.is_folded and tree.rule:
            return [from_slide(self._slide(tree, "bar"), r"\drvelided")]
        lines: list[str] = []
        for index, premise in enumerate(tree.premises):
            lines += [r"\drvbelow" if index in tree.breaks else r"\drvand"] if index else ()
            lines += [self._premise(premise, tree)] if _is_formula(premise) else write(premise)
        return [r"\drvstacked{", *_indented(lines), "}"] if self._is_stacked(tree) else lines

    def _postfix(
        self, tree: Inference, given: tuple[str, str], infer: Callable[[Inference, int], str]
    ) -> list[str]:
        """The premises, indented, and then the command that concludes from so many.

        These packages cannot stack premises, so a stack is `given` to them as one formula.
        """
        start, end = given
        if self._is_stacked(tree) or (tree.is_folded and tree.rule):
            lines = self._above(tree, self.paper)
            lines[0] = start + lines[0]
            lines[-1] += end
            return [*_indented(lines), infer(tree, 1)]
        lines = []
        for premise in tree.premises:
            if _is_formula(premise):
                lines.append(start + self._premise(premise, tree) + end)
            else:
                lines += self._postfix(premise, given, infer)
        return [*_indented(lines), infer(tree, len(tree.premises))]

    def _is_stacked(self, tree: Inference) -> bool:
        return bool(tree.breaks) or len(tree.premises) > (self._style.premises or inf)

    def _premise(self, premise: Inference, of: Inference) -> str:
        """A subtree's name appears with the bar under it."""
        slide = self._slide(of, "bar") if premise.number is None else None
        return from_slide(slide, self._formula(premise))

    def _formula(self, tree: Inference) -> str:
        return self._after_steps(tree) if tree.is_folded else self._conclusion(tree)

    def _after_steps(self, tree: Inference) -> str:
        steps = rf"\drvsteps{{}}{{{self._conclusion(tree)}}}"
        return from_slide(self._slide(tree, "conclusion"), steps)

    def _conclusion(self, tree: Inference) -> str:
        tex = judgements(tree.conclusion)
        tex = rf"\drvhighlight{{{tex}}}" if tree.is_highlighted else tex
        return from_slide(self._slide(tree, "conclusion"), tex)

    def _name(self, tree: Inference) -> str:
        return from_slide(self._slide(tree, "bar"), rule_name(tree.rule))

    def _side(self, tree: Inference) -> str:
        if not tree.side:
            return ""
        side = rf"\drvside{{{stacked(tree.side, 'drvbeside')}}}"
        return from_slide(self._slide(tree, "bar"), side)

    def _slide(self, tree: Inference, part: Literal["bar", "conclusion"]) -> int | None:
        slides = None if tree.number is None else self._slides.get(tree.number)
        return None if slides is None else slides.bar if part == "bar" else slides.conclusion


def from_slide(slide: int | None, tex: str) -> str:
    return rf"\drvfrom{{{slide}}}{{{tex}}}" if slide and slide > 1 else tex


@cache
def rule_name(rule: str) -> str:
    return rf"\drvname{{{spell(rule, 'text')[0]}}}"


def _is_formula(tree: Inference) -> bool:
    return not (tree.rule or tree.premises)


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


STYLES = {
    "paper": Style((), TreeWriter.paper, overhangs=False, padding=0, spacing=3, row=14),
    "ebproof": Style(
        ("ebproof",), TreeWriter.ebproof, overhangs=True, padding=0, spacing=3, row=14.5
    ),
    "bussproofs": Style(
        ("bussproofs",),
        TreeWriter.bussproofs,
        overhangs=True,
        padding=4,
        spacing=3,
        row=14.5,
        premises=5,
    ),
    "mathpartir": Style(
        ("mathpartir",),
        TreeWriter.mathpartir,
        overhangs=False,
        padding=5.8,
        spacing=2.6,
        row=16,
        levels=20,
    ),
}
