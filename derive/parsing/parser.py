"""Runs Lark's LALR parser on the tokens of one of our lexers."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias
from zlib import crc32

import lark
from platformdirs import user_cache_path

from derive.core.errors import ParseError
from derive.parsing.lexing import Token
from derive.support.progress import advance

# What a transformer's method is given. Only the grammar says which types those have.
Parts: TypeAlias = list[Any]

_REPORT_EVERY = 4096  # tokens


class Parser:
    """The parser of a grammar. With a `transformer`, Lark calls its method for each rule as it
    reduces, and so neither builds a tree nor recurses."""

    def __init__(self, grammar: Path, transformer: object = None) -> None:
        text = grammar.read_text(encoding="utf-8")
        # Lark makes its tables anew if the cache is corrupt, or cannot be read or written.
        cache = _cache_file(text) or False
        self._lark = lark.Lark(
            text, parser="lalr", lexer="basic", transformer=transformer, cache=cache
        )

    def parse(self, tokens: list[Token], explain: Callable[[int, set[str]], ParseError]) -> Any:
        """`explain` gets the index of a bad token, and the kinds that could stand there."""
        parser, fed = self._lark.parse_interactive(""), 0
        try:
            for token in tokens:
                parser.feed_token(token)
                fed += 1
                if not fed % _REPORT_EVERY:
                    advance("parsing", fed, len(tokens))
            return parser.feed_token(lark.Token("$END", ""))
        except lark.UnexpectedToken:
            raise explain(fed, self._acceptable_after(tokens[:fed])) from None

    def _acceptable_after(self, tokens: list[Token]) -> set[str]:
        # An LALR parser may reduce before it meets an error, and so forget some of what it would
        # have taken. A parser that has seen only the good tokens knows it all.
        parser = self._lark.parse_interactive("")
        for token in tokens:
            parser.feed_token(token)
        return set(parser.accepts())  # type: ignore[no-untyped-call]


def _cache_file(grammar: str) -> str | None:
    """Each version has its own, so that two installations do not overwrite each other's."""
    folder = user_cache_path("derive")
    if not folder.is_absolute():  # there is no home folder
        return None
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    version = crc32(f"{grammar} {lark.__version__} {sys.version_info[:2]}".encode())
    return str(folder / f"parser-{version:08x}.cache")
