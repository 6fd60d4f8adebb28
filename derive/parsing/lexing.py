"""What the lexers of both languages agree on: spaces, comments, names and limits."""

import re
import unicodedata

from derive.core.errors import LimitError, ParseError, Span
from derive.core.source import Source
from derive.support import limits

SKIPPED = r"(?:\s+|//[^\n]*|/\*.*?\*/)*+"
# Anything beyond ASCII passes for a letter here, so that `check_name` can say what is wrong.
NAME = r"[^\x00-@\[-^`{-\x7f\s][^\x00-&(-/:-@\[-^`{-\x7f\s]*"

STANDS_FOR = {"–": "-", "—": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!=", "¬": "!", "∧": "&&"}
STANDS_FOR |= {"∨": "||", "∅": "{}", "；": ";", "，": ",", "（": "(", "）": ")", "‘": "'"}


class Token(str):
    """Its text, with its kind in the grammar and its offsets in the source."""

    __slots__ = ("end_pos", "start_pos", "type", "value")
    type: str
    value: str
    start_pos: int
    end_pos: int


def make_token(kind: str, text: str, start: int, end: int) -> Token:
    token = Token(text)
    token.type, token.value, token.start_pos, token.end_pos = kind, text, start, end
    return token


def span_of(token: Token) -> Span:
    return Span(token.start_pos, token.end_pos)


def unclosed(tokens: list[Token]) -> Token | None:
    """The innermost bracket that is still open after `tokens`, which the parser has accepted."""
    opened = []
    for token in tokens:
        if token.type in ("LPAR", "LBRACE"):
            opened.append(token)
        elif token.type in ("RPAR", "RBRACE"):
            opened.pop()
    return opened[-1] if opened else None


def check_name(name: str, start: int) -> None:
    for at, character in enumerate(name):
        if not (character.isalnum() or character == "'" or f"a{character}".isidentifier()):
            raise bad_character(character, start + at)
    if not name[0].isidentifier():
        raise bad_character(name[0], start)


def bad_character(character: str, at: int) -> ParseError:
    described = f"U+{ord(character):04X} {unicodedata.name(character, '(a control character)')}"
    shown = f"`{character}`, " if character.isprintable() else ""
    return ParseError(
        f"unexpected character {shown}{described}", Span(at, at + 1), _hint(character)
    )


def _hint(character: str) -> str:
    if character in STANDS_FOR:
        return f"write `{STANDS_FOR[character]}`"
    # One that can be seen was meant to say something, which removing it would lose.
    if character.isprintable():
        return "it is no operator, and a name has only letters, digits, `_` and `'`"
    return "remove it"


def unclosed_comment(at: int) -> ParseError:
    return ParseError("this comment is never closed", Span(at, at + 2), "end it with `*/`")


def too_long(source: Source, at: int) -> LimitError:
    return _limit(source, at, f"a name or a number may have {limits.TOKEN_LENGTH:,} characters")


def too_many(source: Source, at: int) -> LimitError:
    return _limit(source, at, f"a program may have {limits.TOKENS:,} tokens")


def too_deep(source: Source, at: int) -> LimitError:
    return _limit(source, at, f"brackets may nest {limits.NESTING:,} deep")


def _limit(source: Source, at: int, what: str) -> LimitError:
    line, column = source.position(at)
    return LimitError(f"{source.name}:{line}:{column}: past a limit: {what}")


def token_pattern(symbols: str) -> re.Pattern[str]:
    """Matches one token, as group 1, with what comes before it. The last match is empty."""
    return re.compile(rf"{SKIPPED}({symbols}|{NAME}|[0-9]+|/\*|.|\Z)", re.DOTALL)
