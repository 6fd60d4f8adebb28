"""A report as one list: the errors and claims that have no node, then each node in pre-order."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from derive.core.audit import Claim
from derive.core.derivation import Mark, Node
from derive.core.errors import Diagnostic, Span
from derive.core.report import Address, Report
from derive.core.source import Source
from tui.explorer.model.tree import IndexedTree, finding_of

DOUBTS = ("unproved", "unread", "hole")  # findings that do not say that anything is wrong


def _identity(error: Diagnostic) -> tuple[str, Span, str]:
    return error.file, error.span, error.message


def _finding_of(claim: Claim) -> Diagnostic:
    """A claim that holds has no finding, so it gets a note for its row."""
    return claim.finding or Diagnostic("note", claim.message, claim.span, file=claim.source.name)


def has_between(items: Sequence[int], first: int, end: int) -> bool:
    return bisect_left(items, first) < bisect_left(items, end)


class SpanIndex:
    """Cuts the source into stretches, each with the innermost node that covers it."""

    def __init__(self, source: Source, items: Iterable[int], node: Callable[[int], Node]) -> None:
        self.starting: dict[int, list[int]] = {}  # the nodes that begin at each offset
        for item in items:
            self.starting.setdefault(node(item).span.start, []).append(item)
        self._edges: list[int] = [0]
        self._owners: list[int | None] = [None]
        around: list[tuple[int, int]] = []
        for start in [*sorted(self.starting), len(source.text) + 1]:
            while around and around[-1][0] <= start:
                self._edges.append(max(around.pop()[0], self._edges[-1]))
                self._owners.append(around[-1][1] if around else None)
            # A step that we filled in has no text of its own.
            here = [
                (-node(i).span.end, i) for i in self.starting.get(start, ()) if not node(i).filled
            ]
            if here:
                around += ((-end, item) for end, item in sorted(here))
                self._edges.append(start)
                self._owners.append(around[-1][1])

    def owner(self, offset: int) -> int | None:
        return self._owners[bisect_right(self._edges, offset) - 1]


class NodeList:
    """An item is an index into the list. Making one reads everything, so do it off the UI thread.

    Derivations that an `earlier` document has too, as in the steps of a run, are not read again.
    """

    def __init__(self, report: Report, earlier: "NodeList | None" = None) -> None:
        self.report = report
        self.file = report.source.name
        known = {tree.root: tree for tree in earlier.trees} if earlier else {}
        found = [(part, *each) for part in report.parts() for each in part.derivations()]
        self.trees: list[IndexedTree] = [
            known.get(root) or IndexedTree(name, root) for _, name, root in found
        ]
        self._parts = [part for part, _, _ in found]
        # The report's copy of a node's failure may have more notes.
        self._errors = {_identity(error): error for error in report.errors}
        claims = (
            {_finding_of(claim): claim for claim in report.audit.claims} if report.audit else {}
        )
        self.problems = self._problems(claims)
        self.claims = {i: claims[e] for i, e in enumerate(self.problems) if e in claims}
        self.firsts: list[int] = []  # the item of each tree's root
        self.roots: dict[str | None, int] = {}  # the same by method, in a program
        self.size = len(self.problems)
        errors = (item for item, error in enumerate(self.problems) if error.code != "note")
        self.marked: dict[Mark, list[int]] = {"failure": list(errors)}
        for tree in self.trees:
            self._add(tree)
        # The trees that are no larger have their numbers in one column.
        self.usual_size = max((t.root.size for t in self.trees if not t.method), default=0)
        self._span_indexes = self._index_spans()
        self.errors = self._ranked_errors()
        self.first_error = next(iter(self.errors), None)

    def _problems(self, of_claims: Iterable[Diagnostic]) -> list[Diagnostic]:
        """What has no node: errors, then doubts, notes, and last the claims that hold."""
        report = self.report
        placed = {_identity(error) for tree in self.trees for error in tree.findings}
        found = [error for error in report.errors if _identity(error) not in placed]
        if report.audit and not found and not self.trees:
            found.append(Diagnostic("unread", report.audit.summary, Span(0, 0)))
        found.sort(key=lambda error: error.code in DOUBTS)
        return list(
            dict.fromkeys([*found, *(report.audit.notes if report.audit else ()), *of_claims])
        )

    def _add(self, tree: IndexedTree) -> None:
        self.firsts.append(self.size)
        self.roots.setdefault(tree.method, self.size)
        for item, marks in enumerate(tree.marks, self.size):
            for mark in marks:
                self.marked.setdefault(mark, []).append(item)
        self.size += tree.root.size

    def _index_spans(self) -> dict[str, SpanIndex]:
        nodes = [node for tree in self.trees for node in tree.nodes]
        items: dict[str, list[int]] = {}
        for part, tree, first in zip(self._parts, self.trees, self.firsts, strict=True):
            items.setdefault(part.source.name, []).extend(range(first, first + tree.root.size))
        sources = {part.source.name: part.source for part in self._parts}
        before = len(self.problems)
        return {n: SpanIndex(sources[n], items[n], lambda i: nodes[i - before]) for n in sources}

    @property
    def sources(self) -> dict[str, Source]:
        """By name."""
        report = self.report
        every = (report.source, *(report.audit.sources.values() if report.audit else ()))
        return {source.name: source for source in every}

    def part(self, item: int) -> Report:
        """The report that an item's address is of: in an audit, that on its derivation alone."""
        index = bisect_right(self.firsts, item) - 1
        return self._parts[index] if index >= 0 else self.report

    def source(self, item: int) -> Source:
        """The file that an item's span is in."""
        is_node = item >= len(self.problems)
        return self.part(item).source if is_node else self.report.source_of(self.problems[item])

    def starting(self, file: str, offset: int) -> Sequence[int]:
        """The nodes that begin at a place."""
        return (
            self._span_indexes[file].starting.get(offset, ()) if file in self._span_indexes else ()
        )

    def title(self, item: int) -> str:
        """Of the derivation that a node is in."""
        picked, address = self.part(item).picked, self.address(item)
        if picked is None:
            return (address and address.method) or "the main expression"
        file = "line " if picked.source.name == self.file else f"{Path(picked.source.name).name}:"
        return f"{file}{picked.claim.line}"

    def name_of(self, mark: Mark) -> str:
        names = {"failure": "finding" if self.report.audit else "error", "changed": "changed rule"}
        return names.get(mark, mark)

    def locate(self, item: int) -> tuple[IndexedTree, int] | None:
        """The tree of an item and its position there, unless it is an error with no node."""
        if item < len(self.problems):
            return None
        index = bisect_right(self.firsts, item) - 1
        return self.trees[index], item - self.firsts[index]

    def node(self, item: int) -> Node | None:
        found = self.locate(item)
        return found[0].nodes[found[1]] if found else None

    def failure(self, item: int) -> Diagnostic | None:
        """Or what an audit has found there."""
        node = self.node(item)
        error = self.problems[item] if node is None else finding_of(node)
        return error and self._errors.get(_identity(error), error)

    def span(self, item: int) -> Span:
        return (self.node(item) or self.problems[item]).span

    def end(self, item: int) -> int:
        """The first item after this one's subderivation."""
        node = self.node(item)
        return item + (node.size if node else 1)

    def address(self, item: int) -> Address | None:
        found = self.locate(item)
        return Address(found[0].method, found[1] + 1) if found else None

    def item(self, address: Address, near: int = 0) -> int:
        """In an audit every tree has the same addresses, and that of `near` is meant."""
        found = self.locate(near) if self.report.audit else None
        return (near - found[1] if found else self.roots[address.method]) + address.number - 1

    def at_line(self, place: str) -> int:
        """The judgement at `12` or at `proofs.tex:12`, or else the root of the tree there."""
        picked, line = self.report.at_line(place).picked, int(place.rpartition(":")[2])
        index = next(i for i, part in enumerate(self._parts) if part.picked is picked)
        nodes = enumerate(self.trees[index].nodes, self.firsts[index])
        return next((i for i, n in nodes if n.claim and n.claim.line == line), self.firsts[index])

    def at_offset(self, file: str, offset: int) -> int | None:
        """The innermost node at a place in a source, or else an error that stands there."""
        owner = self._span_indexes[file].owner(offset) if file in self._span_indexes else None
        if owner is not None:
            return owner
        here = (i for i, e in enumerate(self.problems) if e.span.start <= offset < e.span.end)
        return next((item for item in here if self.source(item).name == file), None)

    def on_line(self, source: Source, offset: int) -> int | None:
        """The judgement that a person began on the line of an offset."""
        line = source.position(offset)[0]
        offsets = range(start := source.offset(line), start + len(source.line(line)))
        items = (item for at in offsets for item in self.starting(source.name, at))
        return next((item for item in items if (node := self.node(item)) and node.claim), None)

    def _ranked_errors(self) -> list[int]:
        """In the order in which `derive check` prints them. In an audit, invalid comes first."""
        errors = [(e, item) for item in self.marked["failure"] if (e := self.failure(item))]
        if self.report.audit is None:
            return [item for _, item in sorted((e.span.start, item) for e, item in errors)]
        order = {identity: index for index, identity in enumerate(self._errors)}
        ranked = ((e.code in DOUBTS, order.get(_identity(e), 0), item) for e, item in errors)
        return [item for *_, item in sorted(ranked)]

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

    def next_root(self, root: int, direction: int) -> int | None:
        """An error with no node counts as a root."""
        if direction < 0:
            return self.previous_sibling(root)
        return self.end(root) if self.end(root) < self.size else None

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
