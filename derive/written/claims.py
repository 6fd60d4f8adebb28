"""Has each assertion checked by the dialect that can read it, and makes a claim of the ruling."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from msgspec.structs import replace

from derive.core.audit import Claim, ClaimKind
from derive.core.rules import RulesInForce
from derive.support.progress import advance
from derive.written.document import Assertion, Setting
from derive.written.findings import diagnostic, one_line
from derive.written.lexer import DOTS
from derive.written.metavariables import Metavariables
from derive.written.reader import AnyReader
from derive.written.rulings import UNCHECKED, Ruling
from derive.written.statements import whole

_BEST_FIRST = ("valid", "invalid", "unread", "unchecked")
_SHOWN = 300  # characters of a claim, in a note


class ClaimChecker:
    def __init__(
        self,
        readers: Sequence[AnyReader],
        settle: Callable[[Setting], Setting],
        metavariables: Metavariables,
        is_manuscript: bool,
    ) -> None:
        self.remarks = 0  # those that we recognise, and cannot check
        self.abridged = 0  # the reductions with dots in them, which say too little to check
        self._readers, self._settle = readers, settle
        self._metavariables, self._is_manuscript = metavariables, is_manuscript

    def is_claim(self, assertion: Assertion) -> bool:
        ruling = self._ruling(assertion, self._settle(assertion.position.setting))
        return ruling not in (None, UNCHECKED)

    def claims(
        self, assertions: Sequence[Assertion], rules_at: Callable[[int], RulesInForce | None]
    ) -> Iterator[tuple[Assertion, Claim]]:
        """The judgements must have been read, since it matters which definitions they use."""
        for done, assertion in enumerate(assertions):
            advance("checking claims", done, len(assertions))
            setting = self._settle(assertion.position.setting)
            setting = replace(setting, rules=setting.rules or rules_at(assertion.text.order))
            ruling = self._ruling(assertion, setting)
            if ruling is UNCHECKED:
                self.remarks += 1
            elif ruling:
                yield assertion, self._claim(assertion, ruling)
            elif arrow := assertion.arrow:
                self.abridged += bool(DOTS.search(f"{arrow.left.text} {arrow.right.text}"))

    def _ruling(self, assertion: Assertion, setting: Setting) -> Ruling | None:
        if assertion.is_assumed:
            return None
        arrow = assertion.arrow
        texts = (arrow.left, arrow.right) if arrow else (assertion.text,)
        is_example = not self._is_manuscript or self._metavariables.is_example(assertion, texts)
        whole_text = " ".join(text.text for text in texts)
        dialects = (r.dialect for r in self._readers if r.dialect.fondness(setting, whole_text))
        ruling = _best(dialect.check(assertion, setting, is_example) for dialect in dialects)
        problem = next((text.problem for text in (*texts, assertion.text) if text.problem), None)
        if problem and ruling and ruling is not UNCHECKED:
            return Ruling("unread", problem.message, (), problem.help)
        if ruling or assertion.defines:
            return ruling
        if assertion.within and assertion.is_at_bar:
            hint = "leave it out: the rule's own conditions are checked without it"
            return Ruling("unread", "we cannot check this side condition", (), hint)
        if self._is_manuscript:
            return None
        hint = "a line is a judgement, an equation between contexts or link sets, or a reduction"
        return Ruling("unread", "we cannot tell what this line says", (), hint)

    def _claim(self, assertion: Assertion, ruling: Ruling) -> Claim:
        text, arrow = assertion.text, assertion.arrow
        kind: ClaimKind = "reduction" if arrow else "equation"
        said = one_line(text.text)
        if arrow:
            sign = "=" if arrow.steps == 0 else "→" if arrow.steps == 1 else "→*"
            label = f"({arrow.rule}) " if arrow.rule else ""
            said = one_line(f"{arrow.left.text} {label}{sign} {arrow.right.text}")
        finding = None
        assert ruling.status != "unchecked"
        if ruling.status != "valid":
            finding = diagnostic(ruling.status, ruling.message, whole(text), ruling.help)
            read_as = f"we read it as  {said[:_SHOWN]}{' …' * (len(said) > _SHOWN)}"
            finding = replace(finding, notes=(*[read_as] * self._is_manuscript, *ruling.notes))
        return Claim(kind, ruling.status, text.source, text.span, ruling.message, said, finding)


def _best(rulings: Iterable[Ruling | None]) -> Ruling | None:
    found = []
    for ruling in filter(None, rulings):
        if ruling.status == "valid":
            return ruling
        found.append(ruling)
    return min(found, key=lambda ruling: _BEST_FIRST.index(ruling.status), default=None)
