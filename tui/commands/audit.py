import click

from derive.core.errors import DeriveError
from derive.support import limits
from derive.support.progress import advance
from tui import console, options


@click.command("audit", short_help="Check a certificate without the checker.")
@click.argument("certificate", type=options.FILE, required=False)
@click.option(
    "--source",
    type=options.FILE,
    metavar="FILE",
    help="Also confirm that the certificate is about this program.",
)
@options.as_json
@click.option(
    "--standalone",
    type=options.FILE,
    metavar="OUT.py",
    help="Write the certificate auditor as one file that needs only Python.",
)
def command(
    certificate: str | None, source: str | None, as_json: bool, standalone: str | None
) -> int:
    """Check every node of CERTIFICATE against its rule, with code that the checker does not share.

    It prints the judgements that it confirmed and the rules that they use. If the audit fails, it
    names the node, the rule and the condition, and the exit status is 1.

    \b
    Examples:
      derive export promotion.coe -o promotion.json
      derive audit promotion.json
      derive audit promotion.json --source promotion.coe
      derive audit --standalone auditor.py
    """
    if standalone is not None:
        if certificate or source or as_json:
            raise click.UsageError("--standalone takes no other argument: run the file it writes.")
        return _write_standalone(standalone)
    if certificate is None:
        raise click.UsageError("Missing argument 'CERTIFICATE'.")
    if certificate == source == "-":
        raise click.UsageError("The certificate and the source cannot both be standard input.")
    try:
        data, name = options.read_argument(certificate, limits.CERTIFICATE_BYTES)
        program = None if source is None else options.read_argument(source, limits.FILE_BYTES)[0]
    except DeriveError as error:
        if as_json:
            console.result_json(
                {
                    "file": certificate,
                    "ok": False,
                    "verdict": "incomplete",
                    "judgements": [],
                    "message": str(error),
                }
            )
        raise
    return _audit_certificate(data, name, program, as_json)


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
