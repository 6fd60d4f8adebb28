"""From a document to a report: the one path for `.drv` files and for manuscripts.

Each tree that a reader found is skipped by a comment, shown to be schematic, or else judged. There
is no fourth way out, and a judgement that cannot be judged has the status `unread`.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain, starmap
from typing import Protocol, TypeAlias

from msgspec.structs import replace

from derive.core.audit import Claim, Derivation, WrittenAudit
from derive.core.authored import Authored
from derive.core.errors import Code, Diagnostic, Span, count
from derive.core.report import Report
from derive.core.rules import Formula, RulesInForce, StatedRule
from derive.core.source import Source
from derive.support.progress import advance
from derive.written import outline, strangers
from derive.written.claims import ClaimChecker
from derive.written.document import Assertion, Document, Item, Listing, Note, Setting, Text, Tree
from derive.written.lexer import TURNSTILE
from derive.written.metavariables import Metavariables, is_one_step
from derive.written.reader import AnyReader, RuleNames, overruled
from derive.written.statements import Unusable

_WORST_FIRST = ("invalid", "unread", "unproved", "derived", "valid")
_NOT_WRONG = ("unread", "unproved", "hole")  # codes of findings, which come after the others
_LISTED = 6  # lines in a note

Skippable: TypeAlias = Item | Assertion | Listing | Claim


class CheckedRules(Protocol):
    """What has become of a manuscript's stated rules."""

    @property
    def claims(self) -> Sequence[Claim]: ...

    def at(self, order: int) -> RulesInForce | None: ...


def audit(
    document: Document,
    readers: Sequence[AnyReader],
    settle: Callable[[Setting], Setting],
    audit_rules: Callable[[Sequence[StatedRule]], CheckedRules],
) -> Report:
    """`settle` lays the user's options over a setting."""
    return _Audit(document, readers, settle, audit_rules).report()


