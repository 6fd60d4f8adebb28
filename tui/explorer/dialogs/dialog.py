"""What the dialogs have in common."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import ClassVar, Generic, TypeVar

from textual import events
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Input

T = TypeVar("T")


class Dialog(ModalScreen[None], Generic[T]):
    """A box over the main screen. Escape, or a click outside, closes it with no answer."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,ctrl+c", "cancel", priority=True)]

    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: $background 60%;
        & > .box {
            width: 90%;
            max-width: 110;
            height: auto;
            max-height: 90%;
            padding: 0 1;
            background: $surface;
            border: round $primary;
            border-title-style: bold;
            border-title-color: $text-primary;
            border-subtitle-color: $foreground 70%;
            scrollbar-size-vertical: 1;
        }
        &:nocolor { background: transparent; }
    }
    """

    then: Callable[[T], Awaitable[None]]

    async def answer(self, result: T) -> None:
        if self.is_active:
            self.dismiss()
            await self.then(result)

    def on_mount(self) -> None:
        for field in self.query(Input):
            field.cursor_blink = False

    def action_cancel(self) -> None:
        if self.is_active:
            self.dismiss()

    def on_click(self, event: events.Click) -> None:
        if self.get_widget_at(*event.screen_offset)[0] is self:
            self.action_cancel()

    async def catch_up(self) -> None:
        """A binding with priority overtakes the keys that are waiting for the focused widget."""
        is_ready = asyncio.Event()
        if self.focused and self.focused.call_later(is_ready.set):
            await is_ready.wait()

    async def typed(self) -> str:
        await self.catch_up()
        return self.query_one(Input).value.strip()
