"""One derivation, indexed so that no question about a node depends on its depth."""

from collections.abc import Iterable, Iterator
from copy import copy
from functools import lru_cache
from heapq import nsmallest

from derive.core.context import Context
from derive.core.derivation import Mark, Node
from derive.core.errors import Diagnostic, Span
from derive.core.links import RES, Link, Links
from derive.pretty import LinkMode, Notation
from derive.pretty.names import Names
from derive.support.progress import advance

GUIDES = 64  # levels of an outline that are remembered for each node
_MOST_LINKS = 400  # more than any text can show that is not written in full


class _Brief(Notation):
    """Exact notation for text that will be cut: a set in a long block has thousands of links."""

    def __init__(self, exact: Notation) -> None:
        vars(self).update(vars(exact))

    def links_of(self, x: Links) -> list[Link]:
        return _first_links(self.names, x)


@lru_cache(64)
def _first_links(names: Names, x: Links) -> list[Link]:
    return nsmallest(_MOST_LINKS, x.exact(), key=names.rank)


def _entry(context: Context, x: str) -> tuple[object, object]:
    """A variable's type and coeffect, with a link set reduced to its sharing class."""
    coeffect = context.coeffects.get(x)
    return context.types[x], coeffect.name if isinstance(coeffect, Links) else coeffect


def finding_of(node: Node) -> Diagnostic | None:
    return (node.claim and node.claim.finding) or node.failure


class IndexedTree:
    """The lists are by position: a node's number less one."""

    def __init__(self, method: str | None, root: Node) -> None:
        self.method = method
        self.root = root
        self.nodes: list[Node] = []
        self.parents: list[int] = []  # -1 at the root
        self.levels: list[int] = []  # of indentation
        self.guides: list[int] = []  # bit k: the branch k levels out goes on below this row
        self.marks: list[tuple[Mark, ...]] = []  # any finding counts as a failure
        self.findings: list[Diagnostic] = []
        self.classes: dict[Link, int] = {RES: 0}  # the sharing classes, as they first appear
        self._uses: dict[Span, tuple[int, int]] = {}  # of variables: the node, and its binder
        self._lay_out()
        self._read_contexts()
        self._culprits = {error.culprit for error in self.findings if error.culprit}
        self._compact = Notation(root)
        self._exact = copy(self._compact)
        self._exact.links = "exact"
        self._brief = _Brief(self._exact)

    def notation(self, links: LinkMode, *, in_full: bool = False) -> Notation:
        return self._compact if links == "compact" else self._exact if in_full else self._brief

    def _lay_out(self) -> None:
        todo = [(self.root, -1, 0, 0)]
        while todo:
            node, parent, level, guides = todo.pop()
            at = len(self.nodes)
            if at % 4096 == 4095:
                advance("indexing", at, self.root.size)
            self.nodes.append(node)
            self.parents.append(parent)
            self.levels.append(level)
            self.guides.append(guides)
            marks = node.marks
            if error := finding_of(node):
                self.findings.append(error)
                marks = marks if node.failure else ("failure", *marks)
            self.marks.append(marks)
            inner = guides << 1 & (1 << GUIDES) - 1
            if node.premises:
                *first, last = node.premises
                todo.append(
                    (last, at, *((level, guides) if node.continues else (level + 1, inner)))
                )
                todo.extend((premise, at, level + 1, inner | 1) for premise in reversed(first))

    def _read_contexts(self) -> None:
        scopes: dict[str, list[tuple[int, int]]] = {}  # the open binders, and where each ends
        for at, node in enumerate(self.nodes):
            context = node.conclusion.context
            if context is None:
                self._meet(getattr(node.type, "coeffects", ()))
                continue
            self._meet(context.coeffects.values())
            parent = self.parents[at]
            outer = self.nodes[parent].conclusion.context if at else context
            for x in context.types.keys() - (outer.types.keys() if outer else ()):
                scopes.setdefault(x, []).append((parent, at + node.size))
            if not node.premises and len(context.types) == 1:
                binders = scopes.get(next(iter(context.types)), [])
                while binders and binders[-1][1] <= at:
                    binders.pop()
                self._uses[node.span] = (at, binders[-1][0] if binders else -1)

    def _meet(self, coeffects: Iterable[object]) -> None:
        for x in dict.fromkeys(coeffects):
            if isinstance(x, Links) and x.name > RES:
                self.classes.setdefault(x.name, len(self.classes))

    def salient(self, node: Node) -> list[str]:
        """The variables that a step is about, the most important first.

        Those are the cause of an error, then those that are linked to the result, and then those
        whose entry differs from a premise's.
        """
        context, own = node.context, node.failure.culprit if node.failure else None
        changed: set[str] = set()
        for above in (premise.conclusion.context for premise in node.premises):
            if above and above is not context:
                common = above.types.keys() & context.types.keys()
                changed.update(x for x in common if _entry(above, x) != _entry(context, x))
        ranks = {
            x: (x == own, x in self._culprits, _entry(context, x)[1] == RES, x in changed)
            for x in context.types
        }
        return sorted((x for x in ranks if any(ranks[x])), key=ranks.__getitem__, reverse=True)

    def premises(self, at: int) -> Iterator[int]:
        return (number - 1 for number, _ in self.nodes[at].numbered_premises(at + 1))

    def is_continuation(self, at: int) -> bool:
        """Whether the node is the rest of its parent's block, and so stands right under it."""
        return at > 0 and self.levels[at] == self.levels[self.parents[at]]

    def class_of_use(self, span: Span, at: int) -> Link | None:
        """The class, in the context at `at`, of the free variable that is written at `span`."""
        use, binder = self._uses.get(span, (-1, -1))
        node = self.nodes[at]
        if not binder < at <= use < at + node.size:
            return None
        links = node.context.coeffects.get(next(iter(self.nodes[use].context.types)))
        return links.name if isinstance(links, Links) else None
