"""What the audit of a manuscript costs."""

import corpus
from tests.benchmarks.processes import DERIVE, costs
from tests.manuscripts import generated


def measure(folder):
    def audit(shape, n):
        path = folder / f"{shape}-{n}.tex"
        path.write_text(getattr(generated, shape)(n), encoding="utf-8")
        return [*DERIVE, "audit", path]

    check = [*DERIVE, "check", corpus.FOLDER / "paper/promotion.coe"]
    audited, checked = costs([audit("paper", 12), check], 10)
    label = "audit a 200 kB manuscript, with its claims ÷ check a paper example"
    yield label, audited.seconds / checked.seconds, 15
    for shape, n, what in (("paper", 120, "sections"), ("tall", 5000, "levels of a tree")):
        small, large = costs([audit(shape, n // 10), audit(shape, n)], 2)
        label = f"audit a manuscript, {n} {what} ÷ {n // 10}"
        yield f"{label}: time", large.seconds / small.seconds, 15
        yield f"{label}: memory", large.memory / small.memory, 15
