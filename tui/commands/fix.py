import difflib
from collections.abc import Iterable, Iterator
from pathlib import Path

import click
from msgspec.structs import replace

from derive.api.checking import is_certificate
from derive.api.fixing import Fixed, fix_bytes
from derive.core.errors import DeriveError, Diagnostic, Label, count
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source
from derive.support import limits
from export.files import write_file
from tui import console, options

_MOST_PLACES = 12  # marked for one error


@click.command("fix", short_help="Apply the fixes that work, and list what is left.")
@click.argument("file", type=options.FILE)
@click.option("-o", "--output", type=options.FILE, metavar="OUT", help="Write the result here.")
@click.option("--in-place", is_flag=True, help="Write the result over FILE.")
@options.calculus
@options.as_json
def command(
    file: str,
    output: str | None,
    in_place: bool,
    as_json: bool,
    system: str | None,
    semiring: str | None,
    strategy: str | None,
) -> int:
    """Fix the program in FILE, which may be Java, and print the changes as a diff.

    Only fixes that keep the program's meaning and guarantees are made. The exit status is 0 if the
    result is accepted, and 1 if something is left for you.

    \b
    Examples:
      derive fix Tally.java
      derive fix Tally.java -o tally.coe
      derive fix --in-place tally.coe
    """
    if in_place and (output is not None or file == "-"):
        raise click.UsageError("--in-place takes a file, and no -o.")
    if as_json and output == "-":
        raise click.UsageError("--json and `-o -` would both write to standard output.")
    data, name = options.read_argument(file, limits.FILE_BYTES)
    if is_certificate(data, name) or name.lower().endswith((".drv", ".tex")):
        raise DeriveError(f"{name} is not a program: `derive fix` reads .coe, .java and .lam files")
    fixed = fix_bytes(data, name, Options(system, semiring, strategy))
    diff = "".join(_diff(Source.from_bytes(data, name), fixed.source))
    if output == "-":
        console.result_file(fixed.data)
    elif output is not None:
        write_file(Path(output), fixed.data)
    elif in_place and fixed.fixes:
        write_file(Path(file), fixed.data, expected=data)
    elif diff and not as_json:
        console.result_file(diff)
    # The lines are those of the result, so the errors go by its name.
    is_unwritten = fixed.fixes and not in_place
    result = output if output not in (None, "-") else f"{name} (fixed)" if is_unwritten else name
    source = Source(fixed.source.text, result or name)
    if as_json:
        report = Report(source, "", ())
        errors = [report.error_json(error) for error in fixed.left]
        warnings = [report.error_json(warning) for warning in fixed.warnings]
        head = {"file": name, "ok": not errors, "mends": fixed.fixes}
        console.result_json(head | {"diff": diff, "errors": errors, "warnings": warnings})
    else:
        for error in _gathered((*fixed.left, *fixed.warnings)):
            console.error(source, error)
        is_shown = output is None and not in_place and bool(fixed.fixes)
        console.message(
            f"{name}: {_verdict(fixed)}" + "; write it with -o or --in-place" * is_shown
        )
    return 1 if fixed.left else 0


def _verdict(fixed: Fixed) -> str:
    if not fixed.fixes:
        return f"no fix for {count(len(fixed.left), 'error')}" if fixed.left else "nothing to fix"
    made = "after 1 fix" if fixed.fixes == 1 else f"after {fixed.fixes:,} fixes"
    if fixed.is_cut_short:
        return f"stopped {made}, with more to make: run `derive fix` on the result"
    return (
        f"{made}, {count(len(fixed.left), 'error')} left for you"
        if fixed.left
        else f"{made}, well typed"
    )


def _diff(old: Source, new: Source) -> Iterator[str]:
    def lines(source: Source) -> list[str]:
        *whole, rest = source.text.split("\n")
        return [f"{line}\n" for line in whole] + [f"{rest}\n\\ No newline at end of file\n"] * bool(
            rest
        )

    return difflib.unified_diff(lines(old), lines(new), old.name, new.name)


def _gathered(errors: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    """Errors that differ only in their place, as one."""
    alike: dict[object, list[Diagnostic]] = {}
    for error in errors:
        alike.setdefault(replace(error, span=None), []).append(error)
    for first, *others in alike.values():
        labels = tuple(Label(error.span, "and here") for error in others[:_MOST_PLACES])
        more = len(others) - len(labels)
        notes = (f"and in {count(more, 'more place')}: --json lists them",) if more else ()
        yield replace(first, related=first.related + labels, notes=first.notes + notes)
