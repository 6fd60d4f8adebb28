"""What a calculus must offer, and the list of those that do."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import TYPE_CHECKING, Protocol

from derive.coe.calculus import Coe
from derive.core.books import Book
from derive.core.errors import DeriveError
from derive.core.json import Json
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source
from derive.lam.calculus import Lam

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


class Calculus(Protocol):
    """All that the rest of the product asks of a calculus. Each method loads only what it needs."""

    @property
    def suffix(self) -> str:
        """The extension of its programs' files, such as `.coe`."""

    @property
    def books(self) -> Mapping[str, Book]:
        """The rules of each system, under the name that a certificate gives it."""

    def book_of(self, system: str) -> str | None:
        """The book of a report's system or of a book's name, if that is of this calculus."""

    def keywords(self) -> Set[str]:
        """The words that a view highlights in a program."""

    def check(self, source: Source, options: Options) -> Report:
        """Type-checks a program. An error comes with a fix if one has been tried and works."""

    def fixes(self, source: Source, options: Options) -> Round:
        """What `derive fix` does next, or else all the errors that it leaves."""

    def start(self, report: Report) -> Run:
        """A run of a well-typed program that has taken no step yet."""

    def verifier(self, run: Run) -> Verifying: ...

    def store(self, report: Report) -> Store | None:
        """The memory, if the main derivation is of a configuration."""

    def write_certificate(self, report: Report) -> str: ...

    def read_certificate(self, certificate: Json, name: str, system: str | None) -> Report:
        """For one that has passed the audit. `system` is the one that the user asked for."""

    def declarations(self, report: Report) -> str:
        """What a `.drv` file needs at its head, to hold the report's derivations."""

    def readers(self, is_manuscript: bool, effort: Effort) -> Iterable[AnyReader]:
        """For the derivations in one file that a person wrote."""

    def variables(self, report: Report, method: str | None) -> list[str]:
        """The names that `why` takes, but for `res`."""

    def why(
        self, report: Report, a: str, b: str, method: str | None, node: str | None
    ) -> Answer: ...

    def describe(self, subject: object) -> tuple[Hashable, str | None]:
        """What a subject has besides its subterms, and the name that it declares."""

    def changes(self, pair: Pair) -> Iterable[Change]:
        """Those that `derive.diff` cannot see: it compares conclusions, promotions and failures."""

    def declaration_changes(self, old: Report | None, new: Report | None) -> Iterable[Change]: ...


COE: Calculus = Coe()
LAM: Calculus = Lam()
CALCULI = (COE, LAM)
SYSTEMS = tuple(COE.books)
BOOKS = tuple(book for calculus in CALCULI for book in calculus.books)


def calculus_of(system: str) -> Calculus:
    for calculus in CALCULI:
        if calculus.book_of(system):
            return calculus
    raise DeriveError(f"there is no system `{system}`: choose from {', '.join(BOOKS)}")


def calculus_for(name: str, options: Options) -> Calculus:
    """By the file's name, and failing that by the options that were given."""
    for calculus in CALCULI:
        if name.lower().endswith(calculus.suffix):
            return calculus
    return COE if options.semiring is None and options.strategy is None else LAM
