"""The commands of LaTeX and of common packages that print an argument, or nothing.

Each line has their arguments (see `macros.builtin`), what they come down to, and their names.
"""

from msgspec.structs import replace

from derive.written.tex.engine.macros import Macro, Parameter, builtin
from derive.written.tex.engine.tokens import word_set

_TABLE = r"""
    | | protect makeatletter makeatother displaystyle textstyle scriptstyle
    | | scriptscriptstyle tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge
    | | smaller larger bfseries mdseries upshape itshape slshape em boldmath unboldmath selectfont
    | | centering raggedright raggedleft strut mathstrut allowbreak nobreak nonumber notag limits
    | | nolimits qedhere qed xspace ignorespaces unskip ignorespacesafterend frenchspacing sloppy
    | | offinterlineskip nointerlineskip normalcolor joinrel ! / - @ negthinspace negmedspace
    | | negthickspace hss vss vfil vfill nonscript null maketitle pause leavevmode
    | | mathopen mathclose mathrel mathbin mathord mathop mathpunct mathinner boxed bm boldsymbol
    | | pmb uline mathclap mathllap mathrlap lefteqn cramped
    | | unexpanded noexpand endcsname BooleanTrue BooleanFalse nullfont
    | | bottomAlignProof centerAlignProof normalAlignProof rootAtTop rootAtBottom fCenter
    | | Aboxed shoveleft shoveright mathsmaller mathlarger textsmaller textlarger mathmbox
    | | IEEEyesnumber IEEEnonumber phantomsection
    | | alwaysRootAtTop alwaysRootAtBottom immediate
    o | | MoveEqLeft
    m | | relsize relscale
    oom | {#3} | mathmakebox eqmathbox
    om | {#2} | tcboxmath tcbhighmath
    mmm | \mbox{#3} | maxsizebox minsizebox
    mm | \begin{gathered}#1\\#2\end{gathered} | binom dbinom tbinom
    mm | \if\relax\detokenize{#1}\relax\else#2\fi | @ifnotempty
    o | | nolinebreak nopagebreak pagebreak displaybreak allowdisplaybreaks smash footnotemark
    m | | label index pagestyle thispagestyle fontseries
    m | | fontshape fontencoding linespread tikzset usetikzlibrary
    m | | hypersetup theoremstyle kernHyps insertBetweenHyps typeout message
    m | | bibliographystyle bibliography geometry selectlanguage
    m | | pgfkeys ccsdesc nocite
    om | | color cellcolor rowcolor arrayrulecolor pagecolor captionsetup setminted setlist
    mo | | ProvidesPackage ProvidesFile NeedsTeXFormat
    mm | | setlength addtolength fontsize
    mm | | PackageWarning PackageInfo colorlet
    mmm | | @setfontsize definecolor PackageError crefname Crefname
    mmmm | | DeclareMathSymbol
    mmmmm | | DeclareSymbolFont
    soom | | includegraphics
    sm | | vspace
    soom | [0] | ref eqref cref Cref autoref pageref cite citep citet
    omm | {#3} | textcolor mathcolor
    omm | \mbox{#3} | colorbox
    ommm | \mbox{#4} | fcolorbox
    m | \mbox{#1} | fbox llap rlap clap centerline leftline rightline hl ovalbox shadowbox
    oom | \mbox{#3} | makebox framebox
    moom | \mbox{#4} | raisebox scalebox
    omm | \mbox{#3} | rotatebox
    smmm | \mbox{#4} | resizebox
    mm | \mbox{#2} | adjustbox
    mm | {#2} | hyperlink hypertarget foreignlanguage
    om | {#2} | hyperref
    mm | {#1} | texorpdfstring
    m | #1 | @firstofone
    mm | #1 | @firstoftwo
    mm | #2 | @secondoftwo
    m | | @gobble
    m | \@invisible{#1} | phantom hphantom vphantom
    mm | \@invisible{\mbox{#2}} | settowidth settoheight settodepth
    m | \InputIfFileExists{#1}{}{} | @input
    mm | | @gobbletwo
    m | \csname#1\endcsname | @nameuse csuse
    m | \expandafter\def\csname#1\endcsname | @namedef csdef
    m | \expandafter\gdef\csname#1\endcsname | csgdef
    m | \expandafter\edef\csname#1\endcsname | csedef
    m | \expandafter\xdef\csname#1\endcsname | csxdef
    m | \expandafter\undef\csname#1\endcsname | csundef
    mm | \expandafter\let\csname#1\endcsname#2 | cslet
    mm | \expandafter\let\expandafter#1\csname#2\endcsname | letcs
    m | \expandafter\letcs\csname#1\endcsname | csletcs
    m | \unexpanded\expandafter{#1} | expandonce
    mm | \ifthenelse{#1}{#2\whiledo{#1}{#2}}{} | whiledo
    mm | #1\displaystyle{#2} | mathpalette
    sm | \,\mathrm{#2}\, | operatorname
    mm | {#2}^{#1} | overset stackrel
    mm | {#2}_{#1} | underset
    om | \rightarrow^{#2} | xrightarrow xlongrightarrow
    mmm | \quad{#3}\quad | multicolumn multirow
    sm | \qquad\text{(#2)} | tag
    m | \par\text{#1}\par | intertext shortintertext
    om | \par{#2}\par | footnote footnotetext marginpar thanks todo title author frametitle
    som | \par{#3}\par | paragraph subparagraph subcaption
    oom | \par{#3}\par{#1}\par{#2}\par | subfloat subfigure
    ooomm | \begin{minipage}{}#5\end{minipage} | parbox
    om | \begin{gathered}#2\end{gathered} | substack
    om | \begin{tabular}{}#2\end{tabular} | shortstack makecell
    o | \par{#1}\par | item
    | \par | smallskip medskip bigskip newpage clearpage endgraf and
    m | \par | addvspace
    o | \newline | linebreak
    | \newline | cr crcr atop break tabularnewline
    | \, | : ; > thinspace medspace thickspace enspace enskip nobreakspace bmod
    | \quad | qquad hfil hfill eqno leqno
    | \hline | toprule midrule bottomrule hdashline
    m | \hline | cline
    pm | \hline | cmidrule
    m | {#1} | noalign
    | :: | dblcolon
    | ::= | Coloneqq
    m | \{#1\} | set Set
    am | {#2} | uncover visible alert structure
    a | | onslide
    mmmm | \fontfamily{#2} | usefont
    m_^ | {#1} | underbrace overbrace underbracket overbracket
    m | \textsc{#1} | TirName LabTirName LeftTirName RightTirName RefTirName DefTirName
    m | \ensuremath{_{\text{#1}}} | textsubscript
    m | \ensuremath{^{\text{#1}}} | textsuperscript
"""


