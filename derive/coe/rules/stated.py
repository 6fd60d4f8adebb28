"""Decides which of our rules each stated rule is a version of, and in which systems.

A `.rules` file says both. A manuscript may state a name once for each system, beside rules of the
λ-calculus that have the same names, so there the rule's notation and its neighbours decide.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Final, Literal

from msgspec import Struct

from derive.coe.rulebook import BOOKS
from derive.coe.rules.compare import differs
from derive.coe.rules.lexer import Malformed
from derive.coe.rules.rule import InterpretedRule, interpreted, our_rules
from derive.coe.rules.statement import RuleTokens
from derive.core.errors import Span
from derive.core.rules import StatedRule
from derive.pretty.template import reduction_rules, typing_rules

_SYSTEMS: Final = ("sharing", "modifiers", "recovery", "standard")  # the likeliest first
_LAMBDA: Final = re.compile(r"λ|[⪯≼⋎]|(?:^|[ (])[01ω] ?×|:[01ω] ")
_OBJECTS: Final = re.compile(r"\b(?:res|mut|caps|imm|fields|mtype)\b|ℓ|⊕")
_BY_SHAPE: Final = ("t-field-access", "t-field-assign", "t-new", "t-invk", "t-block")


class Reading(Struct, frozen=True, eq=False):
    """What a stated rule is. `rules` has it as a rule of each system that it is stated for."""

    stated: StatedRule
    status: Literal["same", "different", "unread", "foreign"]
    rules: Mapping[str, InterpretedRule] = {}
    reason: str = ""  # why it is unread or foreign
    span: Span | None = None  # of what could not be read
    is_new: bool = False  # it is a typing rule, and no rule of ours has its name


def read_in_system(stated: StatedRule, system: str) -> Reading:
    """A rule of a `.rules` file."""
    is_ours = any(stated.name in our_rules(other) for other in _SYSTEMS)
    is_misnamed = not _is_in_books(stated.name) and (
        _by_shape(stated) or get_close_matches(stated.name, our_rules(system), cutoff=0.85)
    )
    if not (is_ours or is_misnamed or stated.problem):
        return _foreign(stated)
    try:
        rule = interpreted(stated, system)
    except Malformed as fault:
        return Reading(stated, "unread", reason=str(fault), span=fault.span)
    return Reading(stated, "different" if differs(rule) else "same", {system: rule})


def read_manuscript(rules: Sequence[StatedRule]) -> list[Reading]:
    calculi = {rule: _calculus(rule) for rule in rules}
    decided = [rule for rule in rules if calculi[rule]]
    names = Counter(rule.name for rule in rules)
    readings: dict[StatedRule, Reading] = {}
    versions: dict[StatedRule, dict[str, InterpretedRule | Malformed]] = {}
    for rule in rules:
        # A rule such as t-sub belongs to the calculus of the nearest rule that shows its own.
        near = min(
            decided,
            key=lambda r: (r.figure != rule.figure, abs(r.order - rule.order)),
            default=rule,
        )
        if (calculi[rule] or calculi[near]) == "lambda":
            readings[rule] = Reading(rule, "foreign", reason="it is a rule for λ-terms")
            continue
        alias = "" if _is_in_books(rule.name) else _by_shape(rule)
        found = _versions(rule, alias if alias and alias not in names else rule.name)
        if not found or (alias and not _parsed(found)):
            readings[rule] = _foreign(rule)
        else:
            versions[rule] = found
    figures: dict[object, list[StatedRule]] = {}
    for rule in versions:
        figures.setdefault(rule.figure, []).append(rule)
    for rule, found in versions.items():
        others = [r for r in figures[rule.figure] if r is not rule]
        is_restated = rule.figure is None or any(r.name == rule.name for r in others)
        shown = [] if is_restated else [_shown_system(versions[r]) for r in others]
        readings[rule] = _best(rule, found, [system for system in shown if system])
    return [readings[rule] for rule in rules]


def _calculus(rule: StatedRule) -> str:
    """The calculus that a rule shows itself to be of, if it does."""
    text = " ".join(f.text for f in (*rule.premises, rule.conclusion, *rule.conditions))
    if _OBJECTS.search(text) or ("λ" not in text and _by_shape(rule)):
        return "objects"
    return "lambda" if _LAMBDA.search(text) or rule.name in ("t-abs", "t-app") else ""


def _by_shape(stated: StatedRule) -> str:
    """The paper's rule for the term of a rule's conclusion, where only objects have such terms."""
    try:
        term = RuleTokens(stated).conclusion.term
    except Malformed:
        return ""
    ours = our_rules("sharing")
    return next((name for name in _BY_SHAPE if ours[name].shape.match(term)), "")


def _is_in_books(name: str) -> bool:
    books = BOOKS.values()
    return any(r.name == name for book in books for r in typing_rules(book) + reduction_rules(book))


def _foreign(stated: StatedRule) -> Reading:
    if not re.search(r"⊢|⊩|\|-", stated.conclusion.text) and not stated.problem:
        return Reading(stated, "foreign", reason="it is not a typing rule")
    if _is_in_books(stated.name):
        return Reading(stated, "foreign", reason="only rules for expressions are compared")
    return Reading(stated, "foreign", reason="we have no such rule or construct", is_new=True)


def _versions(stated: StatedRule, name: str) -> dict[str, InterpretedRule | Malformed]:
    """The rule as one of each system that has the name, or why it cannot be."""
    found: dict[str, InterpretedRule | Malformed] = {}
    for system in _SYSTEMS:
        if name in our_rules(system):
            try:
                found[system] = interpreted(stated, system, name)
            except Malformed as fault:
                found[system] = fault
    return found


def _parsed(versions: Mapping[str, InterpretedRule | Malformed]) -> dict[str, InterpretedRule]:
    return {s: rule for s, rule in versions.items() if isinstance(rule, InterpretedRule)}


def _spelt_as_ours(rules: Mapping[str, InterpretedRule]) -> dict[str, InterpretedRule]:
    return {s: rule for s, rule in rules.items() if rule.schemas() == rule.ours.schemas()}


def _shown_system(versions: Mapping[str, InterpretedRule | Malformed]) -> str:
    """The one system that a rule can be of, taking `recovery` for `modifiers`."""
    parsed = _parsed(versions)
    fitting = {s.replace("recovery", "modifiers") for s in _spelt_as_ours(parsed) or parsed}
    return fitting.pop() if len(fitting) == 1 else ""


def _best(
    stated: StatedRule, versions: Mapping[str, InterpretedRule | Malformed], beside: Sequence[str]
) -> Reading:
    """`beside` has the systems that the other rules of its figure show."""
    rules = _parsed(versions)
    agreed = beside[0] if len(beside) > 1 and len(set(beside)) == 1 else None
    if agreed in rules:
        # So a + for ⊕ in a figure of rules with modifiers is a change, not the sharing system.
        rules = {s: r for s, r in rules.items() if s.replace("recovery", "modifiers") == agreed}
    if not rules:
        system = next(s for s in (agreed, stated.system, "modifiers", *versions) if s in versions)
        fault = versions[system or ""]
        assert isinstance(fault, Malformed)
        return Reading(stated, "unread", reason=str(fault), span=fault.span)
    if same := _spelt_as_ours(rules) or {s: r for s, r in rules.items() if not differs(r)}:
        return Reading(stated, "same", same)
    # Nothing but a `+` or a class with no modifier speaks for `sharing` against the default.
    tokens = next(iter(rules.values())).tokens
    words = [token for token, _ in tokens.tokens()]
    is_plain = "+" in words or any(
        j.type[0][0] in "CD" for j in (tokens.conclusion, *tokens.premises)
    )
    likeliest = (stated.system, "sharing" if is_plain else "modifiers", *rules)
    system = next(s for s in likeliest if s and s in rules)
    kept = [system, *["recovery"] * (system == "modifiers"), *["sharing"] * (not is_plain)]
    return Reading(stated, "different", {s: rules[s] for s in kept if s in rules})
