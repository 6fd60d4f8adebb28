"""A stranger's file gets a clear answer, and the rest of it is still read."""

import os
import random
import re

import pytest

from derive.core.source import Source
from derive.written.tex import read
from derive.written.tex.engine import files
from tests.manuscripts.support import FINE, SAMPLES, document, notes, outline, outlines

ONE = "∅ ⊢ 1 : int"
DOUBLING = r"\def\a{x}" + "".join(
    rf"\def\{'a' * (n + 1)}{{\{'a' * n}\{'a' * n}}}" for n in range(1, 60)
)


@pytest.mark.parametrize(
    ("definitions", "use", "why"),
    [
        (r"\def\a{\a}", r"\a", "never ends"),
        (r"\def\a{x\b}\def\b{{\a}}", r"\a", "never ends"),
        (r"\def\a#1{\a{#1#1}}", r"\a{x}", "never ends"),
        (r"\def\a#1{\a{{#1}{#1}}}", r"\a{x}", "never ends"),
        (r"\def\a{\a\a}", r"\a", "never ends"),
        (r"\def\a{\frac{\a}{\a}}", r"\a", "never ends"),
        (DOUBLING, "\\" + "a" * 60, "grows past the limit"),
        (r"\def\d#1{#1#1}", r"\d{" * 40 + "x" + "}" * 40, "grows past the limit"),
        (r"\def\b{x}\def\a{\edef\b{\b\b}\a}", r"\a", "grows past the limit"),
        (r"\def\a{\csname\a\endcsname}", r"\a", "nested more than 40"),
        (r"\def\a#1\stop{}", r"\a x", r"a `\stop` never comes"),
        ("", r"\mathtt{x", "a `{` is never closed"),
        ("", r"{x", "a `{` is never closed"),
        ("", r"x}", "a `}` closes nothing"),
        ("", r"\iffalse x", r"`\fi` never comes"),
        ("", r"\verb|x", "no closing `|`"),
    ],
    ids=lambda value: value[:25],
)
def test_one_bad_formula_is_unread(definitions, use, why):
    before, *bad, after = outlines(f"{definitions}{FINE} and $\\vdash {use} : T$\nand {FINE}")
    assert before == after == ONE
    assert bad and all(text.startswith("unread") for text in bad)
    assert any(why in text for text in bad)


def test_an_endless_macro_spoils_only_its_own_line_of_a_tree():
    (tree,) = outlines(r"\def\a{\a}$\infer[t-new]{\vdash 2 : T}{\vdash \a : T & \vdash 1 : T}$")
    assert re.fullmatch(r"⊢ 2 : T by t-new \[unread: at `\\a`: .*; ⊢ 1 : T\]", tree)


def test_a_formula_that_is_never_closed_ends_with_its_paragraph():
    assert outlines(f"$\\vdash 1 : T and so\n\n{FINE}") == [
        "unread: a formula is never closed",
        ONE,
    ]


def test_after_a_lost_line_of_bussproofs_no_premises_are_guessed():
    lines = (r"\AxiomC{}", r"\UnaryInfC{$\vdash {1 : T$}", r"\UnaryInfC{$\vdash 2 : T$}")
    found = outlines("\n".join((*lines, r"\DisplayProof", FINE)))
    assert found[1:] == ["unread: a line above it in its tree is cut short", ONE]


@pytest.mark.parametrize(
    "text",
    [
        r"\newcommand\a[1][]{}" + "\\a[ \n" * 3_000,
        "$" + r"\begin{array}{cc}x\\\hline y&z&" * 5_000 + r"\end{array}" * 5_000 + "$",
    ],
    ids=["brackets that never close", "arrays in arrays"],
)
@pytest.mark.sweep
def test_work_that_grows_with_the_square_meets_the_limit(text):
    assert outlines(text)[-1].endswith("so the rest is not read")


def test_notes_have_a_limit():
    assert notes("}" * 500)[100:] == ["there are more notes than these 100"]


def test_a_broken_definition_is_a_note():
    text = f"\\documentclass{{a}}\\newcommand{{\\a}}{{\\textbf{{x}}\n\\begin{{document}}{FINE}"
    assert (outlines(text), notes(text)) == ([ONE], ["at `\\newcommand`: a `{` is never closed"])


def test_all_macros_together_have_a_limit():
    found = outlines(r"\def\a{\a}" + FINE + r" \a" * 5_000 + FINE)
    assert found[0] == ONE and found[-1].endswith("so the rest is not read")


