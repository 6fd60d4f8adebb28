"""Environments: the document, formulas, tables, floats and theorems."""

import re
from functools import partial

from derive.written.tex.engine import counters, headings, hooks, inputs, listings, stacks
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.macros import Macro, builtin, filled
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.state import EnvironmentKind
from derive.written.tex.engine.symbols import SYMBOLS
from derive.written.tex.engine.tokens import TexError, Token, each, flat, named, spelt
from derive.written.tex.engine.typesetting import (
    begin_figure,
    begin_formula,
    box_argument,
    end_table,
    keep_box,
)
from derive.written.tex.engine.words import TURNSTILES, Location, Row, Spacing, all_words

# What `\newtheorem` declares is a theorem or a definition, unless it has such a title.
_CONCRETE = re.compile(
    r"\b(?:ex|ese[mr]|ej|aufg|übung|rem|not[ae]|obs|sol|ans|quest|prob|task|case|illu)"
    "|ex[ae]mpl|beisp",
    re.IGNORECASE,
)
_GENERAL = re.compile("theorem|lemma|proposition|corollary|definition|proof(?!tree)", re.IGNORECASE)
_MATH_COLUMNS = re.compile(r"(?:\||@\{\}|>\{\$[\\\w]*\}[lcr]<\{\$\})+")
_LENGTHS = re.compile(
    r"\\[hm](?:space|skip)\*?(?:\{[^{}]*\}|[-\d. ]*[a-z]{2})|\\m?kern[-\d. ]*[a-z]{2}"
)
_INSERTED = re.compile(r"[@!<>]\{((?:[^{}]|\{[^{}]*\})*)\}")
_COMMAND = re.compile(r"\\(?:[a-zA-Z@]+|.)")


def _document(p: Interpreter, at: int) -> None:
    p.page.close()
    p.input.push([*hooks.take(p, hooks.AT_BEGIN[0], at), ("\\end@preamble", at, None)])


def _end_preamble(p: Interpreter, at: int) -> None:
    """A preamble prints nothing but its title, so only its judgements and reports are kept."""
    page, start = p.page, p.state.preamble
    if start is not None:
        formulas: list[Row] = [[]]
        for word in page.row[start:]:
            if word.font == "prose" and not word.must_report:
                formulas.append([])
            elif word.text[0] == "\\" and SYMBOLS.get(word.text) in TURNSTILES:
                page.forget([word])  # the argument of a command that defines a symbol
            else:
                formulas[-1].append(word)
        page.row[start:] = [word for row in formulas if _is_formal(row) for word in _apart(row)]
        page.style, p.state.preamble = GroupState(), None
    page.space(Spacing.HARD)
    p.input.push([token for name in hooks.AT_BEGIN for token in hooks.take(p, name, at)])


def _is_formal(row: Row) -> bool:
    return any(word.text in TURNSTILES or word.must_report for word in all_words(row))


def _apart(row: Row) -> Row:
    row[0].gap = Spacing.HARD
    return row


def _end_document(p: Interpreter, at: int) -> None:
    """It ends the manuscript, unless it is that of a part which is a document too."""
    input, imports = p.input, p.state.imports
    is_part = bool(imports) and imports[-1].is_document
    if not is_part and not p.page.doubt:
        if tokens := hooks.take(p, "enddocument", at):
            input.push([*tokens, *named("\\end", "document", at)])
            return
        for reading in input.readings[:-1]:
            reading.waiting, reading.fresh, reading.end = [], 0, 0
    inputs.end_file(p, at, whole_line=False)


