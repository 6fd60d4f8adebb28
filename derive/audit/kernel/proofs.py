"""Judgements, proofs, the rows of a table of rules, and the checks that all rules share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, final

from derive.audit.kernel.constructs import KINDS
from derive.audit.kernel.errors import (
    ExtraEntry,
    MissingEntry,
    UnknownRule,
    Unmet,
    WrongEntryType,
    WrongPremiseCount,
    WrongSubject,
    WrongTerm,
    WrongTurnstile,
    WrongType,
)
from derive.audit.kernel.terms import Place, Term, Terms

T = TypeVar("T")  # a calculus's types
C = TypeVar("C")  # and its coeffects
F = TypeVar("F", bound=Callable[..., Any])
Entries = Mapping[str, tuple[T, C]]


@dataclass(frozen=True, slots=True, eq=False)
class Judgement(Generic[T, C]):
    """Γ ⊢ e : T. A memory has no type. A method has its signature for Γ, and its result for T."""

    context: Entries[T, C]
    term: Term
    type: T
    stored: bool = False  # whether its turnstile is ⊩


_KERNEL_ONLY = object()


@final
class Proof(Generic[T, C]):
    """A step that the kernel has passed, with those above it. It cannot be changed."""

    __slots__ = ("_judgement", "_premises", "_rule", "_size")

    def __init__(
        self, maker: object, rule: str, judgement: Judgement[T, C], premises: Sequence[Proof[T, C]]
    ) -> None:
        if maker is not _KERNEL_ONLY:
            raise TypeError("only the kernel makes a proof: use `assume`, `infer` or `prove`")
        self._rule, self._judgement, self._premises = rule, judgement, tuple(premises)
        self._size = 1
        for premise in premises:
            self._size += premise._size

    @property
    def rule(self) -> str:
        """The name of its rule, which is empty for an assumption."""
        return self._rule

    @property
    def judgement(self) -> Judgement[T, C]:
        return self._judgement

    @property
    def premises(self) -> tuple[Proof[T, C], ...]:
        return self._premises

    @property
    def size(self) -> int:
        """The number of its steps and assumptions."""
        return self._size


def assume(judgement: Judgement[T, C]) -> Proof[T, C]:
    """Takes a judgement for granted. Whatever is proved from it shows that among its leaves."""
    return Proof(_KERNEL_ONLY, "", judgement, ())


@dataclass(frozen=True, kw_only=True)
class KernelRule:
    """A row of a table of rules."""

    name: str
    origin: Literal["paper", "ours", "changed"]
    systems: tuple[str, ...]
    # The kinds of term that it types, with a premise for each part. With none, it has one premise
    # about the same expression, and `effect` says what it does to that.
    kinds: tuple[str, ...]
    effect: Literal["", "subsumes", "unlinks", "promotes", "discards", "shares"] = ""
    # The type that each premise must have, from the system, the term, the types that the premises
    # do have, and the `claimed_type`. None if any types will do.
    premise_types: Callable[[Any, Term, Sequence[Any], Any], Sequence[Any]] | None
    # How many fresh links it creates, from the number of its premises. None if that varies.
    fresh_links: Callable[[int], int] | None
    # The context and the type of the conclusion, from the system, the claim and the premises.
    conclude: Callable[..., tuple[Any, Any]]
    # Which terms of its kinds it types, and the places where it may stand, if not all.
    only_if: Callable[[Term], bool] | None = None
    check_place: Callable[[Term, Place], None] | None = None
    stored: bool = False  # whether it concludes with ⊩
    since: int = 1  # the version of the certificate format that introduced it

    @property
    def is_optional(self) -> bool:
        """Whether an author may leave its steps out."""
        return self.effect in ("subsumes", "unlinks")

    def types(self, term: Term) -> bool:
        if not self.kinds:
            return term.is_expression
        return term.kind in self.kinds and (self.only_if is None or self.only_if(term))


class RuleTable(dict[str, KernelRule]):
    """The rules of a calculus, by name."""

    def define(self, **row: Any) -> Callable[[F], F]:
        """Makes a function such as `t_var` the rule t-var, with these fields of `KernelRule`."""

        def add(conclude: F) -> F:
            name = conclude.__name__.replace("_", "-")
            self[name] = KernelRule(name=name, conclude=conclude, **row)
            return conclude

        return add


def no_links(premises: int) -> int:
    return 0


def one_link(premises: int) -> int:
    return 1


def link_per_premise(premises: int) -> int:
    return premises


class Rules(Generic[T, C]):
    """A type system: some rules of one calculus, and the way to compare two contexts."""

    system: str
    table: Mapping[str, KernelRule]
    terms: Terms
    has_modifiers = False  # without them, there is only one turnstile

    def infer(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Proof[T, C]]
    ) -> Proof[T, C]:
        """Proves what the rule gives. The claim says the term, and what the rule leaves open."""
        gives = self.apply(rule, claim, [premise.judgement for premise in premises])
        return Proof(_KERNEL_ONLY, rule, gives, premises)

    def restate(self, proof: Proof[T, C], claim: Judgement[T, C]) -> Proof[T, C]:
        """The same step, if the claim is its conclusion but for the names of links."""
        self.confirm(claim, proof.judgement)
        return Proof(_KERNEL_ONLY, proof.rule, claim, proof.premises)

    def prove(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Proof[T, C]]
    ) -> Proof[T, C]:
        return self.restate(self.infer(rule, claim, premises), claim)

    def judge(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Judgement[T, C]]
    ) -> tuple[Judgement[T, C] | None, Unmet | None]:
        """What the rule gives from these premises, if anything, and why the claim is not that."""
        gives = None
        try:
            gives = self.apply(rule, claim, premises)
            self.confirm(claim, gives)
        except Unmet as unmet:
            return gives, unmet.with_traceback(None)
        return gives, None

    def apply(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Judgement[T, C]]
    ) -> Judgement[T, C]:
        """What the rule gives from these premises."""
        parts = self.about(rule, claim.term)
        if len(premises) != len(parts):
            raise WrongPremiseCount(len(premises), len(parts))
        for i, (premise, part) in enumerate(zip(premises, parts, strict=True)):
            if premise.term is not part and not self.terms.alike(premise.term, part):
                raise WrongTerm(premise.term, part, premise=i)
        row = self.table[rule]
        self.check_premises(row, claim, premises)
        context, t = row.conclude(self, claim, *premises)
        return Judgement(context, claim.term, t, claim.stored)

    def about(self, rule: str, term: Term) -> Sequence[Term]:
        """The terms that the premises of the rule must be about."""
        if rule not in self.table:
            raise UnknownRule(rule)
        row = self.table[rule]
        if not row.types(term):
            raise WrongSubject
        return self.judged_parts(term) if row.kinds else (term,)

    def judged_parts(self, term: Term) -> Sequence[Term]:
        """The terms that a rule for this term has a premise about."""
        raise NotImplementedError

    def rules_for(self, term: Term) -> Iterator[KernelRule]:
        """The rules that type this term from its parts."""
        return (row for row in self.table.values() if term.kind in row.kinds and row.types(term))

    def check_place(self, rule: str, term: Term, place: Place) -> None:
        if check := self.table[rule].check_place:
            check(term, place)

    def confirm(self, claim: Judgement[T, C], gives: Judgement[T, C]) -> None:
        """The two judgements say the same."""
        if claim.term is not gives.term and not self.terms.alike(claim.term, gives.term):
            raise WrongTerm(claim.term, gives.term)
        if claim.stored != gives.stored:
            raise WrongTurnstile
        if claim.type != gives.type:
            raise WrongType(claim.type, gives.type)
        if claim.context != gives.context:
            self.compare(claim.context, gives.context, claim.term)

    def compare(self, stated: Entries[T, C], due: Entries[T, C], term: Term) -> None:
        """The two contexts say the same.

        An idle entry may be added to an expression's context, and left out if its variable does
        not occur. The context of a memory has exactly its references.
        """
        may_differ = KINDS[term.kind].sort not in ("memory", "configuration")
        for x in sorted(stated.keys() ^ due.keys()):
            if x in stated:
                if not (may_differ and self.is_idle(stated[x][1])):
                    raise ExtraEntry(x)
            elif not (may_differ and self.is_idle(due[x][1])) or x in self.terms.free(term):
                raise MissingEntry(x)
        common = {x: entry for x, entry in due.items() if x in stated}
        for x, (t, _) in common.items():
            if stated[x][0] != t:
                raise WrongEntryType(x, stated[x][0], t)
        self.compare_coeffects(stated, common)

    def check_premises(
        self, row: KernelRule, claim: Judgement[T, C], premises: Sequence[Judgement[T, C]]
    ) -> None:
        """The premises have the turnstiles and the types that the rule's row asks for."""
        raise NotImplementedError

    def is_idle(self, coeffect: C) -> bool:
        """Whether an entry with this coeffect says nothing of how its variable is used."""
        raise NotImplementedError

    def compare_coeffects(self, stated: Entries[T, C], due: Entries[T, C]) -> None:
        raise NotImplementedError


def variable_type(claim: Judgement[T, C]) -> T:
    """The type of the variable that the claim is about."""
    (x,) = claim.term.labels
    return claim.context[x][0] if x in claim.context else claim.type
