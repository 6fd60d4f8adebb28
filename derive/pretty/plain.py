"""Renders notation as Unicode text, for terminals and for messages."""

from collections.abc import Iterator

from msgspec import Struct

from derive.pretty.doc import Arrow, Atom, Form, Gap, Kind, Phrase, Script, symbol

_SUBSCRIPTS = str.maketrans("0123456789ijnk", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₙₖ")
_CUT = ("context", "term", "memory", "type")


class TextRun(Struct, frozen=True):
    """A run of text, with the sharing class that it belongs to, if any."""

    text: str
    kind: Kind
    sharing: int | None = None


def plain(form: Form, most: int | None = None) -> str:
    return "".join([piece.text for piece in pieces(form, most)])


def pieces(form: Form, most: int | None = None) -> list[TextRun]:
    """`most` cuts each outermost context, term and memory to about so many characters.

    The cost is then bounded too, however large they are.
    """
    out: list[TextRun] = []
    stack: list[tuple[Iterator[Form], int | None]] = [(iter((form,)), None)]
    limited_at, left = 0, 0  # the stack's height at the phrase that is being cut, and its room
    while stack:
        parts, sharing = stack[-1]
        part = next(parts, None)
        if part is None:
            stack.pop()
            limited_at = limited_at if len(stack) >= limited_at else 0
        elif isinstance(part, (Atom, Gap)):
            piece = _piece(part, sharing)
            left -= len(piece.text)
            if limited_at and left < 0:
                out.append(TextRun("…", "symbol"))
                del stack[limited_at - 1 :]
                limited_at = 0
            elif piece.text:
                out.append(piece)
        elif not isinstance(part, Phrase):
            stack.append((iter(flat(part)), sharing))
        elif limited_at and most and len(stack) - limited_at > most:
            stack.append((iter((symbol("…"),)), sharing))  # a deep receiver writes nothing for long
        else:
            stack.append((iter(part.parts()), sharing if part.sharing is None else part.sharing))
            if most and not limited_at and part.role in _CUT:
                limited_at, left = len(stack), most
    return out


def _piece(part: Atom | Gap, sharing: int | None) -> TextRun:
    if isinstance(part, Atom):
        return TextRun(part.text, part.kind, sharing)
    return TextRun("" if part.size == "none" else " ", "symbol", sharing)


def flat(part: Script | Arrow | tuple[Form, ...]) -> tuple[Form, ...]:
    """A script or an arrow as it is written along the line."""
    if isinstance(part, tuple):
        return part
    if isinstance(part, Arrow):
        return (symbol("-{"), part.label, symbol("}->"))
    parts: list[Form] = [part.base]
    match part.sub:
        case None:
            pass
        case Atom("number" | "meta", text) if (
            not text.translate(_SUBSCRIPTS).isascii() and text.isascii()
        ):
            parts.append(Atom("number", text.translate(_SUBSCRIPTS)))
        case sub:
            parts += (sub,) if part.base == symbol(":") else (symbol("_"), sub)
    if part.sup is not None:
        parts += (symbol("^"), part.sup)
    return tuple(parts)
