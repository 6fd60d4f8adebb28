"""Copes with old terminals: input that is not UTF-8, and an encoding that lacks our symbols."""

import codecs
import io
import os
import re
import select
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from rich.cells import cell_len
from textual.driver import Driver

_ALIKE = {
    "-": "─╴▔▁", "|": "│┃⊢⊩▎▌▊", ":": "┊⋮", "+": "╭╮╰╯┏┓┗┛├┌┐┘✓⊕", "`": "└", "#": "▂▃▄▅▆▇█",
    "v": "▾↓⋎∨", ">": "▸→⟶↦›", "<": "←≤⊆≼◁", "^": "↑", "X": "✗", "*": "⋆×•", ".": "·╌", "~": "…⋯⋈",
    "0": "∅", "l": "ℓ", "s": "σ", "m": "μᴍ", "e": "ε∈", "w": "ω", "\\": "λ", "G": "Γ", "D": "Δ",
    "U": "∪", "A": "∀", "=": "≡━", "!": "≠", "'": "′", '"': "″", "[": "⟦", "]": "⟧",
}  # fmt: skip
_STAND_INS = {character: plain for plain, alike in _ALIKE.items() for character in alike}
_WITH_THEIR_SPACE = {"⊢ ": "|-", "→ ": "->"}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """An ASCII character that is as wide as the one it replaces, or the panes would shear."""
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    if pair := _WITH_THEIR_SPACE.get(text[at : at + 2]):
        return pair, at + 2
    plain = _STAND_INS.get(text[at]) or unicodedata.normalize("NFKD", text[at])[0]
    return (plain if plain.isascii() else "?") * cell_len(text[at]), at + 1


@contextmanager
def keeping_columns() -> Iterator[None]:
    """Replaces the symbols that the encoding of Textual's output stream lacks."""
    stream = sys.__stderr__
    assert isinstance(stream, io.TextIOWrapper)
    codecs.register_error("keep-columns", _stand_in)
    before = stream.errors
    stream.reconfigure(errors="keep-columns")
    try:
        yield
    finally:
        stream.reconfigure(errors=before)


class InputFilter:
    """Drops X10 mouse reports, whose coordinates are raw bytes, and whatever is not UTF-8."""

    _REPORT = re.compile(rb"\x1b\[M.{3}", re.DOTALL)
    _BEGUN = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("ignore")
        self._held = b""

    def feed(self, data: bytes) -> bytes:
        data = self._REPORT.sub(b"", self._held + data)
        end = begun.start() if (begun := self._BEGUN.search(data)) else len(data)
        self._held = data[end:]
        return self._decoder.decode(data[:end]).encode()


DRIVER: type[Driver] | None = None  # None is Textual's own choice

if sys.platform != "win32":
    from textual.drivers.linux_driver import LinuxDriver

    class _FilteringDriver(LinuxDriver):
        """Textual decodes its input strictly, so it reads a pipe that carries only UTF-8."""

        def run_input_thread(self) -> None:
            terminal, (reading, writing) = self.fileno, os.pipe()
            done = Event()
            relay = Thread(target=self._relay, args=(terminal, writing, done), daemon=True)
            relay.start()
            self.fileno = reading
            try:
                super().run_input_thread()
            finally:
                self.fileno = terminal
                done.set()
                os.close(reading)
                relay.join()  # an editor may be about to take the terminal

        def _relay(self, terminal: int, pipe: int, done: Event) -> None:
            keys = InputFilter()
            with suppress(OSError), open(pipe, "wb", buffering=0) as out:
                while not (done.is_set() or self.exit_event.is_set()):
                    if select.select([terminal], [], [], 0.02)[0]:
                        if not (data := os.read(terminal, 4096)):
                            break
                        out.write(keys.feed(data))

    DRIVER = _FilteringDriver
