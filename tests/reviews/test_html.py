import re
from html import unescape
from unicodedata import normalize
from urllib.parse import unquote

import pytest

import derive
from derive.pretty import Notation
from derive.pretty.plain import plain
from export.html import to_html
from export.html.notation import markup
from tests import workloads
from tests.reviews.test_markdown import HOSTILE
from tests.support import CLASSES, each_example, example, needs

SHOWN = "[...document.querySelectorAll('div.row')].filter(r => r.offsetParent).map(r => r.id)"
MARKED = "document.querySelector('mark').textContent"
IN_VIEW = """[document.querySelector('.chosen p'), document.querySelector('mark')].every(e => {
    const { top } = e.getClientRects()[0]; return 0 < top && top < innerHeight })"""


@each_example()
def test_every_node_has_an_anchor_and_every_link_a_target(path):
    report = derive.check_file(path)
    html = to_html(report, links="exact")
    ids = [unescape(x) for x in re.findall(r'<div class="row[^"]*" id="([^"]*)"', html)]
    assert len(set(ids)) == sum(root.size for _, root in report.derivations())
    links = re.findall(r' (?:href|src)="([^"]*)"', html)
    assert {unquote(link) for link in links} == {f"#{x}" for x in ids}


@each_example(".coe")
def test_the_page_has_the_symbols_of_the_text_view(path):
    def symbols(text):
        return re.sub(r"[\s^_]", "", normalize("NFKC", text))

    report = derive.check_file(path)
    assert report.main or not report.ok
    for _, root in report.derivations():
        n = Notation(root)
        for form in map(n.judgement, root.walk()):
            assert symbols(markup(form, n, {}).striptags()) == symbols(plain(form))


def test_a_cut_phrase_closes_its_tags():
    root = derive.check_file(example("paper/seals.coe")).main
    n = Notation(root)
    for room in range(40):
        html = markup(n.judgement(root), n, {"context": room, "term": room, "memory": room})
        assert sorted(re.findall(r"<(?!wbr)(\w+)", html)) == sorted(re.findall(r"</(\w+)", html))


@pytest.mark.sweep
@pytest.mark.parametrize("shape", ["chain", "nested", "ring"])
def test_the_size_is_linear(shape):
    small, large = (len(to_html(derive.check(getattr(workloads, shape)(n)))) for n in (1000, 3000))
    assert large < 3.2 * small


def promotion():
    return derive.check_file(example("paper/promotion.coe"))


@needs("chromium")
class TestInChromium:
    def test_rows_fold_and_unfold(self, visit):
        page = visit(promotion())
        assert page.value(SHOWN) == [str(k) for k in range(1, 17)]
        page.click("document.getElementById('2').querySelector('button')")
        assert page.value(SHOWN)[:3] == ["1", "2", "5"]
        page.click("document.getElementById('fold')")
        assert page.value(SHOWN) == []
        page.click("document.getElementById('unfold')")
        assert len(page.value(SHOWN)) == 44

    def test_an_anchor_opens_its_ancestors_and_marks_the_source(self, visit):
        page = visit(promotion(), "#A.mix:3")
        assert page.value(MARKED) == "this.f = a.f"
        assert page.value("document.querySelector('.premises').children.length") == 2
        page.value("document.getElementById('fold').click(); location.hash = '13'")
        page.settle()
        assert page.value(MARKED) == "a1.mix(a2)"
        assert {"12", "13"} <= set(page.value(SHOWN))
        assert page.value(IN_VIEW)

    def test_a_call_leads_to_its_method_and_keys_move_on(self, visit):
        page = visit(promotion(), "#13")
        page.click("document.querySelector('.chosen .callee')")
        page.press("ArrowDown")
        assert page.value("location.hash") == "#A.mix:2"
        page.press("ArrowLeft")
        assert "A.mix:3" not in page.value(SHOWN)

    def test_a_click_in_the_source_finds_the_node(self, visit):
        page = visit(derive.check(f"\n/* 😀😀 */\t{CLASSES}given B 𝑦long;\nnew C(𝑦long, null)"))
        page.click("""(() => { const text = source.lastChild, range = new Range();
            const at = text.data.lastIndexOf('long');
            range.setStart(text, at); range.setEnd(text, at + 2); return range })()""")
        assert (page.value("location.hash"), page.value(MARKED)) == ("#2", "𝑦long")

    def test_a_long_line_wraps_with_its_mark(self, visit):
        line = "y.f; " * 99 + "y.clone"
        page = visit(derive.check(f"{CLASSES}given B y; /* a\nb */\n\t{line};\n0\n"))
        page.value("document.querySelector('.error a').click()")
        page.settle()
        assert page.value("source.querySelectorAll('u').length") == CLASSES.count("\n") + 4
        assert page.value("""(() => {
            const text = source.lastChild.previousSibling.previousSibling, range = new Range();
            const at = text.data.indexOf('y.clone'), pane = document.querySelector('aside');
            range.setStart(text, at); range.setEnd(text, at + 1);
            const [a, b] = [range, document.querySelector('mark')].map(e => e.getClientRects()[0]);
            return pane.scrollWidth == pane.clientWidth && Math.hypot(a.x - b.x, a.y - b.y) < 4
        })()""")

    @pytest.mark.parametrize("main", ["caps B k' = y; 0", "<b>"])
    def test_markup_stays_text(self, visit, main):
        text = f"{CLASSES}given B y; static B m'(B a) {{ a }} {main} // {HOSTILE} <!-- <script>\n"
        page = visit(derive.check(text, name=f"</title>{HOSTILE}"), "#%E0%")
        assert page.value("source.textContent") == text
        assert page.value("document.querySelector('h1').textContent") == f"</title>{HOSTILE}"
        assert page.value("[document.images.length, document.scripts.length]") == [0, 2]

    def test_names_in_any_script_are_anchors(self, visit):
        report = derive.check(f"{CLASSES}static B é'(B α) {{ α }}")
        assert visit(report, "#é':2").value(MARKED) == "α"

    def test_a_deep_derivation_is_flat_and_made_as_it_is_seen(self, visit):
        report = derive.check(workloads.nested(3000))
        page = visit(report, f"#{report.main.size}")
        assert page.value(MARKED) == "tail"
        assert page.value(IN_VIEW)
        assert len(page.value(SHOWN)) < 1000
        page.value("const main = document.querySelector('main'); main.scrollTop /= 2")
        page.settle()
        assert page.value("!!document.elementFromPoint(1000, 450).closest('.row')")

    def test_a_part_of_a_derivation(self, visit):
        page = visit(promotion(), "#6", node="5", depth=2)
        assert page.value(SHOWN) == ["5", "6", "16"]
        assert page.value("document.querySelector('.premises').textContent") == "⋮"

    def test_claims_are_listed_with_the_wrong_ones_first(self, visit, program):
        true, false = (f"{{ℓ}} × (a :{{res}} B) = a :{{{link}}} B" for link in ("ℓ", "res"))
        report = derive.audit_file(program(f"{CLASSES}{true}\n{false}\n", "claims.drv"))
        page = visit(report)
        rows = page.value("[...claims.querySelectorAll('tr')].map(row => row.innerText)")
        assert [row.split()[:3] for row in rows] == [
            ["line", "4", "invalid"],
            ["line", "3", "valid"],
        ]
        assert "2 equations (1 valid, 1 invalid)" in page.value("summary.innerText")

    def test_light_and_dark(self, visit):
        page, colours = visit(promotion()), set()
        for scheme in ("dark", "light"):
            page.prefer(scheme)
            colours.add(page.value("getComputedStyle(document.body).backgroundColor"))
        assert len(colours) == 2
