"""A report as one list of items: the errors that have no node, then every node in pre-order."""

from bisect import bisect_right
from collections.abc import Iterator

from derive.core.derivation import Mark, Node
from derive.core.errors import Diagnostic, Span
from derive.core.report import Address, Report
from tui.explorer.model.tree import Tree


def _identity(error: Diagnostic) -> tuple[Span, str]:
    return error.span, error.message


class Document:
    """An item is an index into the list. Making one reads everything, so do it off the UI thread.

    Derivations that an `earlier` document has too, as in the steps of a run, are not read again.
    """

    def __init__(self, report: Report, earlier: "Document | None" = None) -> None:
        self.report = report
        known = {tree.root: tree for tree in earlier.trees} if earlier else {}
        self.trees: list[Tree] = [
            known.get(root) or Tree(name, root) for name, root in report.derivations()
        ]
        # The report's copy of a node's failure may have more notes.
        self._errors = {_identity(error): error for error in report.errors}
        placed = {_identity(node.failure) for _, node in report.failures() if node.failure}
        self.problems = [error for error in report.errors if _identity(error) not in placed]
        self.roots: dict[str | None, int] = {}
        self.size = len(self.problems)
        self.marked: dict[Mark, list[int]] = {"failure": list(range(self.size))}
        self.starting: dict[int, list[int]] = {}  # the nodes that begin at each offset
        for tree in self.trees:
            self._add(tree)
        self._firsts = list(self.roots.values())
        self._edges, self._owners = self._cover()
        self.first_error = self._first_error()

    def _add(self, tree: Tree) -> None:
        self.roots[tree.method] = self.size
        for item, (node, marks) in enumerate(zip(tree.nodes, tree.marks, strict=True), self.size):
            self.starting.setdefault(node.span.start, []).append(item)
            for mark in marks:
                self.marked.setdefault(mark, []).append(item)
        self.size += tree.root.size

    def _cover(self) -> tuple[list[int], list[int | None]]:
        """Cuts the source into stretches, each with the innermost node that covers it."""
        edges: list[int] = [0]
        owners: list[int | None] = [None]
        around: list[tuple[int, int]] = []
        ends = [0] * len(self.problems) + [n.span.end for t in self.trees for n in t.nodes]
        for start in [*sorted(self.starting), len(self.report.source.text) + 1]:
            while around and around[-1][0] <= start:
                edges.append(max(around.pop()[0], edges[-1]))
                owners.append(around[-1][1] if around else None)
            here = sorted((-ends[item], item) for item in self.starting.get(start, ()))
            if here:
                around += ((-end, item) for end, item in here)
                edges.append(start)
                owners.append(around[-1][1])
        return edges, owners

    def locate(self, item: int) -> tuple[Tree, int] | None:
        """The tree of an item and its position there, unless it is an error with no node."""
        if item < len(self.problems):
            return None
        index = bisect_right(self._firsts, item) - 1
        return self.trees[index], item - self._firsts[index]

    def node(self, item: int) -> Node | None:
        found = self.locate(item)
        return found[0].nodes[found[1]] if found else None

    def failure(self, item: int) -> Diagnostic | None:
        node = self.node(item)
        if node is None:
            return self.problems[item]
        return node.failure and self._errors.get(_identity(node.failure), node.failure)

    def span(self, item: int) -> Span:
        return (self.node(item) or self.problems[item]).span

    def end(self, item: int) -> int:
        """The first item after this one's subderivation."""
        node = self.node(item)
        return item + (node.size if node else 1)

    def address(self, item: int) -> Address | None:
        found = self.locate(item)
        return Address(found[0].method, found[1] + 1) if found else None

    def item(self, address: Address) -> int:
        return self.roots[address.method] + address.number - 1

    def at_offset(self, offset: int) -> int | None:
        """The innermost node at a place in the source, or else an error that stands there."""
        owner = self._owners[bisect_right(self._edges, offset) - 1]
        if owner is not None:
            return owner
        errors = enumerate(self.problems)
        return next((i for i, e in errors if e.span.start <= offset < e.span.end), None)

    def _first_error(self) -> int | None:
        """The one that `derive check` prints first."""
        errors = ((self.failure(item), item) for item in self.marked["failure"])
        return min(((e.span.start, item) for e, item in errors if e), default=(0, None))[1]

    def parent(self, item: int) -> int | None:
        tree, at = self.locate(item) or (None, 0)
        return item - at + tree.parents[at] if tree and at else None

    def premises(self, item: int) -> Iterator[int]:
        if found := self.locate(item):
            tree, at = found
            yield from (item - at + premise for premise in tree.premises(at))

    def next_sibling(self, item: int) -> int | None:
        """The statements of a block count as siblings, since that is how they are drawn."""
        node, after = self.node(item), self.end(item)
        if node and node.continues:
            return max(self.premises(item))
        if after == self.size:
            return None
        return (
            after
            if self._level(after) == self._level(item) or self.parent(after) == self.parent(item)
            else None
        )

    def _level(self, item: int) -> int:
        found = self.locate(item)
        return found[0].levels[found[1]] if found else 0

    def previous_sibling(self, item: int) -> int | None:
        tree, at = self.locate(item) or (None, 0)
        if tree is None or not at:
            earlier = self.locate(item - 1)
            return item - 1 - earlier[1] if earlier else item - 1 if item else None
        parent = item - at + tree.parents[at]
        if tree.is_continuation(at):
            return parent
        return max((premise for premise in self.premises(parent) if premise < item), default=None)
