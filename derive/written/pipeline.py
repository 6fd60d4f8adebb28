"""From a document to a report: the one path for `.drv` files and for manuscripts."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, Protocol

from msgspec.structs import replace

from derive.audit.kernel import Term
from derive.core.audit import Claim, Derivation, WrittenAudit
from derive.core.authored import Authored
from derive.core.errors import Code, Diagnostic, Span
from derive.core.report import Report
from derive.core.source import Source
from derive.support.progress import advance
from derive.written.check_steps import StepChecker
from derive.written.dialect import Dialect
from derive.written.document import Document, Item, Listing, Note, Scope, Setting, Text
from derive.written.findings import Wording
from derive.written.logic import Goal, Logic
from derive.written.nodes import Builder
from derive.written.outcomes import HOLE, Outcome, Read
from derive.written.outline import PendingJudgement, roots
from derive.written.statements import C, Statement, T, Unusable, whole

_WORST_FIRST = ("invalid", "unread", "unproved", "derived", "valid")
_UNCHECKED = ("foreign", "refused")


class CalculusReader(Protocol):
    """A dialect at work on one file, with its types out of sight."""

    @property
    def dialect_rules(self) -> Iterable[str]: ...

    def fondness(self, setting: Setting, text: str) -> int: ...

    def faults_in(self, lines: Sequence[PendingJudgement]) -> list[Unusable]: ...

    def undefined_in(self, lines: Sequence[PendingJudgement]) -> list[Unusable]:
        """The names that it has found to stand for nothing, one for each line that has any."""

    def judge(
        self, root: PendingJudgement, setting: Setting, rules: "RuleNames", variables: Iterable[str]
    ) -> tuple[Derivation, dict[PendingJudgement, Authored]] | None:
        """None if it is schematic."""

    def findings(self, setting: Setting | None) -> Iterator[Diagnostic]:
        """About the declarations. `setting` is that of a `.drv` file."""

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]: ...

    @property
    def outcomes(self) -> Mapping[Derivation, tuple[Wording[Any, Any], Outcome[Any, Any]]]:
        """How each derivation so far was judged."""


class RuleNames:
    """Case, brackets, hyphens and the `t-` do not count."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = set(known)
        self._by_letters = {rule.replace("-", ""): rule for rule in self.known}

    def __call__(self, written: Text | None) -> str:
        text = written.text.strip(" \t\n()[]{}") if written else ""
        if text in self.known or not text.strip(HOLE):
            return text[:1] if text.startswith(HOLE) else text
        letters = re.sub(r"[\W_]", "", text.casefold())
        return self._by_letters.get(letters) or self._by_letters.get(f"t{letters}") or text


