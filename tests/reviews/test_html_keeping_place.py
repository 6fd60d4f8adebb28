"""The page keeps the reader's place, focus and history, on a desk and on a phone."""

import pytest

import derive
from export.html import to_html
from tests.reviews.test_html_tree import CHOSEN, DRAWN, PHONE, paper, step
from tests.support import CLASSES, example, needs

pytestmark = needs("chromium")

MAIN = "document.querySelector('main')"
# Whatever sticks out of the screen, or out of a box that would hide or scroll it.
CUT_OFF = """[...document.querySelectorAll('header *, main *')].filter((e) => e.offsetParent && (
    e.getBoundingClientRect().right > innerWidth + 1
    || (getComputedStyle(e).overflowX != 'visible' && e.scrollWidth > e.clientWidth + 1)
)).map((e) => e.outerHTML.slice(0, 80))"""


def by_id(name):
    return f"document.getElementById('{name}')"


def top(page, element):
    return page.value(f"{element}.getBoundingClientRect().top")


def is_in_sight(page, element):
    return top(page, MAIN) <= top(page, element) < page.value("innerHeight")


def scroll_to(page, element):
    page.value(f"{element}.scrollIntoView({{block: 'center'}})")
    page.settle()


def mistakes():
    return derive.audit_file(example("exercises/find-the-slip.drv"))


def test_enter_folds_after_a_press_on_a_button_and_the_focus_stays_on_the_step(visit):
    page = visit(paper("teams.coe"), "#addPlayer:18")
    page.click(by_id("as-tree"))
    for is_folded in (True, False):
        page.press("Enter")
        assert ("addPlayer:19" not in page.value(DRAWN)) == is_folded
        assert page.value(f"document.activeElement === {step('addPlayer:18')}")


def test_a_rule_that_is_folded_from_the_keyboard_keeps_the_focus(visit):
    page, label = visit(paper("figure.coe"), view="tree"), f"{step(4)}.previousSibling.firstChild"
    page.value(f"{label}.focus()")
    page.press("Enter")
    assert "5" not in page.value(DRAWN)
    assert page.value(f"document.activeElement === {label}")


def test_a_folded_step_stays_where_it_is(visit):
    page, at = visit(paper("teams.coe"), "#addPlayer:18", view="tree"), step("addPlayer:18")
    before = top(page, at)
    for _ in range(2):
        page.click(f"{at}.previousSibling.firstChild")
        assert top(page, at) == pytest.approx(before, abs=2)


def test_a_switch_of_view_keeps_a_place_that_is_not_selected(visit):
    page = visit(paper("teams.coe"))
    page.click(by_id("unfold"))
    page.value(f"{by_id('addPlayer:18')}.scrollIntoView({{block: 'start'}})")
    page.settle()
    first = page.value("""[...document.querySelectorAll('div.row')].find((row) =>
        row.getBoundingClientRect().top >= document.querySelector('main').offsetTop).id""")
    page.press("v")
    assert is_in_sight(page, step(first))
    page.press("v")
    assert is_in_sight(page, by_id(first))


@pytest.mark.parametrize("view", ["outline", "tree"])
def test_resizing_and_rotating_keep_the_place(visit, view):
    page = visit(paper("teams.coe"), "#addPlayer:18", view=view)
    for size in (PHONE, PHONE[::-1], (1440, 900)):
        page.resize(*size)
        page.settle()
        assert is_in_sight(page, CHOSEN if view == "tree" else by_id("addPlayer:18")), size


def test_the_switch_and_the_keys_are_always_in_sight(visit):
    page = visit(paper("teams.coe"), "#addPlayer:18")
    assert page.value(f"{MAIN}.scrollTop") > 0
    assert all(0 <= top(page, by_id(name)) < 900 for name in ("as-tree", "keys"))
    assert all(key in page.value(f"{by_id('keys')}.innerText") for key in ("Enter", "v", "↑"))


@pytest.mark.parametrize(("view", "box"), [("outline", ".chosen dl"), ("tree", ".proof dl")])
def test_an_invalid_step_shows_what_its_rule_gives(visit, view, box):
    report = mistakes()
    page = visit(report, view=view)
    page.click("document.querySelector('.error a')")
    shown = page.value(f"document.querySelector('{box}').textContent")
    assert report.errors[0].notes
    assert all(note.replace("`", "") in shown for note in report.errors[0].notes)


