"""Where the panes stand, and which of them are shown."""

from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from textual.containers import Container
from textual.widget import Widget

from tui.explorer.model.view import View
from tui.explorer.panes.detail import DetailPane, RunPane
from tui.explorer.panes.outline import OutlinePane
from tui.explorer.panes.pane import Pane
from tui.explorer.panes.source import SourcePane

if TYPE_CHECKING:
    from tui.explorer.panes.answer import AnswerPane
    from tui.explorer.panes.proof import ProofPane

P = TypeVar("P", bound=Pane)


class PaneLayout:
    """A pane that the first screen may lack is made when it is first wanted, for a quick start."""

    def __init__(self) -> None:
        self.source, self.outline, self.detail = SourcePane(), OutlinePane(), DetailPane()
        self._made: list[Pane] = [self.source, self.outline, self.detail]
        self._upper = Container(self.source, self.outline, id="upper")
        self._lower = Container(self.detail, id="lower")
        self.widget = Container(self._upper, self._lower, id="rest")

    @cached_property
    def proof(self) -> "ProofPane":
        from tui.explorer.panes.proof import ProofPane

        return self._put(ProofPane(), self.widget.screen, self.widget)

    @cached_property
    def answer(self) -> "AnswerPane":
        from tui.explorer.panes.answer import AnswerPane

        return self._put(AnswerPane(), self._lower, self.detail)

    @cached_property
    def run(self) -> RunPane:
        return self._put(RunPane(), self._lower, self.detail)

    def _put(self, pane: P, parent: Widget, before: Widget) -> P:
        self._made.append(pane)
        parent.mount(pane, before=before)
        return pane

    def derivation(self, view: View) -> Pane:
        return self.proof if view.shown == "tree" else self.outline

    def arrange(self, view: View, zoomed: Pane | None) -> list[Pane]:
        """Shows the panes that the view has, or only the `zoomed` if that is one of them."""
        aside = self.answer if view.answer else self.run if view.session.run else None
        derivation = self.derivation(view)
        panes: list[Pane] = [pane for pane in (self.source, derivation, aside, self.detail) if pane]
        panes = [zoomed] if zoomed and zoomed in panes else panes
        for pane in self._made:
            pane.display = pane in panes
        self._upper.display = self.source in panes or self.outline in panes
        self._lower.display = self.detail in panes or aside in panes
        self.widget.display = self._upper.display or self._lower.display
        self.widget.set_class(view.shown == "tree", "-under-tree")
        self.widget.set_class(aside is not None, "-shared")
        self._lower.set_class(len(panes) == 1, "-zoomed")
        return panes
