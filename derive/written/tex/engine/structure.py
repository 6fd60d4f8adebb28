"""A manuscript's structure: its files, packages, sections and environments."""

import re
from functools import partial

from derive.written.tex.engine import inferences, listings
from derive.written.tex.engine.files import Refused
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.macros import Macro, builtin
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.standard import PACKAGES
from derive.written.tex.engine.tokens import GROUP, Token, each, flat, named, options, spelt
from derive.written.tex.engine.typesetting import begin_figure, begin_formula, end_table
from derive.written.tex.engine.words import Location, Spacing

MOST_DEPTH = 30  # of files that input one another

# What `\newtheorem` declares is a theorem or a definition, unless it has such a title.
_CONCRETE = re.compile(
    r"\b(?:ex|ese[mr]|ej|aufg|übung|rem|not[ae]|obs|sol|ans|quest|prob|task|case|illu)"
    "|ex[ae]mpl|beisp",
    re.IGNORECASE,
)
_GENERAL = re.compile("theorem|lemma|proposition|corollary|definition|proof(?!tree)", re.IGNORECASE)
_MATH_COLUMNS = re.compile(r"(?:\||@\{\}|>\{\$[\\\w]*\}[lcr]<\{\$\})+")
_FILE_NAME = re.compile(r"[^\s{}\\%]*")


def _read(p: Interpreter, at: int, name: str, what: str, suffixes: tuple[str, ...]) -> None:
    input = p.input
    try:
        source = p.files.find(name.strip('"'), suffixes, input.readings[-1].source)
        if any(reading.source is source for reading in input.readings):
            raise Refused("is being read already: the files input each other in a circle")
        if len(input.readings) > MOST_DEPTH:
            raise Refused(f"is not read: files input each other more than {MOST_DEPTH} deep")
    except Refused as reason:
        p.files.note(at, f"the {what} `{name}` {reason}")
    else:
        input.enter(source, at)


def _input(p: Interpreter, at: int) -> None:
    input = p.input
    if input.skip_spaces() not in ("{", GROUP) and (raw := input.raw()):
        found = _FILE_NAME.match(*raw)
        name = found[0] if found else ""
        input.seek(raw[1] + len(name))
    else:
        name = p.tex.name()
    _read(p, at, name, "file", (".tex", ""))


def _import(p: Interpreter, at: int) -> None:
    p.input.accept("*")
    _read(p, at, f"{p.tex.name().rstrip('/')}/{p.tex.name()}", "file", (".tex", ""))


def _if_exists(p: Interpreter, at: int, inputs: bool) -> None:
    name, yes, no = p.tex.name(), p.input.argument(), p.input.argument()
    try:
        p.files.find(name, (".tex", ""), p.input.readings[-1].source)
    except Refused:
        p.input.push(no)
    else:
        p.input.push(yes + named("\\input", name, at) * inputs)


def _endinput(p: Interpreter, at: int) -> None:
    input = p.input
    kept = input.stack[input.fresh :]
    del input.stack[input.fresh :]
    input.seek(len(input.readings[-1].source.text))
    input.push(kept[::-1])


def _usepackage(p: Interpreter, at: int) -> None:
    p.options |= set(options(p.input.optional()))
    name, _, others = p.tex.name().partition(",")
    name = name.strip()
    if others:
        p.input.push(named("\\RequirePackage", others, at))
    if name and not p.tex.is_defined(f"\\ver@{name}.sty"):
        p.tex.define(f"\\ver@{name}.sty", Macro((), ()), is_global=True)
        for command, meaning in inferences.PACKAGE_MACROS.get(name, {}).items():
            p.tex.define(command, meaning)
        if name not in PACKAGES:
            _read(p, at, name, "package", (".sty",))


def _declare_option(p: Interpreter, at: int) -> None:
    name = "*" if p.input.accept("*") else p.tex.name()
    code = p.input.argument()
    p.input.push(code if name in p.options else [])


def _documentclass(p: Interpreter, at: int) -> None:
    p.input.optional()
    p.tex.define(f"\\ver@{p.tex.name()}.cls", Macro((), ()), is_global=True)
    p.preamble = len(p.page.row)


