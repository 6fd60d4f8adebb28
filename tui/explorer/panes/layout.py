"""Where the panes stand, and which of them are shown."""

from collections.abc import Callable

from rich.text import Text
from textual.containers import Container
from textual.strip import Strip
from textual.widget import Widget

from tui.explorer.model.view import View
from tui.explorer.panes.answer import AnswerPane
from tui.explorer.panes.detail import DetailPane, ExercisePane, RunPane
from tui.explorer.panes.outline import OutlinePane
from tui.explorer.panes.pane import Pane
from tui.explorer.panes.proof import ProofPane
from tui.explorer.panes.source import SourcePane


class StatusBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[int], Text], id: str) -> None:
        super().__init__(id=id)
        self._draw = draw

    def render_line(self, y: int) -> Strip:
        text, width = self._draw(self.size.width), self.size.width
        text.truncate(width, overflow="ellipsis", pad=True)
        return Strip(text.render(self.app.console), width).apply_style(self.rich_style)


class PaneLayout:
    """Holds every pane, and shows those that the view needs."""

    def __init__(self) -> None:
        self.proof, self.source, self.outline = ProofPane(), SourcePane(), OutlinePane()
        self.answer, self.run, self.detail = AnswerPane(), RunPane(), DetailPane()
        self.exercise = ExercisePane()
        self._upper = Container(self.source, self.exercise, self.outline, id="upper")
        self._lower = Container(self.answer, self.run, self.detail, id="lower")
        self._rest = Container(self._upper, self._lower, id="rest")
        self._panes = (
            self.proof,
            self.source,
            self.exercise,
            self.outline,
            self.answer,
            self.run,
            self.detail,
        )
        for pane in self._panes:
            pane.display = False

    @property
    def widgets(self) -> tuple[Widget, ...]:
        return self.proof, self._rest

    def derivation(self, view: View) -> Pane:
        return self.proof if view.shown == "tree" else self.outline

    def arrange(self, view: View, zoomed: Pane | None) -> list[Pane]:
        """Shows the panes that the view has, or only the `zoomed` if that is one of them."""
        aside = self.answer if view.answer else self.run if view.session.run else None
        derivation = self.derivation(view)
        # Under the tree, a rule as it is stated needs the whole width.
        text = self.exercise if view.workbook else self.source
        beside = None if view.has_hints and view.shown == "tree" else text
        panes: list[Pane] = [pane for pane in (beside, derivation, aside, self.detail) if pane]
        panes = [zoomed] if zoomed and zoomed in panes else panes
        for pane in self._panes:
            pane.display = pane in panes
        self._upper.display = text in panes or self.outline in panes
        self._lower.display = self.detail in panes or aside in panes
        self._rest.display = self._upper.display or self._lower.display
        self._rest.set_class(view.shown == "tree", "-under-tree")
        self._rest.set_class(aside is not None, "-shared")
        self._rest.set_class(view.workbook is not None, "-proving")
        self._lower.set_class(len(panes) == 1, "-zoomed")
        return panes
