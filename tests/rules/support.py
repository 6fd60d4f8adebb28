"""Rules files for the tests, made by editing the one that `derive rules -o` writes."""

from derive.api.rules import audit_rule_file, editable_rules
from derive.coe.rules.checking import changes_of
from derive.coe.rules.files import read_rule_file
from derive.coe.rules.rule import interpreted
from derive.core.source import Source


def edited(name, old, new, system="modifiers"):
    """A file with one rule, in which the last `old` is `new`."""
    text = editable_rules(system, (name,), None)
    text = f"system {system};\n\n{text[text.index(f'{name}:') :]}"
    before, found, after = text.rpartition(old)
    assert found, text
    return before + new + after


def changes_in(text):
    """All the rules of a file, even those that are the same as ours."""
    system, stated = read_rule_file(Source(text, "mine.rules"))
    return changes_of(system, "mine.rules", [interpreted(rule, system) for rule in stated])


def claims_on(text, budget=None):
    return audit_rule_file(Source(text, "mine.rules"), budget).audit.claims
