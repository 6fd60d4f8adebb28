"""Chooses the system and the classes for each written derivation of the Java-like calculus."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from derive.audit import kernel as k
from derive.coe.syntax.types import SYSTEMS
from derive.coe.written.admitting import Admission, Mentions, types_in
from derive.coe.written.classes import Assembly, Declaration, Library, reach, system_of
from derive.coe.written.logic import ObjectLogic
from derive.coe.written.parser import ObjectJudgementParser
from derive.coe.written.table import Table
from derive.coe.written.terms import Subjects
from derive.core.audit import Claim
from derive.core.errors import Diagnostic
from derive.core.source import Source
from derive.written.document import Listing, Setting
from derive.written.logic import Effort
from derive.written.statements import UNSTATED, Statement

_SHOWN_BY = {
    "t-recov-iso": "recovery", "t-recov-imm": "recovery",
    "t-prom": "modifiers", "t-share": "modifiers",
}  # fmt: skip


class ObjectDialect:
    def __init__(self, is_manuscript: bool, effort: Effort) -> None:
        self.grammar = ObjectJudgementParser(is_manuscript)
        self.rules = {rule for rules in k.SYSTEMS.values() for rule in rules}
        self._is_manuscript, self._effort = is_manuscript, effort
        self._library, self._subjects, self._mentions = (
            Library(is_manuscript),
            Subjects(),
            Mentions(),
        )
        self._tables: dict[Hashable, Table] = {}
        self._logics: dict[Hashable, ObjectLogic] = {}
        self._declared: dict[Source, str | None] = {}

    def fondness(self, setting: Setting, text: str) -> int:
        says_lambda = not self._is_manuscript and (setting.semiring or setting.strategy)
        return 2 if setting.system in SYSTEMS or not (setting.system or says_lambda) else 0

    def logic(
        self, setting: Setting, statements: Sequence[Statement[k.Type]], rules: Iterable[str]
    ) -> ObjectLogic:
        system = setting.system or self._system(setting, statements, set(rules))
        shelf, pieces = self._library.shelf(setting), None
        if self._is_manuscript:  # whose listings need not make one program
            names = {name for statement in statements for name in self._mentions(statement)}
            pieces = tuple(reach(shelf, names)[0])
        key = (system, setting.programs, setting.listing, pieces)
        if key not in self._logics:
            table = self._table(self._library.pieces(setting) if pieces is None else pieces, system)
            admission = Admission(table.rules, shelf, self._mentions, self._is_manuscript)
            self._logics[key] = ObjectLogic(
                self.grammar, table, admission, self._subjects, self._effort
            )
        return self._logics[key]

    def _table(self, pieces: Iterable[Declaration], system: str) -> Table:
        sound = tuple(piece for piece in pieces if not piece.parsed().fault)
        if (sound, system) not in self._tables:
            table = Table(Assembly(sound), system, self.grammar.terms, self._subjects)
            self._tables[sound, system] = table
        return self._tables[sound, system]

    def _system(
        self, setting: Setting, statements: Sequence[Statement[k.Type]], rules: set[str]
    ) -> str:
        """The one that a manuscript's derivation shows, or else its program's."""
        for program in set(setting.programs) - self._declared.keys():
            self._declared[program] = system_of(program)
        declared = next(filter(None, map(self._declared.get, reversed(setting.programs))), None)
        default = declared if declared in SYSTEMS else "modifiers"
        if not self._is_manuscript:
            return default
        if shown := next((system for rule, system in _SHOWN_BY.items() if rule in rules), None):
            return shown
        # The other systems ignore modifiers, so they must not be taken for one that has any.
        modifiers = {t.type.modifier for statement in statements for t in types_in(statement)}
        if "t-imm" in rules or modifiers - {"", "mut"} or any(s.stored for s in statements):
            is_recovery = default == "recovery" and k.SEAL not in modifiers
            return "recovery" if is_recovery else "modifiers"
        entries = [e for statement in statements for e in statement.context.entries.values()]
        if entries and all(entry.scalar is UNSTATED for entry in entries):
            return "standard"
        return "sharing" if "t-prim" in rules or "t-obj" in rules else default

    def faults(self, setting: Setting) -> Iterator[Diagnostic]:
        pieces = self._library.pieces(setting)
        broken = [piece.fault for piece in pieces if piece.parsed().fault]
        yield from filter(None, broken)
        if not broken and self.fondness(setting, ""):
            table = self._table(pieces, setting.system or self._system(setting, (), set()))
            yield from map(table.assembly.located, table.classes.errors)

    def listings(self, listings: Sequence[tuple[Listing, Setting]]) -> Iterable[Claim]:
        return ()
