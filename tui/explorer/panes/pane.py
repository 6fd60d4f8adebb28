"""What the panes have in common."""

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.explorer.drawing.palette import DARK, Palette
from tui.explorer.model.view import View


class ItemSelected(Message):
    """The user has chosen an item in a pane."""

    def __init__(self, item: int) -> None:
        super().__init__()
        self.item = item


class Pane(ScrollView, can_focus=True, inherit_bindings=False):
    """The keys that move act on the focused pane, which by default they scroll."""

    ALLOW_SELECT = False

    view: View | None = None
    palette: Palette = DARK
    _was_clicked = False
    _shown_at = Size()

    def show(self, view: View, palette: Palette) -> None:
        self.view, self.palette, self._shown_at = view, palette, self.size
        if self.columns > 0:
            self.arrange_lines(view)
            self.refresh()
        self._was_clicked = False

    def arrange_lines(self, view: View) -> None:
        """Gets ready to draw, and scrolls to what is selected."""
        raise NotImplementedError

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        """A row, and the style that fills it from edge to edge."""
        raise NotImplementedError

    def move(self, view: View, rows: int) -> int | None:
        """Gives the item that is to be selected, if any."""
        self.scroll_to(y=self.scroll_y + rows, animate=False, force=True)
        return None

    def click_at(self, view: View, row: int, column: int) -> int | None:
        return None

    @property
    def columns(self) -> int:
        return self.size.width - 1  # the scrollbar has a gutter, so that nothing shifts

    def set_height(self, rows: int) -> None:
        if rows != self.virtual_size.height and self.styles.height and self.styles.height.is_auto:
            self.refresh(layout=True)
        self.virtual_size = Size(self.columns, rows)

    def keep_in_view(self, first: int, last: int) -> None:
        """A step scrolls as little as it can, and a jump brings its target to the upper middle."""
        if self._was_clicked:
            return  # what is under the pointer stays there
        height, top = self.size.height, self.scroll_offset.y
        last = min(last, first + height - 2)
        margin = min(2, max(0, (height - (last - first) - 2) // 3))
        if not top - 2 <= first <= top + height + 1:
            top = first - height // 3
        top = min(first - margin, max(top, last + margin + 1 - height))
        self.scroll_to(y=max(0, top), animate=False, force=True)

    def render_line(self, y: int) -> Strip:
        row, style = y + self.scroll_offset.y, self.rich_style
        if self.view is None or self.columns <= 0 or row >= self.virtual_size.height:
            return Strip.blank(self.size.width, style)
        text, fill = self.line(self.view, row)
        strip = Strip(text.render(self.app.console)).adjust_cell_length(self.columns, Style())
        strip = Strip(Segment.apply_style(strip, style, fill), self.columns)
        return strip.adjust_cell_length(self.size.width, style)

    def selected_style(self) -> Style:
        return self.palette.cursor if self.has_focus else self.palette.resting

    def render_lines(self, crop: Region) -> list[Strip]:
        # The event that tells of a new size comes a frame too late.
        if self.view and self.size != self._shown_at:
            self.show(self.view, self.palette)
        return super().render_lines(crop)

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if self.view and offset is not None:
            row = offset.y + self.scroll_offset.y
            if row < self.virtual_size.height:
                item = self.click_at(self.view, row, offset.x)
                if item is not None:
                    self._was_clicked = True
                    self.post_message(ItemSelected(item))


class StaticPane(Pane):
    """A pane whose few lines are all made at once, and again only when its `subject` changes."""

    _lines: list[Text]
    _made_for: object = None

    def subject(self, view: View) -> object:
        raise NotImplementedError

    def make_lines(self, view: View) -> list[Text]:
        raise NotImplementedError

    def arrange_lines(self, view: View) -> None:
        key = (self.subject(view), view.links, self.palette, self.columns)
        if key != self._made_for:
            self._made_for, self._lines = key, self.make_lines(view)
            self.set_height(len(self._lines))
            self.scroll_to(y=0, animate=False, force=True)

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        return self._lines[row] if self._made_for and row < len(self._lines) else Text(), None
