"""Audits a `.drv` file or a manuscript, with every calculus's readers."""

import re
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from derive.api.calculus import CALCULI, SYSTEMS
from derive.core.errors import DeriveError, Span
from derive.core.options import Options
from derive.core.report import Report
from derive.core.rules import RulesInForce, StatedRule
from derive.core.source import Source, read_bytes
from derive.support import limits
from derive.support.progress import advance
from derive.written import drv
from derive.written.document import Document, Note, Setting
from derive.written.findings import Wording
from derive.written.logic import Effort
from derive.written.outcomes import Outcome
from derive.written.pipeline import CheckedRules, audit
from derive.written.reader import AnyReader

_CHOICES = {
    "system": (*SYSTEMS, "lambda"),
    "semiring": ("linear", "nat"),
    "strategy": ("name", "value"),
}


def audit_source(
    source: Source,
    is_manuscript: bool,
    options: Options,
    with_programs: Sequence[str] = (),
) -> Report:
    """The files that a manuscript inputs are looked for beside it."""
    advance("reading")
    if is_manuscript:
        from derive.written.tex import read  # a .drv file has no use for the TeX engine

        document = read(source, None if source.name.startswith("<") else Path(source.name).parent)
    else:
        document = drv.read(source)
    return _audit(document, options, with_programs)[0]


def audit_manuscript(
    path: str,
    options: Options,
    with_programs: Sequence[str] = (),
    root: str | None = None,
) -> Report:
    """`path` is a LaTeX file, a folder or an archive. No file outside `root` is input."""
    from derive.written.tex import read
    from derive.written.tex.engine.folders import open_manuscript

    advance("reading")
    return _audit(read(*open_manuscript(path, root)), options, with_programs)[0]


def judge_drv(
    source: Source, options: Options
) -> tuple[Report, list[tuple[Wording[Any, Any], Outcome[Any, Any]]]]:
    """The audit of a `.drv` file, and how each of its derivations was judged."""
    report, readers = _audit(drv.read(source), options, ())
    outcomes = {d: outcome for reader in readers for d, outcome in reader.outcomes.items()}
    assert report.audit
    return report, [outcomes[derivation] for derivation in report.audit.derivations]


def _audit(
    document: Document, options: Options, with_programs: Sequence[str]
) -> tuple[Report, list[AnyReader]]:
    chosen = {what: getattr(options, what) for what in _CHOICES if getattr(options, what)}
    for what, name in chosen.items():
        if name not in _CHOICES[what]:
            raise DeriveError(f"{_no_such(what, name)}, for what a person wrote")
    programs = tuple(
        Source.from_bytes(read_bytes(path, limits.FILE_BYTES), path) for path in with_programs
    )

    if options.rules:
        from derive.api.rules import in_force

        chosen["rules"] = in_force(options.rules)

    def audit_stated(stated: Sequence[StatedRule]) -> CheckedRules:
        from derive.api.rules import audit_rules  # most files state none, and need no interpreter

        return audit_rules(stated, options.budget)

    as_program = cache(partial(_as_program, document))
    rules_in = cache(partial(_rules_in, document))

    @cache
    def settle(setting: Setting) -> Setting:
        own = tuple(map(as_program, setting.programs + programs))
        rules = rules_in(setting.rule_file) if setting.rule_file else None
        return _settled(replace(replace(setting, programs=own, rules=rules), **chosen), document)

    effort = Effort(sum(len(file.text) for file in (document.source, *document.files)))
    readers = [r for calculus in CALCULI for r in calculus.readers(document.is_manuscript, effort)]
    return audit(document, readers, settle, audit_stated), readers


def _as_program(document: Document, source: Source) -> Source:
    """A certificate's classes are those of the program that it is about."""
    if not source.name.lower().endswith(".json"):
        return source
    from derive.api.certificates import read_certificate

    try:
        return read_certificate(source.text.encode(), source.name, None).source
    except DeriveError as error:
        document.faults.append(Note(source, Span(0, 0), str(error)))
        return source


def _rules_in(document: Document, source: Source) -> RulesInForce | None:
    from derive.api.rules import in_force, rules_from

    try:
        return in_force(rules_from(source))
    except DeriveError as error:
        document.faults.append(Note(source, Span(0, 0), str(error)))
        return None


def _settled(setting: Setting, document: Document) -> Setting:
    """Without what names nothing: that is a fault of the file."""
    for what, choices in _CHOICES.items():
        name = getattr(setting, what)
        if name is not None and name not in choices:
            source = document.source
            found = re.search(rf"{what}\s+{re.escape(name)}", source.text)
            span = Span(*found.span()) if found else Span(0, 0)
            document.faults.append(Note(source, span, _no_such(what, name)))
            setting = replace(setting, **{what: None})
    return setting


def _no_such(what: str, name: object) -> str:
    return f"there is no {what} `{name}`: choose from {', '.join(_CHOICES[what])}"
