"""The choices for a figure, and the command line that they come to."""

import os
from pathlib import Path
from typing import ClassVar, Literal, get_args

from msgspec import Struct
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.suggester import SuggestFromList
from textual.widgets import Button, Checkbox, Input, Label, RadioButton, RadioSet, Static

from derive.core.errors import DeriveError, count
from export.latex import STYLES
from export.layout.page import WIDTHS, page_of
from export.safe import printable
from tui.explorer.dialogs.dialog import Dialog
from tui.explorer.drawing.layout import wrap
from tui.explorer.model.figure import ExportChoices, ExportTarget
from tui.exporting import FIGURES

What = Literal["save", "copy", "command"]

_FORMATS = (*FIGURES, "drv")
_BINARY = ("pdf", "png")
_LONGEST = 400  # characters of the command that are shown


class ExportOrder(Struct, frozen=True):
    what: What
    choices: ExportChoices
    path: Path


class _Tick(Checkbox):
    """Textual's own toggles show their state by colour alone."""

    def render(self) -> Content:
        return Content(f"[{'x' if self.value else ' '}] {self.label}")


class _Option(RadioButton):
    def render(self) -> Content:
        return Content(f"({'•' if self.value else ' '}) {self.label}")


class ExportDialog(Dialog[ExportOrder]):
    AUTO_FOCUS = "#file"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("tab", "step(1)", priority=True),
        Binding("shift+tab", "step(-1)", priority=True),
    ]
    DEFAULT_CSS = """
    ExportDialog > VerticalScroll.box { width: 96%; max-width: 84; max-height: 100%; }
    ExportDialog #file-row { margin-top: 1; }
    ExportDialog Horizontal { height: auto; }
    ExportDialog Horizontal.last { margin-bottom: 1; }
    ExportDialog Label { width: 8; }
    ExportDialog Input { width: 1fr; background: $panel; }
    ExportDialog #width, ExportDialog #height { width: 11; }
    ExportDialog RadioSet { layout: horizontal; width: 1fr; height: 1; }
    ExportDialog RadioSet > RadioButton { width: auto; margin-right: 1; }
    ExportDialog Checkbox { margin-left: 8; }
    ExportDialog Checkbox:focus, ExportDialog RadioSet:focus > .-selected,
    ExportDialog Button:focus { text-style: bold reverse; }
    ExportDialog .hint { width: 1fr; margin-left: 1; color: $text-muted; }
    ExportDialog #outcome { height: 3; margin: 1 0; }
    ExportDialog #outcome.-wrong { color: $text-error; }
    ExportDialog #buttons { align-horizontal: right; }
    ExportDialog Button { margin-left: 2; min-width: 10; }
    """

    def __init__(self, subject: ExportTarget, stem: str, choices: ExportChoices) -> None:
        super().__init__()
        self._subject = subject
        self._file = Input(printable(f"{stem}.{choices.format}"), id="file", compact=True)
        self._format = _one_of(_FORMATS, choices.format)
        self._style = _one_of(tuple(STYLES), choices.style)
        self._width = Input(
            choices.width, suggester=SuggestFromList(WIDTHS), id="width", compact=True
        )
        self._height = Input(choices.height, placeholder="any", id="height", compact=True)
        folds = count(len(subject.selected.folds), "fold")
        labels = {
            "focus": "Focus on the steps that matter",
            "omits_folded": f"Leave out what is folded ({folds})",
            "as_drawn": "Just the tree on screen, with its ⋮" if subject.drawn else "",
            "by_selector": subject.selector and "Name the step with --at, which survives edits",
            "fragment": "A fragment, not a whole document",
        }
        self._ticks = {
            name: _Tick(label, getattr(choices, name), compact=True)
            for name, label in labels.items()
            if label
        }
        self._outcome = Static(id="outcome")

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="box", can_focus=False) as box:
            box.border_title = Text(printable(f"Export node {self._subject.selected.node}"))
            box.border_subtitle = "tab next  space choose  enter save  esc"
            yield Horizontal(Label("File"), self._file, id="file-row")
            yield Horizontal(Label("Format"), self._format)
            yield Horizontal(Label("Style"), self._style, classes="last")
            widths = Static(Text(f"12cm, {', '.join(WIDTHS)}"), classes="hint")
            yield Horizontal(Label("Width"), self._width, widths)
            heights = Static("200pt, 7cm: as much as fits is shown", classes="hint")
            yield Horizontal(Label("Height"), self._height, heights, classes="last")
            yield from (*self._ticks.values(), self._outcome)
            with Horizontal(id="buttons"):
                yield Button("Save", "primary", id="save", compact=True)
                yield Button("Copy", id="copy", compact=True)
                yield Button("Copy the command", id="command", compact=True)
                yield Button("Cancel", id="cancel", compact=True)

    def on_mount(self) -> None:
        self._show_command()

    def on_radio_set_changed(self, event: RadioSet.Changed) -> None:
        """The format is the file's extension, so each follows the other."""
        format, name = _FORMATS[self._format.pressed_index], self._file.value.strip()
        if event.radio_set is self._format and self._format.has_focus and _suffix(name) != format:
            stem = name.rpartition(".")[0] if _suffix(name) in _FORMATS else name
            self._file.value = f"{stem}.{format}"
        self._show_command()

    def on_input_changed(self) -> None:
        if (format := _suffix(self._file.value)) in _FORMATS:
            self._format.query(RadioButton)[_FORMATS.index(format)].value = True
        self._show_command()

    def on_checkbox_changed(self) -> None:
        self._show_command()

    def _show_command(self) -> None:
        try:
            order = self._order("command")
            command = self._subject.command(order.choices, str(order.path))
        except DeriveError as error:
            self._show(str(error), is_wrong=True)
        else:
            self._show(f"$ {command[:_LONGEST]}", is_wrong=False)

    def _show(self, words: str, *, is_wrong: bool) -> None:
        lines = wrap(Text(printable(words)), min(self.app.size.width * 96 // 100, 84) - 5)
        if len(lines) > 3:
            lines[2:] = [lines[2][:-1].append("…")]
        self._outcome.update(Text("\n").join(lines))
        self._outcome.set_class(is_wrong, "-wrong")

    async def action_step(self, direction: int) -> None:
        await self.catch_up()
        (self.focus_next if direction > 0 else self.focus_previous)()

    async def action_submit(self) -> None:
        await self.catch_up()
        await self._press(self.focused.id if isinstance(self.focused, Button) else "save")

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self._press(event.button.id)

    async def _press(self, button: str | None) -> None:
        what = next((each for each in get_args(What) if each == button), None)
        if what is None:
            self.action_cancel()
            return
        try:
            await self.answer(self._order(what))
        except DeriveError as error:
            self._show(str(error), is_wrong=True)

    def _order(self, what: What) -> ExportOrder:
        """Refuses a wrong choice while it can still be corrected."""
        name = os.path.expanduser(self._file.value.strip())  # noqa: PTH111  (never raises)
        format, width, height = _suffix(name), self._width.value.strip(), self._height.value.strip()
        if format not in _FORMATS:
            raise DeriveError(f"end the name in one of .{', .'.join(_FORMATS)}")
        if what == "copy" and format in _BINARY:
            raise DeriveError(f"a terminal's clipboard takes only text: save the .{format} file")
        page_of(width, height or None)
        style = list(STYLES)[self._style.pressed_index]
        ticks = {name: tick.value for name, tick in self._ticks.items()}
        return ExportOrder(what, ExportChoices(format, style, width, height, **ticks), Path(name))


def _one_of(names: tuple[str, ...], chosen: str) -> RadioSet:
    return RadioSet(*(_Option(name, name == chosen, compact=True) for name in names), compact=True)


def _suffix(name: str) -> str:
    return Path(name.strip()).suffix.lower().removeprefix(".")