class _Audit:
    def __init__(
        self,
        document: Document,
        readers: Sequence[AnyReader],
        settle: Callable[[Setting], Setting],
        audit_rules: Callable[[Sequence[StatedRule]], CheckedRules],
    ) -> None:
        self._document, self._readers, self._settle = document, readers, settle
        self._audit_rules = audit_rules
        self._rules = RuleNames(rule for reader in readers for rule in reader.dialect.rules)
        self._items = outline.link(document)
        self._roots = outline.roots(self._items)
        self._looks = Metavariables(
            self._roots if document.is_manuscript else (), settle, self._declares
        )
        self._is_schematic = cache(
            lambda item: document.is_manuscript and self._looks.is_schematic(item)
        )
        self._checker = ClaimChecker(readers, settle, self._looks, document.is_manuscript)
        self._is_ours = (
            not document.is_manuscript
            or strangers.has_our_notation(self._roots)
            or any(re.search(r"\bclass\s", it.text.text) for it, _ in document.listings)
            or any(setting.programs or setting.system for setting in self._settings())
        )
        self._derivations: list[Derivation] = []
        self._judgements: dict[Tree, Authored] = {}
        self._turns: dict[Tree, tuple[int, int]] = {}  # for the order of the findings
        self._foreign: set[int] = set()  # the sections that are about another calculus
        self._strangers: dict[Tree, None] = {}
        self._repeats: dict[Tree, list[Tree]] = {}  # those that are unread for the same reason
        self._unreported: set[Tree] = set()
        self._notes = list(document.notes)
        self._skips = 0

    def _declares(self, setting: Setting, name: str) -> bool:
        return any(reader.dialect.declares(setting, name) for reader in self._readers)

    def report(self) -> Report:
        document = self._document
        names = [item.tree.rule for item in self._stated(self._roots) if item.tree.rule]
        references = list(document.references(names, self._rules.known))
        skipped = self._skipped(references)
        roots = outline.roots(self._items, [it for it in skipped if isinstance(it, Item)])
        rule_claims, rules_at = self._check_rules(roots)
        examples = [item for item in roots if not self._is_schematic(item)]
        self._judge(examples, rules_at)
        schematic = {t for item in roots if self._is_schematic(item) for t in item.tree.walk()}
        listings = [(it, self._settle(s)) for it, s in document.listings if it not in skipped]
        assertions = [
            assertion
            for assertion in document.assertions
            if (
                assertion.within in self._judgements
                if assertion.within
                else assertion not in skipped
            )
        ]
        claims = [
            *rule_claims,
            *(claim for claim in references if claim not in skipped),
            *(claim for reader in self._readers for claim in reader.dialect.listings(listings)),
            *starmap(self._unless_foreign, self._checker.claims(assertions, rules_at)),
        ]
        unjudged = len(schematic - self._judgements.keys())
        return self._assembled(claims, unjudged + document.symbols + self._checker.abridged)

    # Comments `derive: skip`

    def _skipped(self, references: Iterable[Claim]) -> set[Skippable]:
        """Each is for the next tree or claim. A reference counts only if it is wrong."""
        document = self._document
        ends: list[tuple[int, Skippable]] = [
            *((item.position.end, item) for item in self._items),
            *((it.position.end, it) for it in document.assertions if not it.within),
            *((it.text.order + len(it.text.text), it) for it, _ in document.listings),
            *((self._order(it.source, it.span), it) for it in references if it.is_fault),
        ]
        ends.sort(key=lambda pair: pair[0])
        chosen: dict[int, list[Skippable]] = {}
        for skip in document.skips:
            at = bisect_left(ends, skip.order, key=lambda pair: pair[0])
            while at < len(ends) and not self._is_checked(ends[at][1]):
                at += 1
            if at == len(ends):
                message = "no judgement or claim comes after this `derive: skip`"
                self._notes.append(Note(skip.source, skip.span, message))
            elif (end := ends[at][0]) not in chosen:
                last = bisect_left(ends, end + 1, key=lambda pair: pair[0])
                chosen[end] = [it for _, it in ends[at:last]]
        self._skips = len(chosen)
        return set(chain.from_iterable(chosen.values()))

    def _is_checked(self, it: Skippable) -> bool:
        return not isinstance(it, Assertion) or self._checker.is_claim(it)

    def _order(self, source: Source, span: Span) -> int:
        return self._document.order_of(source, span.start)

    # Stated rules

    def _stated(self, roots: Iterable[Item]) -> list[Item]:
        named = (item for item in roots if item.tree.rule and is_one_step(item.tree))
        return [item for item in named if self._is_schematic(item)]

    def _check_rules(
        self, roots: Sequence[Item]
    ) -> tuple[Sequence[Claim], Callable[[int], RulesInForce | None]]:
        self._note_nameless(roots)
        stated = [self._stated_rule(item) for item in self._stated(roots)]
        if not stated:
            return (), lambda order: None
        checked = self._audit_rules(stated)
        if self._is_ours or not strangers.are_foreign(checked.claims):
            return checked.claims, checked.at
        return [
            replace(claim, status="foreign", message=strangers.MESSAGE, finding=None)
            for claim in checked.claims
        ], lambda order: None

    def _note_nameless(self, roots: Iterable[Item]) -> None:
        steps = (it for it in roots if is_one_step(it.tree) and not it.position.is_general)
        texts = [it.tree.text for it in steps if not it.tree.rule and self._is_schematic(it)]
        texts = [text for text in texts if TURNSTILE.search(text.text)]
        if texts and self._is_ours:
            what = "this typing rule has no name, so it was not compared with the original"
            more = f"; nor were {len(texts) - 1:,} more" if texts[1:] else ""
            self._notes.append(Note(texts[0].source, texts[0].span, what + more))

    def _stated_rule(self, item: Item) -> StatedRule:
        tree, position = item.tree, item.position
        assert tree.rule
        dots = replace(tree.text, text="…")
        premises = [premise.text if premise else dots for premise in tree.premises]
        texts = [tree.rule, *premises, *tree.conditions, tree.text]
        own = [text.span for text in texts if text.source is tree.text.source]

        def formula(text: Text) -> Formula:
            return Formula(text.text, text.span if text.source is tree.text.source else own[-1])

        # Only a typing rule may leave out its `t-`: a reduction rule `new` is not t-new.
        is_typing = TURNSTILE.search(tree.text.text)
        name = self._rules(tree.rule) if is_typing else tree.rule.text.strip(" ()[]{}")
        return StatedRule(
            name.casefold(),
            tuple(map(formula, premises)),
            formula(tree.text),
            tuple(map(formula, tree.conditions)),
            tree.text.source,
            Span(min(span.start for span in own), max(span.end for span in own)),
            self._settle(position.setting).system,
            tree.text.order,
            position.figure,
            next((text.problem.message for text in texts if text.problem), ""),
        )

    # Judgements

    def _judge(self, items: Sequence[Item], rules_at: Callable[[int], RulesInForce | None]) -> None:
        readers: dict[Item, AnyReader] = {}
        read: dict[Item, dict[Tree, Unusable | None]] = {}
        for done, item in enumerate(items):
            advance("reading", done, len(items))
            setting = self._settle(item.position.setting)
            setting = replace(setting, rules=setting.rules or rules_at(item.tree.text.order))
            readers[item] = self._reader_for(item, setting)
            read[item] = readers[item].read(item, setting, self._rules)
        self._gather_unread(read)
        for done, (item, reader) in enumerate(readers.items()):
            advance("judging", done, len(items))
            derivation, judgements = reader.judge(item, self._rules, self._revised)
            self._derivations.append(derivation)
            for turn, (tree, judgement) in enumerate(judgements):
                self._turns.setdefault(tree, (item.tree.text.order, turn))
                both = (self._judgements.get(tree, judgement), judgement)
                self._judgements[tree] = min(both, key=lambda j: _WORST_FIRST.index(j.status))

    def _reader_for(self, item: Item, setting: Setting) -> AnyReader:
        """The likeliest that can parse all of the tree, or else the likeliest to explain it."""
        trees = list(item.tree.walk())
        text = " ".join(tree.text.text for tree in trees)
        fondness = {reader: reader.dialect.fondness(setting, text) for reader in self._readers}
        faults: dict[AnyReader, int] = {}
        for reader in sorted(filter(fondness.get, fondness), key=lambda reader: -fondness[reader]):
            if not (found := reader.faults_in(trees, setting)):
                return reader
            faults[reader] = sum(fault.kind != "invalid" for fault in found)
        is_sure = max(fondness.values()) > 2
        return min(faults, key=lambda reader: (is_sure and fondness[reader] <= 2, faults[reader]))

    def _gather_unread(self, read: dict[Item, dict[Tree, Unusable | None]]) -> None:
        """So that one cause makes one finding."""
        is_manuscript = self._document.is_manuscript
        self._foreign = strangers.foreign_sections(read, self._settle) if is_manuscript else set()
        by_cause: dict[str, dict[Tree, None]] = {}
        for item, faults in read.items():
            for tree, fault in faults.items():
                if item.position.section in self._foreign and not tree.may_hide:
                    self._strangers[tree] = None
                elif fault and fault.kind in ("unread", "undefined"):
                    cause = fault.message if fault.place.text is not tree.text else _cause(fault)
                    by_cause.setdefault(cause, {})[tree] = None
        by_cause.pop("", None)
        for trees in by_cause.values():
            first, *others = sorted(trees, key=lambda tree: tree.text.order)
            self._repeats[first] = others
            self._unreported.update(others)

    def _revised(self, tree: Tree, judgement: Authored) -> Authored:
        if tree in self._strangers and judgement.status not in ("valid", "derived"):
            self._unreported.add(tree)
            judgement = overruled(judgement, tree, "unread", strangers.MESSAGE)
        elif judgement.status == "unread" and self._is_puzzle(judgement.message):
            judgement = overruled(judgement, tree, "unread", strangers.DOUBT)
        if judgement.finding is None:
            return judgement
        finding = self._placed(judgement.finding)
        if others := self._repeats.get(tree):
            finding = replace(finding, notes=(*finding.notes, _likewise(tree, others)))
        return replace(judgement, finding=finding)

    def _unless_foreign(self, assertion: Assertion, claim: Claim) -> Claim:
        if assertion.position.section in self._foreign and strangers.is_foreign_claim(claim):
            return replace(claim, status="unread", message=strangers.MESSAGE, finding=None)
        if claim.finding and claim.kind == "reduction" and self._is_puzzle(claim.message):
            finding = replace(claim.finding, message=strangers.DOUBT, help="")
            return replace(claim, message=strangers.DOUBT, finding=finding)
        return claim

    def _is_puzzle(self, message: str) -> bool:
        """A syntax error where nothing is of our calculus, so that our advice would mislead."""
        return not self._is_ours and message.startswith("expected")

    # The report

    def _settings(self) -> list[Setting]:
        positions = [item.position for item in self._items]
        positions += (assertion.position for assertion in self._document.assertions)
        return [*map(self._settle, dict.fromkeys(position.setting for position in positions))]

    def _sources(self) -> dict[str, Source]:
        document, settings = self._document, (*self._settings(), self._settle(Setting()))
        programs = (program for setting in settings for program in setting.programs)
        return {source.name: source for source in (*programs, *document.files, document.source)}

    def _position(self, finding: Diagnostic) -> int:
        """Its order in the document, or -1 if it is in a program that `--with` names."""
        sources = (self._document.source, *self._document.files)
        source = next((source for source in sources if source.name == finding.file), None)
        return self._order(source, finding.span) if source else -1

    def _placed(self, finding: Diagnostic) -> Diagnostic:
        order = self._position(finding) if self._document.is_manuscript else -1
        return replace(finding, where=self._document.part_at(order)) if order >= 0 else finding

    def _findings(self, claims: Sequence[Claim]) -> list[Diagnostic]:
        document = self._document
        setting = None if document.is_manuscript else next(iter(self._settings()), None)
        declared = (f for reader in self._readers for f in reader.findings(setting))
        reported = {(c.finding.file, c.finding.span.start) for c in claims if c.finding}
        judgements = self._judgements.items()
        findings = [
            *(self._placed(f) for f in declared if (f.file, f.span.start) not in reported),
            *(self._placed(_remark("syntax", fault)) for fault in document.faults),
            *(j.finding for tree, j in judgements if j.finding and tree not in self._unreported),
            *(claim.finding for claim in claims if claim.finding and claim.is_fault),
        ]
        strange: list[Authored | Claim] = [c for c in claims if c.is_fault and not c.finding]
        strange += (self._judgements[tree] for tree in self._strangers if tree in self._unreported)
        if strange:
            strange.sort(key=lambda formula: self._order(formula.source, formula.span))
            findings.append(strangers.finding(strange))
        findings = list(dict.fromkeys(findings))
        # The findings of one tree stay together, and those of premises come first.
        places = {j.finding: self._turns[tree] for tree, j in judgements if j.finding}
        return sorted(
            findings, key=lambda f: (f.code in _NOT_WRONG, places.get(f) or (self._position(f), 0))
        )

    def _assembled(self, claims: Iterable[Claim], schematic: int) -> Report:
        document = self._document
        claims = [
            replace(claim, finding=claim.finding and self._placed(claim.finding))
            for claim in sorted(claims, key=lambda claim: self._order(claim.source, claim.span))
        ]
        findings = self._findings(claims)
        is_empty = not (self._judgements or findings or any(c.is_evidence for c in claims))
        if is_empty:
            findings.append(_nothing_to_judge(document, schematic))
        notes = [_remark("note", note) for note in self._notes]
        notes += (claim.finding for claim in claims if claim.finding and not claim.is_fault)
        trees = sorted(self._judgements, key=lambda tree: tree.text.order)
        whole = WrittenAudit(
            tuple(self._derivations),
            tuple(self._judgements[tree] for tree in trees),
            tuple(findings),
            self._sources(),
            tuple(notes),
            schematic,
            self._skips,
            tuple(claims),
            is_empty,
            self._checker.remarks,
        )
        first = min(self._derivations, key=_urgency, default=None)
        system, main = (first.system, first.root) if first else ("modifiers", None)
        rules = first.rules if first else None
        return Report(document.source, system, whole.findings, main, audit=whole, rules=rules)


