"""A question whose safe answer is no."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Static

from export.safe import printable
from tui.explorer.dialogs.dialog import Dialog


class Confirm(Dialog[bool]):
    AUTO_FOCUS = "#no"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "yes", priority=True),
        Binding("n", "cancel", priority=True),
    ]
    DEFAULT_CSS = """
    Confirm > Vertical.box { max-width: 60; padding: 1 2; }
    Confirm Horizontal { height: 1; margin-top: 1; align-horizontal: right; }
    Confirm Button { margin-left: 2; }
    """

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        with Vertical(classes="box"):
            yield Static(Text(printable(self._question)))
            with Horizontal():
                yield Button("y  Overwrite", "error", id="yes", compact=True)
                yield Button("n  Keep it", id="no", compact=True)

    async def action_yes(self) -> None:
        await self.answer(True)

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "yes":
            await self.answer(True)
        else:
            self.action_cancel()
