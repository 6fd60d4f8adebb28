"""The tolerant parser's view of a text: the lexer's tokens by index, and edits at them.

The text may be Java, or a listing copied from a PDF. Nothing is refused.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from derive.coe.syntax.lexer import RESERVED, scan
from derive.core.errors import Edit, Span
from derive.core.source import Source
from derive.parsing import lexing

# What is one token in Java, and several in our language.
_COMPOUND = re.compile(r"\+\+|--|->|\.\.\.|[-+*/%&|^]=|[0-9](?:\w|\.[0-9])*+")
_COMPOUND_STARTS = frozenset("-+*/%&|^.0123456789")
_LINE_NUMBER = re.compile(r"^[ \t]*([0-9]{1,6})(?: |\t|$)", re.MULTILINE)

_OPENER = {")": "(", "]": "[", "}": "{"}


class Tokens:
    """The tokens of a source. `t[i]` is the text of one, or "" if there is none at `i`.

    `partner` has the closing bracket of each opening one. A listing's `line_numbers` are not among
    the tokens, and the `strays`, such as `≤`, are read as what they stand for.
    """

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.line_numbers = _line_numbers(source.text)
        numbered = {span.end for span in self.line_numbers}
        numbered |= {end - 1 for end in numbered if source.text[end - 1].isspace()}
        spans = list(_java_spans(source.text))
        if numbered:
            spans = [(a, b) for a, b in spans if not (b in numbered and self.text[a:b].isdigit())]
        self.count = len(spans)
        self.words = [self.text[start:end] for start, end in spans]
        self.starts = [start for start, _ in spans]
        self._ends = [end for _, end in spans]
        self.strays: list[int] = []
        if not lexing.STANDS_FOR.keys().isdisjoint(self.words):
            self.strays = [i for i, word in enumerate(self.words) if word in lexing.STANDS_FOR]
            self.words = [lexing.STANDS_FOR.get(word, word) for word in self.words]
        self.partner = _partners(self.words)

    def __getitem__(self, i: int) -> str:
        return self.words[i] if 0 <= i < self.count else ""

    def is_name(self, i: int) -> bool:
        word = self[i]
        return word[:1].isidentifier() and word not in RESERVED

    def start(self, i: int) -> int:
        return self.starts[i] if i < self.count else len(self.text)

    def end(self, i: int) -> int:
        return self._ends[min(i, self.count - 1)] if i >= 0 and self.count else 0

    def span(self, first: int, last: int | None = None) -> Span:
        """The text of one token, or of those from `first` up to but not including `last`."""
        start = self.start(first)
        return Span(start, max(start, self.end(first if last is None else last - 1)))

    def after(self, i: int) -> int:
        """The next token, or the one after the brackets that this one opens."""
        return self.partner.get(i, i) + 1

    def until(self, i: int, last: int, *words: str) -> int:
        """The first of `words` that stands in no brackets, or else `last`."""
        while i < last and self.words[i] not in words:
            i = self.after(i)
        return min(i, last)

    def begins_line(self, i: int) -> bool:
        return "\n" in self.text[self.end(i - 1) : self.start(i)] or i == 0

    def indent(self, i: int) -> str:
        """The indentation of the line that has this token."""
        line = self.text.rfind("\n", 0, self.start(i)) + 1
        before = self.text[line : min(self.start(i), line + 200)]
        return before[: len(before) - len(before.lstrip())]

    def gap(self, i: int) -> str:
        """What to put between something new and the token that it goes before."""
        return f"\n{self.indent(i)}" if self.begins_line(i) else " "

    def replace(self, i: int, text: str) -> Edit:
        return Edit(self.span(i), self._apart(self.start(i), text, self.end(i)))

    def before(self, i: int, text: str) -> Edit:
        start = self.start(i)
        return Edit(Span(start, start), text and self._apart(start, text, start))

    def _apart(self, start: int, text: str, end: int) -> str:
        """`text`, with a blank if it would run into the word before it, as in `return++x`."""
        following = text[:1] or self.text[end : end + 1]
        return " " * (self.text[start - 1 : start].isalnum() and following.isalnum()) + text

    def behind(self, i: int, text: str) -> Edit:
        return Edit(Span(self.end(i), self.end(i)), text)

    def spaced(self, i: int, text: str, *, is_last: bool = False) -> Edit:
        """`text` for a token and the blanks before it, with a blank after unless it `is_last`."""
        start, end = self.end(i - 1), self.end(i)
        if self.text[start : self.start(i)].strip(" \t"):
            start, text = self.start(i), text.lstrip()
        is_tight = not is_last and not self.text[end : end + 1].isspace()
        return Edit(Span(start, end), text + " " * is_tight)

    def unused(self, name: str) -> str:
        """A name like `name` that the text does not have. Different names give different ones."""
        tried = (f"{name}_{n}" if n else f"{name}'" for n in range(self.count + 1))
        return next(x for x in tried if x not in self._places)

    def places(self, word: str) -> list[int]:
        """The tokens that are this word."""
        return self._places.get(word, [])

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for i, word in enumerate(self.words):
            found.setdefault(word, []).append(i)
        return found

    def cut(self, first: int, last: int) -> list[Edit]:
        """Removes tokens, and the space that they leave. Comments among them stay."""
        breaks = [i for i in range(first + 1, last) if self._follows_comment(i)]
        runs = [self.with_space(self.span(a, b)) for a, b in pairwise((first, *breaks, last))]
        return [Edit(span, self._apart(span.start, "", span.end)) for span in runs]

    def _follows_comment(self, i: int) -> bool:
        return bool(self.text[self.end(i - 1) : self.start(i)].strip())

    def with_space(self, span: Span) -> Span:
        """`span`, with the blanks or the empty line that its removal would leave behind."""
        text, start, end = self.text, span.start, span.end
        while start and text[start - 1] in " \t":
            start -= 1
        while text[end : end + 1] in (" ", "\t"):
            end += 1
        if text[end : end + 1] in (";", ",") and start and text[start - 1] != "\n":
            return Span(start, span.end)
        if text[end : end + 1] not in ("\n", ""):
            return Span(span.start, end)
        if start and text[start - 1] != "\n":
            return Span(start, end)
        is_apart = not start or text.endswith(("\n\n", "{\n"), 0, start)
        doubled = is_apart and text.startswith("\n\n", end)
        return Span(start, min(len(text), end + 1 + doubled))


def _java_spans(text: str) -> Iterator[tuple[int, int]]:
    """The offsets of the lexer's tokens, grouped as Java groups them."""
    first, reach = 0, 0  # of the compound token that is being joined
    for found in scan(text):
        start, end = found.span(1)
        if start >= reach:
            compound = _COMPOUND.match(text, start) if text[start] in _COMPOUND_STARTS else None
            first, reach = start, compound.end() if compound else end
        if text[start] == "^" and text[end - 1] == "{":
            yield from ((start, start + 1), (end - 1, end))
        elif end >= reach:
            yield first, end


def _partners(words: list[str]) -> dict[int, int]:
    """The bracket that closes each one. A `}` gives up on any `(` or `[` that is open before it."""
    partner: dict[int, int] = {}
    opened: list[int] = []
    for i in [i for i, word in enumerate(words) if word in "()[]{}" and len(word) == 1]:
        opener = _OPENER.get(words[i])
        if opener is None:
            opened.append(i)
            continue
        while opener == "{" and opened and words[opened[-1]] != "{":
            opened.pop()
        if opened and words[opened[-1]] == opener:
            partner[opened.pop()] = i
    return partner


def _line_numbers(text: str) -> list[Span]:
    """The numbers of a listing in which every line has one, and they count up."""
    if not (_LINE_NUMBER.match(text.lstrip("\n")) and ";" in text):
        return []
    found = list(_LINE_NUMBER.finditer(text))
    counts_up = all(int(b[1]) == int(a[1]) + 1 for a, b in pairwise(found))
    lines = sum(bool(line.strip()) for line in text.split("\n"))
    return [Span(*f.span()) for f in found] if counts_up and len(found) == lines > 1 else []
