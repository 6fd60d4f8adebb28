"""Terms, types and contexts as text, for a refusal or the report."""

from collections.abc import Iterable, Iterator
from string import Formatter

from derive.audit.kernel import KINDS, LEVELS, RES, Term, Type
from derive.audit.refusal import quote, shortened

LISTED = 50  # the most arguments that are shown


def show_term(term: Term, most: int = 100) -> str:
    """The start of a term as text."""
    text = ""
    todo: list[str | Term] = [term]
    while todo and len(text) <= most:
        piece = todo.pop()
        if isinstance(piece, str):
            text += piece
        else:
            todo += reversed(list(pieces(piece)))
    return shortened(text, most)


def pieces(term: Term) -> Iterator[str | Term]:
    """The notation of the term's kind, with its labels and parts filled in."""
    kind = KINDS[term.kind]
    has_optional_part = len(term.parts) == len(kind.slots)
    notation = kind.notation[-1] if has_optional_part else kind.notation[0]
    for literal, blank, level, _ in Formatter().parse(notation):
        yield literal
        if blank is None:
            continue
        if not blank.isdigit():
            yield term.labels[kind.labels.index(blank)]
        elif level != "list":
            yield from bracketed(term.parts[int(blank)], level)
        else:
            for i, part in enumerate(term.parts[int(blank) : LISTED]):
                yield ", " if i else ""
                yield from bracketed(part, "operation")


def bracketed(term: Term, needed: str | None) -> list[str | Term]:
    """With brackets, if it binds less tightly than its position needs."""
    level = KINDS[term.kind].level
    if LEVELS.index(level) >= LEVELS.index(needed):
        return [term]
    return ["{", term, "}"] if level == "block" else ["(", term, ")"]


def show(value: object) -> str:
    """A type of either calculus, a term, or anything else that a condition compares."""
    if isinstance(value, Type):
        return value.name if value.modifier in ("", "mut") else f"{value.modifier} {value.name}"
    return show_term(value, 200) if isinstance(value, Term) else str(value)


def show_link(link: int | None) -> str:
    return "∅" if link is None else "{res}" if link == RES else f"{{ℓ{link}}}"


def show_context(entries: Iterable[tuple[str, object, object]], most: int) -> str:
    """Each entry has a name, a type, and a link, a grade or None."""
    shown: list[str] = []
    for x, t, c in entries:
        if len(shown) == most:
            return ", ".join([*shown, "…"])
        coeffect = show_link(c) if isinstance(c, int) else c or ""
        shown.append(f"{x if x.isprintable() else quote(x)} :{coeffect} {show(t)}")
    return ", ".join(shown) or "∅"
