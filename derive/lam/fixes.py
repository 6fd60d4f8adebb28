"""Fixes for λ-terms. A term is one derivation, so a trial checks all of it again."""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from derive.core.edits import Shift, edited
from derive.core.errors import Diagnostic, Edit, Fix, LimitError, Span
from derive.core.report import Report
from derive.core.source import Source
from derive.lam.diagnostics import EXPAND
from derive.lam.grades import Grading
from derive.lam.lexer import grade_of, tokenize
from derive.lam.type_checker import check_source
from derive.lam.types import Function

_CHECKED = 50_000  # characters, over all the trials of one check


def advised(report: Report, grading: Grading) -> Report:
    source, known = report.source, {(e.code, e.span.start) for e in report.errors}
    trials = _CHECKED // (len(source.text) + 500)

    def advise(error: Diagnostic) -> Diagnostic:
        nonlocal trials
        obstacle = ""
        for fix in _candidates(report, error) if trials else ():
            if not trials:
                return error
            trials -= 1
            shift = Shift(fix.edits)
            after = check_source(Source(edited(source.text, fix.edits)), grading).errors
            if error.code == "syntax":  # it hides all that comes after it
                after = tuple(e for e in after if e.code == "syntax")
                new = [e for e in after if shift.back(e.span.start) <= error.span.start]
            else:
                kept = known - {(error.code, error.span.start)}
                new = [e for e in after if (e.code, shift.back(e.span.start)) not in kept]
            if not new:
                return replace(error, fix=fix, help=fix.title)
            obstacle = obstacle or f"the obvious edit does not help: then {new[0].message}"
        return replace(error, notes=(*error.notes, obstacle), help="") if obstacle else error

    try:
        return replace(report, errors=tuple(map(advise, report.errors)))
    except LimitError:
        return report


def _candidates(report: Report, error: Diagnostic) -> Iterator[Fix]:
    source, span = report.source, error.span
    if found := re.fullmatch(r"did you mean `(.*)`\?", error.help):
        yield Fix(error.help, (Edit(span, found[1]),), safe=False)
    elif found := re.fullmatch(r"write .* in place of `(\w+)`", error.help):
        start = source.text.rfind(found[1], 0, span.start)
        yield Fix(error.help, (Edit(Span(start, start + len(found[1])), "\\"),))
    elif error.code == "usage" and (found := re.search(r"`-\{(.*)\}->`", error.help)):
        arrows = [grade_of(token) for token in tokenize(source) if token.type == "ARROW"]
        for text, place in sorted(arrows, key=lambda arrow: abs(arrow[1].start - span.start)):
            if text != found[1]:
                title = f"write {found[0]} in the parameter's type"
                yield Fix(title, (Edit(place, found[1]),), safe=False)
    elif error.help == EXPAND and report.main:
        *_, argument = (node for node in report.main.walk() if node.span == span)
        t, binders, names = argument.type, "", ""
        fresh = (x for n in range(len(source.text)) if (x := f"x{n or ''}") not in source[span])
        while isinstance(t, Function):
            x = next(fresh)
            binders, names, t = f"{binders}\\{x}:{t.parameter}. ", f"{names} {x}", t.result
            inner = source[span] if source[span].isidentifier() else f"({source[span]})"
            yield Fix(EXPAND, (Edit(span, f"({binders}{inner}{names})"),), safe=False)
