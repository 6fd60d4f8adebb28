"""Written derivations of the λ-calculus over one semiring."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from derive.audit.kernel import LAMBDA_RULES, Term
from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.lam.grades import Grading
from derive.lam.written.claims import LambdaClaims
from derive.lam.written.logic import LambdaLogic
from derive.lam.written.parser import LambdaJudgementParser
from derive.written.document import Assertion, Listing, Setting
from derive.written.logic import Effort, Logic
from derive.written.rulings import Ruling
from derive.written.statements import Statement


class LambdaDialect:
    """The `Dialect` of the λ-calculus over one semiring."""

    rules = LAMBDA_RULES

    def __init__(self, is_manuscript: bool, effort: Effort, semiring: str) -> None:
        self.grammar = LambdaJudgementParser(is_manuscript, Grading(semiring))
        self._is_manuscript, self._effort, self._semiring = is_manuscript, effort, semiring
        self._claims = LambdaClaims(self.grammar)
        self._logics: dict[str, LambdaLogic] = {}

    def fondness(self, setting: Setting, text: str) -> int:
        if setting.semiring not in (None, self._semiring):
            return 0
        # A manuscript has no line to say so, and shows the naturals by a grade such as 2.
        if not setting.semiring and self._semiring != "linear" and not self._is_manuscript:
            return 0
        has_backslash = not self._is_manuscript and "\\" in text.replace("\\/", "")
        return 3 if "λ" in text or has_backslash else 1

    def logic(
        self, setting: Setting, statements: Sequence[Statement[Term]], rules: Iterable[str]
    ) -> LambdaLogic:
        strategy = setting.strategy or "name"
        if strategy not in self._logics:
            grading = Grading(self._semiring, strategy)
            self._logics[strategy] = LambdaLogic(self.grammar, grading, self._effort)
        return self._logics[strategy]

    def declares(self, setting: Setting, name: str) -> bool:
        return False

    def guess(self, setting: Setting) -> str:
        if setting.semiring or self._semiring == "linear":
            return ""
        return "we guess from its grades that the semiring is nat"

    def repairs(self, logic: Logic[Term, Any]) -> str:
        return ""

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        ruling = self._claims.check(assertion, setting, is_example)
        guess = self.guess(setting)
        if self._is_manuscript and not setting.semiring and "int" not in assertion.text.text:
            guess = guess or ("" if assertion.arrow else "we guess that the semiring is linear")
        if ruling and ruling.status == "invalid" and guess:
            return replace(ruling, status="unread", message=f"{guess}, and if so, {ruling.message}")
        return ruling

    def faults(self, setting: Setting | None) -> Iterable[Diagnostic]:
        return ()

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        return ()
