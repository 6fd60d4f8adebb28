from pathlib import Path
from shlex import quote
from typing import Unpack

import click

from derive.api.fixing import outlook
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.report import Report
from export.statuses import audit_lines
from export.summary import headline, summary_lines
from tui import console, options


@click.command("check", short_help="Print verdicts, signatures and errors.")
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@options.calculus
@options.rules
@options.with_program
@options.as_json
@click.option("-q", "--quiet", is_flag=True, help="Print errors only.")
def command(
    files: tuple[str, ...], as_json: bool, quiet: bool, **calculus: Unpack[options.Checking]
) -> int:
    """Check each FILE, and print its verdict, its signatures and its errors.

    \b
    Examples:
      derive check promotion.coe
      derive check --system recovery --json *.coe
    """
    status = 0
    for file in files:
        try:
            if Path(file).is_dir():
                raise DeriveError(f"cannot read {file}: it is a folder, so name the files in it")
            report = options.load(file, **calculus)
        except DeriveError as error:
            console.fail(str(error))
            if as_json:
                console.result_json(
                    {"file": file, "ok": False, "errors": [], "failure": str(error)}
                )
            status = max(status, error.status)
            continue
        if as_json:
            console.result_json(report.to_json())
        else:
            if not report.audit:
                console.notice(report)
            console.errors(report)
            if not (report.ok or report.audit or report.rules):
                _point_to_fix(report, file, calculus)
            if not quiet:
                _print_verdict(report)
        status = max(status, 0 if report.ok else 1)
    return status


def _point_to_fix(report: Report, file: str, calculus: options.Checking) -> None:
    chosen = Options(calculus["system"], calculus["semiring"], calculus["strategy"])
    if hope := outlook(report, chosen):
        console.message(f"`derive fix {quote(file)}` {hope}.")


def _print_verdict(report: Report) -> None:
    if report.audit:
        console.results(audit_lines(report))
        return
    console.result(headline(report))
    console.results(f"  {line}" for line in summary_lines(report))
