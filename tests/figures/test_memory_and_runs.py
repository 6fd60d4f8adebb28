"""The drawing of a memory, and the chain of a run."""

import random
import re
from collections import Counter
from itertools import pairwise, product

import pytest

import derive
from derive.api.running import after_steps, start
from derive.core.errors import DeriveError
from derive.pretty import Notation
from export.latex.formulas import source
from export.latex.medium import medium_of
from export.layout import graph
from export.layout.graph import GraphBox, Group, Router
from export.layout.memory import memory_layout
from export.layout.page import page_of
from export.layout.typesetter import Typesetter
from tests.figures.reading import groups, lines
from tests.figures.samples import authors, exported, paper, store
from tests.support import accepted


def drawing(report, **options):
    return "\n".join(lines(exported(report, memory=True, **options)))


def chain(report):
    return lines(exported(report, run=True, width=600))


def test_a_memory_has_its_objects_classes_seals_and_result():
    picture, key = drawing(after_steps(paper("seals.coe"), 5)).splitlines()
    assert picture.count("[drv object]") == 3
    assert picture.count("[drv object, drv sealed]") == 2
    assert picture.count("[drv field]") == 4
    assert picture.count("[drv class]") == picture.count("[drv class, drv result class]") == 1
    assert r"$\drvres$" in picture
    assert "sealed" in key
    assert "immutable" not in key


def test_an_imm_object_is_marked():
    report = accepted("class B { int f; } memory { imm i = B(4); b = B(5); } b")
    assert drawing(report).splitlines()[0].count("drv imm") == 1


def test_a_long_memory_is_several_pictures():
    text = drawing(store(120))
    assert text.count(r"\begin{tikzpicture}[drv default, drv memory]") > 2
    assert text.count("[drv object]") == 120


def test_an_image_keeps_the_arrows_that_a_page_would_cut():
    assert drawing(store(40)).count("[drv field]") < 40
    diagram = memory_layout(store(40), medium_of("paper"), page_of(395), is_paged=False)
    assert sum(getattr(mark, "role", "") == "field" for mark in diagram.rows[0].marks) == 40


def test_an_expression_has_no_memory_before_it_runs():
    with pytest.raises(DeriveError, match="--step"):
        drawing(accepted("class B { int f; } new B(1)"))


def marks_of(report, width=395, height=None, **options):
    page = page_of(width, height)
    return memory_layout(report, medium_of("paper"), page, **options).rows[0].marks


def test_a_low_picture_of_a_memory_keeps_the_sealed_objects():
    for width in (395, 307):
        marks = marks_of(after_steps(authors("bank.coe"), 21), width, 170)
        assert [getattr(mark, "look", "") for mark in marks].count("sealed") == 4
    assert "more objects" in drawing(after_steps(authors("bank.coe"), 21), height="130pt")


def test_the_focus_of_a_memory_is_what_is_sealed_or_in_the_result():
    text = drawing(after_steps(paper("seals.coe"), 5), focus=True)
    assert text.count("drv sealed]") == 2
    assert "[drv object]" not in text
    assert "3 more objects" in text


def test_the_arrows_along_a_list_are_straight():
    marks = marks_of(after_steps(authors("bank.coe"), 21))
    corners = sorted(len(m.points) - 2 for m in marks if getattr(m, "role", "") == "field")
    assert corners[:-1] == [0] * 5


@pytest.mark.parametrize("seed", range(40))
def test_no_arrow_crosses_a_box_or_runs_along_another(seed):
    rng = random.Random(seed)
    boxes = [GraphBox(rng.randint(7, 20), 12) for _ in range(rng.randint(1, 12))]
    for box in boxes:
        box.ports = [(4 + 3 * i, rng.choice(boxes)) for i in range(rng.randint(0, 3))]
    groups = [Group(0, 0, boxes=boxes[i::3]) for i in range(3) if boxes[i::3]]
    graph.place(groups, 90)
    paths = list(Router(groups, 90).arrows())
    owner = {cell: box for box in boxes for cell in box.cells()}
    assert len(owner) == sum(box.width * box.height for box in boxes)
    assert all(owner.keys() >= set(b.cells()) <= set(g.cells()) for g in groups for b in g.boxes)
    assert Counter((owner[p[0]], owner[p[-1]]) for p in paths) == Counter(
        (box, target) for box in boxes for _, target in box.ports
    )
    taken = {}
    for path in paths:
        for (x0, y0), (x1, y1) in pairwise(path):
            cells = product(
                range(min(x0, x1), max(x0, x1) + 1), range(min(y0, y1), max(y0, y1) + 1)
            )
            for cell in set(cells) - {path[0], path[-1]}:
                assert cell not in owner
                assert taken.setdefault((cell, y0 == y1), owner[path[-1]]) is owner[path[-1]]


