"""Builds and drives Lark's LALR parsers, for any grammar in this package."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from derive.core.errors import ParseError


class _Tokens(Lexer):
    """Hands Lark the tokens that we made ourselves."""

    def __init__(self, conf: object) -> None:
        pass

    def lex(self, tokens: Iterable[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


def lalr(grammar: Path, builder: Transformer[Token, Any]) -> Lark:
    """A parser that calls `builder` as it reduces, so it builds no parse tree and never recurses.

    Its tables take longer to make than a small program takes to check. They are kept beside the
    bytecode, which has the same owner and the same lifetime.
    """
    folder = grammar.parent / "__pycache__"
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    cache = folder / f"{grammar.stem}.tables"
    return Lark(
        grammar.read_text(encoding="utf-8"),
        parser="lalr",
        lexer=_Tokens,
        transformer=builder,
        maybe_placeholders=True,
        cache=str(cache) if cache.exists() or os.access(folder, os.W_OK) else False,
    )


def parse_tokens(
    parser: Lark, tokens: list[Token], explain: Callable[[int, set[str]], ParseError]
) -> Any:
    """The builder's result. `explain` gets the index of a bad token, and what could stand there."""
    try:
        return parser.parse(tokens)
    except UnexpectedToken as error:
        index = next((i for i, token in enumerate(tokens) if token is error.token), len(tokens))
    raise explain(index, _acceptable(parser, tokens[:index]))


def _acceptable(parser: Lark, tokens: list[Token]) -> set[str]:
    # An LALR parser may reduce before it meets the error, and so forget some of what it would have
    # taken. Replaying the good tokens, with no builder, finds it all.
    interactive = parser.parse_interactive()
    conf = interactive.parser_state.parse_conf
    conf.callbacks = {}
    for token in tokens:
        interactive.feed_token(token)
    interactive.parser_state.value_stack[:] = [None] * len(interactive.parser_state.value_stack)
    accepted: set[str] = interactive.accepts()  # type: ignore[no-untyped-call]
    return accepted
