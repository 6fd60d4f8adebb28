from typing import Unpack

import click

from derive.api.why import why
from derive.core.errors import count
from derive.core.selectors import resolve
from derive.support.progress import advance
from export.why import why_lines
from tui import console, options


@click.command("why", short_help="Say why two variables share, or do not.")
@click.argument("file", type=options.FILE)
@click.argument("a")
@click.argument("b")
@options.system
@options.rules
@options.method
@options.node
@options.at
@options.step
@options.as_json
@click.option("--full", is_flag=True, help="Do not leave out the middle of a long chain.")
def command(
    file: str,
    a: str,
    b: str,
    method: str | None,
    node: str | None,
    at: str | None,
    as_json: bool,
    full: bool,
    **loading: Unpack[options.Loading],
) -> int:
    """Print the shortest chain that links A and B, or else the step at which it breaks.

    Each is a variable, a reference, or `res` for the result. Where several variables have one
    name, x@7 is the one declared on line 7. With --node, `res` is the result of that node. The exit
    status is 0 if they share, and 1 if they do not, or if a failed step leaves it open.

    \b
    Examples:
      derive why figure.coe x y
      derive why promotion-refused.coe a1 a2
      derive why promotion.coe this res --method A.mix
      derive why seals.coe w1 res --step 1
    """
    report = options.load(file, **loading)
    if report.main is None or (loading["step"] and not report.step):
        console.errors(report)  # there is no derivation to ask about
        if as_json:
            console.result_json(report.to_json())
        return 1
    advance("following the links")
    answer = why(report, a, b, method=method, node=resolve(report, at, method, node))
    if as_json:
        console.result_json(answer.to_json(report.source) | {"ok": report.ok})
    else:
        console.notice(report)
        console.results(why_lines(report.source, answer, full=full))
        if not report.ok:
            errors = count(len(report.errors), "error")
            console.message(f"note: the program is refused, with {errors}: see `derive check`")
    return 0 if answer.shares else 1
