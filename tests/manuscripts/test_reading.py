"""What is read, before anything is judged."""

import pytest

from tests.manuscripts.support import FINE, document, notes, outlines

ONE = "∅ ⊢ 1 : int"


@pytest.mark.parametrize(
    "definitions",
    [
        r"\newcommand\q{1}",
        r"\newcommand*{\w}[2][1]{#1#2}\def\q{\w{}}",
        r"\newcommand{\w}[2][2]{#1#2}\def\q{\w[]1}",
        r"\def\q{2}\renewcommand{\q}{1}\providecommand{\q}{3}",
        r"\def\w{1}\let\q=\w\def\w{2}",
        r"\def\w{1}\edef\q{\w}\def\w{2}",
        r"\def\q{1}{\def\q{2}}\begingroup\def\q{3}\endgroup\begin{center}\def\q{4}\end{center}",
        r"{\gdef\w{1}\global\let\q\w}",
        r"\def\w(#1,#2)end{#2}\def\q{\w(2,1)end}",
        r"\def\w#1 #2.{#1}\def\q{\w 1 2.}",
        r"\def\w#1#2{#2}\def\q{\w21}",
        r"\def\w#1{\def\v##1{#1}}\w1\def\q{\v2}",
        r"\expandafter\def\csname a b\endcsname{1}\def\q{\csname a b\endcsname}",
        r"\newif\ifa\atrue\ifa\def\q{1}\else\def\q{2}\fi",
        r"\newif\ifa\ifa\newif\ifb\ifx ab\fi\def\q{2}\else\def\q{1}\fi",
        r"\newif\ifa\def\q{\unless\ifa1\else2\fi}",
        r"\def\w#1{\ifx\relax#1\relax1\else2\fi}\def\q{\w{}}",
        r"\def\w#1{\ifx&#1&2\else1\fi}\def\q{\w{xy}}",
        r"\def\w#1{\def\t{#1}\ifx\t\empty1\else2\fi}\def\q{\w{}}",
        r"\def\w#1{\if\relax\detokenize{#1}\relax2\else1\fi}\def\q{\w{\a{b}}}",
        r"\def\q{\ifcase2 5\or6\or1\or7\else8\fi}",
        r"\def\n{3}\def\q{\ifnum\n>2 1\else2\fi}",
        r"\def\q{\ifdefined\nothing2\else\ifmmode1\else3\fi\fi}",
        r"\def\w{\@ifstar{1}{2}}\def\q{\w*}",
        r"\newboolean{b}\setboolean{b}{true}\def\q{\ifthenelse{\boolean{b}\AND\NOT\equal{a}{b}}12}",
        r"\newtoggle{b}\def\q{\iftoggle{b}{2}{\ifstrempty{}{1}{3}}}",
        r"\NewDocumentCommand\w{s O{1} m}{\IfBooleanTF#1{#3}{#2}}\def\q{\w{2}}",
        r"\NewDocumentCommand\w{t+ d<> e{^}}{\IfNoValueTF{#2}{2}{#3}}\def\q{\w+<a>^1}",
        r"\newcommandx{\w}[2][2=1]{#2}\def\q{\w{2}\relax}",
        r"\def\l{3,2,1}\@for\i:=\l\do{\let\q\i}",
        r"\DeclareMathOperator*{\q}{1}",
        r"\newenvironment{w}[1]{#1}{}\def\q{\begin{w}{1}\end{w}}",
        r"\NewEnviron{w}{\BODY}\def\q{\begin{w}1\end{w}}",
        r"\def\q{\textcolor{red}{\raisebox{1pt}{\kern-1.5pt\hspace{1pt}1}}\phantom{2}\label{3}}",
        r"\def\q{\char49 }",
    ],
)
def test_macros(definitions):
    text = definitions + r"$\emptyset \vdash \q : \mathtt{int}$"
    assert outlines(text) == [ONE]
    assert not notes(text)


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"x_1 :_{\{\ell'_2, \ell_2^\prime\}} C \vdash x_{1} : C", "x1 :{ℓ2', ℓ2'} C ⊢ x1 : C"),
        (r"x :_{\mathsf{res}} C^{} \vdash x : C^{\sigma_2}", "x :{res} C ⊢ x : C^σ2"),
        (r"x \overset{X}{:} C \vdash x \colon C^\mathsf{mut}", "x :X C ⊢ x : C^mut"),
        (r"x {:}_{X \cup Y} C \vdash x : \textsc{Imm}\,C", "x :(X ∪ Y) C ⊢ x : imm C"),
        (r"\Gamma \vdash \verb|my_x.f == 1| : \texttt{bool}", "Γ ⊢ my_x.f == 1 : bool"),
        (r"y_1 :_X C \vdash \lstinline{y_1.f} : B", "y1 :X C ⊢ y1.f : B"),
        (r"\vdash \mintinline{java}{{B b = new B(1); b}} : B", "⊢ {B b = new B(1); b} : B"),
        (r"\vdash \mathtt{new B}\bigl(1\bigr) : B", "⊢ new B(1) : B"),
        (r"𝑥₁ ∶_{𝑋} 𝖢 ⊢ 𝑥₁ ∶ 𝖢", "x1 :X C ⊢ x1 : C"),
        (r"\Gamma \mathrel{|\!-} e : T", "Γ ⊢ e : T"),
        (r"(\dagger)\ \Gamma \vdash e : T \text{ with } \ell \neq \mathsf{res}", "Γ ⊢ e : T"),
        (r"\text{if } \Gamma \vdash e : T \implies \ell \in X", "Γ ⊢ e : T"),
        (r"\mathcal{D} :: \Gamma \vdash e : T.", "Γ ⊢ e : T"),
        (r"\ell \neq \ell', \Gamma \vdash e \mid \mu : T, \ell \text{ fresh}", "Γ ⊢ e | μ : T"),
        (r"\Gamma = x : C, \Gamma \vdash x.\mathit{set}(1) : T", "Γ ⊢ x.set(1) : T"),
        (r"\Gamma = x : C, y : B \\ \vdash 1 : T", "⊢ 1 : T"),
        (r"(1) \quad \vdash 1 : T", "⊢ 1 : T"),
        (r"\epsilon \vdash x.f := 2 \cdot 3 : C_{\mathsf{imm}}", "∅ ⊢ x.f = 2 × 3 : C^imm"),
        (r"\Gamma \vdash \langle m(x, y), \mu \rangle : T", "Γ ⊢ m(x, y) | μ : T"),
        (r"\underbrace{x :_{\ell^{(1)}} C}_\Gamma \vdash x : C", "x :{ℓ1} C ⊢ x : C"),
        (r"\mathrm{so}\ x : C \vdash x : C", "x : C ⊢ x : C"),
        (r"\left(\Gamma \vdash \mu\right)", "Γ ⊢ μ"),
        # What might be a part of the judgement stays in it, and so is not misread.
        (r"x :_X C \\ y :_X B \vdash x : C", "x :X C y :X B ⊢ x : C"),
        (r"\Gamma \vdash e : C \dashv \Delta", "Γ ⊢ e : C⊣Δ"),
        (r"\Gamma \vdash e : C\ \mathsf{lent}", "Γ ⊢ e : C lent"),
    ],
)
def test_a_judgement_as_it_is_printed(latex, expected):
    assert outlines(f"So ${latex}$, and $x$ too.") == [expected]


