"""TeX's tokens, and the input that they are taken from."""

import re
import sys
from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias, TypeVar

from msgspec import Struct

from derive.core.source import Source
from derive.written.tex.engine.files import Files

# A token's text, the address of what the author wrote for it, and what a GROUP holds.
# A run of letters, digits and single spaces is one token, until a macro wants a part of it.
Token: TypeAlias = "tuple[str, int, list[Token] | None]"

V = TypeVar("V")

GROUP = "\0group"  # braces that were matched once, so that nested arguments are scanned once
STOP = "\0stop"  # after an argument that is being expanded
END = "\0end"  # of a file
LITERAL = "\0="  # before text in which no character is special
PAR = "\\par"

# What we do not know travels with the tokens. The cause follows each of the first three.
UNKNOWN = "\0?"  # prints something that we cannot tell
REPORT = "\0!"  # the same, and it may be a judgement
EITHER, OR, JOIN = "\0(", "\0|", "\0)"  # around branches, of which TeX reads one
MARKS = (UNKNOWN, REPORT, EITHER, OR, JOIN)

BARRIERS = frozenset(("}", STOP, END, OR, JOIN))  # no argument goes past these

_NEXT_LINE = r"(?:\n[ \t]*+(?!\n))?"
_TOKEN = re.compile(
    rf"(\\[a-zA-Z@]+)[ \t]*{_NEXT_LINE}"
    r"|([A-Za-z0-9]++(?: [A-Za-z0-9]++){0,30}|\\\S|[^\s%\\\0])"
    r"|([ \t]*+\n[ \t]*+\n\s*)"
    r"|(\s+)"
    rf"|%([^\n]*){_NEXT_LINE}"
    r"|(\\[^\S\n]?)"
)
_STEERING = re.compile(r"[%\s]*derive\s*:(.*)", re.IGNORECASE)
_CHUNK = 100


class TexError(Exception):
    """What TeX too would stop at."""

    def __init__(self, message: str, help: str = "") -> None:
        super().__init__(message)
        self.help = help


