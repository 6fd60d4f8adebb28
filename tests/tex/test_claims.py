"""Listings, and references to rules, as claims of an audit."""

import pytest

import derive
from derive.coe.written import listings as checking
from tests.support import CLASSES

RULES = r"""
\newcommand\named[3]{\textsc{(#1)}\frac{#2}{#3}}\newcommand\rn[1]{\textsc{(#1)}}
\[\named{t-var}{}{\Gamma\vdash x:T}\quad\named{t-field-assign}{\Gamma\vdash e:T}{\Gamma\vdash e':T}
\quad\named{block}{}{e\to e'}\]
"""


def claims(tmp_path, text, kind):
    (tmp_path / "paper.tex").write_text(text)
    return [c for c in derive.audit_file(tmp_path / "paper.tex").audit.claims if c.kind == kind]


def listings(tmp_path, *programs):
    text = "".join(f"\\begin{{lstlisting}}\n{code}\n\\end{{lstlisting}}\n" for code in programs)
    return claims(tmp_path, text, "listing")


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("B b = new B(1); new C(b, b)", "valid"),
        ("class D { C c; B first() { this.c.f1 } }", "valid"),
        ("B b = new B(1);\nclass D { B b; }\nnew D(b)", "valid"),
        ("B b = new B(1); caps C c = new C(b, b); b.f", "refused"),
        ("read B b = new B(1); b.f = 2", "refused"),
        ("B b = new B(1, 2);", "invalid"),
        ("B b = new B(1); b.g", "invalid"),
        ("C c = new B(1);", "invalid"),
        ("class D { B id(B b) { c } }", "invalid"),
        ("B b1 = new B(1); new C(b2, new B(2))", "invalid"),
        ("class Shelf { B b; }\nShefl s = new Shelf(new B(1));", "invalid"),
        ("B b1 = new B(1); new C(b1, b2)", "foreign"),
        ("class Player { Players team; }", "foreign"),
        ("class D { B b }", "invalid"),
        ("class D { B b; }}", "invalid"),
        ("clas D { B b; }", "invalid"),
        ("B b = new B(1;\nB c = new B(2;", "invalid"),
        ("class D { B b; B get() { this.b B set() { this.b } }", "invalid"),
        ("class D { B b;\nD d = new D(new B(1));", "invalid"),
        ("class D { B get(); }", "unread"),
        ("x.f1 = y; new C(z, z)", "foreign"),
        ("x.f1 = y; new C(z)", "invalid"),
        ("x.f1 = y; C c = new B(1); c", "invalid"),
        ("B b = x.f1; b.g", "invalid"),
        ("new B(1, 2)", "invalid"),
        ("B b = x.m(y).g; int n = x + y.f; bool t = x == b && !y; new C(x, b).f1.f", "foreign"),
        ("B b = if (x) y else new B(z); while (x.more()) { x = x.next; y.f = b }", "foreign"),
        ("caps C c = { B z = new B(2); x.f1 = y; new C(z, z) }; x", "foreign"),
        ("class D { B b; B get() { b } } new D()", "foreign"),
        ("String s = x; new B(s, 2)", "foreign"),
        ("class D { String name; }", "foreign"),
        ("class D { B b; B get() { b } }", "foreign"),
        ("class D { B b; ... }", "foreign"),
        ("class D { B b; D(B b) { this.b = b; } }", "foreign"),
        ("public class D extends B { }", "foreign"),
        ("B get() { this.f1 }", "foreign"),
        ("fn main() { let x = 1; }", "foreign"),
        ("make install", "foreign"),
        ("1 + 2", "foreign"),
    ],
)
def test_a_listing_after_its_classes(tmp_path, code, status):
    first, second = listings(tmp_path, CLASSES, code)
    assert (first.status, second.status) == ("valid", status)
    assert bool(second.finding) == (status in ("invalid", "unread"))


def test_an_unclosed_class_is_reported_with_its_fix_and_then_used(tmp_path):
    code = "class B { int f;\nclass C { B g; }\nnew C(1)"
    broken, later = listings(tmp_path, code, "B b = new B(1); new C(b)")
    assert broken.message == "in this listing, the `{` of `B` is never closed"
    assert broken.source.position(broken.finding.span.start) == (2, 16)
    assert broken.finding.help == "add `}` after this"
    assert [note[:10] for note in broken.finding.notes] == ["on line 4,"]
    assert later.status == "valid"


@pytest.mark.parametrize(
    ("programs", "statuses"),
    [
        (("class B\n  var f: U64", "B b = new B(1);"), "foreign valid"),
        (("B copy() { this }", "B b = new B(1); b.copy()"), "foreign foreign"),
        (("class D { B b;", "B get() { this.b } }"), "foreign foreign"),
        (("class B { bool f; }", "B b = new B(1);"), "valid invalid"),
    ],
)
def test_listings_that_bear_on_the_next(tmp_path, programs, statuses):
    assert [c.status for c in listings(tmp_path, CLASSES, *programs)[1:]] == statuses.split()


def test_a_chain_of_listings_meets_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "_EARLIER_CHARACTERS", 100)
    monkeypatch.setattr(checking, "_GROWTH", 2)
    chain = [f"class K{n + 1} {{ K{n} k; }}" for n in range(20)]
    statuses = [claim.status for claim in listings(tmp_path, "class K0 { }", *chain)]
    assert statuses[:5] == ["valid"] * 5 and "unread" in statuses


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            r"by \rn{t-var} and \rn{T-Field-Assign}",
            [("t-var", "valid"), ("T-Field-Assign", "valid")],
        ),
        (r"by \rn{t-assign}", [("t-assign", "t-field-assign")]),
        (r"by {\sc t-vra}, or $\rn{t-vars}$", [("t-vra", "t-var"), ("t-vars", "t-var")]),
        (r"the rule t-vra applies", [("t-vra", "t-var")]),
        (r"by \rn{block}, not \rn{blok}", [("block", "valid"), ("blok", "block")]),
        (r"a t-test (T-shirt), \textsc{Java}, \rn{Pony}, \rn{t-field-*} and a block", []),
        ("% derive: skip\n\\rn{t-assign}", []),
    ],
)
def test_references(tmp_path, text, expected):
    found = claims(tmp_path, RULES + text, "reference")
    assert [(c.text, c.details.get("nearest", c.status)) for c in found] == expected


def test_a_manuscript_that_states_no_rule_has_no_references(tmp_path):
    assert not claims(tmp_path, r"By \textsc{(t-assign)}, $\vdash 1:\mathtt{int}$.", "reference")


def test_a_rule_may_be_in_a_file_that_was_not_read(tmp_path):
    (claim,) = claims(tmp_path, RULES + r"\input{absent} \rn{t-assign}", "reference")
    assert claim.status == "unread"
