"""Where a command's file goes, in which format, and how a figure is laid out."""

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import click
from click.core import ParameterSource

from export.files import write_file
from export.paint import DPI
from tui import console, exporting
from tui.exporting import Made, Request
from tui.options import FILE, F

_KINDS = {
    "derivation": "a derivation",
    "run": "--run",
    "memory": "--memory",
    "judgement": "--judgement",
    "rules": "rules",
}


def listed(formats: Sequence[str]) -> str:
    return ", ".join(f".{name}" for name in formats[:-1]) + f" or .{formats[-1]}"


def destination(formats: Sequence[str], *, required: bool) -> Callable[[F], F]:
    """`-o` and `--format`, for `format_of`."""
    out = click.option(
        "-o",
        "--output",
        "out",
        type=FILE,
        required=required,
        metavar="OUT",
        help=f"The file to write ({listed(formats)}), or - for standard output.",
    )
    format = click.option(
        "--format",
        type=click.Choice(formats),
        metavar="EXTENSION",
        help="The format, whatever OUT's extension.  [default for -: tex]",
    )
    return lambda command: out(format(command))


_LAYOUT = (
    click.option(
        "--style",
        type=click.Choice(("paper", "ebproof", "bussproofs", "mathpartir")),
        default="paper",
        help="The paper's own look, or a LaTeX package's.  [default: paper]",
    ),
    click.option(
        "--width",
        default="acmsmall",
        metavar="WIDTH",
        help="A TeX length, or acmsmall (395pt, the default), llncs (347pt), lipics (398pt), "
        "beamer (307pt), beamer169 (398pt), ieee (252pt) or sigplan (240pt). For .txt, columns.",
    ),
    click.option("--height", metavar="LENGTH", help="Only as much as fits this height."),
    click.option(
        "--size",
        default="9pt",
        metavar="SIZE",
        help="Of the type: 7pt to 12pt, 14pt, 17pt or 20pt.  [default: 9pt]",
    ),
    click.option(
        "--fragment", is_flag=True, help="LaTeX to \\input or Typst to #include, not a document."
    ),
    click.option(
        "--engine",
        type=click.Choice(("typst", "tex")),
        help="What draws a picture.  [default: typst, or tex for a package's style]",
    ),
    click.option(
        "--colour",
        "--color",
        metavar="COLOUR",
        help="Of a picture's text: a CSS name, or digits such as 23373b.  [default: black]",
    ),
    click.option(
        "--background",
        metavar="COLOUR",
        help="Of a picture, or none.  [default: white for a .png with dark text, else none]",
    ),
    click.option(
        "--dpi",
        type=click.IntRange(10, 4800),
        default=DPI,
        metavar="N",
        help=f"The resolution of a .png file.  [default: {DPI}]",
    ),
)


def layout(command: F) -> F:
    """The options of every figure."""
    for option in reversed(_LAYOUT):
        command = option(command)
    return command


def format_of(out: str, format: str | None, formats: Sequence[str]) -> str:
    format = format or ("tex" if out == "-" else Path(out).suffix.lower().removeprefix("."))
    if format not in formats:
        raise click.UsageError(f"{out} names no format: end it in {listed(formats)}.")
    if out == "-" and format in ("pdf", "png") and sys.stdout.isatty():
        raise click.UsageError(f"A .{format} file is not for a terminal: name a file with -o.")
    return format


def check_kind(request: Request, format: str) -> None:
    kinds = [f"--{kind}" for kind in exporting.KINDS if getattr(request, kind)]
    if len(kinds) > 1:
        raise click.UsageError(f"Choose one of {' and '.join(kinds)}.")
    if kinds and format not in exporting.FIGURES:
        raise click.UsageError(f"{kinds[0]} makes a figure: write {listed(exporting.FIGURES)}.")


def note_idle(kind: str, format: str) -> None:
    """Of the options that were given and have no effect, by the kind of figure or by the format."""
    for name in exporting.unused(kind, format):
        is_never_used = all(name in exporting.unused(kind, other) for other in exporting.FIGURES)
        note_unused(
            (name,), _KINDS[kind] if kind in _KINDS and is_never_used else f"a .{format} file"
        )


def note_unused(names: Iterable[str], what: str) -> None:
    """No error, since a script may pass one set of options for every format."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) not in (None, ParameterSource.DEFAULT):
            console.message(f"note: --{name.replace('_', '-')} does not apply to {what}")


def write(data: bytes | str, out: str) -> None:
    if out == "-":
        console.result_file(data)
    else:
        write_file(Path(out), data)


def deliver(made: Made, out: str) -> None:
    write(made.data, out)
    for note in made.notes:
        console.message(note if note.startswith("warning: ") else f"note: {note}")
