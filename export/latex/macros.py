"""The macros that figures are written in. Each yields to one that the author has defined first."""

import re
from collections.abc import Iterator, Set

from pylatex import NoEscape, UnsafeCommand

from export.latex import metrics

# Files that LuaTeX looks for in TeX's tree and among the system's fonts, in this order.
_FONTS = (
    "DejaVuSansMono.ttf", "DejaVuSans.ttf", "FreeMono.otf", "FreeSerif.otf",
    "NotoSansCJK-Regular.ttc", "FandolSong-Regular.otf", "HaranoAjiMincho-Regular.otf",
    "UnBatang.ttf", "DroidSansFallbackFull.ttf", "Shobhika-Regular.otf", "Garuda.otf",
    "NotoSans-Regular.ttf", "STIXTwoMath-Regular.otf", "unifont.otf",
)  # fmt: skip

_UNICODE = r"""\ifdefined\directlua
    {\drvunicodefont{#1}\iffontchar\font#1 \tracinglostchars=3 #2\else
      \PackageError{derive}{No font here has the letters of `\detokenize{#2}'}%
        {Install one, or name one in \string\drvunicodefont.}\fi}%
  \else
    \PackageError{derive}{Only lualatex can set `\detokenize{#2}'}{Compile with lualatex.}%
  \fi"""

_FIND_FONT = (
    r"""\def\do##1{\iffontchar\font#1 \else
    \font\drvfound="[##1]:mode=harf" at \csname f@size\endcsname pt \drvfound\fi}%
  \suppressfontnotfounderror=1 \nullfont"""
    + "".join(f"\n  \\do{{{name}}}%" for name in _FONTS)
    + "\n  "
)

_RULE = r"""\drvatbar{#1}\kern3pt
  \vbox{\offinterlineskip\ialign{\hfil$##$\hfil\cr
    \vrule width0pt depth3pt #3\cr\noalign{\kern0.7pt\hrule\kern0.9pt}\strut#4\cr}}%
  \if\relax\detokenize{#2}\relax\else\kern3pt\drvatbar{#2}\fi"""

_STEPS = r"""\vbox{\offinterlineskip\ialign{\hfil$##$\hfil\cr
    #1\cr\noalign{\kern2pt}\drvelided\cr\strut#2\cr}}"""

# The layout counts on these, whatever the class or the language has set.
_SETTINGS = r"""\ifdefined\latintext\latintext\fi \ifdefined\NoAutoSpacing\NoAutoSpacing\fi
  \drvsize\mathversion{normal}\frenchspacing \everymath={}\mathsurround=0pt \scriptspace=0.5pt
  \thinmuskip=3mu \medmuskip=4mu \thickmuskip=5mu \parskip=0pt \lineskip=1pt \lineskiplimit=0pt"""

_BEGIN = r"""\setbox8=\vbox\bgroup
  \hsize=\linewidth \csname @parboxrestore\endcsname \raggedright\drvsettings"""

# In a formula or a box, a figure is one box. Elsewhere each line is split off that box, and set as
# wide as the widest: so \centering moves them alike, and a page can end between them. A
# heading or an item's label would move only the first line, so it gets a line of its own.
# Only the first line runs \everypar, in which the package array has a strut.
_END = r"""\egroup
  \ifmmode\vcenter{\box8}\else\ifnum\ifhmode\ifinner1\fi\fi0>0 \box8 \else
    \par\drvskip{\edef\drvwidth{\the\wd8}\parskip=0pt \drvsplit}\drvskip
  \fi\fi"""
_SPLIT = r"""\csname if@noskipsec\endcsname\leavevmode\par\fi
  \csname if@inlabel\endcsname\leavevmode\par\fi
  {\savingvdiscards=1 \splittopskip=0pt \vfuzz=\maxdimen \vbadness=10000
  \setbox6=\vsplit8 to0pt \setbox4=\vbox{\splitdiscards}%
  \noindent\hbox to\drvwidth{\vbox{\unvbox6}\hss}\par\unvbox4}%
  \ifvoid8 \else\nointerlineskip\everypar={}\expandafter\drvsplit\fi"""

_FAILED = r"""\text{\bfseries\ifdefined\colorlet\color{red!70!.}\else
  \ifdefined\color\color[rgb]{0.7,0,0}\fi\fi fails}#1"""


def _ams(name: str, slot: int) -> str:
    """amssymb clashes with some classes, so without it the glyph comes straight from its font."""
    return (
        rf"\ifdefined\{name}\{name}\else\text{{\usefont{{U}}{{msa}}{{m}}{{n}}\symbol{{{slot}}}}}\fi"
    )


