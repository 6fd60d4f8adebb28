from pathlib import Path
from typing import Any

import click

from derive.api.checking import audit_file, check_bytes, is_certificate, written_kind
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.support import limits
from derive.support.progress import advance
from export.statuses import audit_lines
from tui import console, options


@click.command("audit", short_help="Judge a certificate, a .drv file or a LaTeX manuscript.")
@click.argument("file", type=options.FILE, required=False)
@click.option(
    "--source",
    type=options.FILE,
    metavar="FILE",
    help="Also confirm that the certificate is about this program.",
)
@options.with_program
@click.option(
    "--root",
    type=options.FILE,
    metavar="FOLDER",
    help="Let a manuscript input any file inside this folder, such as ../macros.tex.",
)
@options.calculus
@options.as_json
@click.option("-v", "--verbose", is_flag=True, help="List every judgement, with its status.")
@click.option(
    "--standalone",
    type=options.FILE,
    metavar="OUT.py",
    help="Write the certificate auditor as one file that needs only Python.",
)
def command(
    file: str | None,
    source: str | None,
    root: str | None,
    with_program: Any,
    as_json: bool,
    verbose: bool,
    standalone: str | None,
    **calculus: str | None,
) -> int:
    """Judge every step in FILE by its rule, with code that the checker does not share.

    FILE is a .drv file, a LaTeX manuscript or a certificate. For a step that is wrong, the audit
    says which condition fails and what the rule does give. The exit status is 0 only if all is
    valid.

    \b
    Examples:
      derive audit homework.drv
      derive audit paper.tex --with classes.coe
      derive export promotion.coe -o promotion.json
      derive audit promotion.json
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
        if not source and (root or _is_bundle(file)):
            report = audit_file(file, with_program=with_program, root=root, budget=None, **calculus)
        else:
            data, name = options.read_argument(file, limits.CERTIFICATE_BYTES)
            program = options.read_argument(source, limits.FILE_BYTES)[0] if source else None
            report = _audit_written(data, name, source, {**calculus, "with_program": with_program})
    except DeriveError as error:
        if as_json:
            console.result_json(
                {
                    "file": file,
                    "ok": False,
                    "verdict": "incomplete",
                    "judgements": [],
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
    return 0 if report.ok else 1


def _is_bundle(file: str) -> bool:
    """A folder or an archive. Asking loads the TeX engine, so a known kind of file is not asked."""
    if file == "-" or Path(file).suffix in (".json", ".drv", ".rules"):
        return False
    from derive.written.tex.engine.folders import is_bundle

    return is_bundle(file)


def _audit_written(
    data: bytes, name: str, source: str | None, reading: dict[str, Any]
) -> Report | None:
    """None for a certificate."""
    if not written_kind(data, name):
        if name.lower().endswith((".coe", ".lam")) and not is_certificate(data, name):
            raise DeriveError(f"{name} is a program: `derive check` checks one")
        if any(reading.values()):
            raise click.UsageError("A certificate says its own system and classes.")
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
