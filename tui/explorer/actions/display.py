"""Changes how the derivation is shown: its links, the panes and the theme."""

from functools import partial

from derive.core.errors import DeriveError
from tui.explorer.dialogs.chooser import Choice, Chooser
from tui.explorer.dialogs.help import Help
from tui.explorer.keys import KeyCommand, commands
from tui.explorer.model.session import stopped
from tui.explorer.screen import MainScreen


def links(main: MainScreen) -> None:
    view = main.view
    if view.document.report.audit:
        raise DeriveError("a written derivation is shown with its author's links")
    if not view.has_links:
        raise DeriveError(f"the system `{view.document.report.system}` has no links")
    view.links, view.hits = "exact" if view.links == "compact" else "compact", None


def other_view(main: MainScreen) -> None:
    view, was_zoomed = main.view, main.zoomed is main.derivation
    view.shown = "tree" if view.shown == "outline" else "outline"
    main.zoomed = main.derivation if was_zoomed else None
    main.select(view.cursor)


def node_in_full(main: MainScreen) -> None:
    main.zoomed = None if main.zoomed else main.panes.detail
    main.redraw()
    main.set_focus(main.zoomed or (main.panes.answer if main.view.answer else main.derivation))


def zoom(main: MainScreen) -> None:
    main.zoomed = None if main.zoomed else main.pane


def next_pane(main: MainScreen, direction: int) -> None:
    main.zoomed = None
    main.redraw()
    (main.focus_next if direction > 0 else main.focus_previous)()


def theme(main: MainScreen) -> None:
    if main.app.no_color:
        main.show_message("NO_COLOR is set, so the terminal's own colours are used")
    else:
        main.app.theme = "textual-light" if main.app.current_theme.dark else "textual-dark"


def any_theme(main: MainScreen) -> None:
    if main.app.no_color:
        theme(main)
    else:
        choices = [Choice(name, name) for name in sorted(main.app.available_themes)]
        main.ask(Chooser("Theme", choices), partial(setattr, main.app, "theme"))


def leave(main: MainScreen) -> None:
    """Undoes one thing: a long job, the zoom, an answer, the marks of a search, or a run."""
    view = main.view
    if main.is_working():
        main.workers.cancel_all()
        view.wanted_file, view.wanted_step = view.session.file, None
        main.show_message("cancelled")
    elif main.zoomed:
        node_in_full(main)
    elif view.answer:
        view.answer = None
    elif view.hits:
        view.hits = None
    elif view.session.run:
        view.change(stopped(view.session))


def help_(main: MainScreen) -> None:
    main.ask(Help(main.groups, main.palette), lambda _: None)


def palette(main: MainScreen) -> None:
    """Every command by name, with those that have no key."""
    keyless = [
        KeyCommand("any_theme", "", "Choose a theme", "display.any_theme"),
        KeyCommand("screenshot", "", "Screenshot", "exporting.screenshot"),
    ]
    listed = (command for command in commands(main.groups) if command.name != "palette")
    choices = [Choice(c, c.title, f"key: {c.keys.split()[0]}") for c in listed]
    choices += [Choice(command, command.title) for command in keyless]
    main.ask(Chooser("Commands", choices), lambda command: command.run(main))