class DialectReader(Generic[T, C]):
    def __init__(self, dialect: Dialect[T, C]) -> None:
        self._dialect, self._grammar = dialect, dialect.grammar
        self.dialect_rules, self.fondness = dialect.rules, dialect.fondness
        self._statements: dict[PendingJudgement, Statement[T] | Unusable] = {}
        self._undefined: dict[PendingJudgement, Unusable] = {}
        self._wordings: dict[Logic[T, C], Wording[T, C]] = {}
        self.outcomes: dict[Derivation, tuple[Wording[T, C], Outcome[T, C]]] = {}
        self._claims: dict[Outcome[T, C], Authored] = {}
        self._goals: dict[PendingJudgement | None, Goal[T, C] | None] = {}

    def _statement(self, line: PendingJudgement) -> Statement[T] | Unusable:
        if line not in self._statements:
            try:
                self._statements[line] = self._grammar.statement(line.text, line.scope)
            except Unusable as fault:
                self._statements[line] = fault.with_traceback(None)
        found = self._statements[line]
        # What stopped the reader matters only if the judgement is not schematic anyway.
        is_undefined = isinstance(found, Unusable) and found.kind == "undefined"
        is_schematic = is_undefined and self._grammar.names.is_manuscript
        if is_schematic and isinstance(found, Unusable):
            self._undefined[line] = found
        return line.fault if line.fault and not is_schematic else found

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        return self._dialect.listings(listings)

    def undefined_in(self, lines: Sequence[PendingJudgement]) -> list[Unusable]:
        return [self._undefined[line] for line in lines if line in self._undefined]

    def faults_in(self, lines: Sequence[PendingJudgement]) -> list[Unusable]:
        return [found for found in map(self._statement, lines) if isinstance(found, Unusable)]

    def judge(
        self, root: PendingJudgement, setting: Setting, rules: RuleNames, variables: Iterable[str]
    ) -> tuple[Derivation, dict[PendingJudgement, Authored]] | None:
        lines = list(root.walk())
        statements = [s for s in map(self._statement, lines) if isinstance(s, Statement)]
        logic = self._dialect.logic(setting, statements, [rules(line.rule) for line in lines])
        if logic not in self._wordings:
            self._wordings[logic] = Wording(StepChecker(logic), rules.known)
        wording = self._wordings[logic]
        reads = wording.judge.reads
        known = {x for statement in statements for x in _variables(statement)}.union(variables)
        for line in lines:
            reads[line] = reads.get(line) or self._read(line, logic, rules, known)
        faults = (reads[line].statement for line in lines)
        if self._grammar.names.is_manuscript and any(
            isinstance(fault, Unusable) and fault.kind == "undefined" for fault in faults
        ):
            return None
        judged = wording.judge.derivation(root, self._goals.get(root.below))
        builder = Builder(wording, root.text.source, self._named(root.scope), self._claims)
        full, short = builder.build(judged)
        claims: dict[PendingJudgement, Authored] = {}
        for each in _walk(judged):
            self._goals[each.line] = each.goal
            _keep_worst(claims, each.line, self._claims[each])
        derivation = Derivation(root.text.source, logic.system, full, short, logic.declarations)
        self.outcomes[derivation] = wording, judged
        return derivation, claims

    def _read(
        self, line: PendingJudgement, logic: Logic[T, C], rules: RuleNames, known: set[str]
    ) -> Read[T]:
        statement, rule = self._statement(line), rules(line.rule)
        try:
            if isinstance(statement, Statement):
                self._grammar.check_variables(statement, known, line.scope)
                statement = logic.admit(statement, rule)
                is_foreign = rule.strip(HOLE) and rule not in rules.known
                if is_foreign and line.rule and self._grammar.names.is_manuscript:
                    hint = "`derive rules` lists those that we know"
                    message = f"we know no rule `{rule}`"
                    statement = Unusable("unread", message, whole(line.text), hint)
        except Unusable as fault:
            statement = fault.with_traceback(None)
            if fault.kind == "undefined":
                self._undefined[line] = fault
        return Read(statement, rule)

    def _named(self, scope: Scope) -> dict[Term, str]:
        own = self._grammar.named.get(scope, {})
        return self._named(scope.outer) | own if scope.outer else own

    def findings(self, setting: Setting | None) -> Iterator[Diagnostic]:
        if setting:
            yield from self._dialect.faults(setting)
        for logic, wording in self._wordings.items():
            stated = (read.statement for read in wording.judge.reads.values())
            yield from logic.assumptions(s.term for s in stated if isinstance(s, Statement))


def audit(
    document: Document,
    readers: Sequence[CalculusReader],
    settle: Callable[[Setting], Setting],
    checked: Iterable[Claim] = (),
) -> Report:
    """`settle` lays the user's options over a setting. The caller has `checked` some claims."""
    rules = RuleNames(rule for reader in readers for rule in reader.dialect_rules)
    derivations: list[Derivation] = []
    claims: dict[PendingJudgement, Authored] = {}
    schematic: set[PendingJudgement] = set()
    doubts: list[Note] = []
    trees = roots(document)
    for done, (item, root) in enumerate(trees):
        advance("judging", done, len(trees))
        setting = settle(item.setting)
        reader = _reader_for(item, root, setting, readers, document.is_manuscript)
        judged = reader.judge(root, setting, rules, item.variables) if reader else None
        if judged is None:
            schematic.update(root.walk())
            doubts += () if item.is_schematic else _doubt(root, readers)
            continue
        derivations.append(judged[0])
        for line, claim in judged[1].items():
            _keep_worst(claims, line, claim)
    ordered = tuple(claims[line] for line in sorted(claims, key=lambda line: line.text.order))
    setting_of_file = None if document.is_manuscript or not trees else settle(trees[0][0].setting)
    listings = [(listing, settle(setting)) for listing, setting in document.listings]
    others = (*document.claims, *checked, *(c for r in readers for c in r.listings(listings)))
    findings = [
        *(_remark("syntax", fault) for fault in document.faults),
        *(finding for reader in readers for finding in reader.findings(setting_of_file)),
        *(claim.finding for claim in ordered if claim.finding),
        *(claim.finding for claim in others if claim.finding and claim.is_fault),
    ]
    count = len(schematic - claims.keys())
    is_idle = not ordered and all(c.kind == "reference" or c.status in _UNCHECKED for c in others)
    is_empty = is_idle and not findings
    if is_idle:
        findings.append(_nothing_to_judge(document, count))
    notes = tuple(_remark("note", note) for note in (*document.notes, *doubts))
    notes += tuple(claim.finding for claim in others if claim.finding and not claim.is_fault)
    sources = _sources(document, ordered, [settle(item.setting) for item, _ in trees])
    found = tuple(dict.fromkeys(findings))
    whole_file = WrittenAudit(
        tuple(derivations),
        ordered,
        found,
        sources,
        notes,
        count,
        document.skipped,
        others,
        is_empty,
    )
    first = min(derivations, key=_urgency, default=None)
    system = first.system if first else "modifiers"
    return Report(document.source, system, found, first.root if first else None, audit=whole_file)


