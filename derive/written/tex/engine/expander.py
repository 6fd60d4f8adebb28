"""Expands macros, within limits, and keeps what each command means in each group."""

from collections.abc import Callable, Container, Mapping
from typing import TypeAlias

from derive.written.tex.engine.macros import Macro, filled
from derive.written.tex.engine.tokens import ACTION, END, GROUP, Input, TexError, Token, spelt

Primitive: TypeAlias = "Callable[[Expander, int], None]"
# A string is what a `\let` stands for: a character, or a command that does not expand.
Meaning: TypeAlias = "Macro | Primitive | str"

CALL_TOKENS = 50_000  # that one call in the text may grow to, and GROWTH times the longest macro
TOTAL_TOKENS = 1_500_000  # that all calls may grow to, and GROWTH times the text
GROWTH = 20
NESTING = 40  # of \csname, \edef, \expandafter and tests, inside one another
_PATIENCE = 5  # after so many calls that do not end, the others get a tenth of the tokens


class Endless(TexError):
    """One call has passed its limit."""


class ExpansionExhausted(Exception):
    """All calls together have passed theirs."""


class Expander:
    """`commands` are those that mean something without expanding."""

    def __init__(
        self, input: Input, meanings: Mapping[str, Meaning], commands: Container[str]
    ) -> None:
        self.input = input
        self.meanings = dict(meanings)
        self.current: Token = ("", 0, None)  # the last command, which a fault is blamed on
        self.conditions = 0  # that are open
        self.in_math: Callable[[], bool] = bool
        self._commands = commands
        self._saved: list[dict[str, Meaning | None] | None] = []
        self._spent: dict[int, int] = {}
        self._total = 0
        self._allowed = TOTAL_TOKENS
        self._longest = 0
        self._limit = CALL_TOKENS
        self._endless: set[int] = set()
        self._depth = 0

    def meaning(self, name: str) -> "Meaning | None":
        is_known = name[0] != "\\" or name in self._commands
        return self.meanings.get(name, name if is_known else None)

    def is_defined(self, name: str) -> bool:
        meaning = self.meaning(name)
        return meaning is not None and not (
            isinstance(meaning, str) and meaning[0] == "\\" and meaning not in self._commands
        )

    def define(self, name: str, meaning: Meaning, is_global: bool = False) -> None:
        if self._saved and not is_global:
            saved = self._saved[-1] = self._saved[-1] or {}
            saved.setdefault(name, self.meanings.get(name))
        self.meanings[name] = meaning
        if isinstance(meaning, Macro) and len(meaning.body) > self._longest:
            self._longest = min(len(meaning.body), self.input.files.size)
            self._set_limit()

    def begin_group(self) -> None:
        self._saved.append(None)

    def end_group(self) -> None:
        if saved := self._saved.pop():
            for name, meaning in saved.items():
                if meaning is None:
                    self.meanings.pop(name, None)
                else:
                    self.meanings[name] = meaning

    def next(self) -> Token:
        """The next token that does not expand."""
        input, stack, meanings = self.input, self.input.stack, self.meanings
        while True:
            token = stack.pop() if stack else input.fill()
            meaning = meanings.get(token[0])
            if meaning is None:
                return token
            if isinstance(meaning, str):
                return meaning, token[1], None
            self.expand(token, meaning)

    def expand(self, token: Token, meaning: "Macro | Primitive") -> None:
        self.current, at = token, token[1]
        if isinstance(meaning, Macro):
            arguments = meaning.arguments(self.input, at) if meaning.parameters else []
            self.spend(at, 4 + len(meaning.body) + sum(map(len, arguments)))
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

    def _set_limit(self) -> None:
        base = CALL_TOKENS if len(self._endless) < _PATIENCE else CALL_TOKENS // 10
        self._limit = base + GROWTH * self._longest

    def expanded(self, tokens: list[Token], at: int, fully: bool = True) -> list[Token]:
        """As by `\\edef`, which leaves robust commands alone unless it is to expand `fully`."""
        input, found = self.input, []
        stop: Token = (ACTION, at, lambda: None)
        input.push([*tokens, stop])
        while (token := input.take()) is not stop and token[0] != END:
            meaning, held = self.meanings.get(token[0]), token[2]
            if isinstance(held, list):
                self.spend(at, len(held) + 1)
                input.push([("{", token[1], None), *held, ("}", token[1], None)])
            elif token[0] == "\\noexpand":
                found.append(input.single())
            elif token[0] == "\\unexpanded":
                found += input.argument()
            elif not fully and isinstance(meaning, Macro) and meaning.is_robust:
                found.append(token)
            elif meaning is not None and not isinstance(meaning, str):
                self.expand(token, meaning)
            else:
                found.append(token)
        return found

    def name(self) -> str:
        """An argument that is a name or a path, which macros may spell."""
        tokens = self.input.argument()
        if any(token[0][0] == "\\" or token[0] == GROUP for token in tokens):
            tokens = self.expanded(tokens, tokens[0][1])
        return spelt(tokens)

    def upcoming(self) -> str:
        """The text of the next token that does not expand, without taking it."""
        while True:
            token = self.input.peek()
            meaning = self.meanings.get(token[0])
            if meaning is None or isinstance(meaning, str):
                return token[0]
            self.expand(self.input.take(), meaning)
