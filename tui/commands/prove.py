from typing import Unpack

import click

from tui import options
from tui.commands.explore import read_file, require_terminal
from tui.explorer.app import run_explorer
from tui.explorer.model.launch import LaunchOptions


@click.command("prove", short_help="Build a derivation yourself, rule by rule.")
@click.argument("file", required=False, type=options.FILE)
@options.calculus
@options.method
@options.node
@options.at
def command(
    file: str | None,
    method: str | None,
    node: str | None,
    at: str | None,
    **calculus: Unpack[options.Checking],
) -> int:
    """Build the derivation of FILE yourself: a program, a λ-term, or a .drv file with holes.

    You pick a rule for each goal and then fill in each context, and every step is checked at once.
    Your work is saved as a .drv file, which this command resumes. With no FILE, choose one of the
    packaged exercises. Press ? for the keys, and q to quit.

    \b
    Examples:
      derive prove
      derive prove figure.coe
      derive prove promotion.coe --method A.mix
      derive prove figure.drv
    """
    opened = None if file is None else read_file(file, calculus)
    require_terminal("`derive audit FILE.drv` checks a derivation that you write in an editor")
    launch = LaunchOptions(
        opened, calculus=calculus, method=method, node=node, at=at, shown="tree", proves=True
    )
    return run_explorer(launch)
