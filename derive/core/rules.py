"""Typing rules that an author has stated, and what an audit says of them."""

from collections.abc import Hashable, Mapping
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.errors import Span
from derive.core.source import Source

RuleStatus: TypeAlias = Literal["same", "different", "unsound", "unread", "foreign"]
Guarantee: TypeAlias = Literal["sharing", "immutability", "capsule"]


class Formula(Struct, frozen=True):
    """A premise, a conclusion or a side condition, as text in the notation of `.drv` files."""

    text: str
    span: Span


class StatedRule(Struct, frozen=True, eq=False):
    """A rule as a `.rules` file or a manuscript states it, before it is interpreted."""

    name: str  # in lower case and without brackets, such as `t-block`
    premises: tuple[Formula, ...]
    conclusion: Formula
    conditions: tuple[Formula, ...]
    source: Source
    span: Span  # its start gives the rule's line
    system: str | None = None  # None if the rule's notation is to show it
    order: int = 0  # its position in the document, to find the statement nearest to a derivation
    figure: Hashable = None  # equal for the rules that are displayed together
    problem: str = ""  # why the reader could not make out all of it


class ChangedRules(Struct, frozen=True, eq=False):
    """Rules that replace ours in one system. A calculus adds the means to apply them."""

    system: str
    origin: str  # the name of the file that states them
    stated: Mapping[str, StatedRule]  # by name: only those that differ from ours

    @property
    def notice(self) -> str:
        """The sentence that every view shows."""
        if not self.stated:
            return f"rules from {self.origin}: none differs from the system {self.system}"
        return f"changed rules, from {self.origin}: {', '.join(self.stated)}"


class Counterexample(Struct, frozen=True):
    """A program that changed rules accept, and whose run breaks a guarantee."""

    breaks: Guarantee
    program: str  # a `.coe` file
    rules: str  # a `.rules` file, under which it is accepted


class RuleFinding(Struct, frozen=True, eq=False):
    """How a stated rule compares with ours."""

    rule: StatedRule
    status: RuleStatus
    message: str  # one sentence
    span: Span  # of the rule, or of the part that could not be read
    system: str | None = None  # that it was compared with
    details: tuple[str, ...] = ()  # paragraphs; one with line breaks is to be shown verbatim
    counterexample: Counterexample | None = None
