"""The content of an exported file. `derive export` and the explorer's dialog both get it here."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from msgspec import Struct

from derive import to_certificate
from derive.api.certificates import limit_passed
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.support import limits
from export.paint import DPI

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

PICTURES = ("pdf", "svg", "png")
FIGURES = ("tex", "typ", *PICTURES)
FORMATS = (*FIGURES, "html", "md", "txt", "drv", "json")


class Request(Struct, frozen=True, kw_only=True):
    """The options of `derive export`, with their defaults. The first few chose the report."""

    system: str | None = None
    semiring: str | None = None
    strategy: str | None = None
    with_program: str | None = None
    line: str | None = None
    filled: str | None = None
    step: int | None = None
    method: str | None = None
    node: str | None = None
    links: "LinkMode" = "compact"
    depth: int | None = None
    focus: bool = False
    fold: tuple[str, ...] = ()
    view: "View" = "outline"
    max_chars: int | None = None
    calculations: "Calculations" = "telling"
    run: bool = False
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


_SELECTING = ("method", "node", "links", "depth", "focus", "fold")
# The options that each kind of figure, and each other format, has a use for.
_TAKES = {
    "derivation": (*_SELECTING, "calculations", "style"),
    "run": ("run", "max_steps", "focus"),
    "memory": ("memory",),
    "rules": ("style",),
    "html": (*_SELECTING, "view"),
    "md": (*_SELECTING, "view", "max_chars"),
    "drv": _SELECTING,
    "txt": (*_SELECTING, "view", "width", "calculations"),
    "json": ("method", "node", "links"),  # a certificate serves for any of them
}
_PAINT = ("colour", "background")
_FORMAT_TAKES = {
    "tex": ("fragment",),
    "typ": ("fragment", *_PAINT),
    "pdf": ("engine", *_PAINT),
    "svg": ("engine", *_PAINT),
    "png": ("engine", *_PAINT, "dpi"),
}
_LOADING = ("system", "semiring", "strategy", "with_program", "line", "filled", "step")


def kind_of(format: str, request: Request) -> str:
    if format not in FIGURES:
        return format
    return "run" if request.run else "memory" if request.memory else "derivation"


def unused(kind: str, format: str) -> list[str]:
    """The options that have no effect on this kind of file."""
    used = {*_LOADING, *_TAKES[kind]}
    if format in FIGURES:
        used.update(("width", "height", "size", *_FORMAT_TAKES[format]))
    if format == "typ":
        used.discard("style")
    return [name for name in Request.__struct_fields__ if name not in used]


def command_line(file: str, out: str, format: str, request: Request) -> str:
    """The shortest shell command that writes to `out` what `make` gives."""
    idle = unused(kind_of(format, request), format)
    named = () if out.lower().endswith(f".{format}") else ("--format", format)
    file = f"./{file}" if file.startswith("-") and file != "-" else file
    return shlex.join(("derive", "export", file, *_flags(request, idle), *named, "-o", out))


def _flags(request: Request, idle: list[str]) -> Iterator[str]:
    plain = Request()
    for name in Request.__struct_fields__:
        value = getattr(request, name)
        flag = "--with" if name == "with_program" else f"--{name.replace('_', '-')}"
        if name not in idle and value != getattr(plain, name):
            for each in value if isinstance(value, tuple) else (value,):
                yield from (flag,) if each is True else (flag, str(each))


def make(report: Report, format: str, request: Request) -> Made:
    """`report` is of the configuration after `request.step`, but for a run, which starts at it."""
    kind = kind_of(format, request)
    if kind == "run":
        return _run(report, format, request)
    if format in FIGURES:
        return (_memory if kind == "memory" else _derivation)(report, format, request)
    if format == "json":
        return _certificate(report, request)
    return _text(report, request) if format == "txt" else _page(report, format, request)


def rules(groups: "Sequence[tuple[str, Sequence[Rule]]]", format: str, request: Request) -> Made:
    """The figure of `derive rules`."""
    from export.layout.rules import rules_layout

    medium, page = _setting("rules", format, request)
    return _drawn(rules_layout(groups, medium, page), medium, format, request)


def _setting(kind: str, format: str, request: Request) -> "tuple[Latex, Page]":
    """Both engines draw the same layout, so a picture shows what a fragment will."""
    from export.latex.medium import medium_of
    from export.layout.page import page_of

    style = "paper" if "style" in unused(kind, format) else request.style
    if style != "paper" and format in PICTURES and request.engine == "typst":
        raise DeriveError(f"{style} is a package of LaTeX: leave out --style or --engine typst")
    medium = medium_of(style, request.size)
    return medium, page_of(request.width, request.height, medium.points(1))


def _drawn(figure: "Layout | Diagram", medium: "Latex", format: str, request: Request) -> Made:
    from export.paint import paint_of

    if format == "tex":
        return _latex(figure, medium, request.fragment)
    paint = paint_of(format, request.colour, request.background, request.dpi)
    if format == "typ":
        from export.layout.page import page_height
        from export.typst import drawing

        if request.fragment:
            is_painted = request.colour or request.background
            notes = ("a fragment takes the colours of its document",) if is_painted else ()
            return Made(drawing.fragment(figure, medium), notes)
        return Made(drawing.document(figure, medium, paint, page_height(figure.page)))
    from export.pictures import to_picture

    data, warnings = to_picture(figure, medium, format, request.engine, paint)
    return Made(data, tuple(warnings))


def _latex(layout: "Layout | Diagram", medium: "Latex", is_fragment: bool) -> Made:
    from export.latex import document
    from export.latex.drawing import draw
    from export.latex.letters import beyond_pdflatex

    figure = draw(layout, medium)
    latex = document.fragment(figure) if is_fragment else document.document(figure)
    words = beyond_pdflatex(latex)[:1]
    return Made(
        latex, tuple(f"pdflatex cannot set `{w}`, so compile this with lualatex" for w in words)
    )


def _memory(report: Report, format: str, request: Request) -> Made:
    from export.layout.memory import memory_layout

    medium, page = _setting("memory", format, request)
    diagram = memory_layout(report, medium, page, is_paged=format not in ("svg", "png"))
    return _drawn(diagram, medium, format, request)


def _derivation(report: Report, format: str, request: Request) -> Made:
    from export.layout.derivation import derivation_layout

    medium, page = _setting("derivation", format, request)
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
    )
    made = _drawn(layout, medium, format, request)
    return Made(made.data, (*_not_drawn(report, request), *made.notes))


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


def _run(report: Report, format: str, request: Request) -> Made:
    from derive.api.running import start
    from export.layout.chain import chain_layout

    medium, page = _setting("run", format, request)
    run = start(report)
    if request.step is None:
        run.reach(request.max_steps)
    else:
        run.require(request.step)
    made = _drawn(chain_layout(run, medium, page, focus=request.focus), medium, format, request)
    is_finished = request.step is not None or run.outcome == "value"
    return Made(made.data, made.notes, None if is_finished else run)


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
