"""Deletes or alters one token of a correct figure or manuscript.

If the verdict is still `valid`, the audit must have seen the change, and the change must have left
the meaning alone: the same steps about the same sharing classes, and no fewer claims.
"""

import random
import re
from collections import Counter

import pytest

import derive
from derive.core.links import RES
from derive.pretty import Notation
from derive.pretty.plain import plain
from tests.manuscripts.support import SAMPLES
from tests.manuscripts.test_figures import STYLES, figure
from tests.support import example

FIGURES = [
    ("paper/figure.coe", "--width 240pt"),
    ("paper/seals.coe", "--step 1 --width 300pt --calculations all"),
    ("paper/call-closure.coe", "--links exact --calculations all"),
    ("paper/twice.lam", "--width 200pt --calculations all"),
]
RUN = ("paper/seals.coe", "--run")
MANUSCRIPTS = sorted((SAMPLES / "correct").glob("*.tex"))

# Each token that means something, and what it may be replaced by.
SWAPS = [
    r"\vdash \Vdash \vDash \to",
    r"\drvjudge \drvjudgevalue \drvjudgememory",
    r"\drvres \drvlink \emptyset",
    r"\res \ell \emptyset",
    r"\drvplus \drvtimes",
    r"\drvoplus \drvtimes",
    r"\drvcup \drvtimes",
    r"\Gamma \Delta \Theta",
    r"\mapsto \rightarrow =",
    r"\mu \sigma \omega",
    r"\{ \} ( ) [ ]",
    r": ; + \times",
    "x y z w1 x1 a b",
    "f f1 f2 m",
    "B C int",
    "caps imm read",
    "0 1 2 7",
    "t-var t-new t-block t-prom t-field-assign t-invk t-const t-abs t-app t-obj",
    "block field-assign",
]
OTHERS = {token: group.split() for group in reversed(SWAPS) for token in group.split()}
TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[a-zA-Z][\w-]*|[\d.]+pt|\S")
# A judgement's links are its own, so "fresh" says nothing; and a run is checked without types.
UNCHECKED = re.compile(r"[^{}]*(?:\{[^{}]*\}[^{}]*){0,12}?\\text\{(?:fresh|now )")


def mutants(latex, start, rng):
    """Each with what was done to it, and the text from there on."""
    tokens = [found for found in TOKEN.finditer(latex, start) if found[0] in OTHERS]
    tokens = [t for t in tokens if "%" not in latex[latex.rfind("\n", 0, t.start()) : t.start()]]
    rng.shuffle(tokens)
    for token in tokens:
        new = rng.choice(["", rng.choice([x for x in OTHERS[token[0]] if x != token[0]])])
        text = f"{latex[: token.start()]}{new}{' ' * new[1:].isalpha()}{latex[token.end() :]}"
        yield text, f"{token[0]} → {new!r}", token.start()


def reading(audit):
    stated = [(judgement.rule, judgement.text) for judgement in audit.judgements]
    return stated, [claim.text for claim in audit.claims], [d.declarations for d in audit.derivations]


def meaning(audit):
    steps = Counter()
    for derivation in audit.derivations:
        notation = Notation(derivation.as_written)
        for node in (node for node in derivation.as_written.walk() if node.claim):
            classes = {}
            for x, coeffect in node.context.coeffects.items():
                classes.setdefault(getattr(coeffect, "name", (x, coeffect)), set()).add(x)
            shared = frozenset(
                (frozenset(xs), link == RES, isinstance(link, tuple) and str(link))
                for link, xs in classes.items()
            )
            types = frozenset((x, str(t)) for x, t in node.context.types.items())
            steps[node.rule, shared, types, plain(notation.subject(node)), str(node.type)] += 1
    return steps


def survivors(folder, latex, start, program, seed, number):
    """The mutants that are `valid` and should not be, and how many were not `valid`."""
    path = folder / "mutant.tex"

    def audited(text):
        path.write_text(text, "utf-8")
        return derive.audit_file(path, with_program=program).audit

    original, found, killed = audited(latex), [], 0
    assert original.verdict == "valid", original.findings
    for _, (text, change, at) in zip(range(number), mutants(latex, start, random.Random(seed))):  # noqa: B905
        mutant = audited(text)
        killed += mutant.verdict != "valid"
        if mutant.verdict != "valid" or UNCHECKED.match(latex, at):
            continue
        if reading(mutant) == reading(original):
            why = "it was not seen"
        elif meaning(mutant) != meaning(original):
            why = "it means something else"
        elif len(mutant.claims) < len(original.claims):
            why = "a claim vanished"
        else:
            continue
        found.append(f"{why}: {change} in …{latex[max(0, at - 50) : at]}‸{latex[at : at + 40]}…")
    return found, killed


def check_figure(folder, name, options, seed, number):
    latex = figure(folder, example(name), f"{options} --fragment")
    start = latex.rindex("\\drvbegin")
    found, killed = survivors(folder, latex, start, example(name), seed, number)
    assert not found, "\n".join(found)
    assert killed > number / 2


def check_manuscript(folder, path, seed, number):
    latex = path.read_text("utf-8")
    start = latex.index("\\end{lstlisting}")
    found, killed = survivors(folder, latex, start, None, seed, number)
    assert not found, "\n".join(found)
    assert killed > number / 2


@pytest.mark.parametrize("style", STYLES)
def test_a_figure(tmp_path, style):
    name, options = FIGURES[STYLES.index(style)]
    check_figure(tmp_path, name, f"{options} --style {style}", 0, 8)


@pytest.mark.parametrize("path", MANUSCRIPTS, ids=lambda path: path.stem)
def test_a_manuscript(tmp_path, path):
    check_manuscript(tmp_path, path, 0, 8)


@pytest.mark.sweep
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("name", "options"), FIGURES)
def test_every_figure_in_every_style(tmp_path, name, options, style):
    check_figure(tmp_path, name, f"{options} --style {style}", STYLES.index(style) + 1, 25)


@pytest.mark.sweep
def test_a_run(tmp_path):
    check_figure(tmp_path, *RUN, 1, 100)


@pytest.mark.sweep
@pytest.mark.parametrize("path", MANUSCRIPTS, ids=lambda path: path.stem)
def test_a_manuscript_at_length(tmp_path, path):
    check_manuscript(tmp_path, path, 1, 60)
