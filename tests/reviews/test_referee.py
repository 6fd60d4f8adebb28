"""The views of derivations that a person wrote."""

import re

import pytest

import derive
from export import to_html, to_markdown
from export.drv import to_drv
from tests.reviews.test_html_tree import CHOSEN, FAULTS, MARKED, PHONE
from tests.reviews.test_markdown import HOSTILE, OURS, rendered, tags
from tests.support import CLASSES, needs

DRV = f"""{CLASSES}let Δ = y :{{res}} B

Δ ⊢ new C(y, y) : read C   by t-sub
  Pair
let Pair = Δ ⊢ new C(y, y) : C   by t-new
  ...

y :{{ℓ}} B ⊢ new C(y, y).f1 : B   by t-field-access
  Pair

y :{{res}} B ⊢ y y y : B
"""
CHAPTER = r"""Then $y :_{\{\ell\}} \texttt{B} \vdash \texttt{y} : \texttt{B}$ is false."""
MANUSCRIPT = r"""\documentclass{article}\usepackage{absent}
\begin{document}
\begin{lstlisting}
class B { int f; }
\end{lstlisting}
We have $\emptyset \vdash \texttt{new B(1)} : \texttt{B}$, % as ever
and $\emptyset \vdash 1 : \texttt{int}$.
\input{chapter}
\end{document}
"""


@pytest.fixture
def drv(program):
    return program(DRV, "proof.drv")


@pytest.fixture
def manuscript(program):
    program(CHAPTER.replace("$y ", r"$\texttt{y} "), "chapter.tex")
    return program(MANUSCRIPT, "paper.tex")


@pytest.mark.parametrize("view", ["outline", "tree"])
def test_show_marks_each_status_of_each_derivation(cli, drv, view):
    done = cli("show", drv, "--view", view)
    assert done.status == 1
    assert re.findall(r"^Line (\d+) \((\w+)", done.out, re.M) == [
        ("5", "valid"),
        ("10", "invalid"),
        ("13", "incomplete"),
    ]
    labels = re.findall(r"(t-[a-z-]+) (?:✗ )?(✓|derived|filled|invalid)", done.out)
    pair = [("t-new", "derived"), ("t-var", "filled"), ("t-var", "filled")]
    assert sorted(labels) == sorted([("t-sub", "✓"), ("t-field-access", "invalid"), *pair, *pair])
    assert " unread" in done.out
    assert done.err.endswith(
        "invalid: 4 judgements (1 valid, 1 derived, 1 invalid, 1 unread); system: modifiers\n"
    )


def test_show_picks_a_derivation_and_hides_what_was_filled_in(cli, drv):
    done = cli("show", drv, "--line", 5, "--filled", "hide", "--view", "tree")
    assert (done.status, done.err) == (0, "")
    assert re.findall(r"t-[a-z]+ \S+", done.out) == ["t-sub ✓", "t-new derived"]
    assert "⋮" in done.out
    assert "Pair = Δ ⊢ new C(y, y) : C" in done.out


@pytest.mark.parametrize("columns", [20, 40, 70])
def test_no_line_is_too_long_with_statuses_and_an_author_s_names(cli, program, columns):
    path = program(f"{DRV}⊢ 1 : int by t-{'long' * 30}\n", "proof.drv")
    lines = cli("show", path, "--view", "tree", "--width", columns).out.splitlines()
    assert columns - 10 < max(map(len, lines)) <= columns


def test_a_notebook_says_each_status_once(drv):
    figures = re.findall(r"</summary>(.*?)</details>", derive.audit_file(drv)._repr_html_())
    said = [sorted(re.findall("✓|derived|invalid|unread", figure)) for figure in figures]
    assert said == [["derived", "invalid"], ["unread"], ["derived", "✓"]]


