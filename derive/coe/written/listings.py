"""Checks each listing of a manuscript as a program, with the classes of the listings before it.

A false alarm costs more than a missed error. So a listing that does not parse is `invalid` only
if a small correction makes it a program, and one that uses what nothing declares is `foreign`.
"""

import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax.lexer import KEYWORDS
from derive.coe.syntax.parser import parse
from derive.coe.syntax.types import SYSTEMS
from derive.coe.type_checker import check_program
from derive.coe.written.classes import Assembly, Declaration, Library, reach
from derive.core.audit import Claim, ClaimStatus
from derive.core.errors import Diagnostic, LimitError, ParseError, Span, nearest
from derive.core.source import Source
from derive.written.document import Listing, Setting
from derive.written.drv import without_comments
from derive.written.lexer import NAME, flattened
from derive.written.statements import TextPosition

_MOST_CORRECTIONS = 3
_LONGEST_CORRECTED = 20_000  # characters, since each correction that is tried is a parse
# A class is checked again with each listing that uses it. That may come to so many characters, and
# to _GROWTH times the text of the listings.
_EARLIER_CHARACTERS, _GROWTH = 500_000, 20
_REACH = 5  # a mistake is at most so many tokens before the one that the parser stops at

_PAIRS = (("{", "}"), ("(", ")"))
_ON_PURPOSE = ("modifier", "promotion", "linearity", "annotation")
_OTHER_LANGUAGES = re.compile(
    r"agda|bash|c|c\+\+|cpp|coq|csharp|go|haskell|javascript|json|kotlin|lean|lisp|.*ml|pony"
    r"|python|racket|rust|scala|sh|sql|swift|.*tex|typescript"
)
# What no program of ours has: parts left out, and the notation of Java and other languages.
_NOT_OURS = re.compile(
    r"""\.\.|[…⋯⋮"#@?:\\$]|\+\+|[-+]=|[-=]>|\[\s*\]|\w<\w[\w\s,]*>|\b(?:abstract|break|catch|def|enum"""
    r"|extends|final|fn|fun|function|implements|import|instanceof|interface|let|package|private"
    r"|protected|public|struct|super|switch|throws?|try|val|var)\b"
    rf"|\bclass\s+({NAME})\b(?s:.{{0,2000}}?)[{{;}}]\s*\1\s*\("  # a constructor
)
_DECLARES = re.compile(rf"\bclass\s+{NAME}\s*\{{|^\s*static\s")
_TOKEN = re.compile(rf"{NAME}|\d+|\S")
_LOCAL = re.compile(rf"\w\s+({NAME})\s*=(?!=)")
_LEFT_OUT = re.compile(r"\.\.\.|[…⋯]")


class Correction(Struct, frozen=True):
    """`new` in place of `old`, at an offset of the text as it was before."""

    at: int
    old: str
    new: str
    error: Diagnostic  # that it removes

    @property
    def advice(self) -> str:
        if self.old and self.new:
            return f"write `{self.new}` for `{self.old}`"
        return f"add `{self.new}`" if self.new else f"remove this `{self.old}`"


class _Code:
    """A listing's text as it is corrected, with its classes before its statements."""

    def __init__(self, listing: Listing, pieces: Sequence[Declaration]) -> None:
        self.listing = listing
        self.text = self.written = flattened(without_comments(listing.text.text))
        self.corrections: list[Correction] = []
        rest = list(self.text)
        for place in (piece.place for piece in pieces):
            rest[place.start : place.end] = " " * (place.end - place.start)
        if pieces and "".join(rest[: pieces[-1].place.start]).strip(" \t\n;"):
            classes = (c if c != other else " " for c, other in zip(self.text, rest, strict=True))
            self.text = "".join((*classes, "\n", *rest))
        for piece in reversed(pieces):
            if piece.parsed().unclosed:
                name = piece.gives[0].removesuffix("()") if piece.gives else "this method"
                error = Diagnostic("syntax", f"the `{{` of `{name}` is never closed", Span(0, 0))
                self.correct(Correction(piece.place.end, "", "}" * piece.unclosed, error))

    def correct(self, correction: Correction) -> None:
        self.text = _corrected(self.text, correction)
        self.corrections.append(correction)

    def place(self, span: Span, corrections: int | None = None) -> TextPosition:
        """In the listing, of a span of the text after so many corrections."""
        start = span.start
        for done in reversed(self.corrections[:corrections]):
            if start > done.at:
                start = max(done.at, start - len(done.new) + len(done.old))
        last = len(self.written.rstrip()) - 1
        start = min(start % (len(self.written) + 1) if len(self.text) > 2 * last else start, last)
        return TextPosition(self.listing.text, start, min(start + span.end - span.start, last + 1))


