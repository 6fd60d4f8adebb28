"""A system's rules, as the paper's figures have them."""

from collections.abc import Iterator, Sequence

from derive.pretty import doc as f
from derive.pretty.doc import Atom, Form, Gap, Phrase, Role, Script
from derive.pretty.template import Rule, operators_of
from derive.pretty.walk import flattened
from export.layout.breaking import paragraph
from export.layout.figure import Layout, Piece, Row, TextLine, height_of_tree, in_rows, text_of
from export.layout.formula import Items, joined, kern, spelt, width_of
from export.layout.glyphs import Lines
from export.layout.inference import Inference
from export.layout.medium import Medium, margin
from export.layout.page import Page, require_fit
from export.layout.typesetter import Typesetter

_BRACES = (f.symbol("{"), f.symbol("}"))
_IN_FORMULA = 7  # ranks


def rules_layout(
    groups: Sequence[tuple[str, Sequence[Rule]]],
    medium: Medium,
    page: Page,
    *,
    glossary: bool = True,
) -> Layout:
    """Each group of rules stands under its heading, if there are several. With a `glossary`, the
    operators that they use are defined under them all."""
    typeset, heights = Typesetter(medium), medium.heights
    rows: list[Row | TextLine] = []
    for heading, rules in groups:
        rows += _heading(heading, typeset, page.width) if len(groups) > 1 else ()
        rows += _rows(rules, typeset, page.width)
    operators = operators_of([rule for _, rules in groups for rule in rules]) if glossary else ()
    rows += _heading("Operators", typeset, page.width) if operators else ()
    indent, hang = medium.points(6), medium.points(12)
    for operator in operators:
        formulas = (
            paragraph(typeset(_clauses(x)), medium, page.width, indent, hang)
            for x in operator.lines
        )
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
    above = _premises([typeset(_phrased(x)) for x in rule.premises], typeset, room)
    below = paragraph(typeset(_phrased(rule.conclusion)), medium, room, hang=medium.points(6))
    bar = _widest((*above, *below))
    conditions = [typeset(_clauses(condition)) for condition in rule.conditions]
    conditions += [typeset(f.words("(changed)"))] * rule.is_changed
    side = tuple(spelt((*kern(medium.points(4)), *c)) for c in conditions)
    under: Lines = ()
    if bar + margin(medium, label, _widest(side)) > width:
        indent = min(label, medium.points(24))
        side, under = (), paragraph(joined(conditions, typeset.wide(-4)), medium, width, indent)
    inference = Inference(below, rule.name, (Inference(above, ""),) if rule.premises else (), side)
    height = height_of_tree(inference, medium.heights)
    return Piece((), inference, bar + margin(medium, label, _widest(side)), height), under


def _premises(premises: Sequence[Items], typeset: Typesetter, width: float) -> Lines:
    """As many to a line as fit."""
    rows: list[Items] = []
    for premise in premises:
        if rows and width_of(longer := (*rows[-1], typeset.between_premises, *premise)) <= width:
            rows[-1] = longer
        else:
            rows.append(premise)
    medium = typeset.medium
    return [line for row in rows for line in paragraph(row, medium, width, hang=medium.points(6))]


def _phrased(form: Form) -> Form:
    """With `x :X T` and `{ℓ}` as the phrases that they are in a derivation, for their macros."""
    if isinstance(form, Script):
        return Script(form.base, *(x and _phrased(x) for x in (form.sub, form.sup)))
    if not isinstance(form, tuple):
        return form
    parts: list[Form] = []
    for part in map(_phrased, form):
        parts.append(part)
        if len(parts) > 2 and (parts[-3], part) == _BRACES and _is_link(parts[-2]):
            parts[-3:] = [_phrase("links", parts[-3:])]
        elif len(parts) > 4 and isinstance(parts[-3], Script) and parts[-3].base == f.symbol(":"):
            parts[-5:] = [_phrase("binding", parts[-5:])]
    return tuple(parts)


def _phrase(role: Role, parts: list[Form]) -> Phrase:
    return Phrase(role, parts, lambda: parts)


def _is_link(form: Form) -> bool:
    return (form.base if isinstance(form, Script) else form) in (f.sans("res"), f.meta("ℓ"))


def _clauses(form: Form) -> Form:
    """A sentence, whose line ends between its words rather than in one of its formulas."""
    parts = list(flattened(_phrased(form), inline=False))
    depth = 0
    for index, part in enumerate(parts):
        if isinstance(part, Atom) and part.kind == "symbol":
            depth += (part.text in "([{") - (part.text in ")]}")
        elif isinstance(part, Gap) and part.size == "word":
            before = parts[index - 1]
            if part.rank is None and isinstance(before, Atom) and before.kind == "text":
                parts[index] = Gap("word", 4)
        elif isinstance(part, Gap) and part.rank is not None:
            parts[index] = Gap(part.size, part.rank + _IN_FORMULA * (1 + depth))
    return tuple(parts)


def _widest(lines: Lines) -> float:
    return max(map(width_of, lines), default=0)
