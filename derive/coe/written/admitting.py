"""Reads a statement as one system does, and finds the classes that it lacks."""

import re
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.coe.written.classes import Declaration, reach
from derive.core.errors import count, nearest
from derive.written.document import Problem
from derive.written.statements import (
    UNSTATED,
    Entry,
    Gamma,
    Statement,
    TextPosition,
    Typed,
    Unusable,
)

# What authors call a type that could be any type.
_ANY_TYPE = re.compile(r"[TPUτσαβ][0-9ijkn]?[0-9']*|[A-Z][ijkn']'*|[CD][0-9]'*")
_NO_CLASSES = (*k.PRIMITIVES, "null", k.BOTTOM.name, "")


class Mentions:
    """The classes, and as `m()` the static methods, that a statement names."""

    def __init__(self) -> None:
        self._found: dict[k.Term, frozenset[str]] = {}

    def __call__(self, statement: Statement[k.Type]) -> set[str]:
        names = {typed.type.name for typed in types_in(statement)}
        return names.difference(_NO_CLASSES) | self.in_term(statement.term)

    def in_term(self, term: k.Term) -> frozenset[str]:
        return self._in(term).difference(_NO_CLASSES)

    def _in(self, term: k.Term) -> frozenset[str]:
        todo, found = [term], self._found
        while term not in found:
            e = todo.pop()
            if unknown := [part for part in e.parts if part not in found]:
                todo += [e, *unknown]
            else:
                found[e] = frozenset(_own(e)).union(*(found[part] for part in e.parts))
        return found[term]


def _own(e: k.Term) -> list[str]:
    if e.kind in ("new", "object") or e.bound:
        return [e.labels[0].rpartition(" ")[2]]
    if e.kind in ("static", "method"):
        owner, dot, _ = e.labels[0].partition(".")
        return [owner if dot else f"{owner}()"]
    return []


def types_in(statement: Statement[k.Type]) -> Iterator[Typed[k.Type]]:
    typed = (statement.typed, *(entry.typed for entry in statement.context.entries.values()))
    return filter(None, typed)


