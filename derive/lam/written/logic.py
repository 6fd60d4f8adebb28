"""The `Logic` of the λ-calculus, for one semiring and one strategy.

t-sub only raises grades. So a term has a least context at each of its types, and t-sub is needed
in two places alone: under a λ whose arrow must have a greater grade, and at the very end.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TypeAlias

from derive.audit import kernel as k
from derive.audit.kernel import errors
from derive.lam.grades import Grading
from derive.lam.types import UNKNOWN, Grade
from derive.lam.written.parser import LambdaJudgementParser
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written import logic as generic
from derive.written.logic import Cause, Display, Effort, SearchExhausted, subject_text
from derive.written.statements import Entry, Gamma, Scalar, Statement, Typed, Unusable

Proof: TypeAlias = k.Proof[k.Term, str]
Goal: TypeAlias = generic.Goal[k.Term, str]
Options: TypeAlias = Sequence[Proof]
LambdaMistake: TypeAlias = generic.Mistake[k.Term, str]


class LambdaLogic(generic.Logic[k.Term, str]):
    def __init__(self, grammar: LambdaJudgementParser, grading: Grading, effort: Effort) -> None:
        rules = k.Lambda(grammar.terms, grading.semiring.name, grading.by_value)
        super().__init__(grammar, rules, grading.system, grammar.terms.make("int"), effort)
        self._own, self._grading = grammar.own, grading
        self._stuck: tuple[k.Term, str, Sequence[Proof]] | None = None

    @property
    def declarations(self) -> str:
        grading = self._grading
        return f"system lambda; semiring {grading.semiring.name}; strategy {grading.strategy};"

    def admit(self, statement: Statement[k.Term], rule: str) -> Statement[k.Term]:
        if statement.stored:
            raise Unusable("invalid", "the λ-calculus has no ⊩", statement.places["turnstile"])
        return statement

    def closed(self, context: Gamma[k.Term]) -> k.Graded:
        entries = context.entries.items()
        return {x: (e.typed.type, e.scalar.members[0]) for x, e in entries if e.scalar and e.typed}

    # Proofs

    def subgoals(self, rule: str, goal: Goal) -> list[Goal]:
        term, parts, t = goal.term, self.rules.about(rule, goal.term), goal.type
        if rule == "t-abs":
            result = t.parts[1] if t and t.kind == "arrow" else None
            return [Goal(parts[0], {**goal.scope, term.labels[0]: term.parts[0]}, result)]
        if rule == "t-app":
            return [Goal(parts[0], goal.scope, self._returning(t)), Goal(parts[1], goal.scope)]
        return [Goal(part, goal.scope, t) for part in parts]

    def _returning(self, t: k.Term | None) -> k.Term | None:
        """A function's type, of which only the result is wanted."""
        return t and self.rules.terms.make("arrow", (), (t, t))

    def prove(self, goal: Goal, thoroughly: bool) -> Options:
        least = trampoline(self._least(goal.term, dict(goal.scope), goal.type))
        return self._raised(least, goal) if least else []

    def _least(
        self, term: k.Term, scope: dict[str, k.Term], wanted: k.Term | None
    ) -> Recursion[Proof | None]:
        """The proof with the least context, at the `wanted` type if the term has that."""
        premises: list[Proof | None] = []
        if term.kind == "abs":
            (x,), (declared, body) = term.labels, term.parts
            outer, scope[x] = scope.get(x), declared
            result = wanted.parts[1] if wanted and wanted.kind == "arrow" else None
            above = yield self._least(body, scope, result)
            del scope[x]
            scope.update({x: outer} if outer else {})
            premises = [above and self._with_grade(above, term, wanted)]
        elif term.kind == "app":
            function = yield self._least(term.parts[0], scope, self._returning(wanted))
            t = function and function.judgement.type
            parameter = t.parts[0] if t and t.kind == "arrow" else None
            premises = [function, function and (yield self._least(term.parts[1], scope, parameter))]
        elif term.kind == "var" and term.labels[0] not in scope:
            return None
        if not all(premises):
            return None
        known = [premise for premise in premises if premise]
        t = scope[term.labels[0]] if term.kind == "var" else None
        proof = self._step(f"t-{term.kind}", term, known, t)
        if proof is None:
            self._stuck = (term, f"t-{term.kind}", known)
        return proof

    def _step(
        self, rule: str, term: k.Term, premises: Options, t: k.Term | None = None
    ) -> Proof | None:
        proof = self.step(rule, Goal(term, {}), premises, t)
        grades = (grade for _, grade in proof.judgement.context.values()) if proof else ()
        if max(map(len, grades), default=0) > limits.TOKEN_LENGTH:  # products grow exponentially
            raise SearchExhausted
        return proof

    def _with_grade(self, body: Proof, term: k.Term, wanted: k.Term | None) -> Proof:
        """An abstraction's body, with its variable raised to the grade of the wanted arrow."""
        if wanted is None or wanted.kind != "arrow" or not wanted.labels:
            return body
        (x,), (grade,) = term.labels, wanted.labels
        if body.judgement.context.get(x, (None, "0"))[1] == grade:
            return body
        goal = Goal(body.judgement.term, {}, context={x: (term.parts[0], grade)})
        return self.step("t-sub", goal, [body]) or body

    def _raised(self, proof: Proof, goal: Goal) -> list[Proof]:
        raised = self.step("t-sub", goal, [proof]) if goal.context else None
        return [proof, raised] if raised else [proof]

    def bridge(
        self, rule: str, goal: Goal, premises: Sequence[Options], freely: bool = False
    ) -> Iterable[Proof]:
        if not all(premises):
            return []
        chosen = [options[0] for options in premises]
        if rule == "t-sub":
            return filter(None, [self.step(rule, goal, chosen)])
        if rule == "t-abs":
            chosen = [self._with_grade(chosen[0], goal.term, goal.type)]
        elif rule == "t-app" and chosen[1].rule and chosen[0].judgement.type.kind == "arrow":
            parameter = chosen[0].judgement.type.parts[0]
            chosen[1:] = self.prove(Goal(goal.term.parts[1], goal.scope, parameter), True)
        t = goal.scope.get(goal.term.labels[0]) if rule == "t-var" else None
        proof = self._step(rule, goal.term, chosen, t) if t or rule != "t-var" else None
        return self._raised(proof, goal) if proof else []

    def hides_nothing(self, claim: k.L, proved: k.L) -> bool:
        return False  # whatever claims more is derived, by t-sub

    # Wording

    def why_not(self, goal: Goal, proofs: Options) -> Cause:
        if lacking := sorted(self.rules.terms.free(goal.term) - goal.scope.keys()):
            return Cause(f"the context lacks `{lacking[0]}`", variable=lacking[0])
        if not proofs:
            return self._ill_typed(goal)
        least = proofs[0].judgement
        if goal.type not in (None, least.type):
            found, claimed = (self._type(t) for t in (least.type, goal.type))
            return Cause(f"the term has the type `{found}`, and not `{claimed}`")
        claim = k.Judgement(goal.context or {}, goal.term, least.type)
        _, unmet = self.rules.judge("t-sub", claim, [least])
        if isinstance(unmet, errors.GradeNotBelow):
            return _too_little(unmet)
        x = unmet.variable if isinstance(unmet, errors.BadVariable) else next(iter(goal.scope), "")
        return Cause("no derivation has this context", variable=x)

    def _ill_typed(self, goal: Goal) -> Cause:
        self._stuck = None
        self.effort.begin()
        with suppress(SearchExhausted):
            self.prove(goal, True)
        if self._stuck is None:
            return Cause("no derivation gives this")
        term, rule, premises = self._stuck
        stated = [premise.judgement for premise in premises]
        _, unmet = self.rules.judge(rule, k.Judgement({}, term, self.nothing), stated)
        assert unmet
        said = unmet.describe(self._type)
        if isinstance(unmet, errors.WrongType):
            found, needed = self._type(unmet.found), self._type(unmet.needed)
            said = f"its argument has the type `{found}`, and not `{needed}`"
        return Cause(f"`{self.term_text(term)}` is ill typed: {said}")

    def _type(self, t: object) -> str:
        return self.grammar.type_text(Typed(t)) if isinstance(t, k.Term) else str(t)

    def cause(self, mistake: LambdaMistake) -> Cause | None:
        unmet = mistake.unmet
        if isinstance(unmet, errors.GradeNotBelow):
            return _too_little(unmet)
        if not isinstance(unmet, errors.WrongGrade | errors.MissingEntry | errors.ExtraEntry):
            return None
        x = unmet.variable
        stated, due = (j.context.get(x) if j else None for j in (mistake.claim, mistake.gives))
        message = f"the context lacks `{x}`"
        if stated:
            message = f"`{x}` has the grade {due[1] if due else 0}, and not {stated[1]}"
        other = k.Lambda(self.rules.terms, self._grading.semiring.name, not self._grading.by_value)
        if other.judge(mistake.rule, mistake.claim, mistake.premises)[1] is None:
            strategy = "name" if self._grading.by_value else "value"
            hint = f"it holds under call by {strategy}: give `--strategy {strategy}`"
            return Cause(message, help=hint, variable=x)
        note = "the argument's context is multiplied by the arrow's grade, and then added"
        return Cause(message, note if mistake.rule == "t-app" else "", variable=x)

    def spelled(self, judgement: k.L, like: Sequence[Statement[k.Term]]) -> Statement[k.Term]:
        entries = {x: Entry(Scalar((r,)), Typed(t)) for x, (t, r) in judgement.context.items()}
        return Statement(Gamma(entries), judgement.term, Typed(judgement.type))

    def term_text(self, term: k.Term, most: int | None = 60) -> str:
        return subject_text(self._own(term), most)

    def entry_text(self, x: str, scalar: Scalar | None, typed: Typed[k.Term] | None) -> str:
        t = self._type(typed.type) if typed else "?"
        return f"{x} :{scalar.members[0] if scalar else '?'} {t}"

    # Nodes

    def subject(self, term: k.Term) -> object:
        return self._own(term)

    def shown_type(self, typed: Typed[k.Term] | None, display: Display) -> object:
        return self._own(typed.type) if typed else UNKNOWN

    def shown_coeffects(self, scalars: Sequence[Scalar], display: Display) -> Sequence[object]:
        return [Grade(scalar.members[0], scalar.members[0]) for scalar in scalars]


def _too_little(unmet: errors.GradeNotBelow) -> Cause:
    message = (
        f"`{unmet.variable}` has the grade {unmet.found}, which cannot be raised to {unmet.needed}"
    )
    return Cause(message, f"{unmet.found} ≼ {unmet.needed} does not hold", variable=unmet.variable)
