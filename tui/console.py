"""Output that survives any terminal: ASCII only, with no colour, or closed."""

import codecs
import io
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from derive.core.errors import Diagnostic, count
from derive.core.report import Report
from derive.core.source import Source
from export.diagnostics import Tone, format_error
from export.safe import printable
from tui.meter import METER

if TYPE_CHECKING:
    from rich.text import Text

    from derive.core.run import Run

_ASCII = {
    "⊢": "|-", "⊩": "||-", "∅": "{}", "ℓ": "l", "σ": "s", "μ": "mu", "ε": "()", "ω": "w", "λ": "\\",
    "Γ": "Gamma", "Δ": "Delta", "×": "*", "⊕": "(+)", "∪": "U", "≤": "<=", "⊆": "<=", "≼": "<=",
    "≡": "==", "≠": "!=", "→": "->", "⟶": "-->", "↦": "|->", "⋈": "~", "′": "'", "″": "''",
    "…": "...", "⋮": ":", "⋆": "*", "↑": "^", "✗": "X", "✓": "+", "∈": "in", "∀": "all ",
    "⋎": "v", "◁": "<|", "│": "|", "┊": ":", "├": "|", "└": "`", "─": "-", "⟦": "[[", "⟧": "]]",
    "━": "=", "╌": "~", "┈": ".", "∗": "*", "⪯": "<=", "†": "+", "⊥": "_|_",
    "\ufffd": "?", **dict(zip("₀₁₂₃₄₅₆₇₈₉ᵢⱼₙₖ", "0123456789ijnk", strict=True)),
}  # fmt: skip

_TONES: dict[Tone, str | None] = {"error": "red", "margin": "blue", "strong": None, "new": "green"}
_MOST_ERRORS = 20  # later ones often follow from the first
_MOST_FINDINGS = 200  # a referee wants them all


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_ASCII.get(c) or ascii(c)[1:-1] for c in missing), error.end


def prepare() -> None:
    """Makes the standard streams exist, and spell out what their encoding lacks."""
    codecs.register_error("spell-out", _spell_out)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller has closed it
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def result(text: str = "") -> None:
    _write(sys.stdout, printable(text) + "\n")


def results(lines: Iterable[str]) -> None:
    lines = iter(lines)
    while batch := list(islice(lines, 500)):
        result("\n".join(batch))


def drawing(lines: "Iterable[str | Text]") -> None:
    """A styled line is printable already, and is in colour where that is wanted."""
    if not _has_colour(sys.stdout):
        results(map(str, lines))
        return
    from rich.console import Console

    screen = Console(color_system="standard")
    for line in lines:
        if isinstance(line, str):
            result(line)
            continue
        runs = (x.style.render(x.text) if x.style else x.text for x in line.render(screen, "\n"))
        _write(sys.stdout, "".join(runs))


def spelt(text: str) -> str:
    """As standard output will show it."""
    encoding = sys.stdout.encoding or "utf-8"
    return text if text.isascii() else text.encode(encoding, "spell-out").decode(encoding)


def is_terminal() -> bool:
    return sys.stdout.isatty()


def columns() -> int | None:
    """$COLUMNS, or the width of the terminal, even if the results go through a pager."""
    if (given := os.environ.get("COLUMNS", "")).isdecimal() and len(given) < 9:
        return int(given)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            return os.get_terminal_size(stream.fileno()).columns
    return None


def result_json(value: object) -> None:
    """On one line, and escaped unless it is sure to arrive as it is."""
    text = json.dumps(value, ensure_ascii=False)
    is_utf8 = codecs.lookup(sys.stdout.encoding or "utf-8").name == "utf-8"
    _write(sys.stdout, (text if is_utf8 and text.isprintable() else json.dumps(value)) + "\n")


def result_file(data: bytes | str) -> None:
    """A file's content, for `-o -`."""
    if isinstance(data, str) and sys.stdout.isatty():
        _write(sys.stdout, printable(data))
        return
    METER.clear()
    sys.stdout.flush()
    sys.stdout.buffer.write(data.encode("utf-8", "replace") if isinstance(data, str) else data)


def message(text: str) -> None:
    _write(sys.stderr, printable(text) + "\n")


def fail(text: str) -> None:
    _write(sys.stderr, f"{paint('error', 'error')}: {printable(text)}\n")


def error(source: Source, diagnostic: Diagnostic) -> None:
    _write(sys.stderr, format_error(source, diagnostic, paint) + "\n\n")


def notice(report: Report) -> None:
    """Says so if the report was made under changed rules."""
    if report.rules:
        result(report.rules.notice)


def errors(report: Report) -> None:
    for note in report.audit.notes[:_MOST_FINDINGS] if report.audit else ():
        if note.notes:
            error(report.source_of(note), note)
        else:
            line, column = report.source_of(note).position(note.span.start)
            message(f"{note.file}:{line}:{column}: note: {note.message}")
    most, noun = (_MOST_FINDINGS, "finding") if report.audit else (_MOST_ERRORS, "error")
    for diagnostic in (*report.warnings[:most], *report.errors[:most]):
        error(report.source_of(diagnostic), diagnostic)
    if len(report.errors) > most:
        more = count(len(report.errors) - most, f"more {noun}")
        message(f"{more}: `derive {'audit' if report.audit else 'check'} --json` lists them all")


def ending(run: "Run") -> None:
    """Why a run has reached no value, if it has not."""
    if run.stuck:
        error(run.first.source, run.stuck)
    elif run.outcome == "limit":
        steps = count(len(run.steps), "step")
        fail(f"no value after {steps}: the program may not end, or raise --max-steps")


def paint(text: str, tone: Tone) -> str:
    """In colour, for standard error."""
    return click.style(text, fg=_TONES[tone], bold=True) if _has_colour(sys.stderr) else text


def _has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _write(stream: TextIO, text: str) -> None:
    if stream is sys.stderr:
        sys.stdout.flush()  # so that the two keep their order in one pipe
    if stream.isatty():
        METER.clear()
    stream.write(text)
