"""Tokens for `grammar.lark`."""

import re

from derive.core.errors import ParseError, Span
from derive.core.source import Source
from derive.parsing import lexing
from derive.parsing.lexing import Token
from derive.support import limits

# A user's grade may be any text, with one level of braces for a set.
_ARROW = r"-\s*\{(?:[^{}]|\{[^{}]*+\})*+\}\s*(?:->|→)"
_TOKEN = lexing.token_pattern(rf"{_ARROW}|[-=]>|[λ→]")
_GRADE = re.compile(r"\{\s*(.*?)\s*\}[^}]*\Z", re.DOTALL)

_KINDS = {
    "given": "_GIVEN", "int": "_INT", "\\": "LAMBDA", "λ": "LAMBDA", "(": "LPAR", ")": "RPAR",
    ":": "_COLON", ",": "_COMMA", ";": "_SEMI", ".": "_DOT",
}  # fmt: skip
KEYWORDS = frozenset(word for word in _KINDS if word.isascii() and word.isalpha())


def tokenize(source: Source) -> list[Token]:
    lexing.check_length(source, _TOKEN, Span(0, len(source.text)))
    tokens: list[Token] = []
    depth = 0
    for found in _TOKEN.finditer(source.text):
        text, (start, end) = found[1], found.span(1)
        if not text:
            break
        kind = _KINDS.get(text) or _classify(source, text, Span(start, end))
        depth += (kind == "LPAR") - (kind == "RPAR")
        if depth > limits.NESTING:
            raise lexing.too_deep(source, start)
        tokens.append(lexing.make_token(kind, text, start, end))
    return tokens


def grade_of(arrow: Token) -> tuple[str, Span]:
    """What stands in an arrow's braces, and where."""
    found, start = _GRADE.search(arrow), lexing.span_of(arrow).start
    assert found
    if not found[1]:
        raise ParseError("this arrow has no grade", lexing.span_of(arrow), "write it as `-{1}->`")
    return found[1], Span(start + found.start(1), start + found.end(1))


def _classify(source: Source, text: str, span: Span) -> str:
    """A sign that the grammar has no use for is a `SIGN`: the parser knows what should be there."""
    if text.startswith("/*"):
        raise lexing.unclosed_comment(span.start)
    if len(text) > limits.TOKEN_LENGTH:
        raise lexing.too_long(source, span.start)
    if text in ("->", "=>", "→"):
        return "SIGN"
    if text[0] == "-" and len(text) > 1:
        return "ARROW"
    if text[0] in "0123456789":
        return "INTEGER"
    if text[0].isascii() and not text[0].isidentifier():
        if not text.isprintable():
            raise lexing.bad_character(text, span.start)
        return "SIGN"
    if "→" in text:
        at = span.start + text.index("→")
        raise ParseError("an arrow needs a grade", Span(at, at + 1), "write it as `-{1}->`")
    lexing.check_name(text, span.start)
    return "NAME"
