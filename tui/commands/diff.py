from typing import Unpack

import click

from derive.api.checking import check_bytes
from derive.api.compare import diff
from derive.core.report import Report
from derive.support import limits
from derive.support.progress import advance
from export.diff import diff_lines, diff_markdown
from export.fitting import too_long
from tui import console, options


@click.command("diff", short_help="Say what a revision changed in meaning.")
@click.argument("old", type=options.FILE)
@click.argument("new", type=options.FILE)
@options.calculus
@click.option("--name", metavar="PATH", help="Call both files this, as for git's temporary copies.")
@click.option("--markdown", is_flag=True, help="Print Markdown, for a pull request.")
@options.max_chars
@options.as_json
def command(
    old: str,
    new: str,
    name: str | None,
    markdown: bool,
    max_chars: int | None,
    as_json: bool,
    **calculus: Unpack[options.Checking],
) -> int:
    """Print the changes of meaning from OLD to NEW, each where the derivations part.

    These are changes in verdicts, signatures, sharing, promotions and errors. Layout, comments,
    the order of declarations and the names of links do not count. Each file is a program or a
    certificate, or is empty, as /dev/null is, for one that was added or removed. The exit status
    is 1 if there is a change.

    \b
    Examples:
      derive diff promotion.coe promotion-refused.coe
      git show HEAD:team.coe | derive diff - team.coe --markdown
      git difftool --no-prompt --extcmd 'derive diff --name "$BASE"' -- '*.coe'
    """
    if markdown and as_json:
        raise click.UsageError("Choose one of --markdown and --json.", click.get_current_context())
    if max_chars and not markdown:
        raise click.UsageError("--max-chars needs --markdown.", click.get_current_context())
    if old == new == "-":
        raise click.UsageError("Only one file can be standard input.", click.get_current_context())
    if any(file.lower().endswith(".lam") for file in (old, new)):
        calculus["semiring"] = calculus["semiring"] or "linear"  # so a pipe is a λ-term too
    reports = [_load(file, name, calculus) for file in (old, new)]
    advance("comparing")
    difference = diff(*reports)
    if as_json:
        console.result_json(difference.to_json())
    elif markdown:
        text = diff_markdown(difference, max_chars)
        console.result_file(text)
        for note in () if max_chars else too_long(text):
            console.message(f"note: {note}")
    else:
        console.results(diff_lines(difference))
    return 1 if difference.changes else 0


def _load(file: str, name: str | None, calculus: options.Checking) -> Report | None:
    data, own_name = options.read_argument(file, limits.CERTIFICATE_BYTES)
    return check_bytes(data, name or own_name, **calculus) if data else None
