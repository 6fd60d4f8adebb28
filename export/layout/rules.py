"""A system's rules, as the paper's figures have them."""

from collections.abc import Iterator, Sequence

from derive.notation import forms as f
from derive.notation.template import Rule
from export.latex import metrics
from export.latex.figure import Box, Figure, Line, in_rows, kern, paragraph, stacked
from export.latex.styles import AND, STYLES, Inference, Style, name_width
from export.layout.derivation import require
from export.layout.formula import Ink, Items, Space, joined, source
from export.layout.page import ROW, page_of
from export.layout.typesetter import Typesetter

_BETWEEN = Space(r"\qquad ", 2 * metrics.em(), -4)


def rules_figure(
    groups: Sequence[tuple[str, Sequence[Rule]]],
    *,
    style: str = "paper",
    width: str | float = "acmsmall",
) -> Figure:
    """Each group of rules stands under its heading, if there are several."""
    require("style", style, STYLES)
    page, chosen, typeset = page_of(width), STYLES[style], Typesetter()
    lines: list[Line] = []
    for heading, rules in groups:
        if len(groups) > 1:
            rows = paragraph(typeset(f.words(heading)), page.width * 0.95)
            lines += (
                Line([rf"\drvheading{{{source(r)}}}"], ROW, 0 if i else 16, True)
                for i, r in enumerate(rows)
            )
        lines += _lines(rules, typeset, chosen, page.width)
    return Figure("The rules", page, lines, chosen.packages, chosen.settings)


def _lines(
    rules: Sequence[Rule], typeset: Typesetter, style: Style, width: float
) -> Iterator[Line]:
    waiting: list[Box] = []
    for rule in rules:
        box, below = _drawn(rule, typeset, style, width)
        if below:
            yield from in_rows(waiting, width)
            yield from in_rows([box], width)
            yield from (Line([source(line)], ROW, 0 if i else 2) for i, line in enumerate(below))
            waiting = []
        else:
            waiting.append(box)
    yield from in_rows(waiting, width)


def _drawn(rule: Rule, typeset: Typesetter, style: Style, width: float) -> tuple[Box, list[Items]]:
    """The rule, and the lines of its side conditions if they have no room beside it."""
    name = name_width(rule.name)
    room = width - style.margin(name, 0)
    above = paragraph(joined(map(typeset, rule.premises), AND), room, hang=0)
    below = paragraph(typeset(rule.conclusion), room, hang=6)
    premises, conclusion = stacked(above), stacked(below)
    bar = max(premises.width, conclusion.width)
    conditions = [typeset(condition) for condition in rule.conditions]
    side = stacked([(*kern(4), *c) for c in conditions], "drvbeside") if conditions else Ink("", 0)
    under: list[Items] = []
    if bar + style.margin(name, side.width) > width:
        side, under = Ink("", 0), paragraph(joined(conditions, _BETWEEN), width, min(name, 24), 0)
    inference = Inference(
        rule.name, [premises.tex] if rule.premises else [], conclusion.tex, side.tex
    )
    rows = max(len(above) + len(below), 0 if under else len(conditions))
    return Box(
        style.write(inference), bar + style.margin(name, side.width), rows * style.row
    ), under
