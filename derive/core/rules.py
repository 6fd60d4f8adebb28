"""Typing rules that an author has stated, which may replace ours."""

from collections.abc import Collection, Hashable, Mapping
from typing import Protocol

from msgspec import Struct

from derive.core.errors import Span
from derive.core.source import Source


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


class RulesInForce(Protocol):
    """The stated rules that apply at one place in a manuscript."""

    @property
    def system(self) -> str | None:
        """The system of a derivation that does not show its own, if the rules suggest one."""

    @property
    def foreign(self) -> Collection[str]:
        """The names of the stated typing rules that we have no counterpart for."""

    def changes(self, system: str) -> ChangedRules | None:
        """None if the system's rules are ours."""
