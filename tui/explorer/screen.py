"""The main screen: it holds the view, draws it in the panes, and runs the long jobs."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.screen import Screen
from textual.widget import AwaitMount
from textual.worker import get_current_worker

from derive.core.errors import DeriveError
from derive.support.progress import listening
from export.marks import MARKS
from tui.explorer import keys
from tui.explorer.drawing import bars
from tui.explorer.drawing.detail import BRIEF, FULL
from tui.explorer.drawing.layout import prose
from tui.explorer.drawing.palette import DARK, LIGHT, PLAIN, Palette
from tui.explorer.model.launch import LaunchOptions
from tui.explorer.model.view import View
from tui.explorer.panes.layout import PaneLayout, StatusBar
from tui.explorer.panes.pane import ItemSelected, Pane

if TYPE_CHECKING:  # these come with the commands that use them
    from tui.explorer.dialogs.dialog import Dialog
    from tui.explorer.model.figure import ExportChoices

T = TypeVar("T")

_PATIENCE = 0.15  # seconds before a job shows its progress, and between its reports
_PATIENCE_FOR_A_MOVE = 3  # the next key is about the step that a student's move leads to


class MainScreen(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = ""

    view: View  # once `is_open`

    def __init__(self, launch: LaunchOptions) -> None:
        super().__init__()
        self.launch = launch
        self.is_open = False
        self.choices: ExportChoices | None = None  # those of the last export
        self.picked: Path | None = None  # the last file that was asked for, even in vain
        self.zoomed: Pane | None = None
        self.panes = PaneLayout()
        self.message: Text | None = None
        self._has_notified = False
        self._progress = ""
        self._mounting: AwaitMount | None = None
        self._finished: asyncio.Event | None = None  # of the job that the last key began
        self._heading = StatusBar(self._draw_heading, "heading")
        self._banner = StatusBar(lambda _: bars.banner(self.view, self.palette), "banner")
        self._banner.display = False
        self._status = StatusBar(self._draw_status, "status")
        self._keys = StatusBar(self._draw_keys, "keys")

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._banner, *self.panes.widgets, self._status, self._keys)

    @property
    def palette(self) -> Palette:
        return PLAIN if self.app.no_color else DARK if self.app.current_theme.dark else LIGHT

    @property
    def groups(self) -> keys.Groups:
        """The commands of the mode that the explorer is in."""
        return keys.PROVING if self.is_open and self.view.workbook else keys.BROWSING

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

    def select(self, item: int | None) -> None:
        if item is not None:
            self.view.select(item)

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
        self._banner.display = self.view.document.report.rules is not None
        for bar in (self._heading, self._banner, self._status, self._keys):
            bar.refresh()

    def on_item_selected(self, chosen: ItemSelected) -> None:
        self.clear_message()
        self.select(chosen.item)
        self.redraw()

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
        """Runs an action and redraws.

        The next key waits for a short job, or for a dialog, so that keys may be typed ahead.
        """
        self.attempt(action)
        self.redraw()
        await self.catch_up()

    async def catch_up(self) -> None:
        """Waits briefly for the last job, and then for the dialog that is being opened."""
        finished, self._finished = self._finished, None
        if finished:
            patience = _PATIENCE_FOR_A_MOVE if self.is_working("move") else _PATIENCE
            with suppress(TimeoutError):
                await asyncio.wait_for(finished.wait(), patience)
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
        if self._progress and self.is_working():
            return Text(f" {self._progress}…")
        if self.message or not self.is_open:
            return Text(" ") + (self.message or "")
        hint = bars.hint(self.view, width - 1, self.palette)
        hint.rstrip()
        return Text(" ") + hint

    def work(
        self,
        group: str,
        task: str,
        job: Callable[[], T],
        then: Callable[[T], None],
        otherwise: Callable[[DeriveError], None] | None = None,
    ) -> None:
        """Runs a job in a worker, which takes the place of the last one in its group."""
        finished = self._finished = asyncio.Event()

        async def run() -> None:
            progress = _Progress(task)
            timer = self.set_interval(_PATIENCE, lambda: self._show_progress(progress.text))
            try:
                then(await asyncio.to_thread(progress.follow, job))
            except DeriveError as error:
                (otherwise or self._refuse)(error)
            finally:
                timer.stop()
                self._show_progress("")
                finished.set()
            self.redraw()

        self.run_worker(run, group=group, exclusive=True)  # type: ignore[arg-type]

    def _show_progress(self, text: str) -> None:
        self._progress = text
        self._status.refresh()

    def is_working(self, group: str | None = None) -> bool:
        """Whether a job is under way, in that group if one is given."""
        live = (w for w in self.workers if not (w.is_finished or w.is_cancelled))
        return any(group in (None, worker.group) for worker in live)


class _Progress:
    """What a job is doing. A thread cannot be killed, so a job stops when it next reports."""

    def __init__(self, task: str) -> None:
        self.text = task

    def follow(self, job: Callable[[], T]) -> T:
        """A fault in the job is no reason to lose the user's place, so it is a message."""
        try:
            with listening(self._advance):
                return job()
        except DeriveError:
            raise
        except MemoryError as error:
            raise DeriveError("out of memory") from error
        except Exception as error:
            raise DeriveError(f"internal error: {error!r:.200}") from error

    def _advance(self, task: str, done: int, total: int | None) -> None:
        if get_current_worker().is_cancelled:
            raise asyncio.CancelledError
        self.text = task + (f" {done:,}/{total:,}" if total else f" {done:,}" if done else "")
