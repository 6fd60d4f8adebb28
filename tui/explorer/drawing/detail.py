"""The selected node in full: its failure, its inference beside its rule, and its calculation."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from msgspec import Struct
from rich.text import Text

from derive.api.rulebook import rule_named
from derive.core.errors import DeriveError, count
from derive.core.rules import ChangedRules
from derive.pretty import calculation
from derive.pretty.doc import Form
from derive.pretty.template import Rule
from export.marks import MEANINGS, stroke
from export.rules import rule_lines
from tui.explorer.drawing import errors, layout
from tui.explorer.drawing.formatter import Formatter
from tui.explorer.drawing.layout import LABEL, prose
from tui.explorer.drawing.palette import Palette
from tui.explorer.model.view import View

_LEAST_INFERENCE = 50
_ROOMY = 70
_TWO_COLUMNS, _LEAST_COLUMN = 105, 62
_BETWEEN = " ┊ "
_GAP = "    "


class DetailLimits(Struct, frozen=True):
    """How much is written before it is cut, so that a huge node costs no more than a small one."""

    characters: int
    premises: int
    lines: int
    advice: str = ""


BRIEF = DetailLimits(200, 8, 30, ": z shows more")
FULL = DetailLimits(20_000, 200, 1_000)


def detail_lines(view: View, width: int, palette: Palette, extent: DetailLimits) -> list[Text]:
    document, broken = view.document, view.session.broken
    lines = (
        [
            *errors.in_full(broken.source_of(broken.errors[0]), broken.errors[0], width, palette),
            Text(),
        ]
        if broken
        else []
    )
    found = document.locate(view.cursor)
    if found is None:
        problem = document.problems[view.cursor]
        if claim := document.claims.get(view.cursor):
            status = errors.claim_status(claim, palette).append("  ")
            lines += layout.hanging(status, prose(claim.text[: extent.characters]), width)
        return lines + errors.in_full(document.source(view.cursor), problem, width, palette)
    tree, at = found
    sheet = _DetailWriter(
        view, Formatter(tree, view.links, palette, extent is FULL), at, width, extent
    )
    return [*lines, *sheet.lines(stated_rule(view, tree.nodes[at].rule))]


def stated_rule(view: View, name: str) -> Rule | None:
    """The rule of that name in the selected derivation's system."""
    report = view.document.part(view.cursor)
    return _rule(report.system, name, report.rules)


def schema_lines(rule: Rule, columns: int, palette: Palette) -> list[Text]:
    drawn = (line[:columns] if set(line) == {"─"} else line for line in _drawn(rule, columns))
    lines = (Text().append(line, palette.keyword) for line in drawn)
    return [part for line in lines for part in layout.wrap(line, columns, is_formula=True)]


@lru_cache(256)
def _rule(system: str, name: str, changes: ChangedRules | None) -> Rule | None:
    try:
        return rule_named(system, name, changes)
    except DeriveError:
        return None


@lru_cache(256)
def _drawn(rule: Rule, columns: int) -> tuple[str, ...]:
    return tuple(rule_lines(rule, columns))


def _needs(rule: Rule, columns: int) -> int:
    """The width of a rule that is drawn as near to so many columns as it can be."""
    return max(map(len, _drawn(rule, columns)))


