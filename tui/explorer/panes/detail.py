"""The panes of plain text: the selected node, an exercise, and a run's configuration."""

from rich.text import Text

from derive.core.errors import count
from export.safe import printable
from tui.explorer.drawing import proving
from tui.explorer.drawing.detail import BRIEF, detail_lines
from tui.explorer.drawing.run import run_lines
from tui.explorer.model.view import View
from tui.explorer.panes.pane import StaticPane


class DetailPane(StaticPane):
    extent = BRIEF

    def subject(self, view: View) -> object:
        book, step = view.workbook, view.step
        aids = book and step and (book.refusal, book.hints.get(step))
        return view.session, view.cursor, view.shown, self.extent, aids

    def make_lines(self, view: View) -> list[Text]:
        document, item = view.document, view.cursor
        if step := view.step:
            self.border_title = "Goal" if step.need == "rule" else "Step"
            return list(proving.step_lines(view, step, self.columns, self.palette))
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
        made_for = self._made_for
        super().arrange_lines(view)
        if (
            made_for != self._made_for
            and view.has_hints
            and view.workbook
            and not view.workbook.refusal
        ):
            self.scroll_to(y=self.virtual_size.height, animate=False, force=True)
        hidden = self.virtual_size.height - self.size.height
        more = f"{count(hidden, 'more line')}: z" if hidden > 0 and self.extent is BRIEF else ""
        self.border_subtitle = more


class ExercisePane(StaticPane):
    """In place of the source, for a student: the task and the classes."""

    BORDER_TITLE = "Exercise"

    def subject(self, view: View) -> object:
        return view.workbook

    def make_lines(self, view: View) -> list[Text]:
        attempt = view.session.attempt
        return list(proving.exercise_lines(attempt, self.columns, self.palette)) if attempt else []

    def arrange_lines(self, view: View) -> None:
        super().arrange_lines(view)
        self.border_subtitle = "more: tab, ↓" * (self.virtual_size.height > self.size.height)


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
