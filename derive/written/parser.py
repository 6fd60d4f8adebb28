"""Reads a judgement. Contexts are alike in every calculus, and a subclass has the rest."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Generic

from msgspec.structs import replace

from derive.audit.kernel import Term, Terms
from derive.core.errors import LimitError, ParseError
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Definition, Scope, Setting, Text, Tree
from derive.written.lexer import Cursor, canonical, is_name
from derive.written.metavariables import names_term
from derive.written.names import Definitions
from derive.written.statements import (
    UNSTATED,
    Entry,
    Gamma,
    Part,
    Scalar,
    Seal,
    Statement,
    T,
    TextPosition,
    Typed,
    Unusable,
    whole,
)

_SUMS = ("+", "⊕", "∪")  # the last is pointwise, with no closure
_TERM_NAME = re.compile(r"e[0-9']+")


class JudgementParser(ABC, Generic[T]):
    """One serves a whole file, since it keeps what the file's names stand for.

    One that `is_literal` is for equations. It lets types be left out, and evaluates a context by
    the paper's definitions to the letter, where a judgement needs only its sharing classes.
    """

    def __init__(
        self, is_manuscript: bool, terms: Terms | None = None, is_literal: bool = False
    ) -> None:
        self.names = Definitions(is_manuscript, compares_sides=not is_literal)
        self.terms = terms or Terms()
        self.is_literal = is_literal
        self.setting = Setting()  # of what is being read
        self.named: dict[Scope, dict[Term, str]] = {}  # the terms that were written by name
        self._sizes: dict[Term, int] = {}
        self._entries = limits.WRITTEN_ENTRIES

    @property
    @abstractmethod
    def untyped(self) -> T:
        """Stands for the type that an equation leaves out."""

    @abstractmethod
    def has_scalar(self, cursor: Cursor) -> bool:
        """After the colon of an entry."""

    @abstractmethod
    def scalar(self, cursor: Cursor) -> Recursion[Scalar]: ...

    @abstractmethod
    def type(self, cursor: Cursor) -> Recursion[Typed[T]]: ...

    @abstractmethod
    def parse(self, cursor: Cursor, named: Mapping[str, Term]) -> Recursion[Term]:
        """The term that is all of the `cursor`. An offset in a `ParseError` is from its start."""

    @abstractmethod
    def binders(self, cursor: Cursor) -> Collection[str]:
        """The variables that the tokens which are left declare."""

    @abstractmethod
    def conclusion(self, cursor: Cursor, context: Gamma[T]) -> Recursion[Statement[T]]:
        """What follows the turnstile."""

    @abstractmethod
    def type_text(self, typed: Typed[T]) -> str: ...

    @abstractmethod
    def is_linear(self, t: T) -> bool: ...

    @abstractmethod
    def add(self, one: Scalar, other: Scalar, sign: TextPosition) -> Scalar: ...

    @abstractmethod
    def multiply(self, scalar: Scalar, coeffect: Scalar, sign: TextPosition) -> Scalar: ...

    @abstractmethod
    def sealed(self, context: Gamma[T], seal: str, place: TextPosition) -> Mapping[str, Entry[T]]:
        """Γ[σ]."""

    @abstractmethod
    def classes(self, context: Gamma[T]) -> object:
        """What two contexts that mean the same have in common."""

    def scalar_formula(self, cursor: Cursor) -> Recursion[Scalar]:
        """A scalar that is all of a formula, and so may have sums and products in it."""
        return self.scalar(cursor)

    def closure(self, entries: Mapping[str, Entry[T]]) -> Mapping[str, Entry[T]]:
        """γ⋆, which follows each sum and product. A judgement's context is closed at the end."""
        return entries

    def summed(self, operands: Sequence[Gamma[T]], total: Mapping[str, Entry[T]]) -> None:
        """Called after each sum, for a parser that keeps a record of them."""

    def statement(self, text: Text, scope: Scope, setting: Setting) -> Statement[T]:
        """Raises `Unusable`."""
        self.setting = setting
        return trampoline(self._statement(Cursor(text, scope)))

    def _statement(self, cursor: Cursor) -> Recursion[Statement[T]]:
        cursor.drop_punctuation()
        cursor.check_brackets()
        turnstiles, end = cursor.outermost("⊢", "⊩"), cursor.end
        if not turnstiles:
            hint = "write it as `Γ ⊢ e : T`, with `|-` for ⊢ if you like"
            raise Unusable("unread", "this is not a judgement", whole(cursor.text), hint)
        at = cursor.end = turnstiles[0]
        context: Gamma[T] = (yield self.context(cursor)) if at else Gamma({})
        cursor.finish("`,` or the turnstile")
        cursor.at, cursor.end = at + 1, end
        statement: Statement[T] = yield self.conclusion(cursor, context)
        places: dict[Part, TextPosition] = {
            "context": cursor.place(0, at),
            "turnstile": cursor.place(at, at + 1),
        }
        stored = cursor.tokens[at] == "⊩"
        return replace(statement, stored=stored, places={**places, **statement.places})

    def type_or_hole(self, cursor: Cursor) -> Recursion[Typed[T] | None]:
        return None if cursor.take("?") else (yield self.type(cursor))

    # Terms

    def term(self, cursor: Cursor, bound: Collection[str]) -> Recursion[Term]:
        """All that is left of the `cursor`. A variable that is `bound` is not a name."""
        start, tokens = cursor.at, cursor.tokens
        place = cursor.place(start, cursor.end)
        if start >= cursor.end:
            raise cursor.unexpected("a term")
        named: dict[str, Term] = {}
        if defined := self.names.defined(cursor.scope):
            hidden = {*bound, *self.binders(cursor)}
            hiding = frozenset(x for x in hidden if canonical(x) in defined)
            for at in self.variables(cursor):
                x = tokens[at]
                if x not in hidden and x not in named and canonical(x) in defined:
                    here = cursor.place(at, at + 1)
                    definition = self.names.find(x, here, cursor.scope)
                    assert definition
                    named[x] = yield self._named(definition, here, hiding)
        try:
            term: Term = yield self.parse(cursor, named)
        except ParseError as error:
            raise _misread(error, place) from None
        except LimitError as error:
            limit = str(error).partition("past a limit")[2]
            raise Unusable("unread", f"past a limit{limit}", place) from None
        cursor.at = cursor.end
        self.check_size(term, place)
        return term

    @abstractmethod
    def variables(self, cursor: Cursor) -> Iterable[int]:
        """Which of the tokens that are left stand where a variable could."""

    def _named(
        self, definition: Definition, place: TextPosition, hiding: frozenset[str]
    ) -> Recursion[Term]:
        def read(cursor: Cursor, name: str) -> Recursion[Term]:
            term: Term = yield self.term(cursor, hiding)
            self.named.setdefault(cursor.scope, {}).setdefault(term, name)
            return term

        return self.names.read(definition, "term", read, place, hiding)

    def check_variables(self, statement: Statement[T], known: Collection[str], tree: Tree) -> None:
        """A variable that a context lacks is a mistake, unless it is no variable at all: it looks
        like the name of a term, and is not `known` from any context in the derivation."""
        for x in sorted(x for x in self.terms.free(statement.term) if x not in known):
            if _TERM_NAME.fullmatch(x) or (self.names.is_manuscript and names_term(x, tree.text)):
                raise self.names.undefined(x, "term", statement.places["term"], tree.scope)

    def size(self, term: Term) -> int:
        """With every name written out."""
        todo, sizes = [term], self._sizes
        while term not in sizes:
            e = todo.pop()
            if unknown := [part for part in e.parts if part not in sizes]:
                todo += [e, *unknown]
            else:
                sizes[e] = 1 + sum(sizes[part] for part in e.parts)
        return sizes[term]

    def check_size(self, term: Term, place: TextPosition) -> None:
        if self.size(term) > limits.WRITTEN_TERM:
            message = "past a limit: with its names written out, this has more than "
            raise Unusable("unread", f"{message}{limits.WRITTEN_TERM:,} parts", place)

    # Contexts

    def context(self, cursor: Cursor) -> Recursion[Gamma[T]]:
        operands: list[Gamma[T]] = [(yield self._product(cursor))]
        if cursor.peek() not in _SUMS:
            return operands[0]
        spelled: list[Gamma[T] | str] = [operands[0]]
        entries = dict(operands[0].entries)
        while sign := cursor.take(*_SUMS):
            place = cursor.place(cursor.at - 1)
            operands.append((yield self._product(cursor)))
            spelled += (sign, operands[-1])
            for x, entry in operands[-1].entries.items():
                entries[x] = self._sum(x, entries[x], entry, place) if x in entries else entry
        total = self.closure(entries) if {"+", "⊕"}.intersection(spelled[1::2]) else entries
        self.summed(operands, total)
        return _made(total, operands, spelled, evaluated=True)

    def _sum(self, x: str, one: Entry[T], other: Entry[T], sign: TextPosition) -> Entry[T]:
        if not (one.scalar and one.typed and other.scalar and other.typed):
            return replace(one, scalar=None)
        for empty, entry in ((one, other), (other, one)):
            if empty.scalar is not UNSTATED and empty.scalar and not empty.scalar.members:
                return entry  # `x :∅ T` is no entry
        typed = other.typed if one.typed.type == self.untyped else one.typed
        if other.typed.type not in (typed.type, self.untyped):
            said = f"`{self.type_text(typed)}` and as `{self.type_text(other.typed)}`"
            raise Unusable("invalid", f"this sum is undefined: it has `{x}` as {said}", sign)
        if str(sign) not in ("+", "∪") and self.is_linear(typed.type):
            message = f"this sum is undefined: `{x}` is caps or sealed, and is on both sides of ⊕"
            raise Unusable("invalid", message, sign)
        return Entry(self.add(one.scalar, other.scalar, sign), typed, one.place)

    def _product(self, cursor: Cursor) -> Recursion[Gamma[T]]:
        if not _is_scalar(cursor):
            return (yield from self._list(cursor))
        scalar: Scalar = yield self.scalar(cursor)
        cursor.expect("×")
        sign = cursor.place(cursor.at - 1)
        operand: Gamma[T] = yield self._product(cursor)
        entries = {
            x: replace(entry, scalar=entry.scalar and self.multiply(scalar, entry.scalar, sign))
            for x, entry in operand.entries.items()
        }
        return _made(self.closure(entries), [operand], [scalar, "×", operand], evaluated=True)

    def _list(self, cursor: Cursor) -> Recursion[Gamma[T]]:
        """Entries and contexts with commas between. A seal is of all that stands before it."""
        parts: list[Gamma[T]] = []
        own: dict[str, Entry[T]] = {}  # the entries since the last part
        seen: set[str] = set()
        while True:
            start = cursor.at
            if cursor.peek(1) == ":":
                x = cursor.name("a variable")
                added: Mapping[str, Entry[T]] = {x: (yield from self._entry(cursor))}
                own |= added
            else:
                parts += [Gamma(own)] * bool(own)
                parts.append((yield from self._operand(cursor)))
                if _takes_star(cursor):
                    parts[-1] = Gamma(self.closure(parts[-1].entries), parts[-1].is_open)
                own, added = {}, parts[-1].entries
            if twice := next(filter(seen.__contains__, added), None):
                hint = "a comma joins different variables: to sum two contexts, write `+`"
                message = f"the context has `{twice}` twice"
                raise Unusable("invalid", message, cursor.place(start), hint)
            seen.update(added)
            while cursor.take("["):
                operand = _joined(parts + [Gamma(own)] * bool(own))
                if cursor.peek(1) == "/":
                    parts, own = [_renamed(operand, cursor)], {}
                    continue
                seal = canonical(cursor.name("a seal"))
                cursor.expect("]")
                entries = self.sealed(operand, seal, cursor.place(cursor.at - 3))
                spelled: list[Gamma[T] | Seal | str] = [operand, "[", Seal(seal), "]"]
                parts, own = [_made(entries, [operand], spelled, evaluated=True)], {}
            if not cursor.take(","):
                return _joined(parts + [Gamma(own)] * bool(own))

    def _entry(self, cursor: Cursor) -> Recursion[Entry[T]]:
        start = cursor.at - 1
        cursor.expect(":")
        cursor.take("_")
        scalar: Scalar | None = UNSTATED
        if cursor.peek() == "?" and (is_name(cursor.peek(1)) or cursor.peek(1) in ("?", "(")):
            cursor.at, scalar = cursor.at + 1, None
        elif [cursor.peek(ahead) for ahead in range(3)] == ["{", "?", "}"]:
            cursor.at, scalar = cursor.at + 3, None
        elif self.has_scalar(cursor):
            scalar = yield self.scalar(cursor)
        if self.is_literal and scalar is UNSTATED:
            raise Unusable("undefined", "this entry has no coeffect", cursor.place(start))
        if self.is_literal and not (is_name(cursor.peek()) or cursor.peek() == "("):
            return Entry(scalar, Typed(self.untyped), cursor.place(start))
        typed = yield from self.type_or_hole(cursor)
        return Entry(scalar, typed, cursor.place(start))

    def _operand(self, cursor: Cursor) -> Recursion[Gamma[T]]:
        if symbol := cursor.take("∅", "·", "•", "?"):
            return Gamma({}, is_open=symbol == "?")
        if cursor.peek() == "[" and cursor.peek(1) == "]":
            cursor.at += 2
            return Gamma({})
        if cursor.peek() == "(" or (cursor.peek() == "{" and cursor.peek(2) == ":"):
            closing = ")" if cursor.take("(", "{") == "(" else "}"
            inner: Gamma[T] = yield self.context(cursor)
            cursor.expect(closing)
            return _made(inner.entries, [inner], ["(", inner, ")"])
        if not is_name(cursor.peek()):
            raise cursor.unexpected("an entry, as in `x :{ℓ} C`, or a context's name")
        x = cursor.peek()
        is_other = "a" <= canonical(x)[:1] <= "z" or (x.isascii() and is_name(cursor.peek(1)))
        if is_other and canonical(x) not in self.names.defined(cursor.scope):
            cursor.at += 1  # more likely a variable or a type than a context that nothing defines
            raise cursor.unexpected(f"`:` after `{x}`", f"write an entry as `{x} :{{ℓ}} C`")
        named = yield from self.names.value(cursor, "context", self._named_context, self.classes)
        self.count_entries(len(named.entries), cursor.place(cursor.at - 1))
        return named

    def count_entries(self, number: int, place: TextPosition) -> None:
        """Those that the name of a context or of a memory brings."""
        self._entries -= number
        if self._entries < 0:
            message = "past a limit: with their names written out, this file's contexts have more "
            raise Unusable("unread", f"{message}than {limits.WRITTEN_ENTRIES:,} entries", place)

    def _named_context(self, cursor: Cursor, name: str) -> Recursion[Gamma[T]]:
        context: Gamma[T] = yield self.context(cursor)
        return replace(context, name=name)


