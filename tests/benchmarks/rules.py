"""Audits of changed rules against a small check, and the mutation benchmark.

`python -m tests.benchmarks.rules [SYSTEM]` lists every mutant, with what became of it.
"""

import statistics
import sys
import time
from collections import Counter
from pathlib import Path

import corpus
from tests.benchmarks.processes import DERIVE, costs

CASES = Path(__file__).parents[1] / "rules" / "cases"

OUTCOMES = {
    "unsound": "found unsound",
    "malformed": "malformed",
    "same": "the same rule",
    "weaker": "never claiming more than ours",
    "bolder": "claiming more, with no counterexample",
}


def measure(folder):
    check = [*DERIVE, "check", corpus.FOLDER / "paper/promotion.coe"]
    paths = sorted(CASES.iterdir())
    statuses = [int(not path.stem.startswith("block-res")) for path in paths]
    audits = [[*DERIVE, "audit", path] for path in paths]
    small, *measured = costs([check, *audits], 3, [0, *statuses])
    for path, cost in zip(paths, measured, strict=True):
        yield f"audit {path.name} ÷ a small check", cost.seconds / small.seconds, 100

    rows = list(examined("modifiers"))
    counts = Counter(outcome for _, outcome, _, _ in rows)
    for outcome, meaning in OUTCOMES.items():
        yield f"mutants of the rules: {meaning}", counts[outcome], None
    found = [
        (result.first, seconds) for _, outcome, result, seconds in rows if outcome == "unsound"
    ]
    programs, seconds = zip(*found, strict=True)
    for name, summary in (("median", statistics.median), ("worst", max)):
        yield f"programs until a mutant's first counterexample: {name}", summary(programs), None
        ratio = summary(seconds) / small.seconds
        yield f"find and minimise a counterexample ÷ a small check: {name}", ratio, None


def examined(system):
    # Imported here, since a child's peak memory counts its parent's.
    from derive.coe.rules.search import BUDGET
    from tests.rules.mutations import examine, mutants

    for mutant in mutants(system):
        start = time.process_time()
        yield mutant, *examine(mutant, BUDGET), time.process_time() - start


if __name__ == "__main__":
    for mutant, outcome, result, seconds in examined(*sys.argv[1:] or ["modifiers"]):
        first = result.first if outcome == "unsound" else ""
        print(
            f"{outcome:10}{seconds:5.1f} s {first:>5}  {mutant.name}: {mutant.change}", flush=True
        )
