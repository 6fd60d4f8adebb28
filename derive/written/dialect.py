"""What a calculus offers to the reading of one file."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.written.document import Listing, Setting
from derive.written.logic import Logic
from derive.written.parser import JudgementParser
from derive.written.statements import C, Statement, T


class Dialect(Protocol[T, C]):
    """A way to read judgements. One serves a whole file."""

    @property
    def grammar(self) -> JudgementParser[T]: ...

    @property
    def rules(self) -> Iterable[str]:
        """Of all its systems."""

    def fondness(self, setting: Setting, text: str) -> int:
        """How likely it is that this dialect is meant: 0 if it cannot be."""

    def logic(
        self, setting: Setting, statements: Sequence[Statement[T]], rules: Iterable[str]
    ) -> Logic[T, C]:
        """For a derivation that has these statements, and names these rules."""

    def faults(self, setting: Setting) -> Iterable[Diagnostic]:
        """In the declarations of a `.drv` file."""

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        """A claim for each of a manuscript's listings, if they are this calculus's to check."""
