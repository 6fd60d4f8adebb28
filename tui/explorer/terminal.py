"""Stand-ins for what a terminal's encoding lacks. Each is as wide as its character, or the panes
would shear."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from rich.cells import cell_len

_ALIKE = {
    "-": "─╴▔▁", "|": "│┃⊢⊩▎▌▊", ":": "┊⋮", "+": "╭╮╰╯┏┓┗┛├┌┐┘✓⊕", "`": "└", "#": "▂▃▄▅▆▇█",
    "v": "▾↓⋎∨", ">": "▸→⟶↦›", "<": "←≤⊆≼◁", "^": "↑", "X": "✗", "*": "⋆×•", ".": "·╌", "~": "…⋯⋈",
    "0": "∅", "l": "ℓ", "s": "σ", "m": "μᴍ", "e": "ε∈", "w": "ω", "\\": "λ", "G": "Γ", "D": "Δ",
    "U": "∪", "A": "∀", "=": "≡━", "!": "≠", "'": "′", '"': "″", "[": "⟦", "]": "⟧",
}  # fmt: skip
_STAND_INS = {character: plain for plain, alike in _ALIKE.items() for character in alike}
_WITH_THEIR_SPACE = {"⊢ ": "|-", "→ ": "->"}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    if pair := _WITH_THEIR_SPACE.get(text[at : at + 2]):
        return pair, at + 2
    plain = _STAND_INS.get(text[at]) or unicodedata.normalize("NFKD", text[at])[0]
    return (plain if plain.isascii() else "?") * cell_len(text[at]), at + 1


@contextmanager
def keeping_columns() -> Iterator[None]:
    """For the stream that Textual draws on."""
    stream = sys.__stderr__
    assert isinstance(stream, io.TextIOWrapper)
    codecs.register_error("keep-columns", _stand_in)
    before = stream.errors
    stream.reconfigure(errors="keep-columns")
    try:
        yield
    finally:
        stream.reconfigure(errors=before)
