"""Reads the link sets, types, terms, memories and signatures of the Java-like calculus."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.coe.syntax.ast import KEYWORDS, wrap
from derive.coe.syntax.parser import parse_term
from derive.coe.written.terms import WrittenTerms, kernel_term
from derive.core.source import Source
from derive.support.trampoline import Recursion
from derive.written.document import Scope, Setting, Text
from derive.written.lexer import Cursor, canonical, is_name
from derive.written.names import distance
from derive.written.parser import JudgementParser
from derive.written.statements import (
    UNSTATED,
    Entry,
    Gamma,
    Part,
    Scalar,
    Statement,
    TextPosition,
    Typed,
    Unusable,
)

_MODIFIERS = ("mut", "read", "imm", "caps")
_SEAL = re.compile(r"σ[\d′″]*")
_LINK = re.compile(r"res|l.?[\d′″]*")
_PRIMITIVES = {name: k.Type(name) for name in (*k.PRIMITIVES, "null")} | {"boolean": k.BOOL}
_OPERATORS = str.maketrans(
    {"≤": "<=", "≥": ">=", "≠": "!=", "¬": "!", "×": "*", "∧": "&&", "∨": "||"}
)


class ObjectJudgementParser(JudgementParser[k.Type]):
    """`fields` gives the names of a class's fields in a setting, for an update of a memory."""

    def __init__(
        self,
        is_manuscript: bool,
        fields: Callable[[Setting, str], Sequence[str]] = lambda setting, cls: (),
        is_literal: bool = False,
    ) -> None:
        super().__init__(is_manuscript, WrittenTerms(), is_literal)
        self._fields = fields
        self.memories: dict[Scope, list[Gamma[k.Type]]] = {}  # the contexts that type a memory

    @property
    def untyped(self) -> k.Type:
        return k.Type("?")

    # Link sets

    def has_scalar(self, cursor: Cursor) -> bool:
        token, after = cursor.peek(), cursor.peek(1)
        if is_name(token):
            goes_on = is_name(after) or after in ("∪", "?", "(")
            is_set = self.is_literal and canonical(token) in self.names.defined(cursor.scope)
            return (goes_on or is_set) and token not in _MODIFIERS
        return token in ("{", "∅", "(")

    def scalar(self, cursor: Cursor) -> Recursion[Scalar]:
        sets = [(yield from self._set(cursor))]
        while cursor.peek() == "∪" or (cursor.peek() == "U" and _begins_set(cursor)):
            cursor.at += 1
            sets.append((yield from self._set(cursor)))
        return _union(*sets) if len(sets) > 1 else sets[0]

    def scalar_formula(self, cursor: Cursor) -> Recursion[Scalar]:
        """The paper writes `+` for a union as well, and ◁ for the product."""
        sets: list[Scalar] = []
        while not sets or cursor.take("+", "∪", "U"):
            factors = [(yield from self._set(cursor))]
            while cursor.take("×"):
                factors.append((yield from self._set(cursor)))
            sign = cursor.place(cursor.at - 1)
            while len(factors) > 1:
                factors[-2:] = [self.multiply(factors[-2], factors[-1], sign)]
            sets += factors
        return _union(*sets) if len(sets) > 1 else sets[0]

    def _set(self, cursor: Cursor) -> Recursion[Scalar]:
        if cursor.take("∅"):
            return Scalar(())
        if cursor.take("("):
            inner: Scalar = yield self.scalar_formula(cursor)
            cursor.expect(")")
            return inner
        if cursor.take("{"):
            links = [self._link(cursor)]
            while cursor.take(","):
                links.append(self._link(cursor))
            if not cursor.take("}"):
                raise cursor.unexpected("`,` or `}`")
            return Scalar(tuple(dict.fromkeys(links)))
        name = cursor.peek()
        is_link = _LINK.fullmatch(canonical(name))
        if is_link and canonical(name) not in self.names.defined(cursor.scope):
            raise cursor.unexpected("a set of links", f"write `{{{name}}}`")
        return (yield from self.names.value(cursor, "link set", self._named_set, _as_set))

    def _link(self, cursor: Cursor) -> str:
        written = cursor.name("a link")
        name = canonical(written)
        letters = cursor.spellings.setdefault(name, written[0]) + written[0]
        if self.names.is_manuscript and letters in ("lℓ", "ℓl"):
            message = "this has both `l` and `ℓ`, which we take for one letter"
            raise Unusable("unread", message, cursor.place(cursor.at - 1), "rename one of the two")
        if name in self.names.defined(cursor.scope) and self._is_defined_near(name, cursor):
            message = f"`{name}` has a definition, so it is no link of its own"
            hint = f"for a set that has that name, write `{name}` with no braces"
            raise Unusable("unread", message, cursor.place(cursor.at - 1), hint)
        return name

    def _is_defined_near(self, name: str, cursor: Cursor) -> bool:
        """`ℓ = res` bears on a judgement beside it, while a set's name holds in all its section."""
        definition = self.names.find(name, cursor.place(cursor.at - 1), cursor.scope)
        is_far = self.names.is_manuscript and definition and distance(definition, cursor.text) > 80
        return name[0].isupper() or not is_far

    def _named_set(self, cursor: Cursor, name: str) -> Recursion[Scalar]:
        scalar: Scalar = yield self.scalar_formula(cursor)
        return Scalar(scalar.members, name)

    def add(self, one: Scalar, other: Scalar, sign: TextPosition) -> Scalar:
        return one if one is other else _union(one, other)

    def multiply(self, scalar: Scalar, coeffect: Scalar, sign: TextPosition) -> Scalar:
        if not scalar.members:
            return scalar
        if "res" not in coeffect.members:
            return coeffect
        return _union(Scalar(tuple(link for link in coeffect.members if link != "res")), scalar)

    def sealed(
        self, context: Gamma[k.Type], seal: str, place: TextPosition
    ) -> Mapping[str, Entry[k.Type]]:
        entries = dict(context.entries)
        for x, (t, link) in closed(context).items():
            if link == k.RES and t.modifier == "read":
                message = f"this context is undefined: `{x}` is read, and cannot be sealed"
                raise Unusable("invalid", message, place)
            if link == k.RES and t.modifier == "mut":
                entries[x] = replace(entries[x], typed=Typed(k.through(t, k.SEAL), seal))
        return entries

    def classes(self, context: Gamma[k.Type]) -> object:
        return closed(Gamma(dict(sorted(context.entries.items()))))

    # Types

    def type(self, cursor: Cursor) -> Recursion[Typed[k.Type]]:
        typed = yield from self._plain_type(cursor)
        if cursor.peek(1) in ("⋆", "×") or not cursor.take("^"):
            return typed
        if cursor.take("∅"):  # an empty superscript
            return typed
        is_braced = cursor.take("{")
        word = canonical(cursor.name("a modifier"))
        if word not in _MODIFIERS and not _SEAL.fullmatch(word):
            cursor.at -= 1
            raise cursor.unexpected("a modifier", "write mut, read, imm, caps or a seal σ")
        if is_braced:
            cursor.expect("}")
        name = typed.type.name
        return (
            Typed(k.Type(name, word)) if word in _MODIFIERS else Typed(k.Type(name, k.SEAL), word)
        )

    def _plain_type(self, cursor: Cursor) -> Recursion[Typed[k.Type]]:
        """With nothing raised after it."""
        if cursor.take("("):
            inner: Typed[k.Type] = yield self.type(cursor)
            cursor.expect(")")
            return inner
        if cursor.take("⊥", "bot"):
            return Typed(k.BOTTOM)
        modifier = cursor.take(*_MODIFIERS)
        if not modifier and self._is_type_name(cursor):
            return (yield from self.names.value(cursor, "type", lambda c, _: self.type(c)))
        name = cursor.name("a class" if modifier else "a type")
        t = _PRIMITIVES.get(name) or k.Type(name, "mut")
        return Typed(k.Type(t.name, modifier) if modifier else t)

    def _is_type_name(self, cursor: Cursor) -> bool:
        """Only the usual letters are: a class `X` is not the link set of that name."""
        name = canonical(cursor.peek())
        return bool(re.fullmatch(r"[Tτ][\d′″]*", name)) and name in self.names.defined(cursor.scope)

    def type_text(self, typed: Typed[k.Type]) -> str:
        name, modifier = typed.type
        if modifier == k.SEAL:
            return f"{name}^{typed.seal or 'σ'}"
        return name if modifier in ("", "mut") else f"{modifier} {name}"

    def is_linear(self, t: k.Type) -> bool:
        return t.modifier in k.LINEAR

    # Terms

    def parse(self, cursor: Cursor, named: Mapping[str, k.Term]) -> Recursion[k.Term]:
        tokens = cursor.tokens[cursor.at : cursor.end]
        if len(tokens) == 1 and tokens[0] in named:
            return named[tokens[0]]
        place = cursor.place(cursor.at, cursor.end)
        source = Source(cursor.flat[place.start : place.end].translate(_OPERATORS))
        return (yield from kernel_term(self.terms, parse_term(source), named))

    def binders(self, cursor: Cursor) -> Collection[str]:
        tokens = cursor.tokens
        return [
            tokens[at]
            for at in range(cursor.at + 1, cursor.end - 2)
            if (tokens[at + 1] == "=" != tokens[at + 2] or tokens[at + 1] == ":=")
            and is_name(tokens[at - 1])
            and tokens[at - 1] not in KEYWORDS
        ]

    def variables(self, cursor: Cursor) -> Iterable[int]:
        tokens = [*cursor.tokens[: cursor.end], ""]
        for at in range(cursor.at, cursor.end):
            before, after = tokens[at - 1] if at else "", tokens[at + 1]
            is_other = before in (".", "new", "^") or after in ("(", "^")
            if is_name(tokens[at]) and not (is_other or (is_name(after) and after != "else")):
                yield at

    # What follows the turnstile

    def conclusion(self, cursor: Cursor, context: Gamma[k.Type]) -> Recursion[Statement[k.Type]]:
        start, end, colons = cursor.at, cursor.end, cursor.outermost(":")
        if not colons:
            memory = yield from self._memory_alone(cursor, context)
            self.memories.setdefault(cursor.scope, []).append(context)
            places: dict[Part, TextPosition] = {"term": cursor.place(start)}
            return Statement(context, memory, Typed(k.NO_TYPE), places=places)
        cursor.at = colons[0] + 1
        is_named = cursor.at + 1 == end and self._names_signature(cursor)
        is_method = (is_named or bool(cursor.outermost("→"))) and not context.entries
        cursor.at, cursor.end = start, colons[0]
        term = self._method(cursor) if is_method else (yield from self._subject(cursor, context))
        places = {"term": cursor.place(start)}
        cursor.at, cursor.end = colons[0] + 1, end
        if is_method and is_named:
            context, result = yield from self.names.value(
                cursor, "signature", self._named_signature, lambda it: (self.classes(it[0]), it[1])
            )
            places["context"] = places["type"] = cursor.place(end - 1)
            return Statement(context, term, result, places=places)
        if is_method:
            context = yield from self.signature(cursor)
            places["context"] = cursor.place(colons[0] + 1, cursor.at - 1)
        start = cursor.at
        typed = yield from self.type_or_hole(cursor)
        places["type"] = cursor.place(start)
        cursor.finish("`by` and a rule, or the end of the line")
        return Statement(context, term, typed, places=places)

    def _memory_alone(self, cursor: Cursor, context: Gamma[k.Type]) -> Recursion[k.Term]:
        start = cursor.at
        try:
            memory: k.Term = yield self._memory(cursor)
            cursor.finish("the end of the memory")
        except Unusable as fault:
            tokens = cursor.tokens[start : cursor.end]
            is_name_alone = len(tokens) == 1 and tokens[0] not in context.entries
            if "↦" in tokens or is_name_alone or fault.place.text is not cursor.text:
                raise
            cursor.at = cursor.end
            raise cursor.unexpected("`:` and a type") from None
        return memory

    def _subject(self, cursor: Cursor, context: Gamma[k.Type]) -> Recursion[k.Term]:
        if cursor.peek() == "[":
            entry = self._object(cursor)
            cursor.finish("`:`")
            return entry
        end, bars = cursor.end, cursor.outermost("|")
        cursor.end = bars[0] if bars else end
        term: k.Term = yield self.term(cursor, context.entries)
        if not bars:
            return term
        cursor.at, cursor.end = bars[0] + 1, end
        memory: k.Term = yield self._memory(cursor)
        cursor.finish("`:`")
        return self.terms.make("conf", (), (term, memory))

    def configuration(self, cursor: Cursor) -> Recursion[k.Term]:
        """`e | μ`, which is all that is left. A reference of the memory hides a term's name."""
        start, end, bars = cursor.at, cursor.end, cursor.outermost("|")
        if not bars:
            cursor.at = end
            raise cursor.unexpected("`|` and a memory")
        cursor.at = bars[0] + 1
        memory: k.Term = yield self._memory(cursor)
        cursor.finish("the end of the memory")
        cursor.at, cursor.end = start, bars[0]
        term: k.Term = yield self.term(cursor, memory.labels)
        return self.terms.make("conf", (), (term, memory))

    def _updated(self, objects: dict[str, k.Term], cursor: Cursor) -> None:
        """μ^{x.f = v}, after its brace. The paper writes the field's number."""
        start, x = cursor.at, cursor.name("a reference")
        cursor.expect(".")
        field = cursor.peek()
        cursor.at += 1
        cursor.expect("=")
        value = self._value(cursor)
        cursor.expect("}")
        if x not in objects:
            raise Unusable("invalid", f"the memory has no `{x}` to update", cursor.place(start))
        (cls,), values = objects[x].labels, list(objects[x].parts)
        names = [str(number + 1) for number in range(len(values))]
        names = names if field.isdecimal() else list(self._fields(self.setting, cls))[: len(values)]
        if field not in names:
            raise Unusable("unread", f"we know no field `{field}` of `{x}`", cursor.place(start))
        values[names.index(field)] = value
        objects[x] = self.terms.make("object", [cls], values)

    def _memory(self, cursor: Cursor, name: str = "") -> Recursion[k.Term]:
        start, objects = cursor.at, dict[str, k.Term]()
        while True:
            added: list[tuple[str, k.Term]] = []
            if cursor.peek(1) == "↦":
                added.append(self._cell(cursor))
            elif cursor.take("{"):
                added.append(self._cell(cursor))
                while cursor.take(","):
                    added.append(self._cell(cursor))
                cursor.expect("}")
            elif not cursor.take("∅"):
                part = yield from self.names.value(cursor, "memory", self._memory, _as_map)
                self.count_entries(len(part.labels), cursor.place(cursor.at - 1))
                added += zip(part.labels, part.parts, strict=True)
            for x, entry in added:
                if x in objects:
                    raise Unusable("invalid", f"the memory has `{x}` twice", cursor.place(start))
                objects[x] = entry
            while cursor.peek() == "^" and cursor.peek(1) == "{":
                cursor.at += 2
                self._updated(objects, cursor)
            if not cursor.take("∪", "U", ","):
                break
        memory = self.terms.make("memory", objects, objects.values())
        if name:
            self.named.setdefault(cursor.scope, {}).setdefault(memory, name)
        return memory

    def _cell(self, cursor: Cursor) -> tuple[str, k.Term]:
        x = cursor.name("a reference")
        cursor.expect("↦")
        return x, self._object(cursor)

    def _object(self, cursor: Cursor) -> k.Term:
        cursor.expect("[")
        values = [] if cursor.peek() == "]" else [self._value(cursor)]
        while cursor.take(","):
            values.append(self._value(cursor))
        cursor.expect("]")
        if not cursor.take("^"):
            raise cursor.unexpected("`^` and the object's class", "write it as `[x, 0]^C`")
        is_braced = cursor.take("{")
        name = cursor.name("a class")
        if is_braced:
            cursor.expect("}")
        return self.terms.make("object", [name], values)

    def _value(self, cursor: Cursor) -> k.Term:
        sign = cursor.take("-")
        if (digits := cursor.peek()).isdecimal() and len(digits) < 100:
            cursor.at += 1
            return self.terms.make("const", [str(wrap(int(sign + digits)))])
        if sign:
            raise cursor.unexpected("a number")
        if word := cursor.take("true", "false", "∅"):
            return self.terms.make("const", ["{}" if word == "∅" else word])
        if cursor.take("null"):
            return self.terms.make("null")
        return self.terms.make("var", [cursor.name("a reference or a constant")])

    def _method(self, cursor: Cursor) -> k.Term:
        names = [cursor.name("a method")]
        if cursor.take("."):
            names.append(cursor.name("a method"))
        cursor.finish("`:`")
        return self.terms.make("method", [".".join(names)])

    def _names_signature(self, cursor: Cursor) -> bool:
        found = self.names.defined(cursor.scope).get(canonical(cursor.peek()), ())
        return any(isinstance(d.body, Text) and re.search("→|->", d.body.text) for d in found[:9])

    def _named_signature(
        self, cursor: Cursor, name: str
    ) -> Recursion[tuple[Gamma[k.Type], Typed[k.Type]]]:
        return (yield from self.signature(cursor)), (yield from self.type(cursor))

    def signature(self, cursor: Cursor) -> Recursion[Gamma[k.Type]]:
        """Its entries are numbered, and the receiver's type has no class: the table has those."""
        entries: dict[str, Entry[k.Type]] = {}
        cursor.take("ε")
        while not cursor.take("→"):
            start, scalar = cursor.at, UNSTATED
            is_set = cursor.peek() in ("{", "∅") or (
                not entries and canonical(cursor.peek()) in self.names.defined(cursor.scope)
            )
            if is_set:
                typed = Typed(k.Type("", "mut"))
            elif cursor.peek() in _MODIFIERS and cursor.peek(1) in ("^", ",", "→"):
                typed = Typed(k.Type("", cursor.take(*_MODIFIERS)))
            else:
                typed = yield from self._plain_type(cursor)
            if is_set or cursor.take("^"):
                scalar = yield self.scalar(cursor)
            entries[str(len(entries))] = Entry(scalar, typed, cursor.place(start))
            cursor.take(",")
        return Gamma(entries)


def closed(context: Gamma[k.Type]) -> k.Context:
    entries = context.entries.items()
    return k.close((x, e.typed.type, e.scalar.members) for x, e in entries if e.scalar and e.typed)


def _begins_set(cursor: Cursor) -> bool:
    """After `U`, which is a union in `x :X U Y C`, and a class in `x :X U`."""
    return cursor.peek(1) in ("{", "(", "∅") or is_name(cursor.peek(1))


def _as_set(scalar: Scalar) -> frozenset[str]:
    return frozenset(scalar.members)


def _as_map(memory: k.Term) -> dict[str, k.Term]:
    return dict(zip(memory.labels, memory.parts, strict=True))


def _union(*sets: Scalar) -> Scalar:
    return Scalar(tuple({link: None for links in sets for link in links.members}))
