"""A derivation as a figure: its tree, cut into pieces that fit, each with its legend."""

from collections.abc import Collection, Sequence

from derive.core.errors import DeriveError
from derive.core.report import Report, Selection
from derive.core.selectors import numbers_matching
from derive.pretty import LinkMode, Notation
from derive.pretty.names import Names
from export.layout import shown
from export.layout.abridging import abridged
from export.layout.breaking import paragraph
from export.layout.figure import Layout, Piece, Row, Slides, TextLine, height_of_tree, row_of
from export.layout.fitting import HASTY, Fitter
from export.layout.formula import spelt
from export.layout.inference import Inference
from export.layout.medium import Medium
from export.layout.page import Page, require_fit
from export.layout.shown import Extract
from export.layout.trees import Calculations, Emphasis
from export.layout.typesetter import Typesetter

CALCULATIONS = ("telling", "all", "none")
OVERLAYS = ("root", "leaves")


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
    highlight: Collection[str] = (),
    bare_axioms: bool = False,
    overlays: str | None = None,
) -> Layout:
    """The premises of the `folded` nodes are left out. An address must be in the selection.

    The steps that the selectors of `highlight` match are framed. With `overlays`, the steps
    appear one by one, from the root or from the leaves.
    """
    require("links", links, ("compact", "exact"))
    require("calculations", calculations, CALCULATIONS)
    require("overlays", overlays or "root", OVERLAYS)
    selection = report.select(method, node)
    numbers = {x for x in folded if isinstance(x, int)}
    numbers.update(shown.numbers_of(selection, (x for x in folded if isinstance(x, str))))
    framed = numbers_matching(report, selection, highlight)
    extract = shown.extract(selection, depth=depth, folded=numbers, focus=focus, highlighted=framed)
    if framed and framed.isdisjoint(at for at, _ in extract.walk(selection)):
        raise DeriveError("--depth or --fold leaves out every step that --highlight matches")
    fitter = Fitter(
        selection,
        medium,
        page,
        links,
        calculations,
        merge=overlays is None,
        emphasis=Emphasis(framed, bare_axioms),
        notice=report.rules.notice if report.rules else "",
    )
    rows = fitter.fit(extract).rows if page.height is None else abridged(fitter, extract)
    slides = _slides(rows, selection, overlays) if overlays else {}
    title = f"The derivation at node {selection.address}{_after(report)}"
    return Layout(title, page, rows, _system(report), slides)


def judgement_layout(
    report: Report, selection: Selection, medium: Medium, page: Page, links: LinkMode
) -> Layout:
    """Only the conclusion. Nothing in it is named, since it has no legend."""
    node = selection.node
    if not node.ok:
        raise DeriveError(
            f"the judgement at node {selection.address} does not hold, and on its own nothing "
            "would say so: leave out --judgement, and give --depth 1"
        )
    names = Names(node, (node,), set(), links == "exact")
    items = Typesetter(medium)(Notation(node, links, names=names, spelled=True).judgement(node))
    tree = Inference(paragraph(items, medium, page.width, hang=medium.points(6)), "")
    piece = Piece((), tree, page.width, height_of_tree(tree, medium.heights))
    rows = [row_of([piece], medium.heights)]
    require_fit(rows, page, "this judgement")
    title = f"The judgement at node {selection.address}{_after(report)}"
    return Layout(title, page, rows, _system(report), inline=spelt(items))


def _after(report: Report) -> str:
    return f", after step {report.step}" if report.step else ""


def _system(report: Report) -> str:
    """Where an audit would not assume it. A run under recovery goes on under modifiers."""
    others = ("standard", "sharing") if report.step else ("standard", "sharing", "recovery")
    return report.system if report.system in others else ""


def _slides(rows: Sequence[Row | TextLine], selection: Selection, start: str) -> dict[int, Slides]:
    """From the root, a step shows its bar and its premises' conclusions. From the leaves, it shows
    its bar and its own conclusion."""
    trees = [piece.tree for row in rows if isinstance(row, Row) for piece in row.pieces]
    for tree in trees:  # the list grows
        trees += tree.premises
    drawn = {tree.number: tree for tree in trees if tree.number is not None}
    ends = {
        at: at + node.size
        for at, node in enumerate(selection.node.walk(), selection.address.number)
        if at in drawn
    }
    if start == "leaves":
        order = sorted(drawn, key=lambda at: (ends[at], -at))
        return {at: Slides(slide, slide) for slide, at in enumerate(order, 1)}
    slides: dict[int, Slides] = {}
    below: list[int] = []
    last = 1
    for at in sorted(drawn):
        while below and ends[below[-1]] <= at:
            below.pop()
        last += bool(drawn[at].rule or drawn[at].premises)
        slides[at] = Slides(last, slides[below[-1]].bar if below else 1)
        below.append(at)
    return slides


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
