"""Expands macros, within limits, and keeps what each command means in each group."""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from itertools import pairwise
from typing import TypeAlias

from msgspec import Struct

from derive.written.tex.engine import predefined
from derive.written.tex.engine.macros import Body, Macro, body_of, filled
from derive.written.tex.engine.symbols import SYMBOLS, plain
from derive.written.tex.engine.tokens import (
    EITHER,
    END,
    LITERAL,
    REPORT,
    STOP,
    UNKNOWN,
    Input,
    TexError,
    Token,
    either,
    flat,
    spelt,
)
from derive.written.tex.engine.words import TURNSTILES

Primitive: TypeAlias = "Callable[[Expander, int], None]"
# A string is what a `\let` stands for: a character, or a command that does not expand.
Meaning: TypeAlias = "Macro | Primitive | str"

CALL_TOKENS = 50_000  # that one call in the text may grow to, and GROWTH times the longest macro
TOTAL_TOKENS = 1_500_000  # that all calls may grow to, and GROWTH times the text
GROWTH = 20
NESTING = 40  # of \csname, \edef, \expandafter and tests, inside one another
_PATIENCE = 5  # after so many calls that do not end, the others get a tenth of the tokens
_MOST_CANDIDATES = 8

UNDECIDED = "\\if@undecided"  # a conditional whose test is unknown

_CAUSES = (UNKNOWN, REPORT, EITHER)
_ASSIGNS = re.compile(r"\\(?:[gex]?def|let|renewcommand|RenewDocumentCommand)")
_SETS_FLAG = re.compile(r"\\(.+)(?:true|false)")
_FORMAL = {name for name, char in SYMBOLS.items() if char in TURNSTILES}
_FORMAL |= {"\\input", "\\include", "\\derivation"}


class Endless(TexError):
    """One call has passed its limit."""


class ExpansionExhausted(Exception):
    """All calls together have passed theirs."""


class Conditional(Struct, frozen=True):
    """A command that a `\\fi` closes, which TeX counts even in text that it skips."""

    run: "Primitive"
    test: "Callable[[Expander], bool] | None" = None  # for `\unless`

    def __call__(self, tex: "Expander", at: int) -> None:
        self.run(tex, at)


class Uncertain(Struct, frozen=True):
    """The meaning of a command that has one of several, or may have none."""

    cause: str
    candidates: "tuple[Meaning, ...]"

    def __call__(self, tex: "Expander", at: int) -> None:
        input, first = tex.input, self.candidates[0]
        macros = [m for m in self.candidates if isinstance(m, Macro)]
        if any(isinstance(candidate, Conditional) for candidate in self.candidates):
            tex.unknown = self.cause
            tex.input.push([(UNDECIDED, at, None)])
            return
        if len(self.candidates) == 1:  # TeX would stop if it had none
            input.push([tex.token_for(first, at)])
            return
        if len(macros) == len(self.candidates) and len({m.parameters for m in macros}) == 1:
            arguments = macros[0].arguments(input, at)
            branches = [filled(macro.body, arguments, at) for macro in macros]
        else:
            counts = [len(m.parameters) if isinstance(m, Macro) else 9 for m in self.candidates]
            following = input.groups(max(counts))
            branches = [[tex.token_for(m, at), *following] for m in self.candidates]
        tex.branch(self.cause, branches, at)


def one_of(cause: str, meanings: "Iterable[Meaning | None]") -> Uncertain:
    found: list[Meaning] = []
    for meaning in meanings:
        for candidate in meaning.candidates if isinstance(meaning, Uncertain) else (meaning,):
            if candidate is not None and candidate not in found:
                found.append(candidate)
    if len(found) > _MOST_CANDIDATES:
        found = [found[-1], opaque(cause, may_be_judgement=True)]
    return Uncertain(cause, tuple(found))


def opaque(cause: str, may_be_judgement: bool = False) -> Macro:
    """A macro of which we know nothing."""
    return Macro((), ((REPORT if may_be_judgement else UNKNOWN) + cause,))


