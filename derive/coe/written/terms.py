"""Between this calculus's terms and types, and the kernel's."""

from collections.abc import Mapping

from derive.audit import kernel as k
from derive.audit.returns import renamed, returns_early, with_guards_moved
from derive.coe.certificate.terms import read_term, shape
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Modifier, Type
from derive.coe.typing.conditions import MethodName
from derive.support.trampoline import Recursion, trampoline

_MODIFIERS: dict[str, Modifier] = {
    "mut": "mut", "read": "read", "imm": "imm", "caps": "caps", k.SEAL: "seal",
}  # fmt: skip


class WrittenTerms(k.Terms):
    """Terms that authors write. The order of a memory does not count, a `for` is the block that it
    means, and the constant -1, which a run makes, is printed as the operation is."""

    def normal(self, e: k.Term) -> k.Term:
        if e.kind == "memory":
            objects = dict(zip(e.labels, e.parts, strict=True))
            return self.make("memory", sorted(objects), map(objects.__getitem__, sorted(objects)))
        if e.kind == "for":
            return self.make("let", e.labels, e.parts)
        if e.kind == "const" and e.labels[0].startswith("-"):
            return self.make("op", ["-"], [self.make("const", [str(s.wrap(-int(e.labels[0])))])])
        return e


def with_returns_decided(terms: k.Terms, term: k.Term, in_frame: bool) -> k.Term:
    """A `return` is a jump in a frame, or if some `return` is not in tail position.

    This waits until named terms are written out, since a name may stand in any position.
    """
    if not in_frame and "return" in terms.free(term):
        body = with_guards_moved(terms, renamed(terms, term, "jump", "return"))
        if not returns_early(body):
            return body
    return term


def kernel_type(t: Type) -> k.Type:
    return k.Type(t.name, k.SEAL if t.modifier == "seal" else t.modifier or "")


def own_type(t: k.Type, seal: int = 1) -> Type:
    return Type(t.name, _MODIFIERS.get(t.modifier), seal if t.modifier == k.SEAL else 0)


def kernel_term(
    terms: k.Terms,
    e: s.Term,
    named: Mapping[str, k.Term],
    seen: dict[object, k.Term] | None = None,
) -> Recursion[k.Term]:
    """With the `named` terms in place of their names. `seen` gets each subterm's."""
    if isinstance(e, s.Var) and e.name in named:
        return named[e.name]
    (kind, *labels), subterms = shape(e)
    parts = []
    for part in subterms:
        parts.append((yield kernel_term(terms, part, named, seen)))
    term = terms.make(kind, labels, parts)
    if seen is not None:
        seen[e] = term
    return term


class Subjects:
    """The syntax tree of each of the kernel's terms, for the checker and the notation."""

    def __init__(self) -> None:
        self._made: dict[k.Term, object] = {}
        self.terms: dict[object, k.Term] = {}

    def __call__(self, term: k.Term) -> object:
        return self._made.get(term) or trampoline(self._make(term))

    def _make(self, term: k.Term) -> Recursion[object]:
        parts = []
        for part in term.parts:
            parts.append(self._made.get(part) or (yield self._make(part)))
        if term.kind == "method":
            made: object = MethodName(term.labels[0])
        else:
            made = read_term(term.kind, list(term.labels), tuple(parts))
        self._made[term], self.terms[made] = made, term
        return made
