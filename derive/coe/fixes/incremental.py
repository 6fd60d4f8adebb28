"""Type-checks a program again after edits, deriving only the methods that they can affect."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax.parser import parse
from derive.coe.type_checker import check_source, derive_main
from derive.coe.typing.calculation import Budget
from derive.coe.typing.fixpoint import settle
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import main_of, methods_of, program_of
from derive.core.edits import Shift, edited
from derive.core.errors import Diagnostic, Edit, LimitError, ParseError, Span
from derive.core.report import Report
from derive.core.source import Source

Key: TypeAlias = tuple[str, int]  # an error's code and place


class NodePath(Struct, frozen=True, eq=False):
    """A node, with the way down to the root of its derivation."""

    node: Node
    below: "NodePath | None" = None
    index: int = 0  # among the premises of the one below

    def user(self) -> object:
        """The expression of which this node's expression is an immediate part."""
        step, subject = self.below, self.node.conclusion.subject
        while step and step.node.conclusion.subject is subject:
            step = step.below
        return step and step.node.conclusion.subject


class ErrorSite(Struct, frozen=True, eq=False):
    """An error, with the node that failed. `back` takes spans to the text before any edit."""

    error: Diagnostic
    back: Callable[[Span], Span]
    method: str | None = None
    step: NodePath | None = None

    @property
    def key(self) -> Key:
        return key_of(self.error, self.back)


def _same(span: Span) -> Span:
    return span


def key_of(error: Diagnostic, back: Callable[[Span], Span] = _same) -> Key:
    return error.code, back(error.span).start


def error_sites(
    method: str | None, root: Node, back: Callable[[Span], Span] = _same
) -> Iterator[ErrorSite]:
    todo = [] if root.ok else [NodePath(root)]
    while todo:
        step = todo.pop()
        if step.node.failure:
            yield ErrorSite(step.node.failure, back, method, step)
        todo += (NodePath(p, step, i) for i, p in enumerate(step.node.premises) if not p.ok)


