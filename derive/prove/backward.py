"""Reads a rule from its conclusion to its premises: the goals that it leaves, or why it cannot."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Generic

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.core.errors import DeriveError
from derive.written.holes import mismatch
from derive.written.logic import Goal, Logic
from derive.written.statements import C, Entry, Gamma, Statement, T, Typed

_TRIED = 200  # ways to choose the types of the premises


class MoveRefused(DeriveError):
    """A move that is wrong, with the reason. The attempt is as it was."""


def show(logic: Logic[T, C], value: object) -> str:
    """A type or a term, for a message."""
    if isinstance(value, k.Term) and k.KINDS[value.kind].sort != "type":
        return logic.term_text(value)
    return logic.grammar.type_text(Typed(value))  # type: ignore[arg-type]


class BackwardStep(Generic[T, C]):
    """One rule at one goal. It applies if the types fit, even if a premise has no proof."""

    def __init__(
        self, logic: Logic[T, C], rule: str, statement: Statement[T], goal: Goal[T, C]
    ) -> None:
        self._logic, self._rule, self._statement, self._goal = logic, rule, statement, goal

    def premises(self) -> list[Statement[T]]:
        """Their coeffects are holes. Raises `MoveRefused`, or `SearchExhausted`."""
        logic, goal = self._logic, self._goal
        logic.effort.begin()
        try:
            parts = logic.subgoals(self._rule, goal)
        except k.errors.WrongSubject:
            raise self._refusal(self._other_form()) from None
        except k.Unmet as unmet:
            raise self._refusal(self._describe(unmet)) from None
        options = [[*logic.prove(part, False), *logic.prove(part, True)] for part in parts]
        uses = [p for p in logic.bridge(self._rule, goal, options) if p.rule == self._rule]
        # Where a whole derivation ends in this rule, its types lead the student to no dead end.
        # The checker's own comes first, since it shares least.
        own = [p for p in logic.prove(goal, False) if p.rule == self._rule]
        others = sorted(uses, key=lambda proof: (_is_idle(proof), proof.size))
        whole = [p for p in own + others if not mismatch(logic, self._statement, goal, p.judgement)]
        if whole:
            found = [premise.judgement for premise in whole[0].premises]
        elif not parts and uses:
            if all(goal.type not in (None, p.judgement.type) for p in uses):
                raise self._other_type(uses[0].judgement.type)
            found = []
        else:
            found = self._fitting(parts, options)
        # Only in the λ-calculus can t-sub change anything but the type.
        is_subtyping = self._effect == "subsumes" and not isinstance(logic.rules, k.Lambda)
        if is_subtyping and found[0].type == goal.type:
            below = f"the term has no type below `{show(logic, goal.type)}`"
            raise self._refusal(f"its premise would be this same goal, since {below}")
        goals = [self._open(part, j, bool(whole)) for part, j in zip(parts, found, strict=True)]
        for index, part in enumerate(parts):
            if not options[index] and found[index].type == logic.nothing != part.type:
                goals[index] = replace(goals[index], typed=None)
        return goals

    def _fitting(
        self, parts: Sequence[Goal[T, C]], options: Sequence[Sequence[k.Proof[T, C]]]
    ) -> list[k.Judgement[T, C]]:
        """Premises from which the rule gives the goal's type."""
        pools = [list(self._candidates(*pair)) for pair in zip(parts, options, strict=True)]
        if self._effect == "unlinks":  # it keeps the type, so a refusal should speak of the goal's
            pools[0].sort(key=lambda premise: premise.type != self._goal.type)
        refusals = []
        for premises in islice(product(*pools), _TRIED):
            try:
                return self._repaired(list(premises))
            except MoveRefused as refusal:
                refusals.append(refusal)
        if all(options):
            raise refusals[0]
        # A part has no type at all, so the fault is further up, and the student is to find it.
        return [pool[0] for pool in pools]

    def _candidates(
        self, part: Goal[T, C], proofs: Sequence[k.Proof[T, C]]
    ) -> Iterator[k.Judgement[T, C]]:
        """The part at each type that it has, or else a stand-in; and then at the goal's type."""
        by_type: dict[T, k.Judgement[T, C]] = {}
        for proof in proofs:
            by_type.setdefault(proof.judgement.type, proof.judgement)
        yield from by_type.values()
        unknown = part.type if part.stored else self._logic.nothing
        for t in (None if proofs else unknown, self._goal.type):
            if t is not None and t not in by_type:
                yield k.Judgement({}, part.term, t, part.stored)

    def _repaired(self, premises: list[k.Judgement[T, C]]) -> list[k.Judgement[T, C]]:
        """Gives each premise the type that the kernel asks for, and checks the conclusion's."""
        logic, goal = self._logic, self._goal
        wanted = goal.type or logic.nothing
        claim: k.Judgement[T, C] = k.Judgement({}, goal.term, wanted, goal.stored)
        for _ in range(len(premises) + 2):
            try:
                proof = logic.rules.infer(self._rule, claim, [*map(k.assume, premises)])
            except k.Unmet as unmet:
                if isinstance(unmet, k.errors.WrongType) and unmet.premise is not None:
                    premises[unmet.premise] = _retyped(premises[unmet.premise], unmet.needed)
                elif isinstance(unmet, k.errors.BadVariable) and any(j.context for j in premises):
                    premises = [_retyped(j, j.type) for j in premises]  # contexts come later
                else:
                    raise self._refusal(self._describe(unmet)) from None
                continue
            if isinstance(forbidden := logic.forbids(proof, goal), k.errors.Misplaced):
                raise self._refusal(self._describe(forbidden))
            if goal.type not in (None, proof.judgement.type):
                raise self._other_type(proof.judgement.type)
            return premises
        raise self._refusal("no types of its premises fit it")

    def _open(self, part: Goal[T, C], found: k.Judgement[T, C], is_proved: bool) -> Statement[T]:
        """A premise as a goal: its variables have their types, and holes for their coeffects."""
        logic, outer = self._logic, self._statement.context.entries
        may_unseal = self._effect == "promotes"
        free = logic.rules.terms.free(part.term)
        entries: dict[str, Entry[T]] = {}
        for x in dict.fromkeys([*outer, *self._goal.scope, *sorted(free)]):
            t = found.context[x][0] if is_proved and x in found.context else part.scope.get(x)
            if x in free and t is not None:
                typed = outer[x].typed if x in outer else None
                typed = typed if typed and typed.type == t else Typed(t, "σ")
                is_unknown = may_unseal and not is_proved and _is_sealed(t)
                entries[x] = Entry(None, None if is_unknown else typed)
        context = Gamma(entries, is_open=bool(free - entries.keys()))
        return Statement(context, part.term, Typed(found.type, "σ"), part.stored)

    @property
    def _effect(self) -> str:
        return self._logic.rules.table[self._rule].effect

    def _other_form(self) -> str:
        """Where two rules are for terms that look alike, a student cannot see the difference."""
        rules, term = self._logic.rules, self._goal.term
        text, kinds = self._logic.term_text(term), rules.table[self._rule].kinds
        notation = k.KINDS[term.kind].notation
        looks_alike = notation[0][:1].isalpha() and any(
            k.KINDS[x].notation == notation for x in kinds
        )
        if term.kind in kinds or looks_alike:
            own = " or ".join(row.name for row in rules.rules_for(term))
            return f"`{text}` is a case for {own}, as the descriptions of these rules explain"
        return f"it is for another form of term than `{text}`"

    def _describe(self, unmet: k.Unmet) -> str:
        return unmet.describe(lambda value: show(self._logic, value))

    def _other_type(self, t: T) -> MoveRefused:
        gives, wanted = show(self._logic, t), show(self._logic, self._goal.type)
        return self._refusal(f"it gives the type `{gives}` here, and the goal has `{wanted}`")

    def _refusal(self, reason: str) -> MoveRefused:
        return MoveRefused(f"{self._rule} does not apply: {reason}")


def _retyped(judgement: k.Judgement[T, C], t: object) -> k.Judgement[T, C]:
    """With another type, and no context."""
    return k.Judgement({}, judgement.term, t, judgement.stored)  # type: ignore[arg-type]


def _is_idle(proof: k.Proof[T, C]) -> bool:
    """Whether its last step concludes just what its one premise does."""
    j = proof.judgement
    above = [(p.judgement.term, p.judgement.type, p.judgement.context) for p in proof.premises]
    return above == [(j.term, j.type, j.context)]


def _is_sealed(t: object) -> bool:
    return isinstance(t, k.Type) and t.modifier == k.SEAL
