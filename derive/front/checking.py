"""From text or a file to a report, in whichever language it is written."""

import re
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from derive.coe.checker import check_source
from derive.coe.syntax.types import SYSTEMS as SYSTEMS
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.core.source import Source, read_bytes
from derive.front.certificates import read_certificate
from derive.support import limits
from derive.support.collector import collector_paused

if TYPE_CHECKING:
    from derive.algebra import Semiring


def check(
    text: str,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
    name: str = "<text>",
) -> Report:
    """Checks a `.coe` program, or a λ-term if `semiring` or `strategy` is given.

    A `name` that ends in `.coe` or `.lam` settles the language, and the other's options are then
    ignored. `system` overrides a program's own `system` line.
    """
    return _check(Source(text, name), system, semiring, strategy)


def check_file(
    path: str | PathLike[str],
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
) -> Report:
    """Checks the program or the λ-term in a file, or audits the certificate."""
    data = read_bytes(path, limits.CERTIFICATE_BYTES)
    return check_bytes(data, fspath(path), system=system, semiring=semiring, strategy=strategy)


def check_bytes(
    data: bytes,
    name: str,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
) -> Report:
    if is_certificate(data, name):
        return read_certificate(data, name, system)
    return _check(Source.from_bytes(data, name), system, semiring, strategy)


def is_certificate(data: bytes, name: str) -> bool:
    """No program begins as a JSON object does, since there are no strings."""
    return name.lower().endswith(".json") or re.match(rb'\s*\{\s*"', data) is not None


def _check(
    source: Source, system: str | None, semiring: "str | Semiring[Any] | None", strategy: str | None
) -> Report:
    name = source.name.lower()
    has_options = semiring is not None or strategy is not None
    with collector_paused():
        if name.endswith(".lam") or (has_options and not name.endswith(".coe")):
            return _check_term(source, semiring, strategy)
        return _check_program(source, system)


def _check_program(source: Source, system: str | None) -> Report:
    if system is not None and system not in SYSTEMS:
        raise DeriveError(f"there is no system `{system}`: choose from {', '.join(SYSTEMS)}")
    return check_source(source, system)


def _check_term(
    source: Source, semiring: "str | Semiring[Any] | None", strategy: str | None
) -> Report:
    from derive.lam import checker
    from derive.lam import grades as calculus

    chosen = calculus.Calculus(
        "linear" if semiring is None else semiring, "name" if strategy is None else strategy
    )
    return checker.check_source(source, chosen)
