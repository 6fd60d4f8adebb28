"""Compares two programs, derivation by derivation."""

from collections import Counter
from collections.abc import Iterator

from derive.api.calculus import Calculus, calculus_of
from derive.core.errors import DeriveError, Diagnostic
from derive.core.report import Report
from derive.diff.changes import Change, ChangeSite, Difference, How
from derive.diff.conclusions import main_changes
from derive.diff.events import event, event_changes, is_event
from derive.diff.pair import Pair
from derive.pretty.quoting import written

_NOT_COMPARED = "with a syntax error, there is no derivation to compare"


def diff(old: Report | None, new: Report | None) -> Difference:
    """The changes of meaning from `old` to `new`. None stands for a file that is not there."""
    for given in filter(None, (old, new)):
        given.require_program("a comparison")
    if old and new and calculus_of(old.system) is not calculus_of(new.system):
        raise DeriveError(f"{old.source.name} and {new.source.name} are in different languages")
    changes = list(_declaration_errors(old, new))
    edited = None
    reports = [report for report in (old, new) if report]
    if reports and all(report.main for report in reports):
        calculus = calculus_of(reports[0].system)
        changes += calculus.declaration_changes(old, new)
        before, after = (dict(report.derivations()) if report else {} for report in (old, new))
        for method in after | before:
            if old and new and method in before and method in after:
                pair = Pair(old, new, method, calculus.describe)
                changes += _fewest(calculus, pair)
                edited = edited or _first_edit(pair)
            elif report := (new if method in after else old):
                changes += _alone(report, method, is_new=method in after)
    return Difference(old, new, (*_verdicts(old, new, changes), *changes), edited)


def _verdicts(old: Report | None, new: Report | None, changes: list[Change]) -> Iterator[Change]:
    before, after = (r and ("well typed" if r.ok else "refused") for r in (old, new))
    if before != after:
        how: How = "changed" if old and new else "added" if new else "removed"
        text = f"was {before}, is now {after}" if old and new else str(before or after)
        yield Change("verdict", how, None, text, *_first_failure(old, new, changes))
    if old and new and old.main and new.main and old.system != new.system:
        yield Change("system", "changed", None, f"{old.system} becomes {new.system}", None, None)


def _first_failure(
    old: Report | None, new: Report | None, changes: list[Change]
) -> tuple[ChangeSite | None, ChangeSite | None]:
    is_new = new is not None and not new.ok
    refused = new if is_new else old
    if refused is None or refused.ok:
        return None, None
    span = refused.errors[0].span
    address = next((a for a, n in refused.failures() if n.failure and n.failure.span == span), None)
    for change in changes:
        place = change.new if is_new else change.old
        is_there = place and (place.address == address if address else place.span == span)
        if is_there and change.kind in ("error", "promotion"):
            return change.old, change.new
    return None, None


def _fewest(calculus: Calculus, pair: Pair) -> list[Change]:
    """A renaming may give one variable the name that another had."""
    changes = _compared(calculus, pair)
    old, new = (pair.method and root.signature.names for root in pair.roots)
    if changes and (old != new or pair.alignment.differs_only_in_names()):
        renamed = _compared(
            calculus, Pair(pair.old, pair.new, pair.method, calculus.describe, is_renaming=True)
        )
        return min(changes, renamed, key=len)
    return changes


def _compared(calculus: Calculus, pair: Pair) -> list[Change]:
    """Signatures first, and then the rest in the order of the source."""
    found = [*(() if pair.method else main_changes(pair)), *calculus.changes(pair)]
    inner = [*(change for change in found if change.kind != "signature"), *event_changes(pair)]
    inner.sort(key=lambda change: change.new.span.start if change.new else 0)
    return [*(change for change in found if change.kind == "signature"), *inner]


def _first_edit(pair: Pair) -> tuple[ChangeSite, ChangeSite] | None:
    alignment = pair.alignment
    if alignment.old.digest == alignment.new.digest:
        return None
    return pair.places(alignment.parting(alignment.new) or alignment.new)


def _alone(report: Report, method: str | None, *, is_new: bool) -> Iterator[Change]:
    """For a derivation that only one version has."""
    root = report.select(method).root
    places = ChangeSite.of_node(method, 1, root).alone(is_new=is_new)
    text = f"`{method or 'main'} : {written(root)}`"
    yield Change("signature", "added" if is_new else "removed", method, text, *places)
    for number, node in enumerate(root.walk(), 1):
        if is_event(node):
            yield event(method, number, node, is_new=is_new)


def _declaration_errors(old: Report | None, new: Report | None) -> Iterator[Change]:
    """Those that no node has. A syntax error always counts, since it hides everything else."""
    before, after = _without_node(old), _without_node(new)
    if old and new and old.main is None and new.main is None:
        places = ChangeSite(before[0].span), ChangeSite(after[0].span)
        yield Change("error", "changed", None, "both have a syntax error", *places, _NOT_COMPARED)
        return
    common = Counter(e.message for e in before) & Counter(e.message for e in after)
    for errors, is_new in ((after, True), (before, False)):
        how: How = "added" if is_new else "removed"
        excused = common.copy()
        for error in errors:
            excused[error.message] -= 1
            if excused[error.message] < 0:
                there, here = ChangeSite(error.span).alone(is_new=is_new)
                cause = _NOT_COMPARED if error.code == "syntax" else ""
                yield Change("error", how, None, error.message, there, here, cause)


def _without_node(report: Report | None) -> list[Diagnostic]:
    if report is None:
        return []
    failed = {(n.failure.span, n.failure.message) for _, n in report.failures() if n.failure}
    return [error for error in report.errors if (error.span, error.message) not in failed]
