"""Evaluation contexts, as linked frames that successive configurations share."""

from typing import TypeAlias

from msgspec import Struct

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type


class Frame(Struct, frozen=True, eq=False):
    """`term` with a hole for its subterm at `index`."""

    term: s.Term
    index: int
    outer: "Frame | None"

    def fill(self, e: s.Term) -> s.Term:
        parts = s.subterms(self.term)
        return s.with_subterms(self.term, (*parts[: self.index], e, *parts[self.index + 1 :]))

    @property
    def check(self) -> Type | None:
        return self.term.type if isinstance(self.term, s.Checked) else None


# The term in focus, and its evaluation context.
Focus: TypeAlias = tuple[s.Term, Frame | None]


def is_value(e: s.Term) -> bool:
    e = s.unchecked(e)
    return e.held is None if isinstance(e, s.Var) else isinstance(e, s.Value)


def refocus(e: s.Term, frame: Frame | None) -> Focus:
    """The next redex of `frame`[e] and its context, or else the final value and None."""
    e, frame = focus = innermost(e, frame)
    if isinstance(e, s.Jump):  # the redex is all that it leaves
        while frame:
            e, frame = frame.fill(e), frame.outer
            if isinstance(e, s.ReturnFrame):
                return e, frame
    return focus


def innermost(e: s.Term, frame: Frame | None) -> Focus:
    """The first term of `frame`[e] that is no value and has nothing left to evaluate in it."""
    while True:
        while isinstance(e, s.Checked):
            # A check that is made already, just outside, is dropped, so tail calls pile none up.
            frame, e = frame if _is_checked(frame, e.type) else Frame(e, 0, frame), e.term
        while frame and is_value(e):
            e, frame = frame.fill(e), frame.outer
        if is_value(e):
            return e, None
        operands = _evaluated_first(e)
        index = next((i for i, part in enumerate(operands) if not is_value(part)), None)
        if index is None:
            return e, frame
        frame, e = Frame(e, index, frame), operands[index]


def holder_of(x: s.Var, frame: Frame | None) -> s.Held:
    """The block that holds the value of `x`."""
    while frame and not _holds(frame, x):
        frame = frame.outer
    assert frame and isinstance(frame.term, s.Held)
    return frame.term


def with_value(x: s.Var, value: s.Value, frame: Frame | None) -> Frame:
    """The context `frame`, with `value` in the block that holds `x`."""
    inside = []
    while frame and not _holds(frame, x):
        inside.append(frame)
        frame = frame.outer
    assert frame and isinstance(frame.term, s.Held)
    frame = Frame(s.with_subterms(frame.term, (value, frame.term.body)), 1, frame.outer)
    for inner in reversed(inside):
        frame = Frame(inner.term, inner.index, frame)
    return frame


def _holds(frame: Frame, x: s.Var) -> bool:
    return isinstance(frame.term, s.Held) and frame.index == 1 and s.declared(frame.term) == x.name


def _is_checked(frame: Frame | None, t: Type) -> bool:
    while frame and frame.check:
        if frame.check == t:
            return True
        frame = frame.outer
    return False


def _evaluated_first(e: s.Term) -> tuple[s.Term, ...]:
    short_circuits = isinstance(e, s.Op) and e.operator in ("&&", "||")
    return s.subterms(e)[: 1 if short_circuits else s.construct_of(e).evaluated]
