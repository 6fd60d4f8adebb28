"""The auditor's own command line, which needs nothing but Python."""

import argparse
import json
import sys

from derive.audit.refusal import CERTIFICATE_BYTES, SOURCE_BYTES, Refusal
from derive.audit.report import refusal_json
from derive.audit.verdict import audit

IN_ASCII = str.maketrans(
    {"⊢": "|-", "∅": "{}", "→": "->", "≼": "<=", "…": "...", "μ": "mu"}
    | dict(zip("ℓσλω×", "ls\\w*", strict=True))
)


def read_file(path: str, most: int) -> bytes:
    try:
        with open(0 if path == "-" else path, "rb") as file:  # noqa: PTH123
            return file.read(most + 1)
    except OSError as error:
        raise Refusal(f"cannot read {path!r}: {error.strerror}", 2) from None


def main() -> None:
    parser = argparse.ArgumentParser(description="Check a certificate of derive.")
    parser.add_argument("certificate")
    parser.add_argument("--source", metavar="FILE", help="the program that it must be about")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    args = parser.parse_args()
    if args.certificate == args.source == "-":
        parser.error("the certificate and the source cannot both be standard input")
    stream, status = sys.stdout, 0
    try:
        source = None if args.source is None else read_file(args.source, SOURCE_BYTES)
        result = audit(read_file(args.certificate, CERTIFICATE_BYTES), source)
        text = json.dumps(result.json(args.certificate)) if args.json else "\n".join(result.lines())
    except Refusal as refusal:
        stream, status, text = sys.stderr, refusal.status, f"error: {refusal}"
        if args.json:
            stream, text = sys.stdout, json.dumps(refusal_json(refusal, args.certificate))
    if stream:  # which is None if it was closed
        text = text if stream.encoding.lower().startswith("utf") else text.translate(IN_ASCII)
        try:
            with open(stream.fileno(), "wb", closefd=False) as out:
                out.write(f"{text}\n".encode(stream.encoding, "backslashreplace"))
        except BrokenPipeError:
            pass
        except OSError as error:
            parser.exit(2, f"error: cannot write the output: {error.strerror}\n")
    sys.exit(status)
