"""Tokens for `grammar.lark`, with the optional semicolons settled."""

import re
from collections.abc import Iterator
from itertools import pairwise

from derive.coe.syntax import ast, java_hints
from derive.coe.syntax.types import MODIFIERS, PRIMITIVES
from derive.core.errors import ParseError, Span
from derive.core.source import Source
from derive.parsing import lexing
from derive.parsing.lexing import Token, make_token
from derive.support import limits

# The language has no strings. Java's are single tokens, for the sake of `derive fix`.
_STRING = r'""".*?"""|"(?:\\.|[^"\\\n])*+"?|' + r"'(?:\\.\w*+|[^'\\\n])'"
_TOKEN = lexing.token_pattern(rf"[<>=!:]=|&&|\|\||\^\s*\{{|{_STRING}")

_DECREMENT = re.compile(r"--[\w.']+\.[\w']+\s*(;|\Z)")

_WORDS = {
    **{word: word.upper() for word in (*ast.KEYWORDS, "this", "new")},
    **{word: f"_{word.upper()}" for word in ("class", "static")},
    **dict.fromkeys(("true", "false"), "BOOLEAN"),
}
RESERVED = frozenset(_WORDS)  # no name may be one of these, or of the TYPE_WORDS
TYPE_WORDS = frozenset((*PRIMITIVES, "boolean"))

_KINDS = {
    **_WORDS,
    **dict.fromkeys(MODIFIERS, "MODIFIER"),
    **dict.fromkeys(TYPE_WORDS, "PRIMITIVE"),
    **dict.fromkeys(ast.PRECEDENCE, "OPERATOR"),
    "-": "MINUS", "!": "NOT", "=": "_ASSIGN", ".": "_DOT", ",": "_COMMA", ";": "_SEMI",
    "(": "LPAR", ")": "RPAR", "{": "LBRACE", "}": "RBRACE", "[": "_LSQB", "]": "_RSQB",
    "^": "_CARET",
}  # fmt: skip

# Keywords only where a heading may begin, and only before the right kind of token.
_TYPE_STARTS = ("NAME", "MODIFIER", "PRIMITIVE")
HEADINGS = {
    "system": ("SYSTEM", _TYPE_STARTS),
    "given": ("_GIVEN", _TYPE_STARTS),
    "expect": ("EXPECT", _TYPE_STARTS),
    "memory": ("MEMORY", ("LBRACE",)),
}

HEADING_KINDS = ("_CLASS", "_STATIC", *(kind for kind, _ in HEADINGS.values()))

# Every word that is a keyword somewhere.
KEYWORDS = RESERVED | {*TYPE_WORDS, *MODIFIERS, *HEADINGS, "for"}
RUN_TIME_KINDS = frozenset(("_HOLDS", "_FRAME"))

_STATEMENT_STARTS = frozenset(
    (*_TYPE_STARTS, "INTEGER", "BOOLEAN", "THIS", "NEW", "LPAR", "LBRACE", "NOT")
) | {word.upper() for word in ast.BY_KEYWORD}


def scan(text: str, start: int = 0, end: int | None = None) -> Iterator[re.Match[str]]:
    """Splits any text into tokens, and refuses nothing. Each is group 1 of its match."""
    matches = _TOKEN.finditer(text, start, len(text) if end is None else end)
    return (found for found in matches if found[1])


def tokenize(source: Source, within: Span | None = None, *, run_time: bool = False) -> list[Token]:
    """With `run_time`, the text may have the forms that only a run makes."""
    within = within or Span(0, len(source.text))
    lexing.check_length(source, _TOKEN, within)
    tokens: list[Token] = []
    kinds = _KINDS | ({":=": "_HOLDS"} if run_time else {})
    depth, in_links, previous = 0, False, "_SEMI"
    opening = 0  # the first token of the heading or statement that we are in, at the top level
    for found in scan(source.text, within.start, within.end):
        text, (start, end) = found[1], found.span(1)
        kind = kinds.get(text) or kinds.setdefault(text, _classify(source, text, start))
        if kind == "LPAR" or kind == "LBRACE":
            depth += 1
            if depth > limits.NESTING:
                raise lexing.too_deep(source, start)
        elif kind == "_LINKS":
            in_links = True
        elif kind == "RBRACE" and in_links:
            kind, in_links = "_END_LINKS", False
        elif kind == "RPAR" or kind == "RBRACE":
            depth -= 1
        elif kind == "MINUS" and previous in ("_SEMI", "LBRACE"):
            # As a statement, `--x.f` would parse, and do nothing.
            if _DECREMENT.match(source.text, start):
                raise java_hints.decrement(Span(start, start + 2))
        elif kind == "ELSE" and previous == "_SEMI" and tokens:
            tokens.pop()
        outside = depth == (kind == "LPAR" or kind == "LBRACE") and kind != "RBRACE"
        if previous == "RBRACE":
            ends_heading = outside and tokens[opening].type in ("_CLASS", "_STATIC", "MEMORY")
            if kind == "MINUS" and not ends_heading:
                raise _ambiguous_minus(Span(start, end))
            if ends_heading or kind in _STATEMENT_STARTS:
                tokens.append(make_token("_SEMI", "", start, start))
                previous = "_SEMI"
        if outside and previous == "_SEMI" and kind != "ELSE":
            opening = len(tokens)
        elif outside and len(tokens) == opening + 1 and tokens[opening] in HEADINGS:
            keyword, before = HEADINGS[tokens[opening]]
            if kind in before:
                tokens[opening].type = keyword
        tokens.append(make_token(kind, text, start, end))
        previous = kind
    if "for" in kinds:
        _find_for_loops(tokens)
    if run_time:
        _find_frames(tokens)
    return tokens


def _find_for_loops(tokens: list[Token]) -> None:
    """`for` is a name, but before a parenthesis that directly holds a `;`, as no call does."""
    opened: list[int] = []
    for at, token in enumerate(tokens):
        if token.type in ("LPAR", "LBRACE"):
            opened.append(at)
        elif token.type in ("RPAR", "RBRACE"):
            del opened[-1:]
        elif token == ";" and opened and tokens[opened[-1] - 1 : opened[-1] + 1] == ["for", "("]:
            tokens[opened[-1] - 1].type = "FOR"


def _find_frames(tokens: list[Token]) -> None:
    """The `return` of `{R return; e}` is the only one that follows a type."""
    for before, token in pairwise(tokens):
        if token.type == "RETURN" and before.type in _TYPE_STARTS:
            token.type = "_FRAME"


def _classify(source: Source, text: str, start: int) -> str:
    if text[0] == "^":
        return "_LINKS"
    if text.startswith("/*"):
        raise lexing.unclosed_comment(start)
    if text[0].isascii() and not f"a{text[0]}".isidentifier():
        raise java_hints.stray_symbol(source, start) or lexing.bad_character(text[0], start)
    if len(text) > limits.TOKEN_LENGTH:
        raise lexing.too_long(source, start)
    if text[0] in "0123456789":
        return "INTEGER"
    if not text.isascii():
        lexing.check_name(text, start)
    return "NAME"


def _ambiguous_minus(span: Span) -> ParseError:
    return ParseError(
        "`-` after `}` could subtract, or begin a new statement",
        span,
        "write `}; -` for a new statement, or put the block in parentheses to subtract from it",
    )
