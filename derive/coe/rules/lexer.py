"""The tokens of a rule's formulas, and the expansion of their `…`.

The symbols are those of `.drv` files. A metavariable is a letter, an index and primes, however
they were typed: `T′ᵢ`, `T_i'` and `Ti'` are all `Ti′`.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Final, TypeAlias

from derive.coe.syntax.ast import KEYWORDS
from derive.coe.syntax.types import PRIMITIVES
from derive.core.errors import Span
from derive.core.rules import Formula
from derive.core.source import Source
from derive.written.document import Scope, Text
from derive.written.lexer import Cursor, canonical

Tokens: TypeAlias = tuple[str, ...]

WORDS: Final = frozenset({
    *KEYWORDS, *PRIMITIVES, "new", "mut", "read", "imm", "caps",
    "res", "fields", "mtype", "dom", "IsoOrImm",
    "fresh", "or", "and", "no", "is", "are", "with", "where",
})  # fmt: skip
NAME: Final = rf"(?!(?:{'|'.join(sorted(WORDS))})(?!\S))[^\W\d]\S*"  # in tokens joined by spaces

_LIMIT: Final = 400  # tokens in a formula, which bounds the parser's recursion
_VECTOR: Final = re.compile("[\u0304\u0305\u20d7]")  # the bar or arrow over a sequence
_BIG: Final = "⅀"  # then come the operator, the index, and where its range begins
_BIG_SUM: Final = re.compile(r"([⊕⨁∑])(?:_|(?=[ᵢⱼ]))([ijkᵢⱼ])(?:_(\d)[_^][a-z])?")
_OPENING, _CLOSING = "([{", ")]}"
_SYNONYMS: Final = {
    "in": "∈", "forall": "∀", "boolean": "bool", "⩽": "≤", "⩾": "≥", "\\": "∖", "⊗": "×",
    "·": "×", "⋅": "×", "≔": "=", "bot": "⊥",
}  # fmt: skip
_PAIRS: Final = (
    ("< =", "≤"), ("< :", "≤"), ("> =", "≥"), ("! =", "≠"), ("= =", "=="), (". .", ".."),
    ("for all", "∀"), ("not ∈", "∉"), ("1 … ", "1 .. "),
)  # fmt: skip


class Malformed(Exception):
    """A rule that cannot be interpreted, because of the formula at `span`."""

    def __init__(self, message: str, span: Span) -> None:
        super().__init__(message)
        self.span = span


def tokens_of(formula: Formula, source: Source) -> Tokens:
    text = re.sub("[ᵐᴹ]", "^m", formula.text).replace("ᴍ", "M")
    text = unicodedata.normalize("NFC", _VECTOR.sub("", unicodedata.normalize("NFD", text)))
    text = _BIG_SUM.sub(
        lambda m: f" {_BIG} {'+' if m[1] == '∑' else '⊕'} {m[2]} {m[3] or '?'} ", text
    )
    found = Cursor(Text(text, source, formula.span), Scope()).tokens
    if len(found) > _LIMIT:
        raise Malformed(f"a formula may have at most {_LIMIT} symbols", formula.span)
    text = f" {' '.join(filter(None, map(_normal, found)))} "
    for pair, symbol in _PAIRS:
        text = text.replace(f" {pair.strip()} ", f" {symbol.strip()} ")
    return tuple(text.split())


def _normal(token: str) -> str:
    if token in _SYNONYMS or token in WORDS or not token[0].isidentifier():
        return _SYNONYMS.get(token, token)
    token = unicodedata.normalize("NFKC", token).replace("′", "'")
    letter, _, index = token.strip("_").replace("'", "").partition("_")
    name = letter and canonical(letter) + index.replace("_", "") + "′" * token.count("'")
    return re.sub(r"\Al(?![a-z]{3})", "ℓ", name)


def is_name(token: str) -> bool:
    return token[:1].isidentifier() and token not in WORDS


def index_of(name: str) -> str:
    return name[1:].rstrip("′") if is_name(name) else ""


def indexed(name: str, index: object) -> str:
    return f"{name[0]}{index}{'′' * name.count('′')}"


def instance(tokens: Iterable[str], variable: str, index: object) -> Tokens:
    """`tokens`, with `index` for the index `variable`."""
    return tuple(indexed(t, index) if index_of(t) == variable else t for t in tokens)


def outermost(tokens: Sequence[str], *wanted: str) -> list[int]:
    """Where the `wanted` tokens stand outside all brackets."""
    depth, found = 0, []
    for at, token in enumerate(tokens):
        depth -= token in _CLOSING
        if depth == 0 and token in wanted:
            found.append(at)
        depth += token in _OPENING
    return found


def split(tokens: Tokens, *separators: str) -> list[Tokens]:
    cuts = outermost(tokens, *separators)
    return [tokens[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True)]


def check_brackets(tokens: Tokens, span: Span) -> None:
    opened: list[str] = []
    for token in tokens:
        if token in _OPENING:
            opened.append(token)
        elif token in _CLOSING and (not opened or opened.pop() != _OPENING[_CLOSING.index(token)]):
            raise Malformed(f"a `{token}` closes nothing", span)
    if opened:
        raise Malformed(f"a `{opened[-1]}` is never closed", span)


def with_dots(tokens: Tokens, lowest: int, span: Span) -> Tokens:
    """A context formula with `(Γ₁ ⊕ … ⊕ Γₙ)` for each `⊕ᵢ Γᵢ`. `lowest` is the default for 1."""
    if _BIG in tokens[-4:]:
        raise Malformed("a sum over an index needs an operand", span)
    while _BIG in tokens:
        at = tokens.index(_BIG)
        operator, variable, first = tokens[at + 1 : at + 4]
        end = _operand_edge(tokens, at + 4, 1)
        if _BIG in tokens[at + 1 : end]:
            raise Malformed("a sum over an index may not be inside another", span)
        indices = (lowest if first == "?" else first, "n")
        one, last = (instance(tokens[at + 4 : end], variable, index) for index in indices)
        tokens = (*tokens[:at], "(", *one, operator, "…", operator, *last, ")", *tokens[end:])
    return tokens


def expanded(tokens: Tokens, last: int, span: Span) -> Tokens:
    """A context formula with each `Γ₁ ⊕ … ⊕ Γₙ` written out, where n is `last`."""
    while "…" in tokens:
        dots = tokens.index("…")
        before, after = tokens[dots - 1 : dots], tokens[dots + 1 : dots + 2]
        if before != after or before not in (("+",), ("⊕",), (",",)):
            raise Malformed("`…` must stand between two `+` or two `⊕`", span)
        start, end = _operand_edge(tokens, dots - 2, -1) + 1, _operand_edge(tokens, dots + 2, 1)
        first, final = tokens[start : dots - 1], tokens[dots + 2 : end]
        variable, lowest = _range_of(first, final, span)
        # `Γ₁ ⊕ Γ₂ ⊕ … ⊕ Γₙ` begins at 1.
        while lowest:
            earlier = instance(final, variable, lowest - 1) + before
            if tokens[max(0, start - len(earlier)) : start] != earlier:
                break
            start, lowest = start - len(earlier), lowest - 1
        operands = [before + instance(final, variable, i) for i in range(lowest, last + 1)]
        written = [token for operand in operands for token in operand][1:] or ["∅"]
        tokens = (*tokens[:start], *written, *tokens[end:])
    return tokens


def _operand_edge(tokens: Tokens, at: int, step: int) -> int:
    """The first position from `at`, going by `step`, that is outside one operand of a sum."""
    depth = 0
    while 0 <= at < len(tokens):
        depth += step * ((tokens[at] in _OPENING) - (tokens[at] in _CLOSING))
        if depth < 0 or (depth == 0 and tokens[at] in ("+", "⊕", ",")):
            break
        at += step
    return at


def _range_of(first: Tokens, final: Tokens, span: Span) -> tuple[str, int]:
    """The index variable of the `final` operand, and its value in the `first`."""
    indices = ((index_of(b), index_of(a)) for a, b in zip(first, final, strict=False) if a != b)
    variable, lowest = next(indices, ("", ""))
    if "…" in final or not (variable.isalpha() and lowest in ("0", "1", "2")):
        raise Malformed("the operands round `…` must differ in an index, as Γ₁ and Γₙ do", span)
    if instance(final, variable, lowest) != first:
        raise Malformed("the operands round `…` must be alike, but for their index", span)
    return variable, int(lowest)
