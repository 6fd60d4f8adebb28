"""From text or a file to a report, in whichever language it is written."""

import re
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, Literal

from derive.api.calculus import calculus_for
from derive.api.certificates import read_certificate
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source, read_bytes
from derive.support import limits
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
    options = Options(system, semiring, strategy)
    if kind := written_kind(data, name):
        from derive.api.written import audit_source  # a check of a program has no use for it

        return audit_source(Source.from_bytes(data, name), kind == "tex", options, with_program)
    if with_program is not None:
        raise DeriveError(f"--with is for a .drv file or a manuscript, and {name} is neither")
    if is_certificate(data, name):
        return read_certificate(data, name, system)
    return _check(Source.from_bytes(data, name), options)


def audit_file(
    path: str | PathLike[str],
    *,
    with_program: str | PathLike[str] | None = None,
    system: str | None = None,
    semiring: str | None = None,
    strategy: str | None = None,
) -> Report:
    """Judges the derivations in a `.drv` file or a manuscript."""
    from derive.api.written import audit_source

    warn_of_shadow()
    data, name = read_bytes(path, limits.FILE_BYTES), fspath(path)
    program = None if with_program is None else fspath(with_program)
    options, kind = Options(system, semiring, strategy), written_kind(data, name)
    return audit_source(Source.from_bytes(data, name), kind == "tex", options, program)


def written_kind(data: bytes, name: str) -> Literal["drv", "tex"] | None:
    """By the file's name, and where that says nothing, by what no program has."""
    suffix = name.lower().rpartition(".")[2]
    if suffix in ("drv", "tex", "ltx", "latex"):
        return "drv" if suffix == "drv" else "tex"
    if suffix in ("coe", "lam", "java") or is_certificate(data, name):
        return None
    if re.search(rb"\\(?:documentclass|begin\{|vdash|begingroup)", data):
        return "tex"
    code = re.sub(rb"(?s)//[^\n]*|/\*.*?(?:\*/|\Z)", b"", data)
    return "drv" if re.search("⊢|⊩|(?<![|])[|]-".encode(), code) else None


def is_certificate(data: bytes, name: str) -> bool:
    """No program begins as a JSON object does, since there are no strings."""
    return name.lower().endswith(".json") or re.match(rb'\s*\{\s*"', data) is not None


def _check(source: Source, options: Options) -> Report:
    return calculus_for(source.name, options).check(source, options)
