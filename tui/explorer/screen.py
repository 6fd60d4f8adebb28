"""The main screen: it holds the view, draws it in the panes, and runs the long jobs."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.screen import Screen
from textual.widget import AwaitMount

from derive.core.errors import DeriveError
from export.marks import MARKS
from tui.explorer.drawing import bars
from tui.explorer.drawing.detail import BRIEF, FULL
from tui.explorer.drawing.layout import prose
from tui.explorer.drawing.palette import DARK, LIGHT, PLAIN, Palette
from tui.explorer.model.choices import ExportChoices
from tui.explorer.model.jobs import Job
from tui.explorer.model.launch import LaunchOptions
from tui.explorer.model.view import View
from tui.explorer.panes.bar import StatusBar
from tui.explorer.panes.layout import PaneLayout
from tui.explorer.panes.pane import ItemSelected, Pane

if TYPE_CHECKING:
    from tui.explorer.dialogs.dialog import Dialog

T = TypeVar("T")

_PATIENCE = 0.15  # seconds before a job shows its progress, and between its reports


class MainScreen(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = ""

    view: View  # once `is_open`

    def __init__(self, launch: LaunchOptions) -> None:
        super().__init__()
        self.launch = launch
        self.is_open = False
        self.choices = ExportChoices()
        self.jobs: dict[str, Job[object]] = {}
        self.picked: Path | None = None  # the last file that was asked for, even in vain
        self.zoomed: Pane | None = None
        self.panes = PaneLayout()
        self.message: Text | None = None
        self._has_notified = False
        self._progress = ""
        self._mounting: AwaitMount | None = None
        self._started: list[asyncio.Future[None]] = []
        self._heading = StatusBar(self._draw_heading, "heading")
        self._status = StatusBar(self._draw_status, "status")
        self._keys = StatusBar(self._draw_keys, "keys")

    def compose(self) -> ComposeResult:
        yield from (self._heading, self.panes.widget, self._status, self._keys)

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        if not self.stack_updates:
            event.refresh_styles = False  # they were applied a moment ago

    @property
    def palette(self) -> Palette:
        return PLAIN if self.app.no_color else DARK if self.app.current_theme.dark else LIGHT

    @property
    def derivation(self) -> Pane:
        """The outline or the tree, whichever is shown."""
        return self.panes.derivation(self.view) if self.is_open else self.panes.outline

    @property
    def pane(self) -> Pane:
        """The one that the keys move in."""
        return self.focused if isinstance(self.focused, Pane) else self.derivation

    def open(self, view: View) -> None:
        self.view, self.is_open = view, True
        self.redraw()

    def select(self, item: int | None) -> None:
        if item is not None:
            self.view.select(item)
        self.redraw()

    def redraw(self) -> None:
        if not self.is_open:
            return
        panes = self.panes.arrange(self.view, self.zoomed)
        self.zoomed = self.zoomed if self.zoomed in panes else None
        if self.focused not in panes:
            self.set_focus(self.zoomed or self.derivation)
        self.panes.detail.extent = FULL if self.zoomed is self.panes.detail else BRIEF
        for pane in panes:
            pane.show(self.view, self.palette)
        for bar in (self._heading, self._status, self._keys):
            bar.refresh()

    def on_item_selected(self, chosen: ItemSelected) -> None:
        self.clear_message()
        self.select(chosen.item)

    def attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except DeriveError as error:
            self._refuse(error)

    def _refuse(self, error: DeriveError) -> None:
        self.show_error(str(error))

    def ask(self, dialog: "Dialog[T]", then: Callable[[T], None]) -> None:
        """`then` is not called if the dialog is closed with no answer."""
        dialog.then = lambda answer: self.perform(lambda: then(answer))
        self._mounting = self.app.push_screen(dialog)

    async def perform(self, action: Callable[[], None]) -> None:
        """The next key waits for a short job, or for a dialog, so keys may be typed ahead."""
        self._started = []
        self.attempt(action)
        if self._started:
            await asyncio.wait(self._started, timeout=_PATIENCE)
        mounting, self._mounting = self._mounting, None
        if mounting:
            await mounting

    def show_message(self, text: str) -> None:
        """Shown until the next key."""
        self.message = prose(text)
        self._status.refresh()

    def show_error(self, text: str) -> None:
        """The status line has no room for a long cause, so that is a notification too."""
        self.message = prose(f"{MARKS['failure']} {text}", self.palette.bad)
        self._status.refresh()
        if self.message.cell_len >= self.size.width:
            self.notify(prose(text).plain, severity="error", markup=False, timeout=8)
            self._has_notified = True

    def clear_message(self) -> None:
        """Takes back what was said, since it may no longer be so."""
        self.message = None
        if self._has_notified:
            self._has_notified = False
            self.app.clear_notifications()

    def _draw_heading(self, width: int) -> Text:
        return bars.heading(self.view, width, self.palette) if self.is_open else Text(" derive")

    def _draw_keys(self, width: int) -> Text:
        return bars.key_bar(self.view if self.is_open else None, width, self.palette)

    def _draw_status(self, width: int) -> Text:
        if self._progress:
            return Text(f" {self._progress}…")
        if self.message or not self.is_open:
            return Text(" ") + (self.message or "")
        hint = bars.hint(self.view, width - 1, self.palette)
        hint.rstrip()
        return Text(" ") + hint

    def work(
        self,
        group: str,
        job: Job[T],
        then: Callable[[T], None],
        otherwise: Callable[[DeriveError], None] | None = None,
    ) -> None:
        """Waits for a job without blocking. It takes the place of the last job in its group."""
        if group in self.jobs:
            self.jobs[group].cancel()
        self.jobs[group] = job

        finished = asyncio.get_running_loop().create_future()
        self._started = [finished]

        async def finish() -> None:
            try:
                if await self._wait(group, job):
                    then(job.result())
            except DeriveError as error:
                (otherwise or self._refuse)(error)
            finally:
                finished.set_result(None)

        self.run_worker(finish(), group=group)

    async def _wait(self, group: str, job: Job[object]) -> bool:
        """Tells whether the job is still wanted."""
        done = asyncio.wrap_future(job.future)
        done.add_done_callback(lambda future: future.cancelled() or future.exception())
        while not (await asyncio.wait([done], timeout=_PATIENCE))[0]:
            if self.jobs.get(group) is not job:
                return False
            self._progress = job.progress
            self._status.refresh()
        if self.jobs.get(group) is not job:
            return False
        del self.jobs[group]
        self._progress = ""
        self._status.refresh()
        return True

    def cancel_jobs(self) -> None:
        for job in self.jobs.values():
            job.cancel()
        self.jobs.clear()
        self._progress = ""
