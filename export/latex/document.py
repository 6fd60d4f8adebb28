"""A figure as LaTeX: a fragment to input, a document, or pages that are cropped to it."""

from collections.abc import Sequence

from msgspec import Struct
from pylatex import Command, Document, NoEscape, Package

from export.latex import macros
from export.latex.letters import beyond_pdflatex
from export.latex.wrapping import wrapped
from export.layout.page import MARGIN, ROW, Page, page_height, paginated
from export.paint import Paint

_MARGIN = 54

_IN_ONE_BOX = 12_000  # points: TeX cannot measure much more

# Languages and listings make punctuation active. Even `=` may be, so these lines have none.
_PLAIN = r"""\def\do#1{\catcode#1 12\relax}%
\do{33}\do{34}\do{39}\do{40}\do{41}\do{42}\do{43}\do{44}\do{45}\do{46}\do{47}%
\do{58}\do{59}\do{60}\do{61}\do{62}\do{63}\do{64}\do{91}\do{93}\do{96}\do{124}%
\catcode35 6 \catcode36 3 \catcode94 7 \catcode95 8 \catcode126 13 \def~{\nobreakspace}%"""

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
    settings: str = ""
    system: str = ""  # for an audit of the figure


def fragment(figure: Figure) -> str:
    boxes = map(_body, paginated(figure.lines, _IN_ONE_BOX))
    body = "\n".join(f"\\drvbegin\n{box}\n\\drvend" for box in boxes)
    packages = " and ".join(("amsmath", *figure.packages))
    return _heading(figure, body) + f"% It needs {packages}.\n{_grouped(figure, body, _PLAIN)}\n"


def document(figure: Figure) -> str:
    body = _body(figure.lines)
    paper = (figure.page.width + 2 * _MARGIN, page_height(figure.page) + 2 * _MARGIN)
    geometry = ["papersize={{{:g}pt,{:g}pt}}".format(*paper), f"margin={_MARGIN}pt"]
    whole = _article(figure)
    whole.packages.append(Package("geometry", options=[NoEscape(option) for option in geometry]))
    return _dumps(whole, figure, body)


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


def _dumps(whole: Document, figure: Figure, body: str) -> str:
    if r"\drvfailed" in body:
        whole.packages.append(Package("xcolor"))
    whole.append(NoEscape(_grouped(figure, f"\\drvsettings\n{body}")))
    return _heading(figure, body) + str(whole.dumps()) + "\n"


def _heading(figure: Figure, body: str) -> str:
    engine = "% !TeX program = lualatex\n" if beyond_pdflatex(body) else ""
    return f"{engine}% {figure.title}, laid out by derive for a width of {figure.page.width:g}pt.\n"


def _body(lines: Sequence[LatexLine]) -> str:
    return "\n".join([line.dumps(is_first=not index) for index, line in enumerate(lines)])


def _grouped(figure: Figure, body: str, *first: str) -> str:
    """Nothing that a figure defines or sets outlasts it."""
    settings = (figure.settings,) if figure.settings else ()
    prelude = (r"\begingroup", *first, *macros.prelude(body, figure.size), *settings)
    steering = (f"% derive: system {figure.system}",) if figure.system else ()
    return "\n".join((*prelude, *steering, "% The figure.", body, r"\endgroup"))
