"""Gives each error of a report a mend that has been tried, or says what stands in its way."""

from collections.abc import Callable, Sequence
from functools import cached_property

from msgspec.structs import replace

from derive.coe.fixes.candidates import candidates
from derive.coe.fixes.trials import Fault, Trials, key_of
from derive.coe.typing.diagnostics import suggestion_in
from derive.core.errors import Diagnostic, Edit, Fix, Span
from derive.core.rounds import apart, edits_of, touch

_AT_ONCE = 300
_FOLLOW_UPS = 12  # one mend may need others of its kind, as a read method needs read callees


class Adviser:
    """`is_open` tells whether an edit is one that a trial can judge."""

    def __init__(self, trials: Trials, is_open: Callable[[Span], bool] = lambda _: True) -> None:
        self._trials, self._is_open = trials, is_open
        self._faults = trials.faults()

    def advise(self, error: Diagnostic, others: Sequence[Fix] = ()) -> Diagnostic:
        """`others` are candidates from elsewhere."""
        if self._trials.allowance < 25:
            return error
        if error.message == "there is no class `Object`":
            if isinstance(self._objects, str):
                return replace(error, notes=(*error.notes, self._objects))
            others = self._objects
        # Where the meaning is known, a guess at it would mislead.
        own = (m for m in candidates(self._trials, self._fault(error)) if m.safe or not others)
        first: tuple[Fix, Fault] | None = None
        for fix in (*own, *others):
            outcome = self._complete(fix, error)
            if isinstance(outcome, Fix):
                return replace(error, fix=outcome, help=outcome.title)
            if outcome and first is None:
                first = fix, outcome
        return self._obstructed(error, *first) if first else error

    def at_once(self, errors: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Many errors with their likeliest mends, if one trial shows that these all work."""
        likeliest = []
        for error in errors[:_AT_ONCE]:
            fix = next(candidates(self._trials, self._fault(error)), None)
            if fix and all(self._is_open(edit.span) for edit in fix.edits):
                likeliest.append(replace(error, fix=fix, help=fix.title))
        return batch if self.work(batch := apart(likeliest)) else []

    def work(self, errors: Sequence[Diagnostic]) -> bool:
        """Whether their mends work together."""
        return bool(errors) and self._trials.left_by(edits_of(errors), *map(key_of, errors)) == []

    def _fault(self, error: Diagnostic) -> Fault:
        return self._faults.get((error.code, error.span)) or Fault(error, lambda span: span)

    @cached_property
    def _objects(self) -> list[Fix] | str:
        from derive.coe.fixes.objects import narrowed

        if not self._trials.afford(self._trials.size):
            return []
        outcome = narrowed(self._trials)
        return outcome if isinstance(outcome, str) else [outcome]

    def _complete(self, fix: Fix, error: Diagnostic) -> Fix | Fault | None:
        """The mend with all that it needs, or what stops it, or None if that cannot be told."""
        edits = list(fix.edits)
        for _ in range(_FOLLOW_UPS):
            if not all(self._is_open(edit.span) for edit in edits):
                return None
            faults = self._trials.left_by(edits, key_of(error))
            if not faults:
                return None if faults is None else replace(fix, edits=tuple(edits))
            more: list[Edit] = []
            for fault in faults:
                is_alike = fault.error.code == error.code in ("modifier", "linearity")
                further = next(candidates(self._trials, fault), None) if is_alike else None
                if further is None or not set(further.edits).isdisjoint(edits):
                    return fault
                more += (edit for edit in further.edits if edit not in more)
            edits += more
            if touch([edit for edit in edits if edit.span.start < edit.span.end]):
                return faults[0]
        return None

    def _obstructed(self, error: Diagnostic, fix: Fix, fault: Fault) -> Diagnostic:
        line, _ = self._trials.source.position(fault.key[1])
        attempt = fix.title.partition(": ")[0].removesuffix(", if it is meant to")
        if near := suggestion_in(error):
            attempt, error = f"write `{near}`", replace(error, help="")
        note = f"it does not help to {attempt}: then, on line {line}, {fault.error.message}"
        return replace(error, notes=(*error.notes, note))
