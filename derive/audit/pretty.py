"""Terms, types and contexts as text, for a refusal or the report."""

from collections.abc import Callable, Iterable

from derive.audit.kernel import RES, Term, Type
from derive.audit.refusal import cut, quote

Piece = str | Term


def show_term(term: Term, most: int = 100) -> str:
    """The start of a term as text."""
    text = ""
    todo: list[Piece] = [term]
    while todo and len(text) <= most:
        piece = todo.pop()
        if isinstance(piece, str):
            text += piece
        else:
            todo += reversed(pieces(piece))
    return cut(text, most)


def pieces(term: Term) -> list[Piece]:
    kind, labels, parts = term.kind, term.labels, term.parts
    name = labels[0] if labels else ""

    def part(i: int, *bare: str) -> list[Piece]:
        inner = parts[i].kind
        if inner in ("let", "seq"):
            return ["{", parts[i], "}"]
        loose = inner in ("assign", "op", "if", "while", "return", "abs", "app", "arrow")
        return ["(", parts[i], ")"] if loose and inner not in bare else [parts[i]]

    def arguments(start: int) -> list[Piece]:
        each = ([", ", *part(i, "op")] for i in range(start, min(len(parts), 50)))
        return ["(", *[piece for group in each for piece in group][1:], ")"]

    forms: dict[str, Callable[[], list[Piece]]] = {
        "field": lambda: [*part(0), f".{name}"],
        "assign": lambda: [*part(0), f".{name} = ", *part(1, "op")],
        "new": lambda: [f"new {name}", *arguments(0)],
        "call": lambda: [*part(0), f".{name}", *arguments(1)],
        "static": lambda: [name, *arguments(0)],
        "op": lambda: [*part(0), f" {name} ", *part(1)] if parts[1:] else [name, *part(0)],
        "let": lambda: [f"{name} {labels[1]} = ", *part(0, "op"), "; ", parts[1]],
        "seq": lambda: [*part(0, "assign", "if", "while"), "; ", parts[1]],
        "if": lambda: ["if (", parts[0], ") ", *part(1), *(parts[2:] and [" else ", *part(2)])],
        "while": lambda: ["while (", parts[0], ") ", *part(1)],
        "return": lambda: ["return ", *part(0, "op")] if parts else ["return"],
        "object": lambda: [name, *arguments(0)],
        "memory": lambda: ["μ"],
        "conf": lambda: [*part(0), " | ", parts[1]],
        "abs": lambda: [f"λ{name}:", parts[0], ". ", parts[1]],
        "app": lambda: [*part(0, "app"), " ", *part(1)],
        "arrow": lambda: [*part(0), f" -{{{name}}}-> ", parts[1]],
    }  # fmt: skip
    return forms[kind]() if kind in forms else [name or kind]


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
