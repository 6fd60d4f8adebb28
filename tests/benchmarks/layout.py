"""What it costs to fit a large derivation to a height, in whole processes."""

from tests import workloads
from tests.benchmarks.processes import DERIVE, costs


def measure(folder):
    def export(n, *options):
        path = folder / f"fitted-{n}.coe"
        path.write_text(workloads.chain(n), encoding="utf-8")
        return [*DERIVE, "export", path, *options, "-o", folder / "fitted.tex"]

    slide = ("--width", "beamer", "--height", "160pt")
    small, large, whole = costs([export(1000, *slide), export(10_000, *slide), export(10_000)], 2)
    yield "--height on chain 10000 ÷ on chain 1000: time", large.seconds / small.seconds, 15
    yield "--height on chain 10000 ÷ on chain 1000: memory", large.memory / small.memory, 15
    yield "--height on chain 10000 ÷ the whole figure", large.seconds / whole.seconds, 1
