"""Writes out `++`, `--`, `+=`, `-=` and `*=` as plain assignments, in Java's order of effects."""

from typing import Literal, NamedTuple, TypeAlias

from derive.coe.fixes.declaration_parser import Range
from derive.coe.fixes.expression_parser import PRECEDENCE, LooseTerm
from derive.coe.fixes.problems import ProblemLog
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import java_hints
from derive.core.errors import Edit

# Where an expression stands: its value is dropped; or it is used, and any expression may stand
# there; or it is an operand, where an assignment needs brackets.
Place: TypeAlias = Literal["discarded", "free", "operand"]

# These need no brackets as an operand, before their own rewriting or after it.
_TIGHT = ("name", "literal", "field", "call", "bare call", "new", "brackets", "prefix")


class Target(NamedTuple):
    """What an update assigns. In `a.b.c`, the `root` is `a`."""

    term: LooseTerm
    root: LooseTerm
    is_path: bool  # a variable or `this`, then fields: it has no effect, so may be written twice


def target_of(t: Tokens, update: LooseTerm) -> Target:
    root = update.parts[0]
    while root.kind == "field":
        root = root.parts[0]
    return Target(update.parts[0], root, root.kind == "name" or t[root.at] == "this")


def rewrite_update(
    log: ProblemLog, p: LooseTerm, target: Target, place: Place, *, lacks_this: bool
) -> None:
    """`lacks_this` says that the target begins with the bare name of a field."""
    t, word, span = log.t, log.t[p.at], log.t.span(p.at)
    message = java_hints.NO_INCREMENT[0] if p.kind == "step" else java_hints.NO_COMPOUND[0]
    is_ambiguous = _parses_as_minus_signs(t, p, target) and not lacks_this
    if is_ambiguous and not log.outline.is_java:
        return
    if is_ambiguous and target.term.kind == "name" and t.source.name.lower().endswith(".coe"):
        log.refuse_ambiguous(java_hints.DECREMENT_OR_NEGATION, span)
        return
    advice = _why_not(log, p, target)
    if advice and is_ambiguous:
        log.refuse_ambiguous((message, advice), span)
    elif advice:
        hint = java_hints.SYMBOLS.get(word[0], (message, advice))
        log.refuse(hint, span, log.placeholder(p), extent=Range(p.at, p.at + 1))
    else:
        x = "x" if target.term.kind == "name" and not lacks_this else "x.f"
        title = f"write it out, as `{x} = {x} {word[0]} {1 if p.kind == 'step' else 'e'}`"
        edits = _edits(log, p, target, place, "this." * lacks_this)
        extent = Range(p.first, p.last + 1)
        log.fix(message, span, title, edits, extent=extent, is_ambiguous=is_ambiguous)


def _parses_as_minus_signs(t: Tokens, p: LooseTerm, target: Target) -> bool:
    """Whether our parser accepts this `--`, as in `--k` and `k-- - 1`."""
    if t[p.at] != "--":
        return False
    if p.at > p.first:
        following = t[p.last]
        return following != "else" and (following[:1].isalnum() or following in tuple("-!({"))
    # The lexer refuses `--x.f` as a statement.
    is_statement = t[p.first - 1] in (";", "{", "}", "") and t[p.last] in (";", "")
    return not (is_statement and target.is_path and target.term.kind == "field")


def _why_not(log: ProblemLog, p: LooseTerm, target: Target) -> str:
    """What the user must do, if we cannot write the update out."""
    if log.t[p.at][0] not in "+-*":
        return "there is no such operator"
    if target.term.kind not in ("name", "field"):
        return "write it out, on a variable or a field with no brackets round it"
    if not target.is_path and len(log.outline.owners.get(log.t[target.term.at], ())) != 1:
        return "the receiver must be evaluated once: declare a variable for it first"
    return ""


def _edits(log: ProblemLog, p: LooseTerm, target: Target, place: Place, this: str) -> list[Edit]:
    t, term = log.t, target.term
    operator = t[p.at][0]
    # The old value of `x++` is the new one less 1, even where that has wrapped.
    needs_old = p.kind == "step" and p.at > p.first and place != "discarded"
    inner, closing = ("(", f") {'-' if operator == '+' else '+'} 1") if needs_old else ("", "")
    edits: list[Edit] = []
    if target.is_path:
        opening, again = inner + this, this + "".join(t.words[term.first : term.last])
    else:
        (cls,) = log.outline.owners[t[term.at]]
        receiver = t.unused(cls[0].lower())
        opening, closing = f"{{ {cls} {receiver} = ", f"{closing} }}"
        again = f"{receiver}.{t[term.at]}"
        edits.append(t.replace(term.at - 1, f"; {inner}{receiver}."))
    if place == "operand":
        opening, closing = f"({opening}", f"{closing})"
    if p.kind == "assignment":
        value = p.parts[1]
        is_tight = value.kind in _TIGHT or (
            value.kind == "binary" and PRECEDENCE[t[value.at]] > PRECEDENCE[operator]
        )
        left, right = ("", "") if is_tight else ("(", ")")
        edits += (t.before(p.first, opening), t.spaced(p.at, f" = {again} {operator}"))
        edits += (t.before(value.first, left), t.behind(p.last - 1, right + closing))
    elif p.at == p.first:
        rest = f" = {again} {operator} 1{closing}"
        edits += (t.replace(p.at, opening), t.behind(term.last - 1, rest))
    else:
        rest = f" = {again} {operator} 1{closing}"
        edits += (t.before(p.first, opening), t.spaced(p.at, rest, is_last=True))
    return [edit for edit in edits if edit.text or edit.span.end > edit.span.start]
