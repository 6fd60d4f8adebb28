"""A derivation: immutable data, and the only thing that views read.

Nothing here knows which calculus made a node. Subjects, types, coeffects and side conditions are
opaque, and `derive.pretty` writes them down.
"""

import builtins
from collections.abc import Iterator
from typing import Generic, Literal, TypeAlias, TypeVar, cast

from msgspec import Struct
from msgspec.structs import replace

from derive.core.authored import Authored, Naming, Status
from derive.core.context import C, Context, T
from derive.core.display import as_html
from derive.core.errors import Diagnostic, Span
from derive.core.links import Link, Links

S = TypeVar("S")
Mark: TypeAlias = Literal["failure", "changed", "promotion", "seal", "closure"]

PROMOTIONS = frozenset({"t-prom", "t-recov-iso", "t-recov-imm"})


class MethodType(Struct, Generic[T, C], frozen=True, eq=False):
    """X₀, T₁^X₁ … Tₙ^Xₙ → T. In a system that has no coeffects, `coeffects` is empty."""

    has_receiver: bool
    names: tuple[str, ...]
    types: tuple[T, ...]
    coeffects: tuple[C, ...]
    result: T


class Judgement(Struct, Generic[T, C], frozen=True, eq=False):
    """`context ⊢ subject : type`. A memory has no type, and a method no context."""

    context: Context[T, C] | None
    subject: object
    type: T | MethodType[T, C] | None
    turnstile: Literal["⊢", "⊩"] = "⊢"


class Condition(Struct, frozen=True, eq=False):
    """A side condition. Each calculus has its own kinds."""

    @property
    def callee(self) -> str | None:
        """The method whose signature this condition looks up."""
        return None


class Fresh(Condition, frozen=True):
    """The links that a node creates. `owners` has the reference for each link of t-mem."""

    links: tuple[Link, ...]
    owners: tuple[str, ...] = ()


class Product(Struct, Generic[T, C], frozen=True, eq=False):
    """`result` = (the `scalars`, joined by `operator`) × `operand`."""

    scalars: tuple[C, ...]
    operand: Context[T, C]
    result: Context[T, C]
    operator: str = "∪"


class Merge(Struct, frozen=True, eq=False):
    """Two link sets that a sum made one, for a variable or a link that they had in common."""

    cause: str | Link
    left: Links
    right: Links
    result: Links


class Sum(Struct, Generic[T, C], frozen=True, eq=False):
    """`result` is the pointwise sum of the `operands`, closed by the `merges`."""

    operator: Literal["+", "⊕"]
    operands: tuple[Context[T, C], ...]
    result: Context[T, C]
    merges: tuple[Merge, ...] = ()

    @property
    def closes(self) -> bool:
        """Whether closure linked variables that the pointwise union did not."""
        joined = {m.result.name for m in self.merges if m.left.name != m.right.name}
        if not joined:
            return False
        pointwise: dict[str, set[Link]] = {}
        linked = cast("Sum[T, Links]", self)  # only link sets merge
        for operand in linked.operands:
            for variable, links in operand.coeffects.items():
                if linked.result.coeffects[variable].name in joined:
                    pointwise.setdefault(variable, set()).add(links.name)
        first: dict[Link, set[Link]] = {}
        return any(
            first.setdefault(linked.result.coeffects[variable].name, names) != names
            for variable, names in pointwise.items()
        )


class Sealing(Struct, Generic[T, C], frozen=True, eq=False):
    """`result` = `operand`[σ]. Of the `sealed`, `by_memory` reach the result only by t-share."""

    seal: int
    operand: Context[T, C]
    result: Context[T, C]
    sealed: tuple[str, ...]
    by_memory: tuple[str, ...] = ()


# A product's or a sum's result is a new object, so a later step that uses it can be told by `is`.
Step: TypeAlias = Product[T, C] | Sum[T, C] | Sealing[T, C]


