"""Looks for a proof wherever the rules allow one, and not only where our algorithm would.

For each subterm it keeps the judgements that can be derived, closed under the rules that keep the
term. Sharing only grows towards the root, so where there are too many, those that share least are
enough to tell whether a claim hides anything. Every step is the kernel's.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import TypeAlias

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.support.trampoline import Recursion, trampoline
from derive.written import logic as generic

Proof: TypeAlias = k.Proof[k.Type, int]
Goal: TypeAlias = generic.Goal[k.Type, int]
Options: TypeAlias = Sequence[Proof]

_KEPT = 16  # judgements about one term at one type
_TRIED = 256  # ways to choose the premises of one step


def within(context: k.Context, bound: k.Context) -> bool:
    """Whether `context` has the types of `bound`, and shares no more."""
    if k.oversharing(context, bound):
        return False
    return all(bound[x][0] == t for x, (t, _) in context.items())


class ProofSearch:
    def __init__(self, logic: generic.Logic[k.Type, int], rules: k.Objects) -> None:
        self._logic, self._rules, self._step = logic, rules, logic.step
        self._done: dict[Hashable, tuple[Options, bool]] = {}
        self._modifiers = ("caps", "mut", "imm", "read") if rules.has_modifiers else ("mut",)
        # An author's rule may apply where ours would not, so it is tried at every type.
        self._changed = {name for name, row in rules.table.items() if row.origin == "changed"}
        self._unlinking, self._promoting = (
            [name for name, row in rules.table.items() if row.effect == effect]
            for effect in ("unlinks", "promotes")
        )

    def proofs(self, goal: Goal) -> Options:
        return trampoline(self._proofs(goal))

    def _proofs(self, goal: Goal) -> Recursion[Options]:
        effort = self._logic.effort
        wanted = goal.type if goal.stored or goal.term.kind == "object" else None
        around = (goal.stored, goal.in_run, goal.place, *goal.scope.items(), *goal.memory.items())
        key = (goal.term, wanted, *around)
        effort.spend(len(key))
        if key not in self._done:
            was_partial, effort.is_partial = effort.is_partial, False
            rules = [row.name for row in self._rules.rules_for(goal.term)]
            goal = replace(goal, context=None, type=wanted)
            options = []
            for part in self._logic.subgoals(rules[0], goal):
                options.append((yield self._proofs(part)))
            own = [proof for rule in rules for proof in self.uses(rule, goal, options)]
            self._done[key] = (self._few(self.closure(own, goal, True), goal), effort.is_partial)
            effort.is_partial |= was_partial
        proofs, is_partial = self._done[key]
        effort.is_partial |= is_partial
        return proofs

    def closure(self, proofs: Iterable[Proof], goal: Goal, freely: bool) -> list[Proof]:
        """The shortest proof of each judgement that t-sub and t-imm reach from these proofs.

        If `freely`, promotions may be used too.
        """
        queue = sorted(proofs, key=lambda proof: proof.size)
        if goal.stored or not goal.term.is_expression:
            return queue
        goal = replace(goal, context=None)
        found: dict[Hashable, Proof] = {}
        for proof in queue:
            j = proof.judgement
            if found.setdefault((j.type, *j.context.items()), proof) is proof:
                queue += filter(None, self._next(proof, goal, freely))
        return list(found.values())

    def _next(self, proof: Proof, goal: Goal, freely: bool) -> Iterator[Proof | None]:
        t, context = proof.judgement.type, proof.judgement.context
        is_immutable = t.modifier == "imm" or t.name in k.PRIMITIVES
        is_needed = is_immutable and any(link == k.RES for _, link in context.values())
        for rule in self._unlinking:
            if is_needed or rule in self._changed:
                yield self._step(rule, goal, [proof])
        yield from (self._step("t-sub", goal, [proof], u) for u in self._above(t))
        is_promotable = t.modifier in ("mut", "read") or self._changed.intersection(self._promoting)
        if not (freely and is_promotable):
            return
        for premise in (proof, self._shared(proof, goal)):
            for rule in self._promoting if premise else ():
                promoted = premise and self._step(rule, goal, [premise])
                # A seal never comes off, so it may fall only where the goal has one.
                if promoted and all(
                    goal.scope.get(x, u) == u
                    for x, (u, _) in promoted.judgement.context.items()
                    if x in context and u != context[x][0]
                ):
                    yield promoted

    def _above(self, t: k.Type) -> list[k.Type]:
        above: Collection[str] = k.ABOVE.get(t.modifier, ()) if self._rules.has_modifiers else ()
        if t.modifier and "t-sub" in self._changed:
            above = self._modifiers
        return [k.Type(t.name, m) for m in self._modifiers if m in above and m != t.modifier]

    def _shared(self, proof: Proof, goal: Goal) -> Proof | None:
        """t-share, for the references that share in memory with those linked to the result."""
        context = proof.judgement.context
        if not goal.memory or "t-share" not in self._rules.table:
            return None
        joined = k.joined(context, goal.memory)
        linked = {x: goal.memory[x] for x in goal.memory if x in joined and joined[x][1] == k.RES}
        joined = k.joined(context, linked)
        if joined == context:
            return None
        return self._step("t-share", replace(goal, context=joined), [proof])

    def at(self, proofs: Options, t: k.Type, goal: Goal, freely: bool = True) -> list[Proof]:
        """The proofs that have the type `t`, or get it by one more t-sub or t-discard."""
        if t == k.ANY:
            return list(proofs)
        if t == k.DROPPED:
            kinds = {(p.judgement.type.name, *p.judgement.context.items()): p for p in proofs[::-1]}
            return sorted(kinds.values(), key=lambda proof: proof.size)
        found = [proof for proof in proofs if proof.judgement.type == t]
        goal = replace(goal, context=None)
        # `closure` leaves these two types alone, as they have too many supertypes.
        least = {k.BOTTOM, k.NULL} if t.modifier else {k.BOTTOM} - {t}
        below = [proof for proof in proofs if proof.judgement.type in least]
        found += filter(None, (self._step("t-sub", goal, [proof], t) for proof in below))
        if t == k.VOID and freely and not found and self.may_discard(goal):
            dropped = self.at(proofs, k.DROPPED, goal)
            found += filter(None, (self._step("t-discard", goal, [proof]) for proof in dropped))
        return found

    def may_discard(self, goal: Goal) -> bool:
        """Whether to fill in t-discard. No other place that discards needs the type void."""
        is_needed = goal.in_run or goal.place.frame == "void" or self.is_void_body(goal.term)
        return goal.place.value == "discarded" and is_needed

    def is_void_body(self, term: k.Term) -> bool:
        bodies = (m.body for m in self._rules.methods.values() if m.returns == k.VOID)
        return any(self._rules.terms.alike(body, term) for body in bodies)

    def uses(
        self, rule: str, goal: Goal, options: Sequence[Options], written: Sequence[bool] = ()
    ) -> Iterator[Proof]:
        """The steps by the rule, from any of the `options`. No `written` premise is discarded."""
        if not options:
            yield from filter(None, (self._step(rule, goal, (), t) for t in self._leaf(goal)))
            return
        parts = self._logic.subgoals(rule, goal)
        for wanted, t in self._typings(rule, goal, options):
            chosen = [
                self.at(proofs, u, part, not (written and written[index]))
                for index, (proofs, u, part) in enumerate(zip(options, wanted, parts, strict=False))
            ]
            for premises in self._choices(chosen, goal):
                if proof := self._step(rule, goal, premises, t):
                    yield proof

    def _leaf(self, goal: Goal) -> list[k.Type | None]:
        """The types to ask for, where a rule has no premise."""
        if goal.term.kind != "var":
            return [goal.type, None] if goal.term.kind == "null" else [self._object_type(goal)]
        t = goal.scope.get(goal.term.labels[0])
        if t is None:
            return []
        # A variable that is sealed in the end may be mut here, and be sealed by a promotion.
        return [k.Type(t.name, "mut"), t] if t.modifier == k.SEAL and not goal.stored else [t]

    def _object_type(self, goal: Goal) -> k.Type | None:
        if goal.term.kind != "object":
            return None
        return goal.type or k.Type(goal.term.labels[0], "mut")

    def _typings(
        self, rule: str, goal: Goal, options: Sequence[Options]
    ) -> Iterator[tuple[Sequence[k.Type], k.Type | None]]:
        """The types that the premises may have, each time with the type to ask for."""
        if rule in self._changed and rule != "t-sub":
            yield [k.ANY] * len(options), None
        if rule == "t-sub":
            types = dict.fromkeys(proof.judgement.type for proof in options[0])
            above = [goal.type] if goal.type else []
            above += (u for t in types for u in (*self._above(t), t))
            yield from (([k.ANY], u) for u in dict.fromkeys(above))
        elif rule == "t-if":
            types = dict.fromkeys(p.judgement.type for branch in options[1:] for p in branch)
            yield from (([k.BOOL, t, t], None) for t in types)
        else:
            receivers = {proof.judgement.type.name: None for proof in options[0]}
            if goal.in_run and k.NULL.name in receivers:  # it keeps the class of what it replaced
                receivers |= dict.fromkeys(self._rules.fields)
                self._logic.effort.spend(len(receivers))
                if rule == "t-field-access":
                    types = {k.Type(name, m): None for name in receivers for m in self._modifiers}
                    yield from (([t], None) for t in types)
            for name in receivers if goal.term.kind in ("call", "assign") else [""]:
                if wanted := self.wanted(rule, goal, name):
                    yield wanted, self._object_type(goal)

    def wanted(self, rule: str, goal: Goal, receiver: str) -> Sequence[k.Type]:
        """The type that our rule asks of each premise, if the first is of the class `receiver`.

        It is empty if the rule cannot apply.
        """
        found = [k.Type(receiver, "mut")] * len(self._rules.about(rule, goal.term))
        claimed = self._object_type(goal) or k.NO_TYPE
        if x := goal.term.target:
            claimed = goal.scope.get(x, k.NO_TYPE)
            if claimed.modifier == k.SEAL:  # by a promotion below
                claimed = k.Type(claimed.name, "mut")
        ours = k.OBJECT_RULES[rule].premise_types
        try:
            return ours(self._rules, goal.term, found, claimed) if ours else [k.ANY] * len(found)
        except k.Unmet:
            return ()

    def _choices(self, options: Sequence[Options], goal: Goal) -> Iterable[Sequence[Proof]]:
        if prod(map(len, options)) <= _TRIED:
            return product(*options)
        least = [_least(proofs) for proofs in options]
        self._logic.effort.is_trimmed = True
        if prod(map(len, least)) > _TRIED or self._more_sharing_may_help(goal):
            self._logic.effort.is_partial = True
        return [[proofs[0] for proofs in options], *islice(product(*least), _TRIED)]

    def _few(self, proofs: list[Proof], goal: Goal) -> Options:
        by_type: dict[k.Type, list[Proof]] = {}
        for proof in proofs:
            by_type.setdefault(proof.judgement.type, []).append(proof)
        kept: set[Proof] = set()
        for same in by_type.values():
            if len(same) > _KEPT:
                least = _least(same)
                self._logic.effort.is_partial |= len(least) > _KEPT or self._more_sharing_may_help(
                    goal
                )
                same = list(dict.fromkeys(least + same))[:_KEPT]
            kept.update(same)
        return [proof for proof in proofs if proof in kept]

    def _more_sharing_may_help(self, goal: Goal) -> bool:
        """A seal falls on what is linked to the result, and a changed rule may ask anything."""
        return bool(self._changed) or any(t.modifier == k.SEAL for t in goal.scope.values())


def _least(proofs: Options) -> list[Proof]:
    """The proofs for which no other proof of the same type shares less."""

    def is_below(one: k.J, other: k.J) -> bool:
        return one.type == other.type and within(one.context, other.context)

    least: list[Proof] = []
    for proof in proofs:
        if not any(is_below(kept.judgement, proof.judgement) for kept in least):
            least = [kept for kept in least if not is_below(proof.judgement, kept.judgement)]
            least.append(proof)
    return least
