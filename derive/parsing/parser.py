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

_STRIDE = 4096  # tokens between two reports of progress, and two copies of the parser's state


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
        earlier = parser.copy(deepcopy_values=False)  # type: ignore[no-untyped-call]
        try:
            for token in tokens:
                parser.feed_token(token)
                fed += 1
                if not fed % _STRIDE:
                    earlier = parser.copy(deepcopy_values=False)  # type: ignore[no-untyped-call]
                    advance("parsing", fed, len(tokens))
            return parser.feed_token(lark.Token("$END", ""))
        except lark.UnexpectedToken:
            # An LALR parser may reduce before it meets an error, and so forget some of what it
            # would have taken. A copy that sees only the good tokens knows it all.
            for token in tokens[fed - fed % _STRIDE : fed]:
                earlier.feed_token(token)
            raise explain(fed, set(earlier.accepts())) from None


def _cache_file(grammar: str) -> str | None:
    """Each version has its own, so that two installations do not overwrite each other's."""
    folder = user_cache_path("derive")
    if not folder.is_absolute():  # there is no home folder
        return None
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    version = crc32(f"{grammar} {lark.__version__} {sys.version_info[:2]}".encode())
    return str(folder / f"parser-{version:08x}.cache")
