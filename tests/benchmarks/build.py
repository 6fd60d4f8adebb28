"""What a build costs when no figure has changed, in whole processes."""

import subprocess

import corpus
from tests import workloads
from tests.benchmarks.processes import DERIVE, costs


def measure(folder):
    paper = folder / "built.tex"
    sections = []
    for n in range(20):
        (folder / f"built-{n}.coe").write_text(workloads.chain(n + 1), encoding="utf-8")
        prose = "A sentence about the figure, with a formula $x + y$ in it. " * 30
        sections.append(rf"\section{{One}} {prose} \derivation[focus]{{built-{n}.coe}}")
    preamble = r"\documentclass{llncs}\usepackage{derive}\begin{document}"
    paper.write_text("\n\n".join((preamble, *sections, r"\end{document}")), encoding="utf-8")
    build = [*DERIVE, "build", paper]
    subprocess.run(build, check=True, capture_output=True)
    check = [*DERIVE, "check", corpus.FOLDER / "paper/promotion.coe"]
    built, checked = costs([build, check], 10)
    yield (
        "build of 20 unchanged figures ÷ check a paper example",
        built.seconds / checked.seconds,
        2,
    )
