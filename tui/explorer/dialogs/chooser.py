"""A list to choose from, which typing narrows."""

from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import ClassVar, Generic, TypeVar

from msgspec import Struct
from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input, OptionList, Static

from export.safe import printable
from tui.explorer.dialogs.dialog import Dialog

T = TypeVar("T")

_MOST = 300  # that are listed at once


class Choice(Struct, Generic[T], frozen=True):
    value: T
    name: str
    remark: str = ""


class Chooser(Dialog[T]):
    """`other` makes a value of text that matches no choice, if it can."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("down", "list('cursor_down')", priority=True),
        Binding("up", "list('cursor_up')", priority=True),
        Binding("pagedown", "list('page_down')", priority=True),
        Binding("pageup", "list('page_up')", priority=True),
    ]
    DEFAULT_CSS = """
    Chooser { align-vertical: top; }
    Chooser > Vertical.box { margin-top: 2; width: 96%; }
    Chooser.-small > Vertical.box { max-width: 50; }
    Chooser #remark { height: 2; margin-top: 1; }
    Chooser Input { margin-bottom: 1; }
    Chooser OptionList {
        max-height: 50vh;
        text-wrap: nowrap;
        text-overflow: ellipsis;
        scrollbar-size-vertical: 1;
    }
    Chooser OptionList > .option-list--option-highlighted {
        color: $block-cursor-foreground;
        background: $block-cursor-background;
    }
    Chooser:nocolor OptionList > .option-list--option-highlighted { text-style: reverse; }
    """

    def __init__(
        self,
        title: str,
        choices: Sequence[Choice[T]],
        current: int = 0,
        other: Callable[[str], T | None] | None = None,
    ) -> None:
        super().__init__(classes="" if other else "-small")
        self._title, self._choices, self._current, self._other = title, choices, current, other
        self._listed: Sequence[Choice[T]] = []
        self._filter = ""
        self._list = OptionList(compact=True)
        self._list.can_focus = False
        self._remark = Static(id="remark")  # of the highlighted choice, which the list may cut
        self._box = Vertical(classes="box")

    def compose(self) -> ComposeResult:
        self._box.border_title = Text(printable(self._title))
        with self._box:
            yield Input(
                placeholder=f"type to narrow{', or a path' * bool(self._other)}", compact=True
            )
            yield self._list
            if self._other:
                yield self._remark

    def on_mount(self) -> None:
        self._fill(self._choices, self._current)

    def _fill(self, choices: Sequence[Choice[T]], current: int = 0) -> None:
        first = max(0, min(current - _MOST // 2, len(choices) - _MOST))
        self._listed = choices[first : first + _MOST]
        width = min(
            self.app.size.width // 2, max((cell_len(c.name) for c in self._listed), default=0)
        )
        self._list.set_options(_row(choice, width) for choice in self._listed)
        self._list.highlighted = current - first if choices else None
        self._list.call_after_refresh(self._list.scroll_to_highlight)
        self.on_option_list_option_highlighted()
        amount = f"{len(self._listed):,} of {len(self._choices):,}"
        self._box.border_subtitle = f"{amount}  ↑ ↓ enter  esc"

    def _narrow(self, text: str) -> None:
        """A name that is typed in full comes first, then the names that match, then the remarks."""
        if text != self._filter:
            self._filter, words = text, text.casefold().split()
            found = [c for c in self._choices if _has(f"{c.name} {c.remark}", words)]
            found.sort(key=lambda c: (text not in (c.name, _stem(c)), not _has(c.name, words)))
            self._fill(found)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._narrow(event.input.value.strip())

    async def action_submit(self) -> None:
        self._narrow(await self.typed())
        if self._list.highlighted is not None:
            await self.answer(self._listed[self._list.highlighted].value)
        elif self._other and (value := self._other(self._filter)):
            await self.answer(value)
        else:
            self._remark.update(Text(printable(f"there is no file {self._filter}")))

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        await self.answer(self._listed[event.option_index].value)

    def on_option_list_option_highlighted(self) -> None:
        index = self._list.highlighted
        self._remark.update(Text(printable("" if index is None else self._listed[index].remark)))

    async def action_list(self, action: str) -> None:
        self._narrow(await self.typed())
        await self._list.run_action(action)


def _stem(choice: Choice[T]) -> str:
    """A file's name, without its folder and suffix."""
    return PurePosixPath(choice.name).stem


def _has(text: str, words: list[str]) -> bool:
    return all(word in text.casefold() for word in words)


def _row(choice: Choice[T], width: int) -> Text:
    name = printable(choice.name).replace("\n", " ")
    gap = " " * max(2, width + 2 - cell_len(name))
    return Text.assemble(name, gap, (printable(choice.remark), "italic"))
