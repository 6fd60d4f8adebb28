"""A derivation as a figure: its tree, cut into pieces that fit, each with its legend."""

from collections.abc import Collection

from derive.core.errors import DeriveError
from derive.core.report import Report, Selection
from derive.notation import LinkMode, Notation
from derive.support.collector import collector_paused
from derive.support.trampoline import trampoline
from export.layout import naming, shown
from export.layout.cutting import Room
from export.layout.figure import Layout
from export.layout.medium import Medium
from export.layout.page import Page
from export.layout.pieces import Pieces
from export.layout.trees import Calculations, Reader
from export.layout.typesetter import Typesetter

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
    folds = shown.folds(selection, depth=depth, folded=numbers, focus=focus)
    notation = Notation(selection.root, links)
    layout = lay_out(selection, notation, medium, page, folds, calculations)
    step = f", after step {report.step}" if report.step else ""
    return Layout(layout.title + step, page, layout.rows)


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
    """Equal subtrees are drawn once if they `merge`. If not, each node has its own inference."""
    with collector_paused():
        typeset = Typesetter(medium, digits=len(str(2 * selection.node.size)))
        reader = Reader(notation, typeset, calculations, page.width, merge)
        root = trampoline(reader.read(selection.node, selection.address.number, folds))
        room = Room(page, typeset, root)
        naming.fit_judgements(reader.trees, typeset.parts, room)
        naming.save_names(reader.trees, typeset.parts, room)
        naming.drop_names(reader.trees, typeset.parts, room)
        rows = list(Pieces(reader.trees, room, typeset).rows())
    return Layout(f"The derivation at node {selection.address}", page, rows)


def require(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise DeriveError(f"{option} cannot be `{value}`: choose from {', '.join(choices)}")
