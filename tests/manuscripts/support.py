"""What the tests of manuscripts share."""

from pathlib import Path

from derive.core.source import Source
from derive.written.tex import read

SAMPLES = Path(__file__).with_name("samples")
FINE = r"$\emptyset \vdash 1 : \mathtt{int}$"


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
