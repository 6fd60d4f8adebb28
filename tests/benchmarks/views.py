"""How the text, Markdown, HTML and .drv views grow with their input."""

from tests import workloads
from tests.benchmarks.processes import DERIVE, costs

SIZES = {"classes": 500, "chain": 5000, "nested": 5000}
TASKS = {
    "show --view tree": ("show", "--view", "tree", "--width", 100),
    ".drv": ("export", "--format", "drv", "-o", "-"),
    "HTML": ("export", "--format", "html", "-o", "-"),
    "Markdown, fitted": ("export", "--format", "md", "--max-chars", 65536, "-o", "-"),
}


def measure(folder):
    for shape, n in SIZES.items():
        paths = [folder / f"{shape}-{size}.coe" for size in (n // 10, n)]
        for path, size in zip(paths, (n // 10, n), strict=True):
            path.write_text(getattr(workloads, shape)(size), encoding="utf-8")
        for task, arguments in TASKS.items():
            small, large = costs([[*DERIVE, *arguments, path] for path in paths], 1)
            yield f"{task}, {shape} {n} ÷ {n // 10}: time", large.seconds / small.seconds, 15
            yield f"{task}, {shape} {n} ÷ {n // 10}: memory", large.memory / small.memory, 15
