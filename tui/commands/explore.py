import os
import shlex
import sys
from pathlib import Path

import click

from derive.core.errors import DeriveError
from derive.pretty import LinkMode
from derive.support import limits
from tui import options
from tui.explorer.app import run_explorer
from tui.explorer.model.files import OpenFile
from tui.explorer.model.launch import LaunchOptions
from tui.explorer.model.view import ViewMode


@click.command("explore", short_help="Browse a derivation. `derive PATH` is short for this.")
@click.argument("path", required=False, type=options.FILE)
@options.calculus
@options.method
@options.node
@options.at
@options.step
@options.links
@options.view
@options.written
def command(
    path: str | None,
    method: str | None,
    node: str | None,
    at: str | None,
    step: int | None,
    links: LinkMode,
    view: ViewMode,
    line: str | None,
    filled: str,
    **calculus: str | None,
) -> int:
    """Browse the derivation of PATH: a program, a λ-term, a certificate, or a folder of them.

    A .drv file or a LaTeX manuscript is audited, and opens at its first mistake.
    With no PATH, browse the packaged examples. Press ? for the keys, and q to quit.

    \b
    Examples:
      derive
      derive promotion-refused.coe
      derive promotion.coe --method A.mix --links exact
      derive figure.coe --view tree
      derive paper.tex --line 120
      derive seals.coe --step 1
    """
    folder = Path(path) if path and path != "-" and os.path.isdir(path) else None  # noqa: PTH112
    file = None if folder or path is None else _read(path, calculus)
    _need_terminal(path if file else None)
    launch = LaunchOptions(
        file, folder, calculus, links, method, node, step, view, line, filled != "hide", at
    )
    return run_explorer(launch)


def _read(path: str, calculus: dict[str, str | None]) -> OpenFile:
    if path != "-":
        return OpenFile.read(Path(path), path, calculus)
    data, name = options.read_argument(path, limits.CERTIFICATE_BYTES)
    if sys.stdout.isatty():
        _take_keyboard()
    return OpenFile(name, data, calculus=calculus)


def _take_keyboard() -> None:
    """The program came through standard input, so the keys must come from the terminal itself."""
    try:
        os.dup2(os.open(os.ttyname(sys.stdout.fileno()), os.O_RDWR), 0)
    except (OSError, AttributeError):
        return


def _need_terminal(path: str | None) -> None:
    streams = (sys.stdin, sys.stdout, sys.stderr)
    if not all(s and s.isatty() for s in streams) or os.environ.get("TERM") == "dumb":
        word = shlex.quote(path or "FILE")
        raise DeriveError(
            f"the explorer needs a terminal: `derive show {word}` prints the derivation "
            f"as text{'' if path else ', and `derive examples` lists the examples'}"
        )