def _reader_for(
    item: Item,
    root: PendingJudgement,
    setting: Setting,
    readers: Sequence[CalculusReader],
    is_manuscript: bool,
) -> CalculusReader | None:
    """The one that can read the most of the lines. None if the tree is schematic."""
    if item.is_schematic:
        return None
    lines = list(root.walk())
    fondness = {reader: reader.fondness(setting, root.text.text) for reader in readers}
    faults: dict[CalculusReader, list[Unusable]] = {}
    for reader in sorted(filter(fondness.get, readers), key=lambda reader: -fondness[reader]):
        faults[reader] = reader.faults_in(lines)
        if not faults[reader]:
            return reader
    best = min(faults, key=lambda r: sum(fault.kind != "invalid" for fault in faults[r]))
    is_schematic = is_manuscript and any(fault.kind == "undefined" for fault in faults[best])
    return None if is_schematic else best


def _doubt(root: PendingJudgement, readers: Sequence[CalculusReader]) -> Iterator[Note]:
    """A tree that is concrete but for a few lines may be schematic by a misspelt name."""
    lines = list(root.walk())
    found = min(filter(None, (r.undefined_in(lines) for r in readers)), key=len, default=[])
    if found and len(lines) > 2 and 2 * len(found) <= len(lines):
        place = found[0].place
        message = f"this tree is not judged: it counts as schematic, since {found[0].message}"
        yield Note(place.text.source, place.span, message)


def _variables(statement: Statement[T]) -> Iterable[str]:
    is_named = statement.context.is_open and statement.term.kind == "var"
    return statement.term.labels if is_named else statement.context.entries


def _urgency(derivation: Derivation) -> int:
    return ("invalid", "incomplete", "valid").index(derivation.verdict)


def _keep_worst(
    claims: dict[PendingJudgement, Authored], line: PendingJudgement, claim: Authored
) -> None:
    claims[line] = min(claims.get(line, claim), claim, key=lambda c: _WORST_FIRST.index(c.status))


def _walk(root: Outcome[T, C]) -> Iterator[Outcome[T, C]]:
    todo, seen = [root], set()
    while todo:
        if (judged := todo.pop()) not in seen:
            seen.add(judged)
            yield judged
            todo += (premise for premise in judged.premises if premise)


def _remark(code: Code, note: Note) -> Diagnostic:
    return Diagnostic(code, note.message, note.span, file=note.source.name)


def _nothing_to_judge(document: Document, schematic: int) -> Diagnostic:
    found = Diagnostic("unread", "there is no judgement to audit", Span(0, 0))
    if schematic:
        return replace(found, notes=("those that it has are schematic, as in a rule or a theorem",))
    if document.is_manuscript:
        return found
    return replace(found, help="write one as `x :{res} C ⊢ x : C   by t-var`")


def _sources(
    document: Document, claims: Iterable[Authored], settings: Iterable[Setting]
) -> dict[str, Source]:
    sources = [document.source, *document.files, *(claim.source for claim in claims)]
    sources += (note.source for note in document.notes)
    sources += (program for setting in settings for program in setting.programs)
    return {source.name: source for source in sources}
