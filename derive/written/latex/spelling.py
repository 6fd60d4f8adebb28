"""Other common ways to write what a `.drv` file writes one way."""

import re
from itertools import pairwise

from msgspec.structs import replace

from derive.written.latex.words import CLOSING, OPENING, TURNSTILES, Row, printed

_UNDERSCORE = re.compile(r"_(?=\d)")
_NOTHING = ("ε", "⋄", "∘", "•", "·")


def respelt(words: Row) -> str:
    texts = [word.text for word in words]
    declared = {name.text for name, colon in pairwise(words) if colon.is_colon}
    for at, text in enumerate(texts):
        if at == 0 and text in _NOTHING and (not texts[1:] or texts[1] in TURNSTILES):
            texts[at] = "∅"
        elif text in ("·", ":="):
            texts[at] = "×" if text == "·" else "="
        elif text not in declared and _UNDERSCORE.sub("", text) in declared:
            texts[at] = _UNDERSCORE.sub("", text)  # `y_1` in program text, for the context's `y₁`
    _configuration(texts)
    pairs = zip(words, texts, strict=True)
    return printed([w if w.text == text else replace(w, text=text) for w, text in pairs if text])


def _configuration(texts: list[str]) -> None:
    """`⊢ ⟨e, μ⟩ : T` is `⊢ e | μ : T`."""
    start = texts.index("⊢") + 1 if "⊢" in texts[:-1] else 0
    if not start or texts[start] not in ("⟨", "("):
        return
    depth, commas = 0, []
    for at in range(start, len(texts) - 1):
        depth += (texts[at] in OPENING) - (texts[at] in CLOSING)
        if depth == 1 and texts[at] in (",", "|"):
            commas.append(at)
        if not depth:
            if len(commas) == 1 and texts[at + 1] == ":":
                texts[start], texts[commas[0]], texts[at] = "", "|", ""
            return
