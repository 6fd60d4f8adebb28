"""Written derivations of the λ-calculus over one semiring."""

from collections.abc import Iterable, Sequence

from derive.audit.kernel import Term
from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.lam.grades import Grading
from derive.lam.written.logic import LambdaLogic
from derive.lam.written.parser import LambdaJudgementParser
from derive.written.document import Listing, Setting
from derive.written.logic import Effort
from derive.written.statements import Statement


class LambdaDialect:
    rules = ("t-const", "t-var", "t-sub", "t-abs", "t-app")

    def __init__(self, is_manuscript: bool, effort: Effort, semiring: str) -> None:
        self.grammar = LambdaJudgementParser(is_manuscript, Grading(semiring))
        self._is_manuscript, self._effort, self._semiring = is_manuscript, effort, semiring
        self._logics: dict[str, LambdaLogic] = {}

    def fondness(self, setting: Setting, text: str) -> int:
        if setting.semiring not in (None, self._semiring):
            return 0
        # A manuscript has no line to say so, and shows the naturals by a grade such as 2.
        if not setting.semiring and self._semiring != "linear" and not self._is_manuscript:
            return 0
        return 3 if "λ" in text or "\\" in text.replace("\\/", "") else 1

    def logic(
        self, setting: Setting, statements: Sequence[Statement[Term]], rules: Iterable[str]
    ) -> LambdaLogic:
        strategy = setting.strategy or "name"
        if strategy not in self._logics:
            grading = Grading(self._semiring, strategy)
            self._logics[strategy] = LambdaLogic(self.grammar, grading, self._effort)
        return self._logics[strategy]

    def faults(self, setting: Setting) -> Iterable[Diagnostic]:
        return ()

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        return ()
