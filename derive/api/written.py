"""Audits a `.drv` file or a manuscript, with every calculus's readers."""

import re
from pathlib import Path

from msgspec.structs import replace

from derive.api.calculus import CALCULI, SYSTEMS
from derive.core.errors import DeriveError, Span
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source, read_bytes
from derive.support import limits
from derive.support.progress import advance
from derive.written import drv
from derive.written.document import Document, Note, Setting
from derive.written.logic import Effort
from derive.written.pipeline import audit

_CHOICES = {
    "system": (*SYSTEMS, "lambda"),
    "semiring": ("linear", "nat"),
    "strategy": ("name", "value"),
}


def audit_source(
    source: Source, is_manuscript: bool, options: Options, with_program: str | None
) -> Report:
    chosen = {what: getattr(options, what) for what in _CHOICES if getattr(options, what)}
    for what, name in chosen.items():
        if name not in _CHOICES[what]:
            raise DeriveError(f"{_no_such(what, name)}, for what a person wrote")
    if with_program is not None:
        data = read_bytes(with_program, limits.FILE_BYTES)
        chosen["program"] = Source.from_bytes(data, with_program)
    advance("reading")
    document = _manuscript(source) if is_manuscript else drv.read(source)
    settings = dict.fromkeys(item.setting for item in document.items)
    settled = {s: _settled(replace(s, **chosen), document) for s in settings}
    effort = Effort(sum(len(file.text) for file in (source, *document.files)))
    readers = [r for calculus in CALCULI for r in calculus.readers(is_manuscript, effort)]
    return audit(document, readers, settled.__getitem__)


def _manuscript(source: Source) -> Document:
    from derive.written.tex import read

    path = Path(source.name)
    return read(source, None if source.name.startswith("<") else path.parent)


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
