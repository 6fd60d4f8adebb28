"""Tells a side condition from the other things that may stand at a bar."""

import re
from typing import Final

RELATIONS: Final = frozenset("= := ≜ ≡ ≠ ≤ ≥ ≰ ∈ ∉ ⊆ ⊂ ⊇ ⪯ ≼ ⊑ <: ::= ⋈ < >".split())  # noqa: SIM905

_RELATION = re.compile(r"!=|<[:=]|>=|[=≜≡≠≤≥≰∈∉⊆⊂⊇⪯≼⊑⋈]|\s[<>]\s|\s(?:not\s)?in\s|\bfresh\b")
_PLAIN_COLON = re.compile(r"(?<![<:]):(?=\s*+[^\W\d][^\s,]*+(?:\s+[A-Z]\w*)?[\s.,;]*\Z)")
# The type of a field, and the paper's predicate on contexts.
_OTHER = re.compile(r"[A-Z]\w*\.\w+ ?: ?[\w^ ]+|IsoOrImm\s*\(.*\)")


def is_side_condition(text: str) -> bool:
    """Whether it has a relation, as `ℓ ≠ res` has, or is `ℓ fresh`. What ends in `: T` after that
    is more likely a judgement that has lost its turnstile."""
    if _OTHER.fullmatch(text):
        return True
    relations = list(_RELATION.finditer(text))
    colon = _PLAIN_COLON.search(text, relations[-1].end()) if relations else None
    is_entry = colon is not None and not text[colon.end()].isspace()
    return bool(relations) and (colon is None or is_entry)
