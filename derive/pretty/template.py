"""Reads a rule that is written as plain text into notation.

A letter is a metavariable, and a longer word is sans serif. `Backquotes` hold program text, and
"quotes" words. A script is a run of Unicode subscripts, or `_` or `^` with a token or a ⟨group⟩.
A script above → is the grade of an arrow. Relations, operators and commas bring their own space.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from derive.core.books import Book
from derive.pretty import doc as f
from derive.pretty.doc import Arrow, Atom, Form, Gap, Script
from derive.pretty.plain import plain

_SUBSCRIPTS = dict(zip("₀₁₂ᵢⱼₙₖ", "012ijnk", strict=True))
_TOKEN = re.compile(r'`[^`]+`|"[^"]+"|[A-Za-z]+|\.\.|.')
_RELATIONS = frozenset("⊢⊩:=≠≡≤⪯⊆∈∉→⋈")
_OPERATORS = frozenset("+⊕×∪◁⋎∖")
_MODIFIERS = ("mut", "read", "imm", "caps")
_LETTERS = ("es", "vs")  # sequences, which are metavariables for all their length


class Operator(Struct, frozen=True, eq=False):
    """The definition of what rules write with any of the `signs`."""

    signs: tuple[str, ...]
    summary: str
    lines: tuple[Form, ...]


class Rule(Struct, frozen=True, eq=False):
    """A rule as it stands in a figure. `is_ours` if the paper does not have it.

    The `glossary` has the files that may define its operators. One that `is_changed` is an
    author's, in place of the one that the book has.
    """

    name: str
    premises: tuple[Form, ...]
    conclusion: Form
    conditions: tuple[Form, ...]
    summary: str
    is_ours: bool
    glossary: tuple[Path, ...] = ()
    is_changed: bool = False


def typing_rules(book: Book) -> tuple[Rule, ...]:
    """The paper's, and then ours."""
    return tuple(r for r in _read(book.folder, book.typing) if r.name not in book.left_out)


def reduction_rules(book: Book) -> tuple[Rule, ...]:
    return _read(book.folder, book.reduction)


@cache
def _read(folder: Path, files: tuple[str, ...]) -> tuple[Rule, ...]:
    texts = ((folder / f"{name}.rules").read_text("utf-8") for name in files)
    rules = {rule.name: rule for text in texts for rule in _read_rules(text, files)}
    ordered = sorted(rules.values(), key=lambda rule: rule.is_ours)
    glossary = (folder / "operators.rules", *(folder / f"{x}-operators.rules" for x in files))
    return tuple(replace(rule, glossary=glossary) for rule in ordered)


def _read_rules(text: str, files: Sequence[str]) -> Iterator[Rule]:
    """Each paragraph is a rule: `name: summary`, the premises, a bar, the conclusion, and then the
    side conditions, one to a line. A name may be followed by `(ours)`, or by `(ours; A B)` if the
    rule is only for the books that have the file A or B."""
    for paragraph in text.strip().split("\n\n"):
        head, *lines = (line.strip() for line in paragraph.splitlines())
        name, _, summary = head.partition(": ")
        bare, _, marks = name.partition(" (ours")
        if marks.startswith(";") and set(files).isdisjoint(marks.strip(";)").split()):
            continue
        bar = next(i for i, line in enumerate(lines) if line.startswith("──"))
        conclusion, *conditions = map(read_form, lines[bar + 1 :])
        premises = tuple(map(read_form, lines[:bar]))
        yield Rule(bare, premises, conclusion, tuple(conditions), summary, bare != name)


