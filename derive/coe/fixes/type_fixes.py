"""Gives each error of a report a fix that has been tried, or says what stands in its way."""

from collections.abc import Callable, Sequence
from functools import cached_property

from msgspec.structs import replace

from derive.coe.fixes.candidates import candidates
from derive.coe.fixes.incremental import ErrorSite, IncrementalChecker, key_of
from derive.coe.typing.diagnostics import suggestion_in
from derive.core.errors import Diagnostic, Edit, Fix, Span
from derive.core.rounds import apart, edits_of, touch

_AT_ONCE = 300
_FOLLOW_UPS = 12  # one fix may need others of its kind, as a read method needs read callees


class TypeFixer:
    """`is_open` tells whether an edit is one that a trial can judge."""

    def __init__(
        self, checker: IncrementalChecker, is_open: Callable[[Span], bool] = lambda _: True
    ) -> None:
        self._checker, self._is_open = checker, is_open
        self._sites = checker.sites()

    def advise(self, error: Diagnostic, others: Sequence[Fix] = ()) -> Diagnostic:
        """`others` are candidates from elsewhere."""
        if self._checker.allowance < 25:
            return error
        if error.message == "there is no class `Object`":
            if isinstance(self._objects, str):
                return replace(error, notes=(*error.notes, self._objects))
            others = self._objects
        # Where the meaning is known, a guess at it would mislead.
        own = (m for m in candidates(self._checker, self._site(error)) if m.safe or not others)
        first: tuple[Fix, ErrorSite] | None = None
        for fix in (*own, *others):
            outcome = self._complete(fix, error)
            if isinstance(outcome, Fix):
                return replace(error, fix=outcome, help=outcome.title)
            if outcome and first is None:
                first = fix, outcome
        return self._with_failed_attempt(error, *first) if first else error

    def at_once(self, errors: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Many errors with their likeliest fixes, if one trial shows that these all work."""
        likeliest = []
        for error in errors[:_AT_ONCE]:
            fix = next(candidates(self._checker, self._site(error)), None)
            if fix and all(self._is_open(edit.span) for edit in fix.edits):
                likeliest.append(replace(error, fix=fix, help=fix.title))
        return batch if self.work(batch := apart(likeliest)) else []

    def work(self, errors: Sequence[Diagnostic]) -> bool:
        """Whether their fixes work together."""
        return bool(errors) and self._checker.left_by(edits_of(errors), *map(key_of, errors)) == []

    def _site(self, error: Diagnostic) -> ErrorSite:
        return self._sites.get((error.code, error.span)) or ErrorSite(error, lambda span: span)

    @cached_property
    def _objects(self) -> list[Fix] | str:
        from derive.coe.fixes.narrowing import narrowed

        if not self._checker.afford(self._checker.size):
            return []
        outcome = narrowed(self._checker)
        return outcome if isinstance(outcome, str) else [outcome]

    def _complete(self, fix: Fix, error: Diagnostic) -> Fix | ErrorSite | None:
        """The fix with all that it needs, or what stops it, or None if that cannot be told."""
        edits = list(fix.edits)
        for _ in range(_FOLLOW_UPS):
            if not all(self._is_open(edit.span) for edit in edits):
                return None
            sites = self._checker.left_by(edits, key_of(error))
            if not sites:
                return None if sites is None else replace(fix, edits=tuple(edits))
            more: list[Edit] = []
            for site in sites:
                is_alike = site.error.code == error.code in ("modifier", "linearity")
                further = next(candidates(self._checker, site), None) if is_alike else None
                if further is None or not set(further.edits).isdisjoint(edits):
                    return site
                more += (edit for edit in further.edits if edit not in more)
            edits += more
            if touch([edit for edit in edits if edit.span.start < edit.span.end]):
                return sites[0]
        return None

    def _with_failed_attempt(self, error: Diagnostic, fix: Fix, site: ErrorSite) -> Diagnostic:
        line, _ = self._checker.source.position(site.key[1])
        attempt = fix.title.partition(": ")[0].removesuffix(", if it is meant to")
        if near := suggestion_in(error):
            attempt, error = f"write `{near}`", replace(error, help="")
        note = f"it does not help to {attempt}: then, on line {line}, {site.error.message}"
        return replace(error, notes=(*error.notes, note))
