"""Each kind of figure, laid out for LaTeX and drawn."""

from collections.abc import Collection, Sequence

from derive.core.report import Report
from derive.core.run import Run
from derive.notation import LinkMode
from derive.notation.template import Rule
from export.latex.drawing import draw
from export.latex.figure import Figure
from export.latex.medium import medium_of
from export.layout.chain import chain_layout
from export.layout.derivation import derivation_layout
from export.layout.page import page_of
from export.layout.rules import rules_layout
from export.layout.trees import Calculations


def derivation_figure(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    style: str = "paper",
    width: str | float = "acmsmall",
    depth: int | None = None,
    calculations: Calculations = "telling",
    folded: Collection[str | int] = (),
    focus: bool = False,
) -> Figure:
    medium = medium_of(style)
    layout = derivation_layout(
        report,
        medium,
        page_of(width),
        method=method,
        node=node,
        links=links,
        depth=depth,
        calculations=calculations,
        folded=folded,
        focus=focus,
    )
    return draw(layout, medium.style)


def chain_figure(run: Run, *, width: str | float = "acmsmall") -> Figure:
    medium = medium_of("paper")
    return draw(chain_layout(run, medium, page_of(width)), medium.style)


def rules_figure(
    groups: Sequence[tuple[str, Sequence[Rule]]],
    *,
    style: str = "paper",
    width: str | float = "acmsmall",
) -> Figure:
    medium = medium_of(style)
    return draw(rules_layout(groups, medium, page_of(width)), medium.style)
