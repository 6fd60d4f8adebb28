"""Terms, and the places that their parts stand in. No walk here uses Python's call stack."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from derive.audit.kernel.constructs import KINDS, Slot


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """A term of either calculus, or a λ-term's type. Equal terms of one `Terms` are one object."""

    kind: str  # a key of `KINDS`
    labels: tuple[str, ...]
    parts: tuple[Term, ...]
    # What the table of constructs says of it:
    is_expression: bool = field(init=False)
    bound: str | None = field(init=False)  # the variable that it declares for its last part
    mentioned: tuple[str, ...] = field(init=False)  # the variables that it names, outside its parts
    target: str | None = field(init=False)  # the variable that it assigns: `return`, for a jump

    def __post_init__(self) -> None:
        kind = KINDS[self.kind]
        variables = (kind.variable,) if kind.variable else self.labels
        self.is_expression = kind.sort == "expression"
        self.bound = variables[-1] if kind.binds else None
        self.mentioned = variables if kind.mentions else ()
        is_assignment = kind.mentions and self.is_expression and self.kind != "var"
        self.target = variables[0] if is_assignment else None


def subterms(term: Term, skip: Container[Term] = ()) -> Iterator[Term]:
    """Each distinct subterm after its parts. It does not enter those in `skip`."""
    seen: set[Term] = set()
    todo = [(term, False)]
    while todo:
        e, has_parts_done = todo.pop()
        if has_parts_done:
            yield e
        elif e not in seen and e not in skip:
            seen.add(e)
            todo.append((e, True))
            todo += [(part, False) for part in e.parts]


class Terms:
    """The table in which terms are made, each once."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, tuple[str, ...], tuple[Term, ...]], Term] = {}
        self._free: dict[Term, frozenset[str]] = {}
        self._assigned: dict[Term, frozenset[str]] = {}
        self._alike: set[tuple[Term, Term]] = set()

    def make(self, kind: str, labels: Iterable[str] = (), parts: Iterable[Term] = ()) -> Term:
        if kind not in KINDS:
            raise ValueError(f"there is no kind of term {kind!r}")
        key = (kind, tuple(labels), tuple(parts))
        return self._made.get(key) or self._made.setdefault(key, Term(*key))

    def free(self, term: Term) -> frozenset[str]:
        """The free variables of a term, which include the references of a memory."""
        if term not in self._free:
            _gather(term, self._free, lambda e: e.mentioned)
        return self._free[term]

    def assigned(self, term: Term) -> frozenset[str]:
        """The free variables that a term assigns."""
        if term not in self._assigned:
            _gather(term, self._assigned, lambda e: [e.target] if e.target else [])
        return self._assigned[term]

    def alike(self, one: Term, other: Term) -> bool:
        """Equality, where `e; e′` is `{T w = e; e′}` for a `w` that is not used."""
        todo, seen = [(one, other)], set()
        while todo:
            a, b = pair = todo.pop()
            if a is b or pair in seen or pair in self._alike:
                continue
            a, b = self.normal(a), self.normal(b)
            if not self._have_one_head(a, b):
                return False
            seen.add(pair)
            todo += zip(a.parts, b.parts, strict=True)
        self._alike |= seen
        return True

    def normal(self, term: Term) -> Term:
        """The spelling by which a term is compared, for a reader that allows several."""
        return term

    def _have_one_head(self, a: Term, b: Term) -> bool:
        if (a.kind, a.labels, len(a.parts)) == (b.kind, b.labels, len(b.parts)):
            return True
        declare_one_type = a.kind != b.kind or a.labels[:1] == b.labels[:1]
        return self._is_sequence(a) and self._is_sequence(b) and declare_one_type

    def _is_sequence(self, e: Term) -> bool:
        return e.kind == "seq" or (e.kind == "let" and e.bound not in self.free(e.parts[1]))


def _gather(
    term: Term, found: dict[Term, frozenset[str]], own: Callable[[Term], Iterable[str]]
) -> None:
    """Gives each subterm its `own` variables, and those of its parts that it does not bind."""
    for e in subterms(term, skip=found):
        in_parts = [found[part] for part in e.parts]
        if e.bound:
            in_parts[-1] -= {e.bound}
        found[e] = frozenset(own(e)).union(*in_parts)


class Place(NamedTuple):
    """What the surroundings of an expression do with it."""

    value: Literal["used", "discarded", "unknown"]  # unknown if the surroundings are not shown
    is_tail: bool  # whether the method ends when the expression does
    frame: Literal["", "void", "value"] = ""  # what the nearest frame around it yields, if any


USED = Place("used", is_tail=False)


def places(term: Term, place: Place) -> list[Place]:
    """The place of each part of a term that stands in `place`."""
    slots = KINDS[term.kind].slots
    last = len(slots) - 1  # which may stand for any number of parts
    return [_place_in(slots[min(i, last)], term, place) for i in range(len(term.parts))]


def _place_in(slot: Slot, term: Term, around: Place) -> Place:
    match slot.role:
        case "used" | "discarded" as value:
            return Place(value, False, around.frame)
        case "result":
            return around
        case "branch":
            has_else = len(term.parts) == len(KINDS[term.kind].slots)
            return around if has_else else around._replace(value="discarded")
        case "returned":
            return around if around.is_tail else Place("used", False, around.frame)
        case "framed":
            frame = around.frame
            if term.bound:
                frame = "void" if term.labels[0].rpartition(" ")[2] == "void" else "value"
            return Place("discarded" if frame == "void" else "used", False, frame)
    raise ValueError(f"there is no role {slot.role!r}")
