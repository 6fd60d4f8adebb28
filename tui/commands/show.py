from typing import Any

import click

from derive.notation import LinkMode
from derive.support.progress import advance
from export.text import WIDTH, tree_lines
from tui import console, options


@click.command("show", short_help="Print a derivation as text.")
@click.argument("file", type=options.FILE)
@options.calculus
@options.method
@options.node
@options.step
@options.links
@options.depth
@click.option("-v", "--details", is_flag=True, help="Add every side condition and calculation.")
@click.option("--full", is_flag=True, help=f"Do not cut terms and contexts at {WIDTH} characters.")
def command(
    file: str,
    method: str | None,
    node: str | None,
    links: LinkMode,
    depth: int | None,
    details: bool,
    full: bool,
    **loading: Any,
) -> int:
    """Print the derivation of FILE, a program or a certificate, as a tree.

    Each line has a node's address, its rule and its judgement. The marks are ↑ for promotion,
    σ for sealing, ⋆ for closure and ✗ for failure.

    \b
    Examples:
      derive show figure.coe
      derive show promotion.coe --method A.mix --details
      derive show seals.coe --step 1
    """
    report = options.load(file, **loading)
    if report.main is not None:
        selection = report.select(method, node)
        advance("writing the tree")
        most = None if full else WIDTH
        console.results(tree_lines(selection, links, depth=depth, details=details, most=most))
    console.errors(report)
    return 0 if report.ok else 1