class _Earlier:
    """What the listings so far declare."""

    def __init__(self, library: Library) -> None:
        self.fragments: set[str] = set()  # the names in those that we did not check
        self._library = library
        self._shelf: dict[str, Declaration] = {}
        self._allowance = _EARLIER_CHARACTERS
        self._seen: set[Listing] = set()

    def add(self, listing: Listing, is_foreign: bool = False) -> None:
        """A class in another language hides none of ours."""
        self._seen.add(listing)
        for piece in self._library.split(listing):
            if not (is_foreign and piece.parsed().fault):
                self._shelf |= dict.fromkeys(piece.gives, piece)
        if is_foreign:
            self.fragments.update(_TOKEN.findall(listing.text.text))

    def needed_by(self, code: _Code, setting: Setting) -> list[Declaration]:
        """The declarations that it uses and does not have."""
        own = {name for piece in self._library.split(code.listing) for name in piece.gives}
        given = self._library.shelf(Setting(programs=setting.programs))
        shelf = ChainMap(dict(given), self._shelf)
        words = set(_TOKEN.findall(code.text))
        names = {name for word in words for name in (word, f"{word}()") if name in shelf} - own
        self._allowance += _GROWTH * len(code.text)
        if names and self._allowance < 0:
            raise LimitError("the listings together use too many classes of earlier listings")
        needed = [p for p in reach(shelf, names)[0] if own.isdisjoint(p.gives) and not p.fault]
        self._allowance -= sum(len(piece.text) for piece in needed)
        return needed

    def add_skipped(self, last: Listing | None) -> None:
        skipped: list[Listing] = []
        while last and last not in self._seen:
            skipped.append(last)
            last = last.before
        for listing in reversed(skipped):
            self.add(listing)


def claims(listings: Sequence[tuple[Listing, Setting]], library: Library) -> Iterator[Claim]:
    earlier = _Earlier(library)
    codes = [_Code(listing, library.split(listing)) for listing, _ in listings]
    excess = [0, *(code.written.count("{") - code.written.count("}") for code in codes), 0]
    for index, (code, (listing, setting)) in enumerate(zip(codes, listings, strict=True)):
        if not code.written.strip():
            continue
        earlier.add_skipped(listing.before)
        before, own, after = excess[index : index + 3]
        try:
            if (own > 0 and after == -own) or (own < 0 and before == -own):
                claim = _claim(code, "foreign", "it is one of two parts of a program")
            else:
                claim = _checked(code, setting, earlier)
        except LimitError as error:
            claim = _unread(code, str(error))
        earlier.add(listing, claim.status == "foreign")
        yield claim


def _checked(code: _Code, setting: Setting, earlier: _Earlier) -> Claim:
    listing, error = code.listing, _syntax_error(code.text)
    is_other = _OTHER_LANGUAGES.fullmatch(listing.language)
    if is_other or (error and _NOT_OURS.search(code.written)):
        return _claim(code, "foreign", "it is in another language, or has parts left out")
    if error and not _correct(code, error):
        return _unparsed(code, error)
    needed = earlier.needed_by(code, setting)
    if problem := listing.problem or next((p.problem for p in needed if p.problem), ""):
        return _unread(code, problem)
    program, errors = _errors(code, needed, setting)
    has_gaps = any(_LEFT_OUT.search(str(piece.place)) for piece in needed)
    has_gaps |= bool(_LEFT_OUT.search(listing.text.text))
    undeclared = [
        e for e in errors if _is_undeclared(e, code, program, earlier.fragments, has_gaps)
    ]
    if len(undeclared) == 1 and not has_gaps and _is_misspelt(undeclared[0], code, program):
        undeclared = []
    declares = program.classes or program.methods or getattr(program.main, "local", None)
    is_fragment = bool(undeclared) or not (declares or needed)
    hard = [e for e in errors if e.code not in _ON_PURPOSE]
    if is_fragment:
        is_ours = (declares or needed) and not (has_gaps or code.corrections)
        hard = _independent(hard, undeclared, program) if is_ours else []
    only_braces = all(set(c.new) == {"}"} and not c.old for c in code.corrections)
    if code.corrections and (only_braces or not is_fragment):
        return _uncorrected(code, hard)
    if is_fragment and not hard:
        why = undeclared[0].message if undeclared else "it declares nothing"
        return _claim(code, "foreign", f"it is a fragment: {why}")
    if hard:
        return _invalid(code, hard[0].message, code.place(hard[0].span), hard[0].help, hard[1:])
    if errors:
        return _claim(code, "refused", errors[0].message)
    return _claim(code, "valid", "it is well typed")


