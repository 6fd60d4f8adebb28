"""An unfinished derivation, and the moves that a student can make in it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from msgspec.structs import replace

from derive.core.derivation import Node
from derive.core.edits import edited
from derive.core.errors import Diagnostic, Edit
from derive.core.report import Report
from derive.core.source import Source
from derive.prove import feedback
from derive.prove.backward import BackwardStep, MoveRefused, show
from derive.prove.steps import Need, ProofStep, steps_of
from derive.support.trampoline import Recursion, trampoline
from derive.written.findings import Wording
from derive.written.logic import SearchExhausted
from derive.written.outcomes import Outcome
from derive.written.statements import Statement

Judge: TypeAlias = Callable[
    [Source], tuple[Report, Sequence[tuple[Wording[Any, Any], Outcome[Any, Any]]]]
]

_REFUTED = "no derivation"  # in a comment on a root, which is checked whenever it is read
_NO_ANSWER = re.compile(r"[⊢⊩]|\|-|//|/\*|\n")  # these would change the line's structure


class Attempt:
    """It is immutable: each move returns a new attempt, or raises `MoveRefused`."""

    def __init__(self, source: Source, judge: Judge) -> None:
        self.source, self._judge = source, judge
        self._audited, outcomes = judge(source)
        self.roots = [steps_of(*pair) for pair in outcomes]
        self._steps = {step.offset: step for root in self.roots for step in root.walk()}

    def step_at(self, offset: int) -> ProofStep | None:
        return self._steps.get(offset)

    # Progress

    @cached_property
    def refutations(self) -> dict[ProofStep, str]:
        """The roots that are rightly said to have no derivation, each with the reason."""
        marked = (root for root in self.roots if root.is_read and _REFUTED in root.comment)
        goals = ((root, self._bare_goal(root)) for root in marked)
        return {root: feedback.mistake(goal) for root, goal in goals if _is_underivable(goal)}

    @cached_property
    def unfinished(self) -> list[ProofStep]:
        """In the order of work: rules from the root up, and contexts from the leaves down."""
        found: dict[int, ProofStep] = {}
        todo = [(root, False) for root in reversed(self.roots) if root not in self.refutations]
        while todo:
            step, is_leaving = todo.pop()
            if step.need and (is_leaving or step.need == "rule"):
                found.setdefault(step.offset, self._steps[step.offset])
            if not is_leaving:
                todo += [(step, True), *((premise, False) for premise in reversed(step.premises))]
        return list(found.values())

    @cached_property
    def workable(self) -> list[ProofStep]:
        """The unfinished steps that do not wait for their premises."""
        return [step for step in self.unfinished if step.need == "rule" or step.is_ready]

    def next_after(self, step: ProofStep | None) -> ProofStep | None:
        """The first workable step in the smallest subtree around a step that has one."""
        ready = self.workable
        while step:
            inside = {each.offset for each in step.walk()}
            if found := next((each for each in ready if each.offset in inside), None):
                return found
            step = step.parent
        return next(iter(ready), None)

    @property
    def is_complete(self) -> bool:
        """Whether the audit passes it, but for the roots that have no derivation."""
        return bool(self.roots) and not self.unfinished and not self.report.errors

    # Moves

    def apply_rule(self, step: ProofStep, rule: str) -> "Attempt":
        """Names the step's rule, and adds its premises as goals unless they are written."""
        edits = [step.write("rule", rule)]
        if all(premise.is_placeholder for premise in step.premises):
            rows = ((1, step.row(premise)) for premise in _premises(step, rule))
            edits.append(step.add_premises(rows))
        attempt = self._edited(edits).expanded()
        now = attempt._steps[step.offset]
        was_written = any(premise.is_read for premise in step.premises)
        if now.is_ready and not now.holds and (was_written or not now.has_holes):
            raise MoveRefused(feedback.mistake(now))
        return attempt

    def fill(self, step: ProofStep, need: Need, text: str) -> "Attempt":
        """Writes the step's context or its type, if the kernel agrees."""
        what = "type" if need == "type" else "context"
        if _NO_ANSWER.search(text):
            raise MoveRefused(f"write only the {what}")
        attempt = self._edited([step.write(need, text.strip() or "∅")])
        now = attempt._steps.get(step.offset)
        if now is None or not now.holds:
            raise MoveRefused(feedback.mistake(now) if now else f"this is not a {what}")
        if now.statement.typed is None if need == "type" else now.statement.context.has_holes:
            raise MoveRefused("replace each `?`")
        if need == "context":
            _keep_what_was_given(step, now)
        return attempt

    def answer(self, step: ProofStep) -> "Attempt":
        """Makes the step's next move for the student."""
        if step.need == "rule":
            return self.apply_rule(step, feedback.next_rule(step))
        if step.need == "correction":
            blank = self._edited([step.blanked()])
            return blank.answer(blank._steps[step.offset])
        if step.need is None:
            raise MoveRefused("this step is complete")
        if step.proof is None:
            raise feedback.dead_end(step)
        return self._edited([step.write(step.need, step.answer(step.proof, step.need))])

    def finish(self, top: ProofStep) -> "Attempt":
        """Completes a subtree, keeping the steps that it has."""
        edits: dict[int, list[Edit]] = {}
        for step in top.walk():
            if step.need and step.offset not in edits:
                edits[step.offset] = list(_completion(step))
        if not edits:
            raise MoveRefused("this subtree is complete")
        return self._edited(edit for each in edits.values() for edit in each)

    def clear(self, step: ProofStep) -> "Attempt":
        """Takes back a step's rule, and everything above it."""
        attempt = self._edited(step.cleared())
        if attempt.source.text == self.source.text:
            raise MoveRefused("this step has no rule to take back")
        if attempt._unread > self._unread:
            raise MoveRefused("another derivation uses a part of this one by name")
        return attempt

    def refute(self, step: ProofStep) -> "Attempt":
        """Claims that the judgement at the root has no derivation."""
        root = step.root
        if root in self.refutations:
            raise MoveRefused("you have shown that already")
        goal = self._bare_goal(root)
        if goal.holds:
            raise MoveRefused("it does have a derivation")
        if not _is_underivable(goal):
            raise MoveRefused("we cannot tell: we found no derivation, and cannot rule one out")
        return self._edited([root.add_comment(_REFUTED)])

    def expanded(self) -> "Attempt":
        """With a goal in place of each `?` that stands for a premise of a known rule."""
        edits = []
        for step in self._steps.values():
            if step.is_read and step.rule and any(p.is_placeholder for p in step.premises):
                edits += _expansions(step)
        return self._edited(edits) if edits else self

    def _edited(self, edits: Iterable[Edit]) -> "Attempt":
        return Attempt(Source(edited(self.source.text, edits), self.source.name), self._judge)

    def _bare_goal(self, root: ProofStep) -> ProofStep:
        return self._edited(root.cleared())._steps[root.offset]

    @property
    def _unread(self) -> int:
        return sum(not step.is_read for step in self._steps.values())

    # What the views show

    @cached_property
    def report(self) -> Report:
        """The audit of what is written, with nothing in it that would give an answer away."""
        report, audit = self._audited, self._audited.audit
        assert audit
        built: dict[Node, Node] = {}
        roots = [trampoline(self._shown(d.as_written, built)) for d in audit.derivations]
        pairs = zip(audit.derivations, roots, strict=True)
        derivations = tuple(replace(d, root=root, as_written=root) for d, root in pairs)
        of_steps = {judgement.finding for judgement in audit.judgements}
        shown = [node.claim for node in built.values() if node.claim]
        findings = (
            *(finding for finding in audit.findings if finding not in of_steps),
            *(judgement.finding for judgement in shown if judgement.finding),
        )
        audit = replace(audit, derivations=derivations, judgements=tuple(shown), findings=findings)
        main = next(iter(roots), None)
        return replace(report, errors=findings, main=main, audit=audit, hides_filled=True)

    def _shown(self, node: Node, built: dict[Node, Node]) -> Recursion[Node]:
        if node not in built:
            premises = []
            for premise in node.premises:
                premises.append((yield self._shown(premise, built)))
            step = self._steps.get(node.claim.span.start) if node.claim else None
            shown = self._without_answer(node, step) if step else node
            is_ok = shown.failure is None and all(premise.ok for premise in premises)
            built[node] = replace(shown, premises=tuple(premises), ok=is_ok)
        return built[node]

    def _without_answer(self, node: Node, step: ProofStep) -> Node:
        assert node.claim
        if step.need == "correction" and step.root not in self.refutations:
            error = Diagnostic("invalid", feedback.mistake(step), step.span, file=self.source.name)
            claim = replace(node.claim, message=error.message, finding=error)
            return replace(node, claim=claim, failure=error)
        if step.need or step.is_placeholder or not step.is_ready:
            claim = replace(node.claim, status="unproved", message="", finding=None, has_holes=True)
            return replace(node, claim=claim, failure=None, noted=(), rule=step.rule or "?")
        return node


