"""What the audit says of each judgement: a sentence, and a finding if something is amiss."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from textwrap import shorten
from typing import Generic, cast

from msgspec.structs import replace

from derive.audit.kernel import KINDS, Judgement, KernelRule, Proof, Term, Unmet, errors
from derive.core.errors import Code, Diagnostic, Label, count, nearest
from derive.written.check_steps import PremisesOutOfOrder, StepChecker, StrayPremise
from derive.written.logic import Cause, Mistake
from derive.written.outcomes import HOLE, Outcome
from derive.written.statements import C, Part, Statement, T, TextPosition, Typed, Unusable, whole

_CODES: dict[str, Code] = {
    "invalid": "invalid", "unread": "unread", "undefined": "unread", "hole": "hole",
    "foreign": "unproved",
}  # fmt: skip
# What is wrong with a step whatever its premises say of their contexts and types.
_OF_FORM = (
    errors.UnknownRule, errors.WrongSubject, errors.WrongTurnstile, errors.WrongPremiseCount,
    errors.WrongTerm, errors.WrongArity, errors.Misplaced, StrayPremise, PremisesOutOfOrder,
)  # fmt: skip


def _part_at_fault(unmet: Unmet) -> Part:
    match unmet:
        case errors.WrongTurnstile():
            return "turnstile"
        case errors.WrongType() | errors.NotSubtype() | errors.WrongSort():
            return "type"
        case errors.BadVariable() | errors.UnknownRule():
            return "context"
    return "term"


def one_line(text: str) -> str:
    return " ".join(text.split())


def listed(words: Iterable[str], joiner: str = "and") -> str:
    *first, last = words
    return f"{', '.join(first)} {joiner} {last}" if first else last


def diagnostic(code: Code, message: str, place: TextPosition, help: str = "") -> Diagnostic:
    return Diagnostic(code, message, place.span, help=help, file=place.text.source.name)


def of_unusable(fault: Unusable, line: TextPosition) -> Diagnostic:
    """The finding for a line that cannot be judged. It is at the line, wherever the fault is."""
    code = _CODES[fault.kind]
    if fault.place.text is line.text:
        return diagnostic(code, fault.message, fault.place, fault.help)
    found, source = diagnostic(code, fault.message, line, fault.help), fault.place.text.source
    if source is line.text.source:
        return replace(found, related=(Label(fault.place.span, "in this definition"),))
    at = f"{source.name}:{source.position(fault.place.span.start)[0]}"
    return replace(found, notes=(f"that is in a definition, at {at}",))


class Wording(Generic[T, C]):
    def __init__(self, judge: StepChecker[T, C], known_rules: Iterable[str]) -> None:
        self.judge, self.logic, self._known_rules = judge, judge.logic, set(known_rules)

    def of(self, judged: Outcome[T, C], proof: Proof[T, C] | None) -> tuple[str, Diagnostic | None]:
        """A judgement's message and finding. `proof` is the one that its derivation uses."""
        if isinstance(fault := judged.read.statement, Unusable):
            found, text = of_unusable(fault, whole(judged.line.text)), judged.line.text.text
            if self.logic.grammar.names.is_manuscript and text.strip():
                read_as = f"we read it as  {shorten(text, 300, placeholder=' …')}"
                found = replace(found, notes=(read_as, *found.notes))
            return fault.message, found
        if proof and not judged.has_holes:
            return self._how_it_follows(judged, proof), None
        if judged.outcome in ("echo", "unsupported"):
            return self._waits_for_premise(judged), None
        if proof:
            finding = self._filling(judged, proof)
        elif judged.outcome == "mistake" and judged.mistake:
            finding = self._mistake(judged, judged.mistake)
        else:
            finding = self._shortfall(judged)
        if judged.doubted and judged.outcome != "mistake":
            finding = self._conditional(finding, judged.doubted)
        if self.logic.grammar.names.is_manuscript:
            read_as = f"we read it as  {self.logic.text(judged.statement)}"
            finding = replace(finding, notes=(read_as, *finding.notes))
        return finding.message, finding

    def _conditional(self, finding: Diagnostic, doubted: Outcome[T, C]) -> Diagnostic:
        """A finding that was worked out from a premise that may be wrong."""
        message = f"if line {_line(doubted)} held as written: {finding.message}"
        return replace(finding, message=message, help=_fix_first(doubted))

    def _how_it_follows(self, judged: Outcome[T, C], proof: Proof[T, C]) -> str:
        if judged.outcome == "repeats":
            return "it is the conclusion of the derivation above it"
        if judged.outcome == "follows":
            return f"it follows by {proof.rule}"
        if not judged.read.rule and not any(judged.premises):
            return f"we derived it, in {count(proof.size, 'step')}"
        if not all(premise and premise.offers for premise in judged.premises):
            return "it follows, with the premises that we derived"
        steps = Counter(_rules(proof)) - Counter([judged.read.rule])
        return f"it follows, with {listed(steps or [proof.rule])} filled in"

    def _waits_for_premise(self, judged: Outcome[T, C]) -> str:
        premises = [premise for premise in judged.premises if premise]
        if judged.outcome == "echo":
            line = next(_line(p) for p in premises if p.status not in ("valid", "derived"))
            return f"it does not follow from line {line} as written, but will once that is fixed"
        line = next(_line(premise) for premise in premises if not premise.offers)
        return f"it cannot be judged until line {line} is fixed"

    def spelled(self, judgement: Judgement[T, C], judged: Outcome[T, C]) -> Statement[T]:
        """The judgement with the names that a line and its premises have for links and seals."""
        near = [judged, *(premise for premise in judged.premises if premise and premise.goal)]
        return self.logic.spelled(judgement, [line.statement for line in near])

    def _filling(self, judged: Outcome[T, C], proof: Proof[T, C]) -> Diagnostic:
        statement, filled = judged.statement, self.spelled(proof.judgement, judged)
        found: list[tuple[str, TextPosition]] = []
        if statement.context.has_holes:
            said = f"the context is `{self.logic.context_text(filled.context, 1000)}`"
            found.append((said, statement.places["context"]))
        if statement.typed is None and filled.typed:
            said = f"the type is `{self.logic.grammar.type_text(filled.typed)}`"
            found.append((said, statement.places["type"]))
        notes = []
        if judged.read.rule == HOLE and judged.line.rule:
            rule, *others = self.main_rule(judged, proof)
            found.append((f"the rule is {rule}", whole(judged.line.rule)))
            notes += [f"it is followed by {listed(others)}"] if others else []
        if statement.has_holes:
            notes.append(f"the judgement is  {self.logic.text(filled)}")
        (_, first), *rest = found
        message = listed(said for said, _ in found)
        related = tuple(Label(at.span, "") for _, at in rest if at.text.source is first.text.source)
        return replace(diagnostic("hole", message, first), related=related, notes=tuple(notes))

    def main_rule(self, judged: Outcome[T, C], proof: Proof[T, C]) -> list[str]:
        """The rule that joins the line to its written premises, and the steps after it."""
        rules = [proof.rule]
        table = self.logic.rules.table
        while not table[proof.rule].kinds and proof.premises[0].rule:
            proof = proof.premises[0]
            rules.append(proof.rule)
        # The rule to write is one that may not be left out, if there is such a one.
        while table[rules[-1]].is_optional and not all(table[r].is_optional for r in rules):
            rules.pop()
        return rules[::-1]

    def _shortfall(self, judged: Outcome[T, C]) -> Diagnostic:
        goal, places = judged.goal, judged.statement.places
        assert goal
        if judged.outcome == "undecided":
            hint = "write out a step or two of its derivation: the search has a limit"
            message = "we found no proof, and gave up the search"
            return diagnostic("unproved", message, whole(judged.line.text), hint)
        if judged.outcome == "misdeclared":
            message = (
                "a premise has `e; e′` for `{T w = e; e′}`, and with that `T` it does not hold"
            )
            hint = "write the declaration in the premise too, to see where it fails"
            return diagnostic("invalid", message, places["term"], hint)
        if judged.outcome == "unplaced":
            if judged.mistake and isinstance(judged.mistake.unmet, errors.NotDiscarded):
                rule = judged.mistake.rule
                message = f"{rule} needs a discarded expression, and nothing here discards it"
                hint = "show the step below it too, such as the t-meth of a void method"
                if goal.in_run:
                    hint = (
                        "it holds only if a run put a void method's body or a void `if` here. "
                        "A written derivation cannot show that, but a certificate of the step does"
                    )
                return diagnostic("unproved", message, places["term"], hint)
            message = "t-share links what shares in memory, and no t-conf below it shows one"
            return diagnostic("unproved", message, places["context"])
        if judged.outcome == "untyped":
            guessed = self.logic.guessed(judged.statement)
            x = min(guessed or self.logic.rules.terms.free(goal.term) - goal.scope.keys())
            what = "modifier" if guessed else "type"
            message = f"we cannot fill this hole: nothing gives the {what} of `{x}`"
            return diagnostic("hole", message, places["context"], f"write `{x} :? T` in it")
        if judged.outcome == "generous":
            derived = self.logic.text(self.spelled(judged.found[0].judgement, judged))
            message = "this hides nothing, but it shows more sharing than we derive"
            hint = "no rule adds sharing: claim what is derived, or write out a derivation"
            found = diagnostic("unproved", message, places["context"], hint)
            return replace(found, notes=(f"we derive  {derived}",))
        promoted = self._lacks_promotion(judged)
        cause = promoted or self.logic.why_not(goal, judged.found)
        nearest_proofs = [p for p in judged.found if p.judgement.type == goal.type] or judged.found
        notes = [cause.note] * bool(cause.note)
        if nearest_proofs:
            who = f"{judged.read.rule} gives" if judged.read.rule.strip(HOLE) else "we derive"
            derived = self.logic.text(self.spelled(nearest_proofs[0].judgement, judged))
            notes.insert(0, f"{who}  {derived}")
        part: Part = "term" if not judged.found else "type" if not cause.variable else "context"
        place = _entry_place(judged.statement, cause.variable) or places.get(part, places["term"])
        return replace(diagnostic("invalid", cause.message, place, cause.help), notes=tuple(notes))

    def _mistake(self, judged: Outcome[T, C], mistake: Mistake[T, C]) -> Diagnostic:
        unmet, statement, rule = mistake.unmet, judged.statement, judged.line.rule
        named = judged.read.rule.strip(HOLE)
        head = f"{mistake.rule} does not give this" if named else "no rule gives this"
        if judged.doubted and not isinstance(unmet, _OF_FORM):
            return self._from_wrong_premises(judged, mistake, head, judged.doubted)
        cause = self.logic.cause(mistake) or self._cause(judged, mistake)
        notes = [cause.note] if cause.note else []
        if mistake.gives and isinstance(unmet, errors.WrongContext | errors.WrongType):
            notes.insert(0, self._gives(judged, mistake.rule, mistake.gives))
        place = statement.places.get(_part_at_fault(unmet))
        place = _entry_place(statement, cause.variable) or place or statement.places["term"]
        if unmet.premise is not None or (isinstance(unmet, errors.WrongSort) and mistake.premises):
            place = statement.places["term"]
        hint = cause.help
        if named and (other := self._other_rule(judged, mistake)):
            hint, place = f"another rule's name would fit: write {other}", whole(rule or place.text)
        elif named and (promoted := self._lacks_promotion(judged)):
            hint = promoted.help
        if rule and isinstance(unmet, errors.UnknownRule | errors.WrongSubject):
            place = whole(rule)
        if place.text.source is not judged.line.text.source:
            place = whole(judged.line.text)
        is_unknown = isinstance(unmet, errors.UnknownRule)
        message = cause.message if is_unknown else f"{head}: {cause.message}"
        found = diagnostic("invalid", message, place, hint)
        return replace(found, notes=tuple(notes), related=tuple(self._labels(judged, mistake)))

    def _from_wrong_premises(
        self, judged: Outcome[T, C], mistake: Mistake[T, C], head: str, doubted: Outcome[T, C]
    ) -> Diagnostic:
        """It names no cause, since a cause that is read off a wrong premise may be false."""
        message = f"{head} from its premises as they are written"
        found = diagnostic("invalid", message, whole(judged.line.text), _fix_first(doubted))
        if mistake.gives is None:
            return found
        return replace(
            found, notes=(f"from them, {self._gives(judged, mistake.rule, mistake.gives)}",)
        )

    def _gives(self, judged: Outcome[T, C], rule: str, gives: Judgement[T, C]) -> str:
        return f"{rule} gives  {self.logic.text(self.spelled(gives, judged))}"

    def _labels(self, judged: Outcome[T, C], mistake: Mistake[T, C]) -> Iterator[Label]:
        """The parts of the premises that the mistake is about."""
        premises = [premise for premise in judged.premises if premise and premise.offers]
        unmet, source = mistake.unmet, judged.line.text.source
        places: list[tuple[TextPosition | None, str]] = []
        if unmet.premise is not None and unmet.premise < len(premises):
            place = premises[unmet.premise].statement.places.get(_part_at_fault(unmet))
            places.append((place, f"premise {unmet.premise + 1}"))
        elif isinstance(unmet, errors.BadPremiseEntry):
            places += ((_entry_place(p.statement, unmet.variable), "") for p in premises[:8])
        for place, text in places:
            if place and place.text.source is source:
                yield Label(place.span, text)

    def _show(self, value: object) -> str:
        if isinstance(value, Term) and KINDS[value.kind].sort != "type":
            return self.logic.term_text(value)
        return self.logic.grammar.type_text(Typed(cast(T, value)))

    def _cause(self, judged: Outcome[T, C], mistake: Mistake[T, C]) -> Cause:
        unmet, rule = mistake.unmet, mistake.rule
        match unmet:
            case errors.UnknownRule() if rule in self._known_rules:
                return Cause(f"{rule} is not a rule of the system {self.logic.system}")
            case errors.UnknownRule():
                near = nearest(rule, self.logic.rules.table)
                hint = f"did you mean {near}?" if near else "`derive rules` lists the rules"
                return Cause(f"there is no rule `{rule}`", help=hint)
            case errors.WrongSubject():
                own = list(self.judge.rules_for(mistake.claim.term))
                hint = f"a term of this form is typed by {listed(own, 'or')}" if own else ""
                return Cause("it is a rule for another form of term", help=hint)
            case errors.WrongPremiseCount():
                return self._premise_count(mistake)
            case errors.WrongTerm() | PremisesOutOfOrder() if self._are_swapped(mistake):
                hint = "write them in the order of the term's parts, from left to right"
                return Cause("the premises are swapped", help=hint)
            case errors.WrongType(premise=None):
                needed, found = self._show(unmet.needed), self._show(unmet.found)
                return Cause(f"the type is `{needed}`, and not `{found}`")
            case errors.BadVariable() if not isinstance(unmet, errors.BadPremiseEntry):
                return Cause(unmet.describe(self._show), variable=unmet.variable)
        return Cause(unmet.describe(self._show))

    def _premise_count(self, mistake: Mistake[T, C]) -> Cause:
        terms = self.logic.rules.about(mistake.rule, mistake.claim.term)
        note = hint = ""
        if 0 < len(terms) <= 6:
            about = listed(f"`{self._show(e)}`" for e in terms)
            note = f"its {'premise is' if len(terms) == 1 else 'premises are'} about {about}"
        if len(mistake.premises) < len(terms):
            hint = "write what is missing, or `...` to have us derive it"
            if not mistake.premises and not self.logic.grammar.names.is_manuscript:
                hint += ". Premises stand under their conclusion, indented"
        message = f"it has {count(len(terms), 'premise')}, and not {len(mistake.premises)}"
        return Cause(message, note, hint)

    def _are_swapped(self, mistake: Mistake[T, C]) -> bool:
        rules = self.logic.rules
        terms = list(rules.about(mistake.rule, mistake.claim.term))
        for premise in mistake.premises:
            same = next((e for e in terms if rules.terms.alike(e, premise.term)), None)
            if same is None:
                return False
            terms.remove(same)
        return True

    def _other_rule(self, judged: Outcome[T, C], mistake: Mistake[T, C]) -> str | None:
        if judged.statement.has_holes or not all(p and p.offers for p in judged.premises):
            return None
        rules, goal = self.logic.rules, judged.goal
        assert goal
        for rule, row in rules.table.items():
            # t-share and t-discard would fit too much, and nobody misnames them.
            if rule != mistake.rule and row.effect not in ("shares", "discards"):
                with suppress(Unmet):
                    rules.confirm(mistake.claim, rules.apply(rule, mistake.claim, mistake.premises))
                    rules.check_place(rule, goal.term, goal.place)
                    return rule
        return None

    def _lacks_promotion(self, judged: Outcome[T, C]) -> Cause | None:
        proof = self.judge.with_any_steps(judged) if judged.read.rule.strip(HOLE) else None
        if proof is None:
            return None
        table = self.logic.rules.table
        rules = [r for r in _run_of_steps(table, proof) if not table[r].is_optional]
        if judged.read.rule in rules:
            rules.remove(judged.read.rule)
        missing = listed(dict.fromkeys(rules)) if rules else "t-prom"
        hint = f"a step of {missing} is missing: write it, for only t-sub, t-prim and t-imm may be "
        return Cause(f"{judged.read.rule} does not give this on its own", help=f"{hint}left out")


def _run_of_steps(table: Mapping[str, KernelRule], proof: Proof[T, C]) -> Iterator[str]:
    """The rules that keep the term, after and before the first that does not."""
    todo = [(proof, False)]
    while todo:
        proof, is_above = todo.pop()
        if proof.rule and not table[proof.rule].kinds:
            yield proof.rule
            todo.append((proof.premises[0], is_above))
        elif not is_above:
            todo += ((premise, True) for premise in proof.premises)


def _rules(proof: Proof[T, C]) -> Iterator[str]:
    todo = [proof]
    while todo:
        proof = todo.pop()
        yield from [proof.rule] * bool(proof.rule)
        todo += proof.premises


def _fix_first(doubted: Outcome[T, C]) -> str:
    state = "is wrong" if doubted.status == "invalid" else "has no proof"
    return f"line {_line(doubted)} {state}: fix that first"


def _line(judged: Outcome[T, C]) -> int:
    return judged.line.text.line


def _entry_place(statement: Statement[T], x: str) -> TextPosition | None:
    """Where the entry of `x` is written, or else the whole context if it came by a name."""
    if not x:
        return None
    entry, context = statement.context.entries.get(x), statement.places.get("context")
    place = entry.place if entry else None
    return place if place and context and place.text is context.text else context
