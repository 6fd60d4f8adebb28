"""The calculation of a conclusion's context, written out with the premises' contexts in it.

The kernel returns only the result of a rule. To learn the scalar by which a rule multiplies each
premise, we put a probe variable into that premise, apply the rule, and see where the probe ends up.
So this file knows no rule, and the text that it writes is valid input that has the right value.
"""

from collections.abc import Sequence
from itertools import count
from typing import Any

from derive.audit import kernel as k
from derive.written.lexer import link_text
from derive.written.logic import Logic
from derive.written.statements import Scalar, Statement, Typed


def calculation(
    logic: Logic[Any, Any],
    rule: str,
    claim: k.Judgement[Any, Any],
    premises: Sequence[Statement[Any]],
) -> str | None:
    """None if the rule does not combine its premises' contexts by sums and products."""
    if not premises or not claim.term.is_expression or logic.rules.table[rule].effect == "shares":
        return None
    try:
        if isinstance(logic.rules, k.Lambda):
            return _graded(logic, rule, claim, premises)
        return _Linked(logic, rule, claim, premises).text()
    except k.Unmet:
        return None


def _judgement(premise: Statement[Any], context: k.Entries[Any, Any]) -> k.Judgement[Any, Any]:
    assert premise.typed
    return k.Judgement(context, premise.term, premise.typed.type, premise.stored)


def _product(scalar: str | None, entries: Sequence[str]) -> str:
    context = f"({', '.join(entries)})" if entries else "∅"
    return f"{scalar} × {context}" if scalar and entries else context


def _graded(
    logic: Logic[Any, Any], rule: str, claim: k.L, premises: Sequence[Statement[Any]]
) -> str:
    probed = [_judgement(p, {str(i): (logic.nothing, "1")}) for i, p in enumerate(premises)]
    result = logic.rules.apply(rule, claim, probed).context
    operands = []
    for i, premise in enumerate(premises):
        entries = premise.context.entries.items()
        kept = [logic.entry_text(x, e.scalar, e.typed) for x, e in entries if x != claim.term.bound]
        scalar = result[str(i)][1]
        operands.append(_product(None if len(premises) == 1 or not i else scalar, kept))
    return " + ".join(operands)


class _Linked:
    """For sharing coeffects. The links of different premises get different names."""

    def __init__(
        self,
        logic: Logic[k.Type, int],
        rule: str,
        claim: k.J,
        premises: Sequence[Statement[k.Type]],
    ) -> None:
        self._logic, self._rule, self._claim, self._premises = logic, rule, claim, premises
        self._contexts = [logic.closed(premise.context) for premise in premises]
        self._names = {k.RES: "res"}  # of the classes of the result

    def text(self) -> str:
        last, bound = len(self._premises) - 1, self._claim.term.bound
        # Each premise gets variables of its own, so that closure joins nothing.
        apart = [
            {x if (i, x) == (last, bound) else f"{i} {x}": entry for x, entry in context.items()}
            for i, context in enumerate(self._contexts)
        ]
        probed = [{**context, str(i): (k.INT, k.RES)} for i, context in enumerate(apart)]
        if self._logic.rules.table[self._rule].effect == "promotes":
            entries = self._entries(0, apart[0])
            return _product(None, entries) + "[σ]" * (self._rule == "t-prom")
        result = self._apply(probed)
        operands = [self._entries(i, result) for i in range(last + 1)]
        text = ""
        for i, entries in enumerate(operands):
            link = result[str(i)][1]
            scalar = f"{{{link_text(self._name(link))}}}" if link != k.RES and entries else None
            if bound and i < last and entries:  # the rule always has a scalar there
                scalar = scalar or "{res}"
            text += self._sign(i) + _product(scalar, entries)
        own = [self._entry(x, t, link) for x, (t, link) in result.items() if not x[0].isdigit()]
        return f"{_product(None, own)}{self._sum}{text}" if own else text

    def _apply(self, contexts: Sequence[k.Context]) -> k.Context:
        premises = [_judgement(*pair) for pair in zip(self._premises, contexts, strict=True)]
        return self._logic.rules.apply(self._rule, self._claim, premises).context

    def _entries(self, i: int, result: k.Context) -> list[str]:
        """Those of a premise, less the variable that the term binds."""
        entries = []
        for x, (t, link) in self._contexts[i].items():
            if f"{i} {x}" in result:
                written = self._premises[i].context.entries[x].scalar
                link = result[f"{i} {x}"][1] if link != k.RES else link
                entries.append(self._entry(x, t, link, written.members if written else ()))
        return entries

    def _entry(self, x: str, t: k.Type, link: int, wished: Sequence[str] = ()) -> str:
        return self._logic.entry_text(x, Scalar((self._name(link, wished),)), Typed(t, "σ"))

    def _name(self, link: int, wished: Sequence[str] = ()) -> str:
        if link not in self._names:
            taken = set(self._names.values())
            fresh = (name for n in count(1) if (name := f"l{n}") not in taken)
            self._names[link] = next((n for n in wished if n not in taken), None) or next(fresh)
        return self._names[link]

    @property
    def _sum(self) -> str:
        return " ⊕ " if self._logic.rules.has_modifiers else " + "

    def _sign(self, i: int) -> str:
        """What stands before a premise: + if it may use a capsule that the one before it uses."""
        if not i:
            return ""
        capsule = {"0": (k.Type("", "caps"), k.RES)}
        try:
            self._apply([capsule if n in (i - 1, i) else {} for n in range(len(self._premises))])
        except k.Unmet:
            return self._sum
        return " + "
