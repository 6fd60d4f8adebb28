"""How names, constants and types are spelled, in a certificate and in a program."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

from derive.audit.kernel import OBJECT_KINDS, PRIMITIVES
from derive.audit.refusal import ACCENTS, NAME_LENGTH, limit

MODIFIERS = ("mut", "read", "imm", "caps")
KEYWORDS = {*PRIMITIVES, "boolean", "class", "static", "this", "true", "false", "else"}
KEYWORDS |= {kind.keyword for kind in OBJECT_KINDS.values() if kind.keyword}
NUMERAL = re.compile("0|[1-9][0-9]*")
PASTED = str.maketrans(
    {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
    | {"−": "-", "∗": "*", "ˆ": "^", "′": "'", "″": "''", "’": "'"}
    | dict.fromkeys("\r\x85\u2028\u2029", "\n")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060\ufeff", "")
)


def normalise(text: str) -> str:
    text = text.replace("\r\n", "\n").translate(PASTED)
    # Composing takes quadratic time in the number of accents on one letter.
    used = set(text) if len(text) > ACCENTS else ()
    marks = "".join(c for c in used if unicodedata.combining(unicodedata.normalize("NFD", c)[0]))
    if marks:
        limit(max(map(len, re.findall(f"[{marks}]+", text))), ACCENTS, "accents on one letter")
    return unicodedata.normalize("NFC", text)


def is_identifier(text: Any) -> bool:
    if not (isinstance(text, str) and 0 < len(text) <= NAME_LENGTH and text[0].isidentifier()):
        return False
    if text.isascii():
        return text.replace("'", "").isidentifier()
    return is_unicode_identifier(text)


@lru_cache(4096)
def is_unicode_identifier(text: str) -> bool:
    letters = all(c.isalnum() or c == "'" or f"a{c}".isidentifier() for c in set(text))
    return letters and text == normalise(text)


def is_name(text: Any) -> bool:
    return is_identifier(text) and text not in KEYWORDS


def is_numeral(text: Any) -> bool:
    return isinstance(text, str) and len(text) <= NAME_LENGTH and bool(NUMERAL.fullmatch(text))


def is_variable(text: Any) -> bool:
    return text == "this" or is_name(text)


def is_method_name(text: Any) -> bool:
    return isinstance(text, str) and all(map(is_name, text.split(".", 1)))


def is_lambda_name(text: Any) -> bool:
    return is_identifier(text) and text not in ("int", "given") and text[0] != "λ"


def wrap(number: int) -> str:
    return str((number + 2**63) % 2**64 - 2**63)


def is_constant(text: str) -> bool:
    if is_numeral(text.removeprefix("-")):
        return wrap(int(text)) == text
    return text in ("true", "false", "{}")


def is_written_type(text: Any) -> bool:
    return isinstance(text, str) and len(text) <= NAME_LENGTH + 5 and names_a_type(text)


@lru_cache(4096)
def names_a_type(text: str) -> bool:
    m, space, name = text.rpartition(" ")
    is_known = name in PRIMITIVES or (is_name(name) and name not in MODIFIERS)
    return is_known and (not space or m in MODIFIERS[1:])