class Runaway(TexError):
    """An argument does not end in its file. `at` is where it began."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message, "balance the braces and brackets here")
        self.at = at


class OpenFile(Struct):
    source: Source
    base: int
    position: int = 0
    waiting: list[Token] = []  # what was still to be read when another file was input
    fresh: int = 0
    end: int = sys.maxsize  # the offset at which reading stops
    doubt: TexError | None = None  # why TeX may not read the file at all


class Input:
    """A stack of tokens, which is filled from the current file when it runs out."""

    def __init__(self, files: Files, main: Source) -> None:
        self.files = files
        self.stack: list[Token] = []
        self.readings = [OpenFile(main, files.admit(main))]
        self.comments: dict[int, str] = {}  # those that steer the reader
        self.wasted = 0  # characters that were made into tokens, and are to be read again
        self.fresh = 0  # so many tokens at the bottom of the stack are straight from the file
        self.marks: dict[int, str] = {}  # the `\else` and `\fi` that stand for an OR or a JOIN
        self.left_at = 0  # the end of the last file that was input
        self._unclosed: set[int] = set()
        files.turn(0, 0)

    def fill(self) -> Token:
        """Refills the empty stack, and takes its first token."""
        reading, stack = self.readings[-1], self.stack
        text, base = reading.source.text, reading.base
        while not stack:
            found = list(islice(_TOKEN.finditer(text, reading.position, reading.end), _CHUNK))
            if not found:
                return END, base + len(text), None
            reading.position = found[-1].end()
            stack += self._tokens(found, base)
            stack.reverse()
        self.fresh = len(stack)
        return stack.pop()

    def _tokens(self, found: list[re.Match[str]], base: int) -> list[Token]:
        tokens: list[Token] = []
        for match in found:
            kind = match.lastindex or 0
            if kind < 3:
                tokens.append((match[kind], base + match.start(), None))
            elif kind != 5:
                tokens.append(((PAR, " ", "", "\\ ")[kind - 3], base + match.start(), None))
            elif steering := _STEERING.match(match[5]):
                self.comments[base + match.start()] = steering[1].strip()
        if marks := self.marks:
            return [(marks[t[1]], t[1], None) if t[1] in marks else t for t in tokens]
        return tokens

    def between(self, start: int, end: int) -> list[Token]:
        """The tokens between two addresses of one file."""
        source, offset = self.files.locate(start)
        found = _TOKEN.finditer(source.text, offset, offset + end - start)
        return self._tokens(list(found), start - offset)

    def take(self) -> Token:
        return self.stack.pop() if self.stack else self.fill()

    def peek(self) -> Token:
        if not self.stack and (token := self.fill())[0]:
            if token[0] == END:
                return token
            self.stack.append(token)
        return self.stack[-1]

    def push(self, tokens: list[Token]) -> None:
        if len(self.stack) < self.fresh:
            self.fresh = len(self.stack)
        self.stack += tokens[::-1]

    def single(self) -> Token:
        """One of TeX's own tokens: a command or a character."""
        is_fresh = len(self.stack) <= self.fresh
        text, at, held = token = self.take()
        if isinstance(held, list):
            self.push([*held, ("}", at, None)])
            return "{", at, None
        if len(text) == 1 or text[0] in "\\\0":
            return token
        self.stack.append((text[1:], at + is_fresh, None))
        return text[0], at, None

    def skip_spaces(self) -> str:
        """Gives the text of the next token that is no space, without taking it."""
        while (text := self.peek()[0])[0] == " ":
            self.single()
        return text

    def accept(self, char: str) -> bool:
        text = self.skip_spaces()
        is_there = text == char or (text[0] == char != "\\")
        if is_there:
            self.single()
        return is_there

    def argument(self) -> list[Token]:
        """A group's tokens, or one token."""
        text = self.skip_spaces()
        if text == GROUP:
            held = self.stack.pop()[2]
            assert isinstance(held, list)
            return held
        if text == "{":
            return self.until("}", self.stack.pop()[1])
        if text in BARRIERS:
            raise TexError("an argument is missing", "give the command all of its arguments")
        if text.startswith(EITHER):
            first = self.stack.pop()
            return [first, *self.until(JOIN, first[1]), (JOIN, first[1], None)]
        return [self.single()]

    def groups(self, most: int = 9) -> list[Token]:
        """What looks like the arguments of a command that we do not know, with their brackets."""
        found: list[Token] = []
        for _ in range(most):
            text, at, _ = token = self.peek()
            if text in ("{", GROUP):
                found.append(group(self.argument(), at))
            elif text == "[" and "]" in (t[0] for t in self.stack[-40:]):
                try:
                    found += (token, *(self.optional() or ()), ("]", at, None))
                except TexError:  # it was a bracket of the text
                    self.push([token])
                    break
            elif text == "*" and not found:
                found.append(self.take())
            else:
                break
        return found

    def optional(self, opening: str = "[", closing: str = "]") -> list[Token] | None:
        if self.skip_spaces() != opening:
            return None
        return self.until(closing, self.stack.pop()[1])

    def until(self, closing: str, start: int) -> list[Token]:
        """The tokens before the next `closing` that is outside all braces. That is taken too."""
        stack, unclosed = self.stack, self._unclosed
        tokens: list[Token] = []
        outer: list[tuple[list[Token], int]] = []
        is_letter = closing.isalnum() or closing == " "
        branches = 0
        while start not in unclosed:
            if is_letter and self.peek()[0] != GROUP:
                token = self.single()
            else:
                token = stack.pop() if stack else self.fill()
            text = token[0]
            if text == "{":
                outer.append((tokens, token[1]))
                tokens = []
                if token[1] in unclosed:
                    break
            elif text == "}" and outer:
                held, (tokens, at) = tokens, outer.pop()
                tokens.append((GROUP, at, held))
            elif text == closing and not (outer or branches):
                return tokens
            elif text not in BARRIERS:
                tokens.append(token)
                if text[0] == "\0" and text.startswith(EITHER):
                    branches += 1
            elif branches and text in (OR, JOIN):
                tokens.append(token)
                branches -= text == JOIN
            elif text == END:
                break
            else:
                for before, at in reversed(outer):
                    tokens = [*before, ("{", at, None), *tokens]
                self.push([*tokens, token])
                self.wasted += 3 * len(tokens)
                if text in (OR, JOIN):
                    raise TexError("its argument goes on after a branch that we cannot decide")
                raise TexError(f"a `{closing}` is missing", "balance the braces and brackets here")
        unclosed.update((start, *(at for _, at in outer)))
        what = "a `{` is never closed" if closing == "}" else f"a `{closing}` never comes"
        raise Runaway(what, start)

    def raw(self) -> tuple[str, int] | None:
        """The file's text and the offset of the next token, if no macro has had that yet."""
        at, reading = self.peek()[1], self.readings[-1]
        return (reading.source.text, at - reading.base) if len(self.stack) <= self.fresh else None

    def seek(self, offset: int) -> None:
        """Goes on from there in the current file. What was passed over holds no comments."""
        reading = self.readings[-1]
        self.wasted += max(0, reading.position - offset)
        start = self.stack[-1][1] if self.stack else reading.base + reading.position
        self.forget(min(start, reading.base + offset), reading.base + len(reading.source.text))
        self.stack.clear()
        reading.position = offset

    def forget(self, start: int, end: int) -> None:
        """Drops the comments between two addresses, which are among the last that were met."""
        kept: list[tuple[int, str]] = []
        while self.comments and (at := next(reversed(self.comments))) >= start:
            if at >= end and len(kept) > _CHUNK:
                break
            comment = self.comments.pop(at)
            kept += [(at, comment)] if at >= end else []
        self.comments.update(reversed(kept))

    def enter(self, source: Source, at: int) -> None:
        reading = self.readings[-1]
        reading.waiting, reading.fresh = self.stack[:], min(self.fresh, len(self.stack))
        self.stack.clear()
        self.readings.append(OpenFile(source, self.files.admit(source)))
        self.files.turn(at, self.readings[-1].base)

    def leave(self) -> bool:
        """At the end of a file, goes back to the one that input it, if there is one."""
        if len(self.readings) == 1:
            return False
        left, reading = self.readings.pop(), self.readings[-1]
        self.stack[:], self.fresh = reading.waiting, reading.fresh
        at = self.stack[self.fresh - 1][1] if self.fresh else reading.base + reading.position
        self.left_at = left.base + len(left.source.text)
        self.files.turn(self.left_at, at)
        return True


