from pathlib import Path
from typing import Any

import click

from export.files import refuse_to_overwrite
from tui import console, exporting, options, output
from tui.exporting import FORMATS, Request


@click.command("export", short_help="Write a derivation as LaTeX, Typst, a picture or a page.")
@click.argument("file", type=options.FILE)
@output.destination(FORMATS, required=True)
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
@options.view
@options.max_chars
@output.layout
@click.option(
    "--calculations",
    type=click.Choice(("telling", "all", "none")),
    default="telling",
    show_default=True,
    help="The calculations of contexts under the tree. `telling` is those that change one.",
)
@click.option(
    "--highlight",
    multiple=True,
    metavar="SELECTOR",
    help="Frame the steps that match, as for --at. Repeatable.",
)
@click.option("--bare-axioms", is_flag=True, help="Leave out the bars and names of axioms.")
@click.option(
    "--overlays",
    type=click.Choice(("root", "leaves")),
    help="In beamer, show the steps one by one, starting there.",
)
@click.option("--judgement", is_flag=True, help="Only the conclusion, for a line of text.")
@click.option("--run", is_flag=True, help="The chain of configurations, up to --step if given.")
@click.option("--steps", metavar="FROM..TO", help="Of a run, only these configurations.")
@options.max_steps
@click.option("--memory", is_flag=True, help="A drawing of the configuration's memory.")
def command(file: str, out: str, format: str | None, **choices: Any) -> int:
    """Write the derivation of FILE, a program or a certificate, in the format of OUT's extension.

    A figure (.tex, .typ, .pdf, .svg, .png) is fitted to --width by naming its parts, and to
    --height by leaving some out. Pictures need nothing else installed.
    A .json file is a certificate for `derive audit`, and a .drv file is text to edit and audit.
    An ill-typed program is written too, with the node that fails, and the exit status is then 1.

    \b
    Examples:
      derive export figure.coe -o figure.pdf
      derive export figure.coe -o figure.tex --fragment --width llncs
      derive export promotion.coe --method A.mix --style ebproof -o -
      derive export seals.coe --step 1 --memory -o memory.svg
      derive export seals.coe --step 1 --focus --colour white -o slide.png
      derive export seals.coe --run -o run.png
    """
    request, format = Request(**choices), output.format_of(out, format, FORMATS)
    output.check_kind(request, format)
    output.note_idle(exporting.kind_of(format, request), format)
    report = exporting.load(file, request)
    if out != "-":
        refuse_to_overwrite(Path(out))
    console.errors(report)
    is_audit_report = report.audit and format in ("md", "html")  # which may have no derivation
    if (report.main is None and not is_audit_report) or (request.run and not report.ok):
        return 1
    made = exporting.make(report, format, request)
    output.deliver(made, out)
    if made.unfinished:
        console.ending(made.unfinished)
    return 0 if report.ok and not made.unfinished else 1
