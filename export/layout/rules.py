"""A system's rules, as the paper's figures have them."""

from collections.abc import Iterator, Sequence

from derive.pretty import doc as f
from derive.pretty.template import Rule, operators_of
from export.layout.breaking import paragraph
from export.layout.figure import Layout, Piece, Row, TextLine, height_of_tree, in_rows, text_of
from export.layout.formula import joined, kern, spelt, width_of
from export.layout.glyphs import Lines
from export.layout.inference import Inference
from export.layout.medium import Medium, margin
from export.layout.page import Page, require_fit
from export.layout.typesetter import Typesetter


def rules_layout(
    groups: Sequence[tuple[str, Sequence[Rule]]], medium: Medium, page: Page
) -> Layout:
    """Each group of rules stands under its heading, if there are several. Under them all are the
    operators that they use."""
    typeset, heights = Typesetter(medium), medium.heights
    rows: list[Row | TextLine] = []
    for heading, rules in groups:
        rows += _heading(heading, typeset, page.width) if len(groups) > 1 else ()
        rows += _rows(rules, typeset, page.width)
    operators = operators_of([rule for _, rules in groups for rule in rules])
    rows += _heading("Operators", typeset, page.width) if operators else ()
    indent, hang = medium.points(6), medium.points(12)
    for operator in operators:
        formulas = (paragraph(typeset(x), medium, page.width, indent, hang) for x in operator.lines)
        rows += text_of((line for lines in formulas for line in lines), heights, heights.close)
    require_fit(rows, page, "these rules")
    return Layout("The rules", page, rows)


def _heading(text: str, typeset: Typesetter, width: float) -> Iterator[TextLine]:
    heights = typeset.medium.heights
    for index, line in enumerate(paragraph(typeset(f.words(text)), typeset.medium, width * 0.95)):
        yield TextLine(line, heights.line, 0 if index else 2 * heights.apart, True)


def _rows(rules: Sequence[Rule], typeset: Typesetter, width: float) -> Iterator[Row | TextLine]:
    medium, heights = typeset.medium, typeset.medium.heights
    waiting: list[Piece] = []
    for rule in rules:
        piece, below = _drawn(rule, typeset, width)
        if below:
            yield from in_rows(waiting, medium, width)
            yield from in_rows([piece], medium, width)
            yield from text_of(below, heights, heights.close / 2)
            waiting = []
        else:
            waiting.append(piece)
    yield from in_rows(waiting, medium, width)


def _drawn(rule: Rule, typeset: Typesetter, width: float) -> tuple[Piece, Lines]:
    """The rule, and the lines of its side conditions if they have no room beside it."""
    medium = typeset.medium
    label = medium.label(rule.name)
    room = width - margin(medium, label, 0)
    above = paragraph(joined(map(typeset, rule.premises), typeset.between_premises), medium, room)
    below = paragraph(typeset(rule.conclusion), medium, room, hang=medium.points(6))
    bar = _widest((*above, *below))
    conditions = [typeset(condition) for condition in rule.conditions]
    side = tuple(spelt((*kern(medium.points(4)), *c)) for c in conditions)
    under: Lines = ()
    if bar + margin(medium, label, _widest(side)) > width:
        indent = min(label, medium.points(24))
        side, under = (), paragraph(joined(conditions, typeset.wide(-4)), medium, width, indent)
    inference = Inference(below, rule.name, (Inference(above, ""),) if rule.premises else (), side)
    height = height_of_tree(inference, medium.heights)
    return Piece((), inference, bar + margin(medium, label, _widest(side)), height), under


def _widest(lines: Lines) -> float:
    return max(map(width_of, lines), default=0)
