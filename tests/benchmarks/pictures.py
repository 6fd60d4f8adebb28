"""A picture by Typst against the same by TeX and Poppler, in whole processes."""

import corpus
from tests import workloads
from tests.benchmarks.processes import DERIVE, costs


def measure(folder):
    long = folder / "long.coe"
    long.write_text(workloads.chain(30), encoding="utf-8")
    seals = corpus.FOLDER / "paper/seals.coe"
    for name, arguments in {
        "a paper example": [corpus.FOLDER / "paper/figure.coe"],
        "a memory": [seals, "--step", 5, "--memory"],
        "chain 30": [long],
    }.items():
        call = [*DERIVE, "export", *arguments, "-o", folder / "figure.png", "--engine"]
        typst, tex = costs([[*call, "typst"], [*call, "tex"]], 5)
        yield f"a PNG of {name}, by Typst ÷ by TeX", typst.seconds / tex.seconds, 1
