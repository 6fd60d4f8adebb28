"""Gives each judgement its status. The kernel decides every step, written or filled in."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeAlias

from msgspec.structs import replace

from derive.audit.kernel import USED, Judgement, Place, Proof, Term, Unmet, assume
from derive.audit.kernel.errors import NotDiscarded, NotSharedInMemory, WrongPremiseCount
from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Tree
from derive.written.holes import completed, mismatch
from derive.written.logic import Goal, Logic, Mistake, Options, SearchExhausted
from derive.written.outcomes import HOLE, Outcome, Read, Reason
from derive.written.statements import C, Statement, T, Unusable

Slots: TypeAlias = Sequence[Outcome[T, C] | None]  # for each of a rule's premises, the written one


@dataclass
class StrayPremise(Unmet):
    text = "a premise is about `{found}`, which is not a part of the term"
    found: Term


class PremisesOutOfOrder(Unmet):
    text = "the premises are not in the order of the term's parts"


class StepChecker(Generic[T, C]):
    """Judges lines by one logic. A named derivation is judged once, unless the memory differs."""

    def __init__(self, logic: Logic[T, C]) -> None:
        self.logic = logic
        self.reads: dict[Tree, Read[T]] = {}
        self._done: dict[Hashable, Outcome[T, C]] = {}
        self._known: dict[str, T] = {}

    def derivation(self, root: Tree, below: Goal[T, C] | None = None) -> Outcome[T, C]:
        """Judges a tree, whose lines must all be in `reads`.

        `below` is the goal that it stands above, if steps are left out between the two.
        """
        self._known = {}
        self._read_in(root, in_frame=False)
        for line in root.walk():
            if isinstance(statement := self.reads[line].statement, Statement):
                for x, t in self.logic.types_in(statement):
                    self._known.setdefault(x, t)
        with suppress(SearchExhausted):
            below = self._parts(below)[0] if below and below.term.kind == "conf" else below
        return trampoline(self._line(root, below, None))

    def _line(
        self, line: Tree, around: Goal[T, C] | None, place: Place | None
    ) -> Recursion[Outcome[T, C]]:
        """Judges a line after its premises. `place` is None if no line below it tells that."""
        read = self.reads[line]
        statement = read.statement if isinstance(read.statement, Statement) else None
        goal = self._goal(statement, around, place) if statement else None
        memory = goal.memory if goal else around.memory if around else {}
        if goal and None in line.premises and self.logic.grammar.names.is_manuscript:
            goal = replace(goal, in_run=True)  # a figure may show just a part of a step
        key = (line, bool(around and around.in_run), goal and goal.place, *memory.items())
        if key in self._done:
            return self._done[key]
        judged = self._done[key] = Outcome(line, read, goal=goal)
        try:
            parts, is_placed = self._parts(goal) if goal and line.premises else [], True
        except SearchExhausted:  # so the premises are judged without their memory
            parts, is_placed = [], False
        premises: list[Outcome[T, C] | None] = []
        in_frame = any(each.place.frame for each in (goal or around, *parts) if each)
        for above in filter(None, line.premises):
            self._read_in(above, in_frame)
        places = self._places(line, goal, parts) if goal else [None] * len(line.premises)
        for index, premise in enumerate(line.premises):
            if premise is None:
                premises.append(None)
                continue
            own = parts[index : index + 1] if len(parts) == len(line.premises) else []
            near = self._part_for(premise, own + parts[-1:] + parts[:1])
            premises.append((yield self._line(premise, near or goal or around, places[index])))
        judged.premises = premises
        judged.doubted = next(filter(None, map(_doubt, premises)), None)
        if goal:
            self.logic.effort.begin()
            judged.outcome = "undecided"
            with suppress(SearchExhausted):
                if is_placed:
                    self._decide(judged, goal)
                    self._check_declarations(judged, goal, parts)
            if not judged.offers and goal.context is not None and goal.type is not None:
                judged.offers = {assume(_claim(goal)): None}
        return judged

    def _read_in(self, line: Tree, in_frame: bool) -> None:
        read = self.reads[line]
        if isinstance(read.statement, Statement):
            statement = self.logic.in_surroundings(read.statement, read.rule, in_frame)
            self.reads[line] = replace(read, statement=statement)

    def _goal(
        self, statement: Statement[T], around: Goal[T, C] | None, place: Place | None
    ) -> Goal[T, C]:
        free = self.logic.rules.terms.free(statement.term)
        entries = statement.context.entries
        scope = {x: entry.typed.type for x, entry in entries.items() if entry.typed}
        if statement.context.has_holes:
            outer = around.scope if around else {}
            for x in free - scope.keys():
                if (t := outer.get(x) or self._known.get(x)) is not None:
                    scope[x] = t
        context = None if statement.context.has_holes else self.logic.closed(statement.context)
        memory = around.memory if around else {}
        memory = {x: memory[x] for x in sorted(free) if x in memory} if memory else {}
        t = statement.typed.type if statement.typed else None
        in_run = bool(around and around.in_run)
        place = place or self.logic.place_of_root(statement.term, scope)
        return Goal(statement.term, scope, t, context, statement.stored, memory, in_run, place)

    def _places(
        self, line: Tree, goal: Goal[T, C], parts: Sequence[Goal[T, C]]
    ) -> Sequence[Place | None]:
        """Where the term of each written premise stands. If that is unclear, its value is used."""
        above = [premise and self.reads[premise].statement for premise in line.premises]
        terms = [each.term if isinstance(each, Statement) else None for each in above]
        if len(terms) == len(parts) and all(
            term is None or self._alike(part.term, term)
            for term, part in zip(terms, parts, strict=True)
        ):
            return [part.place for part in parts]
        candidates = [goal, *parts] if any(part.place != USED for part in parts) else [goal]
        places: list[Place | None] = []
        for term in terms:
            found = {each.place for each in candidates if term and self._alike(each.term, term)}
            places.append(found.pop() if len(found) == 1 else USED)
        return places

    def _parts(self, goal: Goal[T, C]) -> list[Goal[T, C]]:
        """The surroundings of each part of the term, whichever rule is named."""
        rule = next(self.rules_for(goal.term), None)
        with suppress(Unmet):
            self.logic.effort.begin()
            return self.logic.subgoals(rule, goal) if rule else []
        return []

    def _part_for(self, premise: Tree, parts: list[Goal[T, C]]) -> Goal[T, C] | None:
        above, alike = self.reads[premise].statement, self._alike
        if isinstance(above, Unusable):
            return next(iter(parts), None)
        return next((part for part in parts if alike(part.term, above.term)), None)

    def rules_for(self, term: Term, structural: bool = False) -> Iterator[str]:
        """The rules that type the term from its parts, or if `structural` those that keep it."""
        rules = self.logic.rules
        if structural:
            return (name for name, row in rules.table.items() if not row.kinds)
        return (row.name for row in rules.rules_for(term))

    def _decide(self, judged: Outcome[T, C], goal: Goal[T, C]) -> None:
        rule, premises = judged.read.rule, judged.premises
        if rule not in ("", HOLE):
            self._by_rules(judged, goal, [rule])
        elif not any(premises):
            self._unaided(judged, goal)
        elif len(premises) == 1 and (same := self._repeated(judged, goal)):
            judged.outcome, judged.offers = "repeats", {assume(same.judgement): same}
        else:
            own = [*self.rules_for(goal.term)]
            others = [*self.rules_for(goal.term, structural=True)]
            same_term = any(self._is_about(premise, goal.term) for premise in premises)
            self._by_rules(judged, goal, others + own if same_term else own + others)

    def _check_declarations(
        self, judged: Outcome[T, C], goal: Goal[T, C], parts: Sequence[Goal[T, C]]
    ) -> None:
        """`{T w = e; e′}` may be written `e; e′` in a premise, but then nothing has checked T."""
        outcome, offers = judged.outcome, judged.offers
        is_stored = goal.term.kind in ("memory", "object")  # these have many parts, and no blocks
        terms = [] if is_stored else [goal.term, *(part.term for part in parts)]
        for premise in judged.premises if offers else ():
            if not (premise and premise.goal and any(premise.offers.values())):
                continue
            written, stated = premise.goal.term, next(iter(premise.offers)).judgement
            for term in terms:
                if self._is_about(premise, term) and _declares_more(term, written):
                    judged.outcome, judged.offers = "undecided", {}
                    own = replace(premise.goal, term=term, type=stated.type)
                    proofs = self.logic.prove(own, thoroughly=True)
                    if not any(self._covers(stated, proof.judgement) for proof in proofs):
                        if not self.logic.effort.is_partial:
                            judged.outcome = "misdeclared"
                        return
                    judged.outcome, judged.offers = outcome, offers

    def _covers(self, stated: Judgement[T, C], proved: Judgement[T, C]) -> bool:
        is_standard = self.logic.system == "standard" and stated.type == proved.type
        return is_standard or self.logic.hides_nothing(stated, proved)

    def _repeated(self, judged: Outcome[T, C], goal: Goal[T, C]) -> Proof[T, C] | None:
        premise = judged.premises[0]
        if judged.read.rule or premise is None or not self._is_about(premise, goal.term):
            return None
        return next(iter(self._matching(judged, goal, premise.offers)), None)

    def _is_about(self, premise: Outcome[T, C] | None, term: Term) -> bool:
        goal = premise.goal if premise else None
        return goal is not None and self._alike(goal.term, term)

    def _alike(self, one: Term, other: Term) -> bool:
        """Whether two terms are the same. Sizes come first, as a long block resembles its rest."""
        sizes = {self.logic.grammar.size(one), self.logic.grammar.size(other)}
        return (len(sizes) == 1 or 1 in sizes) and self.logic.rules.terms.alike(one, other)

    # A judgement with no written proof

    def _unaided(self, judged: Outcome[T, C], goal: Goal[T, C]) -> None:
        proofs = self.logic.prove(goal, thoroughly=False)
        found = self._matching(judged, goal, proofs)
        if not found or judged.has_holes:
            proofs = [*proofs, *self.logic.prove(goal, thoroughly=True)]
            found = self._matching(judged, goal, proofs)
        if found:
            self._accept(judged, "filled", found)
        else:
            self._fall_short(judged, goal, proofs, "underivable")

    def _fall_short(
        self, judged: Outcome[T, C], goal: Goal[T, C], proofs: Options[T, C], otherwise: Reason
    ) -> None:
        judged.found, judged.outcome = proofs, otherwise
        if goal.context is None:
            if self.logic.guessed(judged.statement):
                judged.outcome = "untyped"
            elif self.logic.rules.terms.free(goal.term) - goal.scope.keys():
                judged.outcome = "untyped" if judged.statement.context.is_open else otherwise
        else:
            for proof in proofs:
                claim = _claim(replace(goal, type=goal.type or proof.judgement.type))
                if self.logic.hides_nothing(claim, proof.judgement):
                    judged.found, judged.outcome = [proof], "generous"
                    return
        if self.logic.effort.is_partial:
            judged.outcome = "undecided"

    # A judgement under a bar

    def _by_rules(self, judged: Outcome[T, C], goal: Goal[T, C], rules: list[str]) -> None:
        """The first of the `rules` is the one to blame, if none gives the judgement."""
        laid = [(rule, self._slots(rule, goal, judged.premises)) for rule in rules]
        for rule, slots in laid:
            if self._directly(judged, goal, rule, slots):
                return
        proofs: list[Proof[T, C]] = []
        for thoroughly in (False, True):
            for rule, slots in laid:
                if slots is not None and (not thoroughly or not all(slots)):
                    proofs += self.bridged(rule, goal, slots, thoroughly)
            if found := self._matching(judged, goal, proofs):
                found = sorted(found, key=lambda proof: proof.size)
                # A premise with a hole may offer just what is needed, though not at first.
                is_direct = found[0].size == 1 + len(judged.premises) and all(
                    not premise.rule for premise in found[0].premises
                )
                self._accept(judged, "follows" if is_direct else "filled", found)
                return
        rule, slots = next((pair for pair in laid if pair[1] is not None), laid[0])
        if any(premise and not premise.offers for premise in judged.premises):
            judged.outcome, judged.mistake = "unsupported", None
        elif slots is not None and (self.logic.effort.is_trimmed or not all(slots)):
            self._fall_short(judged, goal, proofs, "mistake" if judged.mistake else "underivable")
        elif self._needs_surroundings(judged, goal):
            judged.outcome = "unplaced"
        else:
            judged.outcome = "mistake"
            if slots and self._is_echo(judged, goal, rule, slots):
                judged.outcome = "echo"

    def _needs_surroundings(self, judged: Outcome[T, C], goal: Goal[T, C]) -> bool:
        """Whether the step might hold in surroundings that the derivation does not show."""
        unmet = judged.mistake.unmet if judged.mistake else None
        if isinstance(unmet, NotSharedInMemory):
            return not goal.memory and self.logic.grammar.names.is_manuscript
        # A run moves the body of a void method to wherever its call stood.
        return isinstance(unmet, NotDiscarded) and (goal.place.value == "unknown" or goal.in_run)

    def _slots(self, rule: str, goal: Goal[T, C], premises: Slots[T, C]) -> Slots[T, C] | None:
        """Puts the written premises in their places, between those that are left out."""
        try:
            terms = self.logic.rules.about(rule, goal.term)
        except Unmet:
            return None
        usable = [premise if premise and premise.offers else None for premise in premises]
        is_in_order = len(usable) == len(terms) and all(
            premise is None or self._is_about(premise, term)
            for premise, term in zip(usable, terms, strict=True)
        )
        if is_in_order and goal.term.kind != "memory":
            return usable
        if goal.term.kind == "memory":
            return self._cells(goal, usable) or (usable if is_in_order else None)
        if all(usable):
            return None
        waiting = [premise for premise in reversed(usable) if premise]
        slots = [
            waiting.pop() if waiting and self._is_about(waiting[-1], term) else None
            for term in terms
        ]
        return None if waiting else slots

    def _cells(self, goal: Goal[T, C], premises: Slots[T, C]) -> Slots[T, C] | None:
        """A memory is a map, so the premises about its objects may come in any order."""
        waiting: dict[Term, list[Outcome[T, C]]] = {}
        for premise in premises:
            if premise and premise.goal:
                waiting.setdefault(premise.goal.term, []).append(premise)
        slots: list[Outcome[T, C] | None] = []
        for x, cell in zip(goal.term.labels, goal.term.parts, strict=True):
            same = waiting.get(cell, [])
            typed = (p for p in same if p.goal and p.goal.type == goal.scope.get(x))
            slots.append(chosen := next(typed, same[0] if same else None))
            if chosen:
                same.remove(chosen)
        has_all = all(slots) or not all(premises)
        return slots if has_all and not any(waiting.values()) else None

    def _directly(
        self, judged: Outcome[T, C], goal: Goal[T, C], rule: str, slots: Slots[T, C] | None
    ) -> bool:
        """Whether the judgement follows from its premises by the rule, with no step filled in.

        If not, it records the mistake that is nearest to being right.
        """
        if slots is not None and not all(slots):
            return False
        written = [premise for premise in slots or judged.premises if premise and premise.offers]
        premises = [next(iter(premise.offers)) for premise in written]
        claim = self._asked(goal)
        stated = [premise.judgement for premise in premises]
        gives, unmet = self.logic.rules.judge(rule, claim, stated)
        if slots is None and isinstance(unmet, WrongPremiseCount) and None in judged.premises:
            unmet = self._misplaced(rule, goal, written) or unmet
        if gives and judged.statement.has_holes:
            claim = completed(goal, gives)
            unmet = mismatch(self.logic, judged.statement, goal, gives)
        if gives and not unmet:
            proof = self.logic.rules.prove(rule, claim, premises)
            if not (unmet := self.logic.forbids(proof, goal)):
                self._accept(judged, "follows", [proof])
                return True
        assert unmet
        if judged.mistake is None or (gives and not judged.mistake.gives):
            judged.mistake = Mistake(rule, judged.statement, claim, stated, gives, unmet)
        return False

    def _misplaced(self, rule: str, goal: Goal[T, C], written: Slots[T, C]) -> Unmet | None:
        """A premise among dots that is about no part of the term."""
        terms = self.logic.rules.about(rule, goal.term)
        for index, premise in enumerate(written):
            if premise and premise.goal and not any(self._is_about(premise, e) for e in terms):
                return StrayPremise(premise.goal.term, premise=index)
        return PremisesOutOfOrder() if len(written) <= len(terms) else None

    def _asked(self, goal: Goal[T, C]) -> Judgement[T, C]:
        """The goal, with something in place of each hole."""
        t = goal.type
        if goal.context is None and goal.term.kind == "var":
            t = goal.scope.get(goal.term.labels[0], t)
        return Judgement(goal.context or {}, goal.term, t or self.logic.nothing, goal.stored)

    def bridged(
        self,
        rule: str,
        goal: Goal[T, C],
        slots: Slots[T, C],
        thoroughly: bool,
        freely: bool = False,
    ) -> list[Proof[T, C]]:
        options = [
            list(premise.offers) if premise else self.logic.prove(part, thoroughly)
            for premise, part in zip(slots, self.logic.subgoals(rule, goal), strict=True)
        ]
        return list(self.logic.bridge(rule, goal, options, freely))

    def with_any_steps(self, judged: Outcome[T, C]) -> Proof[T, C] | None:
        """A proof of a mistaken judgement that has steps which may not be left out."""
        goal, rule = judged.goal, judged.read.rule
        slots = self._slots(rule, goal, judged.premises) if goal else None
        with suppress(SearchExhausted):
            if goal and slots is not None:
                self.logic.effort.begin()
                proofs = self.bridged(rule, goal, slots, thoroughly=True, freely=True)
                return next(iter(self._matching(judged, goal, proofs)), None)
        return None

    def _is_echo(
        self, judged: Outcome[T, C], goal: Goal[T, C], rule: str, slots: Slots[T, C]
    ) -> bool:
        """Whether the judgement follows from what its wrong premises should have been."""
        wrong = [p for p in slots if p and p.outcome in ("mistake", "underivable")]
        if not wrong or judged.has_holes:
            return False
        options = []
        for premise, part in zip(slots, self.logic.subgoals(rule, goal), strict=True):
            assert premise
            gives = premise.mistake and premise.mistake.gives
            fixed = [assume(gives)] if gives else self.logic.prove(part, thoroughly=False)
            options.append(fixed if premise in wrong else list(premise.offers))
        return bool(self._matching(judged, goal, self.logic.bridge(rule, goal, options)))

    def _accept(self, judged: Outcome[T, C], outcome: Reason, proofs: Options[T, C]) -> None:
        judged.outcome, judged.mistake = outcome, None
        for proof in proofs if judged.statement.has_holes else proofs[:1]:
            assert judged.goal
            claim = completed(judged.goal, proof.judgement)
            judged.offers[assume(claim)] = proof

    def _matching(
        self, judged: Outcome[T, C], goal: Goal[T, C], proofs: Iterable[Proof[T, C]]
    ) -> Options[T, C]:
        statement = judged.statement
        return [p for p in proofs if not mismatch(self.logic, statement, goal, p.judgement)]


def _doubt(premise: Outcome[T, C] | None) -> Outcome[T, C] | None:
    """The highest line, from this premise up, that is relied on and is not established."""
    if premise is None or not premise.offers:
        return None
    return premise.doubted or (None if any(premise.offers.values()) else premise)


def _declares_more(term: Term, written: Term) -> bool:
    """Whether `term` has a declaration where `written`, which is alike, has a plain `e; e′`."""
    todo, seen = [(term, written)], set()
    while todo:
        one, other = pair = todo.pop()
        if one is not other and pair not in seen:
            if one.bound and other.kind == "seq":
                return True
            seen.add(pair)
            todo += zip(one.parts, other.parts, strict=False)
    return False


def _claim(goal: Goal[T, C]) -> Judgement[T, C]:
    assert goal.context is not None and goal.type is not None
    return Judgement(goal.context, goal.term, goal.type, goal.stored)