def each(names: str, meaning: V) -> dict[str, V]:
    """For a table of commands."""
    return {f"\\{name}": meaning for name in names.split()}


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def named(command: str, name: str, at: int) -> list[Token]:
    """`\\command{name}`."""
    return [(command, at, None), group([(LITERAL + name, at, None)], at)]


def group(tokens: list[Token], at: int) -> Token:
    return GROUP, at, tokens


def flat(tokens: list[Token], most: int = 1_000_000) -> Iterator[Token]:
    """With the braces of each group as tokens again."""
    todo = tokens[::-1]
    for _ in range(most):
        if not todo:
            return
        _, at, held = token = todo.pop()
        if isinstance(held, list):
            todo += (("}", at, None), *held[::-1])
            token = "{", at, None
        yield token
    raise TexError(f"an argument has more than {most:,} tokens")


def spelt(tokens: list[Token]) -> str:
    """As a name or an option is written."""
    return characters(tokens).strip()


def characters(tokens: list[Token]) -> str:
    texts = [token[0] for token in flat(tokens, 10_000)]
    return "".join([text.removeprefix(LITERAL) for text in texts if not text.startswith(MARKS)])


def either(cause: str, branches: list[list[Token]], at: int) -> list[Token]:
    """TeX reads one of the branches, and we cannot tell which."""
    tokens: list[Token] = []
    for branch in branches:
        tokens += ((OR if tokens else EITHER + cause, at, None), *branch)
    return [*tokens, (JOIN, at, None)]


def trimmed(tokens: list[Token]) -> list[Token]:
    """Without the spaces at its ends."""
    kept = [index for index, token in enumerate(tokens) if token[0] not in (" ", PAR)]
    return tokens[kept[0] : kept[-1] + 1] if kept else []


def unbraced(tokens: list[Token]) -> list[Token]:
    held = tokens[0][2] if len(tokens) == 1 else None
    return tokens if held is None else held


def options(tokens: list[Token] | None) -> dict[str, list[Token]]:
    """Of a list `key=value, key`."""
    found: dict[str, list[Token]] = {}
    key: list[Token] = []
    value: list[Token] | None = None
    for token in (*(tokens or ()), (",", 0, None)):
        if token[0] == ",":
            if name := spelt(key):
                found.pop(name, None)  # the last one counts, in its place
                found[name] = unbraced(trimmed(value or []))
            key, value = [], None
        elif token[0] == "=" and value is None:
            value = []
        else:
            (key if value is None else value).append(token)
    return found


def tokenised(text: str) -> list[str]:
    """Of one line of our own."""
    return [" " if m.lastindex == 4 else m[m.lastindex or 0] for m in _TOKEN.finditer(text)]
