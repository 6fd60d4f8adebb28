"""The panes under the outline: the selected node, and a run's configuration."""

from rich.text import Text

from derive.core.errors import count
from export.safe import printable
from tui.explorer.drawing.detail import BRIEF, detail_lines
from tui.explorer.drawing.run import run_lines
from tui.explorer.model.view import View
from tui.explorer.panes.pane import StaticPane


class DetailPane(StaticPane):
    extent = BRIEF

    def subject(self, view: View) -> object:
        return view.session, view.cursor, view.shown, self.extent

    def make_lines(self, view: View) -> list[Text]:
        document, item = view.document, view.cursor
        if address := document.address(item):
            title = (
                f"Node {address}{f' of {document.title(item)}' if document.report.audit else ''}"
            )
        elif item in document.claims:
            title = "Claim"
        else:
            title = "Note" if document.problems[item].code == "note" else "Error"
        self.border_title = Text(printable(title))
        return detail_lines(view, self.columns, self.palette, self.extent)

    def arrange_lines(self, view: View) -> None:
        super().arrange_lines(view)
        hidden = self.virtual_size.height - self.size.height
        more = f"{count(hidden, 'more line')}: z" if hidden > 0 and self.extent is BRIEF else ""
        self.border_subtitle = more


class RunPane(StaticPane):
    def subject(self, view: View) -> object:
        return view.session

    def make_lines(self, view: View) -> list[Text]:
        run = view.session.run
        if run is None:
            return []
        of = "" if run.outcome == "limit" else f" of {len(run.steps):,}"
        self.border_title = f"Run: step {view.session.step:,}{of}"
        forward = "" if view.session.has_ended else "  . forward  ) next seal"
        self.border_subtitle = f", back{forward}  esc leave"
        return run_lines(view, run, self.columns, self.palette)
