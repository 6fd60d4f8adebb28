"""`++`, `+=` and their kin on fields, and any assignment to a local."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from derive.coe.fixes.declaration_parser import TypedName, type_name
from derive.coe.fixes.expression_parser import PRECEDENCE, LooseTerm
from derive.coe.fixes.problems import PLACEHOLDER, ProblemLog
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import java_hints
from derive.core.errors import Edit, Span

# Whether an expression's value is dropped; and if not, whether any expression may stand there.
Place: TypeAlias = Literal["discarded", "free", "operand"]


@dataclass(eq=False)
class Local:
    name: str
    head: TypedName | None
    block: LooseTerm | None  # the one that declares it
    hides_field: bool = False
    lacks_value: LooseTerm | None = None  # its declaration
    is_read_early: bool = False  # before any update
    # Each with whether it is a statement of `block`, whose value is dropped.
    updates: list[tuple[LooseTerm, bool]] = field(default_factory=list)


def rewrite_update(
    log: ProblemLog, p: LooseTerm, place: Place, *, is_path: bool, lacks_this: bool
) -> None:
    """Of a field. A receiver that `is_path` has no effect, and so may be written twice."""
    t, target, word = log.t, p.parts[0], log.t[p.at]
    if word[0] not in "=+-*":
        log.refuse(
            java_hints.SYMBOLS[word[0]], t.span(p.at), log.stub(p.first, p.last, PLACEHOLDER)
        )
        return
    opening = "this." * lacks_this
    if word == "=":
        x, edit = t[target.at], t.before(p.first, opening)
        log.fix(f"there is no variable `{x}`", t.span(p.first), f"write `this.{x}`", [edit])
        return
    again = opening + "".join(t.words[target.first : target.last])
    needs_old = p.kind == "step" and p.at > p.first and place != "discarded"
    inner, closing = ("(", f") {'-' if word == '++' else '+'} 1") if needs_old else ("", "")
    edits: list[Edit] = []
    message = java_hints.NO_INCREMENT[0] if p.kind == "step" else java_hints.NO_COMPOUND[0]
    if is_path:
        opening = inner + opening
    else:
        owners = log.outline.owners.get(t[target.at], set())
        if len(owners) != 1:
            advice = "the receiver must be evaluated once: declare a variable for it first"
            log.refuse((message, advice), t.span(p.at), log.stub(p.first, p.last, PLACEHOLDER))
            return
        r = t.unused(min(owners)[0].lower())
        opening, closing = f"{{ {min(owners)} {r} = ", f"{closing} }}"
        again = f"{r}.{t[target.at]}"
        edits.append(t.replace(target.at - 1, f"; {inner}{r}."))
    if place == "operand":
        opening, closing = f"({opening}", f"{closing})"
    edits += _written_out(t, p, opening, again, closing)
    title = f"write it out, as `x.f = x.f {word[0]} {1 if p.kind == 'step' else 'e'}`"
    log.fix(message, t.span(p.at), title, edits, extent=_with_next(p))


def _written_out(t: Tokens, p: LooseTerm, opening: str, again: str, closing: str) -> list[Edit]:
    """`opening`, the target, `= again + e` and `closing`."""
    operator, target = t[p.at][0], p.parts[0]
    first = t.before(p.first, opening)
    if p.kind == "step":
        rest = f" = {again} {operator} 1{closing}"
        if p.at == p.first:
            edits = [t.replace(p.at, opening), t.behind(target.last - 1, rest)]
        else:
            edits = [first, t.spaced(p.at, rest, is_last=True)]
    else:
        value = p.parts[1]
        is_loose = value.kind in ("assignment", "choice", "if", "while", "return", "block") or (
            value.kind == "binary" and PRECEDENCE[t[value.at]] <= PRECEDENCE[operator]
        )
        edits = [first, t.spaced(p.at, f" = {again} {operator}")]
        edits += [
            t.before(value.first, "(" * is_loose),
            t.behind(p.last - 1, ")" * is_loose + closing),
        ]
    return [edit for edit in edits if edit.text or edit.span.end > edit.span.start]


def _with_next(p: LooseTerm) -> LooseTerm:
    return LooseTerm(p.first, p.last + 1, p.kind, p.at)


def rewrite_locals(log: ProblemLog, assigned: Iterable[Local]) -> None:
    t = log.t
    for local in assigned:
        x, declaration = local.name, local.lacks_value
        message = java_hints.assigned_variable(x)
        if edits := _declared_again(t, local):
            title = f"declare `{x}` again, which is the same here: no `if` or loop is in between"
            for p in (*([declaration] if declaration else []), *(p for p, _ in local.updates)):
                span = t.span(p.parts[0].at)
                # One that hides a field is as likely a slip, for `this.x`.
                log.fix(
                    message, span, title, edits, extent=_with_next(p), safe=not local.hides_field
                )
            continue
        if declaration:
            name = next(d.at for d in declaration.parts if t[d.at] == x)
            stub = Edit(Span(t.end(name), t.end(name)), f" = {PLACEHOLDER}")
            log.refuse(java_hints.NO_VALUE, t.span(name), stub, extent=_with_next(declaration))
        advice = java_hints.KEEP_IN_A_FIELD
        if local.hides_field:
            advice = f"it hides the field `this.{x}`; if the variable is meant, {advice}"
        for p, _ in local.updates:
            is_step = p.kind == "step"
            stub = (
                log.stub(p.first, p.last, PLACEHOLDER) if is_step else log.stub(p.first, p.at + 1)
            )
            log.refuse((message, advice), t.span(p.parts[0].at), stub, extent=_with_next(p))


def _declared_again(t: Tokens, local: Local) -> list[Edit]:
    """A new variable in place of each update, if all that follows the update would see it."""
    head, updates, declaration = local.head, local.updates, local.lacks_value
    if head is None or head.type.foreign is not None or not updates:
        return []
    if not all(is_in_line and t[p.at][0] in "=+-*" for p, is_in_line in updates):
        return []
    if declaration and (local.is_read_early or len(declaration.parts) > 1):
        return []
    edits = []
    if declaration:
        edits = t.cut(declaration.first, declaration.last + (t[declaration.last] == ";"))
    written = f"{type_name(t, head.type)} "
    for p, _ in updates:
        is_plain = t[p.at] == "="
        edits += (
            [t.before(p.first, written)]
            if is_plain
            else _written_out(t, p, written, local.name, "")
        )
    return edits
