"""Other common ways to write what a `.drv` file writes one way."""

import re
from itertools import pairwise

from msgspec.structs import replace

from derive.written.tex.engine.symbols import KEYWORDS
from derive.written.tex.engine.words import (
    CLOSING,
    OPENING,
    TURNSTILES,
    Location,
    Row,
    Word,
    all_words,
    printed,
)

_UNDERSCORE = re.compile(r"_(?=\d)")
_TERM = re.compile(r"[et]\d+")
_RES = re.compile(r"\b(?:Res|RES)\b")
_NOTHING = ("ε", "⋄", "∘", "•", "·")


def respelt(words: Row, is_configuration: bool = False) -> str:
    texts = [word.text for word in words]
    typed = [name.text for name, colon in pairwise(words) if colon.is_colon]
    declared = set(typed)
    bound = set(typed[:-1] if "⊢" in texts else typed)  # the last is the end of the term
    is_lambda = any(text == "λ" or text.endswith("->") for text in texts)
    for at, text in enumerate(texts):
        if at == 0 and text in _NOTHING and (not texts[1:] or texts[1] in TURNSTILES):
            texts[at] = "∅"
        elif text == "·" or (text == ":=" and not _holds_value(texts, at)):
            texts[at] = "×" if text == "·" else "="
        elif text in ("Res", "RES") and at and texts[at - 1] in ("{", ",") and _ends(texts, at):
            texts[at] = "res"
        elif is_lambda and words[at].font == "italic" and _is_application(text, bound):
            texts[at] = " ".join(text)
        elif words[at].is_colon:
            texts[at] = _RES.sub("res", text)
        elif (
            texts[at - 1] != "." and text not in declared and _UNDERSCORE.sub("", text) in declared
        ):
            texts[at] = _UNDERSCORE.sub("", text)  # `y_1` in program text, for the context's `y₁`
    if is_configuration or "⊢" in texts[:-1]:
        _configuration(texts, 0 if is_configuration else texts.index("⊢") + 1)
    pairs = zip(words, texts, strict=True)
    return printed([w if w.text == text else replace(w, text=text) for w, text in pairs if text])


def keep_apart(row: Row) -> None:
    """Where a figure has a variable `e0` in typewriter type, its italic `e₀` gets a prime."""
    figures: dict[Location, Row] = {}
    for word in all_words([word for word in row if word.place.figures]):
        figures.setdefault(word.place, []).append(word)
    for words in figures.values():
        names = [word for word in words if _TERM.fullmatch(word.text)]
        bound = {
            word.text
            for before, word, after in zip(words, words[1:], words[2:], strict=False)
            if word.font == "code" and _is_bound(before, after)
        }
        defined = {w.text for w, sign in pairwise(words) if w.font == "italic" and sign.text == "="}
        clashes = bound & defined
        for word in names:
            if word.font == "italic" and word.text in clashes:
                word.text += "'"


def _is_bound(before: Word, after: Word) -> bool:
    is_entry = after.is_colon and after.text != ":"
    return is_entry or (after.text == "=" and (before.is_name or before.text[0] == "^"))


def _is_application(text: str, bound: set[str]) -> bool:
    """`fx`, where f and x are variables."""
    return text not in bound and text not in KEYWORDS and set(text) <= bound


def _holds_value(texts: list[str], at: int) -> bool:
    """`{T x := v; e}` is a form of a run. Any other `:=` is an author's way to write `=`."""
    is_declared = at > 1 and texts[at - 2][:1] not in ("", ".", ";", "{", "(", ")", "⊢")
    end = at + 2 + (texts[at + 1 : at + 2] == ["-"])
    return is_declared and texts[at - 2] != "else" and texts[end : end + 1] == [";"]


def _ends(texts: list[str], at: int) -> bool:
    return texts[at + 1 : at + 2] in (["}"], [","])


def _configuration(texts: list[str], start: int) -> None:
    """`⟨e, μ⟩` is `e | μ`, before a type or as a side of a reduction."""
    if texts[start] not in ("⟨", "("):
        return
    depth, commas = 0, []
    for at in range(start, len(texts)):
        depth += (texts[at] in OPENING) - (texts[at] in CLOSING)
        if depth == 1 and texts[at] in (",", "|"):
            commas.append(at)
        if not depth:
            if len(commas) == 1 and texts[at + 1 : at + 2] == ([":"] if start else []):
                texts[start], texts[commas[0]], texts[at] = "", "|", ""
            return
