"""Reads and judges the trees of one file in one dialect."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeAlias

from msgspec.structs import replace

from derive.audit.kernel import Proof, Term
from derive.core.audit import Derivation
from derive.core.authored import Authored, Status
from derive.core.errors import Diagnostic
from derive.written.check_steps import StepChecker
from derive.written.dialect import Dialect
from derive.written.document import Item, Scope, Setting, Text, Tree
from derive.written.findings import Wording, diagnostic, one_line
from derive.written.logic import Goal, Logic
from derive.written.nodes import Builder
from derive.written.outcomes import HOLE, Outcome, Read
from derive.written.statements import C, Statement, T, Unusable, unread, whole

# The last word on a judgement, by whoever knows the whole document.
Revision: TypeAlias = Callable[[Tree, Authored], Authored]


class RuleNames:
    """Case, brackets, hyphens and the `t-` do not count."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = set(known)
        self._by_letters = {rule.replace("-", ""): rule for rule in self.known}

    def __call__(self, written: Text | None) -> str:
        text = written.text.strip(" \t\n()[]{}") if written else ""
        if text in self.known or not text.strip(HOLE):
            return text[:1] if text.startswith(HOLE) else text
        letters = re.sub(r"[\s\-‐‑–—_.:]", "", text.casefold())
        return self._by_letters.get(letters) or self._by_letters.get(f"t{letters}") or text


