"""Saves a student's work, and asks before anything would discard it."""

import os
from collections.abc import Callable
from pathlib import Path

from derive.core.source import read_bytes
from derive.support import limits
from export.files import write_file
from tui.explorer.dialogs.dialog import Confirm, Prompt
from tui.explorer.screen import MainScreen


def quit_(main: MainScreen) -> None:
    def leave() -> None:
        main.is_open = False  # so that work which the user has discarded is not rescued
        main.app.exit()

    unless_unsaved(main, leave)


def unless_unsaved(main: MainScreen, then: Callable[[], None]) -> None:
    """Goes on at once, or after the user has saved or discarded their work."""
    if main.is_open and main.view.is_unsaved:
        question = Confirm(
            "Your derivation is not saved.", "Save it", "Go back", other="Discard it"
        )
        main.ask(question, lambda is_wanted: save(main, then) if is_wanted else then())
    else:
        then()


def save(main: MainScreen, then: Callable[[], None] = lambda: None) -> None:
    """The first time, it asks for the name."""
    book = main.view.workbook
    assert book
    if book.has_saved and book.path:
        _save_to(main, book.path, then)
    else:
        save_as(main, then)


def save_as(main: MainScreen, then: Callable[[], None] = lambda: None) -> None:
    book = main.view.workbook
    assert book

    def named(name: str) -> None:
        path = Path(os.path.expanduser(name))  # noqa: PTH111  (pathlib raises for an unknown user)
        _save_to(main, path if name.lower().endswith(".drv") else Path(f"{path}.drv"), then)

    main.ask(Prompt("Save as ", "a file's name", str(book.path or f"{book.stem}.drv")), named)


def _save_to(main: MainScreen, path: Path, then: Callable[[], None]) -> None:
    book, attempt = main.view.workbook, main.view.session.attempt
    assert book and attempt
    text = attempt.source.text
    old = read_bytes(path, limits.FILE_BYTES) if os.path.isfile(path) else None  # noqa: PTH113

    def write(_: bool = True) -> None:
        write_file(path, text, expected=old)
        book.path, book.on_disk, book.saved_text, book.has_saved = path, text.encode(), text, True
        main.show_message(f"saved: `derive prove {path}` resumes it")
        then()

    is_ours = book.path is not None and path.absolute() == book.path.absolute()
    is_unchanged = is_ours and old == book.on_disk
    if old is None or (is_unchanged and book.has_saved):
        write()
        return
    state = (
        "is the file that you opened" if is_unchanged else "has changed" if is_ours else "exists"
    )
    main.ask(Confirm(f"{path} {state}. Overwrite it?", "Overwrite", "Keep it"), write)
