"""The lines of an unfinished derivation: what each still needs, and the edits that supply it."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Literal, TypeAlias

from derive.audit import kernel as k
from derive.core.errors import Edit, Span
from derive.written.findings import Wording
from derive.written.outcomes import HOLE, Outcome
from derive.written.statements import Entry, Gamma, Statement, Typed

Need: TypeAlias = Literal["rule", "context", "type", "correction"]
Row: TypeAlias = tuple[int, str]  # a new line, and its depth above the step that it is added to

_INDENT = "  "
_BY = "   by "
_REST_OF_LINE = re.compile(r"(?://[^\n]*|/\*.*?\*/|[^\n])*", re.DOTALL)  # a comment may go on
_NOT_ITS_RULE = (k.errors.UnknownRule, k.errors.WrongSubject, k.errors.WrongPremiseCount)


class ProofStep:
    """One line, with what the audit made of it. Its `offset` outlasts any move made at it."""

    def __init__(
        self, wording: Wording[Any, Any], outcome: Outcome[Any, Any], parent: "ProofStep | None"
    ) -> None:
        self.wording, self.logic, self.outcome, self.parent = (
            wording,
            wording.logic,
            outcome,
            parent,
        )
        self.premises: list[ProofStep] = []
        self.span = outcome.line.text.span
        self.offset = self.span.start
        self._text = outcome.line.text.source.text
        self.rule = outcome.read.rule.strip(HOLE)
        self.is_placeholder = outcome.line.text.text == HOLE  # it stands for a whole premise
        self.is_read = isinstance(outcome.read.statement, Statement) and not self.is_placeholder

    @property
    def statement(self) -> Statement[Any]:
        return self.outcome.statement

    @property
    def root(self) -> "ProofStep":
        step = self
        while step.parent:
            step = step.parent
        return step

    def walk(self) -> "Iterator[ProofStep]":
        """The subtree, in pre-order."""
        todo = [self]
        while todo:
            yield (step := todo.pop())
            todo += reversed(step.premises)

    @property
    def has_holes(self) -> bool:
        """In its judgement. A system with no coeffects has none to fill in."""
        return not self.is_read or self.statement.has_holes

    @property
    def is_ready(self) -> bool:
        """Whether the judgements of its premises are known, so that the kernel can judge it."""
        return not any(premise.has_holes for premise in self.premises)

    @cached_property
    def need(self) -> Need | None:
        """What is to be done here, now or once it `is_ready`."""
        if not self.is_read:
            return None
        if self.outcome.read.rule == HOLE or (not self.rule and self.has_holes):
            return "rule"
        if self.has_holes:
            if self.outcome.mistake and isinstance(self.outcome.mistake.unmet, _NOT_ITS_RULE):
                return "rule"  # no filling would help
            return "type" if self.statement.typed is None else "context"
        return "correction" if self.is_ready and not self.holds else None

    @property
    def holds(self) -> bool:
        """Whether some filling of its holes follows from its premises."""
        return any(self.outcome.offers.values())

    @cached_property
    def proof(self) -> k.Proof[Any, Any] | None:
        """Ours, of this line from its written premises: the one that the line below relies on."""
        offers = self.outcome.offers
        below = self.parent.proof if self.parent else None
        taken = (leaf for leaf in _assumptions(below) if leaf in offers) if below else ()
        offer = next(iter(taken), None) or next(iter(offers), None)
        proof = offers[offer] if offer else None
        # Ours drops `res` wherever it can, but not twice: the line below may do that already.
        if proof and self.parent and self.parent.rule == proof.rule and not self.rule:
            is_unlinked = self.logic.rules.table[proof.rule].effect == "unlinks"
            if is_unlinked and self.statement.context.has_holes and proof.premises[0].rule:
                return proof.premises[0]
        return proof

    def judgement(self, most: int) -> str:
        """In full, unless it has more than `most` characters."""
        if not self.is_read:
            return self._text[self.span.start : self.span.end][:most]
        return self.logic.text(self.statement, in_full=self.span.end - self.span.start <= most)

    @property
    def written_context(self) -> str:
        """Its context, with an entry for each variable where one hole stands for several."""
        entries = self._blank_entries() | dict(self.statement.context.entries)
        return self._context_text(Gamma(entries))

    def _blank_entries(self) -> dict[str, Entry[Any]]:
        goal, written = self.outcome.goal, self.statement.context.entries
        assert goal
        free = self.logic.rules.terms.free(goal.term)
        known = {x: Entry(None, e.typed) for x, e in written.items()}
        found = {x: Entry(None, Typed(t, "σ")) for x, t in goal.scope.items() if x in free}
        return known | {x: entry for x, entry in sorted(found.items()) if x not in known}

    def _context_text(self, context: Gamma[Any]) -> str:
        return self.logic.context_text(context, len(context.entries))

    @property
    def signature(self) -> str | None:
        """Of the method that its rule looks up, once its premises say which that is."""
        rules, term = self.logic.rules, self.statement.term
        if not (self.rule and isinstance(rules, k.Objects) and term.kind in ("call", "static")):
            return None
        receiver = self.premises[0] if term.kind == "call" and self.premises else None
        typed = receiver.statement.typed if receiver and receiver.is_read else None
        name = f"{typed.type.name}.{term.labels[0]}" if typed else term.labels[0]
        if name not in rules.methods or not rules.table[self.rule].kinds:
            return None
        method, subject = rules.method(name), rules.terms.make("method", [name])
        spelled = self.logic.spelled(k.Judgement(method.signature, subject, method.returns), ())
        return self.logic.text(spelled, in_full=True).removeprefix("⊢ ")

    # Our answers

    def answer(self, proof: k.Proof[Any, Any], need: Need) -> str:
        """What the proof has for the rule, the type or the context."""
        if need == "rule":
            has_premises = any(premise.is_read for premise in self.premises)
            return self.wording.main_rule(self.outcome, proof)[0] if has_premises else proof.rule
        near = [step.statement for step in (*self.premises, self) if step.is_read]
        spelled = self.logic.spelled(proof.judgement, near)
        if need == "type":
            assert spelled.typed
            return self.logic.grammar.type_text(spelled.typed)
        order = list(self.statement.context.entries)
        entries = spelled.context.entries
        ordered = {x: entries[x] for x in [*order, *entries] if x in entries}
        return self._context_text(Gamma(ordered))

    def rows_above(self, proof: k.Proof[Any, Any]) -> Iterator[Row]:
        """The steps of a proof but for its last."""
        last = self.logic.spelled(proof.judgement, [self.statement])
        todo = [(premise, last, 1) for premise in reversed(proof.premises)]
        while todo:
            proof, below, depth = todo.pop()
            statement = self.logic.spelled(proof.judgement, [below])
            yield depth, self.row(statement, proof.rule)
            todo += ((premise, statement, depth + 1) for premise in reversed(proof.premises))

    # Edits

    def row(self, statement: Statement[Any], rule: str = HOLE) -> str:
        return f"{self.logic.text(statement, in_full=True)}{_BY}{rule}"

    def write(self, need: Need, text: str) -> Edit:
        if need == "rule":
            written = self.outcome.line.rule
            return Edit(written.span, text) if written else _insertion(self.span.end, _BY + text)
        if need == "type":
            return Edit(self.statement.places["type"].span, text)
        turnstile = self.statement.places["turnstile"].span
        return Edit(Span(self.offset, turnstile.start), f"{text} ")

    def add_premises(self, rows: Iterable[Row]) -> Edit:
        """In place of whatever stands above it."""
        lines = (f"\n{self._indent}{_INDENT * depth}{text}" for depth, text in rows)
        deeper = re.compile(rf"(?:(?:\n[ \t]*)*\n{re.escape(self._indent)}[ \t]+\S.*)*")
        above = deeper.match(self._text, self._line_end)
        assert above
        return Edit(Span(*above.span()), "".join(lines))

    def cleared(self) -> list[Edit]:
        """Makes it a goal again. The root keeps its context, which may be part of the exercise."""
        edits = [self.write("rule", HOLE), self.add_premises(())]
        return [*edits, self.blanked()] if self.parent else edits

    def blanked(self) -> Edit:
        """Puts a hole in the place of each coeffect."""
        return self.write("context", self._context_text(Gamma(self._blank_entries())))

    @property
    def comment(self) -> str:
        """What follows it on its line."""
        return self._text[self._end : self._line_end]

    def add_comment(self, text: str) -> Edit:
        return _insertion(self._line_end, f"   // {text}")

    @property
    def _end(self) -> int:
        rule = self.outcome.line.rule
        return rule.span.end if rule else self.span.end

    @property
    def _line_end(self) -> int:
        rest = _REST_OF_LINE.match(self._text, self._end)
        assert rest
        return rest.end()

    @property
    def _indent(self) -> str:
        line = self._text[self._text.rfind("\n", 0, self.offset) + 1 : self.offset]
        return line[: len(line) - len(line.lstrip())]


def steps_of(wording: Wording[Any, Any], outcome: Outcome[Any, Any]) -> ProofStep:
    """The root of a derivation, with every step above it."""
    root = ProofStep(wording, outcome, None)
    todo = [root]
    while todo:
        step = todo.pop()
        step.premises = [ProofStep(wording, each, step) for each in step.outcome.premises if each]
        todo += step.premises
    return root


def _insertion(offset: int, text: str) -> Edit:
    return Edit(Span(offset, offset), text)


def _assumptions(proof: k.Proof[Any, Any]) -> Iterator[k.Proof[Any, Any]]:
    todo = [proof]
    while todo:
        proof = todo.pop()
        yield from () if proof.rule else (proof,)
        todo += proof.premises
