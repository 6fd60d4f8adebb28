"""Writing and copying figures."""

import os
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from derive.core.errors import count
from export.files import refuse_to_overwrite, write_file
from tui.explorer.dialogs.dialog import Confirm
from tui.explorer.dialogs.export import ExportDialog, ExportOrder
from tui.explorer.model.figure import ExportChoices, ExportTarget
from tui.explorer.screen import MainScreen
from tui.exporting import Made


def _subject(main: MainScreen) -> ExportTarget:
    return ExportTarget(main.view, main.panes.proof.drawn if main.view.shown == "tree" else None)


def copy(main: MainScreen) -> None:
    """A fragment, since it is to be pasted into a document."""
    _copy(
        main, _subject(main), replace(main.choices or ExportChoices(), format="tex", fragment=True)
    )


def _copy(main: MainScreen, subject: ExportTarget, choices: ExportChoices) -> None:
    def copied(made: Made) -> None:
        text = made.data if isinstance(made.data, str) else made.data.decode()
        main.app.copy_to_clipboard(text)
        kind = f"LaTeX ({choices.style})" if choices.format == "tex" else f".{choices.format}"
        lines = count(len(text.splitlines()), "line")
        main.show_message(
            "; ".join((f"sent {lines} of {kind} to the terminal's clipboard", *made.notes))
        )

    main.work("export", "typesetting", partial(subject.make, choices), copied)


def export(main: MainScreen) -> None:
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
            make = partial(subject.make, order.choices)
            main.work("export", "typesetting", make, partial(_save, main, order.path))

    stem = Path(file.name).stem if file.path else "derivation"
    # The name of a figure is never that of the manuscript.
    rest = subject.stem or "-figure" * (main.view.document.report.audit is not None)
    main.ask(ExportDialog(subject, stem + rest, main.choices or ExportChoices()), ordered)


def screenshot(main: MainScreen) -> None:
    """Once the palette has gone from the screen."""

    def save() -> None:
        _save(main, Path("screenshot.svg"), Made(main.app.export_screenshot()))

    main.call_after_refresh(main.perform, save)


def _save(main: MainScreen, path: Path, made: Made) -> None:
    def write(_: bool = True) -> None:
        write_file(path, made.data)
        main.show_message("; ".join((f"wrote {path}", *made.notes)))

    if os.path.lexists(path):
        main.ask(Confirm(f"{path} exists. Overwrite it?", "Overwrite", "Keep it"), write)
    else:
        write()