@pytest.mark.parametrize(
    ("latex", "why"),
    [
        (r"\Gamma \vdash \mystery{e} : T", r"`\mystery` is not defined"),
        (r"\typing{\Gamma}{e}{T}", r"`\typing` is not defined"),
        (r"\cancel{\Gamma \vdash e : T}", r"do not know what `\cancel` prints"),
        (r"\Gamma \not\vdash e : T", "does not hold"),
        (r"\Gamma \vdash_a e : T", "marked `a`"),
        (r"\infer[\text{t-var}]{\Gamma \models x : T}{}", "has no ⊢"),
        (r"\AxiomC{}\BinaryInfC{$\vdash 1 : T$}\DisplayProof", "takes 2 premises"),
    ],
)
def test_what_cannot_be_read_says_why(latex, why):
    (found,) = outlines(f"${latex}$")
    assert found.startswith("unread") and why in found


def test_what_is_no_judgement_is_passed_over():
    assert not outlines(r"$\vdash$ and $(\Vdash)$; $\frac{a}{b} = |-1|$")


J, K = r"\vdash 1 : T", r"\vdash 2 : T"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (rf"\frac{{}}{{{J}}}(Var)\quad\frac{{}}{{{K}}}(Sub)", ["1 by (Var)", "2 by (Sub)"]),
        (rf"t-a\frac{{}}{{{J}}}\ t-b\frac{{}}{{{K}}}", ["1 by t-a", "2 by t-b"]),
        (rf"\frac{{}}{{{J}}}\quad t-b\frac{{}}{{{K}}}", ["1", "2 by t-b"]),
        (rf"\frac{{{J}}}{{{K}}}\;\ell\text{{ fresh}}\quad(t-b)", ["2 by (t-b) [1]"]),
        (rf"\frac{{{J}\,{J},\ x \in X}}{{{K}}}", ["2 [1; 1]"]),
        (rf"\frac{{\vdots\quad{J}}}{{{K}}}", ["2 […; 1]"]),
        (rf"\frac{{\text{{as above}}}}{{{K}}}", ["2 […]"]),
        (rf"\infer[\ell\ \text{{fresh}}]{{{K}}}{{{J}&{J}}}", ["2 [1; 1]"]),
        (rf"\frac{{\Pi \\ {J}}}{{{K}}}", ["2 […; 1]"]),
        (rf"\infer={{{K}}}{{{J}}}", ["2", "1"]),
        (rf"\begin{{array}}{{c}}{J}\\\hline {K}\end{{array}}", ["1", "2"]),
        (rf"\overline{{{J}}}^{{\text{{t-a}}}}", ["1 by t-a"]),
        (rf"\inferrule*[right=$x \in X$, Left=t-a]{{{J}\and{J}}}{{{K}}}", ["2 by t-a [1; 1]"]),
    ],
)
def test_trees(latex, expected):
    found = outlines(rf"\[{latex}\]")
    assert [text.replace("⊢ ", "").replace(" : T", "") for text in found] == expected


