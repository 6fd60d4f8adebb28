"""The choices for a figure."""

import os
from pathlib import Path
from typing import ClassVar

from msgspec import Struct
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.suggester import SuggestFromList
from textual.widgets import Button, Checkbox, Input, Label, RadioButton, RadioSet, Static

from derive.core.errors import DeriveError, count
from export.latex import STYLES, WIDTHS
from export.layout.page import page_of
from export.safe import printable
from tui.explorer.dialogs.dialog import Dialog
from tui.explorer.model.figure import Figure


class Order(Struct, frozen=True):
    figure: Figure
    path: Path | None  # None for the clipboard


class _Tick(Checkbox):
    """Textual's own toggles show their state by colour alone."""

    def render(self) -> Content:
        return Content(f"[{'x' if self.value else ' '}] {self.label}")


class _Option(RadioButton):
    def render(self) -> Content:
        return Content(f"({'•' if self.value else ' '}) {self.label}")


class ExportDialog(Dialog[Order]):
    AUTO_FOCUS = "#file"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("tab", "step(1)", priority=True),
        Binding("shift+tab", "step(-1)", priority=True),
    ]
    DEFAULT_CSS = """
    ExportDialog > Vertical.box { max-width: 74; padding: 1 2; }
    ExportDialog Horizontal { height: auto; margin-bottom: 1; }
    ExportDialog Label { width: 7; }
    ExportDialog Input { width: 1fr; background: $panel; }
    ExportDialog RadioSet { layout: horizontal; width: 1fr; height: 1; }
    ExportDialog RadioSet > RadioButton { width: auto; margin-right: 2; }
    ExportDialog Checkbox { margin-left: 7; }
    ExportDialog Checkbox:focus, ExportDialog RadioSet:focus > .-selected,
    ExportDialog Button:focus { text-style: bold reverse; }
    ExportDialog #width-row { margin-bottom: 0; }
    ExportDialog #widths { margin: 0 0 1 7; color: $text-muted; }
    ExportDialog #problem { color: $text-error; min-height: 1; }
    ExportDialog #buttons { align-horizontal: right; margin-bottom: 0; }
    ExportDialog Button { margin-left: 2; min-width: 10; }
    """

    def __init__(self, address: str, name: str, figure: Figure, folds: int) -> None:
        super().__init__()
        self._address = address
        self._file = Input(printable(name), id="file", compact=True)
        styles = (_Option(style, style == figure.style, compact=True) for style in STYLES)
        self._style = RadioSet(*styles, compact=True)
        self._width = Input(
            figure.width, suggester=SuggestFromList(WIDTHS), id="width", compact=True
        )
        fragment = "A fragment, not a whole document"
        self._fragment = _Tick(fragment, figure.fragment, id="fragment", compact=True)
        folded = f"Leave out what is folded ({count(folds, 'fold')})"
        self._folded = _Tick(folded, figure.omits_folded, id="folded", compact=True)
        self._problem = Static(id="problem")

    def compose(self) -> ComposeResult:
        with Vertical(classes="box") as box:
            box.border_title = Text(printable(f"Export node {self._address} as LaTeX"))
            box.border_subtitle = "tab next  space choose  enter save  esc"
            yield Horizontal(Label("File"), self._file)
            yield Horizontal(Label("Style"), self._style)
            yield Horizontal(Label("Width"), self._width, id="width-row")
            yield Static(Text(f"{', '.join(WIDTHS)}, or 347pt, 12cm, …"), id="widths")
            yield from (self._fragment, self._folded, self._problem)
            with Horizontal(id="buttons"):
                yield Button("Save", "primary", id="save", compact=True)
                yield Button("Copy", id="copy", compact=True)
                yield Button("Cancel", id="cancel", compact=True)

    async def action_step(self, direction: int) -> None:
        await self.catch_up()
        (self.focus_next if direction > 0 else self.focus_previous)()

    async def action_submit(self) -> None:
        await self.catch_up()
        await self._press(self.focused.id if isinstance(self.focused, Button) else "save")

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self._press(event.button.id)

    async def _press(self, button: str | None) -> None:
        if button == "cancel":
            self.action_cancel()
        else:
            await self._order(saves=button == "save")

    async def _order(self, *, saves: bool) -> None:
        try:
            await self.answer(Order(self._figure(), self._path() if saves else None))
        except DeriveError as error:
            self._problem.update(Text(printable(str(error))))

    def _figure(self) -> Figure:
        style, width = list(STYLES)[self._style.pressed_index], self._width.value.strip()
        page_of(width)  # refuses a wrong one while it can still be mended
        return Figure(style, width, self._fragment.value, self._folded.value)

    def _path(self) -> Path:
        name = os.path.expanduser(self._file.value.strip())  # noqa: PTH111  (never raises)
        if not name.lower().endswith(".tex"):
            raise DeriveError("give a name that ends in .tex; `derive export` writes other formats")
        return Path(name)
