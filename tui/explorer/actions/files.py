"""Opening, editing and fixing files."""

import os
from functools import partial
from pathlib import Path

from textual.app import SuspendNotSupported

from derive.core.errors import DeriveError
from derive.core.saved import apply_edits
from derive.core.source import Source, read_bytes
from derive.support import limits
from export.files import write_file
from tui.explorer.actions import reloading, saving
from tui.explorer.dialogs.chooser import Choice, Chooser
from tui.explorer.dialogs.dialog import Confirm
from tui.explorer.drawing import errors
from tui.explorer.model import editor
from tui.explorer.model.files import FileEntry, exercises, stamp_of
from tui.explorer.model.session import opened, to_prove
from tui.explorer.model.view import View
from tui.explorer.screen import MainScreen


def pick(main: MainScreen) -> None:
    def choose(entries: list[FileEntry]) -> None:
        choices = [Choice(entry, entry.name, entry.description) for entry in entries]
        chooser = Chooser("Open a file or an example", choices, _index(main, entries) or 0, _typed)
        main.ask(chooser, partial(_open, main))

    main.work("list", "listing files", main.launch.entries, choose)


def pick_exercise(main: MainScreen) -> None:
    entries = exercises()
    choices = [Choice(entry, entry.name, entry.description) for entry in entries]
    chooser = Chooser("Exercises", choices, _index(main, entries) or 0, _typed)
    main.ask(chooser, partial(_open, main))


def _typed(text: str) -> FileEntry | None:
    """A path that was typed in place of a filter."""
    path = Path(os.path.expanduser(text))  # noqa: PTH111  (pathlib raises for an unknown user)
    return FileEntry(path, text) if os.path.isfile(path) else None  # noqa: PTH113


def neighbour(main: MainScreen, direction: int) -> None:
    def go(entries: list[FileEntry]) -> None:
        index = _index(main, entries)
        _open(main, entries[0 if index is None else (index + direction) % len(entries)])

    main.work("list", "listing files", main.launch.entries, go)


def _index(main: MainScreen, entries: list[FileEntry]) -> int | None:
    path = main.picked or main.view.session.file.path
    paths = [entry.path.absolute() for entry in entries]
    return paths.index(path.absolute()) if path and path.absolute() in paths else None


def _open(main: MainScreen, entry: FileEntry) -> None:
    links, shown = main.view.links, main.launch.shown if main.view.workbook else main.view.shown

    def view_of() -> View:
        file = main.launch.read(entry)
        if main.launch.proves:
            return View(to_prove(file, file.check()), links, shown)
        return View(opened(file, filled=main.launch.filled), links, shown)

    def show(view: View) -> None:
        for group in ("check", "search", "why", "move"):  # these are about the file that is left
            main.workers.cancel_group(main, group)
        main.open(view)
        if not view.workbook:  # which has a pane for it
            main.show_message(entry.description)

    def go() -> None:
        main.picked = entry.path
        main.work("open", "checking", view_of, show)

    saving.unless_unsaved(main, go)


def edit(main: MainScreen) -> None:
    view, broken = main.view, main.view.session.broken
    span = broken.errors[0].span if broken else view.document.span(view.cursor)
    source = broken.source_of(broken.errors[0]) if broken else view.document.source(view.cursor)
    path = view.session.editable(source)
    try:
        with main.app.suspend():
            failure = editor.run(editor.chosen(os.environ), path, *source.position(span.start))
    except SuspendNotSupported as error:
        raise DeriveError("no editor can run here: edit the file in another window") from error
    if any(stamp_of(path) != stamp for path, stamp in view.seen.items()):
        reloading.reload(main)
    if failure:
        raise DeriveError(failure)


def fix(main: MainScreen) -> None:
    """Applies the selected error's fix, or else the next one that there is, after asking."""
    view, document, broken = main.view, main.view.document, main.view.session.broken
    if not broken:
        main.select(_next_fixable(view))
    error = broken.errors[0] if broken else document.failure(view.cursor)
    if error is None or error.fix is None:
        raise DeriveError("there is no fix to apply: `v` opens the editor")
    source = (broken or document.report).source_of(error)
    path = view.session.editable(source)
    data = read_bytes(path, limits.FILE_BYTES)
    changed = DeriveError(f"{path} has changed meanwhile, and is left as it is")
    if Source.from_bytes(data, source.name).text != source.text:
        raise changed
    fixed = apply_edits(data, error.fix.edits, source.name)

    def write(_: bool) -> None:
        write_file(path, fixed, expected=data)
        reloading.reload(main)

    draw = partial(errors.fix, source, error.fix, palette=main.palette)
    guess = "" if error.fix.safe else " It may not be what you meant."
    question = f"Apply this fix to {path.name}?{guess}"
    main.ask(Confirm(question, "Apply", "Leave it", draw), write)


def _next_fixable(view: View) -> int | None:
    document = view.document
    items = sorted(document.marked["failure"], key=lambda item: item < view.cursor)
    return next((item for item in items if (e := document.failure(item)) and e.fix), None)
