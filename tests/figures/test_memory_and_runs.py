"""The drawing of a memory, and the chain of a run."""

import random
from itertools import combinations, pairwise

import pytest

from derive.api.running import after_steps
from derive.core.errors import DeriveError
from export.latex.medium import medium_of
from export.layout import placing
from export.layout.memory import memory_layout
from export.layout.page import page_of
from export.layout.placing import GraphBox, Group
from tests.figures.reading import lines
from tests.figures.samples import exported, paper, store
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
    assert r"$\drvsans{res}$" in picture
    assert "sealed" in key
    assert "immutable" not in key


def test_an_imm_object_is_marked():
    report = accepted("class B { int f; } memory { imm i = B(4); b = B(5); } b")
    assert drawing(report).splitlines()[0].count("drv imm") == 1


def test_a_long_memory_is_several_pictures():
    text = drawing(store(40))
    assert text.count(r"\begin{tikzpicture}[drv default, drv memory]") > 2
    assert text.count("[drv object]") == 40


def test_an_image_keeps_the_arrows_that_a_page_would_cut():
    assert drawing(store(12)).count("[drv field]") < 12
    diagram = memory_layout(store(12), medium_of("paper"), page_of(395), is_paged=False)
    assert sum(getattr(mark, "role", "") == "field" for mark in diagram.rows[0].marks) == 12


def test_an_expression_has_no_memory_before_it_runs():
    with pytest.raises(DeriveError, match="--step"):
        drawing(accepted("class B { int f; } new B(1)"))


@pytest.mark.parametrize("seed", range(100))
def test_no_arrow_crosses_a_box_or_runs_into_another(seed):
    rng = random.Random(seed)
    vertices = [GraphBox(rng.randint(30, 90), 52) for _ in range(rng.randint(1, 12))]
    for vertex in vertices:
        vertex.ports = [(19 + 13 * i, rng.choice(vertices)) for i in range(rng.randint(0, 3))]
    groups = [Group(vertices[i::3], 20) for i in range(3) if vertices[i::3]]
    (sheet,) = placing.sheets(groups, 395, 5000)
    paths = placing.arrows(sheet, 395)

    def meeting(left, top, right, bottom):
        across = (v for v in vertices if left < v.x + v.width and v.x < right)
        return [v for v in across if top < v.y + v.height and v.y < bottom]

    assert len(paths) == sum(len(vertex.ports) for vertex in vertices)
    for v in vertices:
        assert meeting(v.x, v.y, v.x + v.width, v.y + v.height) == [v]
    for path in paths:
        for (x0, y0), (x1, y1) in pairwise(path[1:]):
            assert not meeting(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
    uprights = [
        (x0, *sorted((y0, y1)), path[-1])
        for path in paths
        for (x0, y0), (x1, y1) in pairwise(path)
        if x0 == x1
    ]
    for (x, top, bottom, head), (x2, top2, bottom2, head2) in combinations(uprights, 2):
        assert head == head2 or abs(x - x2) >= 2 or bottom < top2 or bottom2 < top


def test_an_arrow_round_a_cycle_stays_in_its_sharing_class():
    vertices = [GraphBox(60, 39) for _ in range(3)]
    for vertex, target in pairwise([*vertices, vertices[0]]):
        vertex.ports = [(19, target)]
    group = Group(vertices)
    (sheet,) = placing.sheets([group], 395, 5000)
    xs = [x for path in placing.arrows(sheet, 395) for x, _ in path]
    assert group.x < min(xs) < max(xs) < group.x + group.width


def test_a_run_is_the_papers_chain():
    start, new, block, assign, *_ = chain(paper("seals.coe"))
    assert r"e_{0}|\mu_{0} = \{\drvcode{B}\,\drvcode{z} = \drvkeyword{new}" in start
    assert r"\drvname{new}} \rightarrow e_{1}|\mu_{1} =" in new
    assert r"|\mu_{0} \cup \{\drvcode{w1} \mapsto [2]^{\drvcode{B}}\}" in new
    assert new.endswith(r"\drvcode{w1}~\text{now sealed}")
    assert r"e_{2}|\mu_{1} =" in block
    assert r"|\mu_{1}^{\drvcode{x.f1}" in assign


def test_a_run_of_a_lambda_term_has_no_memory(cli, program):
    out = cli("export", program(r"(\x:int. x) 3", "id.lam"), "--run", "-o", "-").out
    assert lines(out)[-1].endswith(r"_{1} = 3")
    assert r"\mu" not in out
