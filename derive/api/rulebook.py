"""Every rule of every system, as notation. Each calculus keeps its own rulebook."""

from derive.api.calculus import calculus_of
from derive.core.books import Book
from derive.core.errors import DeriveError, nearest
from derive.core.rules import ChangedRules
from derive.pretty.template import Rule, reduction_rules, typing_rules


def rules_of(system: str, changes: ChangedRules | None = None) -> tuple[Rule, ...]:
    """The typing rules of one of `BOOKS`, or of a report's system: the paper's, and then ours."""
    rules = typing_rules(_book(system))
    if changes is None:
        return rules
    from derive.coe.rules.display import displayed  # only this calculus's rules can be changed

    stated, origin = changes.stated, changes.origin
    return tuple(displayed(r, stated[r.name], origin) if r.name in stated else r for r in rules)


def reductions_of(system: str) -> tuple[Rule, ...]:
    return reduction_rules(_book(system))


def rule_named(system: str, name: str, changes: ChangedRules | None = None) -> Rule:
    """A typing rule or a reduction rule."""
    is_changed = changes is not None and name in changes.stated
    rules = (*rules_of(system, changes if is_changed else None), *reductions_of(system))
    for rule in rules:
        if rule.name == name:
            return rule
    near = nearest(name, (rule.name for rule in rules))
    hint = f"; did you mean `{near}`?" if near else ""
    raise DeriveError(f"the system `{system}` has no rule `{name}`{hint}")


def _book(system: str) -> Book:
    calculus = calculus_of(system)
    return calculus.books[calculus.book_of(system) or system]
