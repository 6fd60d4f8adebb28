"""The `Logic` of the Java-like calculus, by which its written derivations are checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.coe.syntax.types import UNKNOWN
from derive.coe.typing.judgement import Node
from derive.coe.written import causes
from derive.coe.written.admitting import Admission
from derive.coe.written.parser import ObjectJudgementParser, closed
from derive.coe.written.search import Goal, Options, Proof, ProofSearch, within
from derive.coe.written.table import Table, without
from derive.coe.written.terms import Subjects, own_type, with_returns_decided
from derive.core.derivation import Mark, MethodType, failures
from derive.core.errors import Diagnostic
from derive.support.trampoline import trampoline
from derive.written.lexer import link_text
from derive.written.logic import (
    Cause,
    Display,
    Effort,
    Logic,
    Mistake,
    SearchExhausted,
    subject_text,
)
from derive.written.statements import UNSTATED, Entry, Gamma, Scalar, Statement, Typed

_RESULT = Scalar(("res",))


class ObjectLogic(Logic[k.Type, int]):
    def __init__(
        self,
        grammar: ObjectJudgementParser,
        table: Table,
        admission: Admission,
        subjects: Subjects,
        effort: Effort,
    ) -> None:
        super().__init__(grammar, table.rules, table.rules.system, k.NO_TYPE, effort)
        self._table, self._rules, self._subjects = table, table.rules, subjects
        self._admission = admission
        self._search = ProofSearch(self, table.rules)
        self._called: dict[str, None] = {}
        self._has_links = self.system != "standard"

    @property
    def declarations(self) -> str:
        return f"system {self.system};\n{self._table.assembly.text}".rstrip()

    def admit(self, statement: Statement[k.Type], rule: str) -> Statement[k.Type]:
        return self._admission.admit(statement, rule)

    def closed(self, context: Gamma[k.Type]) -> k.Context:
        return closed(context)

    def types_in(self, statement: Statement[k.Type]) -> Iterator[tuple[str, k.Type]]:
        yield from super().types_in(statement)
        memory = statement.term.parts[1] if statement.term.kind == "conf" else statement.term
        if memory.kind == "memory" and statement.context.has_holes:
            classes = (k.Type(entry.labels[0], "mut") for entry in memory.parts)
            yield from zip(memory.labels, classes, strict=True)

    def guessed(self, statement: Statement[k.Type]) -> Sequence[str]:
        """A memory tells the class of a reference, and not its modifier."""
        term, entries = statement.term, statement.context.entries
        if term.kind not in ("conf", "memory") or not self._rules.has_modifiers:
            return ()
        references = (term.parts[1] if term.kind == "conf" else term).labels
        is_open = statement.context.is_open
        return [x for x in references if (not entries[x].typed if x in entries else is_open)]

    def marks(self, proof: Proof) -> tuple[Mark, ...]:
        gives, premises = proof.judgement, [premise.judgement for premise in proof.premises]
        if causes.is_changed(self._rules, proof.rule):
            return ("changed",)
        if proof.rule == "t-prom":
            is_sealing = any(gives.context[x][0] != t for x, (t, _) in premises[0].context.items())
            return ("seal",) if is_sealing else ()
        closes = self._has_links and causes.closes(self._rules, proof.rule, gives, premises)
        return ("closure",) if closes else ()

    # Proofs

    def subgoals(self, rule: str, goal: Goal) -> list[Goal]:
        term, parts = goal.term, self.rules.about(rule, goal.term)
        if not self.rules.table[rule].kinds:
            return [replace(goal, type=None, context=None)]
        scope, memory, places = goal.scope, goal.memory, self._rules.places(term, goal.place)
        if term.kind == "method":
            method = self._rules.method(term.labels[0])
            return [Goal(method.body, method.parameters, method.returns, place=places[0])]
        if term.kind == "conf":
            store = Goal(parts[1], scope, k.NO_TYPE)
            memory = next((proof.judgement.context for proof in self._search.proofs(store)), {})
            expression = self._part(parts[0], scope, memory, places[0], in_run=True)
            return [replace(expression, type=goal.type), store]
        if term.kind in ("memory", "object"):
            types = [scope.get(x) for x in term.labels]
            if term.kind == "object":
                types = [*self._search.wanted(rule, goal, "")] or [None] * len(parts)
            stored = self._rules.has_modifiers
            goals = [self._part(part, scope, {}, k.USED, in_run=False) for part in parts]
            return [replace(g, type=t, stored=stored) for g, t in zip(goals, types, strict=True)]
        goals = [
            self._part(part, scope, memory, place, goal.in_run)
            for part, place in zip(parts, places, strict=True)
        ]
        if x := term.bound:
            inner = {**scope, x: self._declared(term.labels[0])}
            goals[-1] = self._part(parts[-1], inner, without(memory, x), places[-1], goal.in_run)
        return goals

    def _declared(self, written: str) -> k.Type:
        """The type of a declaration. If it is no type, the block's rule will say so."""
        try:
            return self._rules.declared(written)
        except k.Unmet:
            return k.Type(written.rpartition(" ")[2], "mut")

    def _part(
        self,
        term: k.Term,
        scope: Mapping[str, k.Type],
        memory: k.Context,
        place: k.Place,
        in_run: bool,
    ) -> Goal:
        free = sorted(self.rules.terms.free(term))
        visible = {x: memory[x] for x in free if x in memory}
        types = {x: scope[x] for x in free if x in scope}
        return Goal(term, types, memory=visible, in_run=in_run, place=place)

    def in_surroundings(
        self, statement: Statement[k.Type], rule: str, in_frame: bool
    ) -> Statement[k.Type]:
        in_frame = in_frame or rule == "t-jump" or "return" in statement.context.entries
        term = with_returns_decided(self.rules.terms, statement.term, in_frame)
        return replace(statement, term=term)

    def place_of_root(self, term: k.Term, scope: Mapping[str, k.Type]) -> k.Place:
        if "return" in scope:
            return k.Place("unknown", False, "void" if scope["return"] == k.VOID else "value")
        return k.Place("discarded" if self._search.is_void_body(term) else "unknown", is_tail=True)

    def prove(self, goal: Goal, thoroughly: bool) -> Options:
        search, is_expression = self._search, _is_expression(goal)
        if goal.term.kind == "method" and goal.term.labels[0] not in self._rules.methods:
            return []
        if goal.term.kind in ("conf", "method"):
            rule = "t-conf" if goal.term.kind == "conf" else "t-meth"
            options = [self.prove(part, thoroughly) for part in self.subgoals(rule, goal)]
            proofs: Options = list(search.uses(rule, replace(goal, context=None), options))
        elif thoroughly or not (is_expression and _suits_checker(goal)):
            proofs = search.proofs(goal)
        else:
            self.effort.spend(self.grammar.size(goal.term))
            checked = self._replay(self._check(goal), goal)
            proofs = search.closure([checked] if checked else [], goal, freely=True)
        if goal.type and is_expression:
            return [*search.at(proofs, goal.type, goal), *proofs]
        return proofs

    def _replay(self, node: Node, goal: Goal) -> Proof | None:
        return trampoline(self._table.replay(node, goal.memory, goal.place, self.step))

    def _check(self, goal: Goal) -> Node:
        """The checker's derivation. It is asked for `void` only where it may discard the value."""
        is_kept = goal.type == k.VOID and not self._search.may_discard(goal)
        return self._table.check(replace(goal, type=None) if is_kept else goal)

    def bridge(
        self, rule: str, goal: Goal, premises: Sequence[Options], freely: bool = False
    ) -> Iterable[Proof]:
        search, parts = self._search, self.subgoals(rule, goal)
        written = [any(not proof.rule for proof in proofs) for proofs in premises]
        options = []
        for proofs, part, is_written in zip(premises, parts, written, strict=True):
            options.append(search.closure(proofs, part, freely) if is_written else proofs)
            # These rules hand a premise's type on, and null has none of its own to hand on.
            if goal.type and _is_expression(part) and rule in ("t-conf", "t-return", "t-block"):
                may_discard = freely or not is_written
                options[-1] = [*options[-1], *search.at(options[-1], goal.type, part, may_discard)]
        asked = goal if rule == "t-share" else replace(goal, context=None)
        uses = search.uses(rule, asked, options, [] if freely else written)
        proofs = search.closure(uses, goal, freely)
        if goal.type and _is_expression(goal):
            return [*search.at(proofs, goal.type, goal, freely), *proofs]
        return proofs

    def hides_nothing(self, claim: k.J, proved: k.J) -> bool:
        is_alike = self._has_links and claim.type == proved.type and claim.term.kind != "method"
        return is_alike and within(proved.context, claim.context)

    def forbids(self, proof: Proof, goal: Goal) -> k.Unmet | None:
        term = proof.judgement.term
        if proof.rule == "t-invk":
            self._called[f"{proof.premises[0].judgement.type.name}.{term.labels[0]}"] = None
        elif proof.rule == "t-static":
            self._called[term.labels[0]] = None
        try:
            self._rules.check_place(proof.rule, term, goal.place)
            k.check_memory(proof, goal.memory)
        except k.Unmet as unmet:
            return unmet.with_traceback(None)
        return None

    def assumptions(self, proved: Iterable[k.Term]) -> Iterator[Diagnostic]:
        """A call takes a signature on trust, so the kernel must pass the method's body too."""
        done = {term.labels[0] for term in proved if term.kind == "method"}
        while waiting := [key for key in self._called if key not in done]:
            for key in waiting:
                done.add(key)
                if not self._is_confirmed(key):
                    yield self._unconfirmed(key)

    def _is_confirmed(self, key: str) -> bool:
        goal = Goal(self.rules.terms.make("method", [key]), {})
        self.effort.begin(grant=20 * self._table.methods[key].size)
        try:
            replayed = self._replay(self._table.methods[key], goal)
            return bool(replayed or self.prove(goal, thoroughly=True))
        except SearchExhausted:
            return False

    def _unconfirmed(self, key: str) -> Diagnostic:
        root = self._table.methods[key]
        error = next((node.failure for _, node in failures(root)), None)
        error = error or Diagnostic("type", "we could not confirm this method", root.span)
        note = f"a judgement relies on the signature of `{key}`, so its body must be well typed"
        return self._table.assembly.located(replace(error, notes=(*error.notes, note)))

    # Wording

    def why_not(self, goal: Goal, proofs: Options) -> Cause:
        can_check = _is_expression(goal) or goal.term.kind == "conf"
        part = self.subgoals("t-conf", goal)[0] if goal.term.kind == "conf" else goal
        checked = self._check(part) if can_check and _suits_checker(part) else None
        return causes.why_not(self, self._rules, goal, proofs, checked)

    def cause(self, mistake: Mistake[k.Type, int]) -> Cause | None:
        return causes.of_mistake(self, self._rules, mistake)

    def spelled(self, judgement: k.J, like: Sequence[Statement[k.Type]]) -> Statement[k.Type]:
        context, seals = judgement.context, dict[str, str]()
        scalars = {k.RES: _RESULT}
        taken = {"res"}
        for statement in like:
            for x, entry in statement.context.entries.items():
                if entry.typed and entry.typed.seal:
                    seals.setdefault(x, entry.typed.seal)
                if x not in context or context[x][1] in scalars or not entry.scalar:
                    continue
                if name := next((n for n in entry.scalar.members if n not in taken), None):
                    scalars[context[x][1]] = Scalar((name,))
                    taken.add(name)
        if any(link not in scalars for _, link in context.values()):
            entries = (e for statement in like for e in statement.context.entries.values())
            taken.update(name for e in entries if e.scalar for name in e.scalar.members)
            names = (name for name in _link_names() if name not in taken)
            for _, link in context.values():
                if link not in scalars:
                    scalars[link] = Scalar((next(names),))
        seal = next(iter(seals.values()), "σ")
        made = {
            x: Entry(scalars[link], Typed(t, seals.get(x, seal)))
            for x, (t, link) in context.items()
        }
        if judgement.term.kind == "method":
            parameters = self._rules.method(judgement.term.labels[0]).parameters
            made = {x: made.get(x) or Entry(Scalar(()), Typed(t)) for x, t in parameters.items()}
        seal = next((seals[x] for x in context if x in seals), seal)
        return Statement(Gamma(made), judgement.term, Typed(judgement.type, seal), judgement.stored)

    def text(self, statement: Statement[k.Type], in_full: bool = False) -> str:
        if statement.term.kind != "method":
            return super().text(statement, in_full)
        parameters = []
        for x, entry in statement.context.entries.items():
            t = self.grammar.type_text(entry.typed) if entry.typed else "?"
            links = f"^{_links_text(entry.scalar)}" if self._has_links else ""
            if x != "this":
                parameters.append(t + links)
            elif " " in t or links:
                parameters.append(t.split()[0] + links if " " in t else links[1:])
        result = self.grammar.type_text(statement.typed) if statement.typed else "?"
        return f"⊢ {statement.term.labels[0]} : {', '.join(parameters) or 'ε'} → {result}"

    def term_text(self, term: k.Term, most: int | None = 60) -> str:
        return subject_text(self._subjects(term), most)

    def entry_text(self, x: str, scalar: Scalar | None, typed: Typed[k.Type] | None) -> str:
        t = self.grammar.type_text(typed) if typed else "?"
        if not self._has_links or scalar is UNSTATED:
            return f"{x} : {t}"
        return f"{x} :{_links_text(scalar)} {t}"

    # Nodes

    def subject(self, term: k.Term) -> object:
        return self._subjects(term)

    def shown_type(self, typed: Typed[k.Type] | None, display: Display) -> object:
        if typed is None:
            return UNKNOWN
        if typed.type == k.NO_TYPE:
            return None
        return own_type(
            typed.type, display.seal(typed.seal) if typed.type.modifier == k.SEAL else 0
        )

    def shown_coeffects(self, scalars: Sequence[Scalar], display: Display) -> Sequence[object]:
        return display.links(scalars) if self._has_links else ()

    def shown_signature(
        self, statement: Statement[k.Type], display: Display
    ) -> MethodType[object, object] | None:
        if statement.term.kind != "method":
            return None
        entries = statement.context.entries
        types = tuple(self.shown_type(entry.typed, display) for entry in entries.values())
        coeffects = self.shown_coeffects([e.scalar or UNSTATED for e in entries.values()], display)
        result = self.shown_type(statement.typed, display)
        has_receiver = "." in statement.term.labels[0]
        return MethodType(has_receiver, tuple(entries), types, tuple(coeffects), result)


def _is_expression(goal: Goal) -> bool:
    return not goal.stored and goal.term.is_expression


def _suits_checker(goal: Goal) -> bool:
    """The checker takes for granted that `return` is not linear, as is so in any program."""
    is_linear = goal.scope.get("return", k.VOID).modifier in k.LINEAR
    frames = (e for e in k.subterms(goal.term) if e.kind == "frame")
    return not (is_linear or any(e.labels[0].startswith("caps ") for e in frames))


def _links_text(scalar: Scalar | None) -> str:
    if scalar is None:
        return "?"
    return f"{{{', '.join(map(link_text, scalar.members))}}}" if scalar.members else "∅"


def _link_names() -> Iterator[str]:
    yield from ("l", "l′", "l″")
    yield from (f"l{number}" for number in count(1))
