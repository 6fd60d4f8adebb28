"""The options of a listing that change which text it prints."""

import re

from msgspec import Struct

from derive.written.tex.engine.interpreter import Interpreter
from derive.written.tex.engine.tokens import (
    TexError,
    Token,
    flat,
    group,
    options,
    spelt,
    trimmed,
    word_set,
)

_KEPT = word_set(
    "language style escapechar escapeinside mathescape firstline lastline linerange print "
    "gobble literate moredelim delim inputpath rangeprefix commandchars"
)
_HIDDEN = re.compile(r"\**\[i([sl])\](?:\[.*?\])?\{?([^{}]+?)\}?(?:\{?([^{}]+?)\}?)?")
_RANGE = re.compile(r"(\d{0,9})(-?)(\d{0,9})")
_LAST = 10**9  # line
_DEEPEST = 10  # of styles that use one another


class ListingOptions(Struct):
    language: str = ""
    escapes: dict[str, str] = {}  # from a listing into LaTeX, and back
    first: int = 1
    last: int = _LAST
    ranges: list[range] = []  # of lines, in place of the first and the last
    gobble: int = 0
    is_hidden: bool = False
    delimiters: list[str] = []  # that are not printed
    replaced: list[str] = []  # by `literate`
    folder: str = ""
    caption: list[Token] = []
    fault: TexError | None = None

    def fault_for(self, text: str) -> TexError | None:
        word = next((word for word in self.replaced if word in text), None)
        changed = TexError(f"its option `literate` prints something else for `{word}`")
        return self.fault or (changed if word else None)

    def shown(self, text: str, first_line: int) -> str:
        """With a space for each character that is not printed, so that the others stay in place."""
        ranges = self.ranges or [range(self.first, self.last + 1)]
        lines = text.split("\n")
        for index, line in enumerate(lines):
            number = index + first_line
            is_shown = any(number in each for each in ranges) or not number
            cut = min(len(line), self.gobble if number else 0) if is_shown else len(line)
            lines[index] = " " * cut + line[cut:]
        text = "\n".join(lines)
        for delimiter in self.delimiters:
            text = text.replace(delimiter, " " * len(delimiter))
        return text


def remember(p: Interpreter, name: str, tokens: list[Token]) -> None:
    """Adds to the options of a style or an environment, or with no name to those of all."""
    key, at = f"listings {name}", p.tex.current[1]
    kept: list[Token] = []
    for option, value in options(tokens).items():
        if option in _KEPT:
            kept += ((option, at, None), ("=", at, None), group(value, at), (",", at, None))
    if kept:
        before = [] if name.startswith(("style", "language")) else _stored(p, name, at)
        p.tex.set(key, [*before, *kept])


def _stored(p: Interpreter, name: str, at: int) -> list[Token]:
    return p.tex.get_tokens(f"listings {name}", at) or []


def given_to(p: Interpreter, environment: str, own: list[Token], at: int) -> ListingOptions:
    chosen = ListingOptions()
    # A package that we did not read may well have asked for `mathescape`.
    if p.state.missing or not p.state.has_class or "listings.sty" not in p.tex.packages:
        chosen.escapes["$"] = "$"
    p.tex.unknown = ""
    _apply(p, chosen, _stored(p, "", at), at, 0)
    chosen.first, chosen.last, chosen.ranges = 1, _LAST, []  # these hold only for one listing
    for tokens in (_stored(p, f"environment {environment}", at), own):
        _apply(p, chosen, tokens, at, 0)
    if p.tex.unknown:
        chosen.fault = TexError(p.tex.unknown)
    return chosen


def _apply(
    p: Interpreter, chosen: ListingOptions, tokens: list[Token], at: int, depth: int
) -> None:
    for key, value in options(tokens).items():
        text = spelt(value)
        if key in ("style", "language") and depth < _DEEPEST:
            name = text if key == "style" else text.rpartition("]")[2].lower()
            chosen.language = chosen.language if key == "style" else name
            _apply(p, chosen, _stored(p, f"{key} {name}", at), at, depth + 1)
        elif key in ("firstline", "lastline", "linerange", "gobble"):
            _lines(p, chosen, key, spelt(p.tex.spelling(value, at)).replace(" ", ""))
        elif key in ("escapechar", "escapeinside", "mathescape"):
            _escapes(chosen, key, value)
        elif key in ("caption", "title"):
            chosen.caption = value
        elif key == "print":
            chosen.is_hidden = text.lower().startswith("f")
        elif key == "inputpath":
            chosen.folder = text
        elif key == "literate":
            patterns = [spelt(t[2]) for t in value if t[2] and t[2][0][2] is None]
            chosen.replaced = [w for w in patterns if re.fullmatch(r"[A-Za-z]\w*", w)]
        elif key in ("moredelim", "delim") and (found := _HIDDEN.fullmatch(text)):
            chosen.delimiters += [
                d.replace("\\", "") for d in found.groups()[1:] if d and d != "\\"
            ]
        elif key in ("rangeprefix", "commandchars") and text:
            p.tex.unknown = f"we do not follow the option `{key}` of a listing"


def _lines(p: Interpreter, chosen: ListingOptions, key: str, text: str) -> None:
    found = [_RANGE.fullmatch(part) for part in text.split(",")]
    if not text or not all(found) or (key != "linerange" and not text.isdigit()):
        p.tex.unknown = f"we do not know which lines `{key}={text}` prints"
    elif key == "linerange":
        bounds = [(m[1], m[3] if m[2] else m[1]) for m in found if m]
        chosen.ranges = [range(int(a or 1), int(b or _LAST) + 1) for a, b in bounds]
    else:
        setattr(chosen, key.removesuffix("line"), int(text))


def _escapes(chosen: ListingOptions, key: str, value: list[Token]) -> None:
    if key == "mathescape":
        chosen.escapes.pop("$", None)
        chosen.escapes |= {} if spelt(value).lower().startswith("f") else {"$": "$"}
        return
    parts = [token[2] or [token] for token in trimmed(value) if token[0] != " "]
    marks = ["".join(t[0].removeprefix("\\") or "\\" for t in flat(part)) for part in parts]
    chosen.escapes = {start: end for start, end in chosen.escapes.items() if start == "$"}
    if marks and all(marks[:2]):
        chosen.escapes[marks[0]] = marks[1] if key == "escapeinside" and marks[1:] else marks[0]
