"""What we do not model is carried to the page, with its cause, and nothing formal is lost."""

import random
import re

import pytest

from derive.written.tex.engine.words import all_words
from tests.tex.forms import Manuscript
from tests.tex.support import UNDECIDED, formulas, page, reports

ONE, TWO = r"$\vdash 1 : T$ ", r"$\vdash 2 : T$ "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rf"{UNDECIDED}{ONE}\else{TWO}\fi{ONE}", ["?⊢ 1 : T", "?⊢ 2 : T", "⊢ 1 : T"]),
        (rf"{UNDECIDED}{ONE}\else\small{ONE}\fi", ["⊢ 1 : T"]),
        (rf"{UNDECIDED}\clearpage\def\a{{2}}\fi{ONE}", ["⊢ 1 : T"]),
        (rf"\def\a{{1}}{UNDECIDED}\def\a{{2}}\fi$\vdash\a:T${TWO}", ["?⊢ 1 2 : T", "⊢ 2 : T"]),
        (rf"\def\a{{1}}{UNDECIDED}{{\def\a{{2}}}}\fi$\vdash\a:T$", ["⊢ 1 : T"]),
        (rf"$\vdash x{UNDECIDED}y\fi:T$", ["?⊢ xy : T"]),
        (rf"\ifmystery{ONE}\fi", ["?⊢ 1 : T"]),
        (rf"\mystery{{{ONE}}}{TWO}", ["?⊢ 1 : T", "⊢ 2 : T"]),
        (r"\def\a{1}\pgfmathsetmacro{\a}{2}$\vdash\a:T$", ["?⊢ 1 \\a : T"]),
        (r"\usepackage{lipsum}\providecommand\mathbb[1]{2}$\vdash\mathbb 1:T$", ["?⊢ 1 21 : T"]),
        (r"\providecommand\mathbb[1]{2}$\vdash\mathbb 1:T$", ["⊢ 2 : T"]),
        (r"$\begin{array}{l@{:}l}\vdash 1&T\end{array}$", ["?⊢ 1"]),
        (r"$\begin{array}{@{}l@{\hspace{1em}}l}\vdash 1:T\end{array}$", ["⊢ 1 : T"]),
        (r"\def\a{1}\newcommand\a{2}$\vdash\MakeUppercase{x}\a:T$", ["⊢ X1 : T"]),
        (r"\def\x{1}{\foreach\x in{2}{$\vdash\x:T$}}$\vdash\x:T$", ["?", "⊢ 1 : T"]),
        (r"$\vdash\mathchoice{1}{2}{1}{1}:T$ $\vdash\mathchoice{1}{\,1}11:T$", ["?", "⊢ 1 : T"]),
        (r"\MakeLowercase{$\vdash x:T$}", ["?", "?"]),
        (r"$\vdash\ell^1$ $\vdash\ell^2$ $\vdash\ell_1$", ["?", "⊢ ℓ2", "⊢ ℓ1"]),
        ("\\begin{verbatim}a\n⊢ 1 : T\nb\\end{verbatim}", ["⊢ 1 : T"]),
        (rf"$\vdash{{{UNDECIDED}\cal\fi D}}:T${ONE}", ["?", "⊢ 1 : T"]),
        (r"$\vdash\only<1>{1}\only<2>{2}:T$ $\vdash\only<2->{1}:T$", ["?", "⊢ 1 : T"]),
        (r"\mathlig{->}{\to}\mathlig{**}{2}$\vdash**:T$ $\vdash a->b$", ["?", "⊢ a → b"]),
        (r"\node[left]{$\vdash 1:T$};", ["⊢ 1 : T"]),
        (r"\providecommand\drvbroken[1]{}$\vdash 1\drvbroken{2}:T$", ["⊢ 1 : T"]),
        (r"\newcommand\drvomit[1]{}$\vdash 1\drvomit{2}:T$", ["⊢ 1 : T"]),
        (r"\providecommand\drvomit[1]{{\ldots}}$\vdash\drvomit{2}:T$", ["⊢ 2 : T"]),
    ],
)
def test_what_depends_on_the_unknown_has_a_fault_and_the_rest_has_none(text, expected):
    def shapes(found):
        return [text[0] if text[0] == "?" else text for text in found]

    assert shapes(formulas(text)) == shapes(expected)


