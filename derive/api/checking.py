"""From text or a file to a report, in whichever language it is written.

The code for each kind of input is imported only once that kind is chosen.
"""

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

PathName: TypeAlias = str | PathLike[str]
Paths: TypeAlias = PathName | Sequence[PathName] | None


def check(
    text: str,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
    rules: PathName | None = None,
    name: str = "<text>",
) -> Report:
    """Checks a `.coe` program, or a λ-term if `semiring` or `strategy` is given.

    A `name` that ends in `.coe` or `.lam` settles the language, and the other's options are then
    ignored. `system` overrides a program's own `system` line, and `rules` names a `.rules` file.
    """
    warn_of_shadow()
    return _check(Source(text, name), _options(system, semiring, strategy, rules))


def check_file(
    path: PathName,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
    rules: PathName | None = None,
) -> Report:
    """Checks the program or the λ-term in a file, or audits the certificate."""
    warn_of_shadow()
    data = read_bytes(path, limits.CERTIFICATE_BYTES)
    return check_bytes(
        data, fspath(path), system=system, semiring=semiring, strategy=strategy, rules=rules
    )


def check_bytes(
    data: bytes,
    name: str,
    *,
    system: str | None = None,
    semiring: "str | Semiring[Any] | None" = None,
    strategy: str | None = None,
    rules: PathName | None = None,
    with_program: Paths = None,
    budget: int | None = None,
) -> Report:
    """The report on a file of any kind: a program, a certificate, or what a person wrote."""
    options, programs = _options(system, semiring, strategy, rules, budget), _listed(with_program)
    if is_rule_file(name) or written_kind(data, name):
        return _audit(data, name, options, programs)
    if programs:
        raise DeriveError(f"--with is for a .drv file or a manuscript, and {name} is neither")
    if is_certificate(data, name):
        from derive.api.certificates import read_certificate

        if rules is not None:
            raise DeriveError(f"{name} is a certificate, and those are for the original rules only")
        return read_certificate(data, name, system)
    return _check(Source.from_bytes(data, name), options)


def audit_file(
    path: PathName,
    *,
    with_program: Paths = None,
    budget: int | None = None,
    root: PathName | None = None,
    system: str | None = None,
    semiring: str | None = None,
    strategy: str | None = None,
    rules: PathName | None = None,
) -> Report:
    """Audits a `.drv` file, a `.rules` file, or a manuscript as a file, folder or archive."""
    warn_of_shadow()
    name, programs = fspath(path), _listed(with_program)
    options = _options(system, semiring, strategy, rules, budget)
    if root is not None or is_bundle(name):
        from derive.api.written import audit_manuscript

        return audit_manuscript(name, options, programs, None if root is None else fspath(root))
    return _audit(read_bytes(path, limits.FILE_BYTES), name, options, programs)


def is_rule_file(name: str) -> bool:
    return name.lower().endswith(".rules")


def is_bundle(name: str) -> bool:
    """Whether it names a manuscript's folder or archive."""
    if name.lower().endswith((".coe", ".lam", ".java", ".json", ".drv", ".rules")):
        return False
    from derive.written.tex.engine import folders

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


def _options(
    system: str | None,
    semiring: "str | Semiring[Any] | None",
    strategy: str | None,
    rules: PathName | None,
    budget: int | None = None,
) -> Options:
    if rules is None:
        return Options(system, semiring, strategy, None, budget)
    from derive.api.rules import load_rules

    return Options(system, semiring, strategy, load_rules(rules), budget)


def _check(source: Source, options: Options) -> Report:
    calculus = calculus_for(source.name, options)
    if options.rules and options.rules.system not in calculus.books:
        raise DeriveError(f"{options.rules.origin} has no rules for the language of {source.name}")
    return calculus.check(source, options)


def _audit(data: bytes, name: str, options: Options, programs: list[str]) -> Report:
    source = Source.from_bytes(data, name)
    if is_rule_file(name):
        from derive.api.rules import audit_rule_file

        return audit_rule_file(source, options.budget, options.system)
    from derive.api.written import audit_source

    return audit_source(source, written_kind(data, name) == "tex", options, programs)
