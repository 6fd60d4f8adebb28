"""Figures in LaTeX that fit a given width.

`medium` gives the layout its widths, `drawing` turns what comes back into lines of LaTeX by
`formulas` and `styles`, and `document` writes them, with the `macros` of derive.sty.
"""

from collections.abc import Collection

from derive.core.report import Report
from derive.core.selectors import resolve
from derive.pretty import LinkMode
from export.latex import document, styles
from export.latex.drawing import draw
from export.latex.medium import medium_of
from export.layout.derivation import CALCULATIONS, derivation_layout
from export.layout.page import WIDTHS, page_of
from export.layout.trees import Calculations

__all__ = ["CALCULATIONS", "STYLES", "WIDTHS", "to_latex"]

STYLES = tuple(styles.STYLES)


def to_latex(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    style: str = "paper",
    width: str | float = "acmsmall",
    fragment: bool = False,
    depth: int | None = None,
    calculations: Calculations = "telling",
    folded: Collection[int] = (),
    focus: bool = False,
    height: str | float | None = None,
    size: str | float = 9,
    at: str | None = None,
    highlight: Collection[str] = (),
    bare_axioms: bool = False,
) -> str:
    """A derivation as a LaTeX document, or as a `fragment` to input.

    `width` is one of `WIDTHS`, a TeX length, or a number of points. The premises of the nodes whose
    numbers are in `folded` are left out, as are those beyond `depth` levels. `at` and each
    of `highlight` are selectors.
    """
    medium = medium_of(style, size)
    layout = derivation_layout(
        report,
        medium,
        page_of(width, height, medium.points(1)),
        method=method,
        node=resolve(report, at, method, node),
        links=links,
        depth=depth,
        calculations=calculations,
        folded=folded,
        focus=focus,
        highlight=[highlight] if isinstance(highlight, str) else highlight,
        bare_axioms=bare_axioms,
    )
    figure = draw(layout, medium)
    return (document.fragment if fragment else document.document)(
        figure, [f"Made from {report.source.name}."]
    )
