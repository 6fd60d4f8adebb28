"""What a calculus must provide so that its written derivations can be checked: its rules in the
kernel, a search for missing steps, and the wording of findings."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Generic, Protocol, TypeAlias

from msgspec import Struct

from derive.audit.kernel import USED, Entries, Judgement, Place, Proof, Rules, Term, Unmet
from derive.core import derivation
from derive.core.errors import Diagnostic, Span
from derive.core.links import Links
from derive.pretty import Notation
from derive.pretty.plain import plain
from derive.support import limits
from derive.written.parser import JudgementParser
from derive.written.statements import C, Gamma, Scalar, Statement, T, Typed

Options: TypeAlias = Sequence[Proof[T, C]]  # of one term


class Goal(Struct, Generic[T, C], frozen=True, eq=False):
    """A term to be typed. `scope` has the types that its variables are to have in the end."""

    term: Term
    scope: Mapping[str, T]
    type: T | None = None
    context: Entries[T, C] | None = None
    stored: bool = False
    memory: Entries[T, C] = {}  # the context of the memory, within a configuration
    in_run: bool = False  # whether a run may have made the term, so that it keeps earlier types
    place: Place = USED


class SearchExhausted(Exception):
    """A search has used up its budget."""


class Effort:
    """The budget of work for all the searches in one file, and for the current one."""

    def __init__(self, characters: int) -> None:
        self._file = limits.SEARCH * 2 + 100 * characters
        self.begin()

    def begin(self, grant: int = 0) -> None:
        """Starts a search. `grant` adds to the file's budget, for classes from another file."""
        self._file = max(self._file, 0) + grant
        self._floor = max(0, self._file - limits.SEARCH)
        self.is_trimmed = False  # whether the search may have missed a proof
        self.is_partial = False  # and even one that shares less than those that it found

    def spend(self, work: int) -> None:
        self._file -= work
        if self._file < self._floor:
            self.is_partial = True
            raise SearchExhausted


class Cause(Struct, frozen=True):
    """A condition that fails, in words. It is about the entry of `variable`, if there is one."""

    message: str
    note: str = ""
    help: str = ""
    variable: str = ""


class Mistake(Struct, Generic[T, C], frozen=True, eq=False):
    """An inference that the kernel has refused."""

    rule: str
    statement: Statement[T]
    claim: Judgement[T, C]
    premises: Sequence[Judgement[T, C]]
    gives: Judgement[T, C] | None
    unmet: Unmet


class Display(Protocol):
    """Numbers the links and seals of one derivation."""

    def seal(self, name: str) -> int: ...

    def links(self, scalars: Sequence[Scalar]) -> list[Links]:
        """The sets of links, after closure."""


