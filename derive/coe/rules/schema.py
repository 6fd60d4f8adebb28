"""The abstract syntax of a typing rule, for a term with a fixed number of subterms.

Metavariables are numbered in order of use, so two rules that differ only in their choice of letters
have equal schemas. A modifier is a `Type` with no name.
"""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.coe.syntax.types import Modifier, Type

Sort: TypeAlias = Literal["type", "class", "primitive", "modifier"]
Relation: TypeAlias = Literal["≤", "=", "≠", "⊔"]


class Metavariable(Struct, frozen=True):
    """A type or a modifier."""

    number: int
    sort: Sort


class Modified(Struct, frozen=True):
    """C^m: `base`, with `modifier` in place of its own."""

    base: "TypeFormula"
    modifier: "TypeFormula"


class Combined(Struct, frozen=True):
    """T[m], or m′[m]: the paper's combination of modifiers."""

    base: "TypeFormula"
    modifier: "TypeFormula"


TypeFormula: TypeAlias = Type | Metavariable | Modified | Combined


class LinkTerm(Struct, frozen=True):
    """One operand of a union of link sets.

    It is ∅, {res}, {ℓ} for the rule's link number `index`, the coeffect that the signature gives
    premise `index`, or the coeffect of the block's variable in premise `index`.
    """

    kind: Literal["empty", "res", "link", "parameter", "binder"]
    index: int = 0


LinkFormula: TypeAlias = tuple[LinkTerm, ...]


class PremiseContext(Struct, frozen=True):
    """The context of a premise, without the entry that the premise writes out."""

    index: int


class AnyContext(Struct, frozen=True):
    """A context that an axiom leaves arbitrary."""


class VariableEntry(Struct, frozen=True):
    """x :X T, for the variable that the term names, at its declared type."""

    links: LinkFormula


class Scaled(Struct, frozen=True):
    """X × Γ."""

    links: LinkFormula
    operand: "ContextFormula"


class Summed(Struct, frozen=True):
    """Γ₁ + … + Γₙ, or the same with ⊕. With no operand, it is ∅."""

    is_linear: bool
    operands: "tuple[ContextFormula, ...]"


class Sealed(Struct, frozen=True):
    """Γ[σ]."""

    operand: "ContextFormula"


class Hidden(Struct, frozen=True):
    """Γ ∖ x, for the variable that the term names."""

    operand: "ContextFormula"


ContextFormula: TypeAlias = (
    PremiseContext | AnyContext | VariableEntry | Scaled | Summed | Sealed | Hidden
)


class Related(Struct, frozen=True):
    """A relation between two types or two modifiers. `⊔` says that they have an upper bound."""

    relation: Relation
    left: TypeFormula
    right: TypeFormula


class Excluded(Struct, frozen=True):
    """No variable of the `contexts` has one of the `modifiers`."""

    modifiers: frozenset[Modifier]
    contexts: tuple[ContextFormula, ...]


class HasResult(Struct, frozen=True):
    """res ∈ X, or res ∉ X."""

    links: LinkFormula
    holds: bool


class Included(Struct, frozen=True):
    """dom(Δ) ⊆ dom(Γ)."""

    inner: ContextFormula
    outer: ContextFormula


Test: TypeAlias = Related | Excluded | HasResult | Included


class Disjunction(Struct, frozen=True):
    """A side condition: all the tests of at least one of the `alternatives` hold."""

    alternatives: tuple[tuple[Test, ...], ...]


class Schema(Struct, frozen=True):
    """A rule. Its premises are in the order of the term's subterms."""

    lookups: tuple[tuple[str, TypeFormula], ...]  # a pattern for each of `Instance.lookups`
    premises: tuple[TypeFormula, ...]
    binder: int | None  # the premise whose context has the term's variable written out
    context: ContextFormula
    type: TypeFormula
    conditions: tuple[Disjunction, ...]
    fresh: tuple[bool, ...]  # for each link, whether the rule asks that it be fresh
    open: tuple[Metavariable, ...]  # those that may be anything that the conditions allow


def metavariables(formula: TypeFormula) -> Iterator[Metavariable]:
    if isinstance(formula, Metavariable):
        yield formula
    elif not isinstance(formula, Type):
        yield from metavariables(formula.base)
        yield from metavariables(formula.modifier)


def subformulas(formula: ContextFormula) -> Iterator[ContextFormula]:
    yield formula
    if isinstance(formula, Summed):
        for operand in formula.operands:
            yield from subformulas(operand)
    elif isinstance(formula, Scaled | Sealed | Hidden):
        yield from subformulas(formula.operand)


def matched(pattern: TypeFormula) -> Iterator[Metavariable]:
    """Those that matching a type against `pattern` determines. T[m] determines neither."""
    if isinstance(pattern, Metavariable):
        yield pattern
    elif isinstance(pattern, Modified):
        yield from matched(pattern.base)
        yield from matched(pattern.modifier)
