r"""Makes the LaTeX of one `\derivation`, just as `derive export` or `derive rules` would."""

import re
import shlex
from collections.abc import Iterator
from os.path import relpath
from pathlib import Path
from typing import Any

import click
from msgspec import Struct

from derive.api.rules import load_rules
from derive.core.errors import DeriveError, nearest
from derive.core.figure_index import FOLDER
from export.latex import document
from export.latex.drawing import draw
from export.rules import book_for, rule_groups
from tui import console, exporting, output
from tui.build.keys import Keys
from tui.exporting import LaidOut, Request

_ALONE = {"overlays": "root", "label": "rule"}  # the value of a key that is given none
_NOT_KEYS = ("output", "format", "fragment", "root")
_LABEL = re.compile(r"[A-Za-z0-9:.-]+")


class NoFigure(DeriveError):
    """The program has no derivation or no run to draw. Its errors have been printed."""

    status = 1


class MadeFigure(Struct, frozen=True):
    latex: str
    packages: tuple[str, ...]
    notes: tuple[str, ...]


def make(file: str, keys: Keys) -> MadeFigure:
    """A call with no `file`, or with a `.rules` file, is for rules."""
    keys = [(key, _ALONE.get(key) if value is None else value) for key, value in keys]
    label = None
    directives: list[str] = []
    if not file or file.endswith(".rules"):
        laid, origin, label = _rules(file, keys)
    else:
        laid, origin, directives = _program(file, keys)
    figure = draw(laid.figure, laid.medium, label)
    latex = document.for_package(figure, origin, directives)
    return MadeFigure(latex, figure.packages, (*laid.notes, *exporting.engine_notes(latex)))


def _program(file: str, keys: Keys) -> tuple[LaidOut, list[str], list[str]]:
    """The figure, its origin, and what an audit of it must know."""
    if Path(file).suffix == ".tex" or file == "-":
        raise DeriveError(f"{file} is not a program, a certificate or a .drv file")
    command = _command("export")
    params = _parsed(command, list(_flags(command, keys)), file)
    del params["file"]
    request = Request(**params)
    output.check_kind(request, "tex")
    kind = exporting.kind_of("tex", request)
    idle = {name.replace("_", "-") for name in exporting.unused(kind, "tex")} - {"width"}
    for key in (key for key, _ in keys if key in idle):
        raise DeriveError(f"the key `{key}` does not apply to a {kind} in LaTeX")
    report = exporting.load(file, request)
    if report.main is None or (not report.ok and (request.run or request.step is not None)):
        console.errors(report)
        raise NoFigure(f"{file} has errors, and so no such figure")
    laid = exporting.lay_out(report, "tex", request)
    notes = [*laid.notes, *(f"{file} is refused: {x.message}" for x in report.errors[:1])]
    notes += [f"the run of {file} reaches no value"] * bool(laid.unfinished)
    laid = LaidOut(laid.figure, laid.medium, tuple(notes))
    return laid, exporting.origin(file, "tex", request), list(_directives(file, request))


def _directives(file: str, request: Request) -> Iterator[str]:
    if file.endswith(".lam"):
        yield "system lambda"
        yield from (f"semiring {request.semiring}",) if request.semiring else ()
        yield from (f"strategy {request.strategy}",) if request.strategy else ()
    else:
        for word, path in (("with", file), ("rules", request.rules)):
            yield from (f"{word} {Path(relpath(path, FOLDER)).as_posix()}",) if path else ()


def _rules(file: str, keys: Keys) -> tuple[LaidOut, list[str], str | None]:
    """The figure, its origin, and the prefix of its labels."""
    names = [value for key, value in keys if key == "rule" and value]
    label = dict(keys).get("label")
    if label is not None and not _LABEL.fullmatch(label):
        raise DeriveError(f"`{label}` cannot start a label: use letters, digits, : . and -")
    others = [x for x in keys if x[0] not in ("rule", "label")] + [("rules", file)] * bool(file)
    flags = list(_flags(_command("rules"), others, "rule", "label"))
    params = _parsed(_command("rules"), flags)
    changed = params.pop("rules_file")
    changes = None if changed is None else load_rules(changed)
    book = book_for(params.pop("system"), params.pop("semiring"), params.pop("strategy"), changes)
    groups = rule_groups(book, names, changes)
    glossary = params.pop("glossary") or False
    del params["names"]
    laid = exporting.lay_out_rules(groups, "tex", Request(**params), glossary=glossary)
    command = shlex.join(("derive", "rules", *names, *flags, "-o", "-"))
    return laid, ["Made by the command", f"  {command}"], label


def _command(name: str) -> click.Command:
    context = click.get_current_context().find_root()
    assert isinstance(context.command, click.Group)
    command = context.command.get_command(context, name)
    assert command
    return command


def _flags(command: click.Command, keys: Keys, *others: str) -> Iterator[str]:
    """`others` are further keys, to suggest for one that is misspelt."""
    options = {
        name[2:]: option
        for option in command.params
        for name in option.opts
        if isinstance(option, click.Option) and name[:2] == "--" and name[2:] not in _NOT_KEYS
    }
    for key, value in keys:
        if key not in options:
            near = nearest(key, [*options, *others])
            hint = f"did you mean `{near}`?" if near else f"see `derive {command.name} --help`"
            raise DeriveError(f"there is no key `{key}`: {hint}")
        if not options[key].is_flag:
            if not value:
                raise DeriveError(f"the key `{key}` needs a value")
            yield f"--{key}={value}"
        elif value not in (None, "true", "false"):
            raise DeriveError(f"the key `{key}` is `true` or `false`, not `{value}`")
        elif value != "false":
            yield f"--{key}"


def _parsed(command: click.Command, flags: list[str], *arguments: str) -> dict[str, Any]:
    params = command.make_context(command.name, [*flags, "-o", "-", "--", *arguments]).params
    del params["out"], params["format"]
    return params
