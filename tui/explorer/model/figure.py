"""The selected subderivation as a figure, and the command that makes the same one."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from derive.core import selectors
from derive.core.audit import Derivation
from derive.core.errors import DeriveError
from derive.core.report import Report
from tui.explorer.model.view import View
from tui.exporting import Made, Request, command_line, make


class ExportChoices(Struct, frozen=True):
    """The choices of the last export, which the next one begins with."""

    format: str = "tex"
    style: str = "paper"
    width: str = "acmsmall"
    height: str = ""
    focus: bool = False
    fragment: bool = False
    omits_folded: bool = True
    by_selector: bool = True  # `--at` in place of `--node`
    as_drawn: bool = False  # the tree that is on screen, in place of the selected one


class Excerpt(Struct, frozen=True):
    """A subderivation less the premises of some of its nodes, as addresses."""

    node: str
    folds: tuple[str, ...]


class ExportTarget:
    """What could be exported of the view as it is now. It outlasts a change of the view.

    `drawn` is the tree on screen, if there is one: its root, and the nodes that stand under dots.
    """

    def __init__(self, view: View, drawn: tuple[int, Iterable[int]] | None = None) -> None:
        document, file = view.document, view.session.file
        if document.address(view.cursor) is None:
            raise DeriveError("this error has no derivation to typeset")
        self.selected = _excerpt(view, view.cursor, view.folds.folded)
        self.drawn = _excerpt(view, *drawn) if drawn else None
        self._file, part = file.argument, document.part(view.cursor)
        is_one_of_several = part.picked is not None and len(document.trees) > 1
        self._report = part if is_one_of_several else document.report
        self._request = Request(
            **file.calculus,
            line=_line(document.report, part.picked, document.file) if is_one_of_several else None,
            filled=_filled(part),
            step=view.session.step if view.session.run else None,
            links=view.links if view.has_links else "compact",
        )
        self._no_command = ""  # the reason, if no command makes the figure
        if is_one_of_several and self._request.line is None:
            self._no_command = "no command picks this derivation: it has no line of its own"
        if part.rules and not (file.calculus.get("rules") or part.audit):
            self._no_command = (
                "no command makes this figure: `derive audit --save` saves the program"
            )
        self._selection = part.select(node=self.selected.node)
        # A number changes when the program does, and a selector seldom.
        is_root = self._selection.address.number == 1
        self.selector = None if is_root else selectors.stable_selector(part, self._selection)
        if book := view.workbook:
            self._file = str(book.path)
            if view.is_unsaved or book.path is None:
                self._no_command = "no command makes this figure until the derivation is saved"

    @property
    def stem(self) -> str:
        """For the name of a file."""
        request = self._request
        step = None if request.step is None else f"step{request.step}"
        line = request.line and request.line.rpartition(":")[2]
        node = self.selected.node.removesuffix(":1").replace(":", "-")
        return "".join(f"-{part}" for part in (line, step, node != "1" and node) if part)

    def request(self, choices: ExportChoices) -> Request:
        cut = self.drawn if self.drawn and choices.as_drawn else self.selected
        at = self.selector if choices.by_selector and cut is self.selected else None
        return replace(
            self._request,
            method=self._selection.address.method if at else None,
            node=None if at or cut.node == "1" else cut.node,
            at=at,
            fold=cut.folds if choices.omits_folded or cut is self.drawn else (),
            focus=choices.focus,
            style=choices.style,
            width=choices.width,
            height=choices.height or None,
            fragment=choices.fragment,
        )

    def make(self, choices: ExportChoices) -> Made:
        """This may take long."""
        return make(self._report, choices.format, self.request(choices))

    def command(self, choices: ExportChoices, out: str) -> str:
        if self._no_command:
            raise DeriveError(self._no_command)
        return command_line(self._file, out, choices.format, self.request(choices))


def _filled(report: Report) -> str | None:
    """The value of `--filled`, unless it is the default."""
    if report.audit is None or report.hides_filled == report.audit.has_holes:
        return None
    return "hide" if report.hides_filled else "show"


def _excerpt(view: View, root: int, folded: Iterable[int]) -> Excerpt:
    """The root's own fold does not count, or there would be no figure; nor does one in another."""
    document, folds = view.document, []
    hidden, end = root + 1, document.end(root)
    for item in sorted(folded):
        if hidden <= item < end:
            folds.append(str(document.address(item)))
            hidden = document.end(item)
    return Excerpt(str(document.address(root)), tuple(folds))


def _line(report: Report, derivation: Derivation | None, file: str) -> str | None:
    """What `--line` takes to pick a derivation."""
    assert derivation
    name = derivation.source.name
    places = (
        f"{'' if name == file else f'{name}:'}{claim.line}" for claim in derivation.judgements
    )
    return next((place for place in places if report.at_line(place).picked is derivation), None)