def test_the_markdown_has_the_verdict_the_counts_the_findings_and_the_trees(manuscript):
    text = to_markdown(derive.audit_file(manuscript))
    assert "**Invalid** (3 judgements in 3 derivations; system: modifiers)." in text
    counts = [("derived", "2"), ("invalid", "1"), ("listing", "1")]
    assert re.findall(r"^\| (\w+) \| (\d+) ", text, re.M) == counts
    assert "chapter.tex:1:" in text.partition("### Findings")[2].partition("### Notes")[0]
    assert "the package `absent` is not beside" in text
    assert re.findall(r"<details( open)?>\n<summary>Line (\d+)", text) == [
        ("", "6"),
        ("", "7"),
        (" open", "1"),
    ]


def test_a_shortened_report_keeps_what_is_invalid_before_what_is_unread(program):
    path = program(CLASSES + "⊢ 1 + : int\n" * 40 + "⊢ 1 : bool\n", "many.drv")
    text = to_markdown(derive.audit_file(path), max_chars=1500)
    assert "many.drv:43:" in text
    assert re.search(r"Left out: .*\d\d findings", text)


@pytest.mark.parametrize("format", ["md", "html"])
def test_a_manuscript_with_no_judgement_has_a_report_that_says_so(cli, program, format):
    done = cli("export", program("Only words.", "a.tex"), "--format", format, "-o", "-")
    assert done.status == 1
    assert "incomplete" in done.out.lower()
    assert "0 judgements" in done.out


def test_an_author_s_markup_stays_text(program):
    report = derive.audit_file(program(f"⊢ 1 : int by <img/src=x>\n⊢ {HOSTILE} : B", "a.drv"))
    for view in ("outline", "tree"):
        html = rendered(to_markdown(report, view=view))
        assert tags(html) <= OURS | {"table", "thead", "tbody", "tr", "th", "td", "blockquote"}
    assert "<img" not in to_html(report) + report._repr_html_()


@pytest.mark.parametrize("filled", [True, False])
def test_an_export_keeps_the_author_s_names_and_the_findings(drv, program, filled):
    report = derive.audit_file(drv).with_filled(filled)
    text = to_drv(report)
    assert re.findall(r"^let (\S+) =", text, re.M) == ["Δ", "Pair"]
    again = derive.audit_file(program(text, "again.drv"))
    (slip, unread), (slip_again, unread_again) = report.errors, again.errors
    assert slip_again.message == slip.message
    assert unread_again.code == unread.code == "unread"
    assert (again.audit.counts["derived"], "// filled in" in text) == (not filled, filled)


def test_a_derivation_of_a_manuscript_becomes_a_drv_file(cli, manuscript, program, tmp_path):
    assert cli("export", manuscript, "--line", 6, "-o", tmp_path / "a.drv").status == 0
    assert cli("audit", tmp_path / "a.drv").status == 0
    mixed = MANUSCRIPT.replace("and $", "% derive: system sharing\nand $")
    done = cli("export", program(mixed, "mixed.tex"), "-o", tmp_path / "b.drv")
    assert done.status == 2
    assert "choose one with --line" in done.err


@needs("chromium")
@pytest.mark.parametrize("size", [(1440, 900), PHONE])
def test_a_finding_leads_to_its_tree_and_to_the_file_that_it_is_in(visit, manuscript, size):
    page = visit(derive.audit_file(manuscript), "", size, view="tree")
    page.value("document.querySelector('.error a').click()")
    page.settle()
    assert page.value("location.hash") == "#L1:1"
    assert page.value(f"{CHOSEN}.parentElement.dataset.sign") == "invalid"
    assert r"\vdash \texttt{y} : " in page.value(MARKED)
    assert page.value(FAULTS) == []


def test_the_reports_show_a_mend():
    report = derive.check("class B { int f; int get() { this.f } } given read B b; b.get()")
    assert "+ class B { int f; int get[read]()" in to_markdown(report)
    assert re.search(r'<pre class="good"> *\+ class B \{ int f; int get\[read\]', to_html(report))
