"""The content of an exported file. `derive export` and the explorer's dialog both get it here."""

import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING

from msgspec import Struct

from derive import to_certificate
from derive.core.report import Report
from derive.support import limits

if TYPE_CHECKING:
    from derive.core.run import Run
    from derive.notation import LinkMode
    from export.chosen import Part, View
    from export.latex.figure import Figure
    from export.layout.trees import Calculations

FIGURES = ("tex", "pdf", "svg", "png")
FORMATS = (*FIGURES, "html", "md", "txt", "drv", "json")


class Request(Struct, frozen=True, kw_only=True):
    """The options of `derive export`, with their defaults. The first few chose the report."""

    system: str | None = None
    semiring: str | None = None
    strategy: str | None = None
    with_program: str | None = None
    line: str | None = None
    filled: str = "show"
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
    fragment: bool = False


class Made(Struct, frozen=True):
    """`notes` are for the user. `unfinished` is a run that was to reach a value and has none."""

    data: bytes | str
    notes: tuple[str, ...] = ()
    unfinished: "Run | None" = None


_SELECTING = ("method", "node", "links", "depth", "focus", "fold")
# The options that each kind of figure, and each other format, has a use for.
_TAKES = {
    "derivation": (*_SELECTING, "calculations", "style"),
    "run": ("run", "max_steps"),
    "memory": ("memory",),
    "rules": ("style",),
    "html": (*_SELECTING, "view"),
    "md": (*_SELECTING, "view", "max_chars"),
    "drv": _SELECTING,
    "txt": (*_SELECTING, "view", "width", "calculations"),
    "json": ("method", "node", "links"),  # a certificate serves for any of them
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
        used.update(("width", "fragment") if format == "tex" else ("width",))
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
        return drawn(_figure(report, format, request), format, request)
    if format == "json":
        return _certificate(report, request)
    return _text(report, request) if format == "txt" else _page(report, format, request)


def drawn(figure: "Figure", format: str, request: Request) -> Made:
    from export.latex import document
    from export.latex.compiling import to_picture
    from export.latex.letters import beyond_pdflatex

    if format != "tex":
        return Made(to_picture(figure, format))
    latex = document.fragment(figure) if request.fragment else document.document(figure)
    words = beyond_pdflatex(latex)[:1]
    return Made(
        latex, tuple(f"pdflatex cannot set `{w}`, so compile this with lualatex" for w in words)
    )


def _figure(report: Report, format: str, request: Request) -> "Figure":
    from export.latex.figures import derivation_figure
    from export.latex.memory import memory_figure

    if request.memory:
        return memory_figure(report, width=request.width, is_paged=format in ("tex", "pdf"))
    return derivation_figure(
        report,
        method=request.method,
        node=request.node,
        links=request.links,
        style=request.style,
        width=request.width,
        depth=request.depth,
        focus=request.focus,
        folded=request.fold,
        calculations=request.calculations,
    )


def _run(report: Report, format: str, request: Request) -> Made:
    from derive.front.running import start
    from export.latex.figures import chain_figure

    run = start(report)
    if request.step is None:
        run.reach(request.max_steps)
    else:
        run.require(request.step)
    made = drawn(chain_figure(run, width=request.width), format, request)
    is_finished = request.step is not None or run.outcome == "value"
    return Made(made.data, made.notes, None if is_finished else run)


def _certificate(report: Report, request: Request) -> Made:
    report.select(request.method, request.node)  # they must exist
    certificate = to_certificate(report)
    if len(certificate.encode()) <= limits.CERTIFICATE_BYTES:
        return Made(certificate)
    most = f"{limits.CERTIFICATE_BYTES >> 20} MiB"
    return Made(certificate, (f"the certificate is larger than the {most} that an audit takes",))


def _page(report: Report, format: str, request: Request) -> Made:
    """Each view is imported only if it is asked for."""
    part: Part = {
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
        from export.drv import to_drv, too_large

        text = to_drv(report, links=request.links, **part)
        return Made(text, too_large(text))
    from export.fitting import too_long
    from export.markdown import to_markdown

    most = request.max_chars
    text = to_markdown(report, links=request.links, view=request.view, max_chars=most, **part)
    return Made(text, () if most else too_long(text))


def _text(report: Report, request: Request) -> Made:
    from export.chosen import listed
    from export.safe import printable
    from export.text import Listing, columns_of

    is_default = request.width == Request().width
    columns = None if is_default else columns_of(request.width)
    listing = Listing(request.view, request.links, columns, request.calculations)
    method, node, depth = request.method, request.node, request.depth
    chosen = listed(report, method, node, depth=depth, folded=request.fold, focus=request.focus)
    return Made(printable("\n".join(map(str, listing.of(chosen)))) + "\n")
