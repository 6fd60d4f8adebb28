"""The base of every dialog, and the two simplest: a prompt and a confirmation."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label, Static

from export.safe import printable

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


class Prompt(Dialog[str]):
    """A line of input in place of the status line."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", priority=True)]
    DEFAULT_CSS = """
    Prompt {
        align: left bottom;
        background: transparent;
        Horizontal { height: 1; margin-bottom: 1; padding-left: 1; background: $surface; }
        Input { width: 1fr; }
    }
    """

    def __init__(self, sign: str, placeholder: str, value: str = "") -> None:
        super().__init__()
        self._sign, self._placeholder, self._value = sign, placeholder, value

    def compose(self) -> ComposeResult:
        yield Horizontal(
            Label(Text(self._sign)), Input(self._value, placeholder=self._placeholder, compact=True)
        )

    async def action_submit(self) -> None:
        if text := await self.typed():
            await self.answer(text)
        else:
            self.action_cancel()


class Confirm(Dialog[bool]):
    """A question whose safe answer is no."""

    AUTO_FOCUS = "#no"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "yes", priority=True),
        Binding("n", "cancel", priority=True),
        Binding("d", "other", priority=True),
    ]
    DEFAULT_CSS = """
    Confirm > Vertical.box { max-width: 60; padding: 1 2; }
    Confirm.-wide-box > Vertical.box { max-width: 110; }
    Confirm VerticalScroll { height: auto; max-height: 50vh; margin-top: 1; scrollbar-size: 0 1; }
    Confirm Horizontal { height: 1; margin-top: 1; align-horizontal: right; }
    Confirm Button { margin-left: 2; }
    """

    def __init__(
        self,
        question: str,
        yes: str,
        no: str,
        draw: Callable[[int], Iterable[Text]] | None = None,
        other: str = "",
    ) -> None:
        """`draw` gives what the question is about, in so many columns.

        `other` is a third answer, with the key d, which gives False.
        """
        super().__init__(classes="-wide-box" if draw else "")
        self._question, self._yes, self._no, self._draw = question, yes, no, draw
        self._other = other

    def compose(self) -> ComposeResult:
        with Vertical(classes="box"):
            yield Static(Text(printable(self._question)))
            if self._draw:
                width = min(self.app.size.width * 9 // 10, 110) - 7
                with VerticalScroll():
                    yield Static(Text("\n").join(self._draw(width)))
            with Horizontal():
                yield Button(f"y  {self._yes}", "error", id="yes", compact=True)
                if self._other:
                    yield Button(f"d  {self._other}", id="other", compact=True)
                yield Button(f"n  {self._no}", id="no", compact=True)

    async def action_yes(self) -> None:
        await self.answer(True)

    async def action_other(self) -> None:
        if self._other:
            await self.answer(False)

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id != "no":
            await self.answer(event.button.id == "yes")
        else:
            self.action_cancel()
