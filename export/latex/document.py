"""A figure as LaTeX: a fragment to input, a document, or pages that are cropped to it."""

from collections.abc import Iterator, Sequence

from pylatex import Command, Document, NoEscape, Package

from export.latex import macros
from export.latex.figure import Figure, Line
from export.latex.letters import beyond_pdflatex
from export.layout.page import ROW

_MARGIN = 54
_HEIGHT = 680  # of the text on a page

# Each page is a box, and the paper is cut to it.
_CROPPED = r"""\newcommand{\drvline}[1]{\hbox{$#1$}}
\newenvironment{drvpage}{\setbox0=\vbox\bgroup}{\egroup
  \ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth \let\pdfpageheight\pageheight\fi
  \global\pdfpagewidth=\dimexpr\wd0+4pt \global\pdfpageheight=\dimexpr\ht0+\dp0+4pt
  \global\hoffset=\dimexpr2pt-1in \global\voffset=\hoffset
  \shipout\box0 }"""


def fragment(figure: Figure) -> str:
    body = _body(figure.lines)
    packages = " and ".join(("amsmath", *figure.packages))
    apart = f"\\drvskip\n{body}\n\\drvskip"  # from the text around it
    return _heading(figure, body) + f"% It needs {packages}.\n{_grouped(figure, apart)}\n"


def document(figure: Figure) -> str:
    body = _body(figure.lines)
    paper = (figure.page.width + 2 * _MARGIN, _HEIGHT + 2 * _MARGIN)
    geometry = ["papersize={{{:g}pt,{:g}pt}}".format(*paper), f"margin={_MARGIN}pt"]
    whole = _article(figure)
    whole.packages.append(Package("geometry", options=[NoEscape(option) for option in geometry]))
    return _dumps(whole, figure, body)


def cropped(figure: Figure, height: float = _HEIGHT) -> str:
    """A document with pages of about `height` points at most."""
    pages = (_body(lines) for lines in paginated(figure, height))
    body = "\n".join(f"\\begin{{drvpage}}\n{page}\n\\end{{drvpage}}" for page in pages)
    whole = _article(figure)
    whole.preamble.append(NoEscape(_CROPPED))
    return _dumps(whole, figure, body)


def paginated(figure: Figure, height: float) -> Iterator[list[Line]]:
    page: list[Line] = []
    used = 0.0
    for line in figure.lines:
        needed = line.skip + line.height + 4 * ROW * line.is_heading
        if page and used + needed > height and not page[-1].is_heading:
            yield page
            page, used = [], 0
        page.append(line)
        used += line.skip + line.height
    yield page


def _article(figure: Figure) -> Document:
    # Computer Modern as it comes, which every installation has as outlines.
    whole = Document(fontenc=None, inputenc=None, lmodern=False, textcomp=False, page_numbers=True)
    whole.packages.clear()
    for name in ("amsmath", *figure.packages):
        whole.packages.append(Package(name))
    whole.preamble.append(Command("pagestyle", "empty"))
    return whole


def _dumps(whole: Document, figure: Figure, body: str) -> str:
    if r"\drvfailed" in body:
        whole.packages.append(Package("color"))
    whole.append(NoEscape(_grouped(figure, body)))
    return _heading(figure, body) + str(whole.dumps()) + "\n"


def _heading(figure: Figure, body: str) -> str:
    engine = "% !TeX program = lualatex\n" if beyond_pdflatex(body) else ""
    return f"{engine}% {figure.title}, laid out by derive for a width of {figure.page.width:g}pt.\n"


def _body(lines: Sequence[Line]) -> str:
    return "\n".join([line.dumps(is_first=not index) for index, line in enumerate(lines)])


def _grouped(figure: Figure, body: str) -> str:
    """Nothing that a figure defines or sets outlasts it."""
    settings = (figure.settings,) if figure.settings else ()
    prelude = (r"\par\begingroup", *macros.prelude(body), *settings)
    return "\n".join((*prelude, "% The figure.", body, r"\endgroup"))
