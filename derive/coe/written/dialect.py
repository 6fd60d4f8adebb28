"""Chooses the system and the classes for what a person wrote in the Java-like calculus."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence

from derive.audit import kernel as k
from derive.coe.syntax.types import SYSTEMS
from derive.coe.written.admitting import Admission, Mentions, lack, types_in
from derive.coe.written.claims import ObjectClaims
from derive.coe.written.classes import Assembly, Declaration, Library, reach, system_of
from derive.coe.written.equations import NOTATION
from derive.coe.written.listings import claims as listing_claims
from derive.coe.written.logic import ObjectLogic
from derive.coe.written.parser import ObjectJudgementParser
from derive.coe.written.table import Table
from derive.coe.written.terms import Subjects
from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.core.rules import ChangedRules
from derive.core.source import Source
from derive.written.document import Assertion, Listing, Problem, Setting
from derive.written.logic import Effort, Logic
from derive.written.rulings import Ruling
from derive.written.statements import UNSTATED, Statement

_ABSTRACTION = re.compile(r"(?<![\w.])λ\w+\s*\.")


class ObjectDialect:
    """The `Dialect` of the four systems of the Java-like calculus."""

    def __init__(self, is_manuscript: bool, effort: Effort) -> None:
        self._is_manuscript, self._effort = is_manuscript, effort
        self._library, self._subjects = Library(is_manuscript), Subjects()
        self._mentions = Mentions()
        self.grammar = ObjectJudgementParser(is_manuscript, self._library.fields)
        self.rules = k.OBJECT_RULES
        self._claims = ObjectClaims(self.grammar, self._library, self._subjects, self._table_for)
        self._tables: dict[Hashable, Table] = {}
        self._logics: dict[Hashable, ObjectLogic] = {}
        self._pieces: dict[Logic[k.Type, int], Sequence[Declaration]] = {}
        self._relied_on: dict[Table, None] = {}
        self._declared: dict[Source, str | None] = {}

    def fondness(self, setting: Setting, text: str) -> int:
        says_lambda = not self._is_manuscript and (setting.semiring or setting.strategy)
        if setting.system not in SYSTEMS and (setting.system or says_lambda):
            return 0
        if NOTATION.entry.search(text):
            return 4
        # `λx.y` would parse as the field of a variable.
        return 0 if setting.system is None and _ABSTRACTION.search(text) else 2

    def declares(self, setting: Setting, name: str) -> bool:
        shelf = self._library.shelf(setting)
        return name[1:] in self._library.members if name[0] == "." else name in shelf

    def logic(
        self, setting: Setting, statements: Sequence[Statement[k.Type]], rules: Iterable[str]
    ) -> ObjectLogic:
        rules = set(rules)
        shelf, pieces, missing = self._library.shelf(setting), None, list[str]()
        if self._is_manuscript:  # whose listings need not make one program
            names = {name for statement in statements for name in self._mentions(statement)}
            pieces, missing = reach(shelf, names)
            if "t-discard" in rules:  # which may stand at the root only for a void method's body
                statics = (name for name in shelf if name.endswith("()"))
                known = (name for name in statics if not lack(shelf, name, is_manuscript=True))
                pieces = reach(shelf, names.union(known))[0]
        system = setting.system or self._system(setting, statements, rules, pieces or ())
        changes = setting.rules.changes(system) if setting.rules else None
        key = (system, changes, setting.programs, setting.listing, tuple(pieces or ()))
        if key not in self._logics:
            own = self._library.pieces(setting) if pieces is None else pieces
            table = self._table(own, system, changes)
            admission = Admission(table.rules, shelf, self._mentions, self._is_manuscript)
            logic = ObjectLogic(self.grammar, table, admission, self._subjects, self._effort)
            self._logics[key], self._pieces[logic] = logic, pieces or ()
            if not missing and not any(piece.fault for piece in pieces or ()):
                self._relied_on[table] = None
        return self._logics[key]

    def _table(
        self, pieces: Iterable[Declaration], system: str, changes: ChangedRules | None = None
    ) -> Table:
        sound = tuple(piece for piece in pieces if not piece.parsed().fault)
        if (key := (sound, system, changes)) not in self._tables:
            table = Table(Assembly(sound), system, self.grammar.terms, self._subjects, changes)
            self._tables[key] = table
        return self._tables[key]

    def _table_for(self, setting: Setting, names: Iterable[str]) -> Table | Problem:
        """For a claim that mentions these classes, and as `m()` these static methods."""
        shelf, names = self._library.shelf(setting), sorted(names)
        for name in names:
            if problem := lack(shelf, name, self._is_manuscript):
                return problem
        system = setting.system or self._default(setting)
        changes = setting.rules.changes(system) if setting.rules else None
        table = self._table(reach(shelf, names)[0], system, changes)
        self._relied_on[table] = None
        return table

    def _default(self, setting: Setting) -> str:
        """The system of the last program that has one, or else that of the stated rules."""
        for program in set(setting.programs) - self._declared.keys():
            self._declared[program] = system_of(program)
        declared = [*map(self._declared.get, reversed(setting.programs))]
        declared.append(setting.rules.system if setting.rules else None)
        return next((system for system in declared if system in SYSTEMS), None) or "modifiers"

    def _system(
        self,
        setting: Setting,
        statements: Sequence[Statement[k.Type]],
        rules: set[str],
        pieces: Iterable[Declaration],
    ) -> str:
        """The one that a manuscript's derivation shows, or else the default."""
        default = self._default(setting)
        if not self._is_manuscript:
            return default
        rows = (k.OBJECT_RULES[rule] for rule in sorted(rules) if rule in k.OBJECT_RULES)
        shown = {row.systems[0] for row in rows if len(row.systems) == 1}
        # The other systems ignore modifiers, so they must not be taken where there is any.
        modifiers = {t.type.modifier for statement in statements for t in types_in(statement)}
        is_stated = any(map(self._declared.get, setting.programs))
        has_modifiers = (
            "t-imm" in rules
            or modifiers - {"", "mut"}
            or any(statement.stored for statement in statements)
            or (not is_stated and any(piece.has_modifiers for piece in pieces))
        )
        if "recovery" in shown or "modifiers" in shown:
            return "recovery" if "recovery" in shown else "modifiers"
        if has_modifiers:
            return "recovery" if default == "recovery" and k.SEAL not in modifiers else "modifiers"
        entries = [e for statement in statements for e in statement.context.entries.values()]
        if entries and all(entry.scalar is UNSTATED for entry in entries):
            return "standard"
        if "sharing" in shown or "t-obj" in rules:
            return "sharing"
        return "modifiers" if entries and default == "standard" and not is_stated else default

    def guess(self, setting: Setting) -> str:
        return ""

    def repairs(self, logic: Logic[k.Type, int]) -> str:
        closed = (piece for piece in self._pieces[logic] if piece.unclosed and piece.gives)
        return " and ".join(
            f"the `}}` that `{piece.gives[0]}`, on line {piece.line}, lacks" for piece in closed
        )

    def faults(self, setting: Setting | None) -> Iterator[Diagnostic]:
        tables = list(self._relied_on)
        if setting:
            pieces = self._library.pieces(setting)
            broken = [piece.fault for piece in pieces if piece.parsed().fault]
            yield from filter(None, broken)
            is_ours = not broken and self.fondness(setting, "")
            tables = (
                [self._table(pieces, setting.system or self._default(setting))] if is_ours else []
            )
        for table in tables:
            yield from map(table.assembly.located, table.classes.errors)

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        return listing_claims(listings, self._library) if listings else ()

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        return self._claims.check(assertion, setting, is_example)
