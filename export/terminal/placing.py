"""Places premises, bars and the names of rules on a grid, for `show` and for the explorer.

A bar spans its conclusion and its premises' conclusions, and the rule's name stands to its right.
"""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import TypeAlias

from msgspec import Struct
from rich.style import Style
from rich.text import Text

GAP = 3  # columns between premises
_LEAST_BAR = 1

# How far a tree sticks out to the left of its conclusion, the conclusion's width, and to the right.
Shape: TypeAlias = tuple[int, int, int]


class Inference:
    """A conclusion of one or more lines, under its premises. With no `label` it has no bar.

    It knows its size as soon as it is made. `key` is the caller's own. Where room is short, an
    `inset` label stands in the end of the bar.
    """

    __slots__ = (
        "bar", "conclusion", "height", "inset", "key", "label", "premises", "shape", "stroke"
    )  # fmt: skip

    def __init__(
        self,
        conclusion: Sequence[Text],
        label: Text | None = None,
        premises: "Sequence[Inference]" = (),
        *,
        key: int | None = None,
        bar: Style | str = "",
        stroke: str = "─",
        inset: bool = False,
    ) -> None:
        self.conclusion, self.label, self.premises = conclusion, label, premises
        self.key, self.bar, self.stroke, self.inset = key, bar, stroke, inset
        span = max(line.cell_len for line in conclusion)
        self.shape: Shape = shape(
            in_a_row([premise.shape for premise in premises]),
            span,
            0 if label is None else label.cell_len,
            inset,
        )
        above = max((premise.height for premise in premises), default=0)
        self.height: int = above + (label is not None) + len(conclusion)

    @property
    def width(self) -> int:
        return sum(self.shape)


class Spot(Struct, frozen=True):
    """Where a conclusion begins, from the top left. Its bar is in the row above."""

    inference: Inference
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


def place(root: Inference) -> list[Spot]:
    """In pre-order."""
    spots = []
    todo = [(root, root.height, root.shape[0])]
    while todo:
        inference, bottom, column = todo.pop()
        left, span, _ = in_a_row([premise.shape for premise in inference.premises])
        bar = max(span, inference.shape[1])
        row, bar_column = bottom - len(inference.conclusion), column
        bar_column -= _margins(bar, inference.shape[1])[0]
        spots.append(Spot(inference, row, column, bar_column, bar))
        edge, above = bar_column + _margins(bar, span)[0] - left, []
        for premise in inference.premises:
            above.append((premise, row - (inference.label is not None), edge + premise.shape[0]))
            edge += premise.width + GAP
        todo += reversed(above)
    return spots


def paint(spots: Sequence[Spot]) -> list[Text]:
    """The lines of a tree, given all its spots. Texts keep their styles."""
    rows: list[list[tuple[int, Text]]] = [[] for _ in range(spots[0].inference.height)]
    for spot in spots:
        inference = spot.inference
        for row, line in enumerate(inference.conclusion, spot.row):
            rows[row].append((spot.column, line))
        if inference.label is not None:
            taken = inference.label.cell_len + 1 if inference.inset and inference.label else 0
            bar = Text().append(inference.stroke * (spot.bar_width - taken), inference.bar)
            rows[spot.row - 1].append((spot.bar_column, bar))
            if inference.label:
                rows[spot.row - 1].append((spot.bar_column + len(bar) + 1, inference.label))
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
