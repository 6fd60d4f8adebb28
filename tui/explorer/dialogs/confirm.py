"""A question whose safe answer is no."""

from collections.abc import Callable, Iterable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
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
    Confirm.-wide-box > Vertical.box { max-width: 110; }
    Confirm VerticalScroll { height: auto; max-height: 50vh; margin-top: 1; scrollbar-size: 0 1; }
    Confirm Horizontal { height: 1; margin-top: 1; align-horizontal: right; }
    Confirm Button { margin-left: 2; }
    """

    def __init__(
        self, question: str, yes: str, no: str, draw: Callable[[int], Iterable[Text]] | None = None
    ) -> None:
        """`draw` gives what the question is about, in so many columns."""
        super().__init__(classes="-wide-box" if draw else "")
        self._question, self._yes, self._no, self._draw = question, yes, no, draw

    def compose(self) -> ComposeResult:
        with Vertical(classes="box"):
            yield Static(Text(printable(self._question)))
            if self._draw:
                width = min(self.app.size.width * 9 // 10, 110) - 7
                with VerticalScroll():
                    yield Static(Text("\n").join(self._draw(width)))
            with Horizontal():
                yield Button(f"y  {self._yes}", "error", id="yes", compact=True)
                yield Button(f"n  {self._no}", id="no", compact=True)

    async def action_yes(self) -> None:
        await self.answer(True)

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "yes":
            await self.answer(True)
        else:
            self.action_cancel()
