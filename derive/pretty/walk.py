"""The walk over a form that every printer shares. It needs no call stack, however deep the form.

A printer that writes text in order reads the events of `walk`. One that keeps each phrase once,
to give it a name, takes a phrase at a time with `flattened`.
"""

from collections.abc import Iterator, Mapping
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from derive.pretty.doc import Arrow, Atom, Form, Gap, Phrase, Role, Script, symbol

Leaf: TypeAlias = Atom | Gap | Script | Arrow | Phrase
Place: TypeAlias = Literal["sub", "sup", "arrow"]

ELLIPSIS: Final = symbol("…")

_SUBSCRIPTS = str.maketrans("0123456789ijnk", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₙₖ")


class Enter(Struct, frozen=True):
    """The start of a phrase, of a script, or of the grade above an arrow."""

    what: Phrase | Place


class Exit(Struct, frozen=True):
    """The end of what was last entered. Each `Enter` has one, even in a truncated phrase."""

    what: Phrase | Place


class _Raised(Struct, frozen=True):
    place: Place
    form: Form


def walk(
    form: Form, room: Mapping[Role, int], *, inline: bool
) -> Iterator[Atom | Gap | Enter | Exit]:
    """The form from left to right. Scripts and arrows are written along the line if `inline`.

    Each outermost phrase whose role has a `room` ends in `ELLIPSIS` after so many characters. The
    cost is then bounded too, however large the phrase is.
    """
    stack: list[tuple[Iterator[Form | _Raised], Phrase | Place | None]] = [(iter((form,)), None)]
    limited_at = most = left = 0  # the stack's height at the phrase that has a room, and that room
    while stack:
        part = next(stack[-1][0], None)
        if part is None:
            if what := stack.pop()[1]:
                yield Exit(what)
            limited_at = limited_at if len(stack) >= limited_at else 0
        elif isinstance(part, (Atom, Gap)):
            left -= len(part.text) if isinstance(part, Atom) else part.size != "none"
            if limited_at and left < 0:
                yield from (Exit(what) for _, what in reversed(stack[limited_at - 1 :]) if what)
                del stack[limited_at - 1 :]
                limited_at = 0
                yield ELLIPSIS
            else:
                yield part
        elif isinstance(part, _Raised):
            yield Enter(part.place)
            stack.append((iter((part.form,)), part.place))
        elif not isinstance(part, Phrase):
            stack.append((iter(_along_the_line(part) if inline else _raised(part)), None))
        elif limited_at and len(stack) - limited_at > most:
            stack.append((iter((symbol("…"),)), None))  # a deep receiver writes nothing for long
        else:
            yield Enter(part)
            stack.append((iter(part.parts()), part))
            if not limited_at and part.role in room:
                limited_at, most = len(stack), room[part.role]
                left = most


def flattened(form: Form, *, inline: bool) -> Iterator[Leaf]:
    """The form from left to right, with its phrases unopened. `inline` is as for `walk`."""
    todo = [form]
    while todo:
        part = todo.pop()
        if isinstance(part, tuple) or (inline and isinstance(part, Script | Arrow)):
            todo.extend(reversed(_along_the_line(part)))
        else:
            yield part


def _along_the_line(part: Script | Arrow | tuple[Form, ...]) -> tuple[Form, ...]:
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


def _raised(part: Script | Arrow | tuple[Form, ...]) -> tuple[Form | _Raised, ...]:
    if isinstance(part, tuple):
        return part
    if isinstance(part, Arrow):
        return (_Raised("arrow", part.label),)
    scripts: tuple[tuple[Place, Form | None], ...] = (("sub", part.sub), ("sup", part.sup))
    return (part.base, *(_Raised(place, x) for place, x in scripts if x is not None))
