"""Tells whether a judgement goes on from one line of a tree to the next."""

import re

from derive.written.tex.engine.tokens import word_set
from derive.written.tex.engine.words import DOTS, MODIFIERS, OPENING, TURNSTILES, Row, Word

EQUALS = frozenset(("=", ":=", "≜", "≡"))
INFIX = TURNSTILES | EQUALS | word_set("+ ⊕ × ∪ ◁ ↦ → | ⊣ - * < > <= >= == != && || , ;")
INFIX |= frozenset("⊸⇀⊗⊎∩⊔⊓")  # none of ours, but a type must not end before one
WANTS_MORE = INFIX | OPENING | MODIFIERS | frozenset(("new", "else", "return", "!", "λ"))

_TREE = re.compile(r"[\U0001d49c-\U0001d4b5ℬℰℱℋℐℒℳℛΠπδ∇D]\u0304?[\d'a-z]?[\d']*\u0304?")


def is_tree_name(word: Word) -> bool:
    """As 𝒟₁ or Π is."""
    return word.font != "code" and bool(_TREE.fullmatch(word.text))


def goes_on(upper: Row, lower: Row) -> bool:
    """Whether two lines, one over the other, are parts of one judgement."""
    turnstiles = [at for at, word in enumerate([*upper, *lower]) if word.text in TURNSTILES]
    if not (upper and lower) or turnstiles[1:] or any(word.bar for word in (*upper, *lower)):
        return False
    if upper[-1].text in DOTS or lower[0].text in DOTS or is_tree_name(lower[0]):
        return False
    if upper[-1].text in WANTS_MORE or upper[-1].is_colon or lower[0].is_colon:
        return True
    if turnstiles and turnstiles[0] < len(upper):
        subject = upper[turnstiles[0] + 1 :]
        return not any(word.is_colon for word in subject) and any(w.is_colon for w in lower)
    is_name = len(upper) == 1 and not upper[0].text.isascii() and not is_tree_name(upper[0])
    return lower[0].text in INFIX and (is_name or any(word.is_colon for word in upper))
