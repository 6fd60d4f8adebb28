"""The content of an exported file. `derive export` and the explorer's dialog both get it here."""

import re
import shlex
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from derive import to_certificate
from derive.api.certificates import limit_passed
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.core.selectors import resolve
from derive.support import limits
from export.paint import DPI, paint_of
from tui import options

if TYPE_CHECKING:
    from derive.core.run import Run
    from derive.pretty import LinkMode
    from derive.pretty.template import Rule
    from export.chosen import PartOptions, View
    from export.latex.medium import Latex
    from export.layout.diagram import Diagram
    from export.layout.figure import Layout
    from export.layout.page import Page
    from export.layout.trees import Calculations

    RuleGroups = Sequence[tuple[str, Sequence[Rule]]]

PICTURES = ("pdf", "svg", "png")
FIGURES = ("tex", "typ", *PICTURES)
KINDS = ("run", "memory", "judgement")  # of figure, other than a derivation
FORMATS = (*FIGURES, "html", "md", "txt", "drv", "json")


class Request(Struct, frozen=True, kw_only=True):
    """The options of `derive export`, with their defaults. The first few chose the report."""

    system: str | None = None
    semiring: str | None = None
    strategy: str | None = None
    with_program: str | tuple[str, ...] | None = None
    rules: str | None = None
    root: str | None = None
    line: str | None = None
    filled: str | None = None
    step: int | None = None
    method: str | None = None
    node: str | int | None = None
    at: str | None = None
    links: "LinkMode" = "compact"
    depth: int | None = None
    focus: bool = False
    fold: tuple[str, ...] = ()
    view: "View" = "outline"
    max_chars: int | None = None
    calculations: "Calculations" = "telling"
    highlight: tuple[str, ...] = ()
    bare_axioms: bool = False
    overlays: str | None = None
    judgement: bool = False
    run: bool = False
    steps: str | None = None
    max_steps: int = limits.STEPS
    memory: bool = False
    style: str = "paper"
    width: str = "acmsmall"
    height: str | None = None
    size: str = "9pt"
    fragment: bool = False
    engine: str | None = None
    colour: str | None = None
    background: str | None = None
    dpi: int = DPI


class Made(Struct, frozen=True):
    """`notes` are for the user. `unfinished` is a run that was to reach a value and has none."""

    data: bytes | str
    notes: tuple[str, ...] = ()
    unfinished: "Run | None" = None


class LaidOut(Struct, frozen=True):
    """A figure that is ready to draw, with the `notes` and the `unfinished` run of `Made`."""

    figure: "Layout | Diagram"
    medium: "Latex"
    notes: tuple[str, ...] = ()
    unfinished: "Run | None" = None


_RANGE = re.compile(r"([0-9]{0,9}) *(?:\.\.|--?) *([0-9]{0,9})")
_SELECTING = ("method", "node", "at", "links", "depth", "focus", "fold")
# The options that each kind of figure, and each other format, has a use for.
_TAKES = {
    "derivation": (*_SELECTING, "calculations", "style", "highlight", "bare_axioms", "overlays"),
    "judgement": ("judgement", "method", "node", "at", "links"),
    "run": ("run", "steps", "max_steps", "focus"),
    "memory": ("memory", "focus"),
    "rules": ("style",),
    "html": (*_SELECTING, "view"),
    "md": (*_SELECTING, "view", "max_chars"),
    "drv": _SELECTING,
    "txt": (*_SELECTING, "view", "width", "calculations"),
    "json": ("method", "node", "at", "links"),  # a certificate serves for any of them
}
_PAINT = ("colour", "background")
_FORMAT_TAKES = {
    "tex": ("fragment",),
    "typ": ("fragment", *_PAINT),
    "pdf": ("engine", *_PAINT),
    "svg": ("engine", *_PAINT),
    "png": ("engine", *_PAINT, "dpi"),
}
_LOADING = (
    "system",
    "semiring",
    "strategy",
    "with_program",
    "rules",
    "root",
    "line",
    "filled",
    "step",
)


def kind_of(format: str, request: Request) -> str:
    if format not in FIGURES:
        return format
    return next((kind for kind in KINDS if getattr(request, kind)), "derivation")


def unused(kind: str, format: str) -> list[str]:
    """The options that have no effect on this kind of file."""
    used = {*_LOADING, *_TAKES[kind]}
    if format in FIGURES:
        used.update(("width", "height", "size", *_FORMAT_TAKES[format]))
    if format == "typ":
        used.discard("style")
    if format != "tex":
        used.discard("overlays")
    return [name for name in Request.__struct_fields__ if name not in used]


