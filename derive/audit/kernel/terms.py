"""Terms, and the places that their parts stand in. No walk here uses Python's call stack."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from derive.audit.kernel.constructs import KINDS


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """A term of either calculus, or a λ-term's type. Equal terms of one `Terms` are one object."""

    kind: str  # a key of `KINDS`
    labels: tuple[str, ...]
    parts: tuple[Term, ...]

    @property
    def is_expression(self) -> bool:
        return KINDS[self.kind].sort == "expression"

    @property
    def bound(self) -> str | None:
        """The variable that it declares for its last part."""
        return self.labels[-1] if KINDS[self.kind].binds else None


class Terms:
    """The table in which terms are made, each once."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, tuple[str, ...], tuple[Term, ...]], Term] = {}
        self._free: dict[Term, frozenset[str]] = {}
        self._alike: set[tuple[Term, Term]] = set()

    def make(self, kind: str, labels: Iterable[str] = (), parts: Iterable[Term] = ()) -> Term:
        if kind not in KINDS:
            raise ValueError(f"there is no kind of term {kind!r}")
        key = (kind, tuple(labels), tuple(parts))
        return self._made.get(key) or self._made.setdefault(key, Term(*key))

    def free(self, term: Term) -> frozenset[str]:
        """The free variables of a term, which include the references of a memory."""
        todo = [term]
        while term not in self._free:
            e = todo.pop()
            if unknown := [part for part in e.parts if part not in self._free]:
                todo += [e, *unknown]
            elif e not in self._free:
                in_parts = [self._free[part] for part in e.parts]
                if e.bound:
                    in_parts[-1] -= {e.bound}
                own = e.labels if KINDS[e.kind].mentions else ()
                self._free[e] = frozenset(own).union(*in_parts)
        return self._free[term]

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


class Place(NamedTuple):
    """What the surroundings of an expression do with it."""

    value: Literal["used", "discarded", "unknown"]  # unknown if the surroundings are not shown
    is_tail: bool  # whether the method ends when the expression does


USED = Place("used", is_tail=False)


def places(term: Term, place: Place) -> list[Place]:
    """The place of each part of a term that stands in `place`."""
    slots = KINDS[term.kind].slots
    by_role = {
        "used": USED,
        "discarded": Place("discarded", is_tail=False),
        "result": place,
        "branch": place if len(term.parts) == len(slots) else Place("discarded", place.is_tail),
        "returned": place if place.is_tail else USED,
    }
    last = len(slots) - 1  # which may stand for any number of parts
    return [by_role[slots[min(i, last)].role] for i in range(len(term.parts))]
