from typing import Unpack

import click
from msgspec.structs import asdict

from derive.api.running import start, verifier_of
from derive.core.errors import count
from derive.core.json import Json
from derive.core.run import Run
from derive.core.theorems import Verdict
from export.steps import StepWriter, verdict_line
from export.text import WIDTH
from tui import console, options

_FULL = 100_000  # a λ-term can grow exponentially


@click.command("run", short_help="Reduce a program, typing every configuration.")
@click.argument("file", type=options.FILE)
@options.calculus
@options.rules
@options.as_json
@click.option("--verify", is_flag=True, help="Check the paper's theorems at every step.")
@options.max_steps
@click.option("-v", "--details", is_flag=True, help="Add each redex and its evaluation context.")
@click.option("-q", "--quiet", is_flag=True, help="Print the result only.")
@click.option("--full", is_flag=True, help=f"Cut terms at {_FULL:,} characters, not {WIDTH}.")
def command(
    file: str,
    as_json: bool,
    verify: bool,
    max_steps: int,
    details: bool,
    quiet: bool,
    full: bool,
    **calculus: Unpack[options.Checking],
) -> int:
    """Reduce the program in FILE, and print each step with the references that it leaves sealed.

    `derive show FILE --step N` prints the derivation of the configuration after step N.

    \b
    Examples:
      derive run seals.coe
      derive run --verify --quiet recursion-copy.coe
    """
    report = options.load(file, **calculus)
    report.require_program("a run")
    if not as_json:
        console.notice(report)
    if not report.ok:
        if as_json:
            console.result_json(report.to_json())
        else:
            console.errors(report)
        return 1
    console.errors(report)  # its warnings
    run = start(report)
    verifier = verifier_of(run) if verify else None
    writer = StepWriter(run, details=details, most=_FULL if full else WIDTH)
    prints_steps = not (as_json or quiet)
    if prints_steps:
        console.result(writer.start())
    for step in run.go(max_steps):
        if prints_steps:
            console.results(writer.step(step))
        if verifier:
            verifier.check(step)
    verdicts = verifier.verdicts if verifier else []
    if as_json:
        console.result_json(_json(run, verdicts))
    else:
        if run.outcome == "value":
            console.result(f"value after {count(len(run.steps), 'step')}: {writer.end()}")
        console.results(map(verdict_line, verdicts))
    for note in run.notes:
        console.message(f"note: {note}")
    console.ending(run)
    return 0 if run.outcome == "value" and all(verdict.holds for verdict in verdicts) else 1


def _json(run: Run, verdicts: list[Verdict]) -> Json:
    result = run.to_json()
    if run.first.rules:
        result["rules"] = run.first.to_json()["rules"]
    if run.stuck:
        result["errors"] = [run.first.error_json(run.stuck)]
    if verdicts:
        result["theorems"] = [asdict(verdict) | {"holds": verdict.holds} for verdict in verdicts]
    return result
