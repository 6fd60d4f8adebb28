"""Premises, bars and names on a grid."""

import random

import pytest
from rich.cells import cell_len
from rich.text import Text

from export.layout.inference import Inference
from export.safe import cells
from export.terminal.grid import Bar, paint, place


def step(conclusion, label=None, *premises):
    lines = [Text(line) for line in conclusion.split("\n")]
    return Inference(lines, label and Bar(Text(label)), premises)


def height(tree):
    return max(map(height, tree.premises), default=0) + 1 + len(tree.conclusion)


def drawn(root):
    return [line.plain for line in paint(place(root))]


def test_a_bar_spans_the_conclusions_on_both_its_sides():
    root = step("c", "r", step("aaaa", "ax"), step("b", "s", step("long name")))
    assert drawn(root) == [
        "          long name",
        "──── ax   ───────── s",
        "aaaa          b",
        "─────────────── r",
        "       c",
    ]


def test_bars_line_up_under_wide_and_combining_characters():
    assert drawn(step("名前 e\u0301", "r")) == ["────── r", "名前 e\u0301"]


@pytest.mark.parametrize(
    "text", ["名前", "e\u0301", "👩\u200d💻", "❤\ufe0f", "ᄀ\u1161", "x", "ℓ′"]
)
def test_widths_are_those_that_rich_draws_by(text):
    assert cells(text) == cell_len(text)


def test_random_trees_have_the_size_that_they_claim_and_nothing_overlaps():
    chance = random.Random(1)

    def tree(depth):
        text = "\n".join("x" * chance.randint(1, 30) for _ in range(chance.randint(1, 2)))
        premises = [tree(depth - 1) for _ in range(chance.randint(0, 3) if depth else 0)]
        return step(text, "r" * chance.randint(1, 12), *premises)

    for _ in range(100):
        root = tree(3)
        lines = drawn(root)
        assert (max(map(len, lines)), len(lines)) == (sum(place(root)[0].shape), height(root))
        for spot in place(root):
            first, label = spot.inference.conclusion[0].plain, spot.inference.rule.label.plain
            assert lines[spot.row][spot.column :].split(" ")[0] == first
            assert lines[spot.row - 1][spot.bar_column :].startswith(
                f"{'─' * spot.bar_width} {label}"
            )


def test_a_deep_tree_needs_no_stack():
    root = step("x", "r")
    for _ in range(3000):
        root = step("x", "r", root)
    assert len(drawn(root)) == 6002
