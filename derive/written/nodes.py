"""Makes the nodes that views read, with the author's names, from judged lines and their proofs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeAlias

from msgspec.structs import replace

from derive.audit.kernel import Proof, Term
from derive.core.authored import Authored, Naming, Verbatim
from derive.core.context import Context
from derive.core.derivation import Judgement, Node, conclude
from derive.core.errors import Span
from derive.core.links import NO_LINKS, RES, Link, Links
from derive.core.source import Source
from derive.support.partition import Partition
from derive.support.trampoline import Recursion, trampoline
from derive.written.findings import Wording
from derive.written.lexer import link_text
from derive.written.outcomes import HOLE, Outcome
from derive.written.statements import C, Gamma, Scalar, Seal, Statement, T

Both: TypeAlias = tuple[Node, Node]  # with the steps that we filled in, and without

_UNKNOWN = Scalar(("?",))


class Builder(Generic[T, C]):
    """Serves one derivation. `describe` gives what the audit says of a written judgement."""

    def __init__(
        self,
        wording: Wording[T, C],
        source: Source,
        named: Mapping[Term, str],
        describe: Callable[[Outcome[T, C], Proof[T, C] | None], Authored],
    ) -> None:
        self._wording, self._logic, self._source = wording, wording.logic, source
        self._named, self._describe = named, describe
        self._links: dict[str, Link] = {"res": RES}
        self._seals: dict[str, int] = {}
        self._link_names: dict[Link, str] = {}
        self._seal_names: dict[int, str] = {}
        self._phrases: dict[object, str] = {}
        self._taken: dict[str, object] = {}
        self._spelled: dict[Context, tuple[Context | Links | str | int, ...]] = {}
        self._naming = Naming(self._link_names, self._seal_names, self._phrases, self._spelled)
        self._sets: dict[object, Links] = {}
        self._contexts: dict[Gamma[T], Context] = {}
        self._subterms: set[Term] = set()
        self._built: dict[tuple[Outcome[T, C], Proof[T, C] | None], Both] = {}

    def build(self, root: Outcome[T, C]) -> Both:
        return trampoline(self._line(root, None, root.line.text.span))

    # Trees

    def _line(
        self, judged: Outcome[T, C], offer: Proof[T, C] | None, span: Span
    ) -> Recursion[Both]:
        """`offer` is the one that the line below took. `span` serves if this is in another file."""
        offer = offer or next(iter(judged.offers), None)
        if (judged, offer) in self._built:
            return self._built[judged, offer]
        text, proof = judged.line.text, judged.offers[offer] if offer else None
        span = text.span if text.source is self._source else span
        claim = self._describe(judged, proof)
        taken = dict.fromkeys(_leaves(proof)) if proof else {}
        above: list[Both] = []
        written: dict[Proof[T, C], tuple[Node, Statement[T]]] = {}
        for premise in judged.premises:
            if premise is None:
                above.append((self._node("", Judgement(None, Verbatim("⋮"), None), (), span),) * 2)
                continue
            leaf = next((leaf for leaf in premise.offers if leaf in taken), None)
            above.append((yield self._line(premise, leaf, span)))
            if leaf:
                written[leaf] = (above[-1][0], premise.statement)
        if judged.outcome == "repeats" and not judged.line.name:
            return above[0]
        statement = judged.read.statement
        conclusion: Judgement[object, object] = Judgement(None, Verbatim(claim.text), None)
        if isinstance(statement, Statement):
            conclusion = yield self._judgement(statement)
        rule = claim.rule or (HOLE if above else "")
        if proof and proof.rule and rule == HOLE and not claim.rule:
            rule = self._wording.main_rule(judged, proof)[0]
        short = self._node(
            rule, conclusion, [node for _, node in above], span, claim.unanswered(), proof
        )
        if proof and isinstance(statement, Statement) and statement.has_holes:
            statement = self._wording.spelled(proof.judgement, judged)
            conclusion = yield self._judgement(statement)
        premises = [node for node, _ in above]
        if proof and proof.rule and isinstance(statement, Statement):
            like = [statement, *(statement for _, statement in written.values())]
            rule, premises = proof.rule, []
            for step in proof.premises:
                premises.append((yield self._step(step, like, written, span)))
            # A premise that could not be used keeps its place, after those that stand in for it.
            pairs = zip(judged.premises, above, strict=True)
            premises += (node for premise, (node, _) in pairs if premise and not premise.offers)
        is_same = not claim.has_holes and (rule, tuple(premises)) == (short.rule, short.premises)
        full = short if is_same else self._node(rule, conclusion, premises, span, claim, proof)
        self._built[judged, offer] = (full, short)
        return full, short

    def _step(
        self,
        proof: Proof[T, C],
        like: Sequence[Statement[T]],
        written: Mapping[Proof[T, C], tuple[Node, Statement[T]]],
        span: Span,
    ) -> Recursion[Node]:
        if not proof.rule:
            return written[proof][0]
        statement = self._logic.spelled(proof.judgement, like)
        premises = []
        for premise in proof.premises:
            near = [statement, *([written[premise][1]] if premise in written else like[-1:])]
            premises.append((yield self._step(premise, near, written, span)))
        conclusion = yield self._judgement(statement)
        return self._node(proof.rule, conclusion, premises, span, proof=proof)

    def _node(
        self,
        rule: str,
        conclusion: Judgement[object, object],
        premises: Sequence[Node],
        span: Span,
        claim: Authored | None = None,
        proof: Proof[T, C] | None = None,
    ) -> Node:
        failure = claim.finding if claim and claim.status == "invalid" else None
        node = conclude(rule, conclusion, tuple(premises), span, failure=failure)
        while proof and proof.rule != rule and len(proof.premises) == 1:  # a step that is hidden
            proof = proof.premises[0]
        noted = self._logic.marks(proof) if proof and rule and proof.rule == rule else ()
        row = self._logic.rules.table.get(rule)
        is_changed = row is not None and row.origin == "changed"
        return replace(node, naming=self._naming, claim=claim, noted=noted, changed=is_changed)

    # Judgements

    def _judgement(self, statement: Statement[T]) -> Recursion[Judgement[object, object]]:
        logic = self._logic
        self._name_terms(statement.term)
        subject = logic.subject(statement.term)
        if signature := logic.shown_signature(statement, self):
            return Judgement(None, subject, signature)
        if statement.context.is_open:
            return Judgement(None, Verbatim(logic.text(statement)), None)
        context = self._contexts.get(statement.context) or (yield self._context(statement.context))
        t = logic.shown_type(statement.typed, self)
        return Judgement(context, subject, t, "⊩" if statement.stored else "⊢")

    def _context(self, gamma: Gamma[T]) -> Recursion[Context]:
        if gamma in self._contexts:
            return self._contexts[gamma]
        entries, logic = gamma.entries, self._logic
        types = {x: logic.shown_type(entry.typed, self) for x, entry in entries.items()}
        coeffects = logic.shown_coeffects([e.scalar or _UNKNOWN for e in entries.values()], self)
        context = self._contexts[gamma] = Context(
            types, dict(zip(entries, coeffects, strict=False))
        )
        self._name(context, gamma.name)
        spelled: list[Context | Links | str | int] = []
        for part in gamma.spelled:
            if isinstance(part, Gamma):
                spelled.append((yield self._context(part)))
            elif isinstance(part, Scalar):
                shown = next(iter(logic.shown_coeffects([part], self)), None)
                if not isinstance(shown, Links):
                    return context
                spelled.append(shown)
            else:
                spelled.append(self.seal(part.name) if isinstance(part, Seal) else part)
        if spelled:
            self._spelled[context] = tuple(spelled)
        return context

    def _name(self, phrase: object, name: str) -> None:
        """Of two things that a manuscript calls by one name, the first keeps it."""
        if name and self._taken.setdefault(name, phrase) is phrase:
            self._phrases[phrase] = name

    def _name_terms(self, term: Term) -> None:
        todo = [term] if self._named else []
        while todo:
            if (term := todo.pop()) not in self._subterms:
                self._subterms.add(term)
                todo += term.parts
                if term in self._named:
                    self._name(self._logic.subject(term), self._named[term])

    def seal(self, name: str) -> int:
        number = self._seals.setdefault(name or "σ", len(self._seals) + 1)
        self._seal_names[number] = name or "σ"
        return number

    def links(self, scalars: Sequence[Scalar]) -> list[Links]:
        distinct = dict.fromkeys(scalars)
        if all(len(scalar.members) < 2 for scalar in distinct):
            return [self._set(scalar, scalar.members) for scalar in scalars]
        partition = Partition(scalar.members for scalar in distinct)
        classes = {partition.find(group[0]): tuple(group) for group in partition.groups()}
        made = {
            x: self._set(x, classes[partition.find(x.members[0])] if x.members else ())
            for x in distinct
        }
        return [made[scalar] for scalar in scalars]

    def _set(self, scalar: Scalar, closed: tuple[str, ...]) -> Links:
        name = scalar.name if len(closed) == len(scalar.members) else ""
        if not closed:
            return NO_LINKS
        if (key := (name, frozenset(closed))) not in self._sets:
            first, *rest = sorted(map(self._link, closed))
            self._sets[key] = Links(first, tuple(map(Links, rest)))
            self._name(self._sets[key], name)
        return self._sets[key]

    def _link(self, name: str) -> Link:
        link = self._links.setdefault(name, len(self._links))
        if link != RES:
            self._link_names[link] = link_text(name)
        return link


def _leaves(proof: Proof[T, C]) -> list[Proof[T, C]]:
    """The written premises that a proof rests on."""
    found, todo, seen = [], [proof], set()
    while todo:
        if (proof := todo.pop()) not in seen:
            seen.add(proof)
            found += [proof] * (not proof.rule)
            todo += proof.premises
    return found
