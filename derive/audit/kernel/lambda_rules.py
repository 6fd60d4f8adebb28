"""The paper's structural rules for the λ-calculus, over the semiring (0, 1, ω) or the naturals."""

from collections.abc import Mapping, Sequence
from functools import partial

from derive.audit.kernel.errors import (
    ConflictingTypes,
    GradeNotBelow,
    WrongBinder,
    WrongGrade,
    WrongSort,
    WrongType,
)
from derive.audit.kernel.proofs import (
    Judgement,
    KernelRule,
    Rules,
    RuleTable,
    no_links,
    variable_type,
)
from derive.audit.kernel.terms import Term, Terms

Graded = Mapping[str, tuple[Term, str]]  # a type is a term, and a grade is a numeral or ω
L = Judgement[Term, str]

LAMBDA_RULES = RuleTable()
lambda_rule = partial(
    LAMBDA_RULES.define, origin="paper", systems=("lambda",), fresh_links=no_links
)


class Lambda(Rules[Term, str]):
    """The system over the semiring `linear` or `nat`, by name or by value."""

    system = "lambda"
    table = LAMBDA_RULES

    def __init__(self, terms: Terms, semiring: str, by_value: bool) -> None:
        self.terms, self.is_nat, self.by_value = terms, semiring == "nat", by_value

    # The semiring

    def add(self, r: str, s: str) -> str:
        if self.is_nat:
            return str(int(r) + int(s))
        if r == "0":
            return s
        return r if s == "0" else "ω"

    def multiply(self, r: str, s: str) -> str:
        if self.is_nat:
            return str(int(r) * int(s))
        if "0" in (r, s):
            return "0"
        return "1" if r == s == "1" else "ω"

    def join(self, r: str, s: str) -> str:
        """r ∨ s, which gives the order too: r ≼ s if r ∨ s = s."""
        if self.is_nat:
            return max(r, s, key=int)
        return r if r == s else "ω"

    # What `Rules` asks of a system

    def judged_parts(self, term: Term) -> Sequence[Term]:
        return [part for part in term.parts if part.is_expression]

    def check_premises(self, row: KernelRule, claim: L, premises: Sequence[L]) -> None:
        if row.premise_types:
            found = [premise.type for premise in premises]
            for i, needed in enumerate(row.premise_types(self, claim.term, found, claim.type)):
                if found[i] is not needed:
                    raise WrongType(found[i], needed, premise=i)

    def is_idle(self, coeffect: str) -> bool:
        return coeffect == "0"

    def compare_coeffects(self, stated: Graded, due: Graded) -> None:
        for x, (_, r) in due.items():
            if stated[x][1] != r:
                raise WrongGrade(x, stated[x][1], r)

    # The rules

    @lambda_rule(kinds=(), effect="subsumes", premise_types=None)
    def t_sub(self, c: L, t: L) -> tuple[Graded, Term]:
        """
        Γ ⊢ t : T
        ──────────  each grade in Γ ≼ that in Γ′
        Γ′ ⊢ t : T
        """
        raised = dict(t.context)
        for x, (u, high) in c.context.items():
            u, low = raised.get(x, (u, "0"))
            if self.join(low, high) != high:
                raise GradeNotBelow(x, low, high)
            raised[x] = (u, high)
        return raised, t.type

    @lambda_rule(kinds=("var",), premise_types=None)
    def t_var(self, c: L) -> tuple[Graded, Term]:
        """
        ──────────────────────
        0 × Γ + x :1 T ⊢ x : T
        """
        t = variable_type(c)
        return {c.term.labels[0]: (t, "1")}, t

    @lambda_rule(kinds=("const",), premise_types=None)
    def t_const(self, c: L) -> tuple[Graded, Term]:
        """
        ───────────
        ∅ ⊢ n : int
        """
        return {}, self.terms.make("int")

    @lambda_rule(kinds=("abs",), premise_types=None)
    def t_abs(self, c: L, t: L) -> tuple[Graded, Term]:
        """
             Γ, x :r T₁ ⊢ t : T₂
        ───────────────────────────
        Γ ⊢ λx:T₁. t : T₁ -{r}-> T₂
        """
        (x,), declared = c.term.labels, c.term.parts[0]
        rest = dict(t.context)
        u, r = rest.pop(x, (declared, "0"))
        if u is not declared:
            raise WrongBinder(x, u, declared)
        return rest, self.terms.make("arrow", [r], [declared, t.type])

    def arrow_and_parameter(self, term: Term, found: Sequence[Term], claimed: Term) -> list[Term]:
        if found[0].kind != "arrow":
            raise WrongSort(found[0], "a function's type")
        return [found[0], found[0].parts[0]]

    @lambda_rule(kinds=("app",), premise_types=arrow_and_parameter)
    def t_app(self, c: L, function: L, argument: L) -> tuple[Graded, Term]:
        """
        Γ₁ ⊢ t₁ : T₂ -{r}-> T₁    Γ₂ ⊢ t₂ : T₂
        ──────────────────────────────────────  by value, r ∨ 1 takes the place of r
               Γ₁ + r × Γ₂ ⊢ t₁ t₂ : T₁
        """
        (r,), (_, result) = function.type.labels, function.type.parts
        if self.by_value:
            r = self.join(r, "1")
        summed = dict(function.context)
        for x, (t, s) in argument.context.items():
            u, own = summed.get(x, (t, "0"))
            if t is not u:
                raise ConflictingTypes(x, u, t)
            summed[x] = (t, self.add(own, self.multiply(r, s)))
        return summed, result
