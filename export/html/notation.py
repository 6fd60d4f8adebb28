"""Renders notation as HTML, in the paper's type faces."""

from collections.abc import Mapping
from html import escape
from typing import TypeAlias

from markupsafe import Markup

from derive.core.links import RES
from derive.pretty import Notation
from derive.pretty.doc import Atom, Form, Gap, Kind, Phrase, Role
from derive.pretty.walk import Enter, Place, walk

_Tags: TypeAlias = tuple[str, str]
_NONE: _Tags = ("", "")
_FACES: dict[Kind, _Tags] = {
    "code": ("<code>", "</code>"),
    "keyword": ("<b>", "</b>"),
    "sans": ("<span class=sf>", "</span>"),
    "meta": ("<var>", "</var>"),
}
# Each gap where a line may not break, and where it may.
_NO_SPACE, _SPACE = ("", "<wbr>"), ("\u00a0", " ")
_HUES = 5  # of the sharing classes other than the result's
_PLACES: dict[Place, _Tags] = {
    "sub": ("<sub>", "</sub>"),
    "sup": ("<sup>", "</sup>"),
    "arrow": ("<span class=arrow><small>", "</small>⟶</span>"),
}


def markup(form: Form, n: Notation, room: Mapping[Role, int]) -> Markup:
    """The form as HTML. Each outermost phrase is truncated to the `room` of its role."""
    out: list[str] = []
    for event in walk(form, room, inline=False):
        if isinstance(event, Atom):
            _atom(out, event)
        elif isinstance(event, Gap):
            out.append((_NO_SPACE if event.size == "none" else _SPACE)[event.rank is not None])
        else:
            opening, closing = _tags(event.what, n)
            if opening:
                out.append(opening if isinstance(event, Enter) else closing)
    return Markup("".join(out))


def _atom(out: list[str], atom: Atom) -> None:
    opening, closing = _NONE if atom.text == "ℓ" else _FACES.get(atom.kind, _NONE)  # it slants
    if atom.kind == "code" and out and out[-1] == closing:
        out[-1:] = (escape(atom.text), closing)  # one element for a run
    else:
        out += (opening, escape(atom.text), closing)


def _tags(what: Phrase | Place, n: Notation) -> _Tags:
    if not isinstance(what, Phrase):
        return _PLACES[what]
    if what.role == "links" and what.sharing is not None:
        hue = 0 if what.sharing == RES else 1 + n.names.rank(what.sharing)[0] % _HUES
        return f"<span class=k{hue}>", "</span>"
    return _NONE
