"""What Jupyter gets of a report or a node."""

import re
import subprocess
import sys
from collections import Counter
from html import unescape

import derive
from tests import workloads
from tests.reviews.test_markdown import HOSTILE
from tests.support import CLASSES, example, needs

ONLY_DERIVE = """
import sys, derive
report = derive.check("1 + 2")
assert "export" not in sys.modules
print(report._repr_html_() is None, "(t-op)" in (report.main._repr_html_() or ""))
"""


def rules(html):
    return Counter(re.findall(r">\((t-[\w-]+)\)<", html))


def test_a_report_has_its_verdict_its_errors_and_its_trees():
    report = derive.check_file(example("paper/promotion-refused.coe"))
    html = report._repr_html_()
    assert "<b>refused, with 1 error</b>" in html
    assert "error[promotion]" in html
    assert set(rules(html)) == {n.rule for _, root in report.derivations() for n in root.walk()}
    assert re.findall("<details( open)?>", html) == [" open", "", "", "", ""]


def test_a_node_has_its_own_tree():
    node = derive.check_file(example("paper/figure.coe")).main.premises[0]
    assert rules(node._repr_html_()) == {"t-new": 1, "t-const": 1}


def test_a_syntax_error_is_shown_and_markup_stays_text():
    html = derive.check(f"{CLASSES}<b> // {HOSTILE}", name=HOSTILE)._repr_html_()
    assert set(re.findall(r"<(\w+)", html)) == {"div", "p", "b", "pre"}
    assert unescape(html).count(HOSTILE) == 3  # the heading, the place and the line


def test_a_large_report_is_cut():
    html = derive.check(workloads.classes(10))._repr_html_()
    assert html.count("<details") == 12
    assert "29 more derivations" in html


def test_importing_derive_is_enough(tmp_path):
    done = subprocess.run([sys.executable, "-c", ONLY_DERIVE], cwd=tmp_path, capture_output=True)
    assert (done.stdout.split(), done.stderr) == ([b"False", b"True"], b"")


def test_where_export_is_shadowed_the_repr_is_shown_and_the_cause_named(tmp_path):
    (tmp_path / "export.py").write_text("raise SystemExit('not ours')")
    done = subprocess.run([sys.executable, "-c", ONLY_DERIVE], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"True", b"False"]
    assert b"shadows the package `export`" in done.stderr


@needs("chromium")
def test_premises_stand_side_by_side_above_the_bar(browser, tmp_path):
    page = tmp_path / "cell.html"
    node = derive.check(f"{CLASSES}given B left, B right; new C(left, right)").main
    page.write_text(f"<!DOCTYPE html><meta charset=utf-8>{node._repr_html_()}", "utf-8")
    browser.open(page)
    bars = "document.querySelectorAll('[style^=border-top]')"
    left, right, root = browser.value(f"[...{bars}].map(e => e.getBoundingClientRect().toJSON())")
    assert root["left"] <= left["left"] < left["right"] < right["left"] < root["right"]
    assert left["bottom"] == right["bottom"] <= root["top"]