def command_line(file: str, out: str, format: str, request: Request) -> str:
    """The shortest shell command that writes to `out` what `make` gives."""
    idle = unused(kind_of(format, request), format)
    named = () if out.lower().endswith(f".{format}") else ("--format", format)
    file = f"./{file}" if file.startswith("-") and file != "-" else file
    return shlex.join(("derive", "export", file, *_flags(request, idle), *named, "-o", out))


def origin(file: str, format: str, request: Request) -> list[str]:
    """For the header of a figure's file. It has no name of that file, which may be moved."""
    command = command_line("-" if file == "<stdin>" else file, "-", format, request)
    return [f"Made from {file} by the command", f"  {command.replace(' --format tex -o', ' -o')}"]


def _flags(request: Request, idle: list[str]) -> Iterator[str]:
    plain = Request()
    for name in Request.__struct_fields__:
        value = getattr(request, name)
        flag = "--with" if name == "with_program" else f"--{name.replace('_', '-')}"
        if name not in idle and value != getattr(plain, name):
            for each in value if isinstance(value, tuple) else (value,):
                yield from (flag,) if each is True else (flag, str(each))


def load(file: str, request: Request) -> Report:
    """The report that `make` needs for the request."""
    return options.load(
        file,
        None if request.run else request.step,
        system=request.system,
        semiring=request.semiring,
        strategy=request.strategy,
        with_program=request.with_program,
        root=request.root,
        rules=request.rules,
        line=request.line,
        filled=request.filled,
    )


def make(report: Report, format: str, request: Request) -> Made:
    """`report` is of the configuration after `request.step`, but for a run, which starts at it."""
    if format in FIGURES:
        laid = lay_out(report, format, request)
        made = _drawn(laid, format, request, origin(report.source.name, format, request))
        return Made(made.data, (*laid.notes, *made.notes), laid.unfinished)
    request = _resolved(report, request)
    if format == "json":
        return _certificate(report, request)
    return _text(report, request) if format == "txt" else _page(report, format, request)


def lay_out(report: Report, format: str, request: Request) -> LaidOut:
    """The figure that `make` draws."""
    kind = kind_of(format, request)
    medium, page = _setting(kind, format, request)
    if kind == "run":
        return _run(report, request, medium, page)
    if kind == "memory":
        from export.layout.memory import memory_layout

        is_paged = format not in ("svg", "png")
        diagram = memory_layout(report, medium, page, is_paged=is_paged, focus=request.focus)
        return LaidOut(diagram, medium)
    from export.layout.derivation import derivation_layout, judgement_layout

    request = _resolved(report, request)
    if kind == "judgement":
        selection = report.select(request.method, request.node)
        return LaidOut(judgement_layout(report, selection, medium, page, request.links), medium)
    layout = derivation_layout(
        report,
        medium,
        page,
        method=request.method,
        node=request.node,
        links=request.links,
        depth=request.depth,
        focus=request.focus,
        folded=request.fold,
        calculations=request.calculations,
        highlight=request.highlight,
        bare_axioms=request.bare_axioms,
        overlays=request.overlays if format == "tex" else None,
    )
    return LaidOut(layout, medium, tuple(_not_drawn(report, request)))


def rules(
    groups: "RuleGroups", format: str, request: Request, *, glossary: bool = True, command: str = ""
) -> Made:
    """The figure of `derive rules`. The `command` that asks for it goes in its header."""
    laid = lay_out_rules(groups, format, request, glossary=glossary)
    return _drawn(laid, format, request, [f"Made by: {command or 'derive rules'}"])


def lay_out_rules(
    groups: "RuleGroups", format: str, request: Request, *, glossary: bool
) -> LaidOut:
    from export.layout.rules import rules_layout

    medium, page = _setting("rules", format, request)
    return LaidOut(rules_layout(groups, medium, page, glossary=glossary), medium)


def _resolved(report: Report, request: Request) -> Request:
    """With the address of the node that `at` selects."""
    return replace(request, node=resolve(report, request.at, request.method, request.node), at=None)


def _setting(kind: str, format: str, request: Request) -> "tuple[Latex, Page]":
    """Both engines draw the same layout, so a picture shows what a fragment will."""
    from export.latex.medium import medium_of
    from export.layout.page import page_of

    style = "paper" if "style" in unused(kind, format) else request.style
    if style != "paper" and format in PICTURES and request.engine == "typst":
        raise DeriveError(f"{style} is a package of LaTeX: leave out --style or --engine typst")
    medium = medium_of(style, request.size)
    return medium, page_of(request.width, request.height, medium.points(1))