def test_each_failure_has_the_number_of_its_step(visit):
    page = visit(derive.check(f"{CLASSES}given B y; new C(y.no, y.nor)"), view="tree")
    tags = "[...document.querySelectorAll('{} .tag')].map(e => e.textContent)"
    assert page.value(tags.format(".label")) == page.value(tags.format(".proof .fault"))
    second = "document.querySelectorAll('.proof .fault')[1]"
    assert "nor" in page.value(f"{second}.textContent")
    page.click(f"{second}.firstChild")
    assert page.value("document.querySelector('mark').textContent") == "y.nor"


def test_back_returns_to_the_list(visit):
    page = visit(derive.check(CLASSES + "given B y;" + "y.no;\n" * 30))
    link = "document.querySelectorAll('.error a')[20]"
    scroll_to(page, link)
    before = top(page, link)
    page.click(link)
    assert not is_in_sight(page, link)
    page.value("new Promise((done) => { addEventListener('popstate', done); history.back() })")
    page.settle()
    assert top(page, link) == before


def test_an_address_keeps_the_view(visit):
    page = visit(paper("figure.coe"), "#4")
    page.press("v")
    address = page.value("location.hash")
    assert address == "#4/tree"
    assert visit(paper("figure.coe"), address).value(f"{CHOSEN}.title") == "node 4"


def test_an_unknown_address_is_reported(visit):
    page = visit(paper("figure.coe"), "#A.mix:99")
    assert "A.mix:99" in page.value("document.querySelector('header').innerText")
    page.click(by_id("4"))
    assert "A.mix:99" not in page.value("document.querySelector('header').innerText")


@pytest.mark.parametrize("view", ["outline", "tree"])
def test_nothing_is_cut_off_on_a_phone(visit, view):
    name = "aMethodWhoseNameGoesOnAndOnAndOnUntilItIsWiderThanAPhone"
    long = derive.check(
        f"{CLASSES}static C {name}(B first, B second) {{ new C(first, second) }}\n"
        f"given B y; caps C c = {name}(y, y); c"
    )
    for report in (long, mistakes()):
        page = visit(report, size=PHONE, view=view)
        page.value("document.querySelector('.error a').click()")
        page.settle()
        assert page.value(CUT_OFF) == []
        signatures = "[...document.querySelectorAll('.listed td')].map(e => e.offsetWidth)"
        assert all(width > 300 for width in page.value(signatures))


def test_the_source_collapses_on_a_phone(visit):
    page, height = visit(paper("figure.coe"), size=PHONE), "source.offsetHeight"
    assert page.value(height) == 0
    page.click(by_id("show-source"))
    assert page.value(height) > 0


@pytest.mark.parametrize(
    ("view", "fold", "key", "then"),
    [
        ("outline", f"{by_id('5')}.querySelector('button')", "ArrowDown", "#8"),
        ("tree", f"{step(5)}.previousSibling.firstChild", "ArrowRight", "#8"),
    ],
)
def test_a_fold_takes_the_selection_that_it_hides(visit, view, fold, key, then):
    page = visit(paper("figure.coe"), "#7", view=view)
    page.click(fold)
    assert page.value("location.hash") == "#5"
    page.press(key)
    assert page.value("location.hash") == then


def test_the_arrow_keys_go_on_after_everything_was_folded(visit):
    page = visit(paper("figure.coe"), "#7")
    page.click(by_id("fold"))
    page.press("ArrowDown")
    assert is_in_sight(page, "document.querySelector('.chosen')")


def test_carets_stay_under_their_text_where_a_notebook_sets_another_font(browser, tmp_path):
    cell = derive.check(f"{CLASSES}given B y; y.no")._repr_html_()
    page = tmp_path / "cell.html"
    page.write_text(
        f"<meta charset=utf-8><style>pre {{ font-family: serif }}</style>{cell}", "utf-8"
    )
    browser.open(page)
    offset = browser.value("""(() => {
        const text = document.querySelector('pre').firstChild, range = new Range();
        const left = (part) => {
            const at = text.data.indexOf(part);
            range.setStart(text, at); range.setEnd(text, at + 1);
            return range.getBoundingClientRect().left };
        return left('no\\n') - left('^^') })()""")
    assert abs(offset) < 1


def test_no_control_character_reaches_the_page(visit, program):
    report = derive.audit_file(program("⊢ 1 \x1b[31m : int  by t-\x1b\n  ⊢ \x07", "escape.drv"))
    assert not {"\x1b", "\x07"} & set(to_html(report) + report._repr_html_())
    assert "\ufffd[31m" in visit(report).value("document.body.innerText")
