"""What a student is told: why a step is wrong, and hints. Only the last hint has the answer."""

from collections.abc import Iterator
from typing import Any, Literal

from msgspec import Struct

from derive.audit import kernel as k
from derive.prove.backward import BackwardStep, MoveRefused, show
from derive.prove.calculation import calculation
from derive.prove.steps import Need, ProofStep
from derive.written.logic import SearchExhausted
from derive.written.statements import Unusable

_NUDGES = {
    "": "Look at the outermost form of the term. Each form has its own rule.",
    "subsumes": "The term's own judgement is not quite the goal. Which rule weakens one?",
    "unlinks": "Nothing can be changed through this value, so nothing need be linked to `res`.",
    "promotes": "The goal has a stronger modifier than the term's own. Which rule gives that?",
    "discards": "The goal's type is `void`, and the term has a value that is not used.",
    "shares": "References that share in the memory must be linked before they are sealed.",
}


class Hint(Struct, frozen=True):
    """For the kind `rule`, the text is the name of the rule to be stated."""

    kind: Literal["hint", "rule", "compute", "answer"]
    text: str


def mistake(step: ProofStep) -> str:
    """Why a step does not hold. Unlike an audit's finding, it does not say what would be right."""
    outcome, logic = step.outcome, step.logic
    if isinstance(fault := outcome.read.statement, Unusable):
        return "; ".join(filter(None, (fault.message, fault.help)))
    if (wrong := outcome.mistake) is None or outcome.status != "invalid":
        return step.wording.of(outcome, None)[0]
    unmet, head = wrong.unmet, f"{wrong.rule} does not give this"
    if isinstance(unmet, k.errors.WrongType) and unmet.premise is None:
        return f"{head}: the type is not `{show(logic, unmet.found)}`"
    if isinstance(unmet, k.errors.WrongGrade):
        return f"{head}: the grade of `{unmet.variable}` is not {unmet.found}"
    if isinstance(unmet, k.errors.WrongEntryType) and step.has_holes:
        return changed_type(
            step, unmet.variable, show(logic, unmet.found), show(logic, unmet.needed)
        )
    if cause := logic.cause(wrong):
        return f"{head}: {cause.message}" + f" ({cause.note})" * bool(cause.note)
    return step.wording.of(outcome, None)[0]


def praise(step: ProofStep) -> str:
    """How a step holds, with the steps that the audit had to add to it."""
    return step.wording.of(step.outcome, step.proof)[0]


def changed_type(step: ProofStep, x: str, declared: str, given: str) -> str:
    return (
        f"{step.rule} gives `{x}` the type `{given}`, but the goal declares it "
        f"`{declared}`, and a variable keeps its declared type"
    )


def next_rule(step: ProofStep) -> str:
    """The rule that we would use. With no proof, it is one that leads on to the obstacle."""
    if step.proof:
        return step.answer(step.proof, "rule")
    rules, goal = step.logic.rules, step.outcome.goal
    assert goal
    promotions = (row for row in rules.table.values() if row.effect == "promotes")
    for row in () if step.premises else (*promotions, *rules.rules_for(goal.term)):
        try:
            premises = BackwardStep(step.logic, row.name, step.statement, goal).premises()
        except (MoveRefused, SearchExhausted):
            continue
        if row.kinds or (goal.type is not None and premises[0].typed):
            return row.name
    raise dead_end(step)


def dead_end(step: ProofStep) -> MoveRefused:
    """For a step that we cannot complete either."""
    if step.outcome.outcome == "undecided":
        return MoveRefused("we found no way on from here within the limit of our search")
    return MoveRefused(f"there is no way on from here: {obstacle(step)}")


def hints(step: ProofStep, need: Need) -> Iterator[Hint]:
    """From the least helpful to the answer."""
    try:
        if need == "rule":
            rule = next_rule(step)
            yield Hint("hint", _NUDGES[step.logic.rules.table[rule].effect])
            yield Hint("rule", rule)
            return
        if step.rule in step.logic.rules.table:
            yield Hint("rule", step.rule)
            if need != "type" and (text := _calculation(step)):
                yield Hint("compute", text)
        if need == "correction":
            yield Hint("answer", _what_it_gives(step))
        elif step.proof:
            yield Hint("answer", step.answer(step.proof, need))
        else:
            raise dead_end(step)
    except MoveRefused as refusal:
        yield Hint("answer", str(refusal))


def _calculation(step: ProofStep) -> str | None:
    if None in step.outcome.premises or not step.is_ready or step.statement.typed is None:
        return None
    statement = step.statement
    assert statement.typed
    claim: k.Judgement[Any, Any] = k.Judgement({}, statement.term, statement.typed.type)
    return calculation(step.logic, step.rule, claim, [p.statement for p in step.premises])


def _what_it_gives(step: ProofStep) -> str:
    wrong = step.outcome.mistake
    if wrong is None or wrong.gives is None:
        raise dead_end(step)
    return step.logic.text(step.wording.spelled(wrong.gives, step.outcome), in_full=True)


def obstacle(step: ProofStep) -> str:
    """Why a step has no proof, told at the highest step above it that has none either."""
    while above := next((p for p in step.premises if not p.holds and p.need), None):
        step = above
    return mistake(step)
