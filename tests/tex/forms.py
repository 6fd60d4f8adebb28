r"""Seeded manuscripts, made of the forms of LaTeX that decide what is printed.

A form is `preamble ¶ body`, then any files as `¶ path: text`. In it, `«a‖b»` is a choice, ⒜ and ⒝
are other bodies, ① to ④ are fresh numbers, ⓧ, ⓨ and ⓩ are fresh names, and `\J{n}` prints a
judgement about n. A form goes on over indented lines.
"""

import itertools
import random
import re

PREAMBLE = r"""\documentclass[shared]{article}
\usepackage{ifthen,etoolbox,import,listings,graphicx,prftree,mathpartir}
\let\minfer\infer \let\infer\relax
\usepackage{proof,TREES}
\pagestyle{empty}\raggedright\makeatletter
\newcommand\K[1]{\vdash #1 : T}
\newcommand\J[1]{\mbox{$\K{#1}$} }
"""

# We must read these exactly.
MODELLED = r"""
¶ \J{①}
\newif\ifⓧ «\ⓧtrue‖\ⓧfalse‖{\ⓧtrue}‖{\global\ⓧtrue}» ¶ «\ifⓧ‖\unless\ifⓧ» ⒜\else ⒝\fi
«\def\ⓧ{}‖\let\ⓧ\relax‖» ¶ \expandafter\ifx\csname ⓧ\endcsname\relax ⒜\else ⒝\fi
«\def\ⓧ{}‖\let\ⓧ\relax‖\csname ⓧ\endcsname‖»
    ¶ «\ifdefined\ⓧ‖\ifcsname ⓧ\endcsname‖\ifx\ⓧ\undefined» ⒜\else ⒝\fi
«\def\ⓧ{}‖\let\ⓧ\relax‖» ¶ «\@ifundefined{ⓧ}‖\ifcsdef{ⓧ}‖\ifcsundef{ⓧ}‖\ifdef\ⓧ‖\ifundef\ⓧ»{⒜}{⒝}
¶ \ifdefined«\textwidth‖\emph‖\lstinline‖\tableofcontents‖\directlua» ⒜\else ⒝\fi
«\def\ⓧ‖\newcommand\ⓧ‖\newcommand*\ⓧ‖\protected\def\ⓧ‖\long\def\ⓧ»{«ab‖a
    ‖»} \def\ⓩ#1{\def\ⓨ{a#1}}\ⓩ{b} ¶ \ifx\ⓧ«\ⓨ‖\empty‖\@empty» ⒜\else ⒝\fi
\def\ⓧ{«aa‖ab‖1\relax»} ¶ «\if\ⓧ‖\ifcat\ⓧ‖\if\relax\detokenize{}\relax‖\if a\noexpand\ⓧ» ⒜\else ⒝\fi
\newboolean{ⓧ}\newboolean{ⓨ}\setboolean{«ⓧ‖ⓨ»}{true}
    ¶ \ifthenelse{«\NOT‖» \boolean{ⓧ} «\AND‖\OR‖\and» «\not‖» \( \boolean{ⓨ} «\OR‖\AND» 1«<
    ‖>»2 \) «\OR 1=1‖\AND \isodd{4}‖»}{⒜}{⒝}
\def\ⓧ{«a‖a ‖b»} ¶ «\ifthenelse{\equal{\ⓧ}{a}}‖\ifstrequal{\ⓧ}{a}‖\ifdefstring{\ⓧ}{a}
    ‖\ifdefempty\ⓧ‖\ifblank{ }‖\ifstrempty{ }»{⒜}{⒝}
\newtoggle{ⓧ}\newbool{ⓧ}«\toggletrue{ⓧ}‖\booltrue{ⓧ}‖{\global\toggletrue{ⓧ}}‖{\toggletrue{ⓧ}}»
    ¶ «\iftoggle‖\nottoggle‖\ifbool»{ⓧ}{⒜}{⒝}
\newcounter{ⓧ}\setcounter{ⓧ}{«0‖1‖2»}«{\stepcounter{ⓧ}}‖\addtocounter{ⓧ}{-1}‖»
    ¶ «\ifnum\value{ⓧ}>1‖\ifodd\c@ⓧ‖\ifnum\theⓧ=1‖\ifnum\numexpr(\value{ⓧ}+3)/2\relax=2» ⒜\else ⒝\fi
\newcounter{ⓧ}\setcounter{ⓧ}{«1‖2»}
    ¶ «\ifthenelse{\value{ⓧ}=1 \OR 1=2}‖\ifnumcomp{\value{ⓧ}*2}{>}{3}»{⒜}{⒝}
\newcounter{ⓧ}\setcounter{ⓧ}{①}
    ¶ \J{«\theⓧ‖\arabic{ⓧ}‖\the\value{ⓧ}‖\number\numexpr\value{ⓧ}*2\relax»}
\newcount\ⓧ \ⓧ=«0‖1‖2» «\advance\ⓧ by 1‖{\advance\ⓧ 1 }‖{\global\multiply\ⓧ 2 }»
    ¶ \ifcase\ⓧ ⒜\or ⒝\or\J{①}«\else\J{②}‖»\fi
\newcounter{ⓧ} ¶ \setcounter{ⓧ}{0}\whiledo{\value{ⓧ}<«0‖2»}{\stepcounter{ⓧ}\J{①\theⓧ}}
\def\ⓧ{①} «{\def\ⓧ{②}\gdef\ⓧ{③}}‖{\def\ⓧ{②}}‖{\global\long\def\ⓧ{②}}‖\csgdef{ⓧ}{②}
    ‖\csedef{ⓧ}{\ⓧ2}‖\providecommand\ⓧ{②}‖\def\ⓨ{②}\letcs\ⓧ{ⓨ}‖\undef\ⓧ\providecommand\ⓧ{②}»
    ¶ \J{\ⓧ}
\newcommand\ⓧ{①} «\appto\ⓧ{1}‖\preto\ⓧ{2}‖{\gappto\ⓧ{3}}‖{\appto\ⓧ{3}}‖\g@addto@macro\ⓧ{4}
    ‖\csappto{ⓧ}{5}‖\eappto\ⓧ{\ⓧ}» ¶ \J{\ⓧ}
\newcommand\ⓧ[1]{1#1{2}3} «\patchcmd\ⓧ{3}{7}‖\patchcmd\ⓧ{9}{7}‖\apptocmd\ⓧ{#1}
    ‖\pretocmd\ⓧ{8}»{\def\ⓨ{①}}{\def\ⓨ{②}} ¶ \J{\ⓧ{5}}\J{\ⓨ}
«\AtBeginDocument‖\AtEndPreamble‖\AfterEndPreamble‖\AddToHook{begindocument}»{\def\ⓧ{①}}
    «\AtEndPreamble{\def\ⓧ{③}}‖»\def\ⓧ{②} ¶ \J{\ⓧ}
\def\ⓨ{①}\newenvironment{ⓧ}{\J{\ⓨ}}{\J{\ⓨ1}}«\AtBeginEnvironment{ⓧ}‖\AtEndEnvironment{ⓧ}
    ‖\AfterEndEnvironment{ⓧ}‖\BeforeBeginEnvironment{ⓧ}‖\AddToHook{env/ⓧ/begin}»{\def\ⓨ{②}\J{③}}
    ¶ \begin{ⓧ}⒜\end{ⓧ}\J{\ⓨ2}
\AtEndDocument{\J{①}} ¶ ⒜
«\PassOptionsToPackage{b}{ⓧ}‖»\usepackage[«a‖b,a‖a,b‖other‖»]{ⓧ} ¶ \J{\ⓨ}
    ¶ ⓧ.sty: \def\ⓨ{①}\DeclareOption{a}{\def\ⓨ{②}}\DeclareOption{b}{\def\ⓨ{③}}
    «\DeclareOption{shared}{\def\ⓨ{④}}‖»\DeclareOption*{\edef\ⓨ{\ⓨ9}}«\ExecuteOptions{b}‖»
    «\AtEndOfPackage{\edef\ⓨ{\ⓨ8}}‖»\ProcessOptions«*‖\relax» \edef\ⓨ{\ⓨ7}
\NewDocumentCommand\ⓧ{s O{①} m e{^_}}{\IfBooleanTF{#1}{\J{#2}}{\J{#3}}\IfValueT{#4}{\J{#4}}
    \IfNoValueF{#5}{\J{1#5}}} ¶ \ⓧ«*‖»«[②]‖»{③}«_4^5‖^5‖»\relax
\NewDocumentCommand\ⓧ{m !o}{\J{#1\IfValueT{#2}{1}}} ¶ \ⓧ{①}«[a[b]c]‖ [a]‖»\relax
\NewDocumentEnvironment{ⓧ}{O{①} m}{\J{#1}}{\J{#2}} ¶ \begin{ⓧ}«[②]‖»{③}⒜\end{ⓧ}
\NewDocumentEnvironment{ⓧ}{+b}{«#1‖\J{①}»}{} ¶ \begin{ⓧ}⒜\end{ⓧ}
\NewDocumentCommand\ⓧ{>{\SplitList{;}}m}{\ProcessList{#1}\J} ¶ \ⓧ{① ; ②}\forcsvlist\J{③, ④}
¶ «\import‖\subimport‖\inputfrom»{ⓧ/}{a}\input{ⓨ} ¶ ⓧ/a.tex: \input{ⓨ}«\subimport{b/}{c}‖»
    ¶ «ⓧ/ⓨ‖ⓧ/unused».tex: \J{①} ¶ ⓨ.tex: \J{②} ¶ ⓧ/b/c.tex: \input{ⓨ}\J{③}
¶ «\input{ⓧ/a}‖\input ⓧ/a ‖\InputIfFileExists{ⓧ/a}{\J{③}}{}‖\IfFileExists{ⓧ/b}{\J{③}}{\J{④}}»
    ¶ ⓧ/a.tex: \input{ⓨ} ¶ ⓧ/ⓨ.tex: \J{①} ¶ ⓨ.tex: \J{②}
¶ \input{ⓧ} ¶ ⓧ.tex: \J{①}\endinput\J{②}↵\J{③}
\newsavebox\ⓧ ¶ «\sbox\ⓧ{\J{①}}\J{②}\usebox\ⓧ‖\sbox0{\J{①}}\J{②}‖\setbox0=\hbox{\J{①}}\copy0 \J{②}»
\def\ⓧ#1{\sbox0{#1}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{#1}\else#1\fi} ¶ \ⓧ{\J{①}}
\ifnum\year>0 \def\ⓧ{①}\else\def\ⓧ{①}\fi ¶ \J{\ⓧ}
¶ $«\infer[r①]‖\minfer[r①]‖\inferrule*[right=r①]‖\inferrule*[Left=r①, vdots=1em]‖\prftree[r]{r①}
    ‖\prftree[l,d]{r①}»{\K{②}}{\K{③}}$
"""
# These may stand only at the top of the text.
OUTERMOST = r"""
\def\ⓧ{①} ¶ «\phantom‖\settowidth\@tempdima»{\«gdef‖def»\ⓧ{②}\J{③}}\J{\ⓧ}
\def\ⓧ{①} ¶ $«\left.\def\ⓧ{②}\right.‖\ensuremath{\def\ⓧ{②}}»\K{\ⓧ}$
\DeclareRobustCommand\ⓧ{①}«\protected@edef\ⓨ{\ⓧ}‖\edef\ⓨ{\ⓧ}‖\let\ⓨ\ⓧ»
    «\renewcommand‖\DeclareRobustCommand»\ⓧ{②} ¶ \J{\ⓨ}
\def\ⓧ#1#{\J{#1}\@gobble} ¶ \ⓧ①{a}
\newenvironment{ⓧ}{\setbox0\vbox\bgroup}{\egroup«\box0‖»} ¶ \begin{ⓧ}\J{①}\end{ⓧ}
\newsavebox\ⓧ ¶ \begin{lrbox}{\ⓧ}\J{①}\end{lrbox}\usebox\ⓧ
\def\ⓧ{①}\AtEndPreamble{\AtBeginDocument{\def\ⓧ{②}}\def\ⓧ{③}} ¶ \J{\ⓧ}
\def\ⓧ{\futurelet\ⓨ\ⓩ}\def\ⓩ{\ifx\ⓨ«*‖\bgroup»\J{①}\else\J{②}\fi} ¶ \ⓧ«*‖{}»
\NewDocumentCommand\ⓧ{r() d<> t+}{\J{#1}\IfValueT{#2}{\J{#2}}\IfBooleanT{#3}{\J{①}}}
    ¶ \ⓧ(②)«<③>‖»«+‖»\relax
\def\ⓧ{①} ¶ \begin{tabular}{ll}\«def‖gdef»\ⓧ{②}«&‖\\»\J{\ⓧ}\end{tabular}
\newcount\ⓧ ¶ \ⓧ=0 \loop\ifnum\ⓧ<2 \advance\ⓧ 1 \J{①\the\ⓧ}\repeat
¶ \ifthenelse{1=«1‖2» \or 1=«1‖2» \and 1=«1‖2»}{⒜}{⒝}
¶ «\subincludefrom‖\includefrom»{ⓧ/}{a} ¶ ⓧ/a.tex: \input{ⓨ} ¶ ⓧ/ⓨ.tex: \J{①} ¶ ⓨ.tex: \J{②}
\lstdefinestyle{ⓨ}{lastline=2}
    ¶ \lstinputlisting[«firstline=2‖style=ⓨ‖linerange={1-1,3-3}‖print=false
    ‖firstline=2,lastline=2‖»]{ⓧ.java} ¶ ⓧ.java: k①↵k②↵k③
¶ «\begingroup\lstset{firstline=2}‖\begingroup»\begin{lstlisting}«[lastline=2]‖[caption={\J{④}}]
    ‖»↵k①↵k②↵k③↵\end{lstlisting}↵\endgroup
"""
BUSSPROOFS = r"""
¶ \AxiomC{\J{①}}«\RightLabel{r③}‖\LeftLabel{r③}‖»\RightLabel{r④}\UnaryInfC{\J{②}}\DisplayProof
"""
EBPROOF = r"""
\ebproofnewstyle{ⓧ}{left label=r④}
    ¶ \begin{prooftree}«[template=$\K{\inserttext}$]\hypo{①}\infer1{②}
    ‖\hypo{\K{①}}\infer[ⓧ]1[r③]{\K{②}}‖\set{ⓧ}\infer[right label=r③]0{\K{②}}»\end{prooftree}
"""
# Of these we may say that we do not know.
UNMODELLED = r"""
\define@key{ⓨ}{k}{\def\ⓧ{#1}} ¶ \def\ⓧ{①}\setkeys{ⓨ}{k=②}\J{\ⓧ}
\newif\ifⓧ\NewHook{ⓨ}\AddToHook{ⓨ}{\ⓧtrue} ¶ \ⓧfalse«\UseHook{ⓨ}‖»\ifⓧ ⒜\else ⒝\fi
\def\ⓧ{①} ¶ {\everymath{\def\ⓧ{②}}\J{\ⓧ}}
\newcommand\ⓧ[1][①]{\J{#1}}\let\ⓨ\ⓧ\renewcommand\ⓧ[1][②]{\J{#19}} ¶ \ⓨ\relax
\newcounter{ⓧ}\newcounter{ⓨ}\@addtoreset{ⓧ}{ⓨ}\setcounter{ⓧ}{3}\stepcounter{ⓨ} ¶ \J{①\theⓧ}
¶ «\ifnum\year>0‖\ifodd\value{page}‖\ifdim\linewidth>3cm‖\ifvmode‖\if@twocolumn
    ‖\ifnum\value{section}>0‖\ifdefined\chapter» ⒜«\else ⒝‖»\fi
¶ «\ifthenelse{\lengthtest{\textwidth>1cm}}‖\ifdimless{1em}{2em}‖\ifboolexpr{test{\ifblank{}}}
    ‖\IfFileExists{array.sty}‖\@ifpackageloaded{keyval}»{⒜}{⒝}
¶ \ifnum\year«>‖<»0 \expandafter\@firstoftwo\else\expandafter\@secondoftwo\fi{⒜}{⒝}
\def\ⓧ{①}\ifnum\year«>‖<»0 «\def\ⓧ{②}‖\appto\ⓧ{1}‖\AtBeginDocument{\def\ⓧ{②}}»\fi
    ¶ «\J{\ⓧ}‖\edef\ⓨ{\ⓧ}\J{\ⓨ}‖\ifnum\ⓧ=① ⒜\fi‖\ifthenelse{\equal{\ⓧ}{①}}{⒜}{⒝}»
\newif\ifⓧ \ifnum\year«>‖<»0 \ⓧtrue\fi
    ¶ «\ifⓧ ⒜\else ⒝\fi‖\ifbool{ⓧ}{⒜}{⒝}‖\iffalse\ifⓧ\else\fi\J{①}\fi»
\ifnum\year«>‖<»0 \newcommand\ⓧ[1]{#1}\else\newcommand\ⓧ«[1]{}‖{\relax}»\fi ¶ \ⓧ{⒜}
\ifnum\year«>‖<»0 \def\ⓧ{}\fi ¶ \ifdefined\ⓧ ⒜\else ⒝\fi
\newcounter{ⓧ}«[page]‖»\ifnum\year«>‖<»0 \stepcounter{ⓧ}\fi ¶ \J{①\theⓧ}
\def\ⓧa{\J{①}}\def\ⓧb{\J{②}} ¶ \csname ⓧ\ifnum\year«>‖<»0 a\else b\fi\endcsname
¶ \J{①«\thepage‖\the\year‖\arabic{section}»}
\newcommand\ⓧ[1][1]{①#1}«\apptocmd\ⓧ{}{}{}‖\AddToHook{cmd/ⓧ/before}{2}‖\robustify\ⓧ» ¶ \J{\ⓧ}
\def\ⓧ{①}\ExplSyntaxOn «\cs_set:Npn \ⓧ {②}‖\tl_put_right:Nn \ⓧ {1}» \ExplSyntaxOff ¶ \J{\ⓧ}
\ExplSyntaxOn \NewDocumentCommand\ⓧ{m}{\int_step_inline:nn{2}{\J{#1##1}}} \ExplSyntaxOff ¶ \ⓧ{①}
¶ \@tfor\ⓧ:=12\do{\J{①\ⓧ}}
\newtoks\ⓧ \ⓧ={\J{①}} ¶ \the\ⓧ
¶ \input{ⓧ} ¶ ⓧ.tex: \J{①}\ifnum\year«>‖<»0 \endinput\fi↵\J{②}
¶ \mbox{$\begin{array}{r@{{}\vdash{}}l} & ① : T\end{array}$}
\ifnum\year«>‖<»0 \PassOptionsToPackage{a}{ⓧ}\fi\usepackage{ⓧ} ¶ \J{\ⓨ}
    ¶ ⓧ.sty: \def\ⓨ{①}\DeclareOption{a}{\def\ⓨ{②}}\ProcessOptions\relax
"""