def operators_of(rules: Sequence[Rule]) -> list[Operator]:
    """Those that the rules of one calculus use, and those that they are defined by.

    Each paragraph of a glossary is `signs: summary`, and then the lines of a definition, which
    uses only operators from before it. It replaces an earlier one of the same signs.
    """
    text = "".join(plain((rule.premises, rule.conclusion, rule.conditions)) for rule in rules)
    files = dict.fromkeys(path for rule in rules for path in rule.glossary)
    texts = (path.read_text("utf-8") for path in files if path.exists())
    paragraphs = (x.partition(": ") for text in texts for x in text.strip().split("\n\n"))
    used: list[Operator] = []
    for signs, definition in reversed({signs: rest for signs, _, rest in paragraphs}.items()):
        summary, *lines = (line.strip() for line in definition.splitlines())
        if any(sign in text for sign in signs.split()):
            used.insert(0, Operator(tuple(signs.split()), summary, tuple(map(read_form, lines))))
            text += plain(used[0].lines)
    return used


def line_of(form: Form) -> str:
    """A formula of a rule as plain text, which is also how a `.rules` file spells it."""
    return plain(_delimited(form))


def _delimited(form: Form) -> Form:
    """On one line, only parentheses can show where a long superscript ends."""
    if isinstance(form, tuple):
        return tuple(map(_delimited, form))
    if isinstance(form, Script) and isinstance(form.sup, tuple) and form.sup[0] != f.symbol("{"):
        return Script(form.base, form.sub, f.parenthesised(*form.sup))
    return form


def read_form(text: str) -> Form:
    return _group(iter(_TOKEN.findall(text)))


def _group(tokens: Iterator[str]) -> Form:
    items: list[Form] = []
    for token in tokens:
        if token == "⟩":
            break
        if token in _SUBSCRIPTS:
            items.append(_scripted(items.pop(), "_", _item(_SUBSCRIPTS[token], tokens)))
        elif token in ("_", "^"):
            items.append(_scripted(items.pop(), token, _item(next(tokens), tokens)))
        elif token == "′":
            items.append((items.pop(), f.symbol(token)))
        else:
            items.append(_item(token, tokens))
    return items[0] if len(items) == 1 else tuple(_spaced(items))


def _item(token: str, tokens: Iterator[str]) -> Form:
    if token == "⟨":
        return _group(tokens)
    if token == " ":
        return f.SPACE
    if token[0] == '"':
        return f.words(token[1:-1])
    if token.strip("`") in _MODIFIERS:
        return f.modifier(token.strip("`"))
    if token[0] == "`":
        return f.keyword(token[1:-1]) if token[1].isalpha() else f.code(token[1:-1])
    if token.isdigit():
        return f.number(int(token))
    if not token.isalpha():
        return f.symbol(token)
    return f.meta(token) if len(token) == 1 or token in _LETTERS else f.sans(token)


def _scripted(base: Form, place: str, script: Form) -> Form:
    if base == f.symbol("→"):
        return Arrow(script)
    scripted = base if isinstance(base, Script) else Script(base)
    return replace(scripted, sub=script) if place == "_" else replace(scripted, sup=script)


def _spaced(items: list[Form]) -> Iterator[Form]:
    """Gives a written space the size that TeX would give it there."""
    for index, item in enumerate(items):
        if item != f.SPACE:
            yield item
            continue
        before, after = _sign(items[index - 1]), _sign(items[index + 1])
        if after in _RELATIONS or before in _RELATIONS:
            yield Gap("relation", 0 if after in _RELATIONS - {":"} else None)
        elif after in _OPERATORS or before in _OPERATORS:
            yield Gap("operator", 1 if after in _OPERATORS else None)
        elif (before in (",", ";") and not _is_prose(items[index + 1])) or "…" in (before, after):
            yield Gap("thin", 2)
        else:
            yield f.BREAKABLE_SPACE if _is_prose(items[index + 1]) else f.SPACE


def _is_prose(item: Form) -> bool:
    return isinstance(item, tuple) and isinstance(item[0], Atom) and item[0].kind == "text"


def _sign(item: Form) -> str:
    if isinstance(item, Arrow):
        return "→"
    base = item.base if isinstance(item, Script) else item
    return base.text if isinstance(base, Atom) and base.kind in ("symbol", "code") else ""
