"""Cuts a stated rule into its judgements and side conditions, and recognises its term."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Final

from msgspec import Struct

from derive.coe.rules.lexer import (
    NAME,
    Malformed,
    Tokens,
    check_brackets,
    instance,
    is_name,
    outermost,
    split,
    tokens_of,
)
from derive.core.errors import Span
from derive.core.rules import Formula, StatedRule

_SUP: Final = r"(?: \^ (?:[{{(] )?(?P<{}>\S+)(?: [}})])?)?"
DOTS: Final = r"(?:[,;] )?… (?:, )?"
_RANGE: Final = (
    rf"(?:, )?(?:∀ )?{NAME} [∈=] (?:[{{\[] )?(?P<low>\d+) (?:\.\.|, … ,) {NAME}(?: [}}\]])?"
)
_BETWEEN: Final = rf"(?:, )?(?:∀ )?(?P<low>\d+) ≤ {NAME} ≤ {NAME}"

# The side conditions that declare names, as patterns over tokens that are joined by spaces.
DECLARATIONS: Final = {
    "fields": (
        rf"fields \( (?P<owner>\S+) \) = (?:{NAME} {NAME} {DOTS})?(?P<type>{NAME}) {NAME}(?: ;)?"
    ),
    "field": rf"(?P<type>{NAME}) {NAME} (?:; )?∈ fields \( (?P<owner>\S+) \)",
    "ftype": rf"ftype \( (?P<owner>\S+) , {NAME} \) = (?P<type>{NAME})",
    "mtype": (
        rf"mtype \( (?:(?P<owner>\S+) , )?{NAME} \) (?:(?:≡|==?) (?:\^ )?(?:\{{ fr \}} |fr )?)"
        rf"(?:(?P<receiver>\S+){_SUP.format('this')} , )??(?:\S+{_SUP.format('first')} {DOTS})?"
        rf"(?P<type>{NAME}){_SUP.format('links')} → (?P<result>{NAME})"
    ),
    "operator": rf"{NAME} : (?P<type>{NAME}) {DOTS}(?P=type) → (?P<result>{NAME})",
    "variable": rf"{NAME} \( (?:{NAME}|return) \) = (?P<type>{NAME})",
    "entry": rf"(?:\( )?{NAME} : (?P<type>{NAME}) (?:\) )?∈ {NAME}",
    "optional": rf"(?:else )?{NAME} is optional",
}
_JOINTS: Final = frozenset(("∈", "=", "≠", "≤", "≡", "→", "or", "and", "…", "have"))


class WrittenJudgement(Struct, frozen=True):
    """Γ ⊢ e : T, as tokens."""

    context: Tokens
    term: Tokens
    type: Tokens
    span: Span

    def at(self, variable: str, index: object) -> "WrittenJudgement":
        context, term, t = (
            instance(p, variable, index) for p in (self.context, self.term, self.type)
        )
        return WrittenJudgement(context, term, t, self.span)


class RuleTokens:
    """A stated rule, cut into judgements and side conditions. Each part is read on first use."""

    def __init__(self, stated: StatedRule) -> None:
        self.stated = stated
        self.lowest: dict[int, Span] = {}  # where the ranges of indices begin

    @cached_property
    def conclusion(self) -> WrittenJudgement:
        formula = self.stated.conclusion
        return _judgement(tokens_of(formula, self.stated.source), formula.span)

    @cached_property
    def lines(self) -> list[tuple[Tokens, Span]]:
        """The premises and the side conditions, without their `∀i ∈ 1..n`."""
        formulas = (*self.stated.premises, *self.stated.conditions)
        return [(tokens, f.span) for f in formulas for tokens in self._pieces(f) if tokens]

    def _pieces(self, formula: Formula) -> list[Tokens]:
        text = " ".join(tokens_of(formula, self.stated.source))
        for pattern in (_RANGE, _BETWEEN):
            self.lowest |= {int(found["low"][:9]): formula.span for found in find(pattern, text)}
            text = without(pattern, text)
        text = re.sub(r"(\S+) ∈ \{ ([^{}]*) \}", _alternatives, text.removesuffix("( )"))
        text = text.removesuffix("( changed )")  # as our own figures mark an author's rule
        tokens = tuple(text.removeprefix(". ").split())
        return split(tokens, "…") if "⊢" in tokens or text == "…" else [tokens]

    @cached_property
    def premises(self) -> list[WrittenJudgement]:
        return [_judgement(tokens, span) for tokens, span in self.lines if "⊢" in tokens]

    @cached_property
    def conditions(self) -> list[tuple[str, Span]]:
        """A figure may break one over lines, at a relation or a word such as `or`."""
        found: list[tuple[str, Span]] = []
        for tokens, span in self.lines:
            if "⊢" in tokens:
                continue
            if found and not _JOINTS.isdisjoint((tokens[0], found[-1][0].split()[-1])):
                found[-1] = (" ".join((found[-1][0], *tokens)), found[-1][1])
            else:
                found.append((" ".join(tokens), span))
        return found

    def declaration(self, *kinds: str) -> re.Match[str] | None:
        texts = [text for text, _ in self.conditions]
        return next((m for k in kinds for t in texts for m in find(DECLARATIONS[k], t)), None)

    def tokens(self) -> Iterator[tuple[str, Span]]:
        j = self.conclusion
        for tokens, span in ((j.context + j.term + j.type, j.span), *self.lines):
            yield from ((token, span) for token in tokens)


class TermShape:
    """The shape of the term that a rule is for, taken from our statement of the rule."""

    def __init__(self, ours: RuleTokens) -> None:
        self.ours = ours
        term = " ".join(_unbraced(ours.conclusion.term))
        term, lists = re.subn(rf"\( {NAME} , … , {NAME} \)", "( … )", term)
        self.has_arguments = bool(lists)
        subjects = [premise.term[0] for premise in ours.premises]
        self.fixed = len(subjects) - self.has_arguments  # subterms besides the arguments
        roles = {"C": "class", "x": "variable", "f": "field"}
        parts = []
        for token in term.split():
            if token == "…":
                parts.append(r"(?P<arguments>[^()]*)")
            elif not is_name(token):
                parts.append(re.escape(token))
            elif token in subjects:
                parts.append(rf"(?P<e{subjects.index(token)}>{token if token == 'true' else NAME})")
            elif token in ("T", "R"):
                parts.append(r"(?P<declared>.+?)")
            else:
                parts.append(rf"(?P<{roles[token[0]]}>{NAME})" if token[0] in roles else NAME)
        self._pattern = re.compile(" ".join(parts))

    def match(self, term: Tokens) -> dict[str, str] | None:
        """What a term has in each place, if it is of this shape."""
        text = re.sub(r"^(if|while) (\S+) (?:then|do) ", r"\1 ( \2 ) ", " ".join(_unbraced(term)))
        found = self._pattern.fullmatch(text)
        return found.groupdict() if found else None


def _alternatives(found: re.Match[str]) -> str:
    """`m ∈ {mut, read}` is `m = mut or m = read`."""
    return " or ".join(f"{found[1]} = {member}" for member in found[2].split(" , "))


def _judgement(tokens: Tokens, span: Span) -> WrittenJudgement:
    if tokens.count("⊢") != 1:
        raise Malformed("expected one judgement `Γ ⊢ e : T`", span)
    at = tokens.index("⊢")
    context, rest = tokens[:at], tokens[at + 1 :]
    check_brackets(rest, span)
    colons = outermost(rest, ":")
    if not colons or not 0 < colons[-1] < len(rest) - 1:
        raise Malformed("expected a term and its type, `e : T`, after `⊢`", span)
    t = rest[colons[-1] + 1 :]
    if t == (*context, "(", *rest[: colons[-1]], ")"):  # Γ(x), the variable's own type
        t = ("T",)
    return WrittenJudgement(context, rest[: colons[-1]], t[:-1] if t[-1] in ",." else t, span)


def find(pattern: str, text: str) -> Iterator[re.Match[str]]:
    return re.finditer(rf"(?<!\S)(?:{pattern})(?!\S)", text)


def without(pattern: str, text: str) -> str:
    return " ".join(re.sub(rf"(?<!\S)(?:{pattern})(?!\S)", " ", text).split())


def _unbraced(term: Tokens) -> Tokens:
    is_braced = term[:1] == ("{",) and outermost(term, "}")[:1] == [len(term) - 1]
    return term[1:-1] if is_braced else term
