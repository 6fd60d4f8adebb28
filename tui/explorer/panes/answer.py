"""The answer to a why question. Moving in it walks its nodes."""

from rich.style import Style
from rich.text import Text

from export.marks import MARKS
from export.safe import printable
from tui.explorer.drawing.layout import hanging, prose, wrap
from tui.explorer.drawing.palette import BOLD
from tui.explorer.model.view import View
from tui.explorer.panes.pane import Pane

_AROUND = 100  # steps that are drawn on each side of the current one
_DEEPEST = 4  # levels of indentation, one for each call


class AnswerPane(Pane):
    def __init__(self) -> None:
        super().__init__()
        self._lines: list[tuple[int | None, Text]] = []  # each with the index of its step
        self._made_for: object = None

    def arrange_lines(self, view: View) -> None:
        first = max(0, view.chain_index // _AROUND - 1) * _AROUND
        key = (view.answer, first, self.palette, self.columns)
        if key != self._made_for:
            self._made_for, self._lines = key, self._make_lines(view, first)
        self.set_height(len(self._lines))
        rows = [row for row, (step, _) in enumerate(self._lines) if step == view.chain_index] or [0]
        self.keep_in_view(rows[0] if view.chain_index else 0, rows[-1])
        walked = (
            f"{view.chain_index + 1:,} of {len(view.chain):,}  j k walk  " if view.chain else ""
        )
        verdict = view.answer.summary if view.answer else ""
        self.border_title = prose(verdict)
        self.border_subtitle = f"{walked}esc close"

    def _make_lines(self, view: View, first: int) -> list[tuple[int | None, Text]]:
        answer, palette = view.answer, self.palette
        assert answer
        lines: list[tuple[int | None, Text]] = []
        if len(answer.summary) > self.columns - 8:  # the title has the rest
            lines += ((None, line) for line in wrap(prose(answer.summary, BOLD), self.columns))
        steps = view.chain[first : first + 3 * _AROUND]
        digits = max((len(str(step.address)) for step in steps), default=0)
        for index, step in enumerate(steps, first):
            margin = printable(f"{step.address!s:>{digits}}  {'│ ' * min(step.depth, _DEEPEST)}")
            text = prose(step.text)
            if step.is_cut:
                text = Text.assemble((f"{MARKS['failure']} break: ", palette.bad), text)
            label = Text().append(margin, palette.faint)
            lines += ((index, line) for line in hanging(label, text, self.columns))
        for note in answer.notes:
            label = Text().append("note  ", palette.faint)
            lines += ((None, line) for line in hanging(label, prose(note), self.columns))
        return lines

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        step, text = self._lines[row] if row < len(self._lines) else (None, Text())
        return text, self.selected_style() if step == view.chain_index else None

    def move(self, view: View, rows: int) -> int | None:
        return view.walk_to(view.chain_index + rows)

    def click_at(self, view: View, row: int, column: int) -> int | None:
        step = self._lines[row][0]
        return None if step is None else view.walk_to(step)