class Logic(ABC, Generic[T, C]):
    """One type system with one class table, in which written judgements are checked."""

    def __init__(
        self,
        grammar: JudgementParser[T],
        rules: Rules[T, C],
        system: str,
        nothing: T,
        effort: Effort,
    ) -> None:
        self.grammar, self.rules, self.system, self.effort = grammar, rules, system, effort
        self.nothing = nothing  # a type to put to the kernel, where it is to say the type

    @property
    @abstractmethod
    def declarations(self) -> str:
        """The head of a `.drv` file."""

    @abstractmethod
    def admit(self, statement: Statement[T], rule: str) -> Statement[T]:
        """The statement as this system reads it. Raises `Unusable`."""

    @abstractmethod
    def closed(self, context: Gamma[T]) -> Entries[T, C]:
        """The context as the kernel takes it: closed, and without the entries that have holes."""

    @abstractmethod
    def spelled(self, judgement: Judgement[T, C], like: Sequence[Statement[T]]) -> Statement[T]:
        """The judgement as a statement, with the names that `like` has for links and seals."""

    @abstractmethod
    def subgoals(self, rule: str, goal: Goal[T, C]) -> list[Goal[T, C]]:
        """A goal for each premise of the rule. Raises `Unmet` if the rule is not for this term."""

    @abstractmethod
    def prove(self, goal: Goal[T, C], thoroughly: bool) -> Options[T, C]:
        """Proofs about the term, the most natural first. Any of them may miss the goal."""

    @abstractmethod
    def bridge(
        self, rule: str, goal: Goal[T, C], premises: Sequence[Options[T, C]], freely: bool = False
    ) -> Iterable[Proof[T, C]]:
        """Uses of `rule`, with the steps before and after it that an author may leave out.

        If `freely`, they may have any steps that do not change the term.
        """

    @abstractmethod
    def hides_nothing(self, claim: Judgement[T, C], proved: Judgement[T, C]) -> bool:
        """Whether the claim is what was proved, but for showing more sharing."""

    @abstractmethod
    def why_not(self, goal: Goal[T, C], proofs: Options[T, C]) -> Cause:
        """Why none of the proofs, which are all that there are, reaches the goal."""

    @abstractmethod
    def cause(self, mistake: Mistake[T, C]) -> Cause | None:
        """The likely cause of a mistake, if there is more to say than the kernel's error does."""

    @abstractmethod
    def term_text(self, term: Term, most: int | None = 60) -> str:
        """The term as text, shortened to `most` characters."""

    @abstractmethod
    def entry_text(self, x: str, scalar: Scalar | None, typed: Typed[T] | None) -> str: ...

    @abstractmethod
    def subject(self, term: Term) -> object:
        """The term's syntax tree, for the pretty-printer. One term always gives one object."""

    @abstractmethod
    def shown_type(self, typed: Typed[T] | None, display: Display) -> object: ...

    @abstractmethod
    def shown_coeffects(self, scalars: Sequence[Scalar], display: Display) -> Sequence[object]: ...

    def shown_signature(
        self, statement: Statement[T], display: Display
    ) -> derivation.MethodType[object, object] | None:
        """The method type for the views, if the statement is about a method."""
        return None

    def marks(self, proof: Proof[T, C]) -> tuple[derivation.Mark, ...]:
        """Whether its last step seals a variable, or has a closure that merges classes."""
        return ()

    def guessed(self, statement: Statement[T]) -> Sequence[str]:
        """The variables in a hole that may have other types than those that `types_in` gives."""
        return ()

    def types_in(self, statement: Statement[T]) -> Iterator[tuple[str, T]]:
        """What a statement tells of its variables, for the holes in a derivation."""
        yield from ((x, e.typed.type) for x, e in statement.context.entries.items() if e.typed)
        if statement.term.kind == "var" and statement.typed and statement.context.has_holes:
            yield statement.term.labels[0], statement.typed.type

    def assumptions(self, proved: Iterable[Term]) -> Iterator[Diagnostic]:
        """The errors in the methods that judgements have called, except those that are `proved`."""
        return iter(())

    def in_surroundings(self, statement: Statement[T], rule: str, in_frame: bool) -> Statement[T]:
        """The statement with each `return` read as it must be in a frame, or outside one."""
        return statement

    def place_of_root(self, term: Term, scope: Mapping[str, T]) -> Place:
        """The place of a term whose surroundings are not shown."""
        return Place("unknown", is_tail=True)

    def forbids(self, proof: Proof[T, C], goal: Goal[T, C]) -> Unmet | None:
        """Why the goal's place or memory forbids a step that its rule allows, if it does."""
        return None

    def step(
        self, rule: str, goal: Goal[T, C], premises: Sequence[Proof[T, C]], t: T | None = None
    ) -> Proof[T, C] | None:
        """What the rule gives, if anything. `t` is the type, where the rule leaves that open."""
        claim = Judgement(goal.context or {}, goal.term, t or self.nothing, goal.stored)
        try:
            proof = self.rules.infer(rule, claim, premises)
        except Unmet:
            self.effort.spend(10)
            return None
        self.effort.spend(10 + len(proof.judgement.context))
        return None if self.forbids(proof, goal) else proof

    def text(self, statement: Statement[T], in_full: bool = False) -> str:
        """The judgement on one line. A long context or term is shortened, unless `in_full`."""
        typed = statement.typed
        t = self.grammar.type_text(typed) if typed else "?"
        turnstile = "⊩" if statement.stored else "⊢"
        context = statement.context
        entries = self.context_text(context, len(context.entries) if in_full else 24)
        left = f"{entries} {turnstile} {self.term_text(statement.term, None if in_full else 60)}"
        return f"{left} : {t}" if t else left

    def context_text(self, context: Gamma[T], most: int = 24) -> str:
        entries = list(context.entries.items())
        texts = [self.entry_text(x, entry.scalar, entry.typed) for x, entry in entries[:most]]
        return ", ".join(texts + ["…"] * (len(entries) > most) + ["?"] * context.is_open) or "∅"


def subject_text(subject: object, most: int | None) -> str:
    """A term of the syntax tree as text, shortened to `most` characters."""
    judgement: derivation.Judgement[object, object] = derivation.Judgement(None, subject, None)
    node = derivation.conclude("", judgement, (), Span(0, 0))
    form = Notation(node, whole=most is None).subject(node)
    return plain(form) if most is None else plain(form, most)
