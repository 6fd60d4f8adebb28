"""Compares what was proved with what was written, which may have holes."""

from msgspec.structs import replace

from derive.audit.kernel import Entries, Judgement, Unmet
from derive.audit.kernel.errors import WrongEntryType, WrongTurnstile, WrongType
from derive.written.logic import Goal, Logic
from derive.written.statements import C, Gamma, Statement, T, Typed


def completed(goal: Goal[T, C], proved: Judgement[T, C]) -> Judgement[T, C]:
    """The goal, with its holes filled from what was proved."""
    context = proved.context if goal.context is None else goal.context
    return Judgement(context, goal.term, goal.type or proved.type, goal.stored)


def mismatch(
    logic: Logic[T, C], statement: Statement[T], goal: Goal[T, C], proved: Judgement[T, C]
) -> Unmet | None:
    """Why `proved` is not what the statement says, outside its holes."""
    if goal.type is not None and goal.type != proved.type:
        return WrongType(goal.type, proved.type)
    if goal.stored != proved.stored:
        return WrongTurnstile()
    try:
        if goal.context is None:
            logic.rules.compare(*_outside_holes(logic, statement.context, proved), goal.term)
        else:
            logic.rules.compare(goal.context, proved.context, goal.term)
    except Unmet as unmet:
        return unmet.with_traceback(None)
    return None


def _outside_holes(
    logic: Logic[T, C], context: Gamma[T], proved: Judgement[T, C]
) -> tuple[Entries[T, C], Entries[T, C]]:
    """The entries whose coeffects are written, and those that they must agree with."""
    entries, due = dict(context.entries), proved.context
    for x, entry in context.entries.items():
        if entry.typed is None:
            entries[x] = replace(entry, typed=Typed(due[x][0] if x in due else logic.nothing))
        elif x in due and entry.typed.type != due[x][0]:
            raise WrongEntryType(x, entry.typed.type, due[x][0])
    kept = (x for x in due if (entries[x].scalar if x in entries else not context.is_open))
    return logic.closed(Gamma(entries)), {x: due[x] for x in kept}
