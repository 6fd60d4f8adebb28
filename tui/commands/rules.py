from typing import Any

import click

from derive.api.calculus import SYSTEMS
from export.rules import book_for, rule_groups, rules_lines
from tui import console, exporting, options, output

FORMATS = (*exporting.FIGURES, "txt", "rules")


@click.command("rules", short_help="Print a system's rules, typeset them, or save them to edit.")
@click.argument("names", nargs=-1, metavar="[RULE]...")
@click.option(
    "--system",
    type=click.Choice((*SYSTEMS, "lambda")),
    help="The type system.  [default: modifiers, or lambda with --semiring or --strategy]",
)
@options.semiring
@options.strategy
@click.option(
    "--rules",
    "rules_file",
    type=options.FILE,
    metavar="FILE",
    help="Show the rules in this .rules file in place of ours.",
)
@click.option(
    "--glossary/--no-glossary",
    default=None,
    help="Also define the operators that the rules use.  [default: yes, except in a figure of "
    "chosen rules]",
)
@output.destination(FORMATS, required=False)
@output.layout
def command(
    names: tuple[str, ...],
    system: str | None,
    semiring: str | None,
    strategy: str | None,
    rules_file: str | None,
    glossary: bool | None,
    out: str | None,
    format: str | None,
    **choices: Any,
) -> int:
    """Print the typing and reduction rules of a system, or only each RULE.

    With -o, typeset them, or write a .rules file in which you can change them.

    \b
    Examples:
      derive rules
      derive rules t-prom t-block
      derive rules -o mine.rules
      derive rules --system sharing -o rules.pdf
      derive rules --system lambda --strategy value -o rules.tex --fragment
    """
    changes = None
    if rules_file is not None:
        from derive.api.rules import load_rules  # the interpreter, which printing has no use for

        changes = load_rules(rules_file)
    book = book_for(system, semiring, strategy, changes)
    if book in SYSTEMS:
        output.note_unused(("semiring", "strategy"), f"the system {book}")
    text = list(rules_lines(book, names, changes, glossary is not False))
    if out is None and format is None:
        output.note_unused(choices, "text: add -o OUT for a figure")
        console.results(text)
        return 0
    out = out or "-"
    format = output.format_of(out, format, FORMATS)
    if format == "txt":
        output.note_unused(choices, "a .txt file")
        output.write("".join(f"{line}\n" for line in text), out)
    elif format == "rules":
        from derive.api.rules import editable_rules

        output.note_unused((*choices, "glossary"), "a .rules file")
        output.write(editable_rules(book, names, changes), out)
    else:
        output.note_idle("rules", format)
        groups, request = rule_groups(book, names, changes), exporting.Request(**choices)
        command = " ".join(("derive rules", *names, f"--system {book}" * (book in SYSTEMS)))
        defines = not names if glossary is None else glossary
        made = exporting.rules(groups, format, request, glossary=defines, command=command.strip())
        output.deliver(made, out)
    return 0
