"""Manuscripts of any length, with about as much prose, mathematics and macro use as a paper."""

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amsthm,listings,proof}
\newtheorem{lemma}{Lemma}
\newcommand{\any}[1]{\mathit{#1}}
\newcommand{\code}[1]{\mathtt{#1}}
\newcommand{\ctx}{\Gamma}
\newcommand{\tm}{\any{e}}
\newcommand{\ty}{\any{T}}
\newcommand{\result}{\mathsf{res}}
\newcommand{\entry}[3]{\code{#1}:_{\{#2\}}\code{#3}}
\newcommand{\has}[3]{#1\vdash#2:#3}
\newcommand{\by}[1]{\textsc{(t-#1)}}
\newcommand{\var}[2]{\infer[\by{var}]{\has{\entry{#1}{\result}{#2}}{\code{#1}}{\code{#2}}}{}}
\begin{document}
"""

_PROSE = r"""
Each variable $\any{x}_i$ of $\ctx$ has a set of links $\any{X}_i$, and two variables that
have one in common may share (see Section~\ref{sec:links}). When $\result \notin \any{X}_i$, the
value of $\tm$ does not reach $\any{x}_i$, which is then \emph{lent}. A sum $\ctx_1 + \ctx_2$ is
closed again, so that sharing stays transitive; a product $\any{X} \times \ctx$ puts its links in
place of $\result$. None of this depends on how the program is written, only on what it may do.

"""

_LEMMA = r"""\begin{lemma}
If $\has{\ctx}{\tm}{\ty}$ and $\has{\ctx', \any{x} :_{\any{X}} \ty}{\tm'}{\ty'}$, then
$\has{\any{X} \times \ctx + \ctx'}{\tm'[\tm / \any{x}]}{\ty'}$.
\end{lemma}
\begin{proof}
By induction on $\has{\ctx_1}{\tm_1}{\ty_1}$, with $\ctx = \ctx_1 + \ldots + \ctx_n$ in \by{new}.
\end{proof}
"""

_EXAMPLE = r"""\section{Case N}
\begin{lstlisting}
class BN { int f; }
class CN { BN f1; BN f2; }
\end{lstlisting}
Let $\Delta = \entry{x}{\result}{CN}, \entry{y}{\result}{BN}$. Then
\[
\infer[\by{field-assign}]{\has{\Delta}{\code{x.f1 = y}}{\code{BN}}}{\var{x}{CN} & \var{y}{BN}}
\]
and also $\has{\entry{x}{\ell}{CN}}{\code{new\ BN(x.f1.f + N)}}{\code{BN}^{\mathsf{caps}}}$,
since $\{\ell\} \times \Delta = \entry{x}{\ell}{CN}, \entry{y}{\ell}{BN}$. It runs as
$\code{new\ BN(N).f} \mid \emptyset \to^* N \mid \{\code{w} \mapsto [N]^{\code{BN}}\}$.

"""


def paper(sections):
    """Twelve sections are about 200 kB. Each has three valid judgements, one to derive, a listing,
    an equation and a reduction."""
    body = (_EXAMPLE.replace("N", str(n)) + (_PROSE * 4 + _LEMMA) * 8 for n in range(sections))
    return _PREAMBLE + "".join(body) + "\\end{document}\n"


def tall(height):
    """One tree, with a judgement on each level."""
    step = "\\infer[\\by{sub}]{\\has{\\entry{x}{\\result}{B}}{\\code{x}}{\\code{B}}}{\n"
    listing = "\\begin{lstlisting}\nclass B { int f; }\n\\end{lstlisting}\n"
    tree = step * (height - 1) + r"\var{x}{B}" + "}" * (height - 1)
    return f"{_PREAMBLE}{listing}\\[{tree}\\]\n\\end{{document}}\n"
