"""What `why` answers."""

from msgspec import Struct

from derive.core.errors import Span
from derive.core.json import Json
from derive.core.report import Address
from derive.core.source import Source


class ChainStep(Struct, frozen=True):
    """One use of a rule, which links `start` to `stop`, or else `is_cut`.

    The steps that follow a call's at a greater `depth` are in the body of the method called.
    """

    address: Address
    rule: str
    span: Span
    depth: int
    text: str
    start: str
    stop: str
    is_cut: bool = False

    def to_json(self, source: Source) -> Json:
        line, column = source.position(self.span.start)
        place = {"node": str(self.address), "rule": self.rule, "line": line, "column": column}
        ends = {"from": self.start, "to": self.stop, "depth": self.depth, "cut": self.is_cut}
        return place | ends | {"text": self.text}


class Answer(Struct, frozen=True):
    """If they share, `hops` is a chain from `a` to `b` with the fewest steps at depth 0.

    If not, `broken` is the nearest thing to one, and `cut` the step at which it breaks.
    """

    a: str
    b: str
    method: str | None
    shares: bool
    summary: str
    hops: tuple[ChainStep, ...] = ()
    cut: ChainStep | None = None
    broken: tuple[ChainStep, ...] = ()
    notes: tuple[str, ...] = ()
    is_certain: bool = True  # or else no chain is known, but a failed step may hide one

    def to_json(self, source: Source) -> Json:
        """The object that `derive why --json` prints."""
        return {
            "file": source.name,
            "method": self.method,
            "a": self.a,
            "b": self.b,
            "shares": self.shares,
            "certain": self.is_certain,
            "summary": self.summary,
            "hops": [step.to_json(source) for step in self.hops],
            "cut": self.cut.to_json(source) if self.cut else None,
            "broken": [step.to_json(source) for step in self.broken],
            "notes": list(self.notes),
        }
