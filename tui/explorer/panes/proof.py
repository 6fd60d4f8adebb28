"""The derivation as a proof tree. It does not scroll: the tree is fitted around the cursor."""

from rich.style import Style
from rich.text import Text
from textual import events

from derive.core.errors import count
from export.safe import printable
from tui.explorer.drawing import errors
from tui.explorer.drawing.proof import NodeTexts, TreePicture
from tui.explorer.model.view import View
from tui.explorer.model.viewport import Viewport
from tui.explorer.panes.pane import ItemSelected, Pane

_TALLEST = 120  # rows of a tree, whatever the terminal


class ProofPane(Pane):
    _parts: NodeTexts
    _viewport: Viewport

    def __init__(self) -> None:
        super().__init__()
        self._picture: TreePicture | None = None
        self._lines: list[Text] = []
        self._corner = (0, 0)  # the row and the column at which the lines begin
        self._written_for: object = None
        self._fitted_for: object = None
        self._came_from: dict[int, int] = {}  # the premise from which a conclusion was reached

    @property
    def columns(self) -> int:
        return self.size.width

    def arrange_lines(self, view: View) -> None:
        width, height = self.columns, self.size.height
        if view.document.node(view.cursor) is None:
            self._picture = None
            self._lines = errors.cause(view.document.problems[view.cursor], width, self.palette)
        else:
            self._fit(view, width, min(height, _TALLEST))
            self._picture = TreePicture(view, self._viewport, self._parts, self.selected_style())
            self._lines = self._picture.lines
        wide = self._picture.width if self._picture else width
        spare = height - len(self._lines)
        self._corner = (min(spare, spare - spare // 2), max(0, (width - wide) // 2))
        self.set_height(height)
        self._entitle(view)

    def _fit(self, view: View, width: int, height: int) -> None:
        """The picture stays still for as long as it shows enough of the cursor's surroundings."""
        written_for = (view.session, view.links, self.palette, width)
        if written_for != self._written_for:
            self._written_for, self._parts = written_for, NodeTexts(view, width, self.palette)
            self._came_from.clear()
        fitted_for = (written_for, height, view.folds, view.folds.changes)
        if fitted_for != self._fitted_for or not self._viewport.shows_around(view.cursor):
            self._parts.forget_some()
            self._fitted_for, self._viewport = (
                fitted_for,
                Viewport(view, self._parts, width, height),
            )

    def _entitle(self, view: View) -> None:
        document = view.document
        tree, _ = document.locate(view.cursor) or (None, 0)
        whose = f" {'at' if document.report.audit else 'of'} {document.title(view.cursor)}"
        self.border_title = Text(
            printable(f"Derivation{whose if tree and not view.workbook else ''}")
        )
        parts = []
        if tree and self._picture and len(self._picture.spots) < tree.root.size:
            parts.append(f"{len(self._picture.spots):,} of {count(tree.root.size, 'node')}")
        if tree and len(document.trees) > 1:
            parts.append(f"{count(len(document.trees), 'tree')}: ← → at the root")
        self.border_subtitle = "  ".join(parts)

    @property
    def drawn(self) -> tuple[int, list[int]] | None:
        """The root of the tree on screen, and the nodes that stand under dots."""
        return self._viewport.outline() if self._picture else None

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        top, left = self._corner
        if not 0 <= row - top < len(self._lines):
            return Text(), None
        return Text(" " * left) + self._lines[row - top], None

    def move(self, view: View, rows: int) -> int:
        """Down is towards the root. Up is back the way that we came, or to the first premise."""
        document, item = view.document, view.cursor
        for _ in range(max(1, abs(rows) // 2)):  # an inference takes two rows
            if rows > 0 and (parent := document.parent(item)) is not None:
                self._came_from[parent], item = item, parent
            elif rows < 0 and document.end(item) > item + 1:
                item = self._came_from.get(item, item + 1)
            else:
                break
        return item

    def step(self, view: View, direction: int) -> int | None:
        """Beside a root is the next derivation."""
        document, item = view.document, view.cursor
        parent = document.parent(item)
        if parent is None:
            return document.next_root(item, direction)
        others = (p for p in document.premises(parent) if (p - item) * direction > 0)
        sibling = (min if direction > 0 else max)(others, default=None)
        if sibling is None and self._picture and item in self._picture.spots:
            return self._picture.beside(item, direction)
        return sibling

    def click_at(self, view: View, row: int, column: int) -> int | None:
        top, left = self._corner
        found = self._picture.at(row - top, column - left) if self._picture else None
        if found and found[1] and found[0] in view.folds:
            view.folds.unfold([found[0]])
        return found and found[0]

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(-1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(1)

    def _wheel(self, rows: int) -> None:
        if self.view:
            self.post_message(ItemSelected(self.move(self.view, rows)))

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        if self.view:
            self.show(self.view, self.palette)
