"""The commands that read another file."""

import posixpath
import re
from functools import partial

from derive.core.source import Source
from derive.written.tex.engine.files import Missing
from derive.written.tex.engine.folders import Refused
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.standard import SYSTEM_FILES
from derive.written.tex.engine.state import Import
from derive.written.tex.engine.tokens import GROUP, each, named

MOST_DEPTH = 30  # of files that input one another

ADD_IT = "add the file, or put `% derive: skip` before this line"

_TEX = (".tex", "")
_INSTALLED = (".sty", ".cls", ".cfg", ".def", ".fd", ".tfm", ".clo", ".ldf", ".bst")
_GENERATED = (".aux", ".bbl", ".toc")
_DOCUMENT = re.compile(r"^[^%\n]*?\\begin\s*\{document\}", re.MULTILINE)
_CLASS = re.compile(r"^[^%\n]*?\\documentclass", re.MULTILINE)


def find(p: Interpreter, name: str, suffixes: tuple[str, ...], is_searched: bool = True) -> Source:
    """As LaTeX looks: among the imported folders, beside the main file, then on `\\input@path`."""
    imported = [entry.folder for entry in reversed(p.state.imports) if is_searched]
    path = re.findall(r"\{([^{}]*)\}", p.tex.get_text("\\input@path"))
    if p.tex.unknown:
        raise Refused(f"has a name that we cannot tell: {p.tex.unknown}")
    return p.files.search(name.replace('"', ""), suffixes, (*imported, "", *path))


def enter(p: Interpreter, at: int, source: Source) -> None:
    if any(reading.source is source for reading in p.input.readings):
        raise Refused("is being read already: the files input each other in a circle")
    if len(p.input.readings) > MOST_DEPTH:
        raise Refused(f"is not read: files input each other more than {MOST_DEPTH} deep")
    p.input.enter(source, at)
    p.input.readings[-1].doubt = p.page.doubt


def read(
    p: Interpreter, at: int, name: str, is_document: bool = False, is_searched: bool = True
) -> None:
    try:
        source = find(p, name, _TEX, is_searched)
        enter(p, at, source)
    except Refused as reason:
        if isinstance(reason, Missing) and name.endswith(_INSTALLED):
            p.state.missing.setdefault(name, at)  # it is a part of some package
        elif not (isinstance(reason, Missing) and name.removesuffix(".tex") in SYSTEM_FILES):
            p.report(at, f"the file `{name}` {reason}", ADD_IT)
        return
    if is_document and (found := _DOCUMENT.search(source.text)):
        p.input.seek(found.end())


def _input(p: Interpreter, at: int) -> None:
    input = p.input
    if input.skip_spaces() in ("{", GROUP):
        name = p.tex.name()
    else:
        name = ""
        while p.tex.upcoming()[0] not in "\\\0 {}$" and len(name) < 500:
            name += input.single()[0]
    if "standalone.sty" in p.tex.packages and _is_document(p, name):
        _within(p, at, Import(_current(p), is_document=True), name)
    else:
        read(p, at, name)


def _is_document(p: Interpreter, name: str) -> bool:
    try:
        return bool(_CLASS.search(find(p, name, _TEX).text))
    except Refused:
        return False


def _include(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    if not _is_left_out(p, at, name):
        read(p, at, name)


def _is_left_out(p: Interpreter, at: int, name: str) -> bool:
    included = p.state.included
    if included is None or name.removesuffix(".tex") in included:
        return False
    p.files.note(at, f"`\\includeonly` leaves out `{name}`, so it is not audited")
    return True


def _include_only(p: Interpreter, at: int) -> None:
    p.state.included = {name.strip().removesuffix(".tex") for name in p.tex.name().split(",")}


def _current(p: Interpreter) -> str:
    return p.state.imports[-1].folder if p.state.imports else ""


def _within(p: Interpreter, at: int, entry: Import, name: str, includes: bool = False) -> None:
    p.state.imports.append(entry)
    p.input.push([("\\end@import", at, None)])
    path = posixpath.join(entry.folder, name)
    if includes and _is_left_out(p, at, path):
        return
    read(p, at, path, entry.is_document, is_searched=False)


def _import(p: Interpreter, at: int, is_relative: bool, includes: bool = False) -> None:
    p.input.accept("*")
    folder, name = p.tex.name(), p.tex.name()
    folder = posixpath.join(_current(p) if is_relative else "", folder)
    _within(p, at, Import(folder), name, includes)


def _subfile(p: Interpreter, at: int) -> None:
    p.input.optional()
    folder, name = posixpath.split(posixpath.join(_current(p), p.tex.name()))
    _within(p, at, Import(folder, is_document=True), name)


def _end_import(p: Interpreter, at: int) -> None:
    del p.state.imports[-1:]


def _if_exists(p: Interpreter, at: int, inputs: bool) -> None:
    name, yes, no = p.tex.name(), p.input.argument(), p.input.argument()
    then = named("\\input", name, at) * inputs
    try:
        find(p, name, _TEX)
    except Refused as reason:
        if isinstance(reason, Missing) and not name.endswith((*_INSTALLED, *_GENERATED)):
            p.input.push(no)
        else:
            cause = f"we cannot tell whether TeX finds `{name}`"
            p.tex.branch(cause, [yes if isinstance(reason, Missing) else yes + then, no], at)
    else:
        p.input.push(yes + then)


def end_file(p: Interpreter, at: int, whole_line: bool = True) -> None:
    """`\\endinput`, which lets TeX finish the line."""
    input = p.input
    reading = input.readings[-1]
    text = reading.source.text
    if p.page.doubt and p.page.doubt is not reading.doubt:
        p.doubt_rest_of_file(f"{p.page.doubt}, and the file may end there")
        return
    kept = input.stack[input.fresh :]
    del input.stack[input.fresh :]
    start = input.stack[-1][1] if input.stack else reading.base + reading.position
    end = text.find("\n", max(0, at - reading.base)) if reading.base <= at < start else -1
    rest = (
        input.between(start, reading.base + end)
        if whole_line and reading.base + end > start
        else []
    )
    input.seek(len(text))
    input.push([*kept[::-1], *rest])


COMMANDS: dict[str, Command] = {
    **each("input @@input", _input),
    "\\include": _include,
    "\\includeonly": _include_only,
    **each("subfile subfileinclude includestandalone", _subfile),
    **each("import inputfrom", partial(_import, is_relative=False)),
    **each("subimport subinputfrom", partial(_import, is_relative=True)),
    "\\includefrom": partial(_import, is_relative=False, includes=True),
    "\\subincludefrom": partial(_import, is_relative=True, includes=True),
    "\\end@import": _end_import,
    "\\IfFileExists": partial(_if_exists, inputs=False),
    "\\InputIfFileExists": partial(_if_exists, inputs=True),
    "\\endinput": end_file,
}
