"""The source, with the selected node's span marked, and a caret that selects nodes."""

from pathlib import Path

from rich.style import Style
from rich.text import Text

from derive.api.calculus import calculus_of
from derive.core.errors import Diagnostic, Span
from export.safe import printable
from tui.explorer.drawing.source import SourceRows
from tui.explorer.model.view import View
from tui.explorer.panes.pane import Pane

_UNDERLINE = Style(underline=True)


class SourcePane(Pane):
    def __init__(self) -> None:
        super().__init__()
        self._rows: SourceRows | None = None
        self._caret = 0
        self._caret_at: object = None  # the selection that the caret belongs to
        self._clicked: object = None  # the selection that the last click made

    def rows(self, view: View) -> SourceRows:
        source = view.document.source(view.cursor)
        width = max(8, self.columns - len(str(source.line_count)) - 1)
        if not self._rows or self._rows.source is not source or self._rows.width != width:
            keywords = calculus_of(view.document.part(view.cursor).system).keywords()
            self._rows = SourceRows(source, width, keywords)
        return self._rows

    def arrange_lines(self, view: View) -> None:
        rows, span = self.rows(view), view.document.span(view.cursor)
        if failure := self._failure(view):
            span = failure.span  # in a long block, it may be far from the node's beginning
        self.set_height(len(rows.starts))
        if self._caret_at == (view.document, view.cursor) and self._caret != span.start:
            span = Span(self._caret, self._caret + 1)
        self._caret, self._caret_at = span.start, (view.document, view.cursor)
        self.keep_in_view(rows.row_of(span.start), rows.row_of(max(span.start, span.end - 1)))
        is_main = rows.source.name == view.document.file
        self.border_title = Text("Source" if is_main else printable(Path(rows.source.name).name))
        self.border_subtitle = "{}:{}".format(*rows.source.position(self._caret))

    def _failure(self, view: View) -> Diagnostic | None:
        """Unless it points into another file."""
        document, failure = view.document, view.document.failure(view.cursor)
        source = failure and document.report.source_of(failure)
        return failure if source and source.name == document.source(view.cursor).name else None

    def line(self, view: View, row: int) -> tuple[Text, Style | None]:
        rows, palette = self.rows(view), self.palette
        if row >= len(rows.starts):
            return Text(), None
        here, selected = rows.span(row), view.document.span(view.cursor)
        number, column = rows.source.position(here.start)
        margin = f"{number if column == 1 else '':>{len(str(rows.source.line_count))}}"
        is_inside = selected.start <= here.end and here.start < selected.end
        tree, at = view.document.locate(view.cursor) or (None, 0)

        def colour(span: Span) -> Style | None:
            sharing = tree.class_of_use(span, at) if tree and is_inside else None
            return (
                palette.sharing(tree.classes[sharing]) if tree and sharing in tree.classes else None
            )

        text = rows.text(row, palette, colour, self._marked(view))
        bar = ("▎" if is_inside else " ", palette.key)
        return Text.assemble((margin, palette.faint), bar, text), None

    def _marked(self, view: View) -> list[tuple[Span, Style]]:
        marked = [(view.document.span(view.cursor), self.palette.span)]
        if failure := self._failure(view):
            spans = (failure.span, *(label.span for label in failure.related))
            marked += [(span, _UNDERLINE) for span in spans if span != marked[0][0]]
        if view.redex is not None:
            marked.append((view.document.span(view.redex), self.palette.redex))
        if self.has_focus:
            marked.append((Span(self._caret, self._caret + 1), self.palette.caret))
        return marked

    def move(self, view: View, rows: int) -> int:
        layout = self.rows(view)
        row = max(0, min(layout.row_of(self._caret) + rows, len(layout.starts) - 1))
        return self._go(view, layout.offset_at(row, layout.column(self._caret)))

    def step(self, view: View, direction: int) -> int:
        """Moves the caret by one token."""
        rows = self.rows(view)
        row = rows.row_of(self._caret)
        while 0 <= row < len(rows.starts):
            for token in rows.tokens(row)[::direction]:
                if (token.start() - self._caret) * direction > 0:
                    return self._go(view, token.start())
            row += direction
        return view.cursor

    def click_at(self, view: View, row: int, column: int) -> int:
        """Another click on the same place selects what is around the selection."""
        rows = self.rows(view)
        offset = rows.offset_at(row, column - (self.columns - rows.width))
        is_again = offset == self._caret and self._clicked == (view.document, view.cursor)
        parent = view.document.parent(view.cursor) if is_again else None
        item = self._go(view, offset, parent)
        self._clicked = self._caret_at
        return item

    def _go(self, view: View, offset: int, item: int | None = None) -> int:
        """Between the expressions there is no node, and the selection stays."""
        document, source = view.document, self.rows(view).source
        item = document.at_offset(source.name, offset) if item is None else item
        if item is None and document.report.audit:
            item = document.on_line(source, offset)
        item = view.cursor if item is None else item
        self._caret, self._caret_at = offset, (view.document, item)
        return item
