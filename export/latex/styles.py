"""The four ways to write a proof tree, and the room that each takes."""

from collections.abc import Callable, Sequence
from functools import cache

from msgspec import Struct

from export.latex import metrics
from export.latex.formulas import stacked
from export.latex.letters import spell
from export.layout.inference import Inference
from export.layout.medium import Shape

GAP = 12.0  # between premises


class Style(Struct, frozen=True):
    packages: tuple[str, ...]
    write: Callable[[Inference], list[str]]
    overhangs: bool  # whether a bar spans only the premises' conclusions, or their whole trees
    padding: float  # what a bar adds to the width
    spacing: float  # between a bar and what stands beside it
    row: float  # the height of a level
    levels: int = 34  # more would pass TeX's limit on groups
    premises: int | None = None
    settings: str = ""

    def lines(self, tree: Inference) -> list[str]:
        """With no bar and nothing above it, a judgement is just a formula in every style."""
        return [_formula(tree)] if _is_formula(tree) else self.write(tree)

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


def _name(inference: Inference) -> str:
    return _label(inference.rule)


@cache
def _label(rule: str) -> str:
    return rf"\drvname{{{spell(rule, 'text')[0]}}}"


def _side(inference: Inference) -> str:
    return rf"\drvside{{{stacked(inference.side, 'drvbeside')}}}" if inference.side else ""


def _conclusion(inference: Inference) -> str:
    return stacked(inference.conclusion)


def _after_steps(inference: Inference) -> str:
    return rf"\drvsteps{{}}{{{_conclusion(inference)}}}"


def _is_formula(tree: Inference) -> bool:
    return not (tree.rule or tree.premises)


def _formula(tree: Inference) -> str:
    return _after_steps(tree) if tree.is_folded else _conclusion(tree)


def _above(inference: Inference) -> Sequence[Inference | str]:
    """What stands above the bar: formulas, as LaTeX, and inferences."""
    if inference.is_folded and inference.rule:
        return [r"\drvelided"]
    return [_formula(x) if _is_formula(x) else x for x in inference.premises]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _nested(inference: Inference, head: Callable[[Inference], str], none: str) -> list[str]:
    """`head{premises}{conclusion}`. The layout keeps a tree low enough for this recursion."""
    above: list[str] = []
    for premise in _above(inference):
        if above:
            above.append(r"\drvand")
        above += [premise] if isinstance(premise, str) else _nested(premise, head, none)
    conclusion = _conclusion(inference)
    if not inference.rule:
        return [r"\drvsteps{", *_indented(above), f"}}{{{conclusion}}}"]
    if not above:
        return [f"{head(inference)}{{{none}}}{{{conclusion}}}"]
    return [f"{head(inference)}{{", *_indented(above), f"}}{{{conclusion}}}"]


def _paper(inference: Inference) -> list[str]:
    return _nested(inference, lambda i: rf"\drvrule{{{_name(i)}}}{{{_side(i)}}}", "")


def _mathpartir(inference: Inference) -> list[str]:
    def head(i: Inference) -> str:
        right = f", right={{{_side(i)}}}" if i.side else ""
        return rf"\inferrule*[left={_name(i)}{right}]"

    return _nested(inference, head, " ")


def _postfix(inference: Inference, given: str, infer: Callable[[Inference, int], str]) -> list[str]:
    """The premises, indented, and then the command that concludes from so many."""
    above: list[str] = []
    premises = _above(inference)
    for premise in premises:
        above += [given % premise] if isinstance(premise, str) else _postfix(premise, given, infer)
    return [*_indented(above), infer(inference, len(premises))]


def _ebproof(inference: Inference) -> list[str]:
    def infer(i: Inference, count: int) -> str:
        if not i.rule:
            return rf"\infer[no rule]{{{count}}}{{{_after_steps(i)}}}"
        side = f"[{{{_side(i)}}}]" if i.side else ""
        return rf"\infer[left label={_name(i)}]{{{count}}}{side}{{{_conclusion(i)}}}"

    lines = _indented(_postfix(inference, r"\hypo{%s}", infer))
    return [r"\begin{prooftree}", *lines, r"\end{prooftree}"]


def _bussproofs(inference: Inference) -> list[str]:
    def infer(i: Inference, count: int) -> str:
        arity = ("Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary")[count]
        if not i.rule:
            return rf"\noLine\{arity}InfC{{${_after_steps(i)}$}}"
        labels = rf"\LeftLabel{{{_name(i)}}}" + (rf"\RightLabel{{{_side(i)}}}" if i.side else "")
        axiom = "" if count else r"\AxiomC{}"
        return rf"{axiom}{labels}\{arity}InfC{{${_conclusion(i)}$}}"

    return [*_postfix(inference, r"\AxiomC{$%s$}", infer), r"\bottomAlignProof\DisplayProof"]


_EBPROOF = r"""\ebproofset{center=false, separation=12pt, label separation=3pt, rule margin=2pt,
  template={$\inserttext$}, left label template={\inserttext},
  right label template={\inserttext}}%"""
_BUSSPROOFS = r"\def\defaultHypSeparation{\hskip8pt}\def\ScoreOverhang{2pt}\def\labelSpacing{3pt}%"
_MATHPARTIR = r"\def\LeftTirName#1{#1}\def\RightTirName#1{#1}%"

STYLES = {
    "paper": Style((), _paper, overhangs=False, padding=0, spacing=3, row=14),
    "ebproof": Style(
        ("ebproof",), _ebproof, overhangs=True, padding=0, spacing=3, row=14.5, settings=_EBPROOF
    ),
    "bussproofs": Style(
        ("bussproofs",),
        _bussproofs,
        overhangs=True,
        padding=4,
        spacing=3,
        row=14.5,
        premises=5,
        settings=_BUSSPROOFS,
    ),
    "mathpartir": Style(
        ("mathpartir",),
        _mathpartir,
        overhangs=False,
        padding=5.8,
        spacing=2.6,
        row=16,
        levels=20,
        settings=_MATHPARTIR,
    ),
}
