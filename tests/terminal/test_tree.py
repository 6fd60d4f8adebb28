"""`derive show --view tree`, read back from what it prints."""

import re
from collections import Counter
from itertools import pairwise

import pytest
from rich.cells import cell_len

import derive
from derive.pretty import Notation
from derive.pretty.plain import plain
from export.terminal.tree import proof_lines
from tests import workloads
from tests.support import CLASSES, each_example, example

BAR = re.compile(r"([─━╌]+|[-=~]+) (t-[a-z-]+)")
FIGURE = example("paper/figure.coe")


def drawn(report, columns, method=None, **options):
    return [line.plain for line in proof_lines(report.select(method), columns=columns, **options)]


def rules(lines):
    return Counter(rule for line in lines for _, rule in BAR.findall(line))


def assert_whole(lines, root, columns):
    """Every node has its bar, and every piece that is named is drawn."""
    text = "\n".join(lines)
    assert max(map(cell_len, lines)) <= columns, text
    assert rules(lines) == Counter(node.rule for node in root.walk()), text
    pieces = Counter(re.findall(r"\bD[₀-₉]+", text))
    assert set(pieces.values()) <= {2}, text
    assert set(re.findall(r"\b(D[₀-₉]+) =", text)) == set(pieces), text


@pytest.mark.sweep
@each_example()
def test_every_node_is_drawn_and_no_line_is_too_long(path):
    report = derive.check_file(path)
    assert report.main or not report.ok
    for method, root in report.derivations():
        for columns in (20, 60, 110):
            assert_whole(drawn(report, columns, method), root, columns)


def test_with_room_to_spare_each_judgement_stands_under_its_bar():
    report = derive.check_file(FIGURE)
    lines, n = drawn(report, 400), Notation(report.main)
    found = Counter(
        (bar[2], below[bar.start(1) : bar.end(1)].strip())
        for line, below in pairwise(lines)
        for bar in BAR.finditer(line)
    )
    assert found == Counter((node.rule, plain(n.judgement(node))) for node in report.main.walk())


def test_a_small_tree(cli, program):
    done = cli("show", program(f"{CLASSES}given B y; new C(y, y)"), "--view", "tree")
    assert done.out.splitlines() == [
        "────────────────── t-var   ────────────────── t-var",
        "y :{res} B ⊢ y : B         y :{res} B ⊢ y : B",
        "───────────────────────────────────────────── t-new",
        "        y :{res} B ⊢ new C(y, y) : C",
    ]


@pytest.mark.parametrize("columns", [20, 31, 60, 100])
@pytest.mark.parametrize("name", ["名前", "q\u0301\u0323", "長" * 70])
def test_bars_line_up_under_wide_and_combining_characters(name, columns):
    report = derive.check(f"{CLASSES}given B {name}; new C({name}, {name})")
    lines = drawn(report, columns)
    assert_whole(lines, report.main, columns)
    if columns == 100 and len(name) < 9:
        bars, judgements = lines[:2]
        assert cell_len(bars.removesuffix(" t-var")) == cell_len(judgements)


@pytest.mark.parametrize(("shape", "size"), [("chain", 100), ("nested", 1100), ("wide", 30)])
def test_deep_and_wide_derivations(shape, size):
    report = derive.check(getattr(workloads, shape)(size))
    assert_whole(drawn(report, 80), report.main, 80)


@pytest.mark.parametrize("columns", [24, 80])
def test_a_step_with_seals_and_a_memory_of_many_objects(columns):
    report = derive.after_steps(derive.check_file(example("language/seal-whole-class.coe")), 4)
    assert_whole(drawn(report, columns), report.main, columns)
    memory = " ".join(f"r{k} = B({k});" for k in range(40))
    report = derive.check(f"{CLASSES}memory {{ {memory} }} 0")
    assert_whole(drawn(report, columns), report.main, columns)
