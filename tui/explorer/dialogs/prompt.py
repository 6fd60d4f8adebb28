"""A line of input in place of the status line."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Label

from tui.explorer.dialogs.dialog import Dialog


class Prompt(Dialog[str]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", priority=True)]
    DEFAULT_CSS = """
    Prompt {
        align: left bottom;
        background: transparent;
        Horizontal { height: 1; margin-bottom: 1; padding-left: 1; background: $surface; }
        Input { width: 1fr; }
    }
    """

    def __init__(self, sign: str, placeholder: str) -> None:
        super().__init__()
        self._sign, self._placeholder = sign, placeholder

    def compose(self) -> ComposeResult:
        yield Horizontal(
            Label(Text(self._sign)), Input(placeholder=self._placeholder, compact=True)
        )

    async def action_submit(self) -> None:
        if text := await self.typed():
            await self.answer(text)
        else:
            self.action_cancel()
