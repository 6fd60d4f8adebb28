"""The application: it opens the first view, and hands keys and clicks to the commands."""

import asyncio
import os
import re
import signal
import sys
from functools import partial
from typing import ClassVar

import click
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from derive.core.errors import DeriveError
from tui.explorer.actions import files, reloading
from tui.explorer.keys import COMMANDS
from tui.explorer.model.launch import LaunchOptions
from tui.explorer.model.view import View
from tui.explorer.screen import MainScreen
from tui.explorer.terminal import DRIVER, keeping_columns

INTERRUPTED = 130
_WIDE = 140  # columns
_WATCH = 0.15  # seconds between looks at the file
_FONT_FACE = re.compile(r"\s*@font-face \{[^}]*\}")


class ExplorerScreen(MainScreen, inherit_bindings=False):
    """The bindings have priority, so that keys typed ahead reach the dialog that one opens."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("comma" if key == "," else key, f"do('{command.name}')", show=False, priority=True)
        for command in COMMANDS.values()
        for key in command.keys.split()
    ]

    def on_mount(self) -> None:
        self.work("open", "checking", self.launch.view, self._begin, self.app.exit)
        self.app.theme_changed_signal.subscribe(self, lambda _: self.redraw())
        self.set_interval(_WATCH, lambda: self.attempt(partial(reloading.watch, self)))

    def _begin(self, view: View) -> None:
        self.open(view)
        if self.launch.is_welcome:
            self.show_message("`r` tries recovery on this promotion; `o` opens the other examples")
        elif self.launch.folder:
            files.pick(self)

    async def action_do(self, name: str) -> None:
        if not self.is_open and name != "quit":
            await self.catch_up()
        if self.is_open or name == "quit":
            self.clear_message()
            await self.perform(partial(COMMANDS[name].run, self))

    async def on_click(self, event: events.Click) -> None:
        name, _, item = event.style.meta.get("action", "").partition(" ")
        if name == "select":
            await self.perform(partial(self.select, int(item)))
        elif name:
            await self.action_do(name)


class Explorer(App[DeriveError]):
    """Its result is the reason why the first file could not be opened, if there is one."""

    TITLE = "derive"
    ENABLE_COMMAND_PALETTE = False  # we have our own
    CSS_PATH = "explorer.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (_WIDE, "-wide")]  # noqa: RUF012

    def __init__(self, launch: LaunchOptions) -> None:
        super().__init__(DRIVER, ansi_color=True if os.environ.get("NO_COLOR") else None)
        self.main = ExplorerScreen(launch)
        if os.environ.get("NO_COLOR"):
            self.theme = "ansi-dark"
        elif "TEXTUAL_THEME" not in os.environ and _has_light_background():
            self.theme = "textual-light"

    def get_default_screen(self) -> Screen[None]:
        """Textual would give it the class of its width only after the first paint."""
        self.main.add_class("-wide" if self.size.width >= _WIDE else "-narrow")
        return self.main

    def on_load(self) -> None:
        """Being told to stop must not raise in the middle of a paint."""
        if not self.is_headless and sys.platform != "win32":
            stop = partial(self.exit, return_code=INTERRUPTED)
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop)

    def export_screenshot(self, *, title: str | None = None, simplify: bool = False) -> str:
        """Without Rich's web font, so that opening the picture fetches nothing."""
        return _FONT_FACE.sub("", super().export_screenshot(title=title, simplify=simplify))


def _has_light_background() -> bool:
    """Some terminals say so, as "foreground;background" in the numbers of ANSI's colours."""
    return os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")


def run_explorer(launch: LaunchOptions) -> int:
    """Takes the terminal until the user quits, and gives the exit status."""
    app = Explorer(launch)
    with keeping_columns():
        error = app.run()
    if error:
        raise error
    if app.return_code == INTERRUPTED:
        raise click.Abort
    # After a crash in its input thread, Textual leaves the code unset.
    return 0 if app.return_code == 0 else 2
