"""Evaluation contexts, as linked frames that successive configurations share."""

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


def is_value(e: s.Term) -> bool:
    return isinstance(s.unchecked(e), s.Value)


def refocus(e: s.Term, frame: Frame | None) -> tuple[s.Term, Frame | None]:
    """The next redex of `frame`[e] and its context, or else the final value and None."""
    while True:
        while isinstance(e, s.Checked):
            # A check that is made already, just outside, is dropped, so tail calls pile none up.
            frame, e = frame if _is_checked(frame, e.type) else Frame(e, 0, frame), e.term
        if isinstance(e, s.Value):
            while frame and is_value(e):
                e, frame = frame.fill(e), frame.outer
            if is_value(e):
                return e, None
        operands = _evaluated_first(e)
        index = next((i for i, part in enumerate(operands) if not is_value(part)), None)
        if index is None:
            return e, frame
        frame, e = Frame(e, index, frame), operands[index]


def _is_checked(frame: Frame | None, t: Type) -> bool:
    while frame and frame.check:
        if frame.check == t:
            return True
        frame = frame.outer
    return False


def _evaluated_first(e: s.Term) -> tuple[s.Term, ...]:
    match e:
        case s.While():
            return ()
        case s.Block() | s.If() | s.Op(operator="&&" | "||"):
            return s.subterms(e)[:1]
    return s.subterms(e)
