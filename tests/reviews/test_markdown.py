"""The reports are parsed as GitHub's Markdown, to see what they become."""

import re
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import derive
from derive.api.compare import diff
from derive.api.running import after_steps
from export.diff import diff_markdown
from export.markdown import to_markdown
from export.markdown_text import code, prose
from export.safe import printable
from tests import workloads
from tests.support import CLASSES, each_example, example

HOSTILE = "``` </details></pre></script><img src=x onerror=alert(1)> [a](b) *c* @d &lt; {{ 7*7 }}"
OURS = {"h2", "h3", "p", "ul", "li", "strong", "code", "pre", "details", "summary"}


def rendered(text):
    return MarkdownIt("gfm-like").render(text)


def tags(html):
    return set(re.findall(r"</?(\w+)", html))


@each_example()
def test_the_report_has_the_verdict_and_each_derivation_folded(path):
    report = derive.check_file(path)
    html = rendered(to_markdown(report))
    assert tags(html) <= OURS
    assert ("<strong>Well typed</strong>" in html) == report.ok
    folds = re.findall(r"<details>\n<summary>.*</summary>\n<pre><code[^<]*</code></pre>\n</d", html)
    assert len(folds) == len(list(report.derivations())) + 1


@pytest.mark.parametrize(
    ("name", "step", "system", "reason"),
    [
        ("promotion.coe", 0, None, "Allowed, as `a1` is not linked to the result."),
        ("promotion-refused.coe", 0, None, "**Refused:** cannot promote `A` to `caps A`"),
        ("seals.coe", 1, None, "`w1` is linked to the result, and sealed with σ."),
        ("es2.coe", 0, "recovery", "it uses the mut variable `y`"),
    ],
)
def test_each_promotion_has_its_justification(name, step, system, reason):
    report = derive.check_file(example(f"paper/{name}"), system=system)
    assert reason in to_markdown(after_steps(report, step) if step else report)


def test_a_method_a_node_and_a_depth_narrow_the_report():
    report = derive.check_file(example("paper/promotion.coe"))
    text = to_markdown(report, node="A.mix:3", depth=1)
    assert "<code>A.mix</code>, from node A.mix:3" in text
    assert "⋮ 3 nodes" in text
    assert "B.clone" not in text


@pytest.mark.parametrize("main", ["caps B __k__ = _y_; 0", "`", "<b>", "_y_.__f__"])
def test_markup_in_comments_names_and_file_names_stays_text(main):
    text = f"{CLASSES}given B _y_; static B _m_(B _a_) {{ _a_ }}\n{main} // {HOSTILE}\n/*\n````\n*/"
    report = derive.check(text, name=f"{HOSTILE}\n# b.coe")
    for html in map(rendered, (to_markdown(report), diff_markdown(diff(None, report)))):
        assert tags(html) <= OURS
        assert HOSTILE in unescape(html)
        assert "<strong>k</strong>" not in html
    assert f"{main} // {HOSTILE}" in unescape(rendered(to_markdown(report)))


MARKUP = st.lists(
    st.sampled_from([*"`*_[]()<>#|~$&!@:\\-+=1. a\n", "www.a.org", "http://a.org", "a@a.org"])
).map("".join)


@given(MARKUP.filter(str.strip))
def test_a_code_span_shows_any_text(text):
    html = rendered(f"x {code(text)}")
    assert unescape(html) == f"<p>x <code>{printable(text).replace(chr(10), ' ')}</code></p>\n"


@given(MARKUP)
def test_a_message_becomes_only_text_and_code(text):
    assert tags(rendered(f"- {prose(text)}")) <= {"ul", "li", "code"}


def spoiled(classes):
    """A long program with an error in every class."""
    return derive.check(workloads.classes(classes).replace("new B(b.f + 1)", "b"))


def test_a_method_narrows_the_source_and_the_errors():
    report = spoiled(40)
    text = to_markdown(report, method="K7.copy", depth=2)
    assert "K7 copy[read]() {" in text
    assert "K8 copy" not in text
    assert "<summary>1 of 284 lines</summary>" in text
    assert (text.count("error["), text.count("` promotion: ")) == (0, 40)
    assert to_markdown(report, method="K7.fresh").count("error[") == 1


def test_a_program_on_one_line_is_narrowed_too():
    report = derive.check(workloads.classes(40).replace("\n", " "))
    assert len(to_markdown(report, method="K7.copy", depth=2)) < 1200


@pytest.mark.parametrize("most", [500, 3000, 9000, 65_536])
def test_a_fitted_report_is_whole_markdown_with_the_findings_first(most):
    report = spoiled(30)
    text = to_markdown(report, max_chars=most)
    assert most - max(700, most // 20) < len(text) <= most
    html = rendered(text)
    assert tags(html) <= OURS
    assert html.count("<details") == html.count("</details>")
    assert "<strong>Refused, with 30 errors</strong>" in html
    kept = text.count("error[") + text.count("` promotion: ")
    left_out = re.search(r"Left out: (\d+) errors?", text)
    assert kept + (int(left_out[1]) if left_out else 0) == 30
    assert kept == 30 or "### Derivations" not in text
    assert f"<strong>Cut to fit {most:,} characters.</strong>" in html.splitlines()[-1]


def test_a_report_that_fits_is_not_changed_and_one_that_cannot_is_refused():
    report = derive.check_file(example("paper/promotion.coe"))
    whole = to_markdown(report)
    assert to_markdown(report, max_chars=len(whole)) == whole
    assert len(to_markdown(report, max_chars=len(whole) - 1)) < len(whole)
    with pytest.raises(derive.DeriveError, match=r"need (\d+)") as refusal:
        to_markdown(report, max_chars=50)
    least = int(str(refusal.value).rpartition(" ")[2])
    assert "Well typed" in to_markdown(report, max_chars=least)


@pytest.mark.sweep
def test_markdown_that_github_would_refuse_gets_a_warning(cli, program):
    old, new = program(workloads.classes(60), "old.coe"), program(spoiled(150).source.text)
    for command in (("export", old, "-o", "-", "--format", "md"), ("diff", old, new, "--markdown")):
        done = cli(*command)
        assert f"has {len(done.out):,} characters, and GitHub refuses" in done.err
        done = cli(*command, "--max-chars", 65536)
        assert (len(done.out) <= 65536, done.err) == (True, "")
    assert done.out.splitlines()[4].startswith("- **Verdict changed**")
    assert cli("export", example("paper/figure.coe"), "-o", "-", "--format", "md").err == ""


def test_a_report_may_have_proof_trees():
    assert "── t-new" in to_markdown(derive.check_file(example("paper/figure.coe")), view="tree")