def test_an_arrow_round_a_cycle_stays_in_its_sharing_class():
    boxes = [GraphBox(14, 9) for _ in range(3)]
    for box, target in pairwise([*boxes, boxes[0]]):
        box.ports = [(4, target)]
    group = Group(0, 0, boxes=boxes)
    graph.place([group], 90)
    assert {cell for path in Router([group], 90).arrows() for cell in path} <= set(group.cells())


def test_a_run_is_the_papers_chain():
    start, new, block, assign, *_ = chain(paper("seals.coe"))
    assert r"e_{0}|\mu_{0} = \{\drvclass{B}\,\drvvar{z} = \drvredex{\drvkeyword{new}" in start
    assert r"\drvname{new}} \rightarrow e_{1}|\mu_{1} =" in new
    assert r"|\mu_{0} \drvcup \{\drvvar{w1} \mapsto [2]^{\drvclass{B}}\}" in new
    assert new.endswith(r"\drvvar{w1}~\text{now sealed}")
    assert r"e_{2}|\mu_{1} =" in block
    assert r"|\mu_{1}^{\drvvar{x}\drvcode{.}\drvfield{f1}" in assign


def letters(latex):
    return re.sub(r"\\drv[a-z]+|\\lambda|[^A-Za-z0-9]", "", latex)


@pytest.mark.parametrize(
    "report",
    [
        lambda: authors("bank.coe"),
        lambda: accepted("int m = 0; for (int i = 0; i < 2; i = i + 1) m = m + i; m"),
        lambda: derive.check(r"(\x:int. (\a:int. \b:int. a) x x) ((\y:int. y) 1)", semiring="nat"),
    ],
    ids=["bank", "statements", "lambda"],
)
def test_each_configuration_has_its_own_redex_underlined(report):
    run = start(report := report())
    run.reach(40)
    notation = Notation(report.main, whole=False)
    rows = lines(exported(report, run=True, max_steps=40, width=15_000))
    assert len(rows) == len(run.steps) + 1 > 3
    for row, step in zip(rows, run.steps, strict=False):
        (marked,), _ = groups(row, row.index(r"\drvredex"), 1)
        whole = source(Typesetter(medium_of("paper")).formula(notation.write(step.redex)))
        assert letters(marked) == letters(whole)


def test_what_a_step_leaves_unchanged_is_abbreviated():
    first, second, *_ = lines(exported(authors("bank.coe"), run=True, step=1, width=3000))
    assert r"\drvomit" not in first
    (omitted,), _ = groups(second, second.index(r"\drvomit"), 1)
    assert letters(omitted).startswith("Ownerann")
    assert letters(omitted) in letters(first)


def test_a_range_of_steps_starts_with_the_whole_memory():
    rows = lines(exported(paper("seals.coe"), run=True, steps="2..4", width=900))
    assert [re.search(r"e_\{(\d+)\}", row)[1] for row in rows] == ["2", "3", "4"]
    assert rows[0].count(r"\mapsto") == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": "4..2"}, "not a range"),
        ({"steps": "two"}, "not a range"),
        ({"steps": "9.."}, "no step 9"),
        ({"steps": "1..2", "step": 3}, "one of them"),
    ],
)
def test_a_wrong_range_of_steps_is_refused(options, message):
    with pytest.raises(DeriveError, match=message):
        exported(paper("seals.coe"), run=True, **options)


def test_a_run_of_a_lambda_term_has_no_memory(cli, program):
    out = cli("export", program(r"(\x:int. x) 3", "id.lam"), "--run", "-o", "-").out
    assert lines(out)[-1].endswith(r"_{1} = 3")
    assert r"\mu" not in out
