"""The Java-like calculus, as `derive.api.calculus` wants it. Imports wait for their use."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import TYPE_CHECKING

from derive.coe.rulebook import BOOKS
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


class Coe:
    suffix = ".coe"
    books: Mapping[str, Book] = BOOKS

    def keywords(self) -> Set[str]:
        from derive.coe.syntax.lexer import KEYWORDS

        return KEYWORDS

    def book_of(self, system: str) -> str | None:
        return system if system in BOOKS else None

    def check(self, source: Source, options: Options) -> Report:
        report = self._check(source, options)
        if report.ok or options.rules:  # a fix is tried under our rules
            return report
        from derive.coe.fixes.advice import advised

        return advised(report)

    def fixes(self, source: Source, options: Options) -> Round:
        from derive.coe.fixes.advice import one_round

        return one_round(self._check(source, options), options.system)

    def _check(self, source: Source, options: Options) -> Report:
        from derive.coe.type_checker import check_source

        if options.system is not None and options.system not in BOOKS:
            choices = ", ".join(BOOKS)
            raise DeriveError(f"there is no system `{options.system}`: choose from {choices}")
        return check_source(source, options.system, options.rules)

    def start(self, report: Report) -> Run:
        from derive.coe.eval.machine import Machine

        return Machine(report)

    def verifier(self, run: Run) -> Verifying:
        from derive.coe.eval.theorems import verifier

        return verifier(run)

    def store(self, report: Report) -> Store | None:
        from derive.coe.eval.store import store_of
        from derive.coe.typing.program import main_of

        return store_of(main_of(report))

    def write_certificate(self, report: Report) -> str:
        from derive.coe.certificate.writer import write

        if report.rules and report.rules.stated:
            raise DeriveError("no certificate is written under changed rules")
        return write(report)

    def read_certificate(self, certificate: Json, name: str, system: str | None) -> Report:
        from derive.coe.certificate.reader import read

        if system not in (None, certificate["system"]):
            raise DeriveError(
                f"{name} certifies a derivation in the system {certificate['system']}: "
                f"for {system}, give the program itself"
            )
        return read(certificate, name)

    def declarations(self, report: Report) -> str:
        from derive.coe.syntax.declarations import declarations

        return "\n".join((f"system {report.system};", *declarations(report.source)))

    def readers(self, is_manuscript: bool, effort: Effort) -> Iterable[AnyReader]:
        from derive.coe.written.dialect import ObjectDialect
        from derive.written.reader import DialectReader

        return [DialectReader(ObjectDialect(is_manuscript, effort))]

    def variables(self, report: Report, method: str | None) -> list[str]:
        from derive.coe.why.answer import variables

        return variables(report, method)

    def why(self, report: Report, a: str, b: str, method: str | None, node: str | None) -> Answer:
        from derive.coe.why.answer import why

        return why(report, a, b, method=method, node=node)

    def describe(self, subject: object) -> tuple[Hashable, str | None]:
        from derive.coe.syntax.ast import describe

        return describe(subject)

    def changes(self, pair: Pair) -> Iterable[Change]:
        from derive.coe.diff import changes

        return changes(pair)

    def declaration_changes(self, old: Report | None, new: Report | None) -> Iterable[Change]:
        from derive.coe.diff.signatures import class_changes

        return class_changes(old, new)