def test_the_choice_of_font_in_a_released_figure_leaves_its_characters_known():
    text = (
        r"\sbox8{\ttfamily m}\ifdim\wd8>4.8pt "
        r"\providecommand{\drvcodefont}{\usefont{OT1}{cmtt}{m}{n}}"
        r"\else\providecommand{\drvcodefont}{\ttfamily}\fi"
        r"$\vdash\text{\drvcodefont a\symbol{95}b}:T$"
    )
    assert formulas(text) == ["⊢ a_b : T"]


def test_the_fault_names_its_cause():
    (fault,) = {w.fault for w in page(rf"\ifnum\value{{page}}>1 {ONE}\fi").row}
    assert str(fault) == r"we cannot decide `\ifnum`: we do not follow the counter `page`"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (r"\input{absent}", "the file `absent`"),
        (r"\documentclass{article}\input{absent}\begin{document}", "the file `absent`"),
        (r"\lstinputlisting{absent}", "the listing `absent`"),
        (r"\input{ch\thesection}", "a name that we cannot tell"),
        (r"$x_{\Gamma\vdash e:T}$", "such as a subscript"),
        (r"$\underbrace{x}_{\vdash 1:T}$", r"how `\underbrace` prints"),
        (r"\def\j{\vdash 1:T}\cite[$\j$]{a}", r"how `\cite` prints"),
        (r"\everymath={\vdash}", r"how `\everymath` prints"),
        (r"$\Gamma\entails e:T$", r"`\entails` is not defined"),
        (r"$\Gamma\Vvdash e:T$", r"what `\Vvdash` prints"),
        (r"\mathlig{=>}{\vdash}$\Gamma=>e:T$", r"`\mathlig` makes `=>`"),
        (r"\typing{\Gamma}{e}{T}", r"`\typing` is not defined"),
        (r"\catcode`\%=12 ", "category code of `%`"),
        (r"\begin{comment}", "never ends"),
        (rf"{UNDECIDED}\begin{{comment}}\fi x\end{{comment}}", "ends after it"),
        (r"\ifodd\year\def\a#1{}\else\def\a{}\fi\a{x}\ifmystery\textbf\fi x", "missing"),
        (r"\derivation{a.coe}", "not built"),
    ],
)
def test_what_may_hide_a_judgement_is_reported(text, why):
    (found,) = reports(text)
    assert why in found


@pytest.mark.parametrize(
    "text",
    [
        r"\input{glyphtounicode}\usepackage{absent}\href{a%20b}{c}",
        r"$\phantom{\vdash 1:T}$\index{$\vdash$} $a\leq_\vdash b$",
        r"$\max\{x : x < 1\}$ $\prescript{a}{b}{c}$",
        r"\documentclass{a}\mathlig{|-}{\vdash}\begin{document}",
        r"\def\large{\@setfontsize\large{1}{2}}\large",
    ],
)
def test_what_hides_none_is_not(text):
    assert not reports(text)


def test_verbatim_text_may_stand_in_an_undecided_branch():
    text = (
        UNDECIDED + "\\begin{verbatim}a % b\n\\end{verbatim}\\fi\\begin{verbatim}c\\end{verbatim}"
    )
    assert [(x.text, bool(x.fault)) for x in page(text).listings] == [
        ("a % b\n", True),
        ("c", False),
    ]


def test_a_class_beside_the_manuscript_makes_its_names_unknown(tmp_path):
    (tmp_path / "own.cls").write_text(r"\def\full{}\newcommand{\claim}{$\vdash 2:T$}")
    text = rf"\documentclass{{own}}\begin{{document}}\ifdefined\full{ONE}\fi\claim"
    assert formulas(text, tmp_path) == ["?⊢ 1 : T"]
    assert reports(text, tmp_path) == [r"`\claim` is defined by the class, which we do not read"]


def test_missing_packages_make_one_note():
    notes = page(r"\usepackage{amsmath,one,two}\usepackage{three}").files.notes.values()
    assert [note.message for note in notes] == [
        "the packages `one`, `two` and `three` are not beside the manuscript, and not read"
    ]


