"""Audits stated rules: compares each with ours, and searches where one differs."""

from collections.abc import Collection, Hashable, Mapping, Sequence

from msgspec import Struct

from derive.coe.rules import wording
from derive.coe.rules.checking import InterpretedChanges, changes_of
from derive.coe.rules.files import rule_file_text
from derive.coe.rules.rule import InterpretedRule
from derive.coe.rules.search import BUDGET, SearchResult, search
from derive.coe.rules.stated import Reading
from derive.coe.syntax.types import has_links, has_modifiers
from derive.core.audit import Claim, ClaimStatus
from derive.core.errors import Diagnostic
from derive.core.rules import ChangedRules, RulesInForce


class FixedRules(Struct, frozen=True, eq=False):
    """The `RulesInForce` that are the same throughout a stretch of a file."""

    by_system: Mapping[str, ChangedRules]
    system: str | None
    foreign: Collection[str] = ()

    def changes(self, system: str) -> ChangedRules | None:
        return self.by_system.get(system)


class AuditedRules:
    """What the audit says of each of a file's rules, and which of them apply where."""

    def __init__(self, readings: Sequence[Reading], budget: int | None = None) -> None:
        self._readings, self._budget = readings, budget or BUDGET
        self._changed = {
            (system, rule.name): [r for r in readings if _states(r, system, rule.name)]
            for reading in readings
            if reading.status == "different"
            for system, rule in reading.rules.items()
        }
        self._foreign = frozenset(
            r.stated.name
            for r in readings
            if r.is_new or any(rule.name != r.stated.name for rule in r.rules.values())
        )
        self._in_force: dict[Hashable, FixedRules] = {}
        self._searches: dict[Hashable, SearchResult] = {}
        self.claims = tuple(map(self._claim, readings))

    def at(self, order: int) -> RulesInForce | None:
        """The nearest statement of each rule, for each system. None if that changes nothing."""
        nearest = tuple(self._nearest(order))
        if not nearest and not self._foreign:
            return None
        is_sharing = any(r.system == "sharing" for r in nearest) and not self._has_modifiers(order)
        if (key := (nearest, is_sharing)) not in self._in_force:
            by_system = {r.system: _changes(r.system, nearest) for r in nearest}
            system = "sharing" if is_sharing else None
            self._in_force[key] = FixedRules(by_system, system, self._foreign)
        return self._in_force[key]

    def _has_modifiers(self, order: int) -> bool:
        """Whether the last rule that is only for systems with modifiers, or only for those without,
        is for the former. An example is taken to be about the rules that come before it."""
        kinds = [(r.stated.order, set(map(has_modifiers, r.rules))) for r in self._readings]
        decided = [(at, True in kind) for at, kind in kinds if len(kind) == 1]
        before = [kind for at, kind in decided if at <= order]
        return before[-1] if before else not decided or decided[0][1]

    def _nearest(self, order: int) -> list[InterpretedRule]:
        """Those of the nearest statements that differ from ours."""
        found = []
        for (system, _), readings in self._changed.items():
            reading = min(readings, key=lambda r: abs(r.stated.order - order))
            found += [reading.rules[system]] * (reading.status == "different")
        return found

    def _claim(self, reading: Reading) -> Claim:
        stated = reading.stated
        details: dict[str, object] = {"name": stated.name}
        status: ClaimStatus = reading.status
        notes: list[str] = []
        if reading.rules:
            details["system"] = next(iter(reading.rules))
        message, advice = wording.verdict(reading), ""
        if status == "different":
            rule = next(iter(reading.rules.values()))
            others = [r for r in self._nearest(stated.order) if r.name != rule.name]
            changes = _changes(rule.system, [*others, rule])
            result = self._search(rule, changes)
            notes = [wording.difference_of(rule), *wording.search_notes(rule, changes, result)]
            if found := result.counterexample:
                status, message = "unsound", wording.unsound(rule, found)
                details["breaks"], details["program"] = (
                    found.damage.breaks,
                    found.report.source.text,
                )
                details["rules"] = rule_file_text(changes.system, changes.stated)
            advice = wording.advice(result, self._budget)
        finding = None
        if status in ("unsound", "unread", "different"):
            span, file = reading.span or stated.span, stated.source.name
            finding = Diagnostic(status, message, span, notes=tuple(notes), help=advice, file=file)
        return Claim(
            "rule", status, stated.source, stated.span, message, stated.name, finding, details
        )

    def _search(self, rule: InterpretedRule, changes: InterpretedChanges) -> SearchResult:
        """A rule that is stated again in the same words is not searched again."""
        schemas = frozenset((name, *r.schemas()) for name, r in changes.rules.items())
        if (key := (rule.name, rule.system, schemas)) not in self._searches:
            budget = self._budget if has_links(rule.system) else 0
            self._searches[key] = search(rule.name, changes, budget)
        return self._searches[key]


def _states(reading: Reading, system: str, name: str) -> bool:
    return system in reading.rules and reading.rules[system].name == name


def _changes(system: str, rules: Sequence[InterpretedRule]) -> InterpretedChanges:
    own = [rule for rule in rules if rule.system == system]
    return changes_of(system, own[0].stated.source.name, own)
