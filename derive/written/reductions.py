"""Follows a run from the left side of a written reduction, to see whether it meets the right."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeAlias, TypeVar

from derive.core.errors import LimitError, count
from derive.support import limits
from derive.written.document import WrittenStep
from derive.written.rulings import Ruling

V = TypeVar("V")
# A step's rule, and a function for the configuration that it reaches.
Reached: TypeAlias = tuple[str, Callable[[], V]]

SHOWN = 300  # characters of a term or a memory, in a finding
_LOOKING = 50  # further steps in which we look for a right side that came too soon
_COMPARED = 2_000  # configurations, each of which costs its size


def follow(
    left: V,
    steps: Iterable[Reached[V]],
    is_wanted: Callable[[V], bool],
    text: Callable[[V], str],
    arrow: WrittenStep,
    rules: Collection[str],
) -> Ruling:
    """`rules` has the names of the computational rules: any other on the arrow says nothing."""
    wanted, last, taken, due = arrow.steps, left, 0, None
    if wanted == 0:
        if is_wanted(left):
            return Ruling("valid", "it names the same thing as before")
        return Ruling("invalid", "this run has given that name to something else")
    if wanted is None and arrow.may_stay and is_wanted(left):
        return Ruling("valid", "its sides are the same")
    most = _COMPARED if wanted is None else min(wanted, limits.STEPS) + _LOOKING
    try:
        for taken, (rule, reached) in enumerate(steps, 1):
            if taken > most:
                break
            if wanted and wanted - taken > _LOOKING:
                continue
            last = reached()
            due = last if taken == wanted else due
            if not is_wanted(last):
                continue
            if wanted in (None, taken):
                return _named_rightly(arrow.rule, rule, taken, rules)
            if wanted and taken > wanted:
                message = f"this takes {count(taken, 'step')}, and not {wanted:,}"
                return _wrong(message, wanted, text(due or last), "write `→*` for several steps")
    except LimitError as error:
        return Ruling("unread", str(error))
    if due is not None and wanted:
        return _wrong("the left side does not reduce to the right one", wanted, text(due))
    if taken > most:
        return Ruling("unread", f"we did not meet the right side in {most:,} steps, and gave up")
    if not taken:
        return Ruling("invalid", "the left side takes no step: it is a value, or it is stuck")
    return _wrong("the run ends, and never meets the right side", taken, text(last))


def _named_rightly(written: str, rule: str, taken: int, rules: Collection[str]) -> Ruling:
    name = written.casefold()
    if name in rules and name != rule.casefold():
        return Ruling("invalid", f"this step is by the rule {rule}, and not by {written}")
    return Ruling("valid", f"it reduces so, in {count(taken, 'step')}")


def _wrong(message: str, steps: int, reached: str, help: str = "") -> Ruling:
    return Ruling("invalid", message, (f"after {count(steps, 'step')} we reach  {reached}",), help)
