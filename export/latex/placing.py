"""Places the boxes of a graph in rows, and leads its arrows round them. y grows downwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

PADDING = 7.0  # between a group's outline and its boxes
CAPTION = 13.0  # under a group's last row
_APART = 10.0
_LANE = 4.0
_LANES = 6  # beside a box, and in the gutter at the right
_ARROW = 9.0

MARGINS = 2 * PADDING + 2 * _LANES * _LANE + 2 * _APART  # what a box cannot use of the width

Point = tuple[float, float]


@dataclass(eq=False)
class Vertex:
    """`ports` has, for each arrow, how far down the box it leaves, and where it points."""

    width: float
    height: float
    lead: float = 0  # room that is kept free at the left
    ports: "list[tuple[float, Vertex]]" = field(default_factory=list)
    x: float = 0
    y: float = 0

    @property
    def extent(self) -> float:
        return self.lead + self.width + _LANE * min(len(self.ports), _LANES)


@dataclass(eq=False)
class Group:
    vertices: list[Vertex]
    width: float  # at least that of its caption
    caption: float = CAPTION  # the height of that
    x: float = 0


# A row of the picture: what each group has in it.
Row = list[tuple[Group, list[Vertex]]]


def sheets(groups: Sequence[Group], width: float, height: float) -> Iterator[list[Row]]:
    """Gives every box its x, and splits the rows into pictures of about `height` at most."""
    sheet: list[Row] = []
    used = 0.0
    for row in _rows(groups, width - _LANES * _LANE - _APART):
        vertices = _vertices(row)
        needed = max(v.height for v in vertices) + 2 * PADDING + CAPTION + _LANE * len(vertices)
        if sheet and used + needed > height:
            yield sheet
            sheet, used = [], 0
        sheet.append(row)
        used += needed
    yield sheet


def arrows(sheet: list[Row]) -> list[list[Point]]:
    """Gives every box its y, and finds the corners of each arrow.

    Above each row runs a channel, with a track for each box that arrows enter. An arrow from two or
    more rows away gets there by the gutter. One that finds no lane, or leaves the sheet, is not drawn.
    """
    row_of = {v: index for index, row in enumerate(sheet) for v in _vertices(row)}
    right = max(group.x + group.width for row in sheet for group, _ in row)
    gutter: dict[Vertex, float] = {}
    routes = []
    for vertex, at in row_of.items():
        for index, (down, target) in enumerate(vertex.ports[:_LANES]):
            if target not in row_of:
                continue
            is_near = row_of[target] in (at, at + 1)
            if not is_near and len(gutter) < _LANES:
                gutter.setdefault(target, right + _LANE * (len(gutter) + 1))
            # The lanes are so ordered that arrows that go the same way do not cross.
            count = min(len(vertex.ports), _LANES)
            lane = index + 1 if row_of[target] <= at else count - index
            if is_near or target in gutter:
                x = vertex.x + vertex.width + _LANE * _own_lane(vertex, index, lane, row_of)
                exit = row_of[target] if is_near else at + (row_of[target] > at)
                routes.append((vertex, down, x, exit, is_near, target))
    tracks: list[dict[Vertex, float]] = [{} for _ in sheet]
    for *_, exit, _, target in routes:
        tracks[exit][target] = tracks[row_of[target]][target] = 0
    _stack(sheet, tracks)
    paths = []
    for vertex, down, x, exit, is_near, target in routes:
        y, first, last = vertex.y + down, tracks[exit][target], tracks[row_of[target]][target]
        by_gutter = [] if is_near else [(gutter[target], first), (gutter[target], last)]
        middle = target.x + target.width / 2
        start = [(vertex.x + vertex.width - 5, y), (x, y), (x, first)]
        paths.append([*start, *by_gutter, (middle, last), (middle, target.y)])
    return paths


def _own_lane(vertex: Vertex, index: int, lane: int, row_of: dict[Vertex, int]) -> int:
    """Arrows that go up and arrows that go down may not meet in one lane."""
    upwards = {row_of.get(t, 0) <= row_of[vertex] for _, t in vertex.ports[:_LANES]}
    return lane if len(upwards) == 1 else index + 1


def _stack(sheet: list[Row], tracks: list[dict[Vertex, float]]) -> None:
    y = 0.0
    above: set[Group] = set()
    for row, channel in zip(sheet, tracks, strict=True):
        here = {group for group, _ in row}
        if above - here:
            y += max(group.caption for group in above - here) + PADDING
        y += PADDING
        for target in channel:
            channel[target] = y
            y += _LANE
        y += _ARROW - _LANE if channel else 0
        for vertex in _vertices(row):
            vertex.y = y
        y += max(vertex.height for vertex in _vertices(row))
        above = here


def top_of(vertices: list[Vertex], paths: list[list[Point]]) -> float:
    """The top of an outline round these boxes, which takes in the arrows among them."""
    starts = {(v.x + v.width - 5, v.y + down) for v in vertices for down, _ in v.ports}
    ends = {(v.x + v.width / 2, v.y) for v in vertices}
    own = (path[-2][1] for path in paths if path[0] in starts and path[-1] in ends)
    return min((*own, *(v.y for v in vertices))) - PADDING + 2


def _rows(groups: Sequence[Group], width: float) -> Iterator[Row]:
    """Groups stand side by side for as long as they fit."""
    shelf: list[Row] = []
    x = 0.0
    for group in groups:
        layers = list(_layers(group.vertices, width - 2 * PADDING))
        group.width = max(group.width, *map(_extent, layers)) + 2 * PADDING
        if shelf and x + group.width > width:
            yield from shelf
            shelf, x = [], 0
        group.x = x
        x += group.width + _APART
        shelf += ([] for _ in range(len(layers) - len(shelf)))
        for row, layer in zip(shelf, layers, strict=False):
            row.append((group, layer))
            left = group.x + (group.width - _extent(layer)) / 2
            for vertex in layer:
                vertex.x = left + vertex.lead
                left += vertex.extent + _APART
    yield from shelf


def _layers(vertices: list[Vertex], width: float) -> Iterator[list[Vertex]]:
    """Breadth first from the boxes that nothing points to, so that most arrows go one row down."""
    unplaced = dict.fromkeys(vertices)
    targets = {target for v in vertices for _, target in v.ports if target is not v}
    layer = [v for v in vertices if v not in targets]
    rest = iter(vertices)
    while unplaced:
        layer = layer or [next(v for v in rest if v in unplaced)]
        row: list[Vertex] = []
        for vertex in layer:
            del unplaced[vertex]
            if row and _extent([*row, vertex]) > width:
                yield row
                row = []
            row.append(vertex)
        yield row
        layer = list(dict.fromkeys(t for v in layer for _, t in v.ports if t in unplaced))


def _extent(layer: list[Vertex]) -> float:
    return sum(vertex.extent + _APART for vertex in layer) - _APART


def _vertices(row: Row) -> list[Vertex]:
    return [vertex for _, layer in row for vertex in layer]
