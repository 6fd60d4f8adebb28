"""Every command with its keys. The bindings, the help and the palette are made from this."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TypeAlias

from msgspec import Struct


class KeyCommand(Struct, frozen=True):
    """`keys` are Textual's names, separated by spaces. `action` is a function under `actions`."""

    name: str
    keys: str
    title: str
    action: str
    arguments: tuple[object, ...] = ()

    def run(self, screen: object) -> None:
        """As with `derive`'s own commands, the code is imported when the command is chosen."""
        module, _, function = self.action.partition(".")
        getattr(import_module(f"tui.explorer.actions.{module}"), function)(screen, *self.arguments)


Row: TypeAlias = tuple[KeyCommand, ...]  # a command, or a command and its opposite
Groups: TypeAlias = Mapping[str, Sequence[Row]]


def _one(name: str, keys: str, title: str, action: str) -> Row:
    return (KeyCommand(name, keys, title, action),)


def _pair(names: str, keys: tuple[str, str], titles: str, action: str, *arguments: object) -> Row:
    """The action's last argument is 1 or -1. `titles` is as in "{Next|Previous} error"."""
    head, _, rest = titles.partition("{")
    words, _, tail = rest.partition("}")
    parts = zip(names.split(), keys, words.split("|"), (1, -1), strict=True)
    return tuple(KeyCommand(n, k, head + w + tail, action, (*arguments, d)) for n, k, w, d in parts)


def _next(name: str, keys: tuple[str, str], noun: str, action: str, *arguments: object) -> Row:
    return _pair(
        f"next_{name} previous_{name}", keys, f"{{Next|Previous}} {noun}", action, *arguments
    )


def _mark(mark: str) -> Row:
    return _next(mark, (mark[0], mark[0].upper()), mark, "navigation.to_mark", mark)


_UP_AND_DOWN = _pair("down up", ("j down", "k up"), "{Down|Up}", "navigation.by_rows")
_MOVE = [
    _pair(
        "page_down page_up",
        ("pagedown ctrl+d", "pageup ctrl+u"),
        "Page {down|up}",
        "navigation.by_page",
    ),
    _pair("last first", ("G end", "g home"), "{Last|First} row", "navigation.to_end"),
    _next("sibling", ("J", "K"), "sibling", "navigation.sibling"),
    _one("fold", "space", "Fold or unfold", "navigation.fold"),
    _one("fold_premises", "-", "Fold the premises", "navigation.fold_premises"),
    _one("unfold_all", "+ =", "Unfold everything inside", "navigation.unfold_all"),
]
_OPEN = [
    _one("open", "o", "Open a file or an example", "files.pick"),
    _one("exercises", "X", "Open an exercise", "files.pick_exercise"),
    _next("file", ("]", "["), "file", "files.neighbour"),
]
_EXPORT = [
    _one("export", "L", "Export the subtree", "exporting.export"),
    _one("copy", "y", "Copy subtree as LaTeX", "exporting.copy"),
]
_SCREEN = [
    _one("view", "V", "Proof tree or outline", "display.other_view"),
    _next("pane", ("tab", "shift+tab"), "pane", "display.next_pane"),
    _one("in_full", "z", "The node in full", "display.node_in_full"),
    _one("zoom", "Z", "Zoom the focused pane", "display.zoom"),
    _one("theme", "d", "Dark or light", "display.theme"),
    _one("leave", "escape", "Close, leave or cancel", "display.leave"),
    _one("palette", "ctrl+p", "Command palette", "display.palette"),
    _one("help", "? f1", "Help", "display.help_"),
    _one("quit", "q ctrl+c", "Quit", "saving.quit_"),
]

BROWSING: Groups = {
    "Ask": [
        _one("why", "w", "Ask why variables share", "queries.ask_why"),
        _one("recovery", "r", "Recovery or promotion", "reloading.recovery"),
        _next("system", ("t", "T"), "type system", "reloading.next_system"),
        _one("links", "x", "Exact or compact links", "display.links"),
        _one("filled", "f", "Steps that were left out", "reloading.filled"),
        _pair("forward backward", (".", ","), "Step the run {forward|back}", "reloading.step"),
        _next("sealing", (")", "("), "seal or freeze", "reloading.to_seal"),
        _pair("run_on rewind", (">", "<"), "Run to the {end|start}", "reloading.run_on"),
    ],
    "Jump": [
        _next("failure", ("e", "E"), "error", "navigation.to_error"),
        _mark("promotion"),
        _mark("seal"),
        _mark("closure"),
        _next("changed", ("*", "#"), "changed rule", "navigation.to_mark", "changed"),
        _one("enter", "enter", "Call's body; counterexample", "navigation.enter"),
        _one("back", "b backspace", "Back from there", "navigation.back"),
        _one("search", "/", "Search, folded parts too", "queries.ask_search"),
        _next("match", ("n", "N"), "match", "queries.to_match"),
        _one("address", ":", "Go to an address", "queries.ask_address"),
    ],
    "Files": [
        *_OPEN,
        _one("edit", "v", "Edit in $EDITOR", "files.edit"),
        _one("fix", "m", "Apply an error's fix", "files.fix"),
        _one("reload", "R", "Reload the file", "reloading.reload"),
        *_EXPORT,
    ],
    "Move": [
        _UP_AND_DOWN,
        _one("left", "h left", "Left; fold, or go out", "navigation.left"),
        _one("right", "l right", "Right; unfold, or go in", "navigation.right"),
        _one("parent", "u", "Parent", "navigation.parent"),
        *_MOVE,
    ],
    "Screen": _SCREEN,
}

PROVING: Groups = {
    "Prove": [
        _one("move", "enter", "Pick a rule, or fill in", "proving.move"),
        _one("hint", "h", "A hint; again for the next", "proving.hint"),
        _one("answer", "a", "Make this move for me", "proving.answer"),
        _one("finish", "f", "Finish this subtree for me", "proving.finish"),
        _one("refute", "n", "It has no derivation", "proving.refute"),
        _one("clear", "x delete", "Take back this step's rule", "proving.clear"),
        _pair("undo redo", ("u ctrl+z", "U ctrl+r"), "{Undo|Redo}", "proving.undo"),
        _next("goal", ("e", "E"), "open step", "proving.to_open_step"),
    ],
    "Files": [
        _one("save", "s ctrl+s", "Save as a .drv file", "saving.save"),
        _one("save_as", "S", "Save under another name", "saving.save_as"),
        *_OPEN,
        *_EXPORT,
    ],
    "Move": [
        _UP_AND_DOWN,
        _one("left", "left", "Left; fold, or go out", "navigation.left"),
        _one("right", "right", "Right; unfold, or go in", "navigation.right"),
        *_MOVE,
    ],
    "Screen": _SCREEN,
}


def commands(groups: Groups) -> list[KeyCommand]:
    return [command for rows in groups.values() for row in rows for command in row]
