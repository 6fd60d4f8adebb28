"""The table in which the kernel's terms are made. No walk here uses Python's call stack."""

from collections.abc import Iterable

from derive.audit.kernel import Term


class Terms:
    def __init__(self) -> None:
        self.made: dict[tuple[str, tuple[str, ...], tuple[Term, ...]], Term] = {}
        self._free: dict[Term, frozenset[str]] = {}
        self._alike: set[tuple[Term, Term]] = set()

    def make(self, kind: str, labels: Iterable[str] = (), parts: Iterable[Term] = ()) -> Term:
        key = (kind, tuple(labels), tuple(parts))
        return self.made.get(key) or self.made.setdefault(key, Term(*key))

    def free(self, term: Term) -> frozenset[str]:
        todo = [term]
        while term not in self._free:
            e = todo.pop()
            if unknown := [part for part in e.parts if part not in self._free]:
                todo += [e, *unknown]
            elif e not in self._free:
                each = [self._free[part] for part in e.parts]
                if e.kind in ("let", "abs"):
                    each[1] -= {e.labels[-1]}
                named = e.labels if e.kind in ("var", "memory") else ()
                self._free[e] = frozenset(named).union(*each)
        return self._free[term]

    def alike(self, one: Term, other: Term) -> bool:
        """Equality, where `e; e′` is `{T w = e; e′}` for a `w` that is not used."""
        todo, seen = [(one, other)], set()
        while todo:
            a, b = pair = todo.pop()
            if a is not b and pair not in seen and pair not in self._alike:
                same = (a.kind, a.labels, len(a.parts)) == (b.kind, b.labels, len(b.parts))
                typed_alike = a.kind != b.kind or a.labels[:1] == b.labels[:1]
                if not (same or (self._is_sequence(a) and self._is_sequence(b) and typed_alike)):
                    return False
                seen.add(pair)
                todo += zip(a.parts, b.parts, strict=True)
        self._alike |= seen
        return True

    def _is_sequence(self, e: Term) -> bool:
        return e.kind == "seq" or (e.kind == "let" and e.labels[1] not in self.free(e.parts[1]))