def test_the_packages_decide_what_infer_takes():
    tree = rf"$\infer[t-a]{{{J}}}{{{K}}}$"
    assert outlines(r"\usepackage{proof}" + tree) == ["⊢ 1 : T by t-a [⊢ 2 : T]"]
    assert outlines(r"\usepackage{mathpartir}" + tree) == ["⊢ 2 : T by t-a [⊢ 1 : T]"]
    semantic = rf"\usepackage{{semantic}}$\inference[t-a]{{{J}}}{{{K}}}$"
    assert outlines(semantic) == ["⊢ 2 : T by t-a [⊢ 1 : T]"]


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"$X = \{\ell\}, Y \triangleq \{\ell, \ell'\}$.", {"X": "{ℓ}", "Y": "{ℓ, ℓ'}"}),
        (r"\[e = x.f = y \quad\text{and}\quad e' := z.\]", {"e": "x.f = y", "e'": "z"}),
        (r"\begin{align}\Gamma &= x:C,\\ &\quad y:B\\ \Delta &= \Gamma\end{align}",
         {"Γ": "x : C, y : B", "Δ": "Γ"}),
        (r"$e_1|\mu_1 = x|\{x \mapsto [0]^B\}$", {"e1": "x", "μ1": "{x ↦ [0]^B}"}),
        (r"$x.f = y$, \lstinline{z = 1} and ($\Gamma = \emptyset$)", {"Γ": "∅"}),
        (r"$e_0$ = \lstinline{new B(1)} here", {"e0": "new B(1)"}),
    ],
)  # fmt: skip
def test_definitions(latex, expected):
    scope = document(f"{latex} Then {FINE}").items[0].tree.scope
    assert {d.name.text: d.body.text for d in scope.definitions} == expected


def test_a_judgement_stands_at_the_call_that_made_it():
    text = "\\def\\j#1#2{#2\n\\vdash#1:T}\n\nText $\\j\n{\\mathtt{x}}\n{\\Gamma}$"
    text += " and $\\mathtt{y}:C\\vdash y:\\mathtt{C}$"
    first, second = (item.tree.text for item in document(text).items)
    assert first.source.position(first.span.start) == (4, 7)
    assert first.source[first.span] == "\\j\n{\\mathtt{x}}\n{\\Gamma}"
    assert second.source[second.span] == "\\mathtt{y}:C\\vdash y:\\mathtt{C}"


@pytest.mark.parametrize(
    "hidden",
    [
        "% {}\n",
        r"\iffalse {} \ifpdf\else\fi \fi",
        r"\begin{{comment}} {} }} \end{{comment}}",
        r"\excludecomment{{old}}\begin{{old}} {} \end{{old}}",
        r"\begin{{verbatim}} {} % \end{{verbatim}}",
        r"\newenvironment{{c}}{{\verbatim}}{{\endverbatim}}\begin{{c}} {} \end{{c}}",
        r"\verb+{}+ \url{{a%b}}",
        r"\newcommand{{\unused}}{{{}}}",
        r"\newcommand{{\aside}}[1]{{}}\aside{{{}}}",
    ],
)
def test_what_is_not_printed_is_not_read(hidden):
    wrong = r"$\vdash 1 : \mathtt{bool}$"
    text = rf"\begin{{document}}{hidden.format(wrong)} 5\% {FINE}\end{{document}}{wrong}"
    assert outlines(text) == [ONE]


@pytest.mark.parametrize(
    "listing",
    [
        r"\begin{lstlisting}[caption={A [first] class}]class B {}\end{lstlisting}",
        r"\begin{minted}[linenos]{java}class B {}\end{minted}",
        r"\newminted{java}{}\begin{javacode}class B {}\end{javacode}",
        r"\lstset{escapeinside={(*}{*)}}\begin{lstlisting}class (*\textbf{B}*) {}\end{lstlisting}",
        r"\def\b{B}\begin{lstlisting}class $\b$ {}\end{lstlisting}",
        r"\begin{lstlisting}class B$^{}$ {}\end{lstlisting}",
        r"\begin{alltt}\textbf{class} B \{\}\end{alltt}",
        "\\begin{filecontents*}{b.java}\nclass B {}\\end{filecontents*}\\lstinputlisting{b.java}",
    ],
)
def test_listings(listing):
    assert document(listing + FINE).items[0].position.setting.listing.text.text == "class B {}"


def test_comments_steer():
    read = document(f"% derive: skip\n{FINE}\n%derive: system Sharing\n{FINE}")
    assert len(read.skips) == 1
    assert [item.position.setting.system for item in read.items] == [None, "sharing"]
    assert notes("% derive: skp\n% derive: system linear\n% derive: with a.coe") == [
        "`% derive: skp` means nothing: did you mean `skip`?",
        "a system is one of standard, sharing, modifiers, recovery, lambda and auto, not `linear`",
        "the program `a.coe` is not read, since standard input has no folder",
    ]