class DialectReader(Generic[T, C]):
    """A dialect at work. Each tree is first `read`, and when all have been, it is judged."""

    def __init__(self, dialect: Dialect[T, C]) -> None:
        self.dialect, self._grammar = dialect, dialect.grammar
        self.outcomes: dict[Derivation, tuple[Wording[T, C], Outcome[T, C]]] = {}
        self._is_manuscript = dialect.grammar.names.is_manuscript
        self._statements: dict[Tree, Statement[T] | Unusable] = {}
        self._wordings: dict[Logic[T, C], Wording[T, C]] = {}
        self._prepared: dict[Item, tuple[Wording[T, C], Setting]] = {}
        self._judgements: dict[Outcome[T, C], Authored] = {}
        self._below: dict[Tree, Tree | None] = {}
        self._goals: dict[Tree | None, Goal[T, C] | None] = {}

    def faults_in(self, trees: Sequence[Tree], setting: Setting) -> list[Unusable]:
        """Why it cannot parse those judgements that it cannot."""
        parsed = (self._statement(tree, setting) for tree in trees)
        return [fault for fault in parsed if isinstance(fault, Unusable)]

    def _statement(self, tree: Tree, setting: Setting) -> Statement[T] | Unusable:
        if tree not in self._statements:
            try:
                if problem := tree.text.problem or tree.problem:
                    raise unread(problem, tree.text)
                if tree.text.text == HOLE:
                    raise Unusable("hole", "this premise is yet to be written", whole(tree.text))
                self._statements[tree] = self._grammar.statement(tree.text, tree.scope, setting)
            except Unusable as fault:
                self._statements[tree] = fault.with_traceback(None)
        return self._statements[tree]

    def read(self, item: Item, setting: Setting, rules: RuleNames) -> dict[Tree, Unusable | None]:
        """Each judgement of the tree, with what keeps it from the kernel."""
        trees = list(item.tree.walk())
        parsed = (self._statement(tree, setting) for tree in trees)
        statements = [statement for statement in parsed if isinstance(statement, Statement)]
        logic = self.dialect.logic(setting, statements, [rules(tree.rule) for tree in trees])
        if logic not in self._wordings:
            self._wordings[logic] = Wording(StepChecker(logic), rules.known)
        self._prepared[item] = self._wordings[logic], setting
        reads = self._wordings[logic].judge.reads
        known = {x for statement in statements for x in _variables(statement)}
        for tree in trees:
            if tree not in reads:
                reads[tree] = self._admitted(tree, logic, setting, rules, known)
        admitted = ((tree, reads[tree].statement) for tree in trees)
        return {tree: it if isinstance(it, Unusable) else None for tree, it in admitted}

    def _admitted(
        self, tree: Tree, logic: Logic[T, C], setting: Setting, rules: RuleNames, known: set[str]
    ) -> Read[T]:
        statement, rule = self._statements[tree], rules(tree.rule)
        try:
            if setting.rules and rule.casefold() in setting.rules.foreign:
                message = f"the manuscript's rule {rule} is for a construct that we do not have"
                raise Unusable("foreign", message, whole(tree.text))
            if isinstance(statement, Statement):
                self._grammar.check_variables(statement, known, tree)
                statement = logic.admit(statement, rule)
                for name in map(rules, (tree.rule, *tree.other_rules)):
                    if self._is_manuscript and name.strip(HOLE) and name not in rules.known:
                        hint = "`derive rules` lists those that we know"
                        message = f"we know no rule `{name}`"
                        raise Unusable("unread", message, whole(tree.text), hint)
        except Unusable as fault:
            statement = fault.with_traceback(None)
        return Read(statement, rule)

    def judge(
        self, item: Item, rules: RuleNames, revise: Revision
    ) -> tuple[Derivation, list[tuple[Tree, Authored]]]:
        root, (wording, setting) = item.tree, self._prepared[item]
        logic, self._below[root] = wording.logic, item.below

        def describe(outcome: Outcome[T, C], proof: Proof[T, C] | None) -> Authored:
            if outcome not in self._judgements:
                judgement = self._described(outcome, proof, wording, setting, rules)
                self._judgements[outcome] = revise(outcome.line, judgement)
            return self._judgements[outcome]

        outcome = wording.judge.derivation(root, self._goals.get(item.below))
        builder = Builder(wording, root.text.source, self._named(root.scope), describe)
        full, short = builder.build(outcome)
        outcomes = list(_walk(outcome))
        self._goals |= {each.line: each.goal for each in outcomes}
        changes = setting.rules.changes(logic.system) if setting.rules else None
        source = root.text.source
        derivation = Derivation(source, logic.system, full, short, logic.declarations, changes)
        self.outcomes[derivation] = wording, outcome
        return derivation, [(each.line, self._judgements[each]) for each in outcomes]

    def _described(
        self,
        outcome: Outcome[T, C],
        proof: Proof[T, C] | None,
        wording: Wording[T, C],
        setting: Setting,
        rules: RuleNames,
    ) -> Authored:
        tree, rule, (message, finding) = outcome.line, outcome.read.rule, wording.of(outcome, proof)
        text = tree.text
        has_holes = outcome.has_holes or text.text == HOLE
        judgement = Authored(
            outcome.status, rule, one_line(text.text), text.source, text.span, message, finding,
            tree.name, has_holes,
        )  # fmt: skip
        if judgement.status == "valid" and None in tree.premises:
            message = "it follows, and we did not use what is left out above it"
            judgement = replace(judgement, status="derived", message=message)
        if proof and not self._leads_to(tree, self._below.get(tree)):
            message = "steps are said to lead from this to a judgement that its term is no part of"
            return overruled(judgement, tree, "unproved", message)
        if proof and tree.other_rules:
            used = {step.rule for step in _steps(proof)}
            table = wording.logic.rules.table
            for name in map(rules, tree.other_rules):
                if name not in used and not (name in table and table[name].is_optional):
                    message = f"its bar names {name}, but the derivation we found has no such step"
                    return overruled(judgement, tree, "unproved", message)
        if outcome.status == "invalid" and (guess := self.dialect.guess(setting)):
            return overruled(judgement, tree, "unread", f"{guess}, and if so, {message}")
        if repairs := self.dialect.repairs(wording.logic):
            note = f"it was judged with {repairs}"
            finding = finding and replace(finding, notes=(*finding.notes, note))
            return replace(judgement, message=f"{message} ({note})", finding=finding)
        return judgement

    def _leads_to(self, tree: Tree, below: Tree | None) -> bool:
        """Whether its term is a part of that of the judgement under a bar for several steps."""
        part, lower = self._statements[tree], self._statements.get(below) if below else None
        if not (isinstance(part, Statement) and isinstance(lower, Statement)):
            return True
        size, todo, seen = self._grammar.size(part.term), [lower.term], set()
        while todo:
            if (term := todo.pop()) not in seen and self._grammar.size(term) >= size - 1:
                if term.kind == "method" or self._grammar.terms.alike(term, part.term):
                    return True
                seen.add(term)
                todo += term.parts
        return False

    def _named(self, scope: Scope) -> dict[Term, str]:
        own = self._grammar.named.get(scope, {})
        return self._named(scope.outer) | own if scope.outer else own

    def findings(self, setting: Setting | None) -> Iterator[Diagnostic]:
        """About the declarations. `setting` is that of a `.drv` file."""
        yield from self.dialect.faults(setting)
        proved: dict[Logic[T, C], list[Term]] = {logic: [] for logic in self._wordings}
        for wording, root in self.outcomes.values():
            # A method whose tree has a fault is reported there, and keeps the verdict from `valid`.
            proved[wording.logic] += (each.goal.term for each in _walk(root) if each.goal)
        for logic, terms in proved.items():
            yield from logic.assumptions(terms)


AnyReader: TypeAlias = DialectReader[Any, Any]


def overruled(judgement: Authored, tree: Tree, status: Status, message: str) -> Authored:
    """With another status than the kernel's steps give it: `unread` or `unproved`."""
    finding = diagnostic("unread" if status == "unread" else "unproved", message, whole(tree.text))
    return replace(judgement, status=status, message=message, finding=finding)


def _variables(statement: Statement[T]) -> Iterable[str]:
    is_named = statement.context.is_open and statement.term.kind == "var"
    return statement.term.labels if is_named else statement.context.entries


def _walk(root: Outcome[T, C]) -> Iterator[Outcome[T, C]]:
    """Each once, with premises before their conclusion."""
    todo, seen = [(root, False)], set()
    while todo:
        outcome, is_open = todo.pop()
        if is_open:
            yield outcome
        elif outcome not in seen:
            seen.add(outcome)
            todo.append((outcome, True))
            todo += ((premise, False) for premise in reversed(outcome.premises) if premise)


def _steps(proof: Proof[T, C]) -> Iterator[Proof[T, C]]:
    todo = [proof]
    while todo:
        yield (proof := todo.pop())
        todo += proof.premises