# Our own figures' macros for layout. The figures provide them, in terms of boxes and dimensions.
_FIGURES = r"""
    | \begin{drv@lines} | drvbegin
    | \end{drv@lines} | drvend
    | | drvsettings drvbreak drvebproof drvbussproofs drvmathpartir drvtikz
    m | #1 | drvomit drvbroken drvhighlight drvredex drvstacked
    mm | #2 | drvfrom drvunicode drvunicodertl
    m | | drvbarfrom
    mm | | drvlabel
    mmm | | drvsetsize
    mm | \drv@steps{#1}{#2} | drvsteps
    | \hrule | drvbar
    | \quad | drvbelow
    m | \drvname{#1} | drvref
    m | $#1$ | drvinline
"""

# What these leave out of their arguments, TeX does not print either.
_INVISIBLE = word_set(
    "label index typeout message "
    "PackageWarning PackageInfo PackageError @gobble @gobbletwo @firstoftwo @secondoftwo "
    "tikzset texorpdfstring hypersetup DeclareMathSymbol"
)


def _macros(table: str) -> dict[str, Macro]:
    found: dict[str, Macro] = {}
    for line in table.strip().splitlines():
        letters, body, names = line.split("|")
        macro = builtin(letters.strip(), body.strip())
        dropped = tuple(n for n in range(len(macro.parameters)) if n not in macro.body)
        for name in names.split():
            found[f"\\{name}"] = replace(
                macro,
                builtin=name,
                dropped=() if name in _INVISIBLE else dropped,
                is_robust=not name.startswith(("@", "cs", "expand")),
            )
    return found


OUR_FIGURES = _macros(_FIGURES)
MACROS = _macros(_TABLE) | OUR_FIGURES
MACROS |= {"\\empty": Macro((), ()), "\\@empty": Macro((), ()), "\\@nnil": Macro((), ("\\@nil",))}
MACROS["\\space"] = Macro((), (" ",))
MACROS["\\loop"] = replace(
    builtin("m", r"\def\iterate{#1\relax\expandafter\iterate\fi}\iterate\let\iterate\relax"),
    parameters=(Parameter("delimited", ("\\repeat",)),),
    builtin="loop",
)

# Not read, even if a copy lies beside the manuscript; and not missed, if none does.
_PACKAGES = """
    adjustbox algorithm algorithm2e algorithmic algorithmicx algpseudocode alltt amsfonts amsmath
    amssymb amstext amsthm appendix array babel balance bbm bcprules beramono biblatex bm booktabs
    bussproofs calc cancel caption cite cleveref color colortbl comment csquotes ebproof enumerate
    enumitem environ etoolbox fancyhdr fancyvrb float fontenc fontspec footmisc framed fullpage
    geometry graphics graphicx hyperref ifpdf iftex ifthen inconsolata inputenc latexsym libertine
    lineno lipsum listings lmodern longtable luatex85 makecell mathabx mathpartir mathpazo mathptmx
    mathrsfs mathtools mdframed microtype minted multicol multirow natbib newtxmath newtxtext
    newunicodechar ntheorem paralist parskip pgfplots pifont placeins preview proof relsize
    rotating semantic setspace shortvrb soul standalone stmaryrd subcaption subfig subfigure
    subfiles import tabularx tcolorbox textcomp textgreek thmtools tikz tikz-cd times titlesec
    todonotes txfonts ulem unicode-math upgreek url varwidth verbatim wasysym wrapfig xargs xcolor
    xifthen xparse xspace xstring xy prftree
"""
PACKAGES = frozenset(_PACKAGES.split())

# Files of TeX's own that manuscripts input, and that print nothing.
SYSTEM_FILES = word_set("glyphtounicode pdfcolor epsf xy xypic amssym amssym.def")
