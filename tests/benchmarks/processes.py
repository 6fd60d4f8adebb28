"""Whole-process benchmarks. Each yields rows of (label, ratio, target), with None for no target.

A child's peak memory counts its parent's, so nothing large is imported before these have run.
"""

import os
import subprocess
import sys
from typing import NamedTuple

import corpus
from tests import workloads

DERIVE = [sys.executable, "-m", "tui"]
SIZES = {"classes": 1500, "chain": 10_000, "nested": 5000, "ring": 5000, "wide": 1000}

_LOOPS = {
    "a loop that allocates": "B b = new B(0); while (true) { caps B c = new B(b.f); b.f = c.f }",
    "a tail recursion": "static caps B m(caps B b) { m(new B(b.f + 1)) } m(new B(0))",
}


class Cost(NamedTuple):
    seconds: float
    memory: int


def costs(commands, repeats, status=0):
    """The least cost of each command. They take turns, so that a busy spell hits them alike.

    `status` is what they all exit with, or a list of what each does.
    """
    statuses = status if isinstance(status, list) else [status] * len(commands)
    rounds = [list(map(_once, commands, statuses)) for _ in range(repeats)]
    return [Cost(*map(min, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]


def _once(command, status):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([str(word) for word in command], **quiet) as process:
        _, waited, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(waited)
    if process.returncode != status:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)


def _save(folder, shape, n):
    path = folder / f"{shape}-{n}.coe"
    path.write_text(getattr(workloads, shape)(n), encoding="utf-8")
    return path


def against_parsing(folder, baseline):
    large, tiny = _save(folder, "classes", 1500), _save(folder, "chain", 1)
    for label, ours, theirs, repeats, target in (
        ("check classes 1500 ÷ parsing it alone", large, large, 9, 1.5),
        (
            "check a paper example ÷ parsing a tiny file",
            corpus.FOLDER / "paper/promotion.coe",
            tiny,
            20,
            1.5,
        ),
    ):
        checked, parsed = costs(
            [[*DERIVE, "check", ours], [sys.executable, baseline, theirs]], repeats
        )
        yield label, checked.seconds / parsed.seconds, target


def scaling(folder):
    for shape, n in SIZES.items():
        paths = [_save(folder, shape, size) for size in (n // 10, n)]
        for task, arguments in {
            "check": lambda path: ["check", path],
            "show": lambda path: ["show", path],
            "certificate": lambda path: ["export", path, "-o", path.with_suffix(".json")],
            "audit": lambda path: ["audit", path.with_suffix(".json")],
            "LaTeX": lambda path: ["export", path, "-o", path.with_suffix(".tex")],
        }.items():
            small, large = costs([[*DERIVE, *arguments(path)] for path in paths], 2)
            target = None if shape == "wide" else 15
            yield f"{task}, {shape} {n} ÷ {n // 10}: time", large.seconds / small.seconds, target
            yield f"{task}, {shape} {n} ÷ {n // 10}: memory", large.memory / small.memory, target


def running(folder):
    for name, text in _LOOPS.items():
        path = folder / "endless.coe"
        path.write_text(f"class B {{ int f; }} {text}", encoding="utf-8")
        commands = [[*DERIVE, "run", path, "--max-steps", steps] for steps in (10_000, 100_000)]
        short, long = costs(commands, 2, status=1)
        yield f"run {name}, 100,000 steps ÷ 10,000: time", long.seconds / short.seconds, 15
