"""The explorer's first paint and its key presses, as ratios of CPU time."""

import asyncio
import os
import signal
import sys
import time
from pathlib import Path
from statistics import median

import corpus
from tests import workloads
from tests.explorer.driving import explorer, settle
from tests.explorer.terminal import Terminal
from tests.prove.solutions import SOLUTIONS, keys_for
from tests.support import example

PAPER = example("paper/promotion.coe")
_EMPTY_APP = "from textual.app import App; App().run()"
_LAST_ROW = "\x1b[24;1H"
_KEYS = {
    "outline": "j" * 14 + "k" * 14,  # the height of the paper example's derivation
    "tree": ["up", "right"] * 7 + ["down", "left"] * 7,
}
_EXERCISE = "05-closure"
_UNBOUND = "f9"  # its cost is Pilot's own, which would flatter the ratio


def measure(folder: Path) -> list[tuple[str, float, float]]:
    rows = [("first paint of a paper example ÷ that of an empty Textual app", _first_paints(), 1.6)]
    chain = folder / "chain.coe"
    chain.write_text(workloads.chain(10_000), encoding="utf-8")
    for shown in ("outline", "tree"):
        before = _key_presses(PAPER, [0], shown)
        depths = _key_presses(chain, [0, 0.5, 0.999], shown)
        paper = min(*before, *_key_presses(PAPER, [0], shown))
        for place, cost in zip(("top", "middle", "end"), depths, strict=True):
            label = f"{shown}: a key at the {place} of chain 10000 ÷ on a paper example"
            rows.append((label, cost / paper, 2))
    tree, outline = (_opening(chain, "--view", shown) for shown in ("tree", "outline"))
    rows.append(
        ("first paint of chain 10000 as a tree ÷ as an outline", _ratio(tree, outline, 7), 1.2)
    )
    outline = _key_presses(PAPER, [0], "outline")[0]
    kinds = ("that selects a step", "of a typed solution", "that has a move judged")
    for kind, cost in zip(kinds, _proving(), strict=True):
        rows.append((f"prove: a key {kind} ÷ one in the outline", cost / outline, 2))
    return rows


def _opening(path, *options):
    return [sys.executable, "-m", "tui", path, *options], ("t-block", "Node 1", "quit")


def _first_paints():
    return _ratio(_opening(PAPER), ([sys.executable, "-c", _EMPTY_APP], (_LAST_ROW,)), 21)


def _ratio(ours, other, repeats):
    """Each is a new process on a terminal of 80×24. They take turns, and the median counts."""
    return median(_first_paint(*ours) / _first_paint(*other) for _ in range(repeats))


def _first_paint(command, signs):
    with Terminal(command) as terminal:
        terminal.expect(*signs)
        os.kill(terminal.process.pid, signal.SIGKILL)
        _, terminal.process.returncode, usage = os.wait4(terminal.process.pid, 0)
    return usage.ru_utime + usage.ru_stime


def _key_presses(path, depths, shown, repeats=3):
    """The cost of a key, up to the frame that it causes, at each fraction of the derivation."""

    async def run():
        async with explorer(path, shown=shown).run_test() as pilot:
            await settle(pilot)
            return [min([await walk(pilot, d, i) for i in range(repeats)]) for d in depths]

    async def walk(pilot, depth, repeat):
        main = pilot.app.main
        size = main.view.document.report.main.size
        # In a long derivation each walk is over new rows, which no cache has yet.
        fresh = repeat * 100 if size > 1000 else 0
        main.select(min(abs(int(size * depth) - fresh), size - 1) // 5 * 5)  # a statement
        main.redraw()
        await settle(pilot)
        return await _cost(pilot, _KEYS[shown])

    return asyncio.run(run())


def _proving(repeats=3):
    """The cost of a key as a student moves about, types a solution, or asks for each move."""

    async def run():
        async with explorer(corpus.FOLDER / "prove" / f"{_EXERCISE}.drv").run_test() as pilot:
            await settle(pilot)
            moves = sum(isinstance(m, str) for m in SOLUTIONS[_EXERCISE])
            judging = await _cost(pilot, ["a"] * moves)
            await pilot.press(*["u"] * moves)
            typing = await _cost(pilot, keys_for(SOLUTIONS[_EXERCISE]))
            assert pilot.app.main.view.session.attempt.is_complete
            return await _cost(pilot, _KEYS["tree"]), typing, judging

    return map(min, zip(*(asyncio.run(run()) for _ in range(repeats)), strict=True))


async def _cost(pilot, keys):
    """Of one key, less what Pilot itself costs."""

    async def each(keys):
        started = time.process_time()
        for key in keys:
            await pilot.press(key)
            await pilot.pause()
        return (time.process_time() - started) / len(keys)

    return await each(keys) - await each([_UNBOUND] * 7)
