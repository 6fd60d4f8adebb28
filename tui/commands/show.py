from typing import Unpack

import click

from derive.core.selectors import resolve
from derive.pretty import LinkMode
from derive.support.progress import advance
from export.chosen import View, listed
from export.statuses import shown_audit
from export.text import COLUMNS, NARROWEST, WIDTH, TextOptions
from tui import console, options


@click.command("show", short_help="Print a derivation as text.")
@click.argument("file", type=options.FILE)
@options.view
@click.option(
    "--width",
    type=click.IntRange(NARROWEST),
    metavar="COLUMNS",
    help="No line is wider.  [default for a tree: the terminal's]",
)
@options.calculus
@options.rules
@options.written
@options.root
@options.method
@options.node
@options.at
@options.step
@options.links
@options.depth
@options.focus
@options.fold
@click.option("-v", "--details", is_flag=True, help="Add every side condition and calculation.")
@click.option(
    "--full", is_flag=True, help=f"In an outline, do not truncate phrases at {WIDTH} characters."
)
def command(
    file: str,
    view: View,
    width: int | None,
    method: str | None,
    node: str | None,
    at: str | None,
    links: LinkMode,
    depth: int | None,
    focus: bool,
    fold: tuple[str, ...],
    details: bool,
    full: bool,
    **loading: Unpack[options.Loading],
) -> int:
    """Print the derivation of FILE: a program, a certificate, a .drv file or a manuscript.

    In the outline, each line has a node's address, its rule and its judgement. The tree has
    premises above a bar, and what does not fit is named and drawn below. The marks are ↑ for
    promotion, σ for sealing, ⋆ for closure and ✗ for failure.

    \b
    Examples:
      derive show figure.coe --view tree
      derive show promotion.coe --method A.mix --details
      derive show seals.coe --step 1 --view tree --focus
      derive show paper.tex --line 120 --view tree
    """
    report = options.load(file, **loading)
    chosen = listed(
        report, method, resolve(report, at, method, node), depth=depth, folded=fold, focus=focus
    )
    if width is None and view == "tree":
        width = max(NARROWEST, console.columns() or COLUMNS)
    most = None if full else WIDTH
    listing = TextOptions(view, links, width, "all" if details else "telling", most, console.spelt)
    advance("writing the tree")
    console.drawing(listing.of(chosen))
    if console.is_terminal() and (legend := list(listing.legend(chosen))):
        console.results(("", *legend))
    console.errors(report)
    if report.audit and not report.picked:
        console.message(f"{report.source.name}: {shown_audit(report).summary}")
    return 0 if report.ok else 1
