"""Chooses fixes that can be made together, in one round of `derive fix`."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from itertools import pairwise

from msgspec import Struct

from derive.core.edits import in_order
from derive.core.errors import Diagnostic, Edit


class Round(Struct, frozen=True):
    """The errors to fix next, whose fixes do not overlap. If there are none, what is `left`."""

    fixed: tuple[Diagnostic, ...]
    left: tuple[Diagnostic, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()


def edits_of(errors: Iterable[Diagnostic]) -> list[Edit]:
    """The edits of these errors' fixes. A fix that several errors share is made once."""
    fixes = dict.fromkeys(error.fix.edits for error in errors if error.fix)
    return [edit for edits in fixes for edit in edits]


def touch(edits: Iterable[Edit]) -> bool:
    """Whether any two of the edits overlap."""
    return any(b.span.start < a.span.end for a, b in pairwise(in_order(edits)))


def apart(errors: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The errors that have a safe fix, but for any whose fix overlaps an earlier one."""
    taken: list[tuple[int, int]] = []
    verdicts: dict[tuple[Edit, ...], bool] = {}

    def is_free(span: tuple[int, int]) -> bool:
        index = bisect_left(taken, span)
        near = taken[max(0, index - 1) : index + 1]
        return not any(
            other == span or (other[0] < span[1] and span[0] < other[1]) for other in near
        )

    chosen = []
    for error in errors:
        if error.fix is None or not error.fix.safe:
            continue
        edits = error.fix.edits
        if edits not in verdicts:
            spans = [(edit.span.start, edit.span.end) for edit in edits]
            verdicts[edits] = all(map(is_free, spans))
            for span in spans if verdicts[edits] else ():
                insort(taken, span)
        if verdicts[edits]:
            chosen.append(error)
    return chosen
