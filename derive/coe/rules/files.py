"""Reads and writes `.rules` files."""

import re
from collections.abc import Iterable, Iterator, Mapping
from textwrap import wrap
from typing import Final

from derive.coe.syntax.types import SYSTEMS
from derive.core.errors import DeriveError, Span
from derive.core.rules import Formula, StatedRule
from derive.core.source import Source

_COMMENT: Final = re.compile(r"//[^\n]*|/\*.*?(?:(\*/)|\Z)", re.DOTALL)
_SYSTEM: Final = re.compile(r"system\s+(\S+?)\s*;?")
_HEADING: Final = re.compile(r"[(\[]?([^\W\d][\w'-]*)[)\]]?\s*:")
_BAR: Final = re.compile(r"[-─━—–]{3,}\s*")


def error_at(source: Source, span: Span, message: str) -> DeriveError:
    return DeriveError(f"{source.name}:{source.position(span.start)[0]}: {message}")


def read_rule_file(source: Source, system: str | None = None) -> tuple[str, list[StatedRule]]:
    """The system, which `system` overrides, and the rules. Their formulas are not yet parsed."""
    named: str | None = None
    paragraphs: list[list[Formula]] = []
    for line in _lines(source):
        if found := _SYSTEM.fullmatch(line.text):
            if named or paragraphs:
                raise error_at(source, line.span, "a file has one `system` line, before its rules")
            if (named := found[1]) not in SYSTEMS:
                choices = ", ".join(SYSTEMS)
                raise error_at(source, line.span, f"`{named}` is not one of the systems {choices}")
        elif _HEADING.fullmatch(line.text):
            paragraphs.append([line])
        elif paragraphs:
            paragraphs[-1].append(line)
        else:
            expected = "expected `system modifiers;`, or a rule's name on a line, as in `t-block:`"
            raise error_at(source, line.span, expected)
    if not paragraphs:
        raise DeriveError(f"{source.name} states no rule: `derive rules -o FILE.rules` writes ours")
    system = system or named or "modifiers"
    rules: dict[str, StatedRule] = {}
    for heading, *lines in paragraphs:
        rule = _rule(heading, lines, source, system)
        if (first := rules.setdefault(rule.name, rule)) is not rule:
            line_number = source.position(first.span.start)[0]
            raise error_at(source, rule.span, f"{rule.name} is stated on line {line_number} too")
    return system, list(rules.values())


def _lines(source: Source) -> Iterator[Formula]:
    """Without comments. A line goes on after a comma or an operator, or inside brackets."""
    for comment in _COMMENT.finditer(source.text):
        if comment[0].startswith("/*") and not comment[1]:
            raise error_at(source, Span(*comment.span()), "this comment is never closed")
    text = _COMMENT.sub(lambda comment: re.sub(".", " ", comment[0]), source.text)
    start = end = depth = 0
    for line in re.finditer(r"\S(?:[^\n]*\S)?", text):
        goes_on = end and (depth > 0 or text[end - 1] in ",+⊕×⊢")
        if not goes_on or _BAR.match(line[0]) or _HEADING.fullmatch(line[0]):
            if end:
                yield Formula(" ".join(text[start:end].split()), Span(start, end))
            start, depth = line.start(), 0
        end = line.end()
        depth += sum(map(line[0].count, "([{")) - sum(map(line[0].count, ")]}"))
    if end:
        yield Formula(" ".join(text[start:end].split()), Span(start, end))


def _rule(heading: Formula, lines: list[Formula], source: Source, system: str) -> StatedRule:
    name = heading.text.strip("()[]: ").lower()
    bars = [at for at, line in enumerate(lines) if _BAR.match(line.text)]
    if len(bars) != 1 or bars[0] == len(lines) - 1:
        problem = "it needs one bar of dashes, with its conclusion on the next line"
        span = lines[bars[1]].span if len(bars) > 1 else heading.span
        if len(bars) > 1:
            problem = "it has a second bar: begin each rule with its name, as in `t-block:`"
        return StatedRule(
            name, (), Formula("", span), (), source, heading.span, system, 0, None, problem
        )
    bar, conclusion, *conditions = lines[bars[0] :]
    if beside := _BAR.sub("", bar.text, count=1):
        conditions.append(Formula(beside, bar.span))
    premises = tuple(lines[: bars[0]])
    return StatedRule(name, premises, conclusion, tuple(conditions), source, heading.span, system)


def rule_file_text(
    system: str, rules: Mapping[str, StatedRule], comments: Mapping[str, str] = {}
) -> str:
    """A `.rules` file, with a comment above each rule that has one."""
    paragraphs = [f"system {system};"]
    for name, rule in rules.items():
        comment = wrap(comments.get(name, ""), 96, initial_indent="// ", subsequent_indent="// ")
        paragraphs.append("\n".join((*comment, f"{name}:", *_rule_lines(rule))))
    return "\n\n".join(paragraphs) + "\n"


def _rule_lines(rule: StatedRule) -> Iterable[str]:
    above = [premise.text for premise in rule.premises]
    bar = "-" * max(3, *map(len, (*above, rule.conclusion.text)))
    yield from (f"  {line}" for line in (*above, bar, rule.conclusion.text))
    yield from (f"    {condition.text}" for condition in rule.conditions)
