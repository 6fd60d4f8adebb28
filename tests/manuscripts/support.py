"""What the tests of manuscripts share."""

from pathlib import Path

from derive.api.checking import check_bytes
from derive.core.source import Source
from derive.written.tex import read

SAMPLES = Path(__file__).with_name("samples")
FINE = r"$\emptyset \vdash 1 : \mathtt{int}$"
_HEAD = r"""\usepackage{proof}\def\B{\mathtt{B}}\def\C{\mathtt{C}}\def\x{x :_{\{res\}} \B}
\begin{lstlisting}
class B { int f; } class C { B f1; B f2; } MORE
\end{lstlisting}
We have $\vdash \mathtt{new}\ \C(\mathtt{null}, \mathtt{null}) : \C$.

"""


def document(text, folder=None):
    return read(Source(text, "paper.tex"), folder)


def outline(tree):
    """`conclusion by rule [premise; premise]`, or `unread: why`."""
    if problem := tree.text.problem or tree.problem:
        return f"unread: {problem.message}"
    rule = f" by {tree.rule.text}" if tree.rule else ""
    premises = f" [{'; '.join(map(outline, tree.premises))}]" if tree.premises else ""
    return tree.text.text + rule + premises


def outlines(text, folder=None):
    return [outline(item.tree) for item in document(text, folder).items]


def notes(text, folder=None):
    read = document(text, folder)
    return [note.message for note in (*read.notes, *read.faults)]


def audited(body, classes="", **options):
    """The report on a manuscript that has the classes B and C, a correct judgement, and `body`."""
    text = _HEAD.replace("MORE", classes) + body
    return check_bytes(text.encode(), "paper.tex", **options)
