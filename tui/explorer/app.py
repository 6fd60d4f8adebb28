"""The application: it opens the first view, and hands keys and clicks to the commands."""

import asyncio
import os
import re
import signal
import sys
from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from derive.core.errors import DeriveError
from tui.explorer.actions import checking, files
from tui.explorer.keys import COMMANDS
from tui.explorer.main import Main
from tui.explorer.model.jobs import Job
from tui.explorer.model.opening import Opening
from tui.explorer.model.view import View

INTERRUPTED = 130
_WATCH = 0.15  # seconds between looks at the file
_FONT_FACE = re.compile(r"\s*@font-face \{[^}]*\}")


class Keyed(Main, inherit_bindings=False):
    """The bindings have priority, so that keys typed ahead reach the dialog that one opens."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("comma" if key == "," else key, f"do('{command.name}')", show=False, priority=True)
        for command in COMMANDS.values()
        for key in command.keys.split()
    ]

    async def action_do(self, name: str) -> None:
        if self.is_open or name == "quit":
            self.hush()
            await self.perform(partial(COMMANDS[name].run, self))

    async def on_click(self, event: events.Click) -> None:
        name, _, item = event.style.meta.get("action", "").partition(" ")
        if name == "select":
            self.select(int(item))
        elif name:
            await self.action_do(name)


class Explorer(App[DeriveError]):
    """Its result is the reason why the first file could not be opened, if there is one."""

    TITLE = "derive"
    CSS_PATH = "explorer.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]  # noqa: RUF012

    def __init__(self, opening: Opening, first: Job[View] | None = None) -> None:
        super().__init__(ansi_color=True if os.environ.get("NO_COLOR") else None)
        self.main = Keyed(opening)
        self._first = first or Job("checking", opening.view)
        if os.environ.get("NO_COLOR"):
            self.theme = "ansi-dark"
        elif "TEXTUAL_THEME" not in os.environ and _has_light_background():
            self.theme = "textual-light"

    def get_default_screen(self) -> Screen[None]:
        return self.main

    def on_load(self) -> None:
        """Being told to stop must not raise in the middle of a paint."""
        if not self.is_headless and sys.platform != "win32":
            stop = partial(self.exit, return_code=INTERRUPTED)
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop)

    def on_mount(self) -> None:
        main, future = self.main, self._first.future
        if future.done() and not future.exception():
            self._begin(future.result())
        else:
            main.work("open", self._first, self._begin, self.exit)
        self.theme_changed_signal.subscribe(self, lambda _: main.redraw())
        self.set_interval(_WATCH, lambda: main.attempt(partial(checking.watch, main)))

    def _begin(self, view: View) -> None:
        self.main.open(view)
        if self.main.opening.is_welcome:
            self.main.say("`r` tries recovery on this promotion; `o` opens the other examples")
        elif self.main.opening.folder:
            files.pick(self.main)

    def export_screenshot(self, *, title: str | None = None, simplify: bool = False) -> str:
        """Without Rich's web font, so that opening the picture fetches nothing."""
        return _FONT_FACE.sub("", super().export_screenshot(title=title, simplify=simplify))

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        if screen is self.main:
            for command in COMMANDS.values():
                if command.name != "palette":
                    run = partial(self.main.action_do, command.name)
                    yield SystemCommand(command.title, f"key: {command.keys.split()[0]}", run)
        wanted = ("Screenshot",) if self.no_color else ("Theme", "Screenshot")
        yield from (c for c in super().get_system_commands(screen) if c.title in wanted)


def _has_light_background() -> bool:
    """Some terminals say so, as "foreground;background" in the numbers of ANSI's colours."""
    return os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")
