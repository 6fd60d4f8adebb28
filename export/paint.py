"""How a picture is coloured, and how fine its pixels are."""

from msgspec import Struct

from derive.core.errors import DeriveError

DPI = 200
_CLEAR = ("none", "transparent")


class Paint(Struct, frozen=True):
    """A colour is six hexadecimal digits. With no `background` the picture is transparent."""

    colour: str = "000000"
    background: str | None = None
    dpi: int = DPI


def paint_of(format: str, colour: str | None, background: str | None, dpi: int) -> Paint:
    """A PNG is white unless that would hide its text, since many viewers show it on black."""
    text = "000000" if colour is None else _digits(colour)
    if background is None:
        is_dark = sum(bytes.fromhex(text)) < 3 * 160
        return Paint(text, "FFFFFF" if format == "png" and is_dark else None, dpi)
    return Paint(text, None if background.strip().lower() in _CLEAR else _digits(background), dpi)


def _digits(colour: str) -> str:
    from textual.color import Color, ColorParseError

    name = colour.strip().lower()
    for spelling in (name, f"#{name}"):  # a shell takes # for a comment
        try:
            found = Color.parse(spelling)
        except (ColorParseError, ValueError):
            continue
        if found.a == 1 and found.ansi is None:
            return found.clamped.hex6[1:]
    raise DeriveError(
        f"`{colour}` is not a solid colour: write a name of CSS, such as white or navy, "
        "or its digits, such as 23373b"
    )
