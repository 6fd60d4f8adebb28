"""Changed typing rules: loading a `.rules` file, writing one, and auditing stated rules."""

from collections.abc import Sequence
from os import PathLike, fspath

from derive.api.rulebook import rules_of
from derive.coe.rules.audit import AuditedRules, FixedRules
from derive.coe.rules.checking import changes_of
from derive.coe.rules.compare import differs
from derive.coe.rules.files import error_at, read_rule_file, rule_file_text
from derive.coe.rules.lexer import Malformed
from derive.coe.rules.rule import interpreted, our_rules
from derive.coe.rules.stated import read_in_system, read_manuscript
from derive.coe.syntax.types import SYSTEMS
from derive.coe.type_checker import check_source
from derive.core.audit import Claim, WrittenAudit
from derive.core.errors import DeriveError, Diagnostic
from derive.core.report import Report
from derive.core.rules import ChangedRules, RulesInForce, StatedRule
from derive.core.source import Source, read_bytes
from derive.support import limits

_ONLY_OBJECTS = f"only the rules of the systems {', '.join(SYSTEMS)} can be changed"
_HEADER = """\
// Typing rules for `derive`. Change any of them, and delete the others if you like: a rule that is
// left out stays as it is. `derive audit FILE` compares them with the original rules, and
// `derive check --rules FILE` uses them.

"""


def load_rules(path: str | PathLike[str]) -> ChangedRules:
    """The rules of a `.rules` file that differ from ours. Any fault in it is a `DeriveError`."""
    return rules_from(Source.from_bytes(read_bytes(path, limits.FILE_BYTES), fspath(path)))


def check_counterexample(claim: Claim) -> Report:
    """The report on the program of an `unsound` claim, under the rules that accept it."""
    changes = rules_from(Source(str(claim.details["rules"]), claim.source.name))
    return check_source(Source(str(claim.details["program"]), "counterexample.coe"), None, changes)


def rules_from(source: Source) -> ChangedRules:
    """As `load_rules`, for a file that has been read."""
    system, stated = read_rule_file(source)
    rules = []
    for rule in stated:
        try:
            rules.append(interpreted(rule, system))
        except Malformed as fault:
            raise error_at(source, fault.span, f"in {rule.name}: {fault}") from None
    return changes_of(system, source.name, filter(differs, rules))


def in_force(changes: ChangedRules) -> RulesInForce:
    """For the derivations of a file that is audited with `--rules`."""
    return FixedRules({changes.system: changes}, changes.system)


def audit_rules(stated: Sequence[StatedRule], budget: int | None = None) -> AuditedRules:
    """Audits a manuscript's rules. `budget` is the number of programs to try for each."""
    return AuditedRules(read_manuscript(stated), budget)


def audit_rule_file(source: Source, budget: int | None = None, system: str | None = None) -> Report:
    """Audits a `.rules` file. `system` overrides the one that it names."""
    if system not in (None, *SYSTEMS):
        raise DeriveError(_ONLY_OBJECTS)
    system, stated = read_rule_file(source, system)
    claims = AuditedRules([read_in_system(rule, system) for rule in stated], budget).claims
    findings = [(claim.is_fault, claim.finding) for claim in claims if claim.finding]
    faults = tuple(
        sorted((f for is_fault, f in findings if is_fault), key=lambda f: f.code == "unread")
    )
    notes = tuple(finding for is_fault, finding in findings if not is_fault)
    if all(claim.status == "foreign" for claim in claims):
        message = "none of the rules is one for expressions, so nothing was compared"
        faults = (Diagnostic("unread", message, stated[0].span, file=source.name),)
    audit = WrittenAudit((), (), faults, {source.name: source}, notes, claims=claims)
    return Report(source, system, faults, audit=audit)


def editable_rules(system: str, names: tuple[str, ...], changes: ChangedRules | None) -> str:
    """A `.rules` file with the named rules of a system, or else all its rules for expressions."""
    if system not in SYSTEMS:
        raise DeriveError(_ONLY_OBJECTS)
    stated = {name: rule.stated for name, rule in our_rules(system).items()}
    for name in names:
        if name not in stated:
            raise DeriveError(f"{name} is not a rule for expressions, so it cannot be changed")
    changed = changes.stated if changes else {}
    chosen = {name: changed.get(name, stated[name]) for name in names or stated}
    summaries = {rule.name: rule.summary for rule in rules_of(system) if rule.name not in changed}
    return _HEADER + rule_file_text(system, chosen, summaries)