def _drawn(laid: LaidOut, format: str, request: Request, made_by: Sequence[str]) -> Made:
    figure, medium = laid.figure, laid.medium
    if format == "tex":
        from export.latex import document
        from export.latex.drawing import draw

        write = document.fragment if request.fragment else document.document
        latex = write(draw(figure, medium), made_by)
        return Made(latex, engine_notes(latex))
    paint = paint_of(format, request.colour, request.background, request.dpi)
    if format == "typ":
        from export.layout.page import page_height
        from export.typst import drawing

        if request.fragment:
            is_painted = request.colour or request.background
            notes = ("a fragment takes the colours of its document",) if is_painted else ()
            return Made(drawing.fragment(figure, medium, made_by), notes)
        return Made(drawing.document(figure, medium, paint, page_height(figure.page), made_by))
    from export.pictures import to_picture

    data, warnings = to_picture(figure, medium, format, request.engine, paint)
    return Made(data, tuple(warnings))


def engine_notes(latex: str) -> tuple[str, ...]:
    from export.latex.letters import beyond_pdflatex

    words = beyond_pdflatex(latex)[:1]
    return tuple(f"pdflatex cannot set `{word}`, so compile this with lualatex" for word in words)


def _not_drawn(report: Report, request: Request) -> Iterator[str]:
    """A figure is of one derivation, which may not be the one that the user has in mind."""
    parts = report.parts()
    if len(parts) > 1:
        drawn = next(x.picked for x in parts if x.picked and x.main is report.main)
        yield (
            f"this is the derivation at line {drawn.claim.line}, one of {len(parts)}: "
            "choose another with --line"
        )
    elif request.method is None and request.node is None and report.select().node.ok:
        for address, _ in islice(report.failures(), 1):
            yield (
                "this is the main expression, in which no step fails: "
                f"for the failure, add --method {address.method}"
            )


def _run(report: Report, request: Request, medium: "Latex", page: "Page") -> LaidOut:
    from derive.api.running import start
    from export.layout.chain import chain_layout

    first, last = _range_of_steps(request)
    run = start(report)
    run.require(first if last is None else last)
    if last is None:
        run.reach(request.max_steps)
    layout = chain_layout(run, medium, page, focus=request.focus, first=first)
    return LaidOut(layout, medium, (), run if last is None and run.outcome != "value" else None)


def _range_of_steps(request: Request) -> tuple[int, int | None]:
    """The first and the last configuration of a run's figure."""
    if request.steps is None:
        return 0, request.step
    if request.step is not None:
        raise DeriveError("a run ends at --step or where --steps says: give one of them")
    found = _RANGE.fullmatch(request.steps.strip())
    if not found or (found[2] and int(found[1] or 0) > int(found[2])):
        raise DeriveError(f"`{request.steps}` is not a range of steps: write 3..7, 3.. or ..7")
    return int(found[1] or 0), int(found[2]) if found[2] else None


def _certificate(report: Report, request: Request) -> Made:
    report.select(request.method, request.node)  # they must exist
    certificate = to_certificate(report)
    why = limit_passed(report, certificate)
    return Made(certificate, (f"an audit of this certificate will stop: {why}",) if why else ())


def _page(report: Report, format: str, request: Request) -> Made:
    """Each view is imported only if it is asked for."""
    part: PartOptions = {
        "method": request.method,
        "node": request.node,
        "depth": request.depth,
        "folded": request.fold,
        "focus": request.focus,
    }
    if format == "html":
        from export.html import to_html

        return Made(to_html(report, links=request.links, view=request.view, **part))
    if format == "drv":
        from export.drv import judged_otherwise, to_drv, too_large

        text = to_drv(report, links=request.links, **part)
        is_whole = not any(part.values())
        return Made(text, too_large(text) + (judged_otherwise(report, text) if is_whole else ()))
    from export.fitting import too_long
    from export.markdown import to_markdown

    most = request.max_chars
    text = to_markdown(report, links=request.links, view=request.view, max_chars=most, **part)
    return Made(text, () if most else too_long(text))


def _text(report: Report, request: Request) -> Made:
    from export.chosen import listed
    from export.safe import printable
    from export.text import TextOptions, columns_of

    is_default = request.width == Request().width
    columns = None if is_default else columns_of(request.width)
    listing = TextOptions(request.view, request.links, columns, request.calculations)
    method, node, depth = request.method, request.node, request.depth
    chosen = listed(report, method, node, depth=depth, folded=request.fold, focus=request.focus)
    return Made(printable("\n".join(map(str, listing.of(chosen)))) + "\n")
