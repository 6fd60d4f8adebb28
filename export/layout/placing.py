"""Places the boxes of a graph in rows, and leads its arrows round them. y grows downwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

PADDING = 7.0  # between a group's outline and its boxes
CAPTION = 13.0  # under a group's last row
_APART = 12.0
_LANE = 4.0
_LANES = 6  # beside a box, and in the gutter at the right
_ARROW = 9.0

MARGINS = 2 * PADDING + (2 * _LANES + 1) * _LANE + 2 * _APART  # what a box cannot use of the width

Point = tuple[float, float]


@dataclass(eq=False)
class GraphBox:
    """`ports` has, for each arrow, how far down the box it leaves, and where it points."""

    width: float
    height: float
    lead: float = 0  # room that is kept free at the left
    ports: "list[tuple[float, GraphBox]]" = field(default_factory=list)
    x: float = 0
    y: float = 0
    phase: float = 0  # of the grid that the arrows of its row keep to

    @property
    def extent(self) -> float:
        lanes = min(len(self.ports), _LANES)
        return self.lead + self.width + _LANE * (lanes and lanes + 1)

    def on_grid(self, x: float) -> float:
        """Rows take turns on two grids, so that an arrow going down never meets one coming up."""
        return self.phase + _LANE * round((x - self.phase) / _LANE)


@dataclass(eq=False)
class Group:
    vertices: list[GraphBox]
    label: float = 0  # the width of its caption
    caption: float = CAPTION  # the height of that
    x: float = 0
    width: float = 0


# A row of the picture: what each group has in it.
Row = list[tuple[Group, list[GraphBox]]]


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


class _Route(NamedTuple):
    source: GraphBox
    down: float
    lane: float
    channel: int  # the first that it takes
    passage: float | None  # the x at which it passes the rows between its two channels
    target: GraphBox


def arrows(sheet: list[Row], width: float) -> list[list[Point]]:
    """Gives every box its y, and finds the corners of each arrow.

    An arrow leaves by a lane beside its box. Above each row runs a channel, with a track for each
    box that arrows are bound for. One that finds no room, or leaves the sheet, is not drawn.
    """
    row_of = {v: index for index, row in enumerate(sheet) for v in _vertices(row)}
    for vertex, index in row_of.items():
        vertex.phase = index % 2 * _LANE / 2
    routes = list(_routes(sheet, row_of, width))
    tracks: list[dict[GraphBox, float]] = [{} for _ in sheet]
    # The arrow that has furthest to go runs above the others, and so crosses fewest.
    for route in sorted(routes, key=lambda r: -abs(r.lane - _head(r.target)[0])):
        tracks[route.channel][route.target] = tracks[row_of[route.target]][route.target] = 0
    _stack(sheet, tracks)
    paths = []
    for source, down, lane, channel, passage, target in routes:
        first, last = tracks[channel][target], tracks[row_of[target]][target]
        start = [_tail(source, down), (lane, source.y + down), (lane, first)]
        middle = [] if passage is None else [(passage, first), (passage, last)]
        paths.append([*start, *middle, (_head(target)[0], last), _head(target)])
    return paths


def _routes(sheet: list[Row], row_of: dict[GraphBox, int], width: float) -> Iterator[_Route]:
    passages: dict[float, GraphBox] = {}
    group_of = {v: group for row in sheet for group, layer in row for v in layer}
    for source, at in row_of.items():
        ports = [(down, target) for down, target in source.ports if target in row_of][:_LANES]
        # Lanes are so ordered that arrows do not cross if they all go down, or all go up.
        descend = all(row_of[target] > at for _, target in ports)
        lanes = _lanes(source, len(ports))[:: -1 if descend else 1]
        for lane, (down, target) in zip(lanes, ports, strict=True):
            to = row_of[target]
            channel = at + (to > at)
            if channel == to:
                yield _Route(source, down, lane, channel, None, target)
                continue
            clear = _passages(sheet, group_of[source], min(channel, to), max(channel, to), width)
            free = (x for x in clear if passages.get(x, target) is target)
            if (passage := min(free, key=lambda x: abs(x - lane), default=None)) is not None:
                passages[passage] = target
                yield _Route(source, down, lane, channel, passage, target)


def _lanes(vertex: GraphBox, count: int) -> list[float]:
    first = vertex.on_grid(vertex.x + vertex.width + 1.5 * _LANE)
    return [first + _LANE * index for index in range(count)]


def _passages(sheet: list[Row], own: Group, top: int, end: int, width: float) -> list[float]:
    """Where an arrow can pass the rows from `top` to `end`, in its `own` group or outside any."""
    taken: list[tuple[float, float]] = []
    for group, layer in (entry for row in sheet[top:end] for entry in row):
        left, right = group.x, group.x + group.width
        if group is own:
            taken += ((left, left + PADDING + group.label), (right, right))
            taken += ((v.x - v.lead - 1, v.x - v.lead + v.extent + 1) for v in layer)
        else:
            taken.append((left, right))
    # Its ends lie in channels, with the arrows of the rows before and after.
    for vertex in (
        v for row in (*sheet[top - 1 : top], *sheet[end : end + 1]) for v in _vertices(row)
    ):
        lanes = _lanes(vertex, min(len(vertex.ports), _LANES))
        taken += ((x, x) for x in (*lanes, _head(vertex)[0]))
    steps = set(range(1, int(width / _LANE)))
    for left, right in taken:
        steps.difference_update(range(ceil((left - 2.5) / _LANE), ceil((right + 2.5) / _LANE)))
    return [step * _LANE for step in sorted(steps)]


def _tail(vertex: GraphBox, down: float) -> Point:
    return vertex.x + vertex.width - 5, vertex.y + down


def _head(vertex: GraphBox) -> Point:
    return vertex.on_grid(vertex.x + vertex.width / 2), vertex.y


def _stack(sheet: list[Row], tracks: list[dict[GraphBox, float]]) -> None:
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


def top_of(vertices: list[GraphBox], paths: list[list[Point]]) -> float:
    """The top of an outline round these boxes, which takes in the arrows among them."""
    starts = {_tail(v, down) for v in vertices for down, _ in v.ports}
    ends = set(map(_head, vertices))
    own = (path[-2][1] for path in paths if path[0] in starts and path[-1] in ends)
    return min((*own, *(v.y for v in vertices))) - 1.5 * _LANE  # between two tracks


def _rows(groups: Sequence[Group], width: float) -> Iterator[Row]:
    """Groups stand side by side for as long as they fit."""
    shelf: list[Row] = []
    x = 0.0
    for group in groups:
        layers = list(_layers(group.vertices, width - 2 * PADDING))
        widest = max(map(_extent, layers))
        gutter = min(_LANE * _returns(layers), max(0, width - 2 * PADDING - widest))
        group.width = max(group.label, widest + gutter) + 2 * PADDING
        if shelf and x + group.width > width:
            yield from shelf
            shelf, x = [], 0
        group.x = x
        x += group.width + _APART
        shelf += ([] for _ in range(len(layers) - len(shelf)))
        for row, layer in zip(shelf, layers, strict=False):
            row.append((group, layer))
            left = group.x + (group.width - gutter - _extent(layer)) / 2
            for vertex in layer:
                vertex.x = left + vertex.lead
                left += vertex.extent + _APART
    yield from shelf


def _layers(vertices: list[GraphBox], width: float) -> Iterator[list[GraphBox]]:
    """Breadth first from the boxes that nothing points to, so that most arrows go one row down."""
    unplaced = dict.fromkeys(vertices)
    targets = {target for v in vertices for _, target in v.ports if target is not v}
    layer = [v for v in vertices if v not in targets]
    rest = iter(vertices)
    while unplaced:
        layer = layer or [next(v for v in rest if v in unplaced)]
        row: list[GraphBox] = []
        for vertex in layer:
            del unplaced[vertex]
            if row and _extent([*row, vertex]) > width:
                yield row
                row = []
            row.append(vertex)
        yield row
        layer = list(dict.fromkeys(t for v in layer for _, t in v.ports[::-1] if t in unplaced))


def _returns(layers: list[list[GraphBox]]) -> int:
    """How many boxes have an arrow from a later row, which needs room to pass."""
    at = {v: index for index, layer in enumerate(layers) for v in layer}
    return min(_LANES, len({t for v in at for _, t in v.ports if at.get(t, at[v]) < at[v]}))


def _extent(layer: list[GraphBox]) -> float:
    return sum(vertex.extent + _APART for vertex in layer) - _APART


def _vertices(row: Row) -> list[GraphBox]:
    return [vertex for _, layer in row for vertex in layer]
