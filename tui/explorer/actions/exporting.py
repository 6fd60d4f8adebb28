"""Writing and copying figures."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from derive.core.errors import count
from export.files import refuse_to_overwrite, write_file
from tui.explorer.model.choices import ExportChoices
from tui.explorer.model.jobs import Job
from tui.explorer.screen import MainScreen

if TYPE_CHECKING:
    from tui.explorer.model.figure import ExportTarget
    from tui.exporting import Made


def _subject(main: MainScreen) -> "ExportTarget":
    from tui.explorer.model.figure import ExportTarget

    return ExportTarget(main.view, main.panes.proof.drawn if main.view.shown == "tree" else None)


def copy(main: MainScreen) -> None:
    """A fragment, since it is to be pasted into a document."""
    _copy(main, _subject(main), replace(main.choices, format="tex", fragment=True))


def _copy(main: MainScreen, subject: "ExportTarget", choices: ExportChoices) -> None:
    def copied(made: "Made") -> None:
        text = made.data if isinstance(made.data, str) else made.data.decode()
        main.app.copy_to_clipboard(text)
        kind = f"LaTeX ({choices.style})" if choices.format == "tex" else f".{choices.format}"
        lines = count(len(text.splitlines()), "line")
        main.show_message(
            "; ".join((f"sent {lines} of {kind} to the terminal's clipboard", *made.notes))
        )

    main.work("export", Job("typesetting", partial(subject.make, choices), checks=False), copied)


def export(main: MainScreen) -> None:
    from tui.explorer.dialogs.export import ExportDialog, ExportOrder

    subject, file = _subject(main), main.view.session.file

    def ordered(order: ExportOrder) -> None:
        main.choices = order.choices
        if order.what == "command":
            main.app.copy_to_clipboard(subject.command(order.choices, str(order.path)))
            main.show_message("sent the command to the terminal's clipboard")
        elif order.what == "copy":
            _copy(main, subject, order.choices)
        else:
            refuse_to_overwrite(order.path)
            job = Job("typesetting", partial(subject.make, order.choices), checks=False)
            main.work("export", job, partial(_save, main, order.path))

    stem = Path(file.name).stem if file.path else "derivation"
    # The name of a figure is never that of the manuscript.
    rest = subject.stem or "-figure" * (main.view.document.report.audit is not None)
    main.ask(ExportDialog(subject, stem + rest, main.choices), ordered)


def screenshot(main: MainScreen) -> None:
    """Once the palette has gone from the screen."""
    from tui.exporting import Made

    def save() -> None:
        _save(main, Path("screenshot.svg"), Made(main.app.export_screenshot()))

    main.call_after_refresh(main.perform, save)


def _save(main: MainScreen, path: Path, made: "Made") -> None:
    from tui.explorer.dialogs.confirm import Confirm

    def write(_: bool = True) -> None:
        write_file(path, made.data)
        main.show_message("; ".join((f"wrote {path}", *made.notes)))

    if os.path.lexists(path):
        main.ask(Confirm(f"{path} exists. Overwrite it?", "Overwrite", "Keep it"), write)
    else:
        write()
