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
    r"\mapsto \times",
    r"\rightarrow \vdash",
    "= <",
    r"\mu \sigma \omega",
    r"\{ \} ( ) [ ]",
    r": ; + \times",
    "x y z w1 x1 a b",
    "f f1 f2 m",
    "B C int",
    "imm read",
    "0 1 2",
    "t-var t-new t-block t-prom t-field-assign t-invk t-const t-abs t-app t-obj",
    "block field-assign",
]
OTHERS = {token: group.split() for group in reversed(SWAPS) for token in group.split()}
TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[a-zA-Z][\w-]*|[\d.]+pt|\S")
BACKSLASH = "\\"
# What a token may be changed in without changing a claim.
NO_CLAIM = re.compile(
    r"%.*"
    r"|(?:\\drvlink|\\sigma)(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\}){0,60}?~\s*\\text\{fresh\}"
    r"|(?:\\drvvar\{\w+\},?[~\s]*)+\\text\{now \w+\}"  # test_figures.py alters these
    r"|e_\{\d+\}\|\\mu_\{\d+\}"  # the names that a run gives to its configurations
    r"|\\text\{[^{}]*[:;]\}|follows:|;(?=\}\s*(?:\}|\\qquad))"  # punctuation
)
OPTIONS = re.compile(r"\\[a-zA-Z]+\*?\d?(?:\[[^\]]*\])+")


def mutants(latex, start, rng):
    """Each with what was done to it, and where."""
    idle = {at for found in NO_CLAIM.finditer(latex) for at in range(*found.span())}
    idle |= {at for x in OPTIONS.finditer(latex) for at in range(*x.span()) if latex[at] in "[=]"}
    tokens = [x for x in TOKEN.finditer(latex, start) if x[0] in OTHERS and x.start() not in idle]
    rng.shuffle(tokens)
    for token in tokens:
        new = rng.choice(["", rng.choice([x for x in OTHERS[token[0]] if x != token[0]])])
        text = (
            f"{latex[: token.start()]}{new}{' ' * new.startswith(BACKSLASH)}{latex[token.end() :]}"
        )
        yield text, f"{token[0]} → {new!r}", token.start()


def reading(audit):
    stated = [(judgement.rule, judgement.text) for judgement in audit.judgements]
    return (
        stated,
        [claim.text for claim in audit.claims],
        [d.declarations for d in audit.derivations],
    )


def meaning(audit):
    steps = Counter()
    for derivation in audit.derivations:
        notation = Notation(derivation.root)
        for node in (node for node in derivation.root.walk() if node.claim):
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
        if mutant.verdict != "valid":
            continue
        if reading(mutant) == reading(original):
            why = "it was not seen"
        elif meaning(mutant) != meaning(original):
            why = "it means something else"
        # A true run from another memory is not the program's, so its remarks are only counted.
        elif len(mutant.claims) + mutant.remarks < len(original.claims) + original.remarks:
            why = "a claim vanished"
        else:
            continue
        around = " ".join(f"{latex[max(0, at - 60) : at]}‸{latex[at : at + 50]}".split())
        found.append(f"{why}: {change} in …{around}…")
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
