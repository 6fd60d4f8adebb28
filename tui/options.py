"""The options that mean the same in every command, and the reading of a FILE argument."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypedDict, TypeVar, Unpack

import click

from derive.api.calculus import SYSTEMS
from derive.api.checking import audit_file, check_bytes, is_bundle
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
rules = click.option(
    "--rules", type=FILE, metavar="FILE.rules", help="Use these typing rules in place of ours."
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
    multiple=True,
    callback=lambda _context, _option, files: files or None,
    help="Classes that replace those of the same names in a manuscript or a .drv file. Repeatable.",
)
root = click.option(
    "--root",
    type=click.Path(exists=True, file_okay=False),
    metavar="FOLDER",
    help="The folder whose files a manuscript may input.  [default: the manuscript's own]",
)
line = click.option(
    "--line",
    metavar="[FILE:]N",
    help="Of a manuscript or a .drv file, the derivation at this line.",
)
filled = click.option(
    "--filled",
    type=click.Choice(("show", "hide")),
    help="The steps that an author left out, and that we supplied.  "
    "[default: show, unless the file has holes]",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, on one line.")


class Checking(TypedDict, total=False):
    """The options that say how a file is checked, as a command hands them on."""

    system: str | None
    semiring: str | None
    strategy: str | None
    rules: str | None
    with_program: str | tuple[str, ...] | None


class Loading(Checking, total=False):
    """Those of `load`."""

    step: int | None
    line: str | None
    filled: str | None
    root: str | None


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
    filled: str | None = None,
    root: str | None = None,
    **calculus: Unpack[Checking],
) -> Report:
    """The report on any kind of input, after `step` steps if that is given."""
    if root is not None or is_bundle(file):
        report = audit_file(file, root=root, **calculus)
    else:
        report = check_bytes(*read_argument(file, limits.CERTIFICATE_BYTES), **calculus)
    # What we would put in a hole is the answer to an exercise.
    is_exercise = report.audit is not None and report.audit.has_holes
    shows_filled = filled == "show" if filled else not is_exercise
    report = (report if line is None else report.at_line(line)).with_filled(shows_filled)
    if step is not None:
        report.require_program("--step")
    if step is None or not report.ok or (report.step and step == report.step):
        return report
    return after_steps(report, step)
