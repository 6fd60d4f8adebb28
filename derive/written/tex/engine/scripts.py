"""Flattens subscripts and superscripts into the notation of a `.drv` file."""

import re

from derive.written.tex.engine.page import PageBuilder
from derive.written.tex.engine.tokens import TexError
from derive.written.tex.engine.words import MODIFIERS, TURNSTILES, Row, Spacing, Word, printed

_NO_NAME = re.compile(r"[^\w']+")
_LINKS = re.compile(r"(?:res|ℓ[\w']*|l[\d']*)$|[^{(]*,")
_INDEXED = re.compile(r"ℓ.*\^\(?[^\W_]+\)?|[ΓΔμe]'*\^\(?\d+\)?")  # raised, yet a part of the name
_PROOF = re.compile(r"⋮|𝒟[\w']*")
_DEFINING = ("def", "df", "d", "δ", "△", "▵", "", "!")  # as marks on `=`
_LONGEST = 100_000


def attach(page: PageBuilder, script: Row, is_raised: bool, at: int) -> None:
    base = page.row[-1] if page.row and page.gap < Spacing.WIDE else None
    if page.row and page.row[-1] in page.cut:
        base = page.row[-1]
        before = page.cut[base][1]
        before += script
        if all(word.text != "}" for word in script):
            return
        base.text, script = page.cut.pop(base)
    text = printed(script)[:_LONGEST]
    if not text:
        return
    if len(script) == 1 and text in TURNSTILES:
        page.forget(script)  # it only names the relation
    if base and base.bar:
        page.row += script  # a rule's name may be written as a script of its bar
        return
    if base and is_raised and not page.doubt and _PROOF.fullmatch(text) and _is_judged(page.row):
        return  # set over a judgement, for the proof that is left out
    if base is None:
        base = page.add("", at)
    page.gap, page.is_apart = Spacing.NONE, False
    base_text = base.text
    if not text.strip("'"):
        page.grow(base, text, at)
    elif base.text == ":":
        base.text = f":{_coeffect(text, script)} "
    elif base.text == "→" and text in ("*", "⋆", "+"):
        base.text = "→+" if text == "+" else "→*"
    elif base.text == "→":
        base.text = f"-{{{text.strip('{}')}}}->"
    elif base.text in TURNSTILES:
        base.fault = TexError(
            f"its turnstile is marked `{text}`, so it may be of another system",
            "if it is of this one, leave the mark out",
        )
    elif base.text == "=":
        if text.lower().rstrip(".") not in _DEFINING:
            base.fault = TexError(f"its `=` is marked `{text}`, so it may be another relation")
    elif is_raised and _INDEXED.fullmatch(f"{base.text}^{text}"):
        _subscribe(base, text.strip("()"), page, at)
        _keep_apart(base, page, is_raised)
    elif is_raised or (text in MODIFIERS and base.text[:1].isupper()):
        is_whole = len(script) == 1 or text[0] == "{"
        base = page.add("", at) if base.text else base
        base_text, base.text = "", f"^{text}" if is_whole else f"^{{{text}}}"
    else:
        _subscribe(base, text, page, at)
        _keep_apart(base, page, is_raised)
    if text.count("{") > text.count("}"):
        page.cut[base] = (base_text, script)
    for word in script:
        base.last, base.fault = max(base.last, word.last), base.fault or word.fault


def _keep_apart(word: Word, page: PageBuilder, is_raised: bool) -> None:
    """ℓ¹ and ℓ₁ are spelt alike for us, which will not do where a section has both."""
    name = (word.place.section, word.text)
    page.indexed.setdefault((*name, is_raised), []).append(word)
    if (*name, False) in page.indexed:
        for raised in page.indexed.pop((*name, True), ()):
            raised.fault = TexError(
                f"`{word.text}` stands for two names, with a raised and a lowered index",
                "give one of them another index",
            )


def _is_judged(row: Row) -> bool:
    return any(word.text in TURNSTILES for word in row[-200:])


def _coeffect(text: str, script: Row) -> str:
    if text[0] == "{" and text.count("{") == 1 and text[-1] == "}":
        return text
    if _LINKS.match(text):
        return f"{{{text}}}"
    return text if len(script) == 1 else f"({text})"


def _subscribe(base: Word, text: str, page: PageBuilder, at: int) -> None:
    """`ℓ′₁` and `ℓ₁′` are one name."""
    name = base.text.rstrip("'")
    primes, base.text = base.text[len(name) :], name
    mark = "" if name[:1].isalnum() or name[:1] == "^" else "_"
    page.grow(base, mark + _NO_NAME.sub("_", text.replace(" ", "")) + primes, at)
