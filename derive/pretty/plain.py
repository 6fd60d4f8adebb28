"""Renders notation as Unicode text, for terminals and for messages."""

from msgspec import Struct

from derive.pretty.doc import Atom, Form, Gap, Kind, Phrase, Role
from derive.pretty.walk import Enter, walk

_TRUNCATED: tuple[Role, ...] = ("context", "term", "memory", "type")


class TextRun(Struct, frozen=True):
    """A run of text, with the sharing class that it belongs to, if any."""

    text: str
    kind: Kind
    sharing: int | None = None


def plain(form: Form, most: int | None = None) -> str:
    return "".join([piece.text for piece in pieces(form, most)])


def pieces(form: Form, most: int | None = None) -> list[TextRun]:
    """`most` truncates each outermost context, term, memory and type to so many characters."""
    out: list[TextRun] = []
    sharing: list[int | None] = [None]
    for event in walk(form, dict.fromkeys(_TRUNCATED, most) if most else {}, inline=True):
        if isinstance(event, Atom):
            if event.text:
                out.append(TextRun(event.text, event.kind, sharing[-1]))
        elif isinstance(event, Gap):
            if event.size != "none":
                out.append(TextRun(" ", "symbol", sharing[-1]))
        elif isinstance(event, Enter):
            own = event.what.sharing if isinstance(event.what, Phrase) else None
            sharing.append(sharing[-1] if own is None else own)
        else:
            sharing.pop()
    return out
