"""The page's proof trees, in Chromium."""

import pytest

import derive
from tests import workloads
from tests.support import CLASSES, example, needs

pytestmark = needs("chromium")

PHONE = (360, 740)
DRAWN = "[...document.querySelectorAll('.conclusion')].map(a => a.title.slice(5))"
CHOSEN = "document.querySelector('.step.chosen > .conclusion')"
MARKED = "document.querySelector('mark').textContent"
IN_VIEW = f"""(() => {{ const at = {CHOSEN}.getBoundingClientRect();
    return document.querySelector('main').offsetTop <= at.top && at.bottom <= innerHeight }})()"""
# Each premise is above its bar and within its ends, the conclusion is below, and no two touch.
FAULTS = """(() => {
    const box = (e) => e.getBoundingClientRect(), faults = [];
    const main = document.querySelector('main');
    if (main.scrollWidth > main.clientWidth) faults.push('the page scrolls sideways');
    if (document.documentElement.scrollWidth > innerWidth) faults.push('the window does');
    for (const step of document.querySelectorAll('.step')) {
      const [above, bar, own] = [...step.children].map(box);
      if (above.bottom > bar.top + 1 || bar.bottom > own.top + 1) faults.push(step.innerText);
      for (const premise of [...step.firstChild.children].map(box))
        if (premise.left < bar.left - 1 || premise.right > bar.right + 1)
          faults.push(step.innerText);
    }
    const texts = [...document.querySelectorAll('.conclusion, .stand-in, .label')].map(box);
    texts.forEach((a, i) => texts.slice(0, i).forEach((b) => {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      if (across > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1) faults.push(i);
    }));
    return faults })()"""


def paper(name):
    return derive.check_file(example(f"paper/{name}"))


def step(address):
    return f"document.querySelector('.conclusion[title=\"node {address}\"]')"


@pytest.mark.parametrize("size", [(1440, 900), (900, 700), PHONE])
@pytest.mark.parametrize(
    ("name", "method"),
    [("promotion-refused.coe", None), ("teams.coe", "addPlayer"), ("e1.coe", None)],
)
def test_every_node_is_drawn_once_and_nothing_overlaps_or_sticks_out(visit, size, name, method):
    report = paper(name)
    first = f"{method}:1" if method else "1"
    page = visit(report, f"#{first}", size, view="tree", node=first)
    numbers = sorted(int(address.rpartition(":")[2]) for address in page.value(DRAWN))
    assert numbers == list(range(1, report.select(method).node.size + 1))
    assert page.value(FAULTS) == []


def test_a_switch_of_view_keeps_the_place(visit):
    page = visit(paper("promotion.coe"), "#A.mix:3")
    assert page.value(DRAWN) == []
    page.value("document.getElementById('as-tree').click()")
    page.settle()
    assert page.value(f"{CHOSEN}.title") == "node A.mix:3"
    assert page.value(IN_VIEW)
    page.value("document.getElementById('as-outline').click()")
    assert page.value(DRAWN) == []
    assert page.value("document.querySelector('div.row.chosen').offsetParent !== null")


def test_a_judgement_marks_its_source_and_a_rule_folds(visit):
    page = visit(paper("figure.coe"), view="tree")
    page.click(step(5))
    assert (page.value("location.hash"), page.value(MARKED)) == ("#5", "x.f1 = y")
    assert page.value("document.querySelector('.proof dl').innerText").startswith("where")
    label = f"{step(4)}.previousSibling.firstChild"
    page.click(label)
    assert sorted(page.value(DRAWN)) == ["1", "2", "3", "4"]
    assert page.value(f"{step(4)}.parentElement.firstChild.innerText") == "⋮"
    page.click(label)
    assert len(page.value(DRAWN)) == 10


def test_the_arrow_keys_move_as_the_picture_suggests(visit):
    page, places = visit(paper("figure.coe"), "#1", view="tree"), []
    for key in ("Down", "Up", "Right", "Right", "Up", "Right", "Left", "Down"):
        page.press(f"Arrow{key}")
        places.append(page.value("location.hash"))
    assert places == ["#1", "#2", "#4", "#4", "#5", "#8", "#5", "#4"]
    page.press("Enter")
    assert "5" not in page.value(DRAWN)


@pytest.mark.sweep
@pytest.mark.parametrize("shape", ["chain", "nested"])
def test_a_deep_tree_is_drawn_a_part_at_a_time(visit, shape):
    report = derive.check(getattr(workloads, shape)(1500))
    page = visit(report, view="tree")
    assert 100 < len(page.value(DRAWN)) <= 300
    page.value(f"location.hash = '{report.main.size}'")
    page.settle()
    assert page.value(MARKED) == {"chain": "n1500", "nested": "tail"}[shape]
    assert page.value(IN_VIEW)
    page.value("document.querySelector('.part a:last-of-type').click()")
    page.settle()
    assert page.value(f"{CHOSEN}.title") == "node 1"


def test_a_step_with_very_many_premises_fits_a_phone_and_each_can_be_reached(visit):
    memory = " ".join(f"r{k} = B({k});" for k in range(100))
    report = derive.check(f"{CLASSES}memory {{ {memory} }} 0")
    page = visit(report, "#3", PHONE, view="tree")
    assert page.value(FAULTS) == []
    page.value(f"location.hash = '{report.main.size}'")
    page.settle()
    assert page.value(MARKED) == "99"
    assert page.value(IN_VIEW)


def test_trees_follow_a_resize(visit):
    page = visit(paper("figure.coe"), "#1", view="tree")
    pieces = "document.querySelectorAll('.piece').length"
    before = page.value(pieces)
    page.resize(*PHONE)
    page.settle()
    assert page.value(pieces) > before
    assert page.value(FAULTS) == []