@pytest.mark.parametrize("opening", ["{", r"\mathtt{", r"\w{", r"\text{$"])
def test_deep_nesting(opening):
    closing = "$}" if "$" in opening else "}"
    text = rf"\def\w#1{{#1}}$\emptyset\vdash{opening * 3_000}1{closing * 3_000}:\mathtt{{int}}$"
    assert outlines(text) == [ONE]


def test_a_tall_tree():
    (item,) = document("$" + r"\infer[t-sub]{\vdash 1 : T}{" * 3_000 + "}" * 3_000 + "$").items
    tree, height = item.tree, 1
    while tree.premises:
        tree, height = tree.premises[0], height + 1
    assert height == 3_000


def test_files_that_input_each_other(tmp_path):
    (tmp_path / "a.tex").write_text(rf"\input b {FINE}")
    (tmp_path / "b.tex").write_text(r"\input{a}\input{paper}")
    *circles, last = outlines(r"\input{a}", tmp_path)
    assert last == ONE
    assert [text.endswith("input each other in a circle") for text in circles] == [True, True]


def test_inputs_that_double_have_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_INPUTS", 1_000)
    for n in range(25):
        (tmp_path / f"{n}.tex").write_text(rf"\input{{{n + 1}}}\input{{{n + 1}}}")
    read = document(r"\input{0}" + FINE, tmp_path)
    assert outline(read.items[-1].tree) == ONE
    assert any("past the limit of 1,000 inputs" in outline(item.tree) for item in read.items)


@pytest.mark.parametrize(
    "command", [r"\input{{{}}}", r"\lstinputlisting{{{}}}", "% derive: with {}\n"]
)
def test_nothing_outside_the_folder_is_read(tmp_path, command):
    outside, folder = tmp_path / "outside.tex", tmp_path / "paper"
    outside.write_text(FINE)
    folder.mkdir()
    (folder / "link.tex").symlink_to(outside)
    for name in ("../outside.tex", outside, "link.tex"):
        read = document(command.format(name), folder)
        said = [*(outline(item.tree) for item in read.items), *(n.message for n in read.faults)]
        assert not read.files
        assert said and all("outside the manuscript's folder" in text for text in said)


def test_what_is_no_text_is_not_read(tmp_path):
    os.mkfifo(tmp_path / "pipe.tex")
    (tmp_path / "picture.tex").write_bytes(b"\x89PNG\0\0\0\x01" * 9)
    said = outlines(r"\input{pipe}\input{picture}\input{|ls}", tmp_path)
    assert [note.partition("` ")[2][:14] for note in said] == [
        "is missing",
        "cannot be read",
        "is missing",
    ]


def test_a_copy_of_a_known_package_is_not_read(tmp_path):
    (tmp_path / "proof.sty").write_text(r"\def\infer#1#2{}")
    assert outlines(r"\usepackage{proof}$\infer{\vdash 1 : T}{}$", tmp_path) == ["⊢ 1 : T"]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("latin-1", "\r\n"), ("utf-8-sig", "\r"), ("utf-16", "\n")]
)
def test_files_as_people_save_them(encoding, newline):
    text = "% Größe\n\\def\\t{\\texttt{Größe}}\n\n\t$\\vdash  \n x : \\t$ \n".replace("\n", newline)
    (item,) = read(Source.from_bytes(text.encode(encoding), "a.tex"), None).items
    assert outline(item.tree) == "⊢ x : Größe"
    assert item.tree.text.source.position(item.tree.text.span.start) == (4, 3)


_PIECE = re.compile(r"\\[a-zA-Z@]+|\\.|\w+|.", re.DOTALL)


def mangled(seed):
    """A sample with some of its tokens dropped, repeated, or taken from another."""
    rng = random.Random(seed)
    texts = [path.read_text("utf-8") for path in sorted(SAMPLES.rglob("*.[ts][et][xy]"))]
    pieces, others = _PIECE.findall(rng.choice(texts)), _PIECE.findall("".join(texts))
    for _ in range(rng.choice((1, 3, 30))):
        at, start = rng.randrange(len(pieces)), rng.randrange(len(others))
        pieces[at : at + rng.choice((0, 1, 5))] = others[start : start + rng.choice((0, 1, 1, 9))]
    return "".join(pieces)


def test_fuzzing():
    for seed in range(150):
        read = document(mangled(seed), SAMPLES / "thesis")
        for text in (item.tree.text for item in read.items):
            assert 0 <= text.span.start <= text.span.end <= len(text.source.text), seed
