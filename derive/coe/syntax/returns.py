"""Decides what each `return` is: the value of a tail position, or a jump to a frame."""

from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.core.errors import ParseError, Span
from derive.support.trampoline import Recursion, trampoline


def settle_method(method: s.Method) -> s.Method:
    """`method` with its guard clauses moved, and in a frame if it still returns early."""
    body = trampoline(_move_guards(method.body))
    if _returns_early(body):
        t = method.result.type
        t = t.at("mut") if t.modifier == "caps" else t.at("read") if t.modifier == "imm" else t
        frame = s.ReturnFrame(body.brackets or body.span, replace(method.result, type=t), body)
        body = with_jumps(frame)
    return replace(method, body=body)


def forbid_returns(main: s.Term) -> None:
    for term in s.walk(main):
        if isinstance(term, s.Return):
            advice = "the main expression has the value of its last part: "
            advice += "choose with `if (c) a else b`"
            raise ParseError("`return` may stand only in a method", term.span, advice)


def _returns_early(body: s.Term) -> bool:
    """Whether some `return` is not in tail position."""
    todo = [body]
    while todo:
        term = todo.pop()
        parts, first = s.subterms(term), _first_tail(term)
        if any(isinstance(e, s.Return) for part in parts[:first] for e in s.walk(part)):
            return True
        todo += parts[first:] if first is not None else ()
    return False


def with_jumps(term: s.Term, *, everywhere: bool = False) -> s.Term:
    """Inside frames, or `everywhere`, `return` becomes a jump and `while (true)` endless."""
    return trampoline(_with_jumps(term, everywhere))


def _with_jumps(term: s.Term, in_frame: bool) -> Recursion[s.Term]:
    parts = []
    for part in s.subterms(term):
        parts.append((yield _with_jumps(part, in_frame or isinstance(term, s.ReturnFrame))))
    match term := s.with_subterms(term, parts):
        case s.Return() if in_frame:
            return s.Jump(term.span, term.value, brackets=term.brackets)
        case s.While(test=s.Const(value=True)) if in_frame:
            return s.Loop(term.span, term.test, term.body, brackets=term.brackets)
    return term


def _first_tail(term: s.Term) -> int | None:
    """If `term` is in tail position, so are its subterms from this index on."""
    return 0 if isinstance(term, s.Return) else 1 if isinstance(term, s.If | s.Block) else None


def _move_guards(term: s.Term) -> Recursion[s.Term]:
    """Gives each guard clause in tail position the rest of its block as `else`."""
    if isinstance(term, s.Block) and term.local is None and (ladder := _guards(term.init)):
        rest, end = term.body, (term.body.brackets or term.body.span).end
        for guard in reversed(ladder):
            span = term.span if guard is ladder[0] else Span(guard.span.start, end)
            rest = s.If(span, guard.test, guard.then, rest)
        term = rest
    parts, first = list(s.subterms(term)), _first_tail(term)
    for at in range(first, len(parts)) if first is not None else ():
        parts[at] = yield _move_guards(parts[at])
    return s.with_subterms(term, parts)


def _guards(statement: s.Term) -> list[s.If]:
    """The `if`s of a guard clause, or of an `else if` ladder of them that has no last `else`."""
    ladder = []
    term: s.Term | None = statement
    while isinstance(term, s.If) and _always_returns(term.then):
        ladder.append(term)
        term = term.otherwise
    return ladder if term is None else []


def _always_returns(term: s.Term) -> bool:
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, s.Block):
            todo.append(term.body)
        elif isinstance(term, s.If) and term.otherwise:
            todo += (term.then, term.otherwise)
        elif not isinstance(term, s.Return):
            return False
    return True
