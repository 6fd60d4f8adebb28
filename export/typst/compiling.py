"""Makes pictures of Typst source. It reads no file, and no font but Typst's own unless it must."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import cache, partial
from threading import Thread
from typing import Literal, cast

import typst

from derive.core.errors import DeriveError
from derive.support.progress import advance
from export.typst.formulas import string
from export.typst.searchable import searchable

_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
_LISTED = 10
_TICK = 0.1  # seconds: on Windows, a wait without an end cannot be interrupted


def compiled(source: str, format: str, dpi: int) -> tuple[bytes, list[str]]:
    """With what the user should be told of its letters."""
    foreign = _lacking(_letters(source), with_system=False)
    missing = _lacking(foreign, with_system=True)
    borrowed = [letter for letter in foreign if letter not in missing]
    advance("running Typst")
    try:
        compiler, kind = _compiler(bool(borrowed)), cast(Literal["pdf", "svg", "png"], format)
        data = _interruptible(
            partial(compiler.compile, source.encode(), format=kind, ppi=dpi, pdf_tags=False)
        )
    except typst.TypstError as error:
        raise DeriveError(f"Typst failed: {error.message}; try --engine tex") from error
    assert isinstance(data, bytes)  # an image has one page
    notes = []
    if missing:
        notes.append(
            f"warning: no font here has a glyph for {_listed(missing)}, so the picture has an "
            "empty box in its place: install one, such as Noto"
        )
    if borrowed:
        notes.append(
            f"warning: Typst's own fonts have no glyph for {_listed(borrowed)}, so a font of this "
            "machine is used, and the picture may differ on another"
        )
    return searchable(data) if format == "pdf" else data, notes


def _interruptible(work: Callable[[], object]) -> object:
    """Python sees Ctrl-C only between calls into Typst. So Typst gets a thread that we can leave
    behind, which ends with the process."""
    result: Future[object] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:  # a panic in Typst is no `Exception`
            result.set_exception(error)

    thread = Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(_TICK)
    return result.result()


@cache
def _fonts(with_system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system)


def _compiler(with_system: bool) -> typst.Compiler:
    return typst.Compiler(font_paths=_fonts(with_system), ignore_system_fonts=not with_system)


def _letters(source: str) -> list[str]:
    """Those of a user's text that are not ASCII."""
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), "".join(_STRING.findall(source)))
    return [char for char in dict.fromkeys(text) if not char.isascii()]


def _lacking(letters: list[str], with_system: bool) -> list[str]:
    """Typst sets a missing glyph as a box, in silence. But it refuses to put one into PDF/A."""
    if not letters:
        return []
    compiler, todo = _compiler(with_system), [letters]
    lacking: list[str] = []
    while todo:
        some = todo.pop()
        probe = "".join(f"#box({string(letter)}) " for letter in some)
        try:
            compiler.compile(probe.encode(), format="pdf", pdf_standards="a-2b", timestamp=0)
        except typst.TypstError:
            half = len(some) // 2
            lacking += () if half else some
            todo += (some[half:], some[:half]) if half else ()
    return lacking


def _listed(letters: Iterable[str]) -> str:
    named = [
        f"`{x}` (U+{ord(x):04X})" if unicodedata.category(x)[0] in "LNPS" else f"U+{ord(x):04X}"
        for x in letters
    ]
    more = f" and {len(named) - _LISTED} more" if len(named) > _LISTED else ""
    return ", ".join(named[:_LISTED]) + more
