"""Every rule of every system, as notation. Each calculus keeps its own `.rules` files."""

from functools import cache
from pathlib import Path

from msgspec.structs import replace

from derive.api.calculus import calculus_of
from derive.core.books import Book
from derive.core.errors import DeriveError, nearest
from derive.pretty.template import Rule, read_rules


def rules_of(system: str) -> tuple[Rule, ...]:
    """The typing rules of one of `BOOKS`, or of a report's system: the paper's, and then ours."""
    book = _book(system)
    return tuple(r for r in _read(book.folder, book.typing) if r.name not in book.left_out)


def reductions_of(system: str) -> tuple[Rule, ...]:
    book = _book(system)
    return _read(book.folder, book.reduction)


def rule_named(system: str, name: str) -> Rule:
    """A typing rule or a reduction rule."""
    book = _book(system)
    typing = () if name in book.left_out else _read(book.folder, book.typing, name)
    for rule in typing or _read(book.folder, book.reduction, name):
        return rule
    near = nearest(name, (rule.name for rule in (*rules_of(system), *reductions_of(system))))
    hint = f"; did you mean `{near}`?" if near else ""
    raise DeriveError(f"the system `{system}` has no rule `{name}`{hint}")


def _book(system: str) -> Book:
    calculus = calculus_of(system)
    return calculus.books[calculus.book_of(system) or system]


@cache
def _read(folder: Path, files: tuple[str, ...], only: str | None = None) -> tuple[Rule, ...]:
    texts = ((folder / f"{name}.rules").read_text("utf-8") for name in files)
    rules = {rule.name: rule for text in texts for rule in read_rules(text, only)}
    ordered = sorted(rules.values(), key=lambda rule: rule.is_ours)
    glossary = (folder / "operators.rules", *(folder / f"{x}-operators.rules" for x in files))
    return tuple(replace(rule, glossary=glossary) for rule in ordered)