def _is_underivable(goal: ProofStep) -> bool:
    return goal.outcome.outcome == "underivable"


def _premises(step: ProofStep, rule: str) -> list[Statement[Any]]:
    assert step.outcome.goal
    try:
        return BackwardStep(step.logic, rule, step.statement, step.outcome.goal).premises()
    except SearchExhausted:
        raise MoveRefused(
            "this term is too large for the search that finds its parts' types"
        ) from None


def _expansions(step: ProofStep) -> list[Edit]:
    """None if the rule does not fit, which the step will say."""
    try:
        goals = _premises(step, step.rule)
    except MoveRefused:
        return []
    if len(goals) != len(step.outcome.premises):
        return []
    written = zip(step.outcome.premises, goals, strict=True)
    holes = {premise.outcome: premise.span for premise in step.premises if premise.is_placeholder}
    return [Edit(holes[each], step.row(goal)) for each, goal in written if each in holes]


def _keep_what_was_given(goal: ProofStep, now: ProofStep) -> None:
    """An answer may fill a context's holes, and change nothing around them."""
    answered = now.statement.context.entries
    for x, given in goal.statement.context.entries.items():
        entry = answered.get(x)
        if given.typed and entry and entry.typed:
            # Each audit makes its own λ-types, so they are compared as text.
            declared, found = show(goal.logic, given.typed.type), show(now.logic, entry.typed.type)
            if declared != found:
                raise MoveRefused(feedback.changed_type(now, x, declared, found))
        members = entry.scalar.members if entry and entry.scalar else ()
        if given.scalar and set(given.scalar.members) != set(members):
            raise MoveRefused(f"keep what is written around the holes, in `{goal.written_context}`")


def _completion(step: ProofStep) -> Iterator[Edit]:
    proof = step.proof
    if proof is None:
        raise MoveRefused(f"this subtree cannot be finished: {feedback.obstacle(step)}")
    if step.need == "rule":
        yield step.write("rule", step.answer(proof, "rule"))
        if all(premise.is_placeholder for premise in step.premises):
            yield step.add_premises(step.rows_above(proof))
    if step.statement.context.has_holes:
        yield step.write("context", step.answer(proof, "context"))
    if step.statement.typed is None:
        yield step.write("type", step.answer(proof, "type"))
