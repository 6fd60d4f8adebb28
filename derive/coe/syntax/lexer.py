"""Tokens for `grammar.lark`, with the optional semicolons settled."""

import re
from collections.abc import Iterator

from derive.coe.syntax import java_hints
from derive.core.errors import ParseError, Span
from derive.core.source import Source
from derive.parsing import lexing
from derive.parsing.lexing import Token, make_token
from derive.support import limits

# The language has no strings. Java's are single tokens, for the sake of `derive fix`.
_STRING = r'""".*?"""|"(?:\\.|[^"\\\n])*+"?|' + r"'(?:\\.\w*+|[^'\\\n])'"
_TOKEN = lexing.token_pattern(rf"[<>=!]=|&&|\|\||\^\s*\{{|{_STRING}")

_DECREMENT = re.compile(r"--[\w.']+\.[\w']+\s*(;|\Z)")

_KINDS = {
    **dict.fromkeys(("mut", "read", "imm", "caps"), "MODIFIER"),
    **dict.fromkeys(("int", "bool", "boolean", "void"), "PRIMITIVE"),
    **dict.fromkeys(("true", "false"), "BOOLEAN"),
    **dict.fromkeys(("+", "*", "<", "<=", ">", ">=", "==", "!=", "&&", "||"), "OPERATOR"),
    **{word: word.upper() for word in ("null", "this", "new", "if", "while", "return")},
    **{word: f"_{word.upper()}" for word in ("else", "class", "static")},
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

_STATEMENT_STARTS = frozenset(
    (*_TYPE_STARTS, "INTEGER", "BOOLEAN", "NULL", "THIS", "NEW", "IF", "WHILE", "RETURN")
) | {"LPAR", "LBRACE", "NOT"}


def scan(text: str, start: int = 0, end: int | None = None) -> Iterator[re.Match[str]]:
    """Splits any text into tokens, and refuses nothing. Each is group 1 of its match."""
    matches = _TOKEN.finditer(text, start, len(text) if end is None else end)
    return (found for found in matches if found[1])


def tokenize(source: Source, within: Span | None = None) -> list[Token]:
    within = within or Span(0, len(source.text))
    lexing.check_length(source, _TOKEN, within)
    tokens: list[Token] = []
    kinds = dict(_KINDS)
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
        elif kind == "_ELSE" and previous == "_SEMI" and tokens:
            tokens.pop()
        outside = depth == (kind == "LPAR" or kind == "LBRACE") and kind != "RBRACE"
        if previous == "RBRACE":
            ends_heading = outside and tokens[opening].type in ("_CLASS", "_STATIC", "MEMORY")
            if kind == "MINUS" and not ends_heading:
                raise _ambiguous_minus(Span(start, end))
            if ends_heading or kind in _STATEMENT_STARTS:
                tokens.append(make_token("_SEMI", "", start, start))
                previous = "_SEMI"
        if outside and previous == "_SEMI" and kind != "_ELSE":
            opening = len(tokens)
        elif outside and len(tokens) == opening + 1 and tokens[opening] in HEADINGS:
            keyword, before = HEADINGS[tokens[opening]]
            if kind in before:
                tokens[opening].type = keyword
        tokens.append(make_token(kind, text, start, end))
        previous = kind
    return tokens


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
