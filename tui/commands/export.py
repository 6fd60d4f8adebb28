from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from derive import to_certificate
from derive.core.report import Report
from derive.support import limits
from export.files import refuse_to_overwrite
from tui import console, options, output

if TYPE_CHECKING:
    from export.latex.figure import Figure

FORMATS = (*output.FIGURES, "html", "md", "txt", "json")

_KINDS = {"derivation": "a derivation", "run": "--run", "memory": "--memory"}
_SELECTING = ("method", "node", "links", "depth")
# The options that each kind of figure, and each other format, has a use for.
_TAKES = {
    "derivation": (*_SELECTING, "style", "width", "calculations"),
    "run": ("width", "max_steps"),
    "memory": ("width",),
    "html": _SELECTING,
    "md": _SELECTING,
    "txt": (*_SELECTING, "calculations"),
    "json": ("method", "node", "links"),  # a certificate serves for any of them
}


@click.command("export", short_help="Write a derivation as LaTeX, a picture or a page.")
@click.argument("file", type=options.FILE)
@output.destination(FORMATS, required=True)
@options.calculus
@options.method
@options.node
@options.step
@options.links
@options.depth
@output.layout
@click.option(
    "--calculations",
    type=click.Choice(("telling", "all", "none")),
    default="telling",
    show_default=True,
    help="Which calculations of contexts stand under the tree.",
)
@click.option("--run", is_flag=True, help="The chain of configurations, up to --step if given.")
@options.max_steps
@click.option("--memory", is_flag=True, help="A drawing of the configuration's memory.")
def command(
    file: str,
    out: str,
    format: str | None,
    fragment: bool,
    run: bool,
    memory: bool,
    step: int | None,
    system: str | None,
    semiring: str | None,
    strategy: str | None,
    **choices: Any,
) -> int:
    """Write the derivation of FILE, a program or a certificate, in the format of OUT's extension.

    A figure (.tex, .pdf, .svg, .png) is fitted to --width by naming subtrees, contexts and terms.
    A .json file is a certificate for `derive audit`. An ill-typed program is written too, with
    the node that fails, and the exit status is then 1.

    \b
    Examples:
      derive export figure.coe -o figure.pdf
      derive export figure.coe -o figure.tex --fragment --width llncs
      derive export promotion.coe --method A.mix --style ebproof -o -
      derive export seals.coe --step 1 --memory -o memory.svg
      derive export seals.coe --run -o run.png
    """
    format = output.format_of(out, format, FORMATS, fragment)
    kind = _kind(format, run, memory)
    unused = [name for name in choices if name not in _TAKES[kind]]
    output.note_unused(unused, _KINDS.get(kind, f"a .{kind} file"))
    choices = {name: choices[name] for name in _TAKES[kind]}
    if "-" not in (file, out):
        refuse_to_overwrite(Path(out), Path(file))
    report = options.load(
        file, None if run else step, system=system, semiring=semiring, strategy=strategy
    )
    console.errors(report)
    if report.main is None or (run and not report.ok):
        return 1
    if kind == "run":
        return _export_run(report, out, format, fragment, step, **choices)
    if format in output.FIGURES:
        output.write_figure(_figure(report, kind, format, **choices), out, format, fragment)
    else:
        output.write(_page(report, format, **choices), out)
    return 0 if report.ok else 1


def _kind(format: str, run: bool, memory: bool) -> str:
    if run and memory:
        raise click.UsageError("Choose one of --run and --memory.")
    if format in output.FIGURES:
        return "run" if run else "memory" if memory else "derivation"
    if run or memory:
        option = "--run" if run else "--memory"
        raise click.UsageError(f"{option} makes a figure: write .tex, .pdf, .svg or .png.")
    return format


def _figure(report: Report, kind: str, format: str, **choices: Any) -> "Figure":
    from export.latex.derivation import derivation_figure
    from export.latex.memory import memory_figure

    if kind == "memory":
        return memory_figure(report, is_paged=format in ("tex", "pdf"), **choices)
    return derivation_figure(report, **choices)


def _page(report: Report, format: str, **choices: Any) -> str:
    """Each view is imported only if it is asked for."""
    if format == "json":
        report.select(choices["method"], choices["node"])  # they must exist
        certificate = to_certificate(report)
        if len(certificate.encode()) > limits.CERTIFICATE_BYTES:
            most = f"{limits.CERTIFICATE_BYTES >> 20} MiB"
            console.message(f"note: the certificate is larger than the {most} that an audit takes")
        return certificate
    if format == "html":
        from export.html import to_html

        return to_html(report, **choices)
    if format == "md":
        from export.markdown import to_markdown

        return to_markdown(report, **choices)
    return _text(report, **choices)


def _text(
    report: Report, method: str | None, node: str | None, calculations: str, **shown: Any
) -> str:
    from export.safe import printable
    from export.text import tree_lines

    lines = tree_lines(report.select(method, node), details=calculations == "all", **shown)
    return printable("\n".join(lines)) + "\n"


def _export_run(
    report: Report,
    out: str,
    format: str,
    fragment: bool,
    step: int | None,
    width: str,
    max_steps: int,
) -> int:
    from derive.front.running import start
    from export.latex.chain import chain_figure

    run = start(report)
    if step is None:
        run.reach(max_steps)
    else:
        run.require(step)
    output.write_figure(chain_figure(run, width=width), out, format, fragment)
    if step is not None or run.outcome == "value":
        return 0
    console.ending(run)
    return 1