BUSS = r"\AxiomC{$a$}\UnaryInfC{$b$}"
EB = r"\usepackage{ebproof}%s\begin{prooftree}\hypo{a}\infer[%s]1{b}\end{prooftree}"
MPR = r"$%s\inferrule*[%s]{a}{b}$"


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (rf"\alwaysNoLine{BUSS}\DisplayProof{BUSS}\DisplayProof", "stack rule"),
        (rf"\alwaysDashedLine\begin{{prooftree}}{BUSS}\end{{prooftree}}{BUSS}", "steps rule"),
        (rf"\alwaysDashedLine\singleLine{BUSS}\solidLine\UnaryInfC{{$c$}}", "rule steps"),
        (rf"\AxiomC{{$a$}}{UNDECIDED}\doubleLine\fi\UnaryInfC{{$b$}}", "?"),
        (EB % (r"\ebproofnewstyle{normal}{rule margin=1ex}", "normal"), "rule"),
        (EB % (r"\ebproofnewstyle{many}{rule style=double}", "many"), "steps"),
        (EB % (r"\ebproofset{rule style=dashed}", ""), "steps"),
        (EB % (r"\ebproofset{rule style=dashed}", "simple"), "rule"),
        (EB % ("", "rule code=x"), "?"),
        (MPR % (r"\mprset{fraction={===}}", ""), "steps"),
        (MPR % (r"{\mprset{fraction={===}}}", "flushleft"), "rule"),
        (MPR % (r"\mprset{atop}", ""), "stack"),
        (MPR % ("", r"myfraction=\x"), "?"),
        (r"$\begin{array}{c}a\\\rule{3cm}{.4pt}\\\vdash b\end{array}$", "box"),
        (r"$\begin{array}{c}\underline{\vdash a} \\\vdash b\end{array}$", "box"),
        (r"$\begin{array}{c}a\\\hline e|\mu\to e'|\mu\end{array}$", "box"),
        (r"$\begin{array}{c}\hline x : T\end{array}$", "box"),
        (r"$\begin{array}{cc}a & b\\\hline c & d\end{array}$", ""),
        (r"$\prftree[r]{n}{\prftree[dotted]{a}{b}}{c}$", "rule steps"),
        (r"\documentclass{a}\usepackage{absent}\begin{document}$\infer{a}{b}$", "?"),
    ],
)
def test_the_options_of_tree_packages_choose_the_bar(text, kinds):
    bars = [word for word in all_words(page(text).row) if word.bar]
    assert ["?" if word.fault else word.bar.kind for word in bars] == kinds.split()


@pytest.mark.parametrize(
    ("setup", "code", "expected"),
    [
        (r"\lstset{moredelim=[is][\bfseries]{@}{@}}", "a @b@", "a b"),
        (r"\lstset{escapechar=\!}\def\x{b}", r"a !\x!", "a b"),
        (r"\lstset{mathescape=false}", "a $b$", "a $b$"),
        (r"\lstset{gobble=2}", "\n1 a b", "a b"),
        (r"\lstset{literate={<=}{$\leq$}1}", "a <= b", "a <= b"),
        (r"\lstset{literate={mut}{imm}3}", "mut b", "?"),
        ("", r"a $\mystery$", "?"),
        ("", r"[linerange=start-stop]a", "?"),
    ],
)
def test_the_options_of_a_listing_choose_its_text(setup, code, expected):
    (listing,) = page(rf"{setup}\begin{{lstlisting}}{code}\end{{lstlisting}}").listings
    assert ("?" if listing.fault else " ".join(listing.text.split())) == expected


def test_a_place_has_its_section_or_figure():
    printout = page(
        r"$a$\section{One: \emph{it}}$b$\subsection{Two}\begin{figure}$c$\caption{Rules.}"
        r"\end{figure}$d$\section*{Thanks}$e$\appendix\section{Proofs}$f$"
    )
    files = printout.files
    assert [files.part(files.order(w.first)) for w in printout.row if w.font == "italic"] == [
        "",
        "section 1 (One: it)",
        "figure 1 (Rules)",
        "section 1.1 (Two)",
        "section (Thanks)",
        "section A (Proofs)",
    ]


_PIECE = re.compile(r"\\[a-zA-Z@]+|\\.|\w+|.", re.DOTALL)


def fuzz(folder, seed):
    rng, manuscript = random.Random(seed), Manuscript(seed, 4, is_modelled=False)
    manuscript.write(folder)
    pieces = _PIECE.findall(manuscript.files["main.tex"])
    for _ in range(rng.choice((1, 5, 25))):
        at, start = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        pieces[at : at + rng.choice((0, 1, 3))] = pieces[start : start + rng.choice((0, 1, 1, 6))]
    printout = page("".join(pieces), folder)
    for word in all_words(printout.row, with_labels=True):
        source, offset = printout.files.locate(word.first)
        assert 0 <= offset <= len(source.text), seed
        assert word.fault or not word.must_report, seed


def test_fuzzing(tmp_path):
    for seed in range(15):
        fuzz(tmp_path, seed)


@pytest.mark.sweep
def test_more_fuzzing(tmp_path):
    for seed in range(15, 300):
        fuzz(tmp_path, seed)
