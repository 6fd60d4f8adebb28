"""Places the boxes of a graph from left to right, and finds a short way for each arrow.

Lengths are in the cells of a square grid, and y grows downwards. Boxes fill cells, and arrows run
through the middles of the cells between them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import permutations, product

Cell = tuple[int, int]
_State = tuple[Cell, Cell]  # a cell, and the direction in which the arrow came into it

_LANES = 6  # arrows that leave one box
_APART = 3  # between boxes, beyond their lanes, and between groups
_BELOW = 4  # between a box and the next one under it
_PADDING = 2  # between a group's outline and its boxes
_MOST_ORDERED = 4  # groups after the first, of which every order is tried
MARGINS = 2 * (_PADDING + 1) + _LANES  # what a box cannot use of the width

_EAST, _SOUTH, _WEST, _NORTH = (1, 0), (0, 1), (-1, 0), (0, -1)
_BEND, _CROSSING, _CLOSE = 4, 3, 1  # what each costs an arrow, in cells
_MOST_TRIED = 30_000  # cells for one arrow


@dataclass(eq=False)
class Area:
    width: int
    height: int
    x: int = 0
    y: int = 0

    def cells(self) -> Iterator[Cell]:
        return product(range(self.x, self.x + self.width), range(self.y, self.y + self.height))


@dataclass(eq=False)
class GraphBox(Area):
    """`ports` has, for each arrow, how far down the box it leaves, and where it points."""

    lead: int = 0  # room that is kept free at the left
    ports: "list[tuple[int, GraphBox]]" = field(default_factory=list)

    @property
    def extent(self) -> int:
        return self.lead + self.width + min(len(self.ports), _LANES)


@dataclass(eq=False)
class Group(Area):
    """Boxes in one outline, which has its `caption` in the lower left corner."""

    boxes: Sequence[GraphBox] = ()
    caption: Area = field(default_factory=lambda: Area(0, 0))


def depth_first(boxes: Sequence[GraphBox]) -> dict[GraphBox, GraphBox | None]:
    """Each box after the one that leads to it. It starts from those that nothing points to."""
    members = set(boxes)
    targets = {target for box in boxes for _, target in box.ports if target is not box}
    parents: dict[GraphBox, GraphBox | None] = {}
    for root in sorted(boxes, key=lambda box: box in targets):
        todo: list[tuple[GraphBox, GraphBox | None]] = [(root, None)]
        while todo:
            box, parent = todo.pop()
            if box in members and box not in parents:
                parents[box] = parent
                todo += ((target, box) for _, target in reversed(box.ports))
    return parents


def place(groups: Sequence[Group], width: int) -> int:
    """Gives every group and box its place, the first at the top left. Returns the height."""
    for group in groups:
        _fill(group, width)
    first, *others = groups
    orders = permutations(others) if len(others) <= _MOST_ORDERED else (tuple(others),)
    widest = max(group.width for group in groups)
    ways = product(orders, (width, min(width, widest + _APART), min(width, widest * 5 // 4)))
    owners = {box: group for group in groups for box in group.boxes}

    def cost(way: tuple[tuple[Group, ...], int]) -> int:
        """The height, and the lengths of the arrows between groups."""
        return 2 * _packed((first, *way[0]), way[1], _APART - 1) + sum(
            abs(owners[target].x + target.x - group.x - box.x - box.width)
            + abs(owners[target].y + target.y - group.y - box.y - down)
            for box, group in owners.items()
            for down, target in box.ports
            if owners.get(target, group) is not group
        )

    order, room = min(ways, key=cost)
    height = _packed((first, *order), room, _APART - 1)
    for group in groups:
        for area in (*group.boxes, group.caption):
            area.x += group.x
            area.y += group.y
    return height


class _Skyline:
    """For each column, the first row that is free from there down."""

    def __init__(self, width: int, below: int) -> None:
        self._free = [0] * width
        self._below = below

    def under(self, x: int, width: int) -> int:
        return max(self._free[x : x + width], default=0)

    def highest(self, width: int, start: int = 0) -> int:
        """The column from `start` on at which so wide an area stands highest."""
        steps = range(start + 1, len(self._free) - width + 1)
        edges = (x for x in steps if self._free[x] != self._free[x - 1])
        return min((start, *edges), key=lambda x: self.under(x, width))

    def take(self, x: int, width: int, bottom: int) -> None:
        for column in range(max(0, x - _APART), min(x + width + _APART, len(self._free))):
            self._free[column] = max(self._free[column], bottom + self._below)


def _packed(areas: Sequence[Area], width: int, below: int) -> int:
    skyline = _Skyline(width, below)
    for area in areas:
        area.x = skyline.highest(area.width)
        area.y = skyline.under(area.x, area.width)
        skyline.take(area.x, area.width, area.y + area.height)
    return max(area.y + area.height for area in areas)


def _fill(group: Group, width: int) -> None:
    """An arrow that is not in the group's spanning forest needs room to go round the boxes."""
    parents = depth_first(group.boxes)
    arrows = sum(target in parents for box in group.boxes for _, target in box.ports)
    padding = _PADDING + (arrows > sum(parent is not None for parent in parents.values()))
    trees: list[list[GraphBox]] = []
    for box, parent in parents.items():
        trees += [[]] if parent is None else []
        trees[-1].append(box)
    areas = [_tree(tree, parents, width - 2 * padding) for tree in trees]
    height = _packed(areas, width - 2 * padding, _BELOW)
    for tree, area in zip(trees, areas, strict=True):
        for box in tree:
            box.x += area.x + padding
            box.y += area.y + padding
    caption = group.caption
    caption.x, caption.y = _PADDING, padding + height + (padding - _PADDING)
    widest = max(area.x + area.width for area in areas)
    group.width = max(widest, caption.width) + 2 * padding
    group.height = caption.y + max(caption.height, 1)


