"""Checks equations between contexts, and between link sets, by the paper's literal definitions."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Generic, TypeAlias

from msgspec import Struct

from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Assertion, Definition, Scope, Setting, Text
from derive.written.lexer import DOTS, Cursor, canonical, is_name
from derive.written.names import Definitions, distance, name_of
from derive.written.parser import JudgementParser
from derive.written.rulings import Ruling, of_fault
from derive.written.statements import Entry, Gamma, Scalar, T, Unusable, whole

_NEAR = 2_500  # characters, or about a page: a name that is defined further off may mean another
_OPERATORS = frozenset("+⊕×∪⋆[")
_OPAQUE = frozenset("≠≤≥∈∉⊆⊂⪯⊑|↦…")
_ENTRY = re.compile(r":\s*\{")
_NAMED = re.compile(r"(?<![\\A-Za-z])[A-Za-zΓΔ]")  # but not an unknown command
_SHOWN = 24  # entries of a context

Value: TypeAlias = Gamma[T] | Scalar


class CoeffectSyntax(Struct, frozen=True):
    """How one calculus writes coeffects."""

    entry: re.Pattern[str]  # finds an entry whose coeffect is spelt out
    scalars: re.Pattern[str] | None  # matches an equation between scalars that are spelt out
    scalar_text: Callable[[Scalar], str]


class EquationChecker(Generic[T]):
    """`parser` is a literal one. `judged` has the definitions that the judgements have used."""

    def __init__(
        self, parser: JudgementParser[T], judged: Definitions, notation: CoeffectSyntax
    ) -> None:
        self._parser, self._judged, self._notation = parser, judged, notation
        self._namesakes: dict[tuple[Scope, str], list[Definition]] = {}

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        """None if it is not clear that the formula is about concrete contexts or link sets."""
        self._parser.setting = setting
        text, own = assertion.text, assertion.defines
        if own and isinstance(own.body, Text):
            text = own.body
        sides = _sides(text, assertion.scope)
        other = self._other_definition(assertion, sides) if own else None
        if other and isinstance(other.body, Text):
            sides.insert(0, _sides(other.body, self._parser.names.homes[other])[-1])
        is_spelt = bool(self._notation.entry.search(text.text))
        if len(sides) < 2:
            return self._lone(sides[0], assertion) if is_spelt and is_example and not own else None
        if not (
            is_spelt
            or _ENTRY.search(text.text)
            or self._is_of_scalars(text)
            or self._has_names(text, assertion.scope)
        ):
            return None
        readings = [[self._value(side, role) for side in sides] for role in self._roles()]
        values = max(readings, key=lambda found: sum(not _is_unread(value) for value in found))
        faults = [value for value in values if isinstance(value, Unusable)]
        if unread := next(filter(_is_unread, faults), None):
            read = [value for value in values if not isinstance(value, Unusable)]
            ruling = self._compared([*read], sides) if read[1:] else None
            if ruling and ruling.status == "invalid":  # whatever the other sides may mean
                return self._hedged(ruling, assertion, text, other, values)
            is_open = unread.kind == "undefined" or bool(DOTS.search(text.text))
            is_read = any(isinstance(value, Gamma) and value.entries for value in values)
            if text.text.startswith("∅") and not _NAMED.search(text.text):
                is_read, is_open = True, False  # a calculation in which every context is empty
            is_clear = is_spelt or self._is_of_scalars(text)
            is_clear = is_clear or (is_read and assertion.position.figure is not None)
            is_concrete = (
                is_example or bool(other) or not (is_open or assertion.position.is_general)
            )
            return of_fault(unread) if is_clear and is_concrete else None
        ruling = of_fault(faults[0]) if faults else self._compared(values, sides)
        return ruling and self._hedged(ruling, assertion, text, other, values)

    def evaluate(self, assertion: Assertion) -> None:
        """For the sake of the parser's record of what it works out."""
        body = assertion.defines.body if assertion.defines else assertion.text
        for side in _sides(body, assertion.scope) if isinstance(body, Text) else ():
            self._value(side, self._parser.context)

    def _roles(self) -> list[Callable[[Cursor], Recursion[Value[T]]]]:
        roles: list[Callable[[Cursor], Recursion[Value[T]]]] = [self._parser.context]
        return [*roles, self._parser.scalar_formula] if self._notation.scalars else roles

    def _value(
        self, side: Cursor, role: Callable[[Cursor], Recursion[Value[T]]]
    ) -> Value[T] | Unusable:
        start = side.at
        try:
            side.check_brackets()
            value = trampoline(role(side))
            side.finish("`=`, or the end of the equation")
            if isinstance(value, Gamma) and value.has_holes:
                raise Unusable("unread", "an equation cannot have a hole", whole(side.text))
        except Unusable as fault:
            return fault.with_traceback(None)
        finally:
            side.at = start
        return value

    def _lone(self, side: Cursor, assertion: Assertion) -> Ruling | None:
        """A context is no claim. Two with nothing between them have lost their `=`."""
        if not _OPAQUE.isdisjoint(side.tokens) or assertion.position.is_general:
            return None
        value = self._value(side, self._parser.context)
        is_whole = side.tokens.count(":") > 1 or "×" in side.tokens
        return of_fault(value) if isinstance(value, Unusable) and is_whole else None

    def _is_of_scalars(self, text: Text) -> bool:
        return bool(self._notation.scalars and self._notation.scalars.fullmatch(text.text))

    def _has_names(self, text: Text, scope: Scope) -> bool:
        return next(self._definitions(text, scope), None) is not None or text.text.startswith("∅")

    def _definitions(self, text: Text, scope: Scope) -> Iterator[Definition]:
        for token in filter(is_name, Cursor(text, scope).tokens):
            if not "a" <= token[0] <= "z":  # as the names of variables and terms are
                yield from self._found(token, text, scope)

    def _found(self, name: str, text: Text, scope: Scope) -> list[Definition]:
        if not self._parser.names.is_manuscript:
            return list(self._parser.names.defined(scope).get(canonical(name), ()))
        definition = self._parser.names.find(name, whole(text), scope)
        return [definition] if definition else []

    def _other_definition(self, assertion: Assertion, sides: list[Cursor]) -> Definition | None:
        """In a figure, `Γ = Δ + Θ` is an equation if another formula there spells Γ out."""
        own = assertion.defines
        assert own
        if assertion.position.figure is None or not _has_operator(sides[-1]):
            return None
        key = (assertion.scope, name_of(own.name))
        if key not in self._namesakes:
            found = self._parser.names.defined(key[0]).maps[0].get(key[1], ())
            self._namesakes[key] = sorted(filter(self._is_settled, found), key=self._is_calculated)
        return next((other for other in self._namesakes[key] if other is not own), None)

    def _is_settled(self, definition: Definition) -> bool:
        """Whether it lists the entries, or a judgement uses it."""
        is_text = isinstance(definition.body, Text)
        return is_text and (definition in self._judged.used or not self._is_calculated(definition))

    def _is_calculated(self, definition: Definition) -> bool:
        assert isinstance(definition.body, Text)
        return _has_operator(_sides(definition.body, self._parser.names.homes[definition])[-1])

    def _hedged(
        self,
        ruling: Ruling,
        assertion: Assertion,
        text: Text,
        other: Definition | None,
        values: list[Value[T] | Unusable],
    ) -> Ruling | None:
        """A false equation is `invalid` only if it is clear what its names mean."""
        if ruling.status != "invalid" or not self._parser.names.is_manuscript:
            return ruling
        contexts = [value for value in values if isinstance(value, Gamma)]
        if other and assertion.defines in self._judged.used and len(contexts) == len(values) == 2:
            if self._parser.classes(contexts[0]) != self._parser.classes(contexts[1]):
                return None  # two trees, each with a context of that name
            message = f"`{name_of(other.name)}` is also defined on line {other.name.line}, and"
            return Ruling("unread", f"{message} {ruling.message}", ruling.notes)
        own = self._parser.names.defined(assertion.scope).maps[0]
        for definition in self._definitions(text, assertion.scope):
            name = name_of(definition.name)
            is_beside = assertion.position.figure is not None and name in own
            if not is_beside and distance(definition, text) > _NEAR:
                message = f"if `{name}` means what it does on line {definition.name.line}"
                return Ruling("unread", f"{message}, {ruling.message}", ruling.notes)
        return ruling

    # Values

    def _compared(self, values: list[Value[T] | Unusable], sides: list[Cursor]) -> Ruling | None:
        is_empty = all(isinstance(value, Gamma) and not value.entries for value in values)
        if is_empty and not any(map(_has_operator, sides)):
            return None
        for index, (left, right) in enumerate(pairwise(values), 1):
            where = f"sides {index} and {index + 1}" if len(values) > 2 else "the sides"
            if isinstance(left, Scalar) and isinstance(right, Scalar):
                if set(left.members) != set(right.members):
                    return self._scalars_differ(where, left, right)
                continue
            assert isinstance(left, Gamma) and isinstance(right, Gamma)
            if ruling := self._contexts_differ(where, left, right):
                return ruling
        return Ruling("valid", "its sides are equal")

    def _scalars_differ(self, where: str, left: Scalar, right: Scalar) -> Ruling:
        shown = self._notation.scalar_text
        only = tuple(sorted(set(left.members) ^ set(right.members)))
        notes = (f"the left is   {shown(left)}", f"the right is  {shown(right)}")
        return Ruling("invalid", f"{where} differ: only one has {shown(Scalar(only))}", notes)

    def _contexts_differ(self, where: str, left: Gamma[T], right: Gamma[T]) -> Ruling | None:
        one, other = self._nonzero(left), self._nonzero(right)
        equal: set[tuple[Scalar | None, Scalar | None]] = set()
        for x in dict.fromkeys((*one, *other)):
            if x in one and x in other and self._agree(one[x], other[x], equal):
                continue
            said = [
                f"`{self._entry(x, side[x])}`" if x in side else "nothing" for side in (one, other)
            ]
            message = f"{where} differ on `{x}`: the left has {said[0]}, and the right {said[1]}"
            notes = (f"the left is   {self._context(one)}", f"the right is  {self._context(other)}")
            hint = ""
            if self._parser.classes(left) == self._parser.classes(right):
                hint = "they have the same sharing classes, but an equation is about the very "
                hint += "links: close each sum and product, and write a renaming as in `Γ[res/ℓ]`"
            return Ruling("invalid", message, notes, hint)
        return None

    def _agree(
        self, one: Entry[T], other: Entry[T], equal: set[tuple[Scalar | None, Scalar | None]]
    ) -> bool:
        assert one.scalar and one.typed and other.scalar and other.typed
        if (one.scalar, other.scalar) not in equal:
            if set(one.scalar.members) != set(other.scalar.members):
                return False
            equal.add((one.scalar, other.scalar))
        types = (one.typed.type, other.typed.type)
        return types[0] == types[1] or self._parser.untyped in types

    def _nonzero(self, context: Gamma[T]) -> Mapping[str, Entry[T]]:
        entries = context.entries.items()
        return {x: e for x, e in entries if e.scalar and e.scalar.members not in ((), ("0",))}

    def _entry(self, x: str, entry: Entry[T]) -> str:
        assert entry.scalar and entry.typed
        is_typed = entry.typed.type != self._parser.untyped
        t = f" {self._parser.type_text(entry.typed)}" if is_typed else ""
        return f"{x} :{self._notation.scalar_text(entry.scalar)}{t}"

    def _context(self, entries: Mapping[str, Entry[T]]) -> str:
        shown = [self._entry(x, entry) for x, entry in list(entries.items())[:_SHOWN]]
        return ", ".join(shown + ["…"] * (len(entries) > _SHOWN)) or "∅"


def _sides(text: Text, scope: Scope) -> list[Cursor]:
    cursor = Cursor(text, scope)
    cursor.drop_punctuation()
    return [cursor.part(start, end) for start, end in cursor.sides()]


def _has_operator(side: Cursor) -> bool:
    return not _OPERATORS.isdisjoint(side.tokens[side.at : side.end])


def _is_unread(value: object) -> bool:
    return isinstance(value, Unusable) and value.kind != "invalid"