class _DetailWriter:
    def __init__(
        self, view: View, formatter: Formatter, at: int, width: int, extent: DetailLimits
    ) -> None:
        self.formatter, self.at, self.width, self.extent = formatter, at, width, extent
        self.item, self.node = view.cursor, formatter.tree.nodes[at]
        self.failure, report = view.document.failure(self.item), view.document.report
        self.source = report.source_of(self.failure) if self.failure else report.source
        self.palette = formatter.palette
        self.is_under_tree = view.shown == "tree" and extent is BRIEF

    def lines(self, rule: Rule | None) -> Iterator[Text]:
        if rule and self.width >= _TWO_COLUMNS and self.width - _needs(rule, 0) >= _LEAST_COLUMN:
            yield from (*self._cause(self.width), *self._two_columns(rule))
            return
        if self.is_under_tree:  # which has the inference, but may have cut its conclusion
            yield from self._rule_last(rule, self._judgement(self.at, self.width))
            return
        inference = self._inference(self.width)
        needs = min(layout.widest(inference), max(_LEAST_INFERENCE, self.width * 3 // 5))
        room = self.width - needs - len(_BETWEEN)
        if rule and _needs(rule, room) <= room:
            yield from self._rule_in_corner(rule, self._schema(rule, room))
        else:
            yield from self._rule_last(rule, inference)

    def _rule_last(self, rule: Rule | None, inference: list[Text]) -> Iterator[Text]:
        yield from (*self._cause(self.width), *inference, *self._advice(self.width))
        yield from self._summary(rule, self.width) if rule else ()
        yield from self._calculation(self.width)
        if rule:
            yield Text()
            yield from layout.indented(self._schema(rule, self.width - LABEL), LABEL)

    def _two_columns(self, rule: Rule) -> list[Text]:
        room = max(self.width // 3, _needs(rule, self.width // 3))
        column = self.width - room - len(_BETWEEN)
        left = [*self._inference(column), Text(), *self._advice(column), *self._calculation(column)]
        owner = "changed" if rule.is_changed else "our rule" if rule.is_ours else "the paper's rule"
        title = Text.assemble((rule.name, self.palette.rule), (f", {owner}", self.palette.faint))
        sentence = layout.wrap(prose(rule.summary), room)
        return self._beside(left, [title, *self._schema(rule, room), Text(), *sentence], column)

    def _rule_in_corner(self, rule: Rule, schema: list[Text]) -> Iterator[Text]:
        column = self.width - layout.widest(schema) - len(_BETWEEN)
        left = [*self._cause(column), *self._inference(column)]
        has_gap = len(schema) > len(left) + 1 and not self.failure
        yield from self._beside([*left, *(self._summary(rule, column) * has_gap)], schema, column)
        yield from self._advice(self.width)
        if not has_gap:
            yield from self._summary(rule, self.width)
        yield from self._calculation(self.width)

    def _beside(self, left: list[Text], right: list[Text], column: int) -> list[Text]:
        return layout.beside(left, right, column, Text().append(_BETWEEN, self.palette.faint))

    def _summary(self, rule: Rule, width: int) -> list[Text]:
        label = "changed" if rule.is_changed else "our rule" if rule.is_ours else "rule"
        return self._labelled(label, prose(rule.summary), width)

    def _schema(self, rule: Rule, columns: int) -> list[Text]:
        return schema_lines(rule, columns, self.palette)

    def _inference(self, width: int) -> list[Text]:
        if not self.node.rule and not self.node.premises:
            return self._judgement(self.at, width)
        name = self.formatter.rule(self.at)
        room = width - name.cell_len - 1
        # Where room is short, the name stands in the end of the bar.
        most = room if room >= _ROOMY else width
        above, below = self._premises(most), self._judgement(self.at, most)
        bar = max(layout.widest(above), layout.widest(below))
        style = self.palette.bad if self.node.failure else ""
        return [
            *layout.indented(above, (bar - layout.widest(above)) // 2),
            Text.assemble((stroke(self.node) * min(bar, room), style), " ", name),
            *layout.indented(below, (bar - layout.widest(below)) // 2),
        ]

    def _premises(self, width: int) -> list[Text]:
        """In a row if they fit, and otherwise one above the other."""
        blocks = []
        for at in islice(self.formatter.tree.premises(self.at), self.extent.premises):
            action = f"select {self.item - self.at + at}"
            blocks.append([layout.clickable(line, action) for line in self._judgement(at, width)])
        lines = [line for block in blocks for line in block]
        if left := len(self.node.premises) - len(blocks):
            return [*lines, self._more(count(left, "more premise"))]
        in_a_row = Text(_GAP).join(lines)
        is_short = len(lines) == len(blocks) and in_a_row.cell_len <= width
        return [in_a_row] if lines and is_short else lines

    def _judgement(self, at: int, width: int) -> list[Text]:
        most = self.extent.characters
        text = self.formatter.judgement(
            self.formatter.tree.nodes[at], most if self.extent is FULL else width, most
        )
        if text.cell_len <= width:
            return [text]
        first, *rest = layout.wrap(text, width - 2, is_formula=True)
        return [first, *layout.indented(rest, 2)]

    def _cause(self, width: int) -> list[Text]:
        if self.failure:
            return errors.cause(self.failure, width, self.palette)
        if claim := self.node.claim:
            margin = Text().append(f"{claim.status:<{LABEL}}", self.palette.marks[claim.status])
            return layout.hanging(margin, prose(claim.message), width)
        return self._labelled("filled", prose(MEANINGS["filled"]), width) * self.node.filled

    def _advice(self, width: int) -> Iterator[Text]:
        if self.failure:
            yield from errors.advice(self.source, self.failure, width, self.palette)
            yield from errors.places(self.source, self.failure, width, self.palette)

    def _calculation(self, width: int) -> Iterator[Text]:
        n = self.formatter.n
        conditions = [self._formula(remark.form) for remark in n.conditions(self.node)]
        in_a_row = Text(_GAP).join(conditions)
        if conditions and in_a_row.cell_len <= width - LABEL:
            conditions = [in_a_row]
        for index, condition in enumerate(conditions):
            yield from self._labelled("" if index else "where", condition, width, is_formula=True)
        lines = calculation.lines(n, self.node)
        for line in islice(lines, self.extent.lines):
            yield from self._labelled(line.kind, self._formula(line.form), width, is_formula=True)
        if next(lines, None):
            yield self._more("the calculation goes on")

    def _formula(self, form: Form) -> Text:
        text = self.formatter.write(form, self.extent.characters)
        text.truncate(4 * self.extent.characters, overflow="ellipsis")
        return text

    def _labelled(self, label: str, text: Text, width: int, is_formula: bool = False) -> list[Text]:
        return layout.labelled(label, text, width, self.palette, is_formula=is_formula)

    def _more(self, what: str) -> Text:
        return Text().append(f"⋮ {what}{self.extent.advice}", self.palette.faint)
