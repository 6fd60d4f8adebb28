"""A figure as LaTeX: a fragment to input, a document, or pages that are cropped to it."""

from collections.abc import Sequence

from msgspec import Struct
from pylatex import Command, Document, NoEscape, Package

from export.latex import macros, metrics
from export.latex.letters import beyond_pdflatex
from export.latex.wrapping import wrapped
from export.layout.figure import comment, header
from export.layout.page import MARGIN, ROW, Page, page_height, paginated
from export.paint import Paint

_MARGIN = 54

_IN_ONE_BOX = 12_000  # points: TeX cannot measure much more

# Each page is a box, and the paper is cut to it.
_CROPPED = r"""\newenvironment{drvpage}{\setbox0=\vbox\bgroup\begingroup\color[HTML]{%s}}{%%
  \endgroup\egroup
  \fboxsep=%gpt \setbox0=\hbox{%s{\box0}}%%
  \ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth \let\pdfpageheight\pageheight\fi
  \global\pdfpagewidth=\wd0 \global\pdfpageheight=\dimexpr\ht0+\dp0\relax
  \global\hoffset=-1in \global\voffset=-1in
  \shipout\box0 }"""


class LatexLine(Struct, frozen=True):
    """`source` is math-mode LaTeX. `skip` is the space above, and `height` a guess, in points."""

    source: Sequence[str]
    height: float = ROW
    skip: float = 0
    is_heading: bool = False  # and so may not end a page

    def dumps(self, is_first: bool = False) -> str:
        skip = f"\\vskip{self.skip:.3g}pt\n" if self.skip and not is_first else ""
        lines = [line for long in self.source for line in wrapped(long)]
        if len(lines) == 1:
            return rf"{skip}\drvline{{{lines[0]}}}" + r"\nobreak" * self.is_heading
        return "\n  ".join((rf"{skip}\drvline{{", *lines)) + "\n}"


class Figure(Struct, frozen=True):
    title: str
    page: Page
    lines: Sequence[LatexLine]
    size: int
    packages: tuple[str, ...] = ()  # but for amsmath
    system: str = ""  # for an audit of the figure
    inline: str = ""  # a lone judgement, which a fragment has in place of the lines


def fragment(figure: Figure, origin: Sequence[str] = ()) -> str:
    """A piece to input, with its macros. The lines of `origin` say what it was made from."""
    body = bare(figure)
    packages = " and ".join(("amsmath", *figure.packages))
    grouped = _grouped(body, *macros.plain_catcodes())
    return _heading(figure, body, origin) + f"% It needs {packages}.\n{grouped}\n"


def for_package(figure: Figure, origin: Sequence[str], directives: Sequence[str]) -> str:
    """A piece for derive.sty to input. The `directives` are for an audit."""
    body = bare(figure)
    comments = "".join(f"% derive: {comment(x)}\n" for x in directives)
    return f"{_heading(figure, body, origin)}{comments}{body}\n"


def bare(figure: Figure) -> str:
    """Just the figure, without its macros."""
    if figure.inline:
        return _set_up(figure, "\n".join(wrapped(rf"\drvinline{{{figure.inline}}}%")))
    boxes = map(_body, paginated(figure.lines, _IN_ONE_BOX))
    return _set_up(figure, "\n".join(f"\\drvbegin\n{box}\n\\drvend" for box in boxes))


def document(figure: Figure, origin: Sequence[str] = ()) -> str:
    paper = (figure.page.width + 2 * _MARGIN, page_height(figure.page) + 2 * _MARGIN)
    geometry = ["papersize={{{:g}pt,{:g}pt}}".format(*paper), f"margin={_MARGIN}pt"]
    whole = _article(figure)
    whole.packages.append(Package("geometry", options=[NoEscape(option) for option in geometry]))
    return _dumps(whole, figure, _body(figure.lines), origin)


def cropped(figure: Figure, paint: Paint, height: float) -> str:
    """A document with pages of about `height` points at most."""
    pages = (_body(lines) for lines in paginated(figure.lines, height))
    body = "\n".join(f"\\begin{{drvpage}}\n{page}\n\\end{{drvpage}}" for page in pages)
    whole = _article(figure)
    ground = (
        rf"\colorbox[HTML]{{{paint.background}}}" if paint.background else r"\fboxrule=0pt \fbox"
    )
    whole.packages.append(Package("xcolor"))
    whole.preamble.append(NoEscape(_CROPPED % (paint.colour, MARGIN, ground)))
    return _dumps(whole, figure, body)


def _article(figure: Figure) -> Document:
    # Computer Modern as it comes, which every installation has as outlines.
    whole = Document(fontenc=None, inputenc=None, lmodern=False, textcomp=False, page_numbers=True)
    whole.packages.clear()
    for name in ("amsmath", *figure.packages):
        whole.packages.append(Package(name))
    whole.preamble.append(Command("pagestyle", "empty"))
    return whole


def _dumps(whole: Document, figure: Figure, body: str, origin: Sequence[str] = ()) -> str:
    if r"\drvfailed" in body:
        whole.packages.append(Package("xcolor"))
    whole.append(NoEscape(_grouped(_set_up(figure, f"\\drvsettings\n{body}"))))
    return _heading(figure, body, origin) + str(whole.dumps()) + "\n"


def _heading(figure: Figure, body: str, origin: Sequence[str]) -> str:
    engine = "% !TeX program = lualatex\n" if beyond_pdflatex(body) else ""
    return engine + "".join(f"% {x}\n" for x in header(figure.title, figure.page, origin))


def _body(lines: Sequence[LatexLine]) -> str:
    return "\n".join([line.dumps(is_first=not index) for index, line in enumerate(lines)])


def _set_up(figure: Figure, body: str) -> str:
    """derive.sty has the settings of each package in a macro of its name."""
    size = metrics.SIZES[figure.size]
    lines = [f"% derive: system {figure.system}"] if figure.system else []
    if figure.size != metrics.USUAL:
        lines.append(rf"\drvsetsize{{{size.text:g}}}{{{size.label:g}}}%")
    return "\n".join((*lines, *(rf"\drv{name}" for name in figure.packages), body))


def _grouped(body: str, *first: str) -> str:
    """Nothing that a figure defines or sets outlasts it."""
    prelude = (*first, *macros.prelude(body))
    return "\n".join((r"\begingroup", *prelude, "% The figure.", body, r"\endgroup"))
