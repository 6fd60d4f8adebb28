import click

from derive import auditor
from derive.support.progress import advance
from tui import console, options


@click.command("audit", short_help="Check a certificate without the checker.")
@click.argument("certificate", type=options.FILE)
@click.option(
    "--source",
    type=options.FILE,
    metavar="FILE",
    help="Also confirm that the certificate is about this program.",
)
def command(certificate: str, source: str | None) -> int:
    """Check every node of CERTIFICATE against its rule, with code that the checker does not share.

    It prints the judgements that it confirmed and the rules that they use. If the audit fails, it
    names the node, the rule and the condition, and the exit status is 1.

    \b
    Examples:
      derive export promotion.coe -o promotion.json
      derive audit promotion.json
      derive audit promotion.json --source promotion.coe
    """
    if certificate == source == "-":
        raise click.UsageError("The certificate and the source cannot both be standard input.")
    data, name = options.read_argument(certificate, auditor.CERTIFICATE_BYTES)
    program = None if source is None else options.read_argument(source, auditor.SOURCE_BYTES)[0]
    advance("auditing")
    try:
        console.results(auditor.audit(data, program).lines())
    except auditor.Refusal as refusal:
        console.fail(f"{name}: {refusal}")
        return refusal.status
    return 0
