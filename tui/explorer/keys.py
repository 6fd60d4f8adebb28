"""Every command with its keys. The bindings, the help and the palette are made from this."""

from collections.abc import Callable
from functools import partial

from derive.core.derivation import Mark
from tui.explorer.actions import display, exporting, files, navigation, queries, reloading
from tui.explorer.dialogs.chooser import Choice, Chooser
from tui.explorer.dialogs.help import Shortcut
from tui.explorer.screen import MainScreen


class KeyCommand(Shortcut, frozen=True):
    run: Callable[[MainScreen], None]


def _pair(
    names: str, keys: tuple[str, str], titles: str, run: Callable[..., None], by: str = "direction"
) -> tuple[KeyCommand, ...]:
    """A command that goes forward, and its opposite. `titles` is "this {next|previous} thing"."""
    head, _, rest = titles.partition("{")
    words, _, tail = rest.partition("}")
    parts = zip(names.split(), keys, words.split("|"), (1, -1), strict=True)
    return tuple(KeyCommand(n, k, head + w + tail, partial(run, **{by: d})) for n, k, w, d in parts)


def _mark(mark: Mark, noun: str) -> tuple[KeyCommand, ...]:
    keys, run = (noun[0], noun[0].upper()), partial(navigation.to_mark, mark=mark)
    return _pair(f"next_{mark} previous_{mark}", keys, f"{{Next|Previous}} {noun}", run)


def _one(
    name: str, keys: str, title: str, run: Callable[[MainScreen], None]
) -> tuple[KeyCommand, ...]:
    return (KeyCommand(name, keys, title, run),)


GROUPS: dict[str, list[tuple[KeyCommand, ...]]] = {
    "Move": [
        _pair("down up", ("j down", "k up"), "{Down|Up}", navigation.by_rows, "rows"),
        _one("left", "h left", "Left; fold, or go out", navigation.left),
        _one("right", "l right", "Right; unfold, or go in", navigation.right),
        _pair(
            "page_down page_up",
            ("pagedown ctrl+d", "pageup ctrl+u"),
            "Page {down|up}",
            navigation.by_page,
        ),
        _pair("last first", ("G end", "g home"), "{Last|First} row", navigation.to_end),
        _pair(
            "next_sibling previous_sibling",
            ("J", "K"),
            "{Next|Previous} sibling",
            navigation.sibling,
        ),
        _one("parent", "u", "Parent", navigation.parent),
        _one("fold", "space", "Fold or unfold", navigation.fold),
        _one("fold_premises", "-", "Fold the premises", navigation.fold_premises),
        _one("unfold_all", "+ =", "Unfold everything inside", navigation.unfold_all),
    ],
    "Jump": [
        _pair(
            "next_failure previous_failure",
            ("e", "E"),
            "{Next|Previous} error",
            navigation.to_error,
        ),
        _mark("promotion", "promotion"),
        _mark("seal", "seal"),
        _mark("closure", "closure"),
        _one("enter", "enter", "From a call to its body", navigation.enter),
        _one("back", "b backspace", "Back to the call", navigation.back),
        _one("search", "/", "Search, folded parts too", queries.ask_search),
        _pair("next_match previous_match", ("n", "N"), "{Next|Previous} match", queries.to_match),
        _one("address", ":", "Go to an address", navigation.to_address),
    ],
    "Ask": [
        _one("why", "w", "Ask why variables share", queries.ask_why),
        _one("recovery", "r", "Recovery or promotion", reloading.recovery),
        _pair(
            "next_system previous_system",
            ("t", "T"),
            "{Next|Previous} type system",
            reloading.next_system,
        ),
        _one("links", "x", "Exact or compact links", display.links),
        _one("filled", "f", "Filled-in steps, or none", reloading.filled),
        _pair("forward backward", (".", ","), "Step the run {forward|back}", reloading.step, "by"),
        _pair(
            "next_sealing previous_sealing",
            (")", "("),
            "{Next|Previous} seal or freeze",
            reloading.to_seal,
        ),
        _pair("run_on rewind", (">", "<"), "Run to the {end|start}", reloading.run_on),
    ],
    "Files": [
        _one("open", "o", "Open a file or an example", files.pick),
        _pair("next_file previous_file", ("]", "["), "{Next|Previous} file", files.neighbour),
        _one("edit", "v", "Edit in $EDITOR", files.edit),
        _one("fix", "m", "Apply an error's fix", files.fix),
        _one("reload", "R", "Reload the file", reloading.reload),
        _one("export", "L", "Export the subtree", exporting.export),
        _one("copy", "y", "Copy subtree as LaTeX", exporting.copy),
    ],
    "Screen": [
        _one("view", "V", "Proof tree or outline", display.other_view),
        _pair(
            "next_pane previous_pane",
            ("tab", "shift+tab"),
            "{Next|Previous} pane",
            display.next_pane,
        ),
        _one("in_full", "z", "The node in full", display.node_in_full),
        _one("zoom", "Z", "Zoom the focused pane", display.zoom),
        _one("theme", "d", "Dark or light", display.theme),
        _one("leave", "escape", "Close, leave or give up", display.leave),
        _one("palette", "ctrl+p", "Command palette", lambda main: _palette(main)),
        _one("help", "? f1", "Help", lambda main: display.help_(main, GROUPS)),
        _one("quit", "q ctrl+c", "Quit", lambda main: main.app.exit()),
    ],
}

COMMANDS = {command.name: command for rows in GROUPS.values() for row in rows for command in row}


def _palette(main: MainScreen) -> None:
    """It also has the commands that have no key."""
    listed = (command for command in COMMANDS.values() if command.name != "palette")
    choices = [Choice(c.run, c.title, f"key: {c.keys.split()[0]}") for c in listed]
    choices += [
        Choice(display.any_theme, "Choose a theme"),
        Choice(exporting.screenshot, "Screenshot"),
    ]
    main.ask(Chooser("Commands", choices), lambda run: run(main))
