"""Our own figures audit as valid, and a hand edit that makes one wrong does not.

`python -m tests.manuscripts.test_figures 1000` tries that many figures at random.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

import pytest

import corpus
import derive
from tests.generator import random_program
from tests.support import CLASSES, example
from tui.cli import run

RELEASED = Path(__file__).with_name("released")
STYLES = ("paper", "ebproof", "bussproofs", "mathpartir")
ELISIONS = ("--focus", "--height 120pt", "--height 250pt", "--depth 2", "--fold 2")


def figure(folder, program, options):
    """The LaTeX of a figure, or None if the program has no such figure."""
    out = folder / "figure.tex"
    status = run(["export", str(program), *options.split(), "-o", str(out)])
    return None if status else out.read_text("utf-8")


def audited(folder, latex, program):
    path = folder / "paper.tex"
    path.write_text(latex, "utf-8")
    return derive.audit_file(path, with_program=program).audit


def faults(audit, options):
    """Only what is left out may be `derived`."""
    is_elided = any(elision.split()[0] in options for elision in ELISIONS)
    allowed = ("valid", "derived") if is_elided else ("valid",)
    found = [
        f"{c.line}: {c.status}: {c.message}" for c in audit.judgements if c.status not in allowed
    ]
    if "--run" in options and audit.is_empty:
        return []  # the program is a value
    found += (remark.message for remark in (*audit.findings, *audit.notes))
    return found + ["schematic"] * bool(audit.schematic and "--run" not in options)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("paper/figure.coe", "--fragment"),
        ("paper/seals.coe", "--step 1 --width 140pt"),
        ("paper/capsule-opened.coe", "--step 2 --links exact --focus --width 140pt --fragment"),
        ("paper/increment.coe", "--method increment --width 240pt --calculations all"),
        ("language/recursion-mutual.coe", "--method pong --width 170pt --fragment"),
        ("language/seal-whole-class.coe", "--step 5 --width 240pt --height 100pt --fragment"),
        ("paper/promotion.coe", "--system sharing --focus --fragment"),
        ("language/unicode-names.coe", "--fragment"),
        ("language/recursion-copy.coe", "--step 5 --width 347pt --calculations all --fragment"),
        ("paper/twice.lam", "--width 200pt --fragment"),
    ],
)
def test_round_trip(tmp_path, name, options, style):
    latex = figure(tmp_path, example(name), f"{options} --style {style}")
    assert not faults(audited(tmp_path, latex, example(name)), options)


def at_random(folder, seed):
    """A program and options for its figure."""
    rng = random.Random(seed)
    program = rng.choice(corpus.programs())
    if seed % 8 == 0:
        program = folder / "random.coe"
        program.write_text(random_program(seed, statements=3, imperative=seed % 16 == 0), "utf-8")
    if seed % 5 == 0:
        run_options = rng.choice(["", "--focus", "--max-steps 12"])
        return program, f"--run --width {rng.choice((170, 240, 395))}pt --fragment {run_options}"
    methods = [f"--method {name}" for name in derive.check_file(program).methods]
    return program, " ".join(
        rng.choice(choices)
        for choices in (
            [f"--style {style}" for style in STYLES],
            [f"--width {width}pt" for width in (140, 170, 240, 347, 395, 900)],
            ["", "", "--links exact"],
            ["", "--fragment", "--fragment"],
            ["", f"--step {rng.randrange(6)}", rng.choice(["", *methods])],
            ["", "--calculations all", "--calculations all", rng.choice(ELISIONS)],
        )
    )


def sweep(folder, seeds):
    """Each figure that there is, with its faults."""
    for seed in seeds:
        program, options = at_random(folder, seed)
        if latex := figure(folder, program, options):
            yield f"{seed}: {program} {options}", faults(audited(folder, latex, program), options)


@pytest.mark.parametrize(
    "seeds", [range(1, 9), pytest.param(range(9, 70), marks=pytest.mark.sweep)], ids=("few", "many")
)
def test_round_trips_at_random(tmp_path, seeds):
    tried = dict(sweep(tmp_path, seeds))
    assert len(tried) > len(seeds) / 4
    assert not {which: found for which, found in tried.items() if found}


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.tex")), ids=lambda path: path.stem)
def test_a_released_fragment_is_still_valid(path):
    """These were written by the release 435b41b, and name their programs."""
    audit = derive.audit_file(path).audit
    assert audit.verdict == "valid" and audit.claims
    assert not audit.schematic and not audit.notes


def test_a_figure_keeps_its_system_to_itself(tmp_path):
    program = example("paper/increment.coe")
    options = ("--system standard", "--memory", "--run", "", "--system sharing --focus")
    latex = "".join(figure(tmp_path, program, f"--step 1 --fragment {x}") for x in options)
    assert not faults(audited(tmp_path, latex, program), "--focus")


def test_variables_that_are_called_like_names(tmp_path, program):
    path = program(f"{CLASSES} given C e0, B y; B e1 = e0.f1; e0.f2 = y; new C(e1, new B(y.f))")
    latex = figure(tmp_path, path, "--width 150pt --fragment")
    assert "e_{0}" in latex
    assert not faults(audited(tmp_path, latex, path), "")


def test_our_rules_are_no_alarm(tmp_path):
    assert run(["rules", "-o", str(tmp_path / "rules.tex")]) == 0
    report = derive.audit_file(tmp_path / "rules.tex", with_program=example("paper/figure.coe"))
    assert report.audit.schematic > 40 and not report.audit.findings
    assert set(report.audit.claim_counts["rule"]) == {"same", "foreign"}


def test_two_figures_keep_their_names_apart(tmp_path):
    program = example("paper/seals.coe")
    steps = [figure(tmp_path, program, f"--step {n} --width 160pt --fragment") for n in (1, 2)]
    assert all(r"\drvtree_{1}" in latex and r"\Gamma" in latex for latex in steps)
    boxed = rf"\begin{{equation}}\resizebox{{5cm}}{{!}}{{{steps[1]}}}\end{{equation}}"
    assert not faults(audited(tmp_path, steps[0] + boxed + steps[0], program), "")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("t-field-assign", "t-new"),
        ("t-prom", "t-sub"),
        (r"{\drvvar{z}}{\drvlinks{\drvres}}", r"{\drvvar{z}}{\drvlinks{\drvlink}}"),
        (r"{\drvvar{y}}{\drvlinks{\drvlink}}", r"{\drvvar{y}}{\drvlinks{\drvlink_{9}}}"),
        (r"\drvmodified{\drvclass{B}}{\sigma}", r"\drvclass{B}"),
        (r"{\drvclass{C}}{\drvmod{caps}}", r"{\drvclass{B}}{\drvmod{caps}}"),
        (r"\drvvar{y} \mapsto [1]", r"\drvvar{y} \mapsto [7]"),
        (r"\drvfield{f1}", r"\drvfield{f2}"),
    ],
)
def test_a_wrong_edit_is_invalid(tmp_path, old, new):
    program, style = example("paper/seals.coe"), STYLES[len(old) % 4]
    latex = figure(tmp_path, program, f"--step 1 --width 200pt --fragment --style {style}")
    for before, _, after in (latex.partition(old), latex.rpartition(old)):
        assert before and after
        assert audited(tmp_path, before + new + after, program).verdict == "invalid"


@pytest.mark.parametrize(
    ("name", "options", "old", "new"),
    [
        ("paper/seals.coe", "--run", r"e_{4}|", r"e_{3}|"),
        ("paper/seals.coe", "--run", r"e_{5}|\mu_{3}", r"e_{5}|\mu_{1}"),
        ("paper/seals.coe", "--run", r"\drvvar{w2}~\text{now", r"\drvvar{w9}~\text{now"),
        ("paper/seals.coe", "--run", r"\drvvar{w2}~\text{now", r"\drvvar{x}~\text{now"),
        ("paper/seals.coe", "--run", r"\drvvar{w2}~\text{now", r"\drvvar{w1}~\text{now"),
        ("paper/seals.coe", "--run --steps 3..5", "now sealed", "now imm"),
        (
            "language/seal-whole-class.coe",
            "--step 5 --calculations all",
            r"\bowtie_{\mu} \drvvar{w",
            r"\bowtie_{\mu} \drvvar{x",
        ),
        (
            "paper/subsumption.lam",
            "--width 900pt",
            r"\preceq (\drventry{\drvvar{x}}{1}",
            r"\preceq (\drventry{\drvvar{y}}{1}",
        ),
    ],
)
def test_a_wrong_remark_is_invalid(tmp_path, name, options, old, new):
    latex = re.sub(r"(~)\s+", r"\1", figure(tmp_path, example(name), f"{options} --fragment"))
    audit = audited(tmp_path, latex, example(name))
    assert old in latex and audit.verdict == "valid"
    assert ("remark" in audit.summary.partition("not checked")[2]) == ("--step 5" in options)
    assert audited(tmp_path, latex.replace(old, new), example(name)).verdict == "invalid"


def test_what_a_run_seals_is_not_checked_without_its_program(tmp_path):
    latex = figure(tmp_path, example("paper/seals.coe"), "--run --fragment")
    audit = audited(tmp_path, latex, example("paper/figure.coe"))  # the same classes
    assert (audit.verdict, audit.remarks) == ("valid", 2)


def test_a_drawing_is_counted_as_not_checked(tmp_path):
    program = example("paper/seals.coe")
    assert audited(tmp_path, figure(tmp_path, program, "--step 1 --memory"), program).remarks == 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        results = list(sweep(Path(name), range(int(sys.argv[1]))))
    for which, found in results:
        if found:
            print(which, found[0])
    print(f"{len(results)} figures, {sum(bool(found) for _, found in results)} with faults")
