"""A derivation as a figure: its tree, cut into pieces that fit, each with its legend."""

from collections.abc import Collection

from derive.core.errors import DeriveError
from derive.core.report import Report, Selection
from derive.pretty import LinkMode, Notation
from export.layout import shown
from export.layout.abridging import abridged
from export.layout.figure import Layout
from export.layout.fitting import HASTY, Fitter
from export.layout.medium import Medium
from export.layout.page import Page
from export.layout.shown import Extract
from export.layout.trees import Calculations

CALCULATIONS = ("telling", "all", "none")


def derivation_layout(
    report: Report,
    medium: Medium,
    page: Page,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    depth: int | None = None,
    calculations: Calculations = "telling",
    folded: Collection[str | int] = (),
    focus: bool = False,
) -> Layout:
    """The premises of the `folded` nodes are left out. An address must be in the selection."""
    require("links", links, ("compact", "exact"))
    require("calculations", calculations, CALCULATIONS)
    selection = report.select(method, node)
    numbers = {x for x in folded if isinstance(x, int)}
    numbers.update(shown.numbers_of(selection, (x for x in folded if isinstance(x, str))))
    extract = shown.extract(selection, depth=depth, folded=numbers, focus=focus)
    fitter = Fitter(selection, medium, page, links, calculations)
    rows = fitter.fit(extract).rows if page.height is None else abridged(fitter, extract)
    step = f", after step {report.step}" if report.step else ""
    # A run under recovery goes on under modifiers.
    others = ("standard", "sharing") if report.step else ("standard", "sharing", "recovery")
    system = report.system if report.system in others else ""
    return Layout(f"The derivation at node {selection.address}{step}", page, rows, system)


def lay_out(
    selection: Selection,
    notation: Notation,
    medium: Medium,
    page: Page,
    folds: Collection[int] = (),
    calculations: Calculations = "telling",
    *,
    merge: bool = True,
) -> Layout:
    """For a view that has its own names for links. Equal subtrees are drawn once if they `merge`.
    If not, each node has its own inference."""
    fitter = Fitter(selection, medium, page, notation.links, calculations, notation, merge)
    rows = fitter.fit(Extract(folds), effort=HASTY).rows
    return Layout(f"The derivation at node {selection.address}", page, rows)


def require(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise DeriveError(f"{option} cannot be `{value}`: choose from {', '.join(choices)}")
