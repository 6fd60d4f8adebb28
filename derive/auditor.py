"""Checks a certificate of `derive`, sharing no code with the checker that wrote it.

    python auditor.py CERTIFICATE [--source PROGRAM]

The work is done in `derive.audit`, so a copy of this file runs wherever `derive` is installed.
`derive audit --standalone OUT.py` writes all of it as one file that needs only Python.
"""

from derive.audit import kernel
from derive.audit.command import IN_ASCII, main, read_file
from derive.audit.kernel import PRIMITIVES, RES
from derive.audit.refusal import (
    ACCENTS,
    CERTIFICATE_BYTES,
    JSON_ITEMS,
    JSON_OBJECTS,
    LIST_LENGTH,
    NAME_LENGTH,
    PARSER_DEPTH,
    REDUCTION_WORK,
    SOURCE_BYTES,
    SOURCE_TOKENS,
    TERM_SIZE,
    Refusal,
)
from derive.audit.report import OURS, Audit
from derive.audit.schema import LAMBDA_SYSTEMS, VERSION, Certificate, read_json
from derive.audit.source import confirm_source, decode
from derive.audit.spelling import KEYWORDS, MODIFIERS, normalise
from derive.audit.verdict import audit

SYSTEMS = tuple(kernel.SYSTEMS)
# Each rule, and the kinds of term that it types.
SUBJECTS = {
    name: " ".join(kind for kind in row.kinds if kind != "method")
    for name, row in (kernel.OBJECT_RULES | kernel.LAMBDA_RULES).items()
}

__all__ = [
    "ACCENTS", "CERTIFICATE_BYTES", "IN_ASCII", "JSON_ITEMS", "JSON_OBJECTS", "KEYWORDS",
    "LAMBDA_SYSTEMS", "LIST_LENGTH", "MODIFIERS", "NAME_LENGTH", "OURS", "PARSER_DEPTH",
    "PRIMITIVES", "REDUCTION_WORK", "RES", "SOURCE_BYTES", "SOURCE_TOKENS", "SUBJECTS", "SYSTEMS",
    "TERM_SIZE", "VERSION", "Audit", "Certificate", "Refusal", "audit", "confirm_source", "decode",
    "main", "normalise", "read_file", "read_json",
]  # fmt: skip

if __name__ == "__main__":
    main()