def _cause(fault: Unusable) -> str:
    """What one change would put right in many judgements. Each syntax error is one of its own."""
    return "" if fault.message.startswith(("expected", "this `", "this is not")) else fault.message


def _likewise(first: Tree, others: Sequence[Tree]) -> str:
    places = dict.fromkeys(
        f"{text.source.name}:{text.line}"
        if text.source is not first.text.source
        else str(text.line)
        for text in (tree.text for tree in others)
    )
    lines = ", ".join([*list(places)[:_LISTED], *["…"] * (len(places) > _LISTED)])
    more = count(len(others), "more judgement")
    return f"the same stops {more}, at line{'s' * (len(places) > 1)} {lines}"


def _urgency(derivation: Derivation) -> int:
    return ("invalid", "incomplete", "valid").index(derivation.verdict)


def _remark(code: Code, note: Note) -> Diagnostic:
    return Diagnostic(code, note.message, note.span, file=note.source.name)


def _nothing_to_judge(document: Document, schematic: int) -> Diagnostic:
    found = Diagnostic("unread", "there is no judgement to audit", Span(0, 0))
    if schematic:
        return replace(found, notes=("those that it has are schematic, as in a rule or a theorem",))
    if document.is_manuscript:
        return found
    return replace(found, help="write one as `x :{res} C ⊢ x : C   by t-var`")