def _begin(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    if p.tex.unknown:
        p.report(at, f"we cannot tell which environment this is: {p.tex.unknown}")
    if f"env/{name}/before" in p.state.hooks:
        p.input.push([*hooks.code(p, f"env/{name}/before", at), *named("\\begin@", name, at)])
    else:
        _open(p, at, name)


def _open(p: Interpreter, at: int, name: str) -> None:
    p.page.open("environment", at, name)
    if f"env/{name}/begin" in p.state.hooks:
        p.input.push([*hooks.code(p, f"env/{name}/begin", at), *named("\\start@", name, at)])
    else:
        _start(p, at, name)


def _start(p: Interpreter, at: int, name: str) -> None:
    if not p.page.frames:
        return
    is_excluded = p.tex.get_text(f"excluded@{name}") == "true"
    if p.tex.unknown:
        p.page.frames[-1].fault = TexError(p.tex.unknown)
        _block(p, at)
    elif is_excluded:
        listings.comment(p, at)
    elif _is_authors(p, name):
        p.input.push([(f"\\{name}", at, None)])
    elif kind := p.state.environments.get(name):
        _KINDS[kind](p, at)
    elif start := _ENVIRONMENTS.get(name.rstrip("*")):
        start(p, at)
    elif p.tex.is_modelled(f"\\{name}") and name != "appendix":  # as `\begin{small}` is
        p.input.push([(f"\\{name}", at, None)])
    elif not p.page.style.in_formula:
        _theorem(p, at) if _GENERAL.search(name) else _block(p, at)


def _is_authors(p: Interpreter, name: str) -> bool:
    return p.tex.is_authors(f"\\end{name}") and p.tex.is_authors(f"\\{name}")


def _end(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    if name == "document":
        _end_document(p, at)
        return
    tokens = hooks.code(p, f"env/{name}/end", at)
    tokens += [(f"\\end{name}", at, None)] if _is_authors(p, name) else []
    p.input.push([*tokens, *named("\\end@", name, at), *hooks.code(p, f"env/{name}/after", at)])


def _close(p: Interpreter, at: int) -> None:
    name = spelt(p.input.argument())
    if frame := p.innermost(lambda frame: frame.kind == "environment" and frame.name == name):
        p.close(frame)


def _arguments(p: Interpreter, at: int, letters: str) -> None:
    for tokens in builtin(letters, "").arguments(p.input, at):
        p.tex.drop(tokens, at)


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
    headings.begin_float(p, p.page.frames[-1])
    p.input.optional()


def _formula(p: Interpreter, at: int, letters: str = "", is_display: bool = True) -> None:
    begin_formula(p, p.page.frames[-1], is_display)
    _arguments(p, at, letters)


def _texts(tokens: list[Token]) -> str:
    return "".join(token[0] for token in flat(tokens)).replace(" ", "")


def _check_columns(p: Interpreter, at: int, columns: list[Token]) -> None:
    """We do not print what a table's preamble puts between its cells, such as `@{:}`."""
    own = [p.tex.get(f"column@{letter}") for letter in set(_texts(columns)) if letter.isalpha()]
    columns = [*columns, *(token for body in own for token in filled(body or (), [], at))]
    inserted = "".join(_INSERTED.findall(_LENGTHS.sub("", _texts(columns))))
    commands = _COMMAND.findall(" ".join(token[0] for token in flat(columns)))
    is_printed = _COMMAND.sub("", inserted).strip("${}~\\") or any(
        name in inserted and (name in SYMBOLS or _prints_symbol(p, name)) for name in commands
    )
    if is_printed:
        p.page.frames[-1].fault = TexError(
            "the preamble of its table puts text between the cells, which we do not read",
            "write that text in the cells",
        )
    p.tex.drop(columns, at)


def _prints_symbol(p: Interpreter, name: str) -> bool:
    meaning = p.tex.meanings.get(name)
    body = meaning.body if isinstance(meaning, Macro) and p.tex.is_authors(name) else ()
    return any(part in SYMBOLS or part in (":", "=", ",") for part in body)


def _column_type(p: Interpreter, at: int) -> None:
    letter, _, columns = builtin("mom", "").arguments(p.input, at)
    p.tex.set(f"column@{spelt(letter)}", columns)


def _table(p: Interpreter, at: int, letters: str, is_math: bool) -> None:
    page = p.page
    if letters.endswith("m"):
        columns = builtin(letters, "").arguments(p.input, at)[-1]
        is_math, letters = is_math or bool(_MATH_COLUMNS.fullmatch(_texts(columns))), ""
        _check_columns(p, at, columns)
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
    _, name, shared, title, *_ = builtin("smomo" + "m" * fonts, "").arguments(p.input, at)
    counters.give_up(p.tex, spelt(shared))
    p.state.environments[spelt(name)] = _kind(f"{spelt(name)} {spelt(p.tex.expanded(title, at))}")


def _kind(title: str) -> EnvironmentKind:
    return "block" if _CONCRETE.search(title) and not _GENERAL.search(title) else "theorem"


def _restatable(p: Interpreter, at: int) -> None:
    name = spelt(builtin("omm", "").arguments(p.input, at)[1])
    _KINDS[p.state.environments.get(name, _kind(name))](p, at)


def _declare_theorem(p: Interpreter, at: int) -> None:
    p.input.optional()
    name = p.tex.name()
    p.state.environments[name] = _kind(name)


def _comment(p: Interpreter, at: int, is_excluded: bool) -> None:
    name = p.tex.name()
    p.tex.set(f"excluded@{name}", "true" if is_excluded else "false")
    if name == "comment":
        p.state.environments[name] = "block"


def _half(p: Interpreter, at: int, command: str, name: str) -> None:
    p.input.push(named(command, name, at))


def _named(names: str, command: Command) -> dict[str, Command]:
    return dict.fromkeys(names.split(), command)


_KINDS: dict[EnvironmentKind, Command] = {
    "block": _block,
    "theorem": _theorem,
    "listing": listings.listing,
}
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
    "lrbox": lambda p, at: keep_box(p, p.page.frames[-1], box_argument(p, at)),
    "restatable": _restatable,
    **_named("figure table wrapfigure sidewaysfigure", _float),
    **_named(
        "theorem lemma proposition corollary definition conjecture claim fact property proof "
        "thm lem prop cor defn IEEEproof",
        _theorem,
    ),
    "prooftree": stacks.prooftree,
    **_named("lstlisting Verbatim BVerbatim", listings.listing),
    "minted": partial(listings.listing, has_language=True),
    "verbatim": listings.verbatim_text,
    "alltt": listings.alltt,
    **_named("comment CCSXML", listings.comment),
    "filecontents": listings.file_contents,
}

COMMANDS: dict[str, Command] = {
    "\\begin": _begin,
    "\\begin@": lambda p, at: _open(p, at, spelt(p.input.argument())),
    "\\start@": lambda p, at: _start(p, at, spelt(p.input.argument())),
    "\\end": _end,
    "\\end@": _close,
    "\\end@preamble": _end_preamble,
    "\\newcolumntype": _column_type,
    "\\newtheorem": _new_theorem,
    "\\spnewtheorem": partial(_new_theorem, fonts=2),
    "\\declaretheorem": _declare_theorem,
    **each("excludecomment excludeversion", partial(_comment, is_excluded=True)),
    **each("includecomment includeversion", partial(_comment, is_excluded=False)),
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
