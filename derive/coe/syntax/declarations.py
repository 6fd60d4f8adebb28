"""The declarations of a program as its author laid them out, for a file that repeats them."""

from collections.abc import Iterator

from derive.coe.syntax.lexer import tokenize
from derive.core.source import Source

_DEPTH = {"LBRACE": 1, "RBRACE": -1}


def declarations(source: Source) -> Iterator[str]:
    """The text of each class, and of each static method outside one. `source` must parse."""
    start, depth = None, 0
    for token in tokenize(source):
        depth += _DEPTH.get(token.type, 0)
        if not depth and token.type in ("_CLASS", "_STATIC"):
            start = token.start_pos
        elif not depth and token.type == "RBRACE" and start is not None:
            yield source.text[start : token.end_pos]
            start = None
