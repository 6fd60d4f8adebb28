import shlex
from pathlib import Path
from typing import Any

import click

from derive.api.checking import (
    audit_file,
    check_bytes,
    is_bundle,
    is_certificate,
    is_rule_file,
    written_kind,
)
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.support import limits
from derive.support.progress import advance
from export.statuses import audit_lines
from tui import console, options


@click.command("audit", short_help="Check a manuscript, a derivation, rules or a certificate.")
@click.argument("file", type=options.FILE, required=False)
@options.with_program
@options.root
@options.calculus
@options.rules
@click.option(
    "--budget",
    type=click.IntRange(1),
    metavar="N",
    help="Try up to N programs for each changed rule, in the search for a counterexample.",
)
@click.option(
    "--save",
    type=click.Path(file_okay=False),
    metavar="FOLDER",
    help="Write each counterexample there, with the rules that accept it.",
)
@options.as_json
@click.option("-v", "--verbose", is_flag=True, help="List every judgement and every claim.")
@click.option(
    "--source",
    type=options.FILE,
    metavar="FILE",
    help="Also confirm that the certificate is about this program.",
)
@click.option(
    "--standalone",
    type=options.FILE,
    metavar="OUT.py",
    help="Write the certificate auditor as one file that needs only Python.",
)
def command(
    file: str | None,
    source: str | None,
    save: str | None,
    as_json: bool,
    verbose: bool,
    standalone: str | None,
    **reading: Any,
) -> int:
    """Check the derivations in FILE, step by step, and its other formal claims.

    FILE is a LaTeX manuscript (a .tex file, a folder, a .zip or a .tar.gz), a .drv file, a .rules
    file or a certificate. For a step that is wrong, the audit says which condition fails and what
    the rule does give. The exit status is 0 only if everything was read and holds.

    \b
    Examples:
      derive audit homework.drv
      derive audit paper.tex --with classes.coe
      derive audit arxiv-source.tar.gz
      derive audit mine.rules --save counterexamples
      derive export promotion.coe -o promotion.json
      derive audit promotion.json --source promotion.coe
      derive audit --standalone auditor.py
    """
    if standalone is not None:
        if file or source or as_json:
            raise click.UsageError("--standalone takes no other argument: run the file it writes.")
        return _write_standalone(standalone)
    if file is None:
        raise click.UsageError("Missing argument 'FILE'.")
    if file == source == "-":
        raise click.UsageError("The certificate and the source cannot both be standard input.")
    try:
        report: Report | None = None
        reading = {option: value for option, value in reading.items() if value is not None}
        if not source and ("root" in reading or (file != "-" and is_bundle(file))):
            report = audit_file(file, **reading)
        else:
            data, name = options.read_argument(file, limits.CERTIFICATE_BYTES)
            program = options.read_argument(source, limits.FILE_BYTES)[0] if source else None
            report = _audit_written(data, name, source, reading)
    except DeriveError as error:
        if as_json:
            console.result_json(
                {
                    "file": file,
                    "ok": False,
                    "verdict": "incomplete",
                    "judgements": [],
                    "claims": [],
                    "message": str(error),
                }
            )
        raise
    if report is None:
        return _audit_certificate(data, name, program, as_json)
    if as_json:
        console.result_json(report.to_json())
    else:
        console.errors(report)
        console.results(audit_lines(report, verbose))
    if save is not None:
        _save_counterexamples(report, Path(save))
    return 0 if report.ok else 1


def _save_counterexamples(report: Report, folder: Path) -> None:
    from tui.output import write

    assert report.audit
    found = [claim for claim in report.audit.claims if "program" in claim.details]
    if not found:
        console.message("note: there is no counterexample to save")
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DeriveError(f"cannot make the folder {folder}: {error.strerror}") from None
    for claim in found:
        # A manuscript may state one rule several times.
        is_repeated = sum(other.text == claim.text for other in found) > 1
        stem = f"{claim.text}-{found.index(claim) + 1}" if is_repeated else claim.text
        program, rules = str(folder / f"{stem}.coe"), str(folder / f"{stem}.rules")
        write(str(claim.details["program"]), program)
        write(str(claim.details["rules"]), rules)
        console.message(f"saved: {shlex.join(['derive', 'explore', program, '--rules', rules])}")


def _audit_written(
    data: bytes, name: str, source: str | None, reading: dict[str, Any]
) -> Report | None:
    """None for a certificate."""
    if not (written_kind(data, name) or is_rule_file(name)):
        if name.lower().endswith((".coe", ".lam")) and not is_certificate(data, name):
            raise DeriveError(f"{name} is a program: `derive check` checks one")
        if reading:
            raise click.UsageError("A certificate says its own system, rules and classes.")
        return None
    if source is not None:
        raise click.UsageError("--source is for a certificate: give the classes by --with.")
    return check_bytes(data, name, **reading)


def _audit_certificate(data: bytes, name: str, program: bytes | None, as_json: bool) -> int:
    from derive.audit.report import refusal_json
    from derive.auditor import Refusal, audit

    advance("auditing")
    try:
        result = audit(data, program)
    except Refusal as refusal:
        if as_json:
            console.result_json(refusal_json(refusal, name))
        else:
            console.fail(f"{name}: {refusal}")
        return refusal.status
    if as_json:
        console.result_json(result.json(name))
    else:
        console.results(result.lines())
    return 0


def _write_standalone(out: str) -> int:
    from derive.audit.standalone import standalone
    from tui.output import write

    write(standalone(), out)
    return 0
