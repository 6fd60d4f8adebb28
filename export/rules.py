"""A system's rules as text, with the premises over a bar."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap

from derive.api.rulebook import reductions_of, rules_of
from derive.pretty.doc import Form, Script, parenthesised, symbol
from derive.pretty.plain import plain
from derive.pretty.template import Rule, operators_of
from export.safe import cells

_COLUMNS = 80
_INDENT = "    "
_BETWEEN = "    "


def rules_lines(system: str) -> Iterator[str]:
    """The typing rules, the reduction rules, and their operators."""
    typing, reduction = rules_of(system), reductions_of(system)
    yield from (f"Typing rules ({system})", "", *_listed(typing))
    yield from ("", "Reduction rules", "", *_listed(reduction))
    yield from _operator_lines((*typing, *reduction))


def listed_lines(rules: Sequence[Rule]) -> Iterator[str]:
    """Some rules, and their operators."""
    yield from _listed(rules)
    yield from _operator_lines(rules)


def _operator_lines(rules: Sequence[Rule]) -> Iterator[str]:
    for index, operator in enumerate(operators_of(rules)):
        yield from ("",) if index else ("", "Operators", "")
        yield from wrap(operator.summary, _COLUMNS, subsequent_indent="  ")
        yield from (_INDENT + _text(line) for line in operator.lines)


def _listed(rules: Iterable[Rule]) -> Iterator[str]:
    """Each rule under its name and summary."""
    for index, rule in enumerate(rules):
        if index:
            yield ""
        heading = f"{rule.name}{' (ours)' if rule.is_ours else ''}: {rule.summary}"
        yield from wrap(heading, _COLUMNS, subsequent_indent="  ", break_on_hyphens=False)
        yield ""
        yield from (_INDENT + line for line in rule_lines(rule, _COLUMNS - len(_INDENT)))


def rule_lines(rule: Rule, columns: int = _COLUMNS) -> list[str]:
    """One rule, drawn. Its side conditions stand beside it if they fit, and otherwise below."""
    premises = [_text(premise) for premise in rule.premises]
    in_a_row = _BETWEEN.join(premises)
    above = [in_a_row] if premises and cells(in_a_row) <= columns else premises
    conclusion = _text(rule.conclusion)
    width = max(map(cells, (*above, conclusion)))
    lines = [_centred(line, width) for line in (*above, "─" * width, conclusion)]
    conditions = [_text(condition) for condition in rule.conditions]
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


def _text(form: Form) -> str:
    return plain(_delimited(form))


def _delimited(form: Form) -> Form:
    """On one line, only parentheses can show where a long superscript ends."""
    if isinstance(form, tuple):
        return tuple(map(_delimited, form))
    if isinstance(form, Script) and isinstance(form.sup, tuple) and form.sup[0] != symbol("{"):
        return Script(form.base, form.sub, parenthesised(*form.sup))
    return form
