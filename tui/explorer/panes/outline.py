"""The derivations as an outline."""

from rich.style import Style
from rich.text import Text
from textual.cache import LRUCache

from tui.explorer.drawing import outline
from tui.explorer.model.view import View
from tui.explorer.panes.pane import Pane


class OutlinePane(Pane):
    BORDER_TITLE = "Derivation"

    def __init__(self) -> None:
        super().__init__()
        self._shift = 0
        self._rows: LRUCache[tuple[int, bool, int], tuple[Text, int]] = LRUCache(512)
        self._made_for: object = None

    def arrange_lines(self, view: View) -> None:
        key = (view.session, view.links, self.palette, self.columns)
        if key != self._made_for:
            self._made_for = key
            self._rows.clear()
        self._follow_level(view)
        self.set_height(view.folds.height)
        row = view.folds.row(view.cursor)
        self.keep_in_view(row, row)

    def _follow_level(self, view: View) -> None:
        """A deep derivation slides to the left, so that its shape shows around the cursor."""
        found = view.document.locate(view.cursor)
        level = found[0].levels[found[1]] if found else 0
        shown = outline.levels_shown(self.columns)
        if not self._shift < level <= self._shift + shown:
            self._shift = 0 if level <= shown else level - (shown + 1) // 2

    def _row(self, view: View, item: int) -> tuple[Text, int]:
        key = (item, item in view.folds, self._shift)
        if key not in self._rows:
            self._rows[key] = outline.row(view, item, self.columns, self._shift, self.palette)
        return self._rows[key]

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        if row >= view.folds.height:
            return Text(), None
        item = view.folds.item(row)
        text, _ = self._row(view, item)
        if view.is_hit(item):
            text = text.copy()
            text.highlight_regex(r"^ *\d+|^\S", self.palette.found)
        return text, self.selected_style() if item == view.cursor else None

    def move(self, view: View, rows: int) -> int:
        row = view.folds.row(view.cursor) + rows
        return view.folds.item(max(0, min(row, view.folds.height - 1)))

    def click_at(self, view: View, row: int, column: int) -> int:
        item = view.folds.item(row)
        if 0 <= column - self._row(view, item)[1] <= 1:
            view.folds.toggle(item)
        return item