_CHOICE = re.compile("«([^«»]*)»")


class Manuscript:
    """`files["main.tex"]` has the cases, each after the word `caseN`."""

    def __init__(self, seed, cases, is_modelled):
        self._rng = random.Random(seed)
        self._numbers = itertools.count(101)
        self._preamble, self.files = [], {}
        trees = self._rng.choice(("bussproofs", "ebproof"))
        self._forms = MODELLED + (BUSSPROOFS if trees == "bussproofs" else EBPROOF)
        self._forms += "" if is_modelled else UNMODELLED * 2
        self.cases = [self._body(self._forms + OUTERMOST, 2) for _ in range(cases)]
        text = "".join(f"\\par case{n}\\par\n{body}\n" for n, body in enumerate(self.cases))
        self.files["main.tex"] = (
            PREAMBLE.replace("TREES", trees)
            + "\n".join(self._preamble)
            + f"\n\\begin{{document}}\n{text}\\par case{cases}\\par\\end{{document}}\n"
        )

    def _body(self, forms, depth):
        form = self._rng.choice([line for line in forms.replace("\n    ", "").splitlines() if line])
        form = _CHOICE.sub(lambda found: self._rng.choice(found[1].split("‖")), form)
        for mark in "①②③④":
            form = form.replace(mark, str(next(self._numbers)))
        for mark in "ⓧⓨⓩ":
            letters = (chr(ord("a") + int(digit)) for digit in str(next(self._numbers)))
            form = form.replace(mark, f"zq{''.join(letters)}z")
        preamble, body, *files = (part.strip(" ") for part in form.replace("↵", "\n").split("¶"))
        self._preamble.append(preamble)

        def inner(_):
            return self._body(self._forms if depth else r"¶ \J{①}", depth - 1) + " "

        for file in files:
            path, _, text = file.partition(": ")
            self.files[path] = re.sub("[⒜⒝]", inner, text) + "\n"
        return re.sub("[⒜⒝]", inner, body) + " "

    def write(self, folder):
        for path, text in self.files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text)