def _tree(boxes: list[GraphBox], parents: dict[GraphBox, GraphBox | None], width: int) -> Area:
    """A box stands to the right of its parent, if there is room. If not, it stands under that,
    or starts a new line if it has children of its own."""
    skyline = _Skyline(width, _BELOW)
    children: dict[GraphBox, int] = {}
    inner = {parents[box] for box in boxes}
    for box in boxes:
        x = top = 0
        if parent := parents[box]:
            x, top = parent.x - parent.lead + parent.extent + _APART, parent.y
            children[parent] = children.get(parent, 0) + 1
            if x + box.extent > width:
                under = min(parent.x, max(0, width - box.extent))
                x = skyline.highest(box.extent) if box in inner or children[parent] > 1 else under
            elif children[parent] > 3:  # a longer column would waste the width
                x = skyline.highest(box.extent, x)
        box.x, box.y = x + box.lead, max(top, skyline.under(x, box.extent))
        skyline.take(x, box.extent, box.y + box.height)
    right = max(box.x - box.lead + box.extent for box in boxes)
    return Area(right, max(box.y + box.height for box in boxes))


class Router:
    """An arrow leaves a box to the right, and may enter one from any side. Arrows may cross, but
    share a cell's row or column only if they have the same target."""

    def __init__(self, groups: Sequence[Group], width: int) -> None:
        self._boxes = {box: group for group in groups for box in group.boxes}
        self._columns = range(width)
        self._rows = range(-_PADDING, max(group.y + group.height for group in groups) + _PADDING)
        self._blocked = {cell for group in groups for cell in group.caption.cells()}
        self._group_at = {cell: group for group in groups for cell in group.cells()}
        self._close: set[tuple[Cell, bool]] = set()  # beside an edge, for arrows along that
        self._taken: dict[tuple[Cell, bool], GraphBox] = {}  # with whether it is level
        for box in self._boxes:
            self._blocked.update(box.cells(), Area(box.lead, 3, box.x - box.lead, box.y).cells())
        for area in (*self._boxes, *groups):
            left, top, right, bottom = area.x, area.y, area.x + area.width, area.y + area.height
            level = product(range(left, right), (top - 1, top, bottom - 1, bottom))
            upright = product((left - 1, left, right - 1, right), range(top, bottom))
            self._close.update(((x, True) for x in level), ((x, False) for x in upright))

    def arrows(self) -> Iterator[list[Cell]]:
        """Each from the last cell of its box, by its corners, to the first cell of its target.

        The shortest choose first. One that finds no way, or whose target is elsewhere, is left out.
        """
        wanted = [
            ((box.x + box.width, box.y + down), box, target)
            for box in self._boxes
            for down, target in [port for port in box.ports if port[1] in self._boxes][:_LANES]
        ]
        self._taken.update({(start, True): target for start, _, target in wanted})
        for start, box, target in sorted(wanted, key=lambda x: _distance(x[0], x[2])):
            if path := self._search(start, box, target):
                yield self._take([_moved(start, _WEST), *path], target)

    def _search(self, start: Cell, source: GraphBox, target: GraphBox) -> list[Cell] | None:
        """A*. The last two cells before the target are in line, to leave room for the head."""
        approaches = {
            _moved(cell, way, -2): way
            for cell, way in _sides(target)
            if all(self._is_free(_moved(cell, way, -n), way, target) for n in (1, 2))
        }
        own = (None, self._boxes[source], self._boxes[target])
        came: dict[_State, _State | None] = {}
        todo: list[tuple[float, int, _State, _State | None, bool]] = [
            (0, 0, (start, _EAST), None, False)
        ]
        while todo and len(came) < _MOST_TRIED:
            _, cost, state, before, is_done = heappop(todo)
            cell, way = state
            if is_done:
                path = [_moved(cell, approaches[cell], n) for n in (2, 1)]
                return [*reversed([*path, *_cells_to(state, came)])]
            if state in came:
                continue
            came[state] = before
            for turn in (way, (way[1], way[0]), (-way[1], -way[0])):
                if not self._is_free(cell, turn, target):
                    continue
                paid = cost + _BEND * (turn != way)
                if approaches.get(cell) == turn:
                    heappush(todo, (paid, paid, state, state, True))
                after = _moved(cell, turn)
                if (after, turn) not in came and self._is_free(after, turn, target):
                    is_level = turn[1] == 0
                    paid += 1 + _CLOSE * ((after, is_level) in self._close)
                    paid += _CROSSING * (
                        self._taken.get((after, not is_level), target) is not target
                    )
                    paid += self._group_at.get(after) not in own
                    guess = paid + 1.1 * max(0, _distance(after, target) - 2)
                    heappush(todo, (guess, paid, (after, turn), state, False))
        return None

    def _is_free(self, cell: Cell, way: Cell, target: GraphBox) -> bool:
        return (
            cell not in self._blocked
            and cell[0] in self._columns
            and cell[1] in self._rows
            and self._taken.get((cell, way[1] == 0), target) is target
        )

    def _take(self, path: list[Cell], target: GraphBox) -> list[Cell]:
        """Marks the cells as the target's, and keeps only the ends and the corners."""
        corners = [path[0]]
        for before, cell, after in zip(path, path[1:], path[2:], strict=False):
            ways = {before[1] == cell[1], cell[1] == after[1]}
            self._taken.update({(cell, is_level): target for is_level in ways})
            corners += [cell] * (len(ways) - 1)
        return [*corners, path[-1]]


def _cells_to(state: _State | None, came: dict[_State, _State | None]) -> Iterator[Cell]:
    while state:
        yield state[0]
        state = came[state]


def _sides(box: GraphBox) -> Iterator[tuple[Cell, Cell]]:
    """The cells of its edge that are no corner, each with the direction of an arrow into it."""
    right, bottom = box.x + box.width - 1, box.y + box.height - 1
    for x in range(box.x + 1, right):
        yield from (((x, box.y), _SOUTH), ((x, bottom), _NORTH))
    for y in range(box.y + 1, bottom):
        yield (box.x, y), _EAST
    yield (right, box.y + 1), _WEST  # lower down, it would seem to leave a field


def _moved(cell: Cell, way: Cell, times: int = 1) -> Cell:
    return cell[0] + times * way[0], cell[1] + times * way[1]


def _distance(cell: Cell, area: Area) -> int:
    x, y = cell
    across = max(area.x - x, 0, x - area.x - area.width + 1)
    return across + max(area.y - y, 0, y - area.y - area.height + 1)