class Node(Struct, Generic[T, C], frozen=True, eq=False):
    """One use of a rule. Make it with `conclude`.

    In a derivation that a person wrote, `rule` is "" where a line has no bar above it, and one
    node may stand in several places.
    """

    rule: str
    conclusion: Judgement[T, C]
    premises: "tuple[Node[T, C], ...]"
    span: Span
    conditions: tuple[Condition, ...]
    steps: tuple[Step[T, C], ...]  # the calculation of the context, in order
    failure: Diagnostic | None  # why the rule does not apply here
    ok: bool  # no failure here or above
    size: int  # nodes, this one included
    naming: Naming | None = None  # of every node of a derivation that a person wrote
    claim: Authored | None = None  # of those that they did write
    noted: tuple[Mark, ...] = ()  # there, in place of the marks that `steps` would show
    changed: bool = False  # made by an author's rule, in place of ours

    @property
    def status(self) -> Status | None:
        return self.claim.status if self.claim else None

    @property
    def filled(self) -> bool:
        """Whether this is a step that the author left out, and we filled in."""
        return self.naming is not None and self.claim is None and self.rule != ""

    @property
    def context(self) -> Context[T, C]:
        assert self.conclusion.context is not None
        return self.conclusion.context

    @property
    def type(self) -> T:
        """Of a term or an object. For a method, ask for `signature`."""
        return self.conclusion.type  # type: ignore[return-value]

    @property
    def signature(self) -> MethodType[T, C]:
        assert isinstance(self.conclusion.type, MethodType)
        return self.conclusion.type

    def subject(self, kind: builtins.type[S]) -> S:
        """The subject, which the caller knows to be of this `kind`."""
        assert isinstance(self.conclusion.subject, kind)
        return self.conclusion.subject

    @property
    def callee(self) -> str | None:
        """The method that this node calls."""
        return next((c.callee for c in self.conditions if c.callee), None)

    @property
    def marks(self) -> tuple[Mark, ...]:
        """What a reader should notice here, the most important first."""
        found: dict[Mark, bool] = {
            "failure": self.failure is not None,
            "changed": self.changed,
            "promotion": self.rule in PROMOTIONS,
            "seal": any(isinstance(s, Sealing) and s.sealed for s in self.steps),
            "closure": any(isinstance(s, Sum) and s.closes for s in self.steps),
        }
        return tuple(mark for mark, holds in found.items() if holds or mark in self.noted)

    @property
    def continues(self) -> bool:
        """Whether the last premise is the rest of the same block, which outlines do not indent."""
        return self.rule == "t-block" and [p.rule for p in self.premises[1:]] == ["t-block"]

    def failed(self, failure: Diagnostic) -> "Node[T, C]":
        return replace(self, failure=failure, ok=False)

    def walk(self) -> "Iterator[Node[T, C]]":
        """The nodes in pre-order, which is the order of their numbers."""
        todo = [self]
        while todo:
            node = todo.pop()
            yield node
            todo.extend(reversed(node.premises))

    def numbered_premises(self, number: int) -> "Iterator[tuple[int, Node[T, C]]]":
        """The premises with their numbers, given this node's."""
        number += 1
        for premise in self.premises:
            yield number, premise
            number += premise.size

    def path(self, number: int) -> "list[tuple[int, Node[T, C]]]":
        """The numbered nodes from this one, which is 1, to the one with `number`."""
        if not 1 <= number <= self.size:
            raise IndexError(number)
        path = [(1, self)]
        while path[-1][0] != number:
            at, node = path[-1]
            path.append(next(p for p in node.numbered_premises(at) if number < p[0] + p[1].size))
        return path

    def _repr_html_(self) -> str | None:
        return as_html(self)

    def __repr__(self) -> str:
        return f"<Node {self.rule}, {self.size} nodes>"


def conclude(
    rule: str,
    conclusion: Judgement[T, C],
    premises: tuple[Node[T, C], ...],
    span: Span,
    conditions: tuple[Condition, ...] = (),
    steps: tuple[Step[T, C], ...] = (),
    failure: Diagnostic | None = None,
) -> Node[T, C]:
    ok, size = failure is None, 1
    for premise in premises:
        ok = ok and premise.ok
        size += premise.size
    return Node(rule, conclusion, premises, span, conditions, steps, failure, ok, size)


def failures(root: Node[T, C]) -> Iterator[tuple[int, Node[T, C]]]:
    """The failed nodes with their numbers, in pre-order."""
    todo = [] if root.ok else [(1, root)]
    while todo:
        number, node = todo.pop()
        if node.failure:
            yield number, node
        todo.extend(p for p in reversed(list(node.numbered_premises(number))) if not p[1].ok)
