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

    def action_cancel(self) -> None:
        if self.is_active:
            self.dismiss()

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_cancel()

    async def typed(self) -> str:
        """The input's text, once it has taken the keys that are waiting for it."""
        field, is_ready = self.query_one(Input), asyncio.Event()
        if field.call_later(is_ready.set):
            await is_ready.wait()
        return field.value.strip()
