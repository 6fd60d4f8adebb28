"""A rule that can be applied, whether it is one of ours or an author's."""

import re
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Final

from derive.coe.rulebook import BOOKS
from derive.coe.rules.contexts import Obstacle
from derive.coe.rules.lexer import Malformed
from derive.coe.rules.parser import ParsedRule, parse
from derive.coe.rules.schema import Schema
from derive.coe.rules.statement import RuleTokens, TermShape
from derive.core.errors import Span, nearest
from derive.core.rules import Formula, StatedRule
from derive.core.source import Source
from derive.pretty.doc import Form
from derive.pretty.template import line_of, typing_rules

UNLINKING: Final = ("t-imm", "t-prim")  # each system with links has one of these

# What a rule for memories, objects or methods has, and none for expressions.
_NO_EXPRESSION: Final = re.compile(r"μ|⊩|mbody|\]\^")
_MOST_ARGUMENTS: Final = 3  # with which a rule is tried, to find its faults


class InterpretedRule:
    """A statement of one of a system's rules for expressions. Its methods may raise `Malformed`."""

    def __init__(self, name: str, tokens: RuleTokens, system: str) -> None:
        self.name, self.tokens, self.system = name, tokens, system
        self._parsed: dict[int, ParsedRule] = {}

    @property
    def stated(self) -> StatedRule:
        return self.tokens.stated

    @property
    def ours(self) -> "InterpretedRule":
        return our_rules(self.system)[self.name]

    @cached_property
    def shape(self) -> TermShape:
        return TermShape(self.tokens) if self is self.ours else self.ours.shape

    @property
    def is_structural(self) -> bool:
        """Whether its premise is about the same expression as its conclusion."""
        ours = self.ours.tokens
        return [premise.term for premise in ours.premises] == [ours.conclusion.term]

    def schema(self, subterms: int) -> Schema:
        return self._parse(subterms).schema

    def schemas(self) -> list[Schema]:
        """For each small number of subterms. All the faults of a statement show in these."""
        most = _MOST_ARGUMENTS if self.shape.has_arguments else 0
        return [self.schema(self.shape.fixed + n) for n in range(most + 1)]

    def _parse(self, subterms: int) -> ParsedRule:
        if subterms not in self._parsed:
            self._parsed[subterms] = parse(self.tokens, self.shape, self.system, subterms)
        return self._parsed[subterms]

    def explain(self, obstacle: Obstacle, subterms: int) -> str:
        """Why it does not apply, as a clause."""
        x = f"`{obstacle.name}`"
        match obstacle.reason:
            case "lookup":
                return f"it is not stated for a {obstacle.name} of the type `{obstacle.found}`"
            case "premise":
                which = "its premise" if subterms == 1 else f"premise {(obstacle.premise or 0) + 1}"
                if obstacle.needed is None:
                    return f"{which} may not have the type `{obstacle.found}`"
                return f"{which} must have the type `{obstacle.needed}`, not `{obstacle.found}`"
            case "condition":
                text = self._parse(subterms).conditions[obstacle.condition]
                return f"its side condition `{text}` fails" + f" for {x}" * bool(obstacle.name)
            case "linearity":
                return f"{x} is caps or sealed, and is on both sides of ⊕"
            case "sum":
                return f"{x} has different types in the contexts that it sums"
            case "seal":
                return f"{x} is read and is linked to the result, so it cannot be sealed"
            case "undefined":
                return "the type of its conclusion is undefined"
            case "goal":
                return "it cannot give that type"


def interpreted(stated: StatedRule, system: str, name: str = "") -> InterpretedRule:
    """`stated` as the system's rule of its own name, or of `name`. Raises `Malformed`."""
    name, ours = name or stated.name, our_rules(system)
    if stated.problem:
        raise Malformed(stated.problem, stated.conclusion.span)
    if name not in ours:
        near = nearest(name, ours)
        hint = f"; did you mean {near}?" if near else ""
        raise Malformed(f"the system {system} has no such rule for expressions{hint}", stated.span)
    rule = InterpretedRule(name, RuleTokens(stated), system)
    rule.schemas()
    return rule


@cache
def our_rules(system: str) -> Mapping[str, InterpretedRule]:
    """The rules for expressions, read from the very text that `derive rules` prints."""
    source, span = Source("", system), Span(0, 0)

    def formulas(*forms: Form) -> tuple[Formula, ...]:
        return tuple(Formula(line_of(form), span) for form in forms)

    rules = {}
    for rule in typing_rules(BOOKS[system]):
        premises, conditions = formulas(*rule.premises), formulas(*rule.conditions)
        (conclusion,) = formulas(rule.conclusion)
        if not any(_NO_EXPRESSION.search(f.text) for f in (*premises, conclusion, *conditions)):
            stated = StatedRule(rule.name, premises, conclusion, conditions, source, span, system)
            rules[rule.name] = InterpretedRule(rule.name, RuleTokens(stated), system)
    return rules
