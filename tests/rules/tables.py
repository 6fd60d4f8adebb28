"""Writes docs/reference/rule-tables.md from the rulebook: `python -m tests.rules.tables`."""

from pathlib import Path

from derive.api.rulebook import reductions_of, rules_of
from derive.pretty.template import line_of, operators_of

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "rule-tables.md"

_HEAD = """\
# Reference: tables of the rules

These are the rules of the Java-like calculus, as `derive rules` prints them. One marked "ours" is
not in the paper. [The rules](../rules.md) says how they are applied, and the
[glossary](../glossary.md) explains the notation.

This page is generated from the rulebook by `python -m tests.rules.tables`. The tests interpret each
rule for expressions from this same text, and compare it with the kernel's.
"""


def _cell(forms):
    return "<br>".join(f"`{line_of(form)}`" for form in forms).replace("|", "\\|")


def _table(title, rules):
    yield from ("", f"## {title}", "")
    yield from ("| rule | premises | conclusion | side conditions |", "|---|---|---|---|")
    for rule in rules:
        cells = (_cell(rule.premises), _cell([rule.conclusion]), _cell(rule.conditions))
        yield f"| {rule.name}{' (ours)' * rule.is_ours} | {' | '.join(cells)} |"


def page():
    modifiers = rules_of("modifiers")
    names = {rule.name for rule in modifiers}
    recovery = [rule for rule in rules_of("recovery") if rule.name not in names]
    left_out = sorted(names - {rule.name for rule in rules_of("recovery")})
    lines = [
        *_table("The system `modifiers`", modifiers),
        *_table("The system `recovery`", recovery),
        *("", f"The others are those of `modifiers`, without {' and '.join(left_out)}."),
        *_table("The system `sharing`", rules_of("sharing")),
        *_table("The system `standard`", rules_of("standard")),
        *_table("Reduction", reductions_of("modifiers")),
        *("", "## Operators", "", "| meaning | definition |", "|---|---|"),
    ]
    for operator in operators_of([*modifiers, *recovery, *reductions_of("modifiers")]):
        lines.append(f"| {operator.summary} | {_cell(operator.lines)} |")
    return _HEAD + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
