"""Where a command's file goes, in which format, and how a figure is laid out."""

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from export.files import write_file
from tui import console
from tui.options import FILE, F

if TYPE_CHECKING:
    from export.latex.figure import Figure

FIGURES = ("tex", "pdf", "svg", "png")


def destination(formats: Sequence[str], *, required: bool) -> Callable[[F], F]:
    """`-o` and `--format`, for `format_of`."""
    listed = ", ".join(f".{name}" for name in formats)
    out = click.option(
        "-o",
        "--output",
        "out",
        type=FILE,
        required=required,
        metavar="OUT",
        help=f"The file to write ({listed}), or - for standard output.",
    )
    format = click.option(
        "--format",
        type=click.Choice(formats),
        metavar="EXTENSION",
        help="The format, whatever OUT's extension.  [default for -: tex]",
    )
    return lambda command: out(format(command))


def layout(command: F) -> F:
    """`--style`, `--width` and `--fragment`."""
    style = click.option(
        "--style",
        type=click.Choice(("paper", "ebproof", "bussproofs", "mathpartir")),
        default="paper",
        help="The paper's own look, or a package's.  [default: paper]",
    )
    width = click.option(
        "--width",
        default="acmsmall",
        metavar="WIDTH",
        help="A TeX length, or acmsmall (395pt, the default), llncs (347pt), beamer (307pt), "
        "ieee (252pt) or sigplan (240pt).",
    )
    fragment = click.option(
        "--fragment", is_flag=True, help="LaTeX to \\input, not a whole document."
    )
    return style(width(fragment(command)))


def format_of(out: str, format: str | None, formats: Sequence[str], fragment: bool) -> str:
    format = format or ("tex" if out == "-" else Path(out).suffix.lower().removeprefix("."))
    if format not in formats:
        listed = ", ".join(f".{name}" for name in formats)
        raise click.UsageError(f"{out} names no format: end it in one of {listed}.")
    if out == "-" and format in ("pdf", "png") and sys.stdout.isatty():
        raise click.UsageError(f"A .{format} file is not for a terminal: name a file with -o.")
    if fragment and format != "tex":
        note_unused(("fragment",), f"a .{format} file")
    return format


def note_unused(names: Iterable[str], what: str) -> None:
    """No error, since a script may pass one set of options for every format."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            console.message(f"note: --{name.replace('_', '-')} does not apply to {what}")


def write(data: bytes | str, out: str) -> None:
    if out == "-":
        console.result_file(data)
    else:
        write_file(Path(out), data)


def write_figure(figure: "Figure", out: str, format: str, fragment: bool) -> None:
    from export.latex import document
    from export.latex.letters import beyond_pdflatex
    from export.pictures import to_picture

    if format != "tex":
        write(to_picture(figure, format), out)
        return
    latex = document.fragment(figure) if fragment else document.document(figure)
    write(latex, out)
    if words := beyond_pdflatex(latex):
        console.message(f"note: pdflatex cannot set `{words[0]}`, so compile this with lualatex")
