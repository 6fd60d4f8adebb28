"""What the lexers of both languages agree on: spaces, comments, names and limits."""

import re
import unicodedata
from itertools import islice

import lark

from derive.core.errors import LimitError, ParseError, Span
from derive.core.source import Source
from derive.support import limits

STANDS_FOR = {"–": "-", "—": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!=", "¬": "!", "∧": "&&"}
STANDS_FOR |= {"∨": "||", "∅": "{}", "；": ";", "，": ",", "（": "(", "）": ")", "‘": "'"}

SKIPPED = r"(?:\s+|//[^\n]*|/\*.*?\*/)*+"
# Most of what is beyond ASCII passes for a letter here, so that `check_name` can say what is wrong.
_NO_LETTER = rf"\[-^`{{-\x7f\s{''.join(STANDS_FOR)}"
NAME = rf"[^\x00-@{_NO_LETTER}][^\x00-&(-/:-@{_NO_LETTER}]*"


class Token(lark.Token):
    """A token that is sure to have its offsets in the source."""

    __slots__ = ()
    start_pos: int
    end_pos: int


def make_token(kind: str, text: str, start: int, end: int) -> Token:
    token = Token(kind, text, start)
    assert isinstance(token, Token)
    token.end_pos = end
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


def check_length(source: Source, pattern: re.Pattern[str], within: Span) -> None:
    """Refuses too many tokens before any is made, which takes many times as long as counting."""
    if within.end - within.start > limits.TOKENS:
        matches = pattern.finditer(source.text, within.start, within.end)
        extra = next(islice(matches, limits.TOKENS, None), None)
        if extra and extra[1]:
            raise _limit(source, extra.start(1), f"a program may have {limits.TOKENS:,} tokens")


def too_deep(source: Source, at: int) -> LimitError:
    return _limit(source, at, f"brackets may nest {limits.NESTING:,} deep")


def _limit(source: Source, at: int, what: str) -> LimitError:
    line, column = source.position(at)
    return LimitError(f"{source.name}:{line}:{column}: past a limit: {what}")


def token_pattern(symbols: str) -> re.Pattern[str]:
    """Matches one token, as group 1, with the space before it. The last match is empty, and a
    comment that is never closed is one token."""
    return re.compile(rf"{SKIPPED}({symbols}|{NAME}|[0-9]+|/\*.*|.|\Z)", re.DOTALL)
