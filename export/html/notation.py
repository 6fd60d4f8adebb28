"""Renders notation as HTML, in the paper's type faces."""

from collections.abc import Iterator, Mapping
from html import escape
from typing import TypeAlias

from markupsafe import Markup

from derive.core.links import RES
from derive.pretty import Notation
from derive.pretty.doc import Arrow, Atom, Form, Gap, Kind, Phrase, Role, Script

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
_DEEPEST = 200  # a deep receiver writes nothing for long


class _Inside:
    """Forms between two tags."""

    def __init__(self, tags: _Tags, *forms: "Form | _Inside") -> None:
        self.tags, self.forms = tags, forms


def markup(form: Form, n: Notation, room: Mapping[Role, int]) -> Markup:
    """Cuts each outermost phrase to the `room` of its role, in characters. That bounds the cost."""
    out: list[str] = []
    stack: list[tuple[Iterator[Form | _Inside], str]] = [(iter((form,)), "")]
    limited_at, left = 0, 0  # the stack's height at the phrase that is being cut, and its room
    while stack:
        part = next(stack[-1][0], None)
        if part is None:
            _tag(out, stack.pop()[1])
            limited_at = limited_at if len(stack) >= limited_at else 0
        elif limited_at and (left < 0 or len(stack) - limited_at > _DEEPEST):
            while len(stack) >= limited_at:
                _tag(out, stack.pop()[1])
            out.append("…")
            limited_at = 0
        elif isinstance(part, Atom):
            left -= len(part.text)
            _atom(out, part)
        elif isinstance(part, Gap):
            out.append((_NO_SPACE if part.size == "none" else _SPACE)[part.rank is not None])
        else:
            (opening, closing), parts = _opened(part, n)
            _tag(out, opening)
            stack.append((parts, closing))
            if not limited_at and isinstance(part, Phrase) and part.role in room:
                limited_at, left = len(stack), room[part.role]
    return Markup("".join(out))


def _tag(out: list[str], tag: str) -> None:
    if tag:
        out.append(tag)


def _atom(out: list[str], atom: Atom) -> None:
    opening, closing = _NONE if atom.text == "ℓ" else _FACES.get(atom.kind, _NONE)  # it slants
    if atom.kind == "code" and out and out[-1] == closing:
        out[-1:] = (escape(atom.text), closing)  # one element for a run
    else:
        out += (opening, escape(atom.text), closing)


def _opened(
    part: Phrase | Script | Arrow | _Inside | tuple[Form, ...], n: Notation
) -> tuple[_Tags, Iterator[Form | _Inside]]:
    if isinstance(part, tuple):
        return _NONE, iter(part)
    if isinstance(part, _Inside):
        return part.tags, iter(part.forms)
    if isinstance(part, Arrow):
        return ("<span class=arrow><small>", "</small>⟶</span>"), iter((part.label,))
    if isinstance(part, Script):
        scripts = (("sub", part.sub), ("sup", part.sup))
        inside = [_Inside((f"<{tag}>", f"</{tag}>"), x) for tag, x in scripts if x is not None]
        return _NONE, iter((part.base, *inside))
    if part.role == "links" and part.sharing is not None:
        hue = 0 if part.sharing == RES else 1 + n.names.rank(part.sharing)[0] % _HUES
        return (f"<span class=k{hue}>", "</span>"), iter(part.parts())
    return _NONE, iter(part.parts())