def _is_scalar(cursor: Cursor) -> bool:
    """Whether what comes next is followed by ×."""
    ahead = 0
    while True:
        at = cursor.at + ahead
        ahead += cursor.closing.get(at, at) - at + 1
        if cursor.peek(ahead) not in ("∪", "U"):
            return cursor.peek(ahead) == "×"
        ahead += 1


def _takes_star(cursor: Cursor) -> bool:
    """Of `γ⋆`, which may be written `γ^*`."""
    is_raised = cursor.peek() == "^" and cursor.peek(1) in ("⋆", "×")
    cursor.at += 2 * is_raised
    return is_raised or bool(cursor.take("⋆"))


def _renamed(context: Gamma[T], cursor: Cursor) -> Gamma[T]:
    """`Γ[res/ℓ, ℓ/ℓ′]`, after its bracket: each new link is in place of an old one."""
    links: dict[str, str] = {}
    while not links or cursor.take(","):
        new = canonical(cursor.name("a link"))
        cursor.expect("/")
        links[canonical(cursor.name("a link"))] = new
    cursor.expect("]")

    def renamed(scalar: Scalar) -> Scalar:
        return Scalar(tuple(dict.fromkeys(links.get(link, link) for link in scalar.members)))

    entries = context.entries.items()
    return Gamma(
        {x: replace(entry, scalar=entry.scalar and renamed(entry.scalar)) for x, entry in entries},
        context.is_open,
    )


