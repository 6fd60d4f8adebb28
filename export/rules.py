"""A system's rules as text, with the premises over a bar."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap

from derive.api.rulebook import reductions_of, rule_named, rules_of
from derive.core.errors import DeriveError
from derive.core.rules import ChangedRules
from derive.pretty.template import Rule, line_of, operators_of
from export.safe import cells

_COLUMNS = 80
_INDENT = "    "
_BETWEEN = "    "


def book_for(
    system: str | None, semiring: str | None, strategy: str | None, changes: ChangedRules | None
) -> str:
    """The rulebook that these options choose."""
    if changes and system not in (None, changes.system):
        raise DeriveError(f"{changes.origin} changes the system {changes.system}, not {system}")
    system = changes.system if changes else system
    system = system or ("lambda" if semiring or strategy else "modifiers")
    return f"lambda-{strategy or 'name'}" if system == "lambda" else system


def rule_groups(
    book: str, names: Sequence[str] = (), changes: ChangedRules | None = None
) -> list[tuple[str, list[Rule]]]:
    """The named rules, or else all, with the paper's apart from those that it leaves open."""
    if names:
        return [("", [rule_named(book, name, changes) for name in names])]
    groups = []
    for kind, rules in (("Typing", rules_of(book, changes)), ("Reduction", reductions_of(book))):
        groups.append((f"{kind} rules", [rule for rule in rules if not rule.is_ours]))
        groups.append((f"{kind} rules beyond the paper's", [r for r in rules if r.is_ours]))
    return [group for group in groups if group[1]]


def rules_lines(
    book: str, names: Sequence[str] = (), changes: ChangedRules | None = None, glossary: bool = True
) -> Iterator[str]:
    """The named rules, or else the typing and the reduction rules, and then their operators."""
    chosen = [rule_named(book, name, changes) for name in names]
    yield from (changes.notice, "") if changes else ()
    if chosen:
        yield from _listed(chosen)
    else:
        typing, reduction = rules_of(book, changes), reductions_of(book)
        yield from (f"Typing rules ({book})", "", *_listed(typing))
        yield from ("", "Reduction rules", "", *_listed(reduction))
        chosen = [*typing, *reduction]
    yield from _operator_lines(chosen) if glossary else ()


def _operator_lines(rules: Sequence[Rule]) -> Iterator[str]:
    for index, operator in enumerate(operators_of(rules)):
        yield from ("",) if index else ("", "Operators", "")
        yield from wrap(operator.summary, _COLUMNS, subsequent_indent="  ")
        yield from (_INDENT + line_of(line) for line in operator.lines)


def _listed(rules: Iterable[Rule]) -> Iterator[str]:
    """Each rule under its name and summary."""
    for index, rule in enumerate(rules):
        if index:
            yield ""
        origin = " (changed)" if rule.is_changed else " (ours)" if rule.is_ours else ""
        heading = f"{rule.name}{origin}: {rule.summary}"
        yield from wrap(heading, _COLUMNS, subsequent_indent="  ", break_on_hyphens=False)
        yield ""
        yield from (_INDENT + line for line in rule_lines(rule, _COLUMNS - len(_INDENT)))


def rule_lines(rule: Rule, columns: int = _COLUMNS) -> list[str]:
    """One rule, drawn. Its side conditions stand beside it if they fit, and otherwise below."""
    premises = [line_of(premise) for premise in rule.premises]
    in_a_row = _BETWEEN.join(premises)
    above = [in_a_row] if premises and cells(in_a_row) <= columns else premises
    conclusion = line_of(rule.conclusion)
    width = max(map(cells, (*above, conclusion)))
    lines = [_centred(line, width) for line in (*above, "─" * width, conclusion)]
    conditions = [line_of(condition) for condition in rule.conditions]
    if width + 2 + max(map(cells, conditions), default=0) > columns:
        lines += (f"{'' if i else 'where':6}{text}" for i, text in enumerate(conditions))
    else:
        first = max(0, len(above) - (len(conditions) - 1) // 2)
        lines += [" " * width] * (first + len(conditions) - len(lines))
        for row, condition in enumerate(conditions, first):
            lines[row] += f"  {condition}"
    return [line.rstrip() for line in lines]


def _centred(line: str, width: int) -> str:
    room = width - cells(line)
    return " " * (room // 2) + line + " " * (room - room // 2)
