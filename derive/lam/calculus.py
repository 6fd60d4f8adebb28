"""The λ-calculus, as `derive.api.calculus` wants it. Imports wait for their use."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from pathlib import Path
from typing import TYPE_CHECKING

from derive.core.books import Book
from derive.core.errors import DeriveError
from derive.core.json import Json
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source

if TYPE_CHECKING:
    from derive.core.answer import Answer
    from derive.core.rounds import Round
    from derive.core.run import Run
    from derive.core.store import Store
    from derive.core.theorems import Verifying
    from derive.diff.changes import Change
    from derive.diff.pair import Pair
    from derive.written.logic import Effort
    from derive.written.reader import AnyReader

_RULES = Path(__file__).parent / "rulebook"
_BOOKS = {
    "lambda-name": Book(_RULES, ("lambda",), ("lambda-reduction",)),
    "lambda-value": Book(
        _RULES, ("lambda", "lambda-value"), ("lambda-reduction", "lambda-value-reduction")
    ),
}


class Lam:
    suffix = ".lam"
    books: Mapping[str, Book] = _BOOKS

    def keywords(self) -> Set[str]:
        from derive.lam.lexer import KEYWORDS

        return KEYWORDS

    def book_of(self, system: str) -> str | None:
        # A report's system names its semiring too, which changes no rule.
        book = f"lambda-{system.rpartition(', by ')[2]}" if system.startswith("λ") else system
        return book if book in _BOOKS else None

    def check(self, source: Source, options: Options) -> Report:
        from derive.lam.grades import Grading
        from derive.lam.type_checker import check_source

        semiring = "linear" if options.semiring is None else options.semiring
        strategy = "name" if options.strategy is None else options.strategy
        grading = Grading(semiring, strategy)
        report = check_source(source, grading)
        if report.ok:
            return report
        from derive.lam.fixes import advised

        return advised(report, grading)

    def fixes(self, source: Source, options: Options) -> Round:
        from derive.core.rounds import Round, apart

        errors = self.check(source, options).errors
        return Round(tuple(apart(errors)), errors)

    def start(self, report: Report) -> Run:
        from derive.lam.machine import LambdaMachine

        return LambdaMachine(report)

    def verifier(self, run: Run) -> Verifying:
        from derive.core.theorems import TYPES, State, Theorem, Verifier, keeps_its_type

        return Verifier(run, State, [Theorem(*TYPES, keeps_its_type)])

    def store(self, report: Report) -> Store | None:
        return None

    def write_certificate(self, report: Report) -> str:
        from derive.lam.certificate.writer import write

        return write(report)

    def read_certificate(self, certificate: Json, name: str, system: str | None) -> Report:
        from derive.lam.certificate.reader import read

        return read(certificate, name)

    def declarations(self, report: Report) -> str:
        semiring, strategy = report.summary["semiring"], report.summary["strategy"]
        return f"system lambda; semiring {semiring}; strategy {strategy};"

    def readers(self, is_manuscript: bool, effort: Effort) -> Iterable[AnyReader]:
        from derive.lam.written.dialect import LambdaDialect
        from derive.written.reader import DialectReader

        return [DialectReader(LambdaDialect(is_manuscript, effort, s)) for s in ("linear", "nat")]

    def variables(self, report: Report, method: str | None) -> list[str]:
        return []

    def why(self, report: Report, a: str, b: str, method: str | None, node: str | None) -> Answer:
        report.select(method)
        raise DeriveError(f"the system `{report.system}` does not track sharing")

    def describe(self, subject: object) -> tuple[Hashable, str | None]:
        from derive.lam.ast import describe

        return describe(subject), None

    def changes(self, pair: Pair) -> Iterable[Change]:
        return ()

    def declaration_changes(self, old: Report | None, new: Report | None) -> Iterable[Change]:
        return ()
