"""`derive fix`: makes rounds of fixes until none is left."""

import re

from msgspec import Struct

from derive.api.calculus import calculus_for
from derive.core.errors import DeriveError, Diagnostic
from derive.core.options import Options
from derive.core.report import Report
from derive.core.rounds import edits_of
from derive.core.saved import apply_edits
from derive.core.source import Source, encoding_of
from derive.support.progress import advance

_ROUNDS = 60  # each makes all the fixes that do not touch, so only deep nesting needs many
# A check fixes a program just to say how that ends, if it is small, and has few errors and rounds.
_SMALL, _FEW = 20_000, 20


class Fixed(Struct, frozen=True):
    """A file after its fixes. `left` is what a person must fix, in `source`."""

    data: bytes
    source: Source
    fixes: int
    left: tuple[Diagnostic, ...]
    warnings: tuple[Diagnostic, ...]
    is_cut_short: bool  # the rounds ran out, and `left` has only the errors to fix next


def fix_bytes(data: bytes, name: str, options: Options, most_rounds: int = _ROUNDS) -> Fixed:
    """The file with every safe fix made, in its own encoding."""
    calculus, fixes = calculus_for(name, options), 0
    if name.lower().endswith(".java"):
        _refuse_line_separators(data, name)
    for rounds in range(most_rounds + 1):
        advance("fixing", fixes)
        source = Source.from_bytes(data, name)
        errors = calculus.fixes(source, options)
        if not errors.fixed or rounds == most_rounds:
            break
        data = apply_edits(data, edits_of(errors.fixed), name)
        fixes += len({error.fix for error in errors.fixed})
    left = sorted(errors.fixed or errors.left, key=lambda error: error.span.start)
    return Fixed(data, source, fixes, tuple(left), errors.warnings, bool(errors.fixed))


def _refuse_line_separators(data: bytes, name: str) -> None:
    """They end a `//` comment as we read a text, and not as Java does."""
    if found := re.search(
        "//[^\r\n]*?([\x85\u2028\u2029])", data.decode(encoding_of(data)[1], "replace")
    ):
        raise DeriveError(
            f"a comment in {name} has the character U+{ord(found[1]):04X}, which ends a line here "
            "and does not in Java: remove it"
        )


def outlook(report: Report, options: Options) -> str:
    """What `derive fix` would do for a refused program, if anything."""
    source = report.source
    if report.audit or report.certificate:
        return ""
    if len(source.text) > _SMALL or len(report.errors) > _FEW:
        has_fix = any(error.fix and error.fix.safe for error in report.errors)
        return "makes such fixes, and lists what is left" if has_fix else ""
    try:
        fixed = fix_bytes(source.text.encode("utf-8", "replace"), source.name, options, _FEW)
    except DeriveError:
        return ""
    if not fixed.left:
        return "can fix this program"
    if fixed.fixes:
        return "can fix part of this program, and lists what is left"
    return "lists all its errors at once" if len(fixed.left) > len(report.errors) else ""
