"""What a calculus offers to the reading of one file."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.written.document import Assertion, Listing, Setting
from derive.written.logic import Logic
from derive.written.parser import JudgementParser
from derive.written.rulings import Ruling
from derive.written.statements import C, Statement, T


class Dialect(Protocol[T, C]):
    """A way to read judgements and claims. One serves a whole file."""

    @property
    def grammar(self) -> JudgementParser[T]: ...

    @property
    def rules(self) -> Iterable[str]:
        """The names of the rules of all its systems."""

    def fondness(self, setting: Setting, text: str) -> int:
        """How likely it is that this dialect is meant: 0 if it cannot be, and 3 or more if the
        text has notation that only this one has."""

    def declares(self, setting: Setting, name: str) -> bool:
        """Whether there is a class `C`, a member `.f` or a static method `m()` of that name."""

    def logic(
        self, setting: Setting, statements: Sequence[Statement[T]], rules: Iterable[str]
    ) -> Logic[T, C]:
        """For a derivation that has these statements, and names these rules."""

    def guess(self, setting: Setting) -> str:
        """What it takes for granted that the author has not said, if a verdict would rest on it."""

    def repairs(self, logic: Logic[T, C]) -> str:
        """What it has added to the declarations that `logic` is made from, if anything."""

    def faults(self, setting: Setting | None) -> Iterable[Diagnostic]:
        """In the declarations of a `.drv` file, or with no setting, in those that were used."""

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        """A claim for each of a manuscript's listings, if they are this calculus's to check."""

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        """None if it is no claim of this calculus. `is_example` says that it names a class."""