# A macro's name, the number of its arguments, and its body. It uses only those after it.
_MACROS = {
    "drvbegin": (0, _BEGIN),
    "drvend": (0, _END),
    "drvsplit": (0, _SPLIT),
    "drvsettings": (0, _SETTINGS + " "),
    "drvline": (1, r"\hbox{$#1$}"),
    "drvrule": (4, _RULE),
    "drvsteps": (2, _STEPS),
    "drvomit": (1, r"{\ldots}"),
    "drvnamed": (1, r"\drvatbar{$#1 = {}$}"),
    "drvatbar": (1, r"\raisebox{7pt}{#1}"),
    "drvlines": (1, r"\drvstack\vtop{#1}"),
    "drvbeside": (1, r"\drvstack\vcenter{#1}"),
    "drvstack": (2, r"#1{\ialign{\strut$##$\hfil\cr#2\crcr}}"),
    "drvand": (0, r"\hskip12pt\relax"),
    "drvheading": (1, r"\hbox{\itshape$#1$}"),
    "drvside": (1, r"\mbox{\drvsize$#1$}"),
    "drvname": (1, r"\mbox{\normalfont\rmfamily\fontsize{7}{8}\selectfont\scshape(#1)}"),
    "drvfailed": (1, _FAILED),
    "drvelided": (0, r"\vbox{\offinterlineskip\lineskip=2pt\hbox{.}\hbox{.}\hbox{.}\kern2pt}"),
    "drvkeyword": (1, r"\drvcode{#1}"),
    "drvcode": (1, r"\text{\drvcodefont#1}"),
    "drvsans": (1, r"\mathsf{#1}"),
    "drvtree": (0, r"\mathcal{D}"),
    "drvlink": (0, r"\ell"),
    "drvVdash": (0, rf"\mathrel{{{_ams('Vdash', 13)}}}"),
    "drvjoin": (0, rf"\mathbin{{{_ams('curlyvee', 103)}}}"),
    "drvlatin": (1, r"{\usefont{T1}{lmtt}{m}{n}#1}"),
    "drvunicodertl": (2, r"{\ifdefined\textdir\textdir TRT\fi\drvunicode{#1}{#2}}"),
    "drvunicode": (2, _UNICODE),
    "drvunicodefont": (1, _FIND_FONT),
    "drvskip": (0, r"\addvspace{\medskipamount}"),
    "drvsize": (0, r"\normalfont\linespread{1}\fontsize{9}{12}\selectfont"),
}

# LaTeXML makes MathML, which has fractions and tables but no boxes, and drops some spaces.
_TABLE = r"""\ifmmode\def\drvshift{}\else\par\def\drvshift{$}\fi
    \def~{\text{\ }}\let\,~\let\:~\let\;~\drvshift\begin{array}{l}"""
_FOR_LATEXML = {
    "drvbegin": (0, _TABLE),
    "drvend": (0, r"\end{array}\drvshift\ifmmode\else\par\fi"),
    "drvsettings": (0, r"\def\drvline##1{\noindent$##1$\par}"),
    "drvline": (1, r"#1\\"),
    "drvrule": (4, r"#1\,\dfrac{#3}{#4}\,#2"),
    "drvsteps": (2, r"\begin{array}{c}#1\\\vdots\\#2\end{array}"),
    "drvnamed": (1, r"#1 ="),
    "drvstack": (2, r"\begin{array}{l}#2\end{array}"),
    "drvand": (0, r"\text{\ \ \ \ }"),
    "drvelided": (0, r"\vdots"),
    "drvVdash": (0, r"\mathrel{\text{\ {\fontencoding{AMSa}\char13}\ }}"),
    "drvjoin": (0, r"\mathbin{\text{\ {\fontencoding{AMSa}\char103}\ }}"),
    "drvunicode": (2, "#2"),
}
# It garbles the labels of a picture that stands in a formula.
_PICTURES_FOR_LATEXML = {
    "drvbegin": (0, r"\par\drvsize"),
    "drvend": (0, r"\par"),
    "drvsettings": (0, r"\drvsize"),
    "drvline": (1, r"\noindent#1\par"),
}

_CODE_FONT = r"""% The document's typewriter font, unless it is wider than Computer Modern's.
\sbox8{\ifdefined\latintext\latintext\fi\drvsize\ttfamily m}\ifdim\wd8>4.8pt
  \providecommand{\drvcodefont}{\usefont{OT1}{cmtt}{m}{n}}%
\else
  \providecommand{\drvcodefont}{\ttfamily}%
\fi"""

_INVITATION = "% To change the notation, define any of these macros first."
_USE = re.compile(r"\\(drv[A-Za-z]+)")


def prelude(body: str, size: int = metrics.USUAL) -> list[str]:
    """The definitions that `body` needs."""
    used = {"drvsettings", *_USE.findall(body)}
    for name, (_, text) in _MACROS.items():
        if name in used:
            used.update(_USE.findall(text))
    for_latexml = _FOR_LATEXML | (_PICTURES_FOR_LATEXML if "{tikzpicture}" in body else {})
    lines = (
        _INVITATION,
        r"\ifcsname lx@tag\endcsname % LaTeXML",
        *(f"  {line}" for line in _definitions(for_latexml, used)),
        r"\fi",
        *_definitions(_MACROS, used),
        _CODE_FONT,
    )
    return [metrics.scaled(line, size) for line in lines]


def _definitions(macros: dict[str, tuple[int, str]], used: Set[str]) -> Iterator[str]:
    for name, (count, text) in macros.items():
        if name in used:
            command = UnsafeCommand(
                "providecommand", NoEscape(f"\\{name}"), count or None, extra_arguments=[text]
            )
            yield command.dumps() + "%"
