"""From text or a file to a report, in whichever language it is written."""

import re
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source, read_bytes
from derive.front.calculus import calculus_for
from derive.front.certificates import read_certificate
from derive.support import limits
from derive.support.collector import collector_paused
from derive.support.shadows import warn_of_shadow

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
    warn_of_shadow()
    return _check(Source(text, name), Options(system, semiring, strategy))


def check_file(
    path: str | PathLike[str],
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
) -> Report:
    """Checks the program or the λ-term in a file, or audits the certificate."""
    warn_of_shadow()
    data = read_bytes(path, limits.CERTIFICATE_BYTES)
    return check_bytes(data, fspath(path), system=system, semiring=semiring, strategy=strategy)


def check_bytes(
    data: bytes,
    name: str,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
    with_program: str | None = None,
) -> Report:
    if is_certificate(data, name):
        return read_certificate(data, name, system)
    return _check(Source.from_bytes(data, name), Options(system, semiring, strategy))


def is_certificate(data: bytes, name: str) -> bool:
    """No program begins as a JSON object does, since there are no strings."""
    return name.lower().endswith(".json") or re.match(rb'\s*\{\s*"', data) is not None


def _check(source: Source, options: Options) -> Report:
    with collector_paused():
        return calculus_for(source.name, options).check(source, options)