def _independent(
    errors: Sequence[Diagnostic], undeclared: Sequence[Diagnostic], program: s.Program
) -> list[Diagnostic]:
    """The errors of a fragment that stay whatever types its free variables have.

    The checker gives such a variable a type that fits everywhere, so it causes no other error.
    """
    fields = {f"`{field.name.text}`" for cls in program.classes for field in cls.fields}
    for error in undeclared:
        if error.label != "not in scope" or any(name in error.message for name in fields):
            return []  # an unknown class, or Java's fields without `this.`: it may not be ours
    return [error for error in errors if error not in undeclared]


def _syntax_error(text: str) -> Diagnostic | None:
    try:
        parse(Source(text))
    except ParseError as error:
        message = error.diagnostic.message.replace("the end of the file", "its end")
        return replace(error.diagnostic, message=message)
    return None


def _corrected(text: str, correction: Correction) -> str:
    return text[: correction.at] + correction.new + text[correction.at + len(correction.old) :]


def _candidates(text: str, error: Diagnostic) -> Iterator[Correction]:
    """Changes of one token, at the error or shortly before it, the likeliest first."""
    tokens = [token for token in _TOKEN.finditer(text) if token.start() <= error.span.start]
    near = tokens[: -_REACH - 1 : -1]
    lacking = [b for a, b in _PAIRS if text.count(a) > text.count(b)]
    spare = [a for pair in _PAIRS for a, b in (pair, pair[::-1]) if text.count(a) > text.count(b)]
    ends = [token.end() for token in near]
    for new in lacking:
        yield from (Correction(at, "", new, error) for at in (*ends[1:], len(text.rstrip())))
    for token in near:
        if token[0] in spare:
            yield Correction(token.start(), token[0], "", error)
        if len(token[0]) > 2 and (keyword := nearest(token[0], KEYWORDS)) not in (None, token[0]):
            yield Correction(token.start(), token[0], keyword or "", error)
    for new in (";", ",", *(a for a, b in _PAIRS if b in spare), "="):
        yield from (Correction(at, "", new, error) for at in ends[1:3])
    for token in near[:2]:
        if token[0] in ";,.=+-*":
            yield from (Correction(token.start(), token[0], new, error) for new in ("", ";", ","))


def _correct(code: _Code, first: Diagnostic) -> bool:
    """Whether a few corrections make it parse. Each must get the parser past its line."""
    text, error = code.text, first
    found: list[Correction] = []
    while len(found) < _MOST_CORRECTIONS and len(text) <= _LONGEST_CORRECTED:
        line_end = text.find("\n", error.span.start) % (len(text) + 1)
        best: tuple[Correction, Diagnostic] | None = None
        for candidate in _candidates(text, error):
            after = _syntax_error(_corrected(text, candidate))
            if after is None:
                for correction in (*found, candidate):
                    code.correct(correction)
                return True
            if after.span.start > (best[1].span.start if best else line_end + 1):
                best = candidate, after
        if best is None:
            break
        found.append(best[0])
        text, error = _corrected(text, best[0]), best[1]
    return False


def _unparsed(code: _Code, error: Diagnostic) -> Claim:
    """For a listing that no small correction makes a program."""
    if not _DECLARES.search(code.written):
        return _claim(code, "foreign", "it is in another language, or is no whole program")
    opened: list[int] = []
    for brace in re.finditer("[{}]", code.written):
        if brace[0] == "{":
            opened.append(brace.start())
        else:
            del opened[-1:]
    if not opened:
        return _unread(code, error.message, code.place(error.span))
    place = TextPosition(code.listing.text, opened[-1], opened[-1] + 1)
    return _invalid(code, "a `{` is never closed", place, "add its `}`", ())


