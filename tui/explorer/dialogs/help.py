"""The marks and the keys."""

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Static

from export.marks import MARKS, MEANINGS, SIGNS, Sign
from tui.explorer.dialogs.dialog import Dialog
from tui.explorer.drawing.palette import Palette
from tui.explorer.keys import Groups, KeyCommand

_ON_THE_RIGHT = ("Move", "Screen")
_SHORT = {
    "down": "↓", "up": "↑", "left": "←", "right": "→", "pagedown": "pgdn", "pageup": "pgup",
    "escape": "esc", "shift+tab": "⇧tab", "ctrl+p": "^p",
}  # fmt: skip


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        ("q,question_mark,f1", "cancel"),
        ("j", "by(1)"),
        ("k", "by(-1)"),
    ]
    DEFAULT_CSS = """
    Help > VerticalScroll.box { width: 100%; max-width: 96; max-height: 100%; }
    Help Horizontal { height: auto; }
    Help Horizontal Static { width: 1fr; padding-right: 1; }
    """

    def __init__(self, groups: Groups, palette: Palette) -> None:
        super().__init__()
        self._shortcuts, self._palette = groups, palette

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="box") as box:
            box.border_title, box.border_subtitle = "Help", "j k scroll  esc close"
            yield Static(self._colours())
            statuses = [sign for sign in SIGNS if sign not in MARKS]
            right = [
                *self._marks("Marks", MARKS),
                *self._groups(_ON_THE_RIGHT),
                *self._marks("Written derivations", statuses),
            ]
            with Horizontal():
                yield Static(
                    Text("\n").join(
                        self._groups(name for name in self._shortcuts if name not in _ON_THE_RIGHT)
                    )
                )
                yield Static(Text("\n").join(right))

    def _colours(self) -> Text:
        res, other = self._palette.sharing(0), self._palette.sharing(1)
        return Text.assemble(
            "Variables with the same link, as in ", ("x :{ℓ} C, y :{ℓ} B", other),
            ", may share memory, and have the same colour. ", ("z :{res} B", res),
            " may share with the result. Click a row, a premise, a key or the source.",
        )  # fmt: skip

    def _marks(self, title: str, signs: Iterable[Sign]) -> Iterator[Text]:
        yield Text.assemble((f"\n{title}", "bold underline"))
        for sign in signs:
            yield Text.assemble((f"{SIGNS[sign]:<10}", self._palette.marks[sign]), MEANINGS[sign])

    def _groups(self, names: Iterable[str]) -> Iterator[Text]:
        for name in names:
            yield Text.assemble((f"\n{name}", "bold underline"))
            for row in self._shortcuts[name]:
                yield Text.assemble((f"{_keys(row):<10}", self._palette.key), _title(row))

    def action_by(self, rows: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=rows, animate=False)


def _keys(row: Sequence[KeyCommand]) -> str:
    """The first key of each command, and the arrows."""
    keys = [command.keys.split() for command in row]
    arrows = [key for each in keys for key in each[1:] if len(_SHORT.get(key, "")) == 1]
    return " ".join(_SHORT.get(key, key) for key in (*(each[0] for each in keys), *arrows))


def _title(row: Sequence[KeyCommand]) -> str:
    """`Next error` and `Previous error` make `Next/previous error`."""
    words = zip(*(command.title.split() for command in row), strict=True)
    return " ".join(w[0] if w[0] == w[-1] else f"{w[0]}/{w[-1].lower()}" for w in words)
