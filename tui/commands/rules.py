from typing import Any

import click

from derive.api.calculus import SYSTEMS
from derive.api.rulebook import reductions_of, rule_named, rules_of
from derive.pretty.template import Rule
from export.rules import listed_lines, rules_lines
from tui import console, exporting, options, output

FORMATS = (*exporting.FIGURES, "txt")


@click.command("rules", short_help="Print a system's rules, or typeset them.")
@click.argument("names", nargs=-1, metavar="[RULE]...")
@click.option(
    "--system",
    type=click.Choice((*SYSTEMS, "lambda")),
    help="The type system.  [default: modifiers, or lambda with --semiring or --strategy]",
)
@options.semiring
@options.strategy
@output.destination(FORMATS, required=False)
@output.layout
def command(
    names: tuple[str, ...],
    system: str | None,
    semiring: str | None,
    strategy: str | None,
    out: str | None,
    format: str | None,
    **choices: Any,
) -> int:
    """Print the typing and reduction rules of a system, or only each RULE. With -o, typeset them.

    \b
    Examples:
      derive rules
      derive rules t-prom t-block
      derive rules --system sharing -o rules.pdf
      derive rules --system lambda --strategy value -o rules.tex --fragment
    """
    system = system or ("lambda" if semiring or strategy else "modifiers")
    if system != "lambda":
        output.note_unused(("semiring", "strategy"), f"the system {system}")
    book = f"lambda-{strategy or 'name'}" if system == "lambda" else system
    chosen = [rule_named(book, name) for name in names]
    text = listed_lines(chosen) if chosen else rules_lines(book)
    if out is None and format is None:
        output.note_unused(choices, "text: add -o OUT for a figure")
        console.results(text)
        return 0
    out = out or "-"
    format = output.format_of(out, format, FORMATS)
    if format == "txt":
        output.note_unused(choices, "a .txt file")
        output.write("".join(f"{line}\n" for line in text), out)
        return 0
    output.note_idle("rules", format)
    groups = [("", chosen)] if chosen else _groups(book)
    output.deliver(exporting.rules(groups, format, exporting.Request(**choices)), out)
    return 0


def _groups(book: str) -> list[tuple[str, list[Rule]]]:
    """The paper's rules stand apart from those that it leaves to the reader."""
    groups = []
    for kind, rules in (("Typing", rules_of(book)), ("Reduction", reductions_of(book))):
        groups.append((f"{kind} rules", [rule for rule in rules if not rule.is_ours]))
        groups.append((f"{kind} rules beyond the paper's", [r for r in rules if r.is_ours]))
    return [group for group in groups if group[1]]