class Expander:
    """`commands` are those that mean something without expanding.

    Counters and the options of packages are kept among the meanings, under names that no command
    has, so that groups restore them and undecided branches make them uncertain.
    """

    def __init__(
        self, input: Input, meanings: Mapping[str, Meaning], commands: Container[str]
    ) -> None:
        self.input = input
        self.meanings = dict(meanings)
        self.current: Token = ("", 0, None)  # the last command, which a fault is blamed on
        self.conditions = 0  # that are open
        self.unknown = ""  # why we do not know a name, a number or a test of the current command
        self.prefixes: set[str] = set()  # of the current assignment, such as `\global`
        self.changes: list[dict[str, Meaning | None]] = []  # in each open branch: what it replaced
        self.packages: set[str] = set()  # that are loaded and that we did not read, with the class
        self.of_class: dict[str, bool] = {}  # what its file defines, and if it has a turnstile
        self.in_math: Callable[[], bool] = bool
        self._volatile: dict[str, str] = {}  # what deferred code may change, and the cause
        self._builtin, self._commands = meanings, commands
        self._saved: list[dict[str, Meaning | None] | None] = []
        self._spent: dict[int, int] = {}
        self._total = 0
        self._allowed = TOTAL_TOKENS
        self._longest = 0
        self._limit = CALL_TOKENS
        self._endless: set[int] = set()
        self._depth = 0

    def is_modelled(self, name: str) -> bool:
        """Whether we know what it does."""
        return name in self.meanings or name in self._commands

    def is_authors(self, name: str) -> bool:
        """Whether the manuscript has given it its meaning."""
        return self.meanings.get(name) is not self._builtin.get(name)

    def is_defined(self, name: str) -> bool | None:
        """As TeX would say, or None if that depends on a class or package that we did not read."""
        meaning = self.meanings.get(name)
        if isinstance(meaning, Uncertain):
            return None
        if self.is_authors(name):
            if not isinstance(meaning, str) or "@" in meaning[2:]:
                return True
            name = meaning
        if name[:1] != "\\" or ("@" in name and (name in self._builtin or name in self._commands)):
            return True
        answer = predefined.is_defined(name[1:], self.packages)
        return None if name in self.of_class and not answer else answer

    def define(self, name: str, meaning: Meaning, is_global: bool = False) -> None:
        if cause := self.unknown or self._volatile.get(name):
            meaning = one_of(cause, (meaning, opaque(cause)))
        self.assign(name, meaning, is_global or "\\global" in self.prefixes)
        if isinstance(meaning, Macro) and len(meaning.body) > self._longest:
            self._longest = min(len(meaning.body), self.input.files.size)
            self._set_limit()

    def assign(self, name: str, meaning: Meaning, is_global: bool = False) -> None:
        if self.changes:
            self.changes[-1].setdefault(name, self.meanings.get(name))
        if is_global:
            self.waste(len(self._saved) // 8)
            for saved in filter(None, self._saved):
                saved.pop(name, None)
        elif self._saved:
            saved = self._saved[-1] = self._saved[-1] or {}
            saved.setdefault(name, self.meanings.get(name))
        self.meanings[name] = meaning

    def restore(self, meanings: "Mapping[str, Meaning | None]") -> None:
        for name, meaning in meanings.items():
            if meaning is None:
                self.meanings.pop(name, None)
            else:
                self.meanings[name] = meaning

    def set(self, key: str, tokens: list[Token] | str, is_global: bool = False) -> None:
        """Keeps a counter's value or a package's option."""
        body = tuple(filter(None, [tokens])) if isinstance(tokens, str) else body_of(tokens)
        self.define(key, Macro((), body), is_global)

    def get(self, key: str) -> Body | None:
        meaning = self.meanings.get(key)
        if isinstance(meaning, Uncertain):
            self.unknown, meaning = meaning.cause, meaning.candidates[0]
        return meaning.body if isinstance(meaning, Macro) else None

    def get_tokens(self, key: str, at: int) -> list[Token] | None:
        """With its braces matched, as in an argument."""
        body = self.get(key)
        if body is None:
            return None
        self.waste(len(body))
        self.input.push([("{", at, None), *filled(body, [], at), ("}", at, None)])
        return self.input.argument()

    def get_text(self, key: str, default: str = "") -> str:
        body = self.get(key)
        return default if body is None else spelt(filled(body, [], 0))

    def token_for(self, meaning: Meaning, at: int) -> Token:
        name = f"\\{id(meaning)}@"
        self.meanings[name] = meaning
        return name, at, None

    def branch(self, cause: str, branches: list[list[Token]], at: int) -> None:
        """Reads them all, since we cannot tell which of them TeX reads."""
        self.unknown = cause
        self.spend(at, 20 + sum(map(len, branches)))
        self.input.push(either(cause, branches, at))

    def may_print_judgement(self, tokens: list[Token]) -> bool:
        return self.leads_to(tokens, _FORMAL)

    def leads_to(self, tokens: list[Token], wanted: Container[str]) -> bool:
        """Whether one of those, or a turnstile, is among the tokens or in a macro of theirs."""
        todo = [token[0] for token in flat(tokens)]
        seen: set[str] = set()
        while todo:
            if (text := todo.pop()) in seen:
                continue
            seen.add(text)
            if text in wanted or text.startswith(REPORT):
                return True
            if not text.isascii() and any(plain(char) in TURNSTILES for char in text):
                return True
            meaning = self.meanings.get(text)
            for each in meaning.candidates if isinstance(meaning, Uncertain) else (meaning,):
                body = each.body if isinstance(each, Macro) else (each,)
                todo += (part for part in body if isinstance(part, str))
                self.waste(len(body) // 4)
        return False

    def drop(self, tokens: list[Token], at: int) -> None:
        """For an argument that TeX may print, in a way that we do not model."""
        self.defer(tokens, f"we do not know when `{self.current[0]}` runs its argument")
        if tokens and self.may_print_judgement(tokens):
            cause = f"we do not know how `{self.current[0]}` prints a turnstile in its argument"
            self.input.push([(REPORT + cause, at, None)])

    def defer(self, tokens: list[Token], cause: str) -> None:
        """For code that TeX may run at any time. What it redefines is uncertain from now on."""
        texts = [token[0] for token in flat(tokens) if token[0] not in ("{", "}", " ", "*", "=")]
        self.waste(len(texts) // 4)
        for before, text in pairwise(["", *texts]):
            flag = _SETS_FLAG.fullmatch(text)
            name = f"\\if{flag[1]}" if flag else text
            if text[0] == "\\" and (
                flag or _ASSIGNS.fullmatch(before) or before.endswith("store in")
            ):
                self._volatile[name] = cause
                if self.is_authors(name):
                    self.assign(name, one_of(cause, (self.meanings[name], opaque(cause))))

    def begin_group(self) -> None:
        self._saved.append(None)

    def end_group(self) -> None:
        if saved := self._saved.pop():
            self.restore(saved)

    def restart_group(self) -> None:
        self.end_group()
        self.begin_group()

    def next(self) -> Token:
        """The next token that does not expand."""
        input, stack, meanings = self.input, self.input.stack, self.meanings
        while True:
            token = stack.pop() if stack else input.fill()
            meaning = meanings.get(token[0])
            if meaning is None:
                self.unknown = ""
                return token
            if isinstance(meaning, str):
                self.unknown = ""
                return meaning, token[1], None
            self.expand(token, meaning)

    def expand(self, token: Token, meaning: "Macro | Primitive") -> None:
        self.current, at = token, token[1]
        if isinstance(meaning, Macro):
            arguments = meaning.arguments(self.input, at) if meaning.parameters else []
            self.spend(at, 4 + len(meaning.body) + sum(map(len, arguments)))
            for index in meaning.dropped:
                self.drop(arguments[index], at)
            self.input.push(filled(meaning.body, arguments, at))
            return
        if self._depth > NESTING:
            raise TexError(f"tests and expansions are nested more than {NESTING} deep")
        self.spend(at, 4)
        self._depth += 1
        try:
            meaning(self, at)
        finally:
            self._depth -= 1

    def spend(self, at: int, tokens: int) -> None:
        spent = self._spent[at] = self._spent.get(at, 0) + tokens
        self._total += tokens
        if self._total > self._allowed:
            self.waste(0)
        if spent > self._limit:
            self._endless.add(at)
            self._set_limit()
            self.current = ("", at, None)
            raise Endless(
                "this macro never ends, or grows past the limit",
                "look for a macro that uses itself, or that doubles its text again and again",
            )

    def waste(self, tokens: int) -> None:
        """Counts towards the limit of all calls alone."""
        self._total += tokens
        self._allowed = TOTAL_TOKENS + GROWTH * self.input.files.size // 3
        if self._total > self._allowed:
            raise ExpansionExhausted

    def lift_limits(self) -> None:
        """For closing what is open, once reading has stopped."""
        self._total, self._limit = -(2**62), 2**62

    def _set_limit(self) -> None:
        base = CALL_TOKENS if len(self._endless) < _PATIENCE else CALL_TOKENS // 10
        self._limit = base + GROWTH * self._longest

    def expanded(
        self, tokens: list[Token], at: int, fully: bool = True, protects: bool = False
    ) -> list[Token]:
        """As by `\\edef`, which leaves robust commands alone unless it is to expand `fully`.

        If it `protects`, as LaTeX's own does, it also leaves the command after a `\\protect`.
        """
        input, found = self.input, []
        input.push([*tokens, (STOP, at, None)])
        while (token := input.take())[0] not in (STOP, END):
            text, start, held = token
            meaning = self.meanings.get(text)
            if held is not None:
                self.spend(at, len(held) + 1)
                input.push([("{", start, None), *held, ("}", start, None)])
            elif text == "\\noexpand" or (protects and text == "\\protect"):
                found += [] if text == "\\noexpand" else [token]
                found += [] if input.peek()[0] == STOP else [input.single()]
            elif text == "\\unexpanded":
                self.upcoming()
                found += input.argument()
            elif not fully and isinstance(meaning, Macro) and meaning.is_robust:
                found.append(token)
            elif meaning is not None and not isinstance(meaning, str):
                self.expand(token, meaning)
            else:
                self._notice(text)
                found.append(token)
        return found

    def spelling(self, tokens: list[Token], at: int) -> list[Token]:
        """Expands what is to be a name or a string, which a command that is left spoils."""
        if all(token[0][0] not in "\\\0" for token in tokens):
            return tokens
        tokens = self.expanded(tokens, at)
        for text, _, _ in tokens:
            if text[0] == "\\" and text not in self.meanings and text not in self._commands:
                self.unknown = self.unknown or f"we do not know what `{text}` stands for"
        return tokens

    def name(self) -> str:
        """An argument that is a name or a path, which macros may spell."""
        tokens = self.input.argument()
        if len(tokens) == 1 and tokens[0][0].startswith(LITERAL):
            return tokens[0][0].removeprefix(LITERAL).strip()
        return spelt(self.spelling(tokens, tokens[0][1])) if tokens else ""

    def upcoming(self, but: str = "") -> str:
        """The text of the next token that does not expand, without taking it."""
        while True:
            text = self.input.peek()[0]
            meaning = self.meanings.get(text)
            if meaning is None or isinstance(meaning, str) or text == but:
                self._notice(text)
                return text
            self.expand(self.input.take(), meaning)

    def resolved(self, text: str) -> str:
        """What a `\\let` has made a token stand for."""
        meaning = self.meanings.get(text)
        return meaning if isinstance(meaning, str) else text

    def _notice(self, text: str) -> None:
        if text.startswith(_CAUSES):
            self.unknown = text[2:]