def _joined(parts: list[Gamma[T]]) -> Gamma[T]:
    if len(parts) == 1:
        return parts[0]
    entries = {x: entry for part in parts for x, entry in part.entries.items()}
    spelled: list[Gamma[T] | str] = [item for part in parts for item in (",", part)]
    return _made(entries, parts, spelled[1:])


def _made(
    entries: Mapping[str, Entry[T]],
    operands: list[Gamma[T]],
    spelled: Iterable[Gamma[T] | Scalar | Seal | str],
    evaluated: bool = False,
) -> Gamma[T]:
    """A sum or a product that has a hole in it is a hole."""
    if any(operand.has_holes for operand in operands):
        holes = {x: replace(entry, scalar=None) for x, entry in entries.items()}
        return Gamma(holes if evaluated else entries, any(o.is_open for o in operands))
    weight = sum(operand.weight or len(operand.entries) + 1 for operand in operands)
    if any(o.name or o.spelled for o in operands) and weight <= 4 * len(entries) + 20:
        return Gamma(entries, spelled=tuple(spelled), weight=weight)
    return Gamma(entries)


def _misread(error: ParseError, place: TextPosition) -> Unusable:
    said = error.diagnostic
    start = min(place.start + said.span.start, place.end - 1)
    at = TextPosition(
        place.text, start, min(place.end, max(start + 1, place.start + said.span.end))
    )
    message = said.message.replace("the end of the file", "the end of the term")
    return Unusable("unread", message, at, said.help)