class IncrementalChecker:
    """Tries edits on a checked program. A *unit* is a method, or None for the main expression.

    All the trials together derive at most about `allowance` nodes.
    """

    def __init__(self, report: Report, share: float, spare: int) -> None:
        self.report, self.source, self.checked = report, report.source, program_of(report)
        self.roots: dict[str | None, Node] = {None: main_of(report)}
        self.roots.update(methods_of(report).items())
        self.size = sum(root.size for root in self.roots.values())
        self.allowance = spare + share * self.size
        self.refusals = 0  # trials that cost more than was left
        self._known = {key_of(error) for error in report.errors}
        self._done: dict[tuple[Edit, ...], list[ErrorSite] | None] = {}

    def sites(self) -> dict[tuple[str, Span], ErrorSite]:
        found = (site for item in self.roots.items() for site in error_sites(*item))
        return {(site.error.code, site.error.span): site for site in found}

    def extent(self, method: str | None) -> Span:
        """The text of a unit."""
        if method is None:
            main = self.checked.syntax.main
            span, end = main.brackets or main.span, len(self.source.text)
            return Span(span.start if span.end else end, end)
        declaration = self.checked.table.methods[method].declaration
        return Span(declaration.head.start, declaration.end)

    def left_by(self, edits: Sequence[Edit], *fixed: Key) -> list[ErrorSite] | None:
        """The errors that `edits` add, and those of `fixed` that stay. None if too costly."""
        edits = tuple(edits)
        if edits not in self._done:
            try:
                self._done[edits] = self._try(edits)
            except LimitError:
                self._done[edits] = None
            except ParseError as stop:
                self._done[edits] = [ErrorSite(stop.diagnostic, lambda _: edits[0].span)]
        sites = self._done[edits]
        gone = set(fixed)
        return sites and [f for f in sites if f.key in gone or f.key not in self._known]

    @cached_property
    def _units(self) -> list[str | None]:
        return [*self.checked.table.methods, None]

    def unit_at(self, span: Span) -> list[str | None]:
        """The method that holds `span`, or None for the main expression; or neither."""
        index = bisect_right(self._units, span.start, key=lambda unit: self.extent(unit).start) - 1
        holds = index >= 0 and span.end <= self.extent(self._units[index]).end
        return [self._units[index]] if holds else []

    def _try(self, edits: tuple[Edit, ...]) -> list[ErrorSite] | None:
        by_unit: dict[str | None, list[Edit]] = {}
        for edit in edits:
            if not (units := self.unit_at(edit.span)):
                return self._try_whole(edits)
            by_unit.setdefault(units[0], []).append(edit)
        table, callers = self.checked.table, self.checked.callers
        edited_methods = [key for key in by_unit if key is not None]
        heads = [
            key
            for key in edited_methods
            if any(e.span.start < table.methods[key].declaration.head.end for e in by_unit[key])
        ]
        keys = dict.fromkeys([*edited_methods, *sorted(c for key in heads for c in callers[key])])
        if not self.afford(sum(self.roots[unit].size for unit in (*by_unit, *keys))):
            return None
        parsed = {unit: self._parse(unit, own) for unit, own in by_unit.items()}
        backs: Mapping[str | None, Callable[[Span], Span]] = {u: p[1] for u, p in parsed.items()}
        sites: list[ErrorSite] = []
        for key in edited_methods:
            (method,) = parsed[key][0].methods
            table = table.amended(method)
            sites += (ErrorSite(error, backs[key]) for error in table.errors)
        signatures = dict(self.checked.signatures)
        budget = Budget(100_000 + 100 * self.size)
        roots: dict[str | None, Node] = {}
        roots.update(settle(table, keys, signatures, callers, budget).items())
        self.allowance -= sum(root.size for unit, root in roots.items() if unit not in keys)
        changed = [key for key in roots if key and signatures[key] != self.checked.signatures[key]]
        if None in parsed or not self._main_words.isdisjoint(
            key.rpartition(".")[2] for key in (*heads, *changed)
        ):
            if not self.afford(self.roots[None].size):
                return None
            program = self.checked.syntax
            program = replace(program, main=parsed[None][0].main) if None in parsed else program
            # The lines above the main expression have not moved, so their errors are known.
            main = derive_main(program, table.amended(), signatures, budget)
            roots[None] = main.premises[0] if main.rule == "t-conf" and not main.failure else main
        for unit, root in roots.items():
            sites += error_sites(unit, root, backs.get(unit, _same))
        return sites

    def _parse(
        self, unit: str | None, edits: list[Edit]
    ) -> tuple[s.Program, Callable[[Span], Span]]:
        """The edited unit as a program of its own, and the way back from its spans."""
        extent = self.extent(unit)
        owner = unit and self.checked.table.methods[unit].declaration.owner
        before, after = (f"class {owner} {{", "}") if owner else ("static " if unit else "", "")
        text = before + edited(self.source.text, edits, extent) + after
        shift, by = Shift(edits), extent.start - len(before)
        return parse(Source(text)), lambda span: shift.span(Span(span.start + by, span.end + by))

    def _try_whole(self, edits: tuple[Edit, ...]) -> list[ErrorSite] | None:
        if not self.afford(2 * self.size + len(self.source.text) // 20):
            return None
        after = check_source(Source(edited(self.source.text, edits)), self.report.system)
        back = Shift(edits).span
        return [ErrorSite(error, back) for error in after.errors]

    @cached_property
    def _main_words(self) -> set[str]:
        return set(re.findall(r"[^\s.(){};,=+*<>!&|/-]+", self.source[self.extent(None)]))

    def afford(self, nodes: int) -> bool:
        """Takes the cost of a trial from the allowance, if enough is left."""
        nodes += 20 + len(self.roots) // 100
        if nodes > self.allowance:
            self.refusals += 1
            return False
        self.allowance -= nodes
        return True
