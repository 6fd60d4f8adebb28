"""The classes that a derivation is about: from listings, a program, or the head of a file."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax.parser import parse
from derive.coe.syntax.types import PRIMITIVES
from derive.core.errors import Diagnostic, Label, LimitError, ParseError, Span
from derive.core.source import Source
from derive.written.document import Listing, Setting, Text
from derive.written.drv import without_comments
from derive.written.lexer import NAME, flattened
from derive.written.statements import TextPosition

_MARK = re.compile(rf"\bclass\s+({NAME})|\bstatic\b|\^\s*\{{[^{{}}]*\}}|[{{}}]")
_STATIC = re.compile(rf"\bstatic\b[^(){{}};]{{0,200}}?\b({NAME})\s*\(")
_MEMBER = re.compile(rf"(?<=[\w}}])\s+({NAME})\s*[;(\[]")
_MODIFIER = re.compile(rf"\b(?:read|imm|caps)(?:\s+{NAME}\s+\w|\s*[\]^])|\^\s*(?:read|imm|caps)\b")
_SYSTEM = re.compile(r"(?:\A|[;}])\s*system\s+(\w+)\s*;")


class Declaration(Struct, eq=False):
    """A class or a static method. It gives the classes and, as `m()`, the static methods."""

    place: TextPosition
    text: str
    gives: list[str]
    unclosed: int = 0  # the closing braces that it lacks in a listing, and that `text` has
    problem: str = ""  # why we cannot be sure that its listing is printed so
    needs: list[str] = []
    fields: list[str] = []
    has_modifiers: bool = False
    fault: Diagnostic | None = None
    is_parsed: bool = False

    @property
    def line(self) -> int:
        return self.place.text.source.position(self.place.span.start)[0]

    def parsed(self) -> "Declaration":
        """With its `needs`, or its `fault`. Added braces stay only if they make it parse."""
        if not self.is_parsed:
            self.is_parsed = True
            error = self._parse(self.text + "}" * self.unclosed)
            if error and self.unclosed:
                self.unclosed, error = 0, self._parse(self.text)
            self.text += "}" * self.unclosed
            self.fault = error and Assembly([self]).located(error)
        return self

    def _parse(self, text: str) -> Diagnostic | None:
        try:
            program = parse(Source(text))
        except ParseError as error:
            message = error.diagnostic.message.replace("the end of the file", "its end")
            return replace(error.diagnostic, message=message)
        except LimitError as error:
            return Diagnostic("syntax", str(error), Span(0, 1))
        self.needs = list(_needs(program))
        self.fields = [field.name.text for cls in program.classes for field in cls.fields]
        self.has_modifiers = bool(_MODIFIER.search(text))
        return None


Shelf: TypeAlias = Mapping[str, Declaration]


class Assembly:
    """Pieces, put together as one program."""

    def __init__(self, pieces: Iterable[Declaration]) -> None:
        self.pieces, self._starts = list(pieces), [0]
        for piece in self.pieces:
            self._starts.append(self._starts[-1] + len(piece.text) + 1)
        self.text = "\n".join(piece.text for piece in self.pieces)

    def program(self) -> s.Program:
        return parse(Source(self.text))

    def _place(self, span: Span) -> TextPosition:
        index = min(bisect_right(self._starts, span.start), len(self.pieces)) - 1
        place, start = self.pieces[index].place, span.start - self._starts[index]
        start = min(place.start + start, place.end - 1)
        return TextPosition(place.text, start, min(start + span.end - span.start, place.end))

    def located(self, error: Diagnostic) -> Diagnostic:
        """An error in the program, at its place in the author's file."""
        place = self._place(error.span)
        source = place.text.source
        labels = ((self._place(label.span), label.text) for label in error.related)
        related = tuple(Label(at.span, text) for at, text in labels if at.text.source is source)
        return replace(error, span=place.span, related=related, file=source.name, fix=None)


