"""The tokens of a judgement, in Unicode or in ASCII, and the one spelling of each name."""

import re
import unicodedata
from copy import copy
from functools import lru_cache
from typing import Final

from derive.written.document import Scope, Text
from derive.written.statements import TextPosition, Unusable

# Python's `\w` has no combining marks, which many scripts write their vowels with. So a name goes
# on with any character outside ASCII that is not in one of the blocks of punctuation and symbols.
_OTHER_LETTER = (
    r"[^\x00-\xbf×÷\s\u2000-\u200b\u200e-\u20cf\u2100-\u2bff\u2e00-\u2e7f\u3000-\u3029"
    r"\ufe30-\ufe6f\ufeff-\uff65\ufff0-\uffff\U0001f000-\U0001faff]"
)
NAME: Final = rf"[^\W\d](?:[\w'″]|{_OTHER_LETTER})*+"
TURNSTILE: Final = re.compile(r"[⊢⊩]|\|?\|-(?!>)")
DOTS: Final = re.compile(r"\.\s?\.\s?\.|[…⋯⋮]")

# These are one character for one, so that no offset moves.
_FLAT = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼ∣⌀⨁∶′−", "0123456789aeoxhklmnpstij|∅⊕:'-")
_TOKEN = re.compile(rf"_\|_|\|->|\|\|-|\|-|\|\||\(\+\)|:=|->|\\/|\.\.\.|\{{\s*\}}|{NAME}|[0-9]+|\S")
_SYMBOLS = {
    "|->": "↦", "|-": "⊢", "||-": "⊩", "(+)": "⊕", "*": "×", "◁": "×", "->": "→", "⟶": "→",
    "\\/": "∪", "...": "…", "⋯": "…", "⟼": "↦", "Ø": "∅", "_|_": "⊥",
    "★": "⋆", "∗": "×",
}  # fmt: skip
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_GREEK = {"sigma": "σ", "mu": "μ", "Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "omega": "ω"}
_GREEK |= {"tau": "τ", "ell": "l"}
_SPELT = re.compile(rf"({'|'.join(_GREEK)})(?=[\d']*\Z)")


def flattened(text: str) -> str:
    """With subscripts on the line: `y₁` is `y1`."""
    return text if text.isascii() else text.translate(_FLAT)


@lru_cache(4096)
def canonical(name: str) -> str:
    """For the name of a link, a seal or a definition: `𝒟_1` is `D1`, and `sigma'` is `σ′`."""
    name = unicodedata.normalize("NFKC", name).replace("_", "").replace("′", "'")
    if found := _SPELT.match(name):
        name = _GREEK[found[1]] + name[found.end() :]
    stem = name.rstrip("0123456789'")
    primes = name.count("'", len(stem))
    return stem + ("″" if primes == 2 else "′" * primes) + name[len(stem) :].replace("'", "")


def link_text(name: str) -> str:
    """`l` is how ASCII has ℓ, but `link` is a word."""
    return f"ℓ{name[1:]}" if re.match(r"l(?![a-z]{3})", name) else name


def is_name(token: str) -> bool:
    return token[:1].isidentifier()


class Cursor:
    """Reads the tokens of one text from `at` up to `end`."""

    def __init__(self, text: Text, scope: Scope) -> None:
        self.text, self.scope, self.flat = text, scope, flattened(text.text)
        found = list(_TOKEN.finditer(self.flat))
        self.spans = [token.span() for token in found]
        self.tokens = [
            "∅" if token[0] == "{" and len(token) > 1 else _SYMBOLS.get(token, token)
            for token in (match[0] for match in found)
        ]
        self.at, self.end = 0, len(found)
        self.spellings: dict[str, str] = {}  # the first letter of each link, as it is written
        self.closing: dict[int, int] = {}
        self._unmatched: list[int] = []
        for index, token in enumerate(self.tokens):
            opened = self._unmatched
            if token in ")]}" and opened and _CLOSING.get(self.tokens[opened[-1]]) == token:
                self.closing[opened.pop()] = index
            elif token in "([{)]}":
                opened.append(index)

    def check_brackets(self) -> None:
        if self._unmatched:
            stray = next((i for i in self._unmatched if self.tokens[i] not in _CLOSING), None)
            at = self._unmatched[-1] if stray is None else stray
            said = "is never closed" if stray is None else "closes nothing"
            raise Unusable("unread", f"this `{self.tokens[at]}` {said}", self.place(at, at + 1))

    def drop_punctuation(self) -> None:
        """The comma or the full stop of the sentence that a formula is in."""
        while self.end and self.tokens[self.end - 1] in (",", ".", ";"):
            self.end -= 1

    def sides(self) -> list[tuple[int, int]]:
        """Where each side of an equation begins and ends, in what is left."""
        signs = self.outermost("=", ":=", "≜", "≡")
        return list(zip([self.at, *(at + 1 for at in signs)], [*signs, self.end], strict=True))

    def part(self, start: int, end: int) -> "Cursor":
        """Another cursor on the same tokens."""
        other = copy(self)
        other.at, other.end = start, end
        return other

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead] if self.at + ahead < self.end else ""

    def take(self, *tokens: str) -> str:
        """The next token if it is one of these, and otherwise nothing."""
        token = self.peek()
        if token not in tokens:
            return ""
        self.at += 1
        return token

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.unexpected(f"`{token}`")

    def name(self, what: str) -> str:
        if not is_name(self.peek()):
            raise self.unexpected(what)
        self.at += 1
        return self.tokens[self.at - 1]

    def finish(self, what: str) -> None:
        if self.at < self.end:
            raise self.unexpected(what)

    def outermost(self, *tokens: str) -> list[int]:
        """Where these stand in what is left, outside all brackets."""
        found, at = [], self.at
        while at < self.end:
            if self.tokens[at] in tokens:
                found.append(at)
            at = self.closing.get(at, at) + 1
        return found

    def place(self, first: int, end: int | None = None) -> TextPosition:
        """Of the tokens from `first` up to `end`, or else up to here."""
        end = self.at if end is None else end
        if first < end <= len(self.spans):
            return TextPosition(self.text, self.spans[first][0], self.spans[end - 1][1])
        at = self.spans[first][0] if first < len(self.spans) else max(0, len(self.flat) - 1)
        return TextPosition(self.text, at, at + 1)

    def unexpected(self, what: str, help: str = "") -> Unusable:
        place = self.place(self.at, self.at + 1)
        found = f"`{place}`" if self.at < len(self.tokens) else "the end of the line"
        return Unusable("unread", f"expected {what}, found {found}", place, help)
