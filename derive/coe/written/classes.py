"""The classes that a derivation is about: from listings, a program, or the head of a file."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping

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
_SYSTEM = re.compile(r"(?:\A|[;}])\s*system\s+(\w+)\s*;")


class Declaration(Struct, eq=False):
    """A class or a static method. It gives the classes and, as `m()`, the static methods."""

    place: TextPosition
    text: str
    gives: list[str]
    needs: list[str] = []
    fault: Diagnostic | None = None
    is_parsed: bool = False

    def parsed(self) -> "Declaration":
        if not self.is_parsed:
            self.is_parsed = True
            try:
                self.needs = list(_needs(parse(Source(self.text))))
            except ParseError as error:
                message = error.diagnostic.message.replace("the end of the file", "its end")
                self.fault = Assembly([self]).located(replace(error.diagnostic, message=message))
            except LimitError as error:
                self.fault = Assembly([self]).located(Diagnostic("syntax", str(error), Span(0, 1)))
        return self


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
    """Splits each listing once."""

    def __init__(self) -> None:
        self._shelves: dict[Listing | Source | None, Mapping[str, Declaration]] = {None: {}}
        self._pieces: dict[Listing | Source, list[Declaration]] = {}

    def pieces(self, setting: Setting) -> list[Declaration]:
        """All of them, in their order."""
        origins: list[Listing | Source] = [setting.program] if setting.program else []
        listing = None if origins else setting.listing
        while listing:
            origins.append(listing)
            listing = listing.before
        return [piece for origin in reversed(origins) for piece in self._split(origin)]

    def shelf(self, setting: Setting) -> Mapping[str, Declaration]:
        """For each name, the last piece that gives it."""
        origin = setting.program or setting.listing
        waiting: list[Listing | Source] = []
        while origin and origin not in self._shelves:
            waiting.append(origin)
            origin = origin.before if isinstance(origin, Listing) else None
        shelf = self._shelves[origin]
        if waiting:
            pieces = (piece for each in reversed(waiting) for piece in self._split(each))
            shelf = {**shelf, **{name: piece for piece in pieces for name in piece.gives}}
            self._shelves[waiting[0]] = shelf
        return shelf

    def _split(self, origin: Listing | Source) -> list[Declaration]:
        if origin not in self._pieces:
            if isinstance(origin, Source):
                text = Text(origin.text, origin, Span(0, len(origin.text)))
            else:
                text = origin.text
            self._pieces[origin] = list(_split(text))
        return self._pieces[origin]


def reach(
    shelf: Mapping[str, Declaration], names: Iterable[str]
) -> tuple[list[Declaration], list[str]]:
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


def _split(text: Text) -> Iterator[Declaration]:
    """A class that lacks its last brace ends where the next one begins."""
    code = flattened(without_comments(text.text))
    start: int | None = None
    name, depth = "", 0

    def piece(start: int, end: int) -> Declaration:
        part = code[start:end].rstrip()
        gives: list[str] = [name] if name else []
        gives += (f"{found[1]}()" for found in _STATIC.finditer(part))
        return Declaration(TextPosition(text, start, start + len(part)), part, gives)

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
