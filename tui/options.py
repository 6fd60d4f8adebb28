"""The options that mean the same in every command, and the reading of a FILE argument."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypedDict, TypeVar, Unpack

import click

from derive.api.calculus import SYSTEMS
from derive.api.checking import check_bytes
from derive.api.running import after_steps
from derive.core.inputs import note_input
from derive.core.report import Report
from derive.core.source import read_bytes
from derive.support import limits

F = TypeVar("F", bound=Callable[..., Any])

# Named here, so that start-up need not load the λ-calculus. The first of each is the default.
SEMIRINGS, STRATEGIES = ("linear", "nat"), ("name", "value")

# Only for the shell's completion: our own messages say why a file cannot be read.
FILE = click.Path(readable=False, allow_dash=True)

system = click.option(
    "--system", type=click.Choice(SYSTEMS), help="The type system, in place of the program's own."
)
semiring = click.option(
    "--semiring", type=click.Choice(SEMIRINGS), help="A λ-term's grades.  [default: linear]"
)
strategy = click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    help="A λ-term's evaluation: call by name or by value.  [default: name]",
)
method = click.option(
    "--method", metavar="A.mix", help="This method's derivation, not the main expression's."
)
node = click.option("--node", metavar="ADDRESS", help="The subderivation at 7, or at A.mix:7.")
at = click.option(
    "--at",
    metavar="SELECTOR",
    help="The subderivation of a rule (t-prom), at a line (line:12), or about some source text.",
)
step = click.option(
    "--step", type=click.IntRange(0), metavar="N", help="The configuration after N steps."
)
links = click.option(
    "--links",
    type=click.Choice(("compact", "exact")),
    default="compact",
    show_default=True,
    help="One link for each sharing class, or every link.",
)
view = click.option(
    "--view",
    type=click.Choice(("outline", "tree")),
    default="outline",
    show_default=True,
    help="A node to a line, or the proof tree, with premises above a bar.",
)
depth = click.option(
    "--depth", type=click.IntRange(1), metavar="N", help="Only N levels; ⋮ stands for the rest."
)
focus = click.option(
    "--focus",
    is_flag=True,
    help="Only the steps that matter, and the way to them: promotions, seals, merges, failures.",
)
fold = click.option(
    "--fold", multiple=True, metavar="ADDRESS", help="Leave out this node's premises. Repeatable."
)
max_chars = click.option(
    "--max-chars",
    type=click.IntRange(1),
    metavar="N",
    help="Fit Markdown to N characters, verdict and findings first. GitHub takes 65536.",
)
max_steps = click.option(
    "--max-steps",
    type=click.IntRange(0),
    default=limits.STEPS,
    show_default=True,
    metavar="N",
    help="Stop a run that has not ended by then.",
)
with_program = click.option(
    "--with",
    "with_program",
    type=FILE,
    metavar="FILE.coe",
    help="The classes that a manuscript or a .drv file is about, in place of its own.",
)
line = click.option(
    "--line",
    metavar="[FILE:]N",
    help="Of a manuscript or a .drv file, the derivation at this line.",
)
filled = click.option(
    "--filled",
    type=click.Choice(("show", "hide")),
    default="show",
    show_default=True,
    help="The steps that an author left out, and we filled in.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, on one line.")


class Checking(TypedDict, total=False):
    """The options that say how a file is checked, as a command hands them on."""

    system: str | None
    semiring: str | None
    strategy: str | None
    with_program: str | None


class Loading(Checking, total=False):
    """Those of `load`."""

    step: int | None
    line: str | None
    filled: str


def calculus(command: F) -> F:
    """`--system`, `--semiring` and `--strategy`, which the command hands on to `load`."""
    return system(semiring(strategy(command)))


def written(command: F) -> F:
    """`--with`, `--line` and `--filled`, which the command hands on to `load`."""
    return with_program(line(filled(command)))


def read_argument(file: str, most: int) -> tuple[bytes, str]:
    """The content and the name of a file, or of standard input for `-`."""
    if file == "-":
        note_input(Path("/dev/stdin"))  # the shell may have opened a file there
        return sys.stdin.buffer.read(most + 1), "<stdin>"
    return read_bytes(file, most), file


def load(
    file: str,
    step: int | None = None,
    line: str | None = None,
    filled: str = "show",
    **calculus: Unpack[Checking],
) -> Report:
    """The report on any kind of input, after `step` steps if that is given."""
    report = check_bytes(*read_argument(file, limits.CERTIFICATE_BYTES), **calculus)
    report = (report if line is None else report.at_line(line)).with_filled(filled == "show")
    if step is not None:
        report.require_program("--step")
    if step is None or not report.ok or (report.step and step == report.step):
        return report
    return after_steps(report, step)
