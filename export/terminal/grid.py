"""Places premises, bars and the names of rules on a grid, for `show` and for the explorer.

A bar spans its conclusion and its premises' conclusions, and the rule's name stands to its right.
"""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import TypeAlias

from msgspec import Struct
from rich.style import Style
from rich.text import Text

from export.layout.inference import Inference

GAP = 3  # columns between premises
_LEAST_BAR = 1

# How far a tree sticks out to the left of its conclusion, the conclusion's width, and to the right.
Shape: TypeAlias = tuple[int, int, int]


class Bar(Struct, frozen=True, eq=False):
    """A bar and the label beside it. Where room is short, an `inset` label stands in its end."""

    label: Text
    style: Style | str = ""
    stroke: str = "─"
    inset: bool = False


TextTree: TypeAlias = Inference[Text, Bar | None]


class Spot(Struct, frozen=True):
    """Where a conclusion begins, from the top left. Its bar is in the row above."""

    inference: TextTree
    shape: Shape  # of the tree that ends here
    row: int
    column: int
    bar_column: int
    bar_width: int


def shape(above: Shape, conclusion: int, label: int, inset: bool = False) -> Shape:
    """Of an inference, where `above` is that of its premises in a row."""
    left, span, right = above
    if inset and label:
        conclusion, label = max(conclusion, label + _LEAST_BAR + 1), 0
    bar = max(span, conclusion)
    before, after = _margins(bar, span)
    left, right = max(0, left - before), max(label and 1 + label, right - after)
    before, after = _margins(bar, conclusion)
    return left + before, conclusion, right + after


def place(root: TextTree) -> list[Spot]:
    """In pre-order."""
    shapes, height = _measured(root)
    spots = []
    todo = [(root, height, shapes[root][0])]
    while todo:
        tree, bottom, column = todo.pop()
        left, span, _ = in_a_row([shapes[premise] for premise in tree.premises])
        bar = max(span, shapes[tree][1])
        row, bar_column = bottom - len(tree.conclusion), column
        bar_column -= _margins(bar, shapes[tree][1])[0]
        spots.append(Spot(tree, shapes[tree], row, column, bar_column, bar))
        edge, above = bar_column + _margins(bar, span)[0] - left, []
        for premise in tree.premises:
            above.append((premise, row - (tree.rule is not None), edge + shapes[premise][0]))
            edge += sum(shapes[premise]) + GAP
        todo += reversed(above)
    return spots


def _measured(root: TextTree) -> tuple[dict[TextTree, Shape], int]:
    """The shape of each subtree, and the height of the whole."""
    trees = [root]
    for tree in trees:  # the list grows
        trees += tree.premises
    shapes: dict[TextTree, Shape] = {}
    heights: dict[TextTree, int] = {}
    for tree in reversed(trees):
        above, bar = in_a_row([shapes[premise] for premise in tree.premises]), tree.rule
        span = max(line.cell_len for line in tree.conclusion)
        shapes[tree] = shape(above, span, bar.label.cell_len if bar else 0, bool(bar and bar.inset))
        tallest = max((heights[premise] for premise in tree.premises), default=0)
        heights[tree] = tallest + (bar is not None) + len(tree.conclusion)
    return shapes, heights[root]


def paint(spots: Sequence[Spot]) -> list[Text]:
    """The lines of a tree, given all its spots. Texts keep their styles."""
    height = spots[0].row + len(spots[0].inference.conclusion)
    rows: list[list[tuple[int, Text]]] = [[] for _ in range(height)]
    for spot in spots:
        for row, line in enumerate(spot.inference.conclusion, spot.row):
            rows[row].append((spot.column, line))
        if bar := spot.inference.rule:
            taken = bar.label.cell_len + 1 if bar.inset and bar.label else 0
            line = Text().append(bar.stroke * (spot.bar_width - taken), bar.style)
            rows[spot.row - 1].append((spot.bar_column, line))
            if bar.label:
                rows[spot.row - 1].append((spot.bar_column + len(line) + 1, bar.label))
    return [_line(row) for row in rows]


def _line(texts: Iterable[tuple[int, Text]]) -> Text:
    line, end = Text(), 0
    for column, text in sorted(texts, key=itemgetter(0)):
        line.append(" " * (column - end)).append_text(text)
        end = column + text.cell_len
    return line


def in_a_row(premises: Sequence[Shape]) -> Shape:
    if not premises:
        return 0, 0, 0
    left, right = premises[0][0], premises[-1][2]
    return left, sum(sum(premise) + GAP for premise in premises) - GAP - left - right, right


def _margins(outer: int, inner: int) -> tuple[int, int]:
    """What centring leaves on each side."""
    before = (outer - inner) // 2
    return before, outer - inner - before