def _errors(
    code: _Code, earlier: Iterable[Declaration], setting: Setting
) -> tuple[s.Program, list[Diagnostic]]:
    """Those in the listing itself. The errors of an earlier class are reported where it is."""
    before = Assembly(earlier).text + "\n"
    source = Source(before + code.text)
    program = parse(source)
    system = next(x for x in (program.system, setting.system, "modifiers") if x in SYSTEMS)
    start = len(before)
    return program, [
        replace(error, span=Span(error.span.start - start, error.span.end - start))
        for error in check_program(source, program, str(system)).errors
        if error.span.start >= start
    ]


def _is_undeclared(
    error: Diagnostic, code: _Code, program: s.Program, fragments: set[str], has_gaps: bool
) -> bool:
    """Whether it names something that the manuscript may mean to declare elsewhere."""
    name = code.text[error.span.start : error.span.end]
    if error.code != "name":
        return False
    if error.label.startswith("unknown"):  # a field or a method
        return has_gaps or name in fragments
    if error.label != "not in scope":
        return error.label == "not declared"
    before = code.text[: error.span.start]
    heads = [found.start() for found in re.finditer(r"\b(?:class|static)\b", before)]
    inside = before[heads[-1] :] if heads else ""
    is_in_method = inside.count("{") > inside.count("}") and not _has_closed(inside)
    fields = {field.name.text for cls in program.classes for field in cls.fields}
    return not is_in_method or name in fields or has_gaps  # Java leaves out `this.`


def _is_misspelt(error: Diagnostic, code: _Code, program: s.Program) -> bool:
    """Whether a name is nearly a long one that is declared, or a variable that is never used."""
    name, words = code.text[error.span.start : error.span.end], _TOKEN.findall(code.text)
    is_variable = error.label == "not in scope"
    declared = _LOCAL.findall(code.text) if is_variable else [c.name.text for c in program.classes]
    near = nearest(name, declared)
    if not near or near == name:
        return False
    is_unused = is_variable and words.count(near) == 1
    is_close = (
        len(name) > 3 and abs(len(name) - len(near)) < 2 and name.rstrip("s") != near.rstrip("s")
    )
    return is_unused or (is_close and len(set(name) ^ set(near)) < 3 and name[-1].isalpha())


def _has_closed(text: str) -> bool:
    depth = 0
    for char in text:
        depth += (char == "{") - (char == "}")
        if char == "}" and not depth:
            return True
    return False


def _claim(
    code: _Code, status: ClaimStatus, message: str, finding: Diagnostic | None = None
) -> Claim:
    text = code.listing.text
    first_line = code.written.strip().partition("\n")[0].strip()
    return Claim("listing", status, text.source, text.span, message, first_line, finding)


def _unread(code: _Code, why: str, place: TextPosition | None = None) -> Claim:
    place = place or code.place(Span(len(code.written) - len(code.written.lstrip()), 0))
    message = f"this listing is not checked: {why}"
    help = "if it is not meant to be a program, put `% derive: skip` before it"
    finding = Diagnostic("unread", message, place.span, help=help, file=place.text.source.name)
    return _claim(code, "unread", message, finding)


def _uncorrected(code: _Code, others: Sequence[Diagnostic]) -> Claim:
    """The first syntax error, with its correction. The rest was checked after correcting it."""
    places = [
        code.place(Span(c.at - (not c.old), c.at + len(c.old)), index)
        for index, c in enumerate(code.corrections)
    ]
    found = sorted(zip(places, code.corrections, strict=True), key=lambda pair: pair[0].start)
    place, first = found[0]
    notes = [f"on line {_line(at)}, {correction.advice} too" for at, correction in found[1:]]
    advice = first.advice if first.old else f"{first.advice} after this"
    is_brace = first.new == "}" and "never closed" not in first.error.message
    message = "a `{` is never closed" if is_brace else first.error.message
    return _invalid(code, message, place, advice, others, notes)


def _line(place: TextPosition) -> int:
    return place.text.source.position(place.span.start)[0]


def _invalid(
    code: _Code,
    why: str,
    place: TextPosition,
    help: str,
    others: Sequence[Diagnostic],
    notes: Sequence[str] = (),
) -> Claim:
    message = f"in this listing, {why}"
    more = (f"on line {_line(code.place(e.span))}, {e.message}" for e in others[:5])
    file = place.text.source.name
    finding = Diagnostic("invalid", message, place.span, "", (), (*notes, *more), help, file=file)
    return _claim(code, "invalid", message, finding)