def _document(p: Interpreter, at: int) -> None:
    """Nothing that a preamble seems to print is printed, but for a tree that it saves."""
    page = p.page
    page.close()
    if p.preamble is not None:
        page.row[p.preamble :] = [word for word in page.row[p.preamble :] if word.bar]
        page.style, p.preamble = GroupState(), None
    p.page.space(Spacing.HARD)


def _section(p: Interpreter, at: int) -> None:
    page = p.page
    page.place = Location(page.place.section + 1, page.place.is_theorem, page.place.figures)
    p.input.push([("\\@heading", at, None)])


def _begin(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    p.page.open("environment", at, name)
    if name not in p.environments and _is_authors(p, name):
        p.input.push([(f"\\{name}", at, None)])
    elif start := p.environments.get(name) or _ENVIRONMENTS.get(name.rstrip("*")):
        start(p, at)
    elif p.tex.is_defined(f"\\{name}"):  # as `\begin{small}` is
        p.input.push([(f"\\{name}", at, None)])
    elif not p.page.style.in_formula:
        _theorem(p, at) if _GENERAL.search(name) else _block(p, at)


def _is_authors(p: Interpreter, name: str) -> bool:
    return f"\\end{name}" in p.tex.meanings and f"\\{name}" in p.tex.meanings


def _end(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    if name == "document":
        _endinput(p, at)
        return
    closing = named("\\end@", name, at)
    has_code = name not in p.environments and _is_authors(p, name)
    p.input.push([(f"\\end{name}", at, None), *closing] if has_code else closing)


def _close(p: Interpreter, at: int) -> None:
    name = spelt(p.input.argument())
    if frame := p.innermost(lambda frame: frame.kind == "environment" and frame.name == name):
        p.close(frame)


def _arguments(p: Interpreter, at: int, letters: str) -> None:
    builtin(letters, "").arguments(p.input, at)


def _block(p: Interpreter, at: int, letters: str = "") -> None:
    p.page.space(Spacing.HARD)
    p.page.frames[-1].then = partial(p.page.space, Spacing.HARD)
    _arguments(p, at, letters)


def _minipage(p: Interpreter, at: int, letters: str = "ooom") -> None:
    _block(p, at, letters)
    p.page.style = GroupState()


def _boxed(p: Interpreter, at: int) -> None:
    p.input.argument()
    p.page.style = p.styled("text", False)


def _float(p: Interpreter, at: int) -> None:
    p.page.space(Spacing.HARD)
    begin_figure(p, p.page.frames[-1])
    p.input.optional()


def _formula(p: Interpreter, at: int, letters: str = "", is_display: bool = True) -> None:
    begin_formula(p, p.page.frames[-1], is_display)
    _arguments(p, at, letters)


def _texts(tokens: list[Token]) -> str:
    return "".join(token[0] for token in flat(tokens)).replace(" ", "")


def _table(p: Interpreter, at: int, letters: str, is_math: bool) -> None:
    page = p.page
    if not is_math:
        columns = builtin(letters, "").arguments(p.input, at)[-1]
        is_math, letters = bool(_MATH_COLUMNS.fullmatch(_texts(columns))), ""
    style = p.styled("italic" if is_math else "text", is_math)
    page.style = GroupState(style.font, is_math, style.in_formula)
    page.box(page.frames[-1])
    page.frames[-1].then = partial(end_table, p)
    if letters == "o" and p.input.skip_spaces() == "[":
        given = p.input.optional() or []
        if spelt(given) not in ("t", "b", "c"):
            p.input.push([("[", at, None), *given, ("]", at, None)])
    else:
        _arguments(p, at, letters)


def _theorem(p: Interpreter, at: int) -> None:
    page, outer = p.page, p.page.place
    page.place = Location(outer.section, True)

    def end() -> None:
        page.place = Location(page.place.section, outer.is_theorem, outer.figures)
        page.space(Spacing.HARD)

    page.space(Spacing.HARD)
    page.frames[-1].then = end


def _new_theorem(p: Interpreter, at: int, fonts: int = 0) -> None:
    _, name, _, title, *_ = builtin("smomo" + "m" * fonts, "").arguments(p.input, at)
    p.environments[spelt(name)] = _kind(f"{spelt(name)} {spelt(p.tex.expanded(title, at))}")


def _kind(title: str) -> Command:
    return _block if _CONCRETE.search(title) and not _GENERAL.search(title) else _theorem


def _restatable(p: Interpreter, at: int) -> None:
    name = spelt(builtin("omm", "").arguments(p.input, at)[1])
    p.environments.get(name, _kind(name))(p, at)


def _declare_theorem(p: Interpreter, at: int) -> None:
    p.input.optional()
    name = p.tex.name()
    p.environments[name] = _kind(name)


def _comment(p: Interpreter, at: int, is_excluded: bool) -> None:
    name = p.tex.name()
    p.environments[name] = listings.comment if is_excluded else _block


def _expl(p: Interpreter, at: int) -> None:
    if raw := p.input.raw():
        end = raw[0].find("\\ExplSyntaxOff", raw[1])
        p.input.seek(len(raw[0]) if end < 0 else end)
        p.files.note(at, "what stands between `\\ExplSyntaxOn` and `\\ExplSyntaxOff` is not read")


def _half(p: Interpreter, at: int, command: str, name: str) -> None:
    p.input.push(named(command, name, at))


def _named(names: str, command: Command) -> dict[str, Command]:
    return dict.fromkeys(names.split(), command)


_ENVIRONMENTS: dict[str, Command] = {
    "document": _document,
    **_named(
        "equation align gather multline flalign eqnarray displaymath mathparpagebreakable",
        _formula,
    ),
    "mathpar": partial(_formula, letters="o"),
    **_named("dmath tikzcd", partial(_formula, letters="o")),
    "empheq": partial(_formula, letters="om"),
    **_named("alignat IEEEeqnarray", partial(_formula, letters="m")),
    "math": partial(_formula, is_display=False),
    **_named("array subarray alignedat", partial(_table, letters="om", is_math=True)),
    **_named(
        "aligned gathered split multlined lgathered matrix smallmatrix cases dcases",
        partial(_table, letters="o", is_math=True),
    ),
    **_named("tabular longtable", partial(_table, letters="om", is_math=False)),
    "tabularx": partial(_table, letters="mom", is_math=False),
    **_named("minipage varwidth subfigure", _minipage),
    **_named("drv@lines tikzpicture", partial(_minipage, letters="")),
    "adjustbox": _boxed,
    "restatable": _restatable,
    **_named("figure table wrapfigure sidewaysfigure", _float),
    **_named(
        "theorem lemma proposition corollary definition conjecture claim fact property proof "
        "thm lem prop cor defn IEEEproof",
        _theorem,
    ),
    "prooftree": inferences.prooftree,
    **_named("lstlisting minted Verbatim BVerbatim", listings.listing),
    "verbatim": partial(listings.listing, has_escapes=False),
    "alltt": listings.alltt,
    **_named("comment CCSXML", listings.comment),
    "filecontents": listings.file_contents,
}

COMMANDS: dict[str, Command] = {
    **each("input include subfile includestandalone", _input),
    **each("import subimport inputfrom subinputfrom", _import),
    "\\IfFileExists": partial(_if_exists, inputs=False),
    "\\InputIfFileExists": partial(_if_exists, inputs=True),
    "\\endinput": _endinput,
    **each("usepackage RequirePackage", _usepackage),
    "\\DeclareOption": _declare_option,
    "\\documentclass": _documentclass,
    **each("section chapter", _section),
    "\\begin": _begin,
    "\\end": _end,
    "\\end@": _close,
    "\\newtheorem": _new_theorem,
    "\\spnewtheorem": partial(_new_theorem, fonts=2),
    "\\declaretheorem": _declare_theorem,
    **each("excludecomment excludeversion", partial(_comment, is_excluded=True)),
    **each("includecomment includeversion", partial(_comment, is_excluded=False)),
    "\\ExplSyntaxOn": _expl,
    **{
        f"\\{name}": partial(_half, command="\\begin", name=name)
        for name in ("verbatim", "comment")
    },
    # The two ends of an environment, as other environments are made of them.
    **{
        f"\\{end}{name}": partial(_half, command=f"\\{end or 'begin'}", name=name)
        for name in ("array", "tabular", "prooftree", "mathpar", "equation", "align", "minipage")
        for end in ("", "end")
    },
}
