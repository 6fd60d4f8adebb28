"""Every command with its keys. The bindings, the help and the palette are made from this."""

from collections.abc import Callable
from functools import partial

from derive.core.derivation import Mark
from tui.explorer.actions import asking, checking, exporting, files, looking, moving
from tui.explorer.main import Main
from tui.explorer.model.shortcuts import Shortcut


class Command(Shortcut, frozen=True):
    run: Callable[[Main], None]


def _pair(
    names: str, keys: tuple[str, str], titles: str, run: Callable[..., None], by: str = "direction"
) -> tuple[Command, ...]:
    """A command that goes forward, and its opposite. `titles` is "this {next|previous} thing"."""
    head, _, rest = titles.partition("{")
    words, _, tail = rest.partition("}")
    parts = zip(names.split(), keys, words.split("|"), (1, -1), strict=True)
    return tuple(Command(n, k, head + w + tail, partial(run, **{by: d})) for n, k, w, d in parts)


def _mark(mark: Mark, noun: str) -> tuple[Command, ...]:
    keys, run = (noun[0], noun[0].upper()), partial(moving.to_mark, mark=mark)
    return _pair(f"next_{mark} previous_{mark}", keys, f"{{Next|Previous}} {noun}", run)


def _one(name: str, keys: str, title: str, run: Callable[[Main], None]) -> tuple[Command, ...]:
    return (Command(name, keys, title, run),)


GROUPS: dict[str, list[tuple[Command, ...]]] = {
    "Move": [
        _pair("down up", ("j down", "k up"), "{Down|Up}", moving.by_rows, "rows"),
        _one("left", "h left", "Left; fold, or go out", moving.left),
        _one("right", "l right", "Right; unfold, or go in", moving.right),
        _pair(
            "page_down page_up",
            ("pagedown ctrl+d", "pageup ctrl+u"),
            "Page {down|up}",
            moving.by_page,
        ),
        _pair("last first", ("G end", "g home"), "{Last|First} row", moving.to_end),
        _pair(
            "next_sibling previous_sibling", ("J", "K"), "{Next|Previous} sibling", moving.sibling
        ),
        _one("parent", "u", "Parent", moving.parent),
        _one("fold", "space", "Fold or unfold", moving.fold),
        _one("fold_premises", "-", "Fold the premises", moving.fold_premises),
        _one("unfold_all", "+ =", "Unfold everything inside", moving.unfold_all),
    ],
    "Jump": [
        _mark("failure", "error"),
        _mark("promotion", "promotion"),
        _mark("seal", "seal"),
        _mark("closure", "closure"),
        _one("enter", "enter", "From a call to its body", moving.enter),
        _one("back", "b backspace", "Back to the call", moving.back),
        _one("search", "/", "Search, folded parts too", asking.search),
        _pair("next_match previous_match", ("n", "N"), "{Next|Previous} match", asking.to_match),
        _one("address", ":", "Go to an address", moving.to_address),
    ],
    "Ask": [
        _one("why", "w", "Ask why variables share", asking.why),
        _one("recovery", "r", "Recovery or promotion", checking.recovery),
        _pair(
            "next_system previous_system",
            ("t", "T"),
            "{Next|Previous} type system",
            checking.next_system,
        ),
        _one("links", "x", "Exact or compact links", looking.links),
        _one("filled", "f", "Filled-in steps, or none", checking.filled),
        _pair("forward backward", (".", ","), "Step the run {forward|back}", checking.step, "by"),
        _pair("run_on rewind", (">", "<"), "Run to the {end|start}", checking.run_on),
    ],
    "Files": [
        _one("open", "o", "Open a file or an example", files.pick),
        _pair("next_file previous_file", ("]", "["), "{Next|Previous} file", files.neighbour),
        _one("edit", "v", "Edit in $EDITOR", files.edit),
        _one("mend", "m", "Apply an error's mend", files.fix),
        _one("reload", "R", "Reload the file", checking.reload),
        _one("export", "L", "Export the subtree", exporting.export),
        _one("copy", "y", "Copy subtree as LaTeX", exporting.copy),
    ],
    "Screen": [
        _one("view", "V", "Proof tree or outline", looking.other_view),
        _pair(
            "next_pane previous_pane",
            ("tab", "shift+tab"),
            "{Next|Previous} pane",
            looking.next_pane,
        ),
        _one("in_full", "z", "The node in full, uncut", looking.node_in_full),
        _one("zoom", "Z", "Zoom the focused pane", looking.zoom),
        _one("theme", "d", "Dark or light", looking.theme),
        _one("leave", "escape", "Close, leave or give up", looking.leave),
        _one("palette", "ctrl+p", "Command palette", lambda main: _palette(main)),
        _one("help", "? f1", "Help", lambda main: looking.help_(main, GROUPS)),
        _one("quit", "q ctrl+c", "Quit", lambda main: main.app.exit()),
    ],
}

COMMANDS = {command.name: command for rows in GROUPS.values() for row in rows for command in row}


def _palette(main: Main) -> None:
    """It also has the commands that have no key."""
    from tui.explorer.dialogs.chooser import Choice, Chooser

    listed = (command for command in COMMANDS.values() if command.name != "palette")
    choices = [Choice(c.run, c.title, f"key: {c.keys.split()[0]}") for c in listed]
    choices += [
        Choice(looking.any_theme, "Choose a theme"),
        Choice(exporting.screenshot, "Screenshot"),
    ]
    main.ask(Chooser("Commands", choices), lambda run: run(main))
