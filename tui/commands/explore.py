import os
import shlex
import sys
from pathlib import Path
from typing import Unpack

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
@options.rules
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
    filled: str | None,
    **calculus: Unpack[options.Checking],
) -> int:
    """Browse the derivation of PATH: a program, a λ-term, a certificate, or a folder of them.

    A .drv file or a LaTeX manuscript is audited, and opens at its first mistake. A .drv file
    with holes is an exercise, and opens as in `derive prove`.
    With no PATH, browse the packaged examples. Press ? for the keys, and q to quit.

    \b
    Examples:
      derive
      derive promotion-refused.coe
      derive promotion.coe --method A.mix --links exact
      derive figure.coe --view tree
      derive paper.tex --line 120
      derive seals.coe --step 1
      derive counterexample.coe --rules mine.rules
    """
    folder = Path(path) if path and path != "-" and os.path.isdir(path) else None  # noqa: PTH112
    file = None if folder or path is None else read_file(path, calculus)
    word = shlex.quote(path if path and file else "FILE")
    examples = "" if file else ", and `derive examples` lists the examples"
    require_terminal(f"`derive show {word}` prints the derivation as text{examples}")
    launch = LaunchOptions(
        file, folder, calculus, links, method, node, step, view, line, filled, at
    )
    return run_explorer(launch)


def read_file(path: str, calculus: options.Checking) -> OpenFile:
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


def require_terminal(alternative: str) -> None:
    streams = (sys.stdin, sys.stdout, sys.stderr)
    if not all(s and s.isatty() for s in streams) or os.environ.get("TERM") == "dumb":
        raise DeriveError(f"the explorer needs a terminal: {alternative}")
