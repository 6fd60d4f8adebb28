"""The class and the packages, with their options."""

import re

from derive.written.tex.engine import hooks, inferences, inputs
from derive.written.tex.engine.expander import one_of, opaque
from derive.written.tex.engine.files import Missing
from derive.written.tex.engine.folders import Refused
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.macros import Macro
from derive.written.tex.engine.standard import PACKAGES
from derive.written.tex.engine.state import Package
from derive.written.tex.engine.tokens import LITERAL, Token, each, group, named, spelt

_OUR_MACHINERY = "\n% === package"  # in derive.sty: what follows it is modelled by `\derivation`
_TURNSTILE = re.compile(r"\\n?[vV]dash|[⊢⊩⊬]")
_DEFINES = re.compile(
    r"\\(?:cs_\w+:\w+|[a-z]+_g?(?:set|new|put)\w*:\w+|[A-Za-z]*(?:[cC]ommand|def|let)|\w+Environment)"
    r"\*?\s*\{?\s*\\?([A-Za-z@]+)(?![\w:])"
)


def _names(p: Interpreter, tokens: list[Token] | None, at: int) -> list[str]:
    text = spelt(p.tex.expanded(tokens or [], at))
    return [name for name in text.replace(" ", "").split(",") if name]


def _documentclass(p: Interpreter, at: int) -> None:
    given = p.state.options[""] = _names(p, p.input.optional(), at)
    name = p.tex.name()
    p.input.optional()
    if p.state.preamble is None:
        p.state.preamble, p.state.has_class = len(p.page.row), True
    if name == "subfiles" and given:  # it has the preamble of the file that its option names
        p.report(at, f"this is a part of `{given[0]}`, whose macros it uses", "audit that file")
    _survey_class(p, name)
    p.tex.packages.add(f"{name}.cls")
    p.tex.define(f"\\ver@{name}.cls", Macro((), ()), is_global=True)


def _survey_class(p: Interpreter, name: str) -> None:
    """We do not run a class, but one that lies beside the manuscript tells which names it takes."""
    try:
        text = inputs.find(p, name, (".cls",)).text
    except Refused:
        return
    is_formal = _TURNSTILE.search(text) is not None
    p.tex.of_class |= {f"\\{own}": is_formal for own in _DEFINES.findall(text)}


def _usepackage(p: Interpreter, at: int) -> None:
    given = _names(p, p.input.optional(), at)
    names = [name.strip() for name in p.tex.name().split(",") if name.strip()]
    if p.input.peek()[0] == "[":
        p.input.optional()  # the oldest version that will do
    for name in names:
        p.state.options.setdefault(name, []).extend(given)
        if given and (cause := p.tex.unknown or str(p.page.doubt or "")):
            p.state.options[name].append(LITERAL + cause)
    p.input.push([token for name in names for token in named("\\load@package", name, at)])


def _load(p: Interpreter, at: int) -> None:
    name, tex = p.tex.name(), p.tex
    if isinstance(tex.meanings.get(f"\\ver@{name}.sty"), Macro):
        return
    tex.define(f"\\ver@{name}.sty", Macro((), ()), is_global=True)
    inferences.load(p, name)
    if name in PACKAGES:
        tex.packages.add(f"{name}.sty")
        return
    try:
        source = inputs.find(p, name, (".sty",))
        p.input.push([("\\end@package", at, None)])
        p.state.packages.append(Package(name, p.state.options.get(name, [])))
        inputs.enter(p, at, source)
    except Missing:
        tex.packages.add(f"{name}.sty")
        p.state.missing.setdefault(name, at)
    except Refused as reason:
        p.report(at, f"the package `{name}` {reason}")
    else:
        if name == "derive" and _OUR_MACHINERY in source.text:
            p.input.readings[-1].end = source.text.index(_OUR_MACHINERY)


def _end_package(p: Interpreter, at: int) -> None:
    tokens = hooks.take(p, "endpackage", at)
    if tokens:
        p.input.push([*tokens, ("\\end@package", at, None)])
    else:
        del p.state.packages[-1:]


def note_missing(p: Interpreter) -> None:
    names = [f"`{name}`" for name in p.state.missing if name != "derive"]
    if names:
        listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
        which = f"package {listed} is" if len(names) == 1 else f"packages {listed} are"
        at = next(at for name, at in p.state.missing.items() if name != "derive")
        p.files.note(at, f"the {which} not beside the manuscript, and not read")


def _pass_options(p: Interpreter, at: int) -> None:
    given, names = _names(p, p.input.argument(), at), p.tex.name().split(",")
    cause = p.tex.unknown or str(p.page.doubt or "")
    for name in names:
        p.state.options.setdefault(name.strip(), []).extend(given + [LITERAL + cause] * bool(cause))


def _package(p: Interpreter) -> Package:
    return p.state.packages[-1] if p.state.packages else Package("", [])


def _declare_option(p: Interpreter, at: int) -> None:
    name = "*" if p.input.accept("*") else p.tex.name()
    _package(p).declared[name] = p.input.argument()


def _code(package: Package, name: str, at: int) -> list[Token]:
    current = [("\\def", at, None), ("\\CurrentOption", at, None), group([(name, at, None)], at)]
    return current + package.declared.get(name, package.declared.get("*", []))


def _execute_options(p: Interpreter, at: int) -> None:
    package = _package(p)
    names = [name for name in _names(p, p.input.argument(), at) if name in package.declared]
    p.input.push([token for name in names for token in _code(package, name, at)])


def _process_options(p: Interpreter, at: int) -> None:
    """In the order of their declarations, or with a star in the order in which they are given."""
    package = _package(p)
    own = [name for name in package.given if not name.startswith(LITERAL)]
    given = [name for name in p.state.options.get("", ()) if name in package.declared] + own
    if not p.input.accept("*"):
        declared = [name for name in package.declared if name in given]
        given = declared + [name for name in own if name not in declared]
    parts = [_code(package, name, at) for name in given]
    causes = [name.removeprefix(LITERAL) for name in package.given if name not in own]
    if causes:
        for part in reversed(parts):
            p.tex.branch(causes[0], [part, []], at)
    else:
        p.input.push([token for part in parts for token in part])


def _expl(p: Interpreter, at: int) -> None:
    """expl3 is another language. Whatever its code defines is unknown."""
    cause = "it is defined in expl3 code, which we do not read"
    raw = p.input.raw()
    if not raw:
        return
    end = raw[0].find("\\ExplSyntaxOff", raw[1])
    end = len(raw[0]) if end < 0 else end
    base = p.input.readings[-1].base
    is_formal = p.tex.may_print_judgement(p.input.between(base + raw[1], base + end))
    p.input.seek(end)
    for name in _DEFINES.findall(raw[0], raw[1], end):
        unknown = opaque(f"`\\{name}`: {cause}", is_formal)
        p.tex.define(f"\\{name}", one_of(cause, [unknown]), is_global=True)
    if is_formal and not p.state.in_preamble:
        p.report(at, "we do not read expl3 code, and this has a turnstile")


COMMANDS: dict[str, Command] = {
    **each("documentclass documentstyle", _documentclass),
    **each("usepackage RequirePackage", _usepackage),
    "\\load@package": _load,
    "\\end@package": _end_package,
    "\\PassOptionsToPackage": _pass_options,
    "\\DeclareOption": _declare_option,
    "\\ExecuteOptions": _execute_options,
    "\\ProcessOptions": _process_options,
    "\\ExplSyntaxOn": _expl,
    "\\ExplSyntaxOff": lambda p, at: None,
}
