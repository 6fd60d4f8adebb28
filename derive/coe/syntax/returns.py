"""Puts every `return` in tail position, or refuses it."""

from derive.coe.syntax.ast import Block, If, Return, Term, subterms
from derive.core.errors import ParseError, Span
from derive.support.trampoline import Recursion, trampoline


def settle_returns(body: Term) -> Term:
    """A method's body, in which each guard clause has taken the rest of its block as `else`."""
    return trampoline(_tail(body))


def forbid_returns(term: Term, advice: str = "") -> None:
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, Return):
            raise _misplaced(term, advice)
        todo.extend(reversed(subterms(term)))


def _tail(term: Term) -> Recursion[Term]:
    if isinstance(term, Block) and term.local is None and (ladder := _guards(term.init)):
        rest, end = term.body, (term.body.brackets or term.body.span).end
        for guard in reversed(ladder):
            span = term.span if guard is ladder[0] else Span(guard.span.start, end)
            rest = If(span, guard.test, guard.then, rest)
        term = rest
    match term:
        case Return():
            return Return(term.span, term.value and (yield _tail(term.value)))
        case If():
            forbid_returns(term.test)
            then = yield _tail(term.then)
            return If(term.span, term.test, then, term.otherwise and (yield _tail(term.otherwise)))
        case Block():
            forbid_returns(term.init)
            return Block(term.span, term.local, term.init, (yield _tail(term.body)))
    forbid_returns(term)
    return term


def _guards(statement: Term) -> list[If]:
    """The `if`s of a guard clause, or of an `else if` ladder of them that has no last `else`."""
    ladder = []
    term: Term | None = statement
    while isinstance(term, If) and term.brackets is None and _always_returns(term.then):
        ladder.append(term)
        term = term.otherwise
    return ladder if term is None else []


def _always_returns(term: Term) -> bool:
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, Block):
            todo.append(term.body)
        elif isinstance(term, If) and term.otherwise:
            todo += (term.then, term.otherwise)
        elif not isinstance(term, Return):
            return False
    return True


def _misplaced(term: Return, advice: str) -> ParseError:
    return ParseError(
        "`return` may stand only at the end of a method, or end a guard clause",
        term.span,
        advice
        or "write `if (c) return e;` with no `else` before the rest of the method's body, "
        "join nested tests with `&&`, and use recursion in place of a loop that returns",
        "not in tail position",
    )
