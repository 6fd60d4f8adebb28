"""One line of text, whose parts may be clicked."""

from collections.abc import Callable

from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget


class StatusBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[int], Text], id: str) -> None:
        super().__init__(id=id)
        self._draw = draw

    def render_line(self, y: int) -> Strip:
        text, width = self._draw(self.size.width), self.size.width
        text.truncate(width, overflow="ellipsis", pad=True)
        return Strip(text.render(self.app.console), width).apply_style(self.rich_style)
