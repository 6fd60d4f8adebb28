"""Prints ratios measured in one run, and exits 1 if one misses its target."""

import compileall
import sys
import tempfile
from importlib import import_module
from itertools import chain
from pathlib import Path

import click

from tests.benchmarks import processes

GROUPS = (
    "parsing",
    "scaling",
    "running",
    "advice",
    "views",
    "written",
    "manuscripts",
    "pictures",
    "layout",
    "build",
    "rules",
    "explorer",
)


def measure(group, folder, baseline):
    """The rows of a group. All but the first three are modules with a function `measure`."""
    if group == "parsing":
        return processes.against_parsing(folder, baseline)
    if group in ("scaling", "running"):
        return getattr(processes, group)(folder)
    return import_module(f"tests.benchmarks.{group}").measure(folder)


@click.command(help=__doc__)
@click.argument("groups", nargs=-1, type=click.Choice(GROUPS))
@click.option(
    "--baseline",
    type=click.Path(exists=True),
    default=Path(__file__).with_name("baseline.py"),
    help="Another Python script that only parses its argument.",
)
def main(groups, baseline):
    # An installed package has bytecode, as Lark does here.
    for package in ("derive", "export", "tui"):
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In this order, since a child's peak memory counts all that we have imported by then.
        ordered = (group for group in GROUPS if group in groups or not groups)
        chosen = (measure(group, folder, baseline) for group in ordered)
        for label, ratio, target in chain.from_iterable(chosen):
            misses = target is not None and ratio > target
            missed |= misses
            verdict = f"at most {target}{'   MISSED' * misses}" if target else ""
            click.echo(f"{label:<66}{ratio:6.2f}   {verdict}".rstrip())
    sys.exit(missed)


main()