class Library:
    """The declarations of a file's listings and programs, each of which is split only once."""

    def __init__(self, is_manuscript: bool) -> None:
        self._is_manuscript = is_manuscript
        self.members: set[str] = set()  # the fields and methods of all that is split so far
        self._shelves: dict[Listing | None, Shelf] = {None: {}}
        self._overlaid: dict[tuple[Listing | None, tuple[Source, ...]], Shelf] = {}
        self._pieces: dict[Listing | Source, list[Declaration]] = {}

    def pieces(self, setting: Setting) -> list[Declaration]:
        """All of them, in their order, but for those that a program replaces."""
        listings, listing = [], setting.listing
        while listing:
            listings.append(listing)
            listing = listing.before
        pieces = [piece for listing in reversed(listings) for piece in self.split(listing)]
        for own in map(self.split, setting.programs):
            given = {piece.gives[0] for piece in own if piece.gives}
            pieces = [piece for piece in pieces if given.isdisjoint(piece.gives[:1])] + own
        return pieces

    def shelf(self, setting: Setting) -> Shelf:
        """For each name, the last piece that gives it. The programs come after the listings."""
        key = (setting.listing, setting.programs)
        if key not in self._overlaid:
            self._overlaid[key] = self._extended(self._listed(setting.listing), setting.programs)
        return self._overlaid[key]

    def fields(self, setting: Setting, cls: str) -> Sequence[str]:
        piece = self.shelf(setting).get(cls)
        return piece.parsed().fields if piece else ()

    def _listed(self, last: Listing | None) -> Shelf:
        waiting, listing = [], last
        while listing and listing not in self._shelves:
            waiting.append(listing)
            listing = listing.before
        self._shelves[last] = self._extended(self._shelves[listing], waiting[::-1])
        return self._shelves[last]

    def _extended(self, shelf: Shelf, origins: Sequence[Listing | Source]) -> Shelf:
        if not origins:
            return shelf
        extended = dict(shelf)
        for piece in (piece for origin in origins for piece in self.split(origin)):
            if "{" not in piece.text:
                continue  # it is in a language without braces, and hides no class of ours
            # A class that is replaced takes its static methods with it.
            replaced = extended.get(piece.gives[0]) if piece.gives else None
            if replaced and replaced.gives[0] == piece.gives[0]:
                for name in replaced.gives:
                    if extended.get(name) is replaced:
                        del extended[name]
            extended |= dict.fromkeys(piece.gives, piece)
        return extended

    def split(self, origin: Listing | Source) -> list[Declaration]:
        """Its classes and static methods. Whatever else it has is passed over."""
        if origin not in self._pieces:
            if isinstance(origin, Source):
                pieces = _split(Text(origin.text, origin, Span(0, len(origin.text))), False, "")
            else:
                pieces = _split(origin.text, self._is_manuscript, origin.problem)
            self._pieces[origin] = list(pieces)
            self.members.update(*(_MEMBER.findall(piece.text) for piece in self._pieces[origin]))
        return self._pieces[origin]


def reach(shelf: Shelf, names: Iterable[str]) -> tuple[list[Declaration], list[str]]:
    """The pieces that these names need, and the names that nothing gives."""
    found: dict[Declaration, None] = {}
    missing: dict[str, None] = {}
    todo = sorted(names, reverse=True)
    while todo:
        name = todo.pop()
        if name not in shelf:
            missing[name] = None
        elif shelf[name] not in found:
            found[shelf[name]] = None
            todo += shelf[name].parsed().needs
    return sorted(found, key=lambda p: (p.place.text.order, p.place.start)), list(missing)


def system_of(program: Source) -> str | None:
    found = _SYSTEM.search(without_comments(program.text))
    return found[1] if found else None


def _split(text: Text, closes: bool, problem: str) -> Iterator[Declaration]:
    """A class that lacks its last brace ends where the next one begins."""
    code = flattened(without_comments(text.text))
    start: int | None = None
    name, depth = "", 0

    def piece(start: int, end: int) -> Declaration:
        part = code[start:end].rstrip()
        gives: list[str] = [name] if name else []
        gives += (f"{found[1]}()" for found in _STATIC.finditer(part))
        place = TextPosition(text, start, start + len(part))
        return Declaration(place, part, gives, max(depth, 0) * closes, problem)

    for mark in _MARK.finditer(code):
        if mark[1] or (mark[0] == "static" and start is None):
            if start is not None:
                yield piece(start, mark.start())
            start, name, depth = mark.start(), mark[1], 0
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] == "}" and depth <= 0 and start is not None:
            yield piece(start, mark.end())
            start = None
    if start is not None:
        yield piece(start, len(code))


def _needs(program: s.Program) -> Iterator[str]:
    written = [field.written for cls in program.classes for field in cls.fields]
    written += (p.written for method in program.methods for p in method.params)
    written += (method.result for method in program.methods)
    todo = [method.body for method in program.methods]
    while todo:
        todo += s.subterms(e := todo.pop())
        if isinstance(e, s.New):
            yield e.cls.text
        elif isinstance(e, s.Call) and not e.receiver:
            yield f"{e.method.text}()"
        elif isinstance(e, s.Block) and e.local:
            written.append(e.local.written)
    yield from (w.type.name for w in written if w.type.name not in PRIMITIVES)
