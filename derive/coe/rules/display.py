"""An author's rule as notation, set as the rulebook's are."""

import re
from typing import Final

from msgspec.structs import replace

from derive.coe.rules.lexer import NAME, index_of, is_name, tokens_of
from derive.coe.syntax.ast import KEYWORDS
from derive.coe.syntax.types import PRIMITIVES
from derive.core.rules import Formula, StatedRule
from derive.pretty.doc import Form
from derive.pretty.template import Rule, read_form

_CODE: Final = frozenset((*KEYWORDS, *PRIMITIVES, "new", "true", "==", ".", ";"))
_PROSE: Final = frozenset((
    "fresh", "or", "and", "no", "is", "are", "with", "where", "have", "an", "upper", "bound",
    "optional", "in",
))  # fmt: skip
_SIGNS: Final = ("res", "fields", "mtype", "dom", "IsoOrImm", "op", "fr", "mut", "read", "caps")

# Over tokens that are joined by spaces: each script becomes a ⟨group⟩, and spaces go where TeX
# would set none.
_REWRITES: Final = (
    (rf": (\{{ [^{{}}]* \}}|∅|{NAME}) (?={NAME}|void|int|bool)(?=.* ⊢ )", r":_⟨ \1 ⟩ "),
    (r"\^ [({] ([^(){}]*) [)}]", r"^⟨ \1 ⟩"),
    (r"\^ (\S+)", r"^⟨ \1 ⟩"),
    (r"^(no .*) ∈ ", r"\1 in "),
)
_TIGHT: Final = re.compile(
    r"(?<=[(\[{⟨∀]) | (?=[)\]}⟩,^\[]|`;`|`\.`|\.\.)|(?<=`\.`) |(?<=\.\.) |(?<=[\w′⟩]) (?=\()"
)


def displayed(ours: Rule, stated: StatedRule, origin: str) -> Rule:
    """`stated`, in the place of `ours`."""

    def form(formula: Formula) -> Form:
        text = " ".join(tokens_of(formula, stated.source))
        text = re.sub(r"⅀ (\S) (\S) \S ", lambda m: f"{m[1].replace('+', '∑')}_⟨{m[2]}⟩ ", text)
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text)
        return read_form(_TIGHT.sub("", " ".join(map(_marked_up, text.split()))))

    return replace(
        ours,
        premises=tuple(map(form, stated.premises)),
        conclusion=form(stated.conclusion),
        conditions=tuple(map(form, stated.conditions)),
        summary=f"As {origin} states it.",
        is_changed=True,
    )


def _marked_up(token: str) -> str:
    if token in _CODE or token == "imm":
        return f"`{token}`"
    if token in _PROSE:
        return f'"{token}"'
    if token in _SIGNS or not is_name(token):
        return token
    letter, index = token[0].replace("M", "ᴍ"), index_of(token)
    return letter + "′" * token.count("′") + f"_⟨{index}⟩" * bool(index)
