"""The tokens of a text that may be Java, or a listing copied from a PDF. Nothing is refused."""

import re
from functools import cached_property
from itertools import pairwise

from derive.core.errors import Edit, Span
from derive.core.source import Source
from derive.parsing import lexing

_NAME = lexing.NAME.replace("[^", f"[^{''.join(lexing.STANDS_FOR)}")
_STRING = r'""".*?"""|"(?:\\.|[^"\\\n])*+"|' + r"'(?:\\.\w*+|[^'\\\n])'"
_SYMBOL = r"\+\+|--|->|\.\.\.|[-+*/%&|<>=!]=|&&|\|\||/\*.*"
_TOKEN = re.compile(
    rf"{lexing.SKIPPED}({_NAME}|{_STRING}|[0-9](?:\w|\.[0-9])*+|{_SYMBOL}|.|\Z)", re.DOTALL
)
_LINE_NUMBER = re.compile(r"^[ \t]*([0-9]{1,6})(?: |\t|$)", re.MULTILINE)

_OPENER = {")": "(", "]": "[", "}": "{"}
_KEYWORDS = frozenset(
    ("class", "static", "new", "if", "else", "while", "return", "null", "this", "true", "false")
)


class Tokens:
    """A token is known by its index. Past the end there are only empty ones."""

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.line_numbers = _line_numbers(source.text)
        numbered = {span.end for span in self.line_numbers}
        numbered |= {end - 1 for end in numbered if source.text[end - 1].isspace()}
        found = list(_TOKEN.finditer(source.text))
        if numbered:
            found = [f for f in found if not (f.end() in numbered and f[1].isdigit())]
        while found and not found[-1][1]:
            found.pop()
        self.count = len(found)
        self.words: list[str] = [f[1] for f in found]
        self._ends = [f.end() for f in found]
        self.starts = [f.start(1) for f in found]
        self.strays: list[int] = []
        if not lexing.STANDS_FOR.keys().isdisjoint(self.words):
            self.strays = [i for i, word in enumerate(self.words) if word in lexing.STANDS_FOR]
            self.words = [lexing.STANDS_FOR.get(word, word) for word in self.words]
        self.partner = _partners(self.words)

    def __getitem__(self, i: int) -> str:
        return self.words[i] if 0 <= i < self.count else ""

    def is_name(self, i: int) -> bool:
        word = self[i]
        return word[:1].isidentifier() and word not in _KEYWORDS

    def start(self, i: int) -> int:
        return self.starts[i] if i < self.count else len(self.text)

    def end(self, i: int) -> int:
        return self._ends[min(i, self.count - 1)] if i >= 0 and self.count else 0

    def span(self, first: int, last: int | None = None) -> Span:
        """Of one token, or of those from `first` up to `last`, which is not included."""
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
        """That of the token's line."""
        line = self.text.rfind("\n", 0, self.start(i)) + 1
        before = self.text[line : min(self.start(i), line + 200)]
        return before[: len(before) - len(before.lstrip())]

    def gap(self, i: int) -> str:
        """What to put between something new and the token that it goes before."""
        return f"\n{self.indent(i)}" if self.begins_line(i) else " "

    def replace(self, i: int, text: str) -> Edit:
        return Edit(self.span(i), text)

    def before(self, i: int, text: str) -> Edit:
        return Edit(Span(self.start(i), self.start(i)), text)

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
        """Two names never give the same."""
        tried = (f"{name}_{n}" if n else f"{name}'" for n in range(self.count + 1))
        return next(x for x in tried if x not in self._all_words)

    @cached_property
    def _all_words(self) -> set[str]:
        return set(self.words)

    def cut(self, first: int, last: int) -> list[Edit]:
        """Removes tokens, and the space that they leave. Comments among them stay."""
        breaks = [i for i in range(first + 1, last) if self._follows_comment(i)]
        runs = [self.with_space(self.span(a, b)) for a, b in pairwise((first, *breaks, last))]
        return [Edit(span, "") for span in runs]

    def _follows_comment(self, i: int) -> bool:
        return bool(self.text[self.end(i - 1) : self.start(i)].strip())

    def with_space(self, span: Span) -> Span:
        """With the blanks or the lines that would be left over without it."""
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
    """Those of a listing in which every line has one, and they count up."""
    if not (_LINE_NUMBER.match(text.lstrip("\n")) and ";" in text):
        return []
    found = list(_LINE_NUMBER.finditer(text))
    counts_up = all(int(b[1]) == int(a[1]) + 1 for a, b in pairwise(found))
    lines = sum(bool(line.strip()) for line in text.split("\n"))
    return [Span(*f.span()) for f in found] if counts_up and len(found) == lines > 1 else []
