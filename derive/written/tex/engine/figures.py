"""`\\derivation`, which inputs a figure that `derive build` has made."""

from derive.core.figure_index import INDEX, FigureCall, files_for
from derive.written.tex.engine.folders import Refused
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.tokens import Token, named, spelt


def _call(p: Interpreter, at: int) -> FigureCall:
    given, file = p.input.optional() or [], p.input.argument()
    parts = [p.tex.expanded(tokens, at, fully=False) for tokens in (given, file)]
    return FigureCall(*map(spelt, parts))


def record(p: Interpreter, at: int) -> None:
    """A call that we cannot spell is left for LaTeX's own run to ask for."""
    call = _call(p, at)
    if not (p.tex.unknown or p.page.doubt):
        p.state.figure_calls.append((call, at))


def _derivation(p: Interpreter, at: int) -> None:
    call = _call(p, at)
    if p.tex.unknown:
        p.report(at, f"we cannot tell which figure this is: {p.tex.unknown}")
        return
    try:
        paths = files_for(p.files.search(INDEX, ("",), ("",)).text, call)
    except Refused:
        paths = []
    if not paths:
        p.report(at, "this figure is not built", "run `derive build` on the manuscript")
    tokens: list[Token] = []
    for path in paths:
        tokens += (
            ("\\begingroup", at, None),
            *named("\\input", path, at),
            ("\\endgroup", at, None),
        )
    p.input.push(tokens)


COMMANDS: dict[str, Command] = {"\\derivation": _derivation}
