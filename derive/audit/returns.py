"""Decides what each `return` is: the value of a tail position, or a jump to its method's frame."""

from collections.abc import Generator
from typing import Any

from derive.audit.kernel import Place, Term, Terms, places, subterms
from derive.audit.trampoline import unwound

TAIL = Place("used", is_tail=True)
FRAME_MODIFIERS = {"caps": "", "imm": "read ", "read": "read ", "": ""}


def method_body(terms: Terms, written: Term, result: str) -> Term:
    """The term that is typed for a method with this body, and this result type as it is spelled."""
    body = with_guards_moved(terms, written)
    if not returns_early(body):
        return body
    modifier, _, name = result.rpartition(" ")
    jumping = renamed(terms, body, "return", "jump")
    return terms.make("frame", [FRAME_MODIFIERS[modifier] + name], [jumping])


def renamed(terms: Terms, term: Term, old: str, new: str) -> Term:
    """The term with the kind `new` in place of `old`, except inside frames."""
    made: dict[Term, Term] = {}
    for e in subterms(term):
        kind = new if e.kind == old else e.kind
        parts = e.parts if e.kind == "frame" else [made[part] for part in e.parts]
        made[e] = terms.make(kind, e.labels, parts)
    return made[term]


def in_tail(e: Term) -> list[bool]:
    """For each part, whether it is in tail position where `e` is."""
    return [place.is_tail for place in places(e, TAIL)]


def returns_early(body: Term) -> bool:
    """Whether some `return` is not in tail position."""
    has_return: set[Term] = set()
    early: set[Term] = set()
    for e in subterms(body):
        if e.kind == "return" or not has_return.isdisjoint(e.parts):
            has_return.add(e)
            for part, is_tail in zip(e.parts, in_tail(e), strict=True):
                if part in (early if is_tail else has_return):
                    early.add(e)
    return body in early


def always_returning(body: Term) -> set[Term]:
    """The subterms that end in `return` whichever branches are taken."""
    found: set[Term] = set()
    for e in subterms(body):
        if e.kind == "return":
            found.add(e)
        elif not found.isdisjoint(e.parts) and not (e.kind == "if" and len(e.parts) == 2):
            results = [part for part, is_tail in zip(e.parts, in_tail(e), strict=True) if is_tail]
            if results and found.issuperset(results):
                found.add(e)
    return found


def with_guards_moved(terms: Terms, body: Term) -> Term:
    """Gives each guard clause in tail position the rest of its block for an `else`."""
    returning = always_returning(body)
    done: dict[Term, Term] = {}

    def moved(original: Term) -> Generator[Any, Term, Term]:
        e = original
        if e.kind == "seq" and (ladder := guards(e.parts[0], returning)):
            e = e.parts[1]
            for guard in reversed(ladder):
                e = terms.make("if", (), [*guard.parts[:2], e])
        parts = []
        for part, is_tail in zip(e.parts, in_tail(e), strict=True):
            parts.append((done.get(part) or (yield moved(part))) if is_tail else part)
        done[original] = terms.make(e.kind, e.labels, parts)
        return done[original]

    return unwound(moved(body)) if returning else body


def guards(statement: Term, returning: set[Term]) -> list[Term]:
    """The `if`s of a guard clause, or of an `else if` ladder of them that has no last `else`."""
    ladder = []
    while statement.kind == "if" and statement.parts[1] in returning:
        ladder.append(statement)
        if len(statement.parts) == 2:
            return ladder
        statement = statement.parts[2]
    return []
