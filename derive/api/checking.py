"""From text or a file to a report, in whichever language it is written."""

import re
from collections.abc import Sequence
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from derive.api.calculus import calculus_for
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source, read_bytes
from derive.support import limits
from derive.support.shadows import warn_of_shadow

if TYPE_CHECKING:
    from derive.algebra import Semiring

Paths: TypeAlias = str | PathLike[str] | Sequence[str | PathLike[str]] | None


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
    with_program: Paths = None,
) -> Report:
    """The report on a file of any kind: a program, a certificate, or what a person wrote."""
    options, programs = Options(system, semiring, strategy), _listed(with_program)
    if kind := written_kind(data, name):
        from derive.api.written import audit_source  # a check of a program has no use for it

        return audit_source(Source.from_bytes(data, name), kind == "tex", options, programs)
    if programs:
        raise DeriveError(f"--with is for a .drv file or a manuscript, and {name} is neither")
    if is_certificate(data, name):
        from derive.api.certificates import read_certificate  # nor for the auditor

        return read_certificate(data, name, system)
    return _check(Source.from_bytes(data, name), options)


def audit_file(
    path: str | PathLike[str],
    *,
    with_program: Paths = None,
    root: str | PathLike[str] | None = None,
    system: str | None = None,
    semiring: str | None = None,
    strategy: str | None = None,
) -> Report:
    """Judges a `.drv` file, or a manuscript: a LaTeX file, a folder or an archive."""
    from derive.api.written import audit_manuscript, audit_source

    warn_of_shadow()
    name, programs = fspath(path), _listed(with_program)
    options = Options(system, semiring, strategy)
    if root is not None or is_bundle(name):
        return audit_manuscript(name, options, programs, None if root is None else fspath(root))
    data = read_bytes(path, limits.FILE_BYTES)
    is_manuscript = written_kind(data, name) == "tex"
    return audit_source(Source.from_bytes(data, name), is_manuscript, options, programs)


def is_bundle(name: str) -> bool:
    """Whether it names a manuscript's folder or archive."""
    if name.lower().endswith((".coe", ".lam", ".java", ".json", ".drv")):
        return False
    from derive.written.tex.engine import folders  # a check of a program has no use for it

    return folders.is_bundle(name)


def _listed(paths: Paths) -> list[str]:
    if isinstance(paths, str | PathLike):
        return [fspath(paths)]
    return [fspath(path) for path in paths or ()]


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