class Admission:
    def __init__(
        self,
        rules: k.Objects,
        shelf: Mapping[str, Declaration],
        mentions: Mentions,
        is_manuscript: bool,
    ) -> None:
        self._rules, self._shelf, self._mentions = rules, shelf, mentions
        self._is_manuscript = is_manuscript
        self._lacks: dict[str, Problem | None] = {}
        self._contexts: dict[Gamma[k.Type], Gamma[k.Type]] = {}

    def admit(self, statement: Statement[k.Type], rule: str) -> Statement[k.Type]:
        self._check_classes(statement)
        if statement.term.kind == "method":
            statement = self._with_parameters(statement)
        rules, typed = self._rules, statement.typed
        # An object is held by a memory, whichever turnstile it is written with.
        stored = rules.has_modifiers and (statement.stored or statement.term.kind == "object")
        term = statement.term
        if term.kind == "op" and (stored or rule == "t-const"):
            term = _negative_constant(term, rules.terms) or term
        if typed and typed.type != k.NO_TYPE:
            typed = self._type(typed, statement.places["type"])
        context = self._context(statement.context, statement.places["context"])
        return replace(statement, context=context, term=term, typed=typed, stored=stored)

    def _check_classes(self, statement: Statement[k.Type]) -> None:
        names = sorted(self._mentions(statement))
        for name in names:
            if self._is_manuscript and name not in self._shelf and _ANY_TYPE.fullmatch(name):
                message = f"nothing defines the type `{name}`"
                hint = "no listing has a class of that name, and no formula `T = …` defines it"
                raise Unusable("undefined", message, _mention(statement, name), hint)
        for name in names:
            if name not in self._lacks:
                self._lacks[name] = lack(self._shelf, name, self._is_manuscript)
            if problem := self._lacks[name]:
                raise Unusable("unread", problem.message, _mention(statement, name), problem.help)

    def _context(self, context: Gamma[k.Type], place: TextPosition) -> Gamma[k.Type]:
        if context not in self._contexts:
            entries = {x: self._entry(x, entry, place) for x, entry in context.entries.items()}
            is_same = all(entry is context.entries[x] for x, entry in entries.items())
            self._contexts[context] = (
                context if is_same else Gamma(entries, context.is_open, context.name)
            )
        return self._contexts[context]

    def _entry(self, x: str, entry: Entry[k.Type], place: TextPosition) -> Entry[k.Type]:
        is_standard, place = self._rules.system == "standard", entry.place or place
        if entry.scalar is UNSTATED and not is_standard:
            hint = f"write `{x} :{{res}} …`, or use the system `standard`, which has none"
            raise Unusable("unread", f"`{x}` has no coeffect", place, hint)
        typed = entry.typed and self._type(entry.typed, place)
        scalar = UNSTATED if is_standard else entry.scalar
        is_same = typed is entry.typed and scalar is entry.scalar
        return entry if is_same else Entry(scalar, typed, entry.place)

    def _type(self, typed: Typed[k.Type], place: TextPosition) -> Typed[k.Type]:
        name, modifier = typed.type
        if name not in _NO_CLASSES and name not in self._rules.fields:
            near = nearest(name, [*k.PRIMITIVES, *list(self._rules.fields)[:200]])
            hint = f"did you mean `{near}`?" if near else "declare it at the head of the file"
            raise Unusable("invalid", f"there is no class `{name}`", place, hint)
        if not self._rules.has_modifiers:
            plain = "" if name in _NO_CLASSES else "mut"
            return typed if modifier == plain else Typed(k.Type(name, plain))
        if name in _NO_CLASSES and modifier:
            raise Unusable("invalid", f"`{name}` takes no modifier: only a class does", place)
        return typed

    def _with_parameters(self, statement: Statement[k.Type]) -> Statement[k.Type]:
        """A signature, with the names of the method's parameters."""
        (key,), places = statement.term.labels, statement.places
        if key not in self._rules.methods:
            raise Unusable("invalid", f"there is no method `{key}`", places["term"])
        parameters, entries = (
            self._rules.methods[key].parameters,
            [*statement.context.entries.values()],
        )
        first = entries[0].typed if entries else None
        if "." in key and first and not first.type.name:
            receiver = Typed(k.Type(parameters["this"].name, first.type.modifier))
            entries[0] = replace(entries[0], typed=receiver)
        elif "." in key and len(entries) < len(parameters) and self._rules.system == "standard":
            entries.insert(0, Entry(UNSTATED, Typed(parameters["this"])))
        if len(entries) != len(parameters):
            counting = ", counting `this`" * ("." in key)
            message = f"`{key}` has {count(len(parameters), 'parameter')}{counting}"
            raise Unusable("invalid", f"{message}, and not {len(entries)}", places["context"])
        for (x, t), entry in zip(parameters.items(), entries, strict=True):
            place = entry.place or places["context"]
            if entry.typed and self._type(entry.typed, place).type != t:
                declared = t.name if t.modifier in ("", "mut") else f"{t.modifier} {t.name}"
                raise Unusable("invalid", f"`{key}` declares `{x}` as `{declared}`", place)
        return replace(statement, context=Gamma(dict(zip(parameters, entries, strict=True))))


def lack(shelf: Mapping[str, Declaration], name: str, is_manuscript: bool) -> Problem | None:
    """What keeps us from knowing a class, or a static method `m()`."""
    pieces, missing = reach(shelf, [name])
    give = "give the classes with `--with FILE.coe`"
    for piece in pieces:
        if why := piece.problem or (piece.fault and piece.fault.message):
            what = _described(next(iter(piece.gives), name))
            hint = f"correct it, or {give}" if is_manuscript else "correct it first"
            return Problem(f"{what}, on line {piece.line}, cannot be read: {why}", hint)
    if missing and is_manuscript:
        return Problem(f"no listing before this has {_described(missing[0])}", give)
    return None


def _negative_constant(term: k.Term, terms: k.Terms) -> k.Term | None:
    """The constant that is printed as this operation is, if there is one."""
    if term.labels != ("-",) or len(term.parts) != 1 or term.parts[0].kind != "const":
        return None
    digits = term.parts[0].labels[0].lstrip("-")
    return terms.make("const", [f"-{digits}"]) if digits.isdecimal() else None


def _described(name: str) -> str:
    return f"the static method `{name[:-2]}`" if name.endswith("()") else f"the class `{name}`"


def _mention(statement: Statement[k.Type], name: str) -> TextPosition:
    place = statement.places["term"]
    found = re.search(rf"\b{re.escape(name.removesuffix('()'))}\b", place.text.text)
    return TextPosition(place.text, *found.span()) if found else place
