"""Every rule of every system, as notation. The `.rules` files beside this one have them."""

from functools import cache
from pathlib import Path

from derive.core.errors import DeriveError, nearest
from derive.notation.template import Rule, read_rules

__all__ = ["BOOKS", "Rule", "reductions_of", "rule_named", "rules_of"]

# A system's files, in order. A rule replaces an earlier one of the same name.
_TYPING = {
    "standard": ("standard",),
    "sharing": ("sharing",),
    "modifiers": ("modifiers",),
    "recovery": ("modifiers", "recovery"),
    "lambda-name": ("lambda",),
    "lambda-value": ("lambda", "lambda-value"),
}
_REDUCTION = {
    "lambda-name": ("lambda-reduction",),
    "lambda-value": ("lambda-reduction", "lambda-value-reduction"),
}
_LEFT_OUT = {"recovery": ("t-prom", "t-share")}

BOOKS = tuple(_TYPING)


def rules_of(system: str) -> tuple[Rule, ...]:
    """The typing rules of one of `BOOKS`, or of a report's system: the paper's, and then ours."""
    book = _book(system)
    return tuple(r for r in _read(_TYPING[book]) if r.name not in _LEFT_OUT.get(book, ()))


def reductions_of(system: str) -> tuple[Rule, ...]:
    return _read(_REDUCTION.get(_book(system), ("reduction",)))


def rule_named(system: str, name: str) -> Rule:
    """A typing rule or a reduction rule."""
    rules = {rule.name: rule for rule in (*rules_of(system), *reductions_of(system))}
    if name not in rules:
        near = nearest(name, rules)
        hint = f"; did you mean `{near}`?" if near else ""
        raise DeriveError(f"the system `{system}` has no rule `{name}`{hint}")
    return rules[name]


def _book(system: str) -> str:
    # A λ-term's system names its semiring too, which changes no rule.
    book = f"lambda-{system.rpartition(', by ')[2]}" if system.startswith("λ") else system
    if book not in BOOKS:
        raise DeriveError(f"there is no system `{system}`: choose from {', '.join(BOOKS)}")
    return book


@cache
def _read(files: tuple[str, ...]) -> tuple[Rule, ...]:
    texts = (
        Path(__file__)
        .parents[1]
        .joinpath("lam" if "lambda" in name else "coe/notation", "rulebook", f"{name}.rules")
        .read_text("utf-8")
        for name in files
    )
    rules = {rule.name: rule for text in texts for rule in read_rules(text)}
    return tuple(sorted(rules.values(), key=lambda rule: rule.is_ours))
