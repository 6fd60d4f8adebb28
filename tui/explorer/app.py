"""The application: it opens the first view, and hands keys and clicks to the commands."""

import asyncio
import os
import re
import signal
import sys
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import click
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from derive.core.errors import DeriveError
from tui import console
from tui.explorer.actions import reloading
from tui.explorer.keys import BROWSING, PROVING, KeyCommand, commands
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
        Binding("comma" if key == "," else key, f"press({key!r})", show=False, priority=True)
        for key in dict.fromkeys(
            key
            for groups in (BROWSING, PROVING)
            for c in commands(groups)
            for key in c.keys.split()
        )
    ]

    def on_mount(self) -> None:
        self.work("open", "checking", self.launch.view, self._begin, self.app.exit)
        self.app.theme_changed_signal.subscribe(self, lambda _: self.redraw())
        self.set_interval(_WATCH, lambda: self.attempt(partial(reloading.watch, self)))

    def _begin(self, view: View) -> None:
        self.open(view)
        if self.launch.is_welcome:
            self.show_message(
                "`X` exercises: build derivations yourself; `o` examples; `r` tries recovery"
            )
        elif self.launch.folder:
            self._run(lambda command: command.name == "open")
        elif self.launch.file is None:
            self._run(lambda command: command.name == "exercises")

    def _run(self, is_meant: Callable[[KeyCommand], bool]) -> None:
        command = next(filter(is_meant, commands(self.groups)), None)
        if command and (self.is_open or command.name == "quit"):
            command.run(self)

    async def _do(self, is_meant: Callable[[KeyCommand], bool]) -> None:
        await self.catch_up()  # with the file that is being opened
        self.clear_message()
        await self.perform(partial(self._run, is_meant))

    async def action_press(self, key: str) -> None:
        await self._do(lambda command: key in command.keys.split())

    async def action_do(self, name: str) -> None:
        await self._do(lambda command: command.name == name)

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
        self.last_words = ""  # printed once the terminal is given back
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
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) != signal.SIG_IGN:
                    asyncio.get_running_loop().add_signal_handler(number, self._stop)

    def _stop(self) -> None:
        self.rescue()  # first, since the terminal may be gone
        self.exit(return_code=INTERRUPTED)

    def rescue(self) -> None:
        """Saves a student's work when the explorer ends without having asked."""
        if self.main.is_open and self.main.view.is_unsaved:
            view = self.main.view
            assert view.workbook and view.session.attempt
            self.last_words = view.workbook.rescue(view.session.attempt.source.text)

    async def action_quit(self) -> None:
        """Textual's own Ctrl-Q must ask about unsaved work too."""
        await self.main.action_do("quit")

    def export_screenshot(self, *, title: str | None = None, simplify: bool = False) -> str:
        """Without Rich's web font, so that opening the picture fetches nothing."""
        return _FONT_FACE.sub("", super().export_screenshot(title=title, simplify=simplify))


def _has_light_background() -> bool:
    """Some terminals say so, as "foreground;background" in the numbers of ANSI's colours."""
    return os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")


def run_explorer(launch: LaunchOptions) -> int:
    """Takes the terminal until the user quits, and gives the exit status."""
    app = Explorer(launch)
    try:
        with keeping_columns():
            error = app.run()
    finally:
        app.rescue()
        if app.last_words:
            console.message(app.last_words)
    if error:
        raise error
    if app.return_code == INTERRUPTED:
        raise click.Abort
    # After a crash in its input thread, Textual leaves the code unset.
    return 0 if app.return_code == 0 else 2
