"""The four systems of the Java-like calculus, and the conditions that a memory puts on a step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace

from derive.audit.kernel.added_rules import ADDED_RULES
from derive.audit.kernel.constructs import KINDS
from derive.audit.kernel.contexts import Context, J, joined, oversharing
from derive.audit.kernel.declarations import EVERY_SYSTEM, Declarations
from derive.audit.kernel.errors import (
    NotSharedInMemory,
    SealedClassUsedTwice,
    Unmet,
    WrongLinks,
    WrongTurnstile,
    WrongType,
)
from derive.audit.kernel.modifiers import ANY, DROPPED, NO_TYPE, SEAL, VOID, Type
from derive.audit.kernel.paper_rules import PAPER_RULES
from derive.audit.kernel.proofs import KernelRule, Proof, Rules
from derive.audit.kernel.terms import Place, Term, Terms, places

OBJECT_RULES = PAPER_RULES | ADDED_RULES
SYSTEMS = {
    system: {name: row for name, row in OBJECT_RULES.items() if system in row.systems}
    for system in EVERY_SYSTEM
}


class Objects(Declarations, Rules[Type, int]):
    """One system of the Java-like calculus, with one class table."""

    def __init__(self, system: str, terms: Terms, fields: dict[str, dict[str, Type]]) -> None:
        super().__init__(system, terms, fields)
        self.table = SYSTEMS[system]

    def with_changed(self, rows: Iterable[KernelRule]) -> Objects:
        """A system with these rows in place of those of their names. The kernel does not vouch for
        them: their origin is "changed", and no certificate is checked by such a system."""
        changed = copy(self)
        changed.table = {**self.table, **{row.name: replace(row, origin="changed") for row in rows}}
        return changed

    def judged_parts(self, term: Term) -> Sequence[Term]:
        return (self.method(term.labels[0]).body,) if term.kind == "method" else term.parts

    def places(self, term: Term, place: Place) -> list[Place]:
        """The place of each part of the term, or of its body if it is a method."""
        if term.kind != "method":
            return places(term, place)
        is_void = self.method(term.labels[0]).returns == VOID
        return [Place("discarded" if is_void else "used", is_tail=True)]

    def premise_types(
        self, rule: str, term: Term, found: Sequence[Type], claimed: Type = NO_TYPE
    ) -> Sequence[Type]:
        """What the rule asks of premises that have the types `found`: a type, ANY or DROPPED.

        `claimed` is the type of the variable that the term assigns, or else of the term.
        """
        needs = self.table[rule].premise_types
        return needs(self, term, found, claimed) if needs else [ANY] * len(found)

    def check_premises(self, row: KernelRule, claim: J, premises: Sequence[J]) -> None:
        if self.has_modifiers:
            self.check_turnstiles(row, claim, premises)
        if row.premise_types:
            found = [premise.type for premise in premises]
            needed = row.premise_types(self, claim.term, found, claimed_type(claim))
            for i, (t, u) in enumerate(zip(found, needed, strict=True)):
                if u not in (t, ANY, DROPPED):
                    raise WrongType(t, u, premise=i)

    def check_turnstiles(self, row: KernelRule, claim: J, premises: Sequence[J]) -> None:
        """⊩ is for the values in an object. The object itself may have either turnstile."""
        is_object = claim.term.kind == "object"
        for i, premise in enumerate(premises):
            if premise.term.kind != "object" and premise.stored != is_object:
                raise WrongTurnstile(premise=i)
        if not is_object and claim.stored != row.stored:
            raise WrongTurnstile

    def is_idle(self, coeffect: int) -> bool:
        return not self.has_links

    def compare_coeffects(self, stated: Context, due: Context) -> None:
        if self.has_links and (x := oversharing(due, stated) or oversharing(stated, due)):
            raise WrongLinks(x)


def claimed_type(claim: J) -> Type:
    """The type that the claim gives the variable that its term assigns, or else the term."""
    if x := claim.term.target:
        return claim.context[x][0] if x in claim.context else NO_TYPE
    return claim.type


def check_memory(step: Proof[Type, int], memory: Context) -> None:
    """The step agrees with the sharing in `memory`, the context of the references in its scope."""
    operands = [premise.judgement.context for premise in step.premises]
    if step.rule == "t-share":
        if x := oversharing(step.judgement.context, joined(operands[0], memory)):
            raise NotSharedInMemory(x)
    elif memory and len(operands) > 1:
        references = [
            {x: (t, visible[x][1]) for x, (t, _) in operand.items() if x in visible}
            for operand, visible in zip(operands, memory_of_premises(step, memory), strict=True)
        ]
        if KINDS[step.judgement.term.kind].slots[-1].role == "branch":  # summed with +, not ⊕
            test, *branches = references
            for branch in branches:
                linear_in_classes([test, branch])
        else:
            linear_in_classes(references)


def memory_of_premises(step: Proof[Type, int], memory: Context) -> list[Context]:
    """A local variable hides the reference of its name."""
    visible = [memory] * len(step.premises)
    local = step.judgement.term.bound
    if step.rule and OBJECT_RULES[step.rule].kinds and local in memory:
        visible[-1] = {x: entry for x, entry in memory.items() if x != local}
    return visible


def linear_in_classes(operands: Iterable[Context]) -> None:
    """Where one operand of ⊕ has a sealed reference, no other has one of its class in memory."""
    used: dict[int, str] = {}
    sealed: dict[int, str] = {}
    for operand in operands:
        for x, (t, link) in operand.items():
            if sealed.get(link, x) != x:
                raise SealedClassUsedTwice(sealed[link], x)
            if t.modifier == SEAL and used.get(link, x) != x:
                raise SealedClassUsedTwice(x, used[link])
        used |= {link: x for x, (_, link) in operand.items()}
        sealed |= {link: x for x, (t, link) in operand.items() if t.modifier == SEAL}


def against_memory(root: Proof[Type, int]) -> Iterator[tuple[Proof[Type, int], Unmet]]:
    """The steps of a whole derivation that its memory forbids. With no t-conf, nothing shares."""
    todo: list[tuple[Proof[Type, int], Context]] = [(root, {})]
    if root.rule == "t-conf":
        todo = [(root.premises[0], root.premises[1].judgement.context)]
    while todo:
        step, memory = todo.pop()
        memory = {x: memory[x] for x in step.judgement.context if x in memory}
        todo += reversed(list(zip(step.premises, memory_of_premises(step, memory), strict=True)))
        try:
            check_memory(step, memory)
        except Unmet as unmet:
            yield step, unmet
